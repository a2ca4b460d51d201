//! What the sampler needs of a model of power flow.

use super::{
    loss::Loss,
    outcome::{Outcome, Problem},
    screening::Contingencies,
};
use crate::base::Control;

/// One state of the system, which can be changed, solved and put back. Each thread has a clone.
pub(super) trait Evaluator: Clone + Send + Sync {
    /// Whether load is lost only behind a cut whose units and links fall short of it. If not, a
    /// survey of the cuts still steers the sample, but cannot vouch for what the sample missed.
    const LOSES_ONLY_AT_CUTS: bool;
    /// A state to which [`undo`](Self::undo) can return.
    type Mark: Copy;

    fn mark(&self) -> Self::Mark;

    fn undo(&mut self, mark: Self::Mark);

    /// Moves a component from one of its levels to another.
    fn move_part(&mut self, part: usize, from: usize, to: usize);

    /// The system's loss alone.
    fn loss(&mut self, problem: &Problem) -> Loss;

    /// Every slot, and for each of the `examined` parts, given with its level, whether it is sure
    /// that no lower level changes the system's loss. `false` is always safe, and costs a solve.
    fn outcome(&mut self, problem: &Problem, examined: &[(usize, usize)]) -> (Outcome, Vec<bool>);

    /// The failures in the network that may change this state's outcome. One that is missed only
    /// adds to the variance.
    fn screen(&self, problem: &Problem, with_pairs: bool, control: &Control) -> Contingencies;
}
