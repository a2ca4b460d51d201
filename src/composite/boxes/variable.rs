//! The axes of the state space: each branch and node, and each plant's capacity outage table.

use std::ops::Range;

use crate::{
    base::Control,
    capacity::{Distribution, Limits},
    composite::grid::{Component, Grid, Level, Role},
    stats::Scalar,
};

/// A plant whose table would have more rows than this, or more units, becomes several variables.
const MAX_LEVELS: usize = 256;
const MAX_UNITS: usize = 32;

/// Like units make like states, so a plant has far fewer levels than its units have states.
pub(super) struct Variable {
    pub role: Role,
    /// Highest first. Levels of probability 0 are kept, since importances depend on them.
    pub levels: Vec<Level>,
    pub parts: Vec<usize>,
}

impl Variable {
    /// Plants first, since they fail most often.
    pub fn all(grid: &Grid) -> Vec<Self> {
        let mut variables: Vec<Self> = Vec::new();
        let none = Distribution::new(Limits::LISTED);
        let mut table = none.clone();
        for (index, part) in grid.parts.iter().enumerate().rev() {
            let plant = variables.last_mut().filter(|last| last.role == part.role && last.parts.len() < MAX_UNITS);
            // A group takes out its own units, so each of those stays apart.
            if let Some(plant) =
                plant.filter(|last| ![index, last.parts[0]].iter().any(|at| grid.holders.contains_key(at)))
                && let wider = plus(&table, part)
                && wider.cells() <= MAX_LEVELS
            {
                (plant.levels, table) = (levels(&wider), wider);
                plant.parts.push(index);
            } else {
                table = plus(&none, part);
                variables.push(Self { role: part.role, levels: levels(&table), parts: vec![index] });
            }
        }
        variables
    }

    pub fn probability<S: Scalar>(&self, levels: Range<usize>) -> S {
        self.levels[levels].iter().fold(S::zero(), |sum, level| sum + level.probability.into())
    }

    /// For each level of one of its parts, and each level of the others together: the variable's
    /// level, and the probability of the others' level.
    pub fn given(&self, grid: &Grid, part: usize) -> Vec<Vec<(usize, f64)>> {
        let others = self.parts.iter().filter(|&&other| other != part);
        let others =
            levels(&others.fold(Distribution::new(Limits::LISTED), |table, &other| plus(&table, &grid.parts[other])));
        let position = |amount: i64| self.levels.partition_point(|level| level.amount > amount);
        let with =
            |own: &Level| others.iter().map(|rest| (position(own.amount + rest.amount), rest.probability)).collect();
        grid.parts[part].levels.iter().map(with).collect()
    }
}

/// A listed table keeps the levels of probability 0.
fn plus(table: &Distribution<f64>, part: &Component) -> Distribution<f64> {
    let terms: Vec<_> = part.levels.iter().rev().map(|level| (level.amount, level.probability)).collect();
    table.plus(&terms, &Control::new()).expect("nothing stops a new control")
}

fn levels(table: &Distribution<f64>) -> Vec<Level> {
    table.states().rev().map(|(amount, probability)| Level { amount, probability }).collect()
}
