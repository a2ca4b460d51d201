//! Common causes: turns a change of one part into the changes that a model of flow sees.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    grid::{Grid, Role},
    undo_log::UndoLog,
};

/// A member gives what its own level does, unless a group that holds it is out.
#[derive(Clone)]
pub(super) struct Holds<'a> {
    grid: &'a Grid,
    /// By part, where the grid has groups: how far it is below its first level, and how many groups keep it out.
    counts: UndoLog,
}

impl<'a> Holds<'a> {
    /// With every part at its first level.
    pub fn new(grid: &'a Grid) -> Self {
        Self { grid, counts: UndoLog::new(vec![0; if grid.members.is_empty() { 0 } else { 2 * grid.parts.len() }]) }
    }

    pub fn mark(&self) -> usize {
        self.counts.mark()
    }

    pub fn undo(&mut self, mark: usize) {
        self.counts.undo(mark);
    }

    pub fn commit(&mut self) {
        self.counts.commit();
    }

    /// What a group or a member gives by its own level.
    pub fn own_amount(&self, part: usize) -> i64 {
        self.grid.parts[part].levels[0].amount + self.counts[2 * part]
    }

    /// Adds to a part's own amount, and gives what that changes of links, vertices and plants.
    pub fn change(&mut self, part: usize, by: i64) -> SmallVec<[(Role, i64); 2]> {
        let (grid, mut changes) = (self.grid, SmallVec::new());
        match grid.parts[part].role {
            Role::Group(group) => {
                self.counts.add(2 * part, by);
                for &member in &grid.members[group] {
                    let was_free = self.is_free(member);
                    self.counts.add(2 * member + 1, -by);
                    if self.is_free(member) != was_free {
                        changes.push((grid.parts[member].role, by * self.own_amount(member)));
                    }
                }
            }
            role if grid.holders.contains_key(&part) => {
                self.counts.add(2 * part, by);
                changes.extend(self.is_free(part).then_some((role, by)));
            }
            role => changes.push((role, by)),
        }
        changes
    }

    fn is_free(&self, member: usize) -> bool {
        self.counts[2 * member + 1] == 0
    }
}

/// By part that a group holds: those groups, as parts.
pub(super) type Holders = FxHashMap<usize, Vec<usize>>;
