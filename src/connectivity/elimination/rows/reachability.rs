//! Rows for one-way branches and for plants: what reaches each lane.
//!
//! A row is transitively closed. A supplied lane forgets everything else, and so does all that
//! it reaches, so equal states give equal rows.

use super::{Island, Joiner, LoadStatus, Rows, slots::HashedSlots};
use crate::connectivity::elimination::{
    plan::{Join, Leaf, lanes_in},
    plants::AmpleCapacity,
    reduced::Feed,
};

/// The lanes and the plants that reach a vertex. A lane reaches itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::connectivity::elimination) struct Upstream {
    /// The top bit stands for an unlimited source.
    lanes: u64,
    plants: u64,
}

impl Upstream {
    const SUPPLIED: Self = Self { lanes: 1 << Reachability::MAX_LANES, plants: 0 };

    fn alone(lane: usize) -> Self {
        Self { lanes: 1 << lane, plants: 0 }
    }

    fn add(&mut self, other: Self) {
        self.lanes |= other.lanes;
        self.plants |= other.plants;
    }

    fn is_supplied(self) -> bool {
        self.lanes & Self::SUPPLIED.lanes != 0
    }
}

/// The positions of a word's set bits, lowest first.
pub(in crate::connectivity::elimination) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

pub(in crate::connectivity::elimination) struct Reachability<'a> {
    pub ample: &'a AmpleCapacity,
}

impl Reachability<'_> {
    pub const MAX_LANES: usize = 63;
}

impl Rows for Reachability<'_> {
    type Row = Vec<Upstream>;
    /// What reaches the load, and the number of its demand.
    type PendingLoad = (Upstream, u32);
    type Slots = HashedSlots<Self::PendingLoad>;
    type Joiner<'a>
        = ReachabilityJoiner<'a>
    where
        Self: 'a;

    fn row(&self, leaf: &Leaf, works: bool) -> Self::Row {
        let mut row: Vec<Upstream> = (0..leaf.width.into()).map(Upstream::alone).collect();
        let all = (1 << leaf.width) - 1;
        match works.then_some((leaf.only_into, leaf.feed)) {
            None => {}
            Some(_) if !leaf.blocks.is_empty() => {
                let lanes =
                    |block| (leaf.blocks.iter().rev()).fold(0, |set, &other| set << 1 | u64::from(other == block));
                let reach = |&block: &Option<u8>| {
                    block.map_or(Upstream::SUPPLIED, |_| Upstream { lanes: lanes(block), plants: 0 })
                };
                row = leaf.blocks.iter().map(reach).collect();
            }
            Some((Some(head), _)) => row[usize::from(head)].lanes = all,
            Some((_, Feed::None)) => row.fill(Upstream { lanes: all, plants: 0 }),
            Some((_, Feed::Plant(plant))) => row.fill(Upstream { lanes: all, plants: 1 << plant }),
            Some((_, Feed::Unlimited)) => row.fill(Upstream::SUPPLIED),
        }
        row
    }

    fn pending_load(row: &Self::Row, lane: u8, demand: u32) -> Self::PendingLoad {
        (row[usize::from(lane)], demand)
    }

    fn joiner<'a>(&'a self, join: &'a Join) -> ReachabilityJoiner<'a> {
        ReachabilityJoiner {
            join,
            ample: self.ample,
            lanes: join.lanes.map(|mask| lanes_in(mask).collect()),
            shared: (join.lanes[0] & join.lanes[1]) as u64,
        }
    }

    fn row_bytes(lanes: usize) -> usize {
        size_of::<Self::Row>() + (lanes + 1) * size_of::<Upstream>()
    }
}

pub(in crate::connectivity::elimination) struct ReachabilityJoiner<'a> {
    join: &'a Join,
    ample: &'a AmpleCapacity,
    /// For each half: where each of its lanes goes.
    lanes: [Vec<u8>; 2],
    shared: u64,
}

impl ReachabilityJoiner<'_> {
    fn widen_reach(&self, half: usize, reach: Upstream) -> Upstream {
        if reach.is_supplied() {
            return reach;
        }
        Upstream { lanes: bits(reach.lanes).fold(0, |mask, lane| mask | 1 << self.lanes[half][lane]), ..reach }
    }
}

impl Joiner for ReachabilityJoiner<'_> {
    type Row = Vec<Upstream>;
    type PendingLoad = (Upstream, u32);
    type Status = LoadStatus<Self::PendingLoad>;
    /// With the lanes by which supply can still come.
    type Whole = (Vec<Upstream>, u64);

    fn widen(&self, half: usize, row: &Self::Row) -> Self::Row {
        let mut wide = vec![Upstream::default(); self.join.width];
        for (&lane, &reach) in self.lanes[half].iter().zip(row) {
            wide[usize::from(lane)] = self.widen_reach(half, reach);
        }
        wide
    }

    fn widen_load(&self, half: usize, (reach, demand): Self::PendingLoad) -> Self::PendingLoad {
        (self.widen_reach(half, reach), demand)
    }

    fn join(&self, a: &Self::Row, b: &Self::Row, (whole, open_lanes): &mut Self::Whole, result: &mut Self::Row) {
        whole.clone_from(a);
        whole.iter_mut().zip(b).for_each(|(reach, &other)| reach.add(other));
        // Warshall's closure. Each row is closed already, so a new path turns only at shared lanes.
        for pivot in bits(self.shared) {
            let through = whole[pivot];
            whole.iter_mut().filter(|reach| reach.lanes >> pivot & 1 == 1).for_each(|reach| reach.add(through));
        }
        *open_lanes = (1 << self.join.kept) - 1;
        result.clear();
        let mut tested = (0, false);
        for reach in &whole[..self.join.kept] {
            if reach.plants != tested.0 {
                tested = (reach.plants, self.ample.covers_all(reach.plants));
            }
            let is_supplied = reach.is_supplied() || tested.1;
            result.push(if is_supplied {
                Upstream::SUPPLIED
            } else {
                Upstream { lanes: reach.lanes & *open_lanes, ..*reach }
            });
        }
        // With no supply on the boundary and none to come, what reaches what is moot.
        if self.join.holds_all_supply && result.iter().all(|reach| !reach.is_supplied() && reach.plants == 0) {
            result.iter_mut().enumerate().for_each(|(lane, reach)| *reach = Upstream::alone(lane));
            *open_lanes = 0;
        }
    }

    #[inline]
    fn follow(
        &self,
        (whole, open_lanes): &Self::Whole,
        (mut reach, demand): Self::PendingLoad,
    ) -> LoadStatus<Self::PendingLoad> {
        bits(reach.lanes & self.shared).for_each(|lane| reach.add(whole[lane]));
        if reach.is_supplied() || self.ample.covers(reach.plants, demand) {
            return LoadStatus::Supplied;
        }
        match reach.lanes & *open_lanes {
            0 => LoadStatus::Closed(Island { plants: reach.plants, demand }),
            lanes => LoadStatus::Open((Upstream { lanes, ..reach }, demand)),
        }
    }
}
