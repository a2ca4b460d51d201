//! What one event does: which devices trip, which load points go dark, and when each is back.

use rustc_hash::FxHashMap;

use super::{
    Mode,
    scheme::{ROOT, Scheme, Side},
    state::{Answer, Doubt, State, Ties, around},
    tree::{Focus, Tree},
};
use crate::{base::Stop, graph::Marks, model::Device};

/// The most cases of usable and unusable ties that one event may split into.
const MAX_TIE_CASES: usize = 1 << 16;

/// A fault in one block or in all those of a group, perhaps while another is out.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub block: usize,
    pub mode: Mode,
    pub away: Option<usize>,
}

impl Fault {
    pub fn focus(self) -> Focus {
        [self.block, self.away.unwrap_or(self.block)]
    }
}

/// A share of the load points at a vertex, and the hours after which switching restores it.
/// Infinity awaits the repair.
#[derive(Clone, Copy)]
pub(super) struct Return {
    pub vertex: usize,
    pub share: f64,
    pub hours: f64,
}

/// What is dark in a state with the ties open.
pub(super) struct Darkness {
    /// The dark vertices that stand for load points.
    pub loads: Vec<usize>,
    /// The live vertices that a dark one would feed.
    pub frontier: Vec<usize>,
}

/// One case of usable and unusable ties, and the vertices whose fate it leaves in doubt.
struct Case {
    decided: Vec<(Doubt, bool)>,
    doubts: Vec<(Doubt, usize)>,
}

pub(super) struct Effects<'a> {
    scheme: &'a Scheme<'a>,
    tree: &'a Tree,
    pub state: State<'a>,
    /// The same state with the rated ties open.
    unrated: State<'a>,
    listed: Marks,
    /// By vertex of an island that only rated ties feed: the share that they can carry.
    island_shares: FxHashMap<usize, Answer<f64>>,
}

impl<'a> Effects<'a> {
    pub fn new(scheme: &'a Scheme<'a>, tree: &'a Tree) -> Self {
        let [state, unrated] = [true, false].map(|uses_rated_ties| State::new(scheme, tree, uses_rated_ties));
        let listed = Marks::new(scheme.vertex_count());
        Self { scheme, tree, state, unrated, listed, island_shares: FxHashMap::default() }
    }

    /// The fault's block, and all that it reaches in any direction, short of ties and of what `stops` it.
    fn spread(&mut self, fault: Fault, mut stops: impl FnMut(usize) -> bool) -> Vec<usize> {
        self.listed.clear();
        let scheme = self.scheme;
        for &vertex in fault.away.iter().flat_map(|away| scheme.blocks_of(away)).chain([&ROOT]) {
            self.listed.insert(vertex);
        }
        let struck = scheme.blocks_of(&fault.block).iter().copied().filter(|&block| self.listed.insert(block));
        let (mut reached, mut done) = (struck.collect::<Vec<_>>(), 0);
        while let Some(&vertex) = reached.get(done) {
            // No fault current flows in an open tie.
            let near = around(scheme, self.tree, vertex, fault.focus())
                .filter(|_| scheme.tie(vertex).is_none())
                .map(Side::vertex);
            let new = near.filter(|&next| self.listed.insert(next) && self.scheme.tie(next).is_none() && !stops(next));
            reached.extend(new);
            done += 1;
        }
        reached
    }

    /// The zone of a fault, and the devices on its border that trip. The zone spreads through a `stuck` device.
    pub fn clear(&mut self, fault: Fault, stuck: Option<usize>) -> (Vec<usize>, Vec<usize>) {
        if fault.mode == Mode::Passive {
            return (vec![fault.block], Vec::new());
        }
        let (scheme, tree, mut border) = (self.scheme, self.tree, Vec::new());
        let zone = self.spread(fault, |vertex| {
            let is_guard = scheme.protects(vertex) && Some(vertex) != stuck;
            border.extend(is_guard.then_some(vertex));
            is_guard
        });
        self.state.set(fault.focus(), &[&zone, fault.away.as_slice()].concat(), Ties::OPEN);
        // Fault current takes no notice of a branch's direction.
        border.retain(|&device| {
            around(scheme, tree, device, fault.focus()).any(|side| self.state.is_live(side.vertex()) == Ok(true))
        });
        (zone, border)
    }

    pub fn darkness(&mut self, focus: Focus, out: &[usize]) -> Darkness {
        self.state.set(focus, out, Ties::OPEN);
        self.listed.clear();
        let out = out.iter().flat_map(|site| self.scheme.blocks_of(site));
        let mut dark: Vec<usize> = out.copied().filter(|&vertex| self.listed.insert(vertex)).collect();
        let (mut frontier, mut done) = (Vec::new(), 0);
        while let Some(&vertex) = dark.get(done) {
            for next in around(self.scheme, self.tree, vertex, focus).filter(|side| side.is_fed).map(Side::vertex) {
                if self.scheme.tie(next).is_none() && self.listed.insert(next) {
                    if self.state.is_live(next) == Ok(true) { &mut frontier } else { &mut dark }.push(next);
                }
            }
            done += 1;
        }
        dark.retain(|&vertex| !self.tree.loads_at(vertex, focus).is_empty());
        Darkness { loads: dark, frontier }
    }

    /// Keeps the vertices that are live with these out and the ties open.
    pub fn keep_live(&mut self, focus: Focus, out: &[usize], vertices: &mut Vec<usize>) {
        self.state.set(focus, out, Ties::OPEN);
        vertices.retain(|&vertex| self.state.is_live(vertex) == Ok(true));
    }

    /// The load points that these blocks cut together and not alone, with the usable ties closed.
    /// Each has the probability of that as its share.
    pub fn cut_by(&mut self, focus: Focus) -> Result<Vec<Return>, Stop> {
        let dark = self.darkness(focus, &focus).loads;
        self.over_ties(dark, |effects, mut vertices, case| {
            effects.sift(focus, &focus, false, &mut vertices, case);
            for block in focus.into_iter().filter(|_| focus[0] != focus[1]) {
                effects.sift(focus, &[block], true, &mut vertices, case);
            }
            vertices.into_iter().map(|vertex| Return { vertex, share: 1.0, hours: f64::INFINITY }).collect()
        })
    }

    /// When the `dark` vertices are back. Those that the fault's blocks cut are left to [`cut_by`](Self::cut_by).
    pub fn returns(&mut self, fault: Fault, tripped: &[usize], dark: Vec<usize>) -> Result<Vec<Return>, Stop> {
        self.over_ties(dark, |effects, mut vertices, case| {
            if fault.mode != Mode::Temporary {
                effects.sift(fault.focus(), &fault.focus(), true, &mut vertices, case);
            }
            effects.switch(fault, tripped, vertices, case)
        })
    }

    /// The mean over the sets of usable ties, soonest first. A tie is decided only for the vertices
    /// that turn out to depend on it, so ties that serve different islands do not multiply the cases.
    fn over_ties(
        &mut self,
        vertices: Vec<usize>,
        settle: impl Fn(&mut Self, Vec<usize>, &mut Case) -> Vec<Return>,
    ) -> Result<Vec<Return>, Stop> {
        let (mut open, mut returns, mut cases) = (vec![(Vec::new(), 1.0, vertices)], Vec::new(), 0);
        while let Some((decided, weight, vertices)) = open.pop().filter(|case| !case.2.is_empty()) {
            cases += 1;
            if cases > MAX_TIE_CASES {
                return Err(Stop::WorkLimit);
            }
            let mut case = Case { decided, doubts: Vec::new() };
            let settled = settle(self, vertices, &mut case);
            returns.extend(settled.into_iter().map(|back| Return { share: weight * back.share, ..back }));
            case.doubts.sort_unstable();
            for group in case.doubts.chunk_by(|a, b| a.0 == b.0) {
                let tie = group[0].0;
                let usable = self.scheme.tie(tie.0 as usize).map_or(1.0, |tie| tie.probability);
                for (is_usable, probability) in [(true, usable), (false, 1.0 - usable)] {
                    let decided = [&case.decided[..], &[(tie, is_usable)]].concat();
                    open.push((decided, weight * probability, group.iter().map(|doubt| doubt.1).collect()));
                }
            }
        }
        returns.sort_by(|a, b| a.hours.total_cmp(&b.hours));
        Ok(returns)
    }

    /// Keeps the vertices that are live, or else those that are dark, with these out and the usable ties closed.
    fn sift(&mut self, focus: Focus, out: &[usize], keeps_live: bool, vertices: &mut Vec<usize>, case: &mut Case) {
        self.state.set(focus, out, Ties { elapsed: f64::INFINITY, decided: &case.decided });
        vertices.retain(|&vertex| {
            self.state.is_live(vertex).inspect_err(|&doubt| case.doubts.push((doubt, vertex))) == Ok(keeps_live)
        });
    }

    /// Steps through the times at which a device that matters can be switched.
    fn switch(&mut self, fault: Fault, tripped: &[usize], vertices: Vec<usize>, case: &mut Case) -> Vec<Return> {
        let mut waiting: Vec<(usize, f64)> = vertices.into_iter().map(|vertex| (vertex, 0.0)).collect();
        let (mut returns, mut elapsed) = (Vec::<Return>::new(), 0.0_f64);
        while !waiting.is_empty() && elapsed.is_finite() {
            let next_switching = self.set_stage(fault, tripped, Ties { elapsed, decided: &case.decided });
            waiting.retain_mut(|(vertex, back)| match self.served(*vertex) {
                Ok(share) => {
                    if share > *back {
                        returns.push(Return { vertex: *vertex, share: share - *back, hours: elapsed });
                        *back = share;
                    }
                    *back < 1.0
                }
                Err(doubt) => {
                    // Each of the tie's two cases begins again from the fault.
                    if *back > 0.0 {
                        returns.retain(|earlier| earlier.vertex != *vertex);
                    }
                    case.doubts.push((doubt, *vertex));
                    false
                }
            });
            elapsed = next_switching.min(self.state.next_closing).min(self.unrated.next_closing);
        }
        let rest = waiting.into_iter().map(|(vertex, back)| Return { vertex, share: 1.0 - back, hours: f64::INFINITY });
        returns.extend(rest);
        returns
    }

    /// Sets the state at one time after the fault, and gives the next time at which a device changes what is out.
    fn set_stage(&mut self, fault: Fault, tripped: &[usize], ties: Ties<'_>) -> f64 {
        let scheme = self.scheme;
        let hours = |vertex: usize| match scheme.switches[vertex] {
            Some(switch) if fault.mode == Mode::Temporary && switch.device == Some(Device::Recloser) => 0.0,
            switch => switch.map_or(f64::INFINITY, |switch| switch.hours),
        };
        let mut out = match fault.mode {
            Mode::Temporary => Vec::new(),
            Mode::Passive => vec![fault.block],
            _ => self.spread(fault, |vertex| hours(vertex) <= ties.elapsed || tripped.contains(&vertex)),
        };
        out.extend(tripped.iter().filter(|&&device| hours(device) > ties.elapsed));
        let switches = out.iter().filter(|vertex| !scheme.blocks_of(&fault.block).contains(vertex));
        let next = switches.map(|&vertex| hours(vertex)).fold(f64::INFINITY, f64::min);
        out.extend(fault.away);
        self.state.set(fault.focus(), &out, ties);
        if scheme.has_rated_ties {
            self.unrated.set(fault.focus(), &out, ties);
            self.island_shares.clear();
        }
        next
    }

    /// The share of a vertex's load that is supplied, given the ratings of the ties.
    fn served(&mut self, vertex: usize) -> Answer<f64> {
        if !self.state.is_live(vertex)? {
            return Ok(0.0);
        }
        if !self.scheme.has_rated_ties || self.unrated.is_live(vertex)? {
            return Ok(1.0);
        }
        if let Some(&share) = self.island_shares.get(&vertex) {
            return share;
        }
        let mut island = vec![vertex];
        let share = self.island_share(&mut island);
        self.island_shares.extend(island.into_iter().map(|member| (member, share)));
        share
    }

    /// Grows the island from its first vertex. Only a rated tie that leads straight to a part
    /// supplied without rated ties counts.
    fn island_share(&mut self, island: &mut Vec<usize>) -> Answer<f64> {
        let (scheme, tree, focus) = (self.scheme, self.tree, self.state.focus());
        let (mut done, mut demand, mut spare) = (0, 0, 0);
        self.listed.clear();
        self.listed.insert(ROOT);
        self.listed.insert(island[0]);
        while let Some(&vertex) = island.get(done) {
            demand += tree.watts_at(vertex, focus);
            for next in around(scheme, tree, vertex, focus).map(Side::vertex) {
                if !self.listed.insert(next) || !self.state.conducts(next)? {
                    continue;
                }
                match scheme.tie(next).and_then(|tie| scheme.branch(tie).rating) {
                    Some(rating) if self.is_fed_without_rated_ties(next)? => spare += rating.watts(),
                    None if !self.unrated.is_live(next)? => island.push(next),
                    _ => {}
                }
            }
            done += 1;
        }
        Ok(if spare > 0 { spare as f64 / spare.max(demand) as f64 } else { 0.0 })
    }

    fn is_fed_without_rated_ties(&mut self, tie: usize) -> Answer<bool> {
        for side in self.scheme.sides[tie].iter().filter(|side| side.is_feeding) {
            if self.unrated.is_live(side.vertex())? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
