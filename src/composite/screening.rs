//! Finds the branches and nodes whose failure sheds load, alone (N-1) or in pairs (N-2).

use rayon::prelude::*;

use crate::{
    base::{Control, threads::with_progress},
    composite::{dispatch::Dispatch, grid::Grid},
};

/// With no more branches and nodes than this, every pair is tried.
const MAX_SMALL_PARTS: usize = 80;
/// Otherwise each is paired with at most this many of the branches that take over its flow.
const MAX_PARTNERS: usize = 24;
/// A likelier pair with a unit is left to the sample, which meets it often, and mostly among other failures.
const RARE_PAIR: f64 = 1e-3;
/// The failures that one thread tries at a time.
pub(super) const CHUNK: usize = 128;

/// What may shed more load than the normal state does. What a limit cut off is left out.
#[derive(Default)]
pub(super) struct Contingencies {
    pub singles: Vec<usize>,
    /// In order, each with its lower part first.
    pub pairs: Vec<[usize; 2]>,
    /// Whether no other pair can shed load.
    pub has_every_pair: bool,
    /// Whether the singles are too many to solve in full. Some may be left out, and only the system's loss is wanted.
    pub is_rough: bool,
}

impl Contingencies {
    /// For a model in which any may matter: every single failure, those of units too, and in a small
    /// grid every pair in the network, and the rare ones with a unit.
    pub fn unscreened(grid: &Grid, with_pairs: bool) -> Self {
        let singles: Vec<usize> = (0..grid.parts.len()).filter(|&part| grid.parts[part].normal() == 0).collect();
        let units = singles.iter().filter(|&&part| grid.parts[part].is_unit()).count();
        let has_every_pair = with_pairs && singles.len() - units <= MAX_SMALL_PARTS;
        let is_paired = |&part: &usize| has_every_pair && (units <= MAX_SMALL_PARTS || !grid.parts[part].is_unit());
        let mut pairs = every_pair(&singles.iter().copied().filter(is_paired).collect::<Vec<_>>());
        pairs.retain(|pair| {
            let [a, b] = pair.map(|part| &grid.parts[part]);
            !a.is_unit() && !b.is_unit() || a.failure_probability() * b.failure_probability() < RARE_PAIR
        });
        Self { singles, pairs, has_every_pair, is_rough: false }.tidied(grid)
    }

    fn tidied(mut self, grid: &Grid) -> Self {
        self.pairs.retain(|pair| pair.iter().any(|&part| grid.parts[part].failure_probability() > 0.0));
        self.pairs.sort_unstable();
        self.pairs.dedup();
        self
    }
}

fn every_pair(parts: &[usize]) -> Vec<[usize; 2]> {
    parts.iter().enumerate().flat_map(|(at, &b)| parts[..at].iter().map(move |&a| [a, b])).collect()
}

/// In a large grid, a branch that can be spared is paired only with those on its detour: every
/// pair that cuts the grid in two is among these, and most that overload it.
pub(super) fn screen(normal: &Dispatch<'_>, with_pairs: bool, control: &Control) -> Contingencies {
    let grid = normal.grid;
    let parts: Vec<usize> = (0..grid.parts.len()).filter(|&part| can_be_taken_out(grid, part)).collect();
    let is_small = parts.len() <= MAX_SMALL_PARTS;
    let screen_chunk = |chunk: &[usize]| {
        let mut found = Contingencies::default();
        normal.clone().share(|dispatch| {
            for &part in chunk.iter().take_while(|_| control.check().is_ok()) {
                let mark = dispatch.mark();
                if !dispatch.take_out(part, 0) {
                    found.singles.push(part);
                } else if with_pairs && !is_small {
                    let detour = dispatch.disturbed_since(mark).into_iter().filter(|&other| other != part);
                    let needed = detour.take(MAX_PARTNERS).filter(|&other| !dispatch.can_spare(other, 0));
                    found.pairs.extend(needed.map(|other| [part.min(other), part.max(other)]));
                }
                dispatch.undo(mark);
            }
        });
        found
    };
    let mut all = Contingencies { has_every_pair: with_pairs && is_small, ..Contingencies::default() };
    for found in with_progress(parts.par_chunks(CHUNK), control, "screening contingencies", screen_chunk) {
        all.singles.extend(found.singles);
        all.pairs.extend(found.pairs);
    }
    if all.has_every_pair {
        all.pairs = every_pair(&parts);
    }
    all.tidied(grid)
}

fn can_be_taken_out(grid: &Grid, part: usize) -> bool {
    !grid.parts[part].is_unit() && grid.parts[part].normal() == 0
}
