//! Minimal cuts, the lightest first, under weights that put them in the order wanted.

mod flow;
mod pooled;

use self::{flow::FlowSearch, pooled::PooledSearch};
use crate::{
    base::{Budget, Stop},
    connectivity::diagram::{Diagram, Goal},
    model::{ComponentId, Study},
};

/// The weight of what is never cut.
const UNCUTTABLE: u64 = u64::MAX;
/// Above −ln of the least positive double.
const MAX_NEG_LOG: f64 = 750.0;

/// The order in which cuts come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CutOrder {
    /// The fewest components first, and then the likeliest.
    Shortest,
    /// The likeliest first. Cuts that cannot happen are left out.
    Likeliest,
}

impl CutOrder {
    /// Under `Shortest` a component weighs this much, and a far smaller amount for its −ln q.
    const ONE_MORE: u64 = 1 << 42;
    /// Under `Likeliest` a component weighs this much times its −ln q.
    const SCALE: f64 = (1_u64 << 32) as f64;

    fn weight(self, q: f64) -> u64 {
        let neg_log = (-q.ln()).min(MAX_NEG_LOG);
        match self {
            Self::Shortest => Self::ONE_MORE + (neg_log * 65536.0) as u64,
            Self::Likeliest if q == 0.0 => UNCUTTABLE,
            Self::Likeliest => ((neg_log * Self::SCALE) as u64).max(1),
        }
    }
}

/// A best-first search over disjoint parts of the space of cuts.
trait Explore {
    /// A lower bound on the weight of every cut not yet given, or `None` if there is no more.
    fn floor(&self) -> Option<u64>;

    /// Works on the lightest part, which may give a minimal cut.
    fn advance(&mut self) -> Option<Vec<ComponentId>>;

    /// The steps taken and the bytes held.
    fn cost(&self) -> (u64, usize);
}

/// Gives each minimal cut once.
pub(super) struct CutSearch<'a>(Box<dyn Explore + 'a>);

impl<'a> CutSearch<'a> {
    pub fn new(study: &Study, diagram: &'a Diagram, goal: Goal, order: CutOrder) -> Self {
        let weights = study.component_ids().map(|id| order.weight(study.availability(id).q())).collect();
        Self(if diagram.needs_pooling(goal) || diagram.has_scattered_groups {
            Box::new(PooledSearch::new(diagram, goal, weights))
        } else {
            Box::new(FlowSearch::new(diagram, goal.vertex, weights))
        })
    }

    /// The next cut, in file order. `max_order` goes with [`CutOrder::Shortest`], and `held` is the
    /// bytes that the caller holds.
    pub fn next(
        &mut self,
        max_order: Option<usize>,
        budget: &Budget<'_>,
        held: usize,
    ) -> Result<Option<Vec<ComponentId>>, Stop> {
        while self.0.floor().is_some_and(|floor| max_order.is_none_or(|most| floor / CutOrder::ONE_MORE <= most as u64))
        {
            let (steps, bytes) = self.0.cost();
            // A vector that grows needs its old room and its new at once.
            budget.check(steps, bytes.saturating_add(held).saturating_mul(2))?;
            if let Some(mut cut) = self.0.advance() {
                cut.sort_unstable();
                return Ok(Some(cut));
            }
        }
        Ok(None)
    }

    /// Whether a short look shows that no cut is left.
    pub fn is_exhausted(&mut self) -> bool {
        let enough = self.0.cost().0 + 100_000;
        while self.0.floor().is_some() {
            if self.0.cost().0 > enough || self.0.advance().is_some() {
                return false;
            }
        }
        true
    }

    /// Under [`CutOrder::Likeliest`], a probability that no cut yet to come exceeds.
    pub fn ceiling(&self) -> f64 {
        self.0.floor().map_or(0.0, |floor| (-(floor as f64) / CutOrder::SCALE).exp().max(f64::MIN_POSITIVE))
    }
}
