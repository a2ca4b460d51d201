//! Goes through every event and every pair that matters, and gives each its rate and its length.
//!
//! These are the rare-event sums. With x∥y = xy / (x + y), an event of rate λ that lasts d falls in
//! another's repair (λ′, r′) λλ′(r′ + d) / 8760 times a year, and in its maintenance λλ′r′ / 8760
//! times, since maintenance never starts during an outage. Either overlap lasts d∥r′.

use rustc_hash::FxHashMap;

use super::{
    Cause, Mode,
    effects::{Effects, Fault, Return},
    events::Term,
    overlaps::Overlaps,
    scheme::Scheme,
    sums::Sums,
    tree::Tree,
};
use crate::{
    base::{Budget, Code, Control, Diagnostic, Error, Result, Stop, wording::listed},
    model::HOURS_PER_YEAR,
};

/// The vertices visited between readings of the clock.
const CLOCK_INTERVAL: u64 = 100_000;
/// What a small scheme needs, so that it is summed even when the time is up.
const GRACE: u64 = 2_000_000;

#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// Whether to sum to order 2.
    pub has_overlaps: bool,
    /// Whether two repairs at once are summed too, or left to the exact solver.
    pub has_repair_pairs: bool,
}

pub(super) fn sum(
    scheme: &Scheme<'_>,
    tree: &Tree,
    scope: Scope,
    sums: &mut Sums<'_>,
    control: &Control,
) -> Result<()> {
    let budget = Budget::new(control).with_clock(GRACE, CLOCK_INTERVAL);
    let (effects, overlaps) = (Effects::new(scheme, tree), Overlaps::new(scheme));
    let mut run = Run { scheme, scope, effects, overlaps, sums, budget, groups_at: FxHashMap::default() };
    if scope.has_overlaps {
        run.place_groups()?;
    }
    for block in scheme.blocks.clone().chain(scheme.groups()) {
        if block % 1024 == 0 {
            control.report("clearing faults", (block as f64 / scheme.blocks.end as f64).min(1.0));
        }
        run.repairs(block)?;
        for mode in [Mode::Active, Mode::Passive, Mode::Temporary] {
            if scheme.has_events(block, mode) {
                run.fault(Fault { block, mode, away: None })?;
            }
        }
    }
    if scope.has_overlaps { run.repair_pairs() } else { Ok(()) }
}

struct Run<'a, 'b> {
    scheme: &'a Scheme<'a>,
    scope: Scope,
    effects: Effects<'a>,
    overlaps: Overlaps<'a>,
    sums: &'a mut Sums<'b>,
    budget: Budget<'a>,
    /// By vertex: the groups during whose repair its outage may darken more, with the ties open.
    groups_at: FxHashMap<usize, Vec<usize>>,
}

impl Run<'_, '_> {
    fn check(&self) -> Result<()> {
        self.budget.check(self.effects.state.work + self.sums.work, 0).map_err(unfinished)
    }

    /// No dominator shows what a group does together with another outage, so each is asked beforehand.
    fn place_groups(&mut self) -> Result<()> {
        for group in self.scheme.groups().filter(|&group| self.scheme.has_outages(group)) {
            self.check()?;
            let frontier = self.effects.darkness([group; 2], &[group]).frontier;
            for vertex in self.overlaps.lifelines(&mut self.effects.state, &frontier) {
                self.groups_at.entry(vertex).or_default().push(group);
            }
        }
        Ok(())
    }

    /// The groups that may darken more together with these vertices of a site. One that holds all the site does not.
    fn groups_beside(&self, site: usize, vertices: &[usize]) -> Vec<usize> {
        let mut groups: Vec<usize> =
            vertices.iter().filter_map(|at| self.groups_at.get(at)).flatten().copied().collect();
        groups.sort_unstable();
        groups.dedup();
        let scheme = self.scheme;
        groups.retain(|group| !scheme.blocks_of(&site).iter().all(|block| scheme.blocks_of(group).contains(block)));
        groups
    }

    /// The pairs of sites with a group in them that may be a minimal cut. With ties, any may.
    fn group_pairs(&self, site: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let scheme = self.scheme;
        let groups = match scheme.has_ties {
            true => scheme.groups().filter(|&group| scheme.has_outages(group)).collect(),
            false => self.groups_beside(site, scheme.blocks_of(&site)),
        };
        groups.into_iter().filter(move |&group| site < group).map(move |group| [site, group])
    }

    /// The load points that a block cuts wait for its repair, and for its maintenance.
    fn repairs(&mut self, block: usize) -> Result<()> {
        if !self.scheme.has_outages(block) {
            return Ok(());
        }
        self.check()?;
        let cut = self.effects.cut_by([block; 2]).map_err(unfinished)?;
        let scheme = self.scheme;
        self.sums.add([block; 2], &cut, |_, add| {
            for (mode, cause) in [(Mode::Permanent, Some(Cause::Repair)), (Mode::Maintenance, None)] {
                for (member, rate, hours) in scheme.events(block, mode) {
                    add(Term { cause, ..Term::new(member, mode, rate, hours) });
                }
            }
        });
        Ok(())
    }

    /// A fault as it is meant to be cleared, then with each device stuck, then during each outage that matters.
    fn fault(&mut self, fault: Fault) -> Result<()> {
        self.check()?;
        let scheme = self.scheme;
        let (zone, tripped) = self.effects.clear(fault, None);
        let sticks = |&device: &usize| Some((device, scheme.switches[device]?.probability)).filter(|d| d.1 > 0.0);
        let stuck: Vec<(usize, f64)> = tripped.iter().filter_map(sticks).collect();
        let any_stuck: f64 = stuck.iter().map(|&(_, probability)| probability).sum();
        if any_stuck > 1.0 + 1e-12 {
            return Err(self.too_sticky(&stuck, any_stuck));
        }
        let dark = self.effects.darkness(fault.focus(), &zone);
        // With no tie to close, a block that is its own zone darkens only what it cuts.
        let can_switch =
            zone.len() > scheme.blocks_of(&fault.block).len() || scheme.has_ties || fault.mode == Mode::Temporary;
        let partners = match self.scope.has_overlaps && can_switch {
            true => {
                [self.overlaps.beside(&mut self.effects.state, &dark.frontier), self.groups_beside(fault.block, &zone)]
                    .concat()
            }
            false => Vec::new(),
        };
        if can_switch && any_stuck < 1.0 {
            self.switching(fault, &tripped, dark.loads, None, 1.0 - any_stuck)?;
        }
        for (device, probability) in stuck {
            let (wider, mut backup) = self.effects.clear(fault, Some(device));
            backup.extend(tripped.iter().filter(|&&other| other != device));
            let dark = self.effects.darkness(fault.focus(), &wider).loads;
            self.switching(fault, &backup, dark, Some(device), probability)?;
        }
        partners.into_iter().try_for_each(|away| self.overlap(Fault { away: Some(away), ..fault }, &zone))
    }

    fn switching(
        &mut self,
        fault: Fault,
        tripped: &[usize],
        dark: Vec<usize>,
        stuck: Option<usize>,
        probability: f64,
    ) -> Result<()> {
        let returns = self.effects.returns(fault, tripped, dark).map_err(unfinished)?;
        let (scheme, cause) = (self.scheme, if stuck.is_some() { Cause::Stuck } else { Cause::Switching });
        self.sums.add(fault.focus(), &returns, |switched, add| {
            for (member, rate, hours) in scheme.events(fault.block, fault.mode) {
                let alone = Term::new(member, fault.mode, rate * probability, hours).switched_after(switched);
                add(Term { cause: Some(cause), stuck, ..alone });
            }
        });
        Ok(())
    }

    /// The load points that a fault darkens only because another block is out.
    fn overlap(&mut self, fault: Fault, zone: &[usize]) -> Result<()> {
        self.check()?;
        let (scheme, focus) = (self.scheme, fault.focus());
        // One block of a group may bound the zone, while another does the harm.
        let bounded = scheme.groups().contains(&focus[1]).then(|| self.effects.clear(fault, None).0);
        let mut dark = self.effects.darkness(focus, &[bounded.as_deref().unwrap_or(zone), &focus[1..]].concat()).loads;
        self.effects.keep_live(focus, zone, &mut dark);
        self.effects.keep_live(focus, &focus[1..], &mut dark);
        if dark.is_empty() {
            return Ok(());
        }
        let tripped = self.effects.clear(fault, None).1;
        let returns = self.effects.returns(fault, &tripped, dark).map_err(unfinished)?;
        self.sums.add(focus, &returns, |switched, add| {
            for (member, rate, hours) in scheme.events(fault.block, fault.mode) {
                let alone = Term::new(member, fault.mode, rate, hours).switched_after(switched);
                for (outage, cause) in [(Mode::Permanent, Cause::Overlap), (Mode::Maintenance, Cause::Maintenance)] {
                    // A repair may also begin while the fault's effect lasts.
                    let lead = if outage == Mode::Permanent { alone.hours } else { 0.0 };
                    scheme.events(focus[1], outage).for_each(|other| add(during(alone, outage, other, lead, cause)));
                }
            }
        });
        Ok(())
    }

    /// The load points that two blocks cut together.
    fn repair_pairs(&mut self) -> Result<()> {
        let scheme = self.scheme;
        let needs_repairs = self.scope.has_repair_pairs || self.sums.lists_events();
        let is_needed = |block: usize| needs_repairs || scheme.has_events(block, Mode::Maintenance);
        if !scheme.blocks.clone().any(is_needed) {
            return Ok(());
        }
        let pairs = self.overlaps.cuts(&mut self.effects.state, &self.budget).map_err(unfinished)?;
        let sites = scheme.blocks.clone().chain(scheme.groups()).filter(|&site| scheme.has_outages(site));
        let with_groups: Vec<_> = sites.flat_map(|site| self.group_pairs(site)).collect();
        for (done, pair) in pairs.iter().map(|pair| pair.map(|block| block as usize)).chain(with_groups).enumerate() {
            if done % 1024 == 0 {
                self.budget.control().report("overlapping outages", (done as f64 / pairs.len() as f64).min(1.0));
            }
            if pair.into_iter().any(is_needed) {
                self.check()?;
                let cut = self.effects.cut_by(pair).map_err(unfinished)?;
                self.add_repair_pair(pair, &cut, needs_repairs);
            }
        }
        Ok(())
    }

    fn add_repair_pair(&mut self, [a, b]: [usize; 2], cut: &[Return], needs_repairs: bool) {
        let (scheme, is_summed) = (self.scheme, self.scope.has_repair_pairs);
        self.sums.add([a, b], cut, |_, add| {
            for [block, away] in [[a, b], [b, a]] {
                for (member, rate, hours) in scheme.events(block, Mode::Permanent) {
                    let alone = Term::new(member, Mode::Permanent, rate, hours);
                    for other in scheme.events(away, Mode::Maintenance) {
                        add(during(alone, Mode::Maintenance, other, 0.0, Cause::Maintenance));
                    }
                    for other in scheme.events(away, Mode::Permanent).take_while(|_| needs_repairs) {
                        add(Term { is_summed, ..during(alone, Mode::Permanent, other, 0.0, Cause::Repair) });
                    }
                }
            }
        });
    }

    fn too_sticky(&self, stuck: &[(usize, f64)], sum: f64) -> Error {
        let switches = || stuck.iter().filter_map(|&(device, _)| self.scheme.switches[device].as_ref());
        let names = listed(switches().map(|switch| self.scheme.switch_name(switch)), 6);
        let message = format!("{names} trip for one fault, and their stuck probabilities sum to {sum:.4}, over 1");
        Diagnostic::new(Code::InvalidOperation, message)
            .with_help("at most one sticks at a time; lower stuck_probability, where 0.01 means 1%")
            .at(switches().next().and_then(|switch| self.scheme.branch(switch).place.clone()))
            .into()
    }
}

/// An event that falls in another member's outage, or up to `lead` hours before it.
fn during(alone: Term, outage: Mode, (other, rate, hours): (usize, f64, f64), lead: f64, cause: Cause) -> Term {
    Term {
        cause: Some(cause),
        during: Some((other, outage)),
        rate: alone.rate * rate * (hours + lead) / HOURS_PER_YEAR,
        hours: alone.hours * hours / (alone.hours + hours),
        ..alone
    }
}

fn unfinished(stop: Stop) -> Error {
    let (message, help) = match stop {
        Stop::WorkLimit => (
            "a load point depends on too many ties that may fail to transfer".to_owned(),
            "give the less important ones a transfer_probability of 0 or 1",
        ),
        Stop::Interrupted => ("the run was interrupted before every event was summed".to_owned(), "run it again"),
        _ => (format!("the run {stop} before every event was summed"), "raise the limit, or sum to order 1"),
    };
    let refusal = Diagnostic::new(Code::SumsIncomplete, message).with_help(help);
    Error::TooLarge(if matches!(stop, Stop::TimeLimit | Stop::MemoryLimit) { refusal.suggesting(1) } else { refusal })
}
