//! The figures of one state under DC flow, and what they add to the transport model's.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    basis::Basis,
    contingencies::Screened,
    programme::Doubt,
    series,
    simplex::Failure,
    solver::{MIN_LOSS, Optimum, Solver},
};
use crate::{
    base::Control,
    composite::{
        boxes::Boxed,
        dispatch::{self, Dispatch, Layer},
        evaluator::Evaluator,
        grid::Role,
        loss::{ENERGY, Loss, PERIODS, POWER},
        outcome::{GENERATION, LOOP_FLOWS, Outcome, Problem, RATINGS, SYSTEM, system_loss},
        screening::Contingencies,
    },
};

/// The most single outages of branches times vertices that a control variate solves.
const SINGLES_WORK: usize = 20_000_000;
/// Sharing a shed and pricing the ratings behind it make a state about this many times as dear.
const SHEDDING_COST: usize = 20;

/// A state in both models. The transport model's holds what is out, tells the first three causes,
/// and often has a dispatch that DC flow can follow.
#[derive(Clone)]
pub(in crate::composite) struct Dc<'a> {
    pub(super) transport: Dispatch<'a>,
    pub(super) solver: Solver<'a>,
    /// Those of the states that led here. A solve starts from the last.
    bases: Vec<Arc<Basis>>,
    /// Whether the state has had no solution with its shifts: at the peak, and over the series.
    is_unshifted: [bool; 2],
}

/// What DC flow sheds where that is not as in the transport model.
struct Departure {
    system: Loss,
    /// By position among the judged loads, where they were asked for.
    loads: Vec<(usize, Loss)>,
}

/// The solver could not finish a state.
pub(super) struct Unsolved;

/// Without the last digits, so that two states that shed the same get the same bits.
fn rounded(figure: f64) -> f64 {
    (figure * 1e9).round() / 1e9
}

/// `loss`, but with the transport model's MW and MWh where it differs from those by less than a loss.
fn snapped(mut loss: Loss, transport: Loss) -> Loss {
    for (index, periods) in [(POWER, 1.0), (ENERGY, loss.0[PERIODS].max(transport.0[PERIODS]))] {
        if (loss.0[index] - transport.0[index]).abs() <= MIN_LOSS * periods {
            loss.0[index] = transport.0[index];
        }
    }
    loss
}

impl<'a> Dc<'a> {
    /// In the state of this dispatch.
    pub fn new(problem: &'a Problem, transport: Dispatch<'a>) -> Self {
        let mut solver = Solver::new(problem.programme(), &transport);
        let basis = solver.optimum(1.0, false).map(|_| solver.basis()).unwrap_or_default();
        Self { transport, solver, bases: vec![Arc::new(basis)], is_unshifted: [false; 2] }
    }

    /// Does `task` in the present state: from the last basis, or if that fails, from none.
    pub(super) fn attempt<T>(&mut self, mut task: impl FnMut(&mut Self) -> Result<T, Failure>) -> Result<T, Unsolved> {
        let programme = self.solver.programme();
        for basis in [self.bases.last().cloned(), None] {
            self.solver.enter(&self.transport, &basis.unwrap_or_default());
            self.is_unshifted = [false; 2];
            if let Ok(done) = task(self) {
                if self.is_unshifted.contains(&true) {
                    programme.count(Doubt::Unshifted);
                }
                return Ok(done);
            }
        }
        programme.count(Doubt::Unsolved);
        Err(Unsolved)
    }

    /// Does `task` for the peak (`stage` 0) or the series (1), and if the shifts leave no solution, without them.
    pub(super) fn solvably<T>(
        &mut self,
        stage: usize,
        task: impl Fn(&mut Solver<'a>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.solver.use_shifts(!self.is_unshifted[stage]);
        match task(&mut self.solver) {
            Err(Failure::Infeasible { .. }) if self.solver.has_shifts() => {
                self.is_unshifted[stage] = true;
                self.solvably(stage, task)
            }
            done => done,
        }
    }

    /// Whether DC flow can serve each load as the transport model does, at every level. Those shares
    /// bend only where a layer becomes short, and between two levels that can be served, all can.
    fn follows(&mut self, problem: &Problem, layers: &[Layer]) -> bool {
        let mut levels = vec![1.0];
        if !problem.shape.is_peak_only() {
            let bends =
                layers.iter().filter(|layer| layer.supply > 0).map(|layer| layer.supply as f64 / layer.demand as f64);
            let lowest = self.solver.has_shifts().then_some(0.0);
            levels.extend(bends.chain(lowest).map(|level| level.max(problem.shape.level(0))));
            levels.sort_unstable_by(|a, b| b.total_cmp(a));
            levels.dedup();
        }
        self.is_unshifted == [false; 2] && levels.into_iter().all(|level| self.solver.serves(layers, level))
    }

    fn depart(&mut self, problem: &Problem, with_loads: bool) -> Result<Departure, Failure> {
        let Problem { grid, shape, .. } = problem;
        let (programme, is_shared) = (self.solver.programme(), with_loads || !grid.judges_every_load());
        let peak = self.solvably(0, |solver| solver.optimum(1.0, is_shared))?;
        let has_shifts = self.solver.has_shifts();
        let optima = self.solvably(1, |solver| match shape.is_peak_only() {
            true => Ok(Vec::new()),
            false => series::trace(solver, shape, Some(&peak).filter(|_| solver.has_shifts() == has_shifts), is_shared),
        })?;
        let loss = |part: &dyn Fn(&Optimum) -> f64| {
            let [periods, energy] = series::integral(shape, &optima, part);
            Loss([f64::from(part(&peak) > 0.0), rounded(part(&peak)), periods, 100.0 * rounded(energy / 100.0)])
        };
        let is_shed = |&load: &usize| optima.iter().map(|(_, own)| own).chain([&peak]).any(|own| own.share(load) > 0.0);
        let judged = |load: usize| Some((grid.judged_index[programme.vertices[load] as usize]?, load));
        let shed: Vec<(usize, usize)> =
            programme.loads().take(if is_shared { usize::MAX } else { 0 }).filter(is_shed).filter_map(judged).collect();
        let system = match grid.judges_every_load() {
            true => loss(&|optimum| optimum.shed),
            false => loss(&|optimum| shed.iter().map(|&(_, load)| optimum.share(load)).sum()),
        };
        let loads =
            shed.iter().filter(|_| with_loads).map(|&(index, load)| (index, loss(&|optimum| optimum.share(load))));
        Ok(Departure { system, loads: loads.collect() })
    }

    /// The system's loss, in the transport model and under DC flow.
    fn losses(&mut self, problem: &Problem, observe: &mut impl FnMut(&mut Dispatch<'_>)) -> Result<[Loss; 2], Failure> {
        let layers = problem.shortfall(&mut self.transport, observe).layers;
        let transport = problem.total(&layers);
        if problem.shape.is_peak_only() && problem.grid.judges_every_load() {
            let shed = self.solvably(0, |solver| solver.least_shed(transport.0[POWER]))?;
            return Ok([transport, above(problem, Loss([f64::from(shed > 0.0), rounded(shed), 0.0, 0.0]), transport)]);
        }
        if self.follows(problem, &layers) {
            return Ok([transport; 2]);
        }
        Ok([transport, above(problem, self.depart(problem, false)?.system, transport)])
    }

    /// Every slot, in the transport model and under DC flow. `observe` sees the transport model's flows.
    fn outcomes(
        &mut self,
        problem: &Problem,
        mut observe: impl FnMut(&mut Dispatch<'_>),
    ) -> Result<[Outcome; 2], Failure> {
        if !problem.detailed {
            let losses = self.losses(problem, &mut observe)?;
            return Ok(losses.map(|loss| Vec::from_iter((loss != Loss::NONE).then_some((SYSTEM, loss)))));
        }
        let shortfall = self.transport.share(&mut observe);
        let transport = problem.outcome_of(&mut self.transport, &shortfall, &mut observe);
        let (mut own, mut binding) = (transport.clone(), shortfall.binding);
        if self.follows(problem, &shortfall.layers) {
            own.retain(|&(slot, _)| slot < problem.rating_slot(0));
        } else {
            let Departure { system, loads } = self.depart(problem, true)?;
            let known = BTreeMap::from_iter(transport.iter().copied());
            let known = |slot: usize| known.get(&slot).copied().unwrap_or_default();
            let system = above(problem, system, known(SYSTEM));
            own.retain(|(slot, _)| (GENERATION..=RATINGS).contains(slot));
            own.extend([(SYSTEM, system), (LOOP_FLOWS, system - known(SYSTEM))]);
            let loads = loads.into_iter().map(|(index, loss)| (problem.load_slot(index), loss));
            own.extend(loads.map(|(slot, loss)| (slot, snapped(loss, known(slot)))));
            // One more MW saves at most a rating's price, though it may change the targets' part of it.
            let bears = |&&(_, worth): &&(usize, f64)| worth > MIN_LOSS || !problem.grid.judges_every_load();
            binding = self.solver.binding.iter().filter(bears).map(|&(link, _)| link).collect();
        }
        let (system, basis) = (system_loss(&own), self.solver.basis());
        for part in problem.grid.owners(&binding) {
            let (mark, links) = (self.transport.mark(), &problem.grid.parts[part].links);
            self.transport.uprate(part);
            self.solver.uprate(links);
            let uprated = self.losses(problem, &mut observe);
            self.transport.undo(mark);
            own.push((problem.rating_slot(part), system - snapped(uprated?[1], system)));
            self.solver.uprate(&[]);
            self.solver.restart(&basis);
        }
        own.retain(|&(_, loss)| loss != Loss::NONE);
        Ok([transport, own])
    }

    /// Lets the states that follow from this one start from its basis.
    fn keep_basis(&mut self) {
        self.bases.push(Arc::new(self.solver.basis()));
    }

    pub(super) fn mark(&self) -> (dispatch::Mark, usize) {
        (self.transport.mark(), self.bases.len())
    }

    pub(super) fn undo(&mut self, (mark, bases): (dispatch::Mark, usize)) {
        self.transport.undo(mark);
        self.bases.truncate(bases);
    }
}

/// The system's loss under DC flow, which for all the loads together is never below the transport model's.
fn above(problem: &Problem, loss: Loss, transport: Loss) -> Loss {
    let loss = snapped(loss, transport);
    if problem.grid.judges_every_load() { loss.zip(transport, f64::max) } else { loss }
}

impl Boxed for Dc<'_> {
    const COST: u64 = 4;
    type Mark = (dispatch::Mark, usize);

    fn mark(&self) -> Self::Mark {
        Dc::mark(self)
    }

    fn undo(&mut self, mark: Self::Mark) {
        Dc::undo(self, mark);
    }

    fn change_part(&mut self, part: usize, by: i64) {
        self.transport.change_part(part, by);
    }

    fn dispatch(&self) -> &Dispatch<'_> {
        &self.transport
    }

    /// Less capacity only takes dispatches away, so a plant needs what it has given. Any change
    /// in the network moves the flows, for better or worse, so the rest need all that they have.
    fn settle(&mut self, problem: &Problem, roles: &[Role], needs: &mut [i64]) -> Option<Outcome> {
        let mut observe = |dispatch: &mut Dispatch<'_>| {
            for (need, &role) in needs.iter_mut().zip(roles) {
                *need =
                    (*need).max(if let Role::Plant(_) = role { dispatch.needed(role) } else { dispatch.amount(role) });
            }
        };
        let [_, outcome] = self.attempt(|own| own.outcomes(problem, &mut observe)).ok()?;
        self.keep_basis();
        for (vertex, output) in self.solver.outputs() {
            let watts = ((output - self.solver.programme().tolerance) * 1e6).ceil() as i64;
            let plant = needs.iter_mut().zip(roles).filter(|&(_, &role)| role == Role::Plant(vertex));
            plant.for_each(|(need, _)| *need = watts.min(self.transport.supply(vertex)).max(*need));
        }
        Some(outcome)
    }
}

/// What DC flow adds to each of the transport model's figures. It is 0 in most states.
#[derive(Clone)]
pub(super) struct Excess<'a>(pub Dc<'a>);

impl Evaluator for Excess<'_> {
    const LOSES_ONLY_AT_CUTS: bool = false;
    type Mark = (dispatch::Mark, usize);

    fn mark(&self) -> Self::Mark {
        self.0.mark()
    }

    fn undo(&mut self, mark: Self::Mark) {
        self.0.undo(mark);
    }

    fn move_part(&mut self, part: usize, from: usize, to: usize) {
        self.0.transport.move_part(part, from, to);
    }

    /// A state that cannot be solved is taken to lose every load.
    fn loss(&mut self, problem: &Problem) -> Loss {
        let [transport, own] = (self.0.attempt(|own| own.losses(problem, &mut |_| {}))).unwrap_or_else(|Unsolved| {
            [self.0.transport.loss(problem), problem.shape.whole_loss(problem.grid.judged_demand)]
        });
        own - transport
    }

    fn outcome(&mut self, problem: &Problem, examined: &[(usize, usize)]) -> (Outcome, Vec<bool>) {
        let solved = self.0.attempt(|own| own.outcomes(problem, |_| {}));
        if solved.is_ok() && !examined.is_empty() {
            self.0.keep_basis();
        }
        let [transport, own] = solved.unwrap_or_else(|Unsolved| blackout(problem, &mut self.0.transport));
        let mut excess = BTreeMap::from_iter(own);
        for (slot, loss) in transport {
            let own = excess.entry(slot).or_default();
            *own = *own - loss;
        }
        (excess.into_iter().filter(|&(_, loss)| loss != Loss::NONE).collect(), vec![false; examined.len()])
    }

    fn screen(&self, problem: &Problem, with_pairs: bool, control: &Control) -> Contingencies {
        let mut all = Contingencies::unscreened(&problem.grid, with_pairs);
        // With shifts, a lighter load can overload a branch that the peak does not.
        let lowest =
            (problem.programme().has_shifts() && !problem.shape.is_peak_only()).then(|| problem.shape.level(0));
        let levels = Vec::from_iter([1.0].into_iter().chain(lowest));
        let Screened { branches, needed, others, serves } = self.0.screen(&all.singles, &levels, control);
        // Where load is shed already, any outage may shed less.
        let (wanted, most) = (if serves { needed } else { branches.len() }, SINGLES_WORK / problem.grid.vertex_count());
        all.is_rough = wanted > most || !serves && wanted > most / SHEDDING_COST;
        all.singles = [&others, &branches[..wanted.min(most)]].concat();
        all
    }
}

/// The transport model's outcome, and one in which loop flows take all the rest.
fn blackout(problem: &Problem, state: &mut Dispatch<'_>) -> [Outcome; 2] {
    let (transport, whole) =
        (problem.outcome(state, |_| {}), |slot| problem.shape.whole_loss(problem.slot_demand(slot)));
    let mut own: Outcome =
        transport.iter().copied().filter(|(slot, _)| (GENERATION..=RATINGS).contains(slot)).collect();
    own.extend([(SYSTEM, whole(SYSTEM)), (LOOP_FLOWS, whole(SYSTEM) - system_loss(&transport))]);
    own.extend((problem.load_slot(0)..problem.rating_slot(0)).map(|slot| (slot, whole(slot))));
    own.retain(|&(slot, _)| slot < problem.slot_count());
    [transport, own]
}
