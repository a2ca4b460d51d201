//! The copper plate: every unit and load on one bus. Its figures come from the capacity outage
//! probability table with no flow at all, and most of a real system's risk is usually in them.

use super::{
    grid::{Component, Grid},
    loss::Loss,
    outcome::{Expectation, GENERATION, Problem, SYSTEM},
};
use crate::{
    base::{Control, Estimate, Stop},
    capacity::{Distribution, FLOOR, Limits, gcd},
};

/// The most units times table rows for which the table keeps every capacity as it is.
const EXACT_CELLS: i64 = 6_000_000;
/// The same for a table whose capacities are rounded.
const ROUNDED_CELLS: i64 = 600_000;
const MIN_ROWS: i64 = 256;
const LIMITS: Limits = Limits { floor: FLOOR, ..Limits::NONE };

/// Losses are those of each MW of demand.
#[derive(Clone)]
pub(super) struct CopperPlate {
    /// The watts between two rows of the table.
    step: i64,
    /// By part and level: the rows of the table that it takes out.
    outage: Vec<Vec<usize>>,
    /// By rows out.
    losses: Vec<Loss>,
    pub mean: Loss,
    /// By part, for each level after the first: the mean at it, less that at the first.
    /// Empty but for units, and where no detail is asked for.
    pub effects: Vec<Vec<Loss>>,
    /// Whether no capacity was rounded, and no group holds a unit. If not, it still serves as a control variate.
    pub is_exact: bool,
}

impl CopperPlate {
    /// O(units × rows), and with the effects, log(units) times that.
    pub fn new(problem: &Problem) -> Self {
        let grid = &problem.grid;
        let (step, is_exact) = step(grid);
        let rows_out = |part: &Component| -> Vec<usize> {
            let out = part.levels.iter().map(|level| part.levels[0].amount - level.amount);
            out.map(|watts| if part.is_unit() { ((watts + step / 2) / step) as usize } else { 0 }).collect()
        };
        let outage: Vec<Vec<usize>> = grid.parts.iter().map(rows_out).collect();
        let rows: usize = outage.iter().filter_map(|rows| rows.last()).sum();
        let losses = (0..=rows as i64).map(|row| problem.copper_plate((grid.installed - row * step).max(0))).collect();
        let mut copper = Self {
            step,
            outage,
            losses,
            mean: Loss::NONE,
            effects: vec![Vec::new(); grid.parts.len()],
            is_exact: is_exact && !grid.has_held_units() || grid.has_unlimited_source(),
        };
        copper.integrate(problem).expect("nothing stops a new control");
        copper
    }

    /// One that never loses any load, for figures in which the plate has no part.
    pub fn idle(problem: &Problem) -> Self {
        let mut copper = Self::new(problem);
        copper.clear();
        copper
    }

    /// About what a grid's plate holds.
    pub fn bytes(grid: &Grid) -> usize {
        (1 + grid.installed / step(grid).0) as usize * size_of::<Loss>()
    }

    /// A unit's effect is the mean, over the other units' outage x, of loss(x + its own) − loss(x).
    /// Subtracting within each state keeps the digits of an effect that is far below the mean.
    fn integrate(&mut self, problem: &Problem) -> Result<(), Stop> {
        let (parts, control) = (&problem.grid.parts, Control::new());
        let Self { outage, losses, mean, effects, .. } = self;
        let units: Vec<usize> = (0..parts.len()).filter(|&part| parts[part].is_unit()).collect();
        let add = |table: Distribution<f64>, &unit: &usize| table.plus(&terms(&outage[unit], &parts[unit]), &control);
        let none = Distribution::new(LIMITS);
        *mean = weighted(&units.iter().try_fold(none.clone(), add)?, |row| losses[row]);
        let mut record = |&unit: &usize, others: &Distribution<f64>| {
            let rise = |&out: &usize| weighted(others, |row| losses[row + out].zip(losses[row], |a, b| a - b));
            effects[unit] = outage[unit][1..].iter().map(rise).collect();
        };
        none.leave_each_out(if problem.detailed { &units } else { &[] }, &add, &mut record)
    }

    /// The outage table of some of the units: the rows out, each with its probability.
    pub fn table(&self, parts: &[Component], units: &[usize]) -> Vec<(usize, f64)> {
        let control = Control::new();
        let add = |table: Distribution<f64>, &at: &usize| table.plus(&terms(&self.outage[at], &parts[at]), &control);
        let table = units.iter().try_fold(Distribution::new(LIMITS), add).expect("nothing stops a new control");
        table.states().map(|(rows, probability)| (rows as usize, probability)).collect()
    }

    /// Makes it a plate that never loses any load.
    pub fn clear(&mut self) {
        let all = self.losses.iter_mut().chain(self.effects.iter_mut().flatten()).chain([&mut self.mean]);
        all.for_each(|loss| *loss = Loss::NONE);
    }

    pub fn watts(&self, rows: usize) -> i64 {
        rows as i64 * self.step
    }

    pub fn rows_out(&self, part: usize, level: usize) -> usize {
        self.outage[part][level]
    }

    pub fn loss(&self, rows_out: usize) -> Loss {
        self.losses[rows_out]
    }

    /// Puts the figures that the plate gives exactly in place of a method's estimates of them.
    pub fn sharpen(&self, problem: &Problem, expectation: &mut Expectation) {
        if !self.is_exact {
            return;
        }
        let exact = |each: Loss, watts: i64| each.of_demand(watts).0.map(Estimate::exact);
        let judged = problem.grid.judged_demand;
        if problem.detailed {
            expectation.slots[GENERATION] = exact(self.mean, judged);
        }
        if !problem.is_copper_plate() {
            return;
        }
        for (slot, figures) in expectation.slots.iter_mut().enumerate() {
            let bears = Self::bears_on(problem, slot);
            *figures = if bears { exact(self.mean, problem.slot_demand(slot)) } else { exact(Loss::NONE, 0) };
        }
        for (figures, effects) in expectation.effects.iter_mut().zip(&self.effects).filter(|(_, e)| !e.is_empty()) {
            *figures = effects.iter().map(|&effect| exact(effect, judged)).collect();
        }
    }

    /// Whether a shortfall on the plate shows in this slot.
    pub fn bears_on(problem: &Problem, slot: usize) -> bool {
        slot == SYSTEM || slot == GENERATION || (problem.load_slot(0)..problem.rating_slot(0)).contains(&slot)
    }
}

/// The watts between two rows of the table, and whether they leave every capacity as it is.
fn step(grid: &Grid) -> (i64, bool) {
    let units = || grid.parts.iter().filter(|part| part.is_unit());
    let count = units().count() as i64;
    let common = units().flat_map(|unit| &unit.levels).fold(0, |step, level| gcd(step, level.amount)).max(1);
    let is_exact = grid.installed / common <= EXACT_CELLS / count.max(8);
    let step = if is_exact { common } else { 1 + grid.installed / (ROUNDED_CELLS / count.max(8)).max(MIN_ROWS) };
    (step, is_exact)
}

fn terms(rows_out: &[usize], unit: &Component) -> Vec<(i64, f64)> {
    rows_out.iter().zip(&unit.levels).map(|(&out, level)| (out as i64, level.probability)).collect()
}

fn weighted(table: &Distribution<f64>, loss: impl Fn(usize) -> Loss) -> Loss {
    table.states().fold(Loss::NONE, |sum, (row, probability)| sum + loss(row as usize) * probability)
}
