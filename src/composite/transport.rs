//! The transport model's figures for one state: what a maximum flow leaves unserved, and why.

use super::{
    boxes::Boxed,
    dispatch::{Dispatch, Layer, Mark, Shortfall},
    evaluator::Evaluator,
    grid::{Role, megawatts},
    loss::{Loss, POWER},
    outcome::{GENERATION, ISLANDING, Outcome, Problem, RATINGS, SYSTEM},
    screening::{Contingencies, screen},
};
use crate::base::Control;

impl Evaluator for Dispatch<'_> {
    const LOSES_ONLY_AT_CUTS: bool = true;
    type Mark = Mark;

    fn mark(&self) -> Mark {
        Dispatch::mark(self)
    }

    fn undo(&mut self, mark: Mark) {
        Dispatch::undo(self, mark);
    }

    fn move_part(&mut self, part: usize, from: usize, to: usize) {
        Dispatch::move_part(self, part, from, to);
    }

    fn loss(&mut self, problem: &Problem) -> Loss {
        problem.total(&problem.shortfall(self, &mut |_| {}).layers)
    }

    fn outcome(&mut self, problem: &Problem, examined: &[(usize, usize)]) -> (Outcome, Vec<bool>) {
        let mut spare = Vec::with_capacity(examined.len());
        let outcome = problem.outcome(self, |dispatch| {
            if spare.is_empty() {
                spare.extend(examined.iter().map(|&(part, level)| dispatch.can_spare(part, level)));
            }
        });
        (outcome, spare)
    }

    fn screen(&self, _: &Problem, with_pairs: bool, control: &Control) -> Contingencies {
        screen(self, with_pairs, control)
    }
}

impl Boxed for Dispatch<'_> {
    const COST: u64 = 1;
    type Mark = Mark;

    fn mark(&self) -> Mark {
        Dispatch::mark(self)
    }

    fn undo(&mut self, mark: Mark) {
        Dispatch::undo(self, mark);
    }

    fn change_part(&mut self, part: usize, by: i64) {
        Dispatch::change_part(self, part, by);
    }

    fn dispatch(&self) -> &Dispatch<'_> {
        self
    }

    fn settle(&mut self, problem: &Problem, roles: &[Role], needs: &mut [i64]) -> Option<Outcome> {
        Some(problem.outcome(self, |dispatch| {
            needs.iter_mut().zip(roles).for_each(|(need, &role)| *need = dispatch.needed(role).max(*need));
        }))
    }
}

impl Problem {
    /// Every slot of the dispatch's state, which is left with a maximum flow.
    ///
    /// `observe` sees each flow that the answer rests on. The first proves the system's loss.
    pub fn outcome(&self, dispatch: &mut Dispatch<'_>, mut observe: impl FnMut(&mut Dispatch<'_>)) -> Outcome {
        let shortfall = dispatch.share(&mut observe);
        self.outcome_of(dispatch, &shortfall, observe)
    }

    /// The same, given the dispatch's shared shortfall.
    pub fn outcome_of(
        &self,
        dispatch: &mut Dispatch<'_>,
        Shortfall { layers, binding }: &Shortfall,
        mut observe: impl FnMut(&mut Dispatch<'_>),
    ) -> Outcome {
        if layers.is_empty() {
            return Vec::new();
        }
        let system = self.total(layers);
        let mut outcome = vec![(SYSTEM, system)];
        if self.detailed {
            let generation = self.copper_plate(dispatch.generation()).of_demand(self.grid.judged_demand);
            let unrated = self.unrated(dispatch, binding, &mut observe).unwrap_or(system);
            outcome.extend([(GENERATION, generation), (ISLANDING, unrated - generation), (RATINGS, system - unrated)]);
            for layer in layers {
                let each = self.shape.loss(layer.supply, layer.demand);
                let judged = layer.vertices.iter().filter_map(|&v| Some((self.grid.judged_index[v]?, v)));
                outcome.extend(judged.map(|(index, v)| (self.load_slot(index), each.of_demand(self.grid.demand[v]))));
            }
            for part in self.grid.owners(binding) {
                outcome.push((self.rating_slot(part), system - self.uprated(dispatch, part, &mut observe)));
            }
        }
        outcome.retain(|&(_, loss)| loss != Loss::NONE);
        outcome
    }

    /// Shares the shortfall only where the system's loss depends on how it is shared.
    pub fn shortfall(&self, dispatch: &mut Dispatch<'_>, observe: &mut impl FnMut(&mut Dispatch<'_>)) -> Shortfall {
        if self.shape.is_peak_only() && self.grid.judges_every_load() {
            let shortfall = dispatch.shed();
            observe(dispatch);
            shortfall
        } else {
            dispatch.share(observe)
        }
    }

    /// States that serve each load the same share get the very same bits, however their layers
    /// were found, so that a tiny importance is not lost in the rounding of a large loss.
    pub fn total(&self, layers: &[Layer]) -> Loss {
        let grid = &self.grid;
        let judged = |layer: &Layer| match grid.judges_every_load() {
            true => layer.demand,
            false => layer.vertices.iter().filter_map(|&v| grid.judged_index[v].and(Some(grid.demand[v]))).sum(),
        };
        let by_share = |a: &[i64; 3], b: &[i64; 3]| {
            (i128::from(a[0]) * i128::from(b[1])).cmp(&(i128::from(b[0]) * i128::from(a[1])))
        };
        let mut layers: Vec<[i64; 3]> =
            layers.iter().map(|layer| [layer.supply, layer.demand, judged(layer)]).collect();
        layers.sort_unstable_by(by_share);
        let (mut total, mut shed) = (Loss::NONE, 0);
        for equals in layers.chunk_by(|a, b| by_share(a, b).is_eq()) {
            let [supply, demand, judged] = [0, 1, 2].map(|at| equals.iter().map(|layer| layer[at]).sum::<i64>());
            if judged > 0 {
                total = total.with(self.shape.loss(supply, demand).of_demand(judged));
                shed += (demand - supply).max(0);
            }
        }
        if grid.judges_every_load() {
            total.0[POWER] = megawatts(shed);
        }
        total
    }

    /// The loss with no ratings, or `None` where none binds. Only those that bind need lifting.
    fn unrated(
        &self,
        dispatch: &mut Dispatch<'_>,
        binding: &[usize],
        observe: &mut impl FnMut(&mut Dispatch<'_>),
    ) -> Option<Loss> {
        let mark = dispatch.mark();
        let (mut binding, mut loss) = (binding.to_vec(), None);
        while !binding.is_empty() {
            binding.iter().for_each(|&link| dispatch.rerate(link, self.grid.total_demand));
            let shortfall = self.shortfall(dispatch, observe);
            (binding, loss) = (shortfall.binding, Some(self.total(&shortfall.layers)));
        }
        dispatch.undo(mark);
        loss
    }

    fn uprated(&self, dispatch: &mut Dispatch<'_>, part: usize, observe: &mut impl FnMut(&mut Dispatch<'_>)) -> Loss {
        let mark = dispatch.mark();
        dispatch.uprate(part);
        let loss = self.total(&self.shortfall(dispatch, observe).layers);
        dispatch.undo(mark);
        loss
    }
}
