//! One depth-first pass over the boxes that are likelier than a threshold.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    Boxed,
    sums::{BoxSums, Value},
    variable::Variable,
};
use crate::{
    base::{Budget, Stop},
    composite::{
        grid::Role,
        loss::Loss,
        outcome::{Problem, system_loss},
        parallel::tasks_at_once,
    },
    stats::Precise,
};

/// Deeper boxes stay open, so that the stack cannot overflow.
const MAX_DEPTH: usize = 600;
/// Boxes this near the root hand their parts to other threads.
const FORKING_DEPTH: usize = 2;
/// A box of probability 0 is ranked as though the level that makes it so had this probability.
const IMPOSSIBLE: f64 = 1e-3;

/// What the threads of a pass share.
pub(super) struct Pass<'a> {
    pub problem: &'a Problem,
    pub variables: &'a [Variable],
    /// By variable.
    pub roles: &'a [Role],
    /// Boxes less likely than this are left open.
    pub threshold: f64,
    /// The most that the system can lose.
    pub most: Loss,
    /// Its work is the boxes settled.
    pub budget: Budget<'a>,
}

/// A box's probability, with the one factor of 0 that it may have kept apart.
#[derive(Clone, Copy)]
struct Mass<S> {
    product: S,
    impossible: Option<usize>,
}

impl<S: Precise> Mass<S> {
    fn probability(self) -> f64 {
        if self.impossible.is_some() { 0.0 } else { self.product.value() }
    }

    /// After a variable's range narrows to one of probability `part`, where `others` is the mass
    /// [without](Self::without) it. `None` with two factors of 0, on which no figure depends.
    fn narrowed(self, variable: usize, others: S, part: S) -> Option<Self> {
        match self.impossible {
            Some(other) if other == variable => Some(self),
            _ if part.value() > 0.0 => Some(Self { product: others * part, ..self }),
            None => Some(Self { product: others, impossible: Some(variable) }),
            Some(_) => None,
        }
    }

    /// The product over the other variables' ranges, given 1 / the probability of this one's.
    fn without(self, variable: usize, inverse: S) -> S {
        if self.impossible == Some(variable) { self.product } else { self.product * inverse }
    }
}

/// 1 / x, to all the digits of `S`, by one step of Newton's method.
fn inverse<S: Precise>(x: S) -> S {
    let guess = x.value().recip();
    S::from(guess) + (guess * S::from(1.0).minus(x * guess.into())).into()
}

/// A variable's range, parted into the levels that the flow can do with and those below them.
struct Split<S> {
    variable: usize,
    enough: Range<usize>,
    lacking: Range<usize>,
    /// The shares of the range's probability that the two have.
    shares: [S; 2],
    /// The probability of the other variables' ranges.
    others: S,
    /// Of the box with this variable lacking, and every earlier one not.
    mass: Option<Mass<S>>,
}

struct Walk<'a, S, B> {
    pass: &'a Pass<'a>,
    /// In the box's best state.
    state: B,
    /// By variable: the box's levels.
    ranges: Vec<Range<usize>>,
    sums: BoxSums<S>,
}

impl<'a> Pass<'a> {
    /// `best` has every variable at its first level.
    pub fn run<S: Precise, B: Boxed>(&'a self, best: &B) -> Result<(BoxSums<S>, Value<S>), Stop> {
        let ranges = self.variables.iter().map(|variable| 0..variable.levels.len()).collect();
        let sums = BoxSums::new(self.problem, self.variables);
        let mut walk = Walk { pass: self, state: best.clone(), ranges, sums };
        let value = walk.settle(Mass { product: S::from(1.0), impossible: None }, 0)?;
        Ok((walk.sums, value))
    }

    fn is_worth_settling<S: Precise>(&self, mass: Mass<S>, depth: usize) -> bool {
        let rank = mass.product.value() * if mass.impossible.is_some() { IMPOSSIBLE } else { 1.0 };
        rank >= self.threshold && depth <= MAX_DEPTH
    }
}

impl<S: Precise, B: Boxed> Walk<'_, S, B> {
    /// Solves the box's best state. Every state that has what those flows need has the same
    /// outcome; the others fall into one smaller box for each variable that may be the first to lack.
    fn settle(&mut self, mass: Mass<S>, depth: usize) -> Result<Value<S>, Stop> {
        let Pass { problem, variables, .. } = *self.pass;
        self.pass.budget.spend(1)?;
        let mut needs = vec![0; variables.len()];
        let Some(outcome) = self.state.settle(problem, self.pass.roles, &mut needs) else {
            return Ok(self.leave_open(mass, Loss::NONE));
        };
        let (splits, settled) = self.split(&needs, mass);
        let probability = settled.map_or(0.0, Mass::probability);
        outcome.iter().for_each(|&(slot, loss)| self.sums.slots[slot] += loss * probability);

        let loss = system_loss(&outcome);
        let values = self.settle_parts(&splits, loss, depth + 1)?;
        let mut value = Value::new(loss, Loss::NONE);
        for (split, lacking) in splits.iter().zip(values).rev() {
            self.ranges[split.variable] = split.enough.start..split.lacking.end;
            self.credit(split, lacking.minus(value));
            value = Value::none().plus(value, split.shares[0]).plus(lacking, split.shares[1]);
        }
        Ok(value)
    }

    /// The splits, and the mass of the box that is left when each keeps enough.
    fn split(&self, needs: &[i64], mass: Mass<S>) -> (Vec<Split<S>>, Option<Mass<S>>) {
        let (mut splits, mut mass) = (Vec::new(), Some(mass));
        for (index, lowest) in self.lowest_levels(needs).into_iter().enumerate() {
            let (variable, range) = (&self.pass.variables[index], &self.ranges[index]);
            let Some(before) = mass else { break };
            if lowest + 1 == range.end {
                continue;
            }
            let (enough, lacking) = (range.start..lowest + 1, lowest + 1..range.end);
            let parts: [S; 2] = [variable.probability(enough.clone()), variable.probability(lacking.clone())];
            let whole = parts[0] + parts[1];
            // A range too rare to divide by counts for nothing, however it is shared.
            let is_possible = whole.value() >= f64::MIN_POSITIVE;
            let inverse = if is_possible { inverse(whole) } else { S::zero() };
            let shares = parts.map(|part| if is_possible { part * inverse } else { S::from(0.5) });
            let others = before.without(index, inverse);
            let [kept, lost] = parts.map(|part| {
                before
                    .narrowed(index, others, part)
                    .filter(|mass| self.pass.problem.detailed || mass.impossible.is_none())
            });
            splits.push(Split {
                variable: index,
                enough,
                lacking,
                shares,
                others: if before.impossible.is_none_or(|other| other == index) { others } else { S::zero() },
                mass: lost,
            });
            mass = kept;
        }
        (splits, mass)
    }

    /// By variable: the lowest level in the box that leaves the outcome as it is. The plants must
    /// also keep the copper plate's loss, since the causes are told from it.
    fn lowest_levels(&self, needs: &[i64]) -> Vec<usize> {
        let Pass { problem, variables, .. } = *self.pass;
        let has_causes = problem.detailed && !problem.grid.has_unlimited_source();
        let mut surplus =
            if has_causes { (self.state.dispatch().generation() - problem.grid.total_demand).max(0) } else { i64::MAX };
        let (mut role, mut spare) = (None, 0);
        let mut lowest = Vec::with_capacity(variables.len());
        for ((variable, range), need) in variables.iter().zip(&self.ranges).zip(needs) {
            // The variables of one plant follow each other, and share what it has to spare.
            if role.replace(variable.role) != Some(variable.role) {
                spare = self.state.dispatch().amount(variable.role) - need;
            }
            let is_plant = matches!(variable.role, Role::Plant(_));
            let levels = &variable.levels[range.clone()];
            let floor = levels[0].amount - if is_plant { spare.min(surplus) } else { spare };
            let last = levels.partition_point(|level| level.amount >= floor) - 1;
            if is_plant {
                spare -= levels[0].amount - levels[last].amount;
                surplus -= levels[0].amount - levels[last].amount;
            }
            lowest.push(range.start + last);
        }
        lowest
    }

    /// The value of each split's lacking box. `loss` is that of the best state above them.
    fn settle_parts(&mut self, splits: &[Split<S>], loss: Loss, depth: usize) -> Result<Vec<Value<S>>, Stop> {
        let mut values = Vec::with_capacity(splits.len());
        let mut forks = Vec::new();
        for (at, split) in splits.iter().enumerate() {
            values.push(match split.mass {
                None => Value::none(),
                Some(mass) if !self.pass.is_worth_settling(mass, depth) => self.leave_open(mass, loss),
                Some(mass) if depth > FORKING_DEPTH => self.descend(split, mass, depth)?,
                Some(mass) => {
                    forks.push((at, mass));
                    Value::none()
                }
            });
            self.ranges[split.variable] = split.enough.clone();
        }
        if forks.is_empty() {
            return Ok(values);
        }
        for forks in forks.chunks(tasks_at_once(self.sums.bytes(), self.pass.budget.control())) {
            let fork = |&(at, mass): &(usize, Mass<S>)| {
                let mut walk = self.fork(&splits[at..]);
                Ok((at, walk.descend(&splits[at], mass, depth)?, walk.sums))
            };
            for (at, value, sums) in forks.par_iter().map(fork).collect::<Result<Vec<_>, Stop>>()? {
                values[at] = value;
                self.sums.merge(&sums);
            }
        }
        Ok(values)
    }

    /// A walk of its own, from before these splits were made.
    fn fork(&self, undone: &[Split<S>]) -> Self {
        let mut ranges = self.ranges.clone();
        undone.iter().for_each(|split| ranges[split.variable] = split.enough.start..split.lacking.end);
        let sums = BoxSums::new(self.pass.problem, self.pass.variables);
        Self { pass: self.pass, state: self.state.clone(), ranges, sums }
    }

    fn descend(&mut self, split: &Split<S>, mass: Mass<S>, depth: usize) -> Result<Value<S>, Stop> {
        let Variable { parts, levels, .. } = &self.pass.variables[split.variable];
        let mark = self.state.mark();
        self.state.change_part(parts[0], levels[split.lacking.start].amount - levels[split.enough.start].amount);
        self.ranges[split.variable] = split.lacking.clone();
        let value = self.settle(mass, depth);
        self.state.undo(mark);
        value
    }

    fn leave_open(&mut self, mass: Mass<S>, above: Loss) -> Value<S> {
        self.sums.open += mass.probability();
        self.sums.any_open = true;
        let problem = self.pass.problem;
        let least = if problem.is_monotone() { above } else { Loss::NONE };
        Value::new(least, self.pass.most - least)
    }

    /// Knowing a variable's level moves the mean at each split of it, from the mix of the two
    /// sides to the side that holds the level. Those moves sum to the level's whole influence.
    fn credit(&mut self, split: &Split<S>, rise: Value<S>) {
        let Some(influence) = self.sums.influence.get_mut(split.variable) else { return };
        for (levels, share) in [(&split.enough, split.shares[1] * S::from(-1.0)), (&split.lacking, split.shares[0])] {
            influence[levels.clone()].iter_mut().for_each(|sum| *sum = sum.plus(rise, share * split.others));
        }
    }
}
