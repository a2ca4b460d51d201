//! Losses by slot, most of them zero.

use crate::composite::{loss::Loss, outcome::Outcome};

/// Filling and draining it cost only the slots that are touched.
pub(super) struct Sparse {
    values: Vec<Option<Loss>>,
    touched: Vec<usize>,
}

impl Sparse {
    pub fn new(slots: usize) -> Self {
        Self { values: vec![None; slots], touched: Vec::new() }
    }

    pub fn entry(&mut self, slot: usize) -> &mut Loss {
        if self.values[slot].is_none() {
            self.touched.push(slot);
        }
        self.values[slot].get_or_insert(Loss::NONE)
    }

    /// What `outcome` exceeds these values by, where that is not zero. Leaves them all zero.
    pub fn drain_from(&mut self, outcome: &[(usize, Loss)]) -> Outcome {
        let mut excess: Outcome =
            outcome.iter().map(|&(slot, loss)| (slot, loss - self.values[slot].take().unwrap_or_default())).collect();
        excess.extend(self.touched.drain(..).filter_map(|slot| Some((slot, self.values[slot].take()? * -1.0))));
        excess.retain(|&(_, loss)| loss != Loss::NONE);
        excess
    }

    pub fn into_dense(self) -> Vec<Loss> {
        self.values.into_iter().map(Option::unwrap_or_default).collect()
    }
}
