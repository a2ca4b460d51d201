//! Rows for two-way branches and unlimited sources: partitions of the lanes, packed in words.
//!
//! Each lane is one byte: 0 if it is supplied, and otherwise its block's label, which is 1 more
//! than the block's first lane. Merging two blocks keeps the smaller label, so a row is always
//! canonical. Eliminated lanes come last, so a block's label is a kept lane unless the whole
//! block is eliminated, and dropping them is a mask.

use std::{
    hash::{Hash, Hasher},
    hint::select_unpredictable,
};

use super::{Joiner, Rows, slots::LabelledSlots};
use crate::connectivity::elimination::{
    plan::{Join, Leaf, MAX_LANES, lanes_in},
    reduced::Feed,
};

const SUPPLIED: u8 = 0;
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// Up to `8 * WORDS` lanes. Lanes that are not in use hold 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::connectivity::elimination) struct Packed<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Default for Packed<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl<const WORDS: usize> Packed<WORDS> {
    fn from_lanes(lanes: impl IntoIterator<Item = (u8, u8)>) -> Self {
        let mut bytes = [[0; 8]; WORDS];
        lanes.into_iter().for_each(|(lane, label)| bytes.as_flattened_mut()[usize::from(lane)] = label);
        Self(bytes.map(u64::from_le_bytes))
    }

    fn label(&self, lane: u8) -> u8 {
        (self.0[usize::from(lane / 8)] >> (lane % 8 * 8)) as u8
    }

    fn relabel(&mut self, old: u8, new: u8) {
        for word in &mut self.0 {
            *word ^= bytes_equal(*word, old) * u64::from(old ^ new);
        }
    }
}

/// 1 in each byte of `word` that equals `label`. No byte has its top bit set, so nothing carries.
fn bytes_equal(word: u64, label: u8) -> u64 {
    !((word ^ (EACH_BYTE * u64::from(label))) + EACH_BYTE * 0x7f) >> 7 & EACH_BYTE
}

impl<const WORDS: usize> Hash for Packed<WORDS> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Labels differ in a few low bits of each byte, so fold the high half of a product back in.
        let mixed = self.0.iter().fold(0_u64, |hash, &word| {
            let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        });
        state.write_u64(mixed);
    }
}

pub(in crate::connectivity::elimination) struct Partitions<const WORDS: usize>;

impl<const WORDS: usize> Rows for Partitions<WORDS> {
    type Row = Packed<WORDS>;
    /// The label of the load's block.
    type PendingLoad = u8;
    type Slots = LabelledSlots;
    type Joiner<'a> = PartitionJoiner<'a, WORDS>;

    fn row(&self, leaf: &Leaf, works: bool) -> Self::Row {
        let joined = if leaf.feed == Feed::None { 1 } else { SUPPLIED };
        let label = |lane: u8| match leaf.blocks.get(usize::from(lane)) {
            _ if !works => lane + 1,
            Some(block) => block.map_or(SUPPLIED, |first| first + 1),
            None => joined,
        };
        Packed::from_lanes((0..leaf.width).map(|lane| (lane, label(lane))))
    }

    fn pending_load(row: &Self::Row, lane: u8, _demand: u32) -> u8 {
        row.label(lane)
    }

    fn joiner<'a>(&'a self, join: &'a Join) -> Self::Joiner<'a> {
        let [a, b] =
            [0, 1].map(|half| Packed::<WORDS>::from_lanes(lanes_in(join.lanes[half]).map(|lane| (lane, 0xff))));
        let kept = || 0..join.kept as u8;
        let labels = [0, 1].map(|half| {
            let mut labels = [SUPPLIED; 128];
            lanes_in(join.lanes[half]).zip(&mut labels[1..]).for_each(|(lane, label)| *label = lane + 1);
            labels
        });
        PartitionJoiner {
            join,
            labels,
            shared: std::array::from_fn(|word| a.0[word] & b.0[word]),
            kept: Packed::from_lanes(kept().map(|lane| (lane, 0xff))),
            apart: Packed::from_lanes(kept().map(|lane| (lane, lane + 1))),
            widths: join.lanes.map(|mask| (mask & (mask + 1) != 0).then(|| mask.count_ones() as usize)),
        }
    }

    fn row_bytes(_lanes: usize) -> usize {
        8 * WORDS
    }
}

pub(in crate::connectivity::elimination) struct PartitionJoiner<'a, const WORDS: usize> {
    join: &'a Join,
    /// For each half: the label in the join of each of its labels.
    labels: [[u8; 128]; 2],
    /// Masks of the lanes that both halves have, and of those that are kept.
    shared: [u64; WORDS],
    kept: Packed<WORDS>,
    /// The row in which no two kept lanes are joined and none is supplied.
    apart: Packed<WORDS>,
    /// For each half: how many lanes it has, unless they are the join's first and need not move.
    widths: [Option<usize>; 2],
}

impl<const WORDS: usize> Joiner for PartitionJoiner<'_, WORDS> {
    type Row = Packed<WORDS>;
    type PendingLoad = u8;
    /// The label of the load's block in the result. One past its lanes is closed.
    type Status = u8;
    type Whole = Packed<WORDS>;

    #[inline]
    fn widen(&self, half: usize, row: &Self::Row) -> Self::Row {
        let Some(width) = self.widths[half] else { return *row };
        let bytes = row.0.map(u64::to_le_bytes);
        let lanes = self.labels[half][1..=width.min(MAX_LANES)].iter().zip(bytes.as_flattened());
        Packed::from_lanes(lanes.map(|(&own, &label)| (own - 1, self.widen_load(half, label))))
    }

    #[inline]
    fn widen_load(&self, half: usize, label: u8) -> u8 {
        self.labels[half][usize::from(label & 0x7f)]
    }

    #[inline]
    fn join(&self, a: &Self::Row, b: &Self::Row, whole: &mut Self::Whole, result: &mut Self::Row) {
        let (mut a, mut b) = (*a, *b);
        // A label names the same vertex in both rows, so merging in both until they agree on
        // every shared lane takes one step for each real merger.
        for word in 0..WORDS {
            while let differing @ 1.. = (a.0[word] ^ b.0[word]) & self.shared[word] {
                let shift = differing.trailing_zeros() & !7;
                let (x, y) = ((a.0[word] >> shift) as u8, (b.0[word] >> shift) as u8);
                a.relabel(x.max(y), x.min(y));
                b.relabel(x.max(y), x.min(y));
            }
        }
        *whole = Packed(std::array::from_fn(|word| a.0[word] | b.0[word]));
        *result = Packed(std::array::from_fn(|word| whole.0[word] & self.kept.0[word]));
        // With no supply on the boundary and none to come, how the lanes are joined is moot, and every block is closed.
        if self.join.holds_all_supply
            && (0..WORDS).all(|word| bytes_equal(result.0[word], SUPPLIED) & self.kept.0[word] == 0)
        {
            *result = self.apart;
            whole.0.iter_mut().for_each(|word| *word = (bytes_equal(*word, SUPPLIED) ^ EACH_BYTE) * 0x7f);
        }
    }

    #[inline]
    fn follow(&self, whole: &Self::Whole, label: u8) -> u8 {
        select_unpredictable(label == SUPPLIED, SUPPLIED, whole.label(label.saturating_sub(1)))
    }
}
