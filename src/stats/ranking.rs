//! Putting figures in order, and naming the largest only where their ranges allow it.

use std::cmp::Reverse;

use crate::base::Estimate;

/// Figures that differ only in this many last bits differ only by rounding.
const ROUNDING_BITS: u32 = 14;
const ROUNDING: f64 = f64::EPSILON * (1 << ROUNDING_BITS) as f64;

/// A sort key, largest first, under which values that differ only by rounding tie.
pub(crate) fn descending(estimate: Estimate) -> Reverse<u64> {
    // With no upper bound, only the lower one says anything.
    let value =
        if estimate.upper().is_infinite() && !estimate.is_exact() { estimate.lower() } else { estimate.value() };
    Reverse(if value > 0.0 { (value.to_bits() + (1 << (ROUNDING_BITS - 1))) >> ROUNDING_BITS } else { 0 })
}

/// As [`descending`], for a figure that may be negative. Those come last.
pub(crate) fn descending_signed(estimate: Estimate) -> (Reverse<u64>, u64) {
    (descending(estimate), descending(estimate.scaled(-1.0)).0)
}

/// Whether the whole range of `figure` lies above that of `rival`, by more than rounding.
pub(crate) fn clears(figure: Estimate, rival: Estimate) -> bool {
    figure.lower() > rival.upper() + ROUNDING * rival.upper().abs()
}

/// Whether a figure that cannot exceed `ceiling` may still be almost anything from zero up to it.
pub(crate) fn is_unsolved(figure: Estimate, ceiling: f64) -> bool {
    figure.gap() >= 0.99 * ceiling && (ceiling.is_finite() || figure.lower() <= 0.0)
}

/// Who has the largest figure, as far as the ranges tell.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Lead<T> {
    /// One whose range clears every rival's, or several whose exact figures are equal.
    Clear(Vec<T>),
    /// Several that cannot be told apart. Any of them may be the largest, and no other can.
    Contested(Vec<T>),
}

/// Finds the lead among `items`, whose order is kept. There is none if no figure is defined.
pub(crate) fn lead<T>(items: impl IntoIterator<Item = T>, figure: impl Fn(&T) -> Estimate) -> Option<Lead<T>> {
    let mut items: Vec<T> = items.into_iter().filter(|item| !figure(item).upper().is_nan()).collect();
    let surest = items.iter().map(&figure).max_by(|a, b| a.lower().total_cmp(&b.lower()))?;
    items.retain(|item| !clears(surest, figure(item)));
    let is_clear = items.len() == 1 || items.iter().all(|item| figure(item).is_exact());
    Some(if is_clear { Lead::Clear(items) } else { Lead::Contested(items) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lead_of(figures: &[Estimate]) -> Option<Lead<usize>> {
        lead(0..figures.len(), |&at| figures[at])
    }

    #[test]
    fn a_winner_is_named_only_where_its_range_clears_its_rivals() {
        let range = Estimate::bounded;
        assert_eq!(lead_of(&[range(1.0, 2.0), range(3.0, 9.0)]), Some(Lead::Clear(vec![1])));
        assert_eq!(lead_of(&[range(0.0, 4.0), range(3.0, 9.0), range(1.0, 2.0)]), Some(Lead::Contested(vec![0, 1])));
        assert_eq!(lead_of(&[range(3.0, 9.0), range(3.0, 9.0)]), Some(Lead::Contested(vec![0, 1])));
    }

    #[test]
    fn exact_figures_that_differ_by_rounding_share_the_lead() {
        assert_eq!(lead_of(&[0.3, 0.1 + 0.2, 0.2].map(Estimate::exact)), Some(Lead::Clear(vec![0, 1])));
        assert_eq!(lead_of(&[Estimate::exact(f64::NAN)]), None);
    }
}
