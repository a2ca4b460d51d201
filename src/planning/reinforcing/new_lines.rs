//! Proposes a line for every plausible pair of nodes, with the data of the grid's own lines.

use rustc_hash::FxHashMap;

use crate::{
    base::{
        Code, Diagnostic, Error, Result,
        notation::to_plain,
        wording::{counted, grouped},
    },
    input::{Candidate, NewBranch},
    model::{
        Availability, Branch, BranchKind, Element, FailureData, Megawatts, Network, NodeId, Position, Quantity, Study,
    },
};

/// With no more nodes than this, every pair is proposed.
const SMALL_GRID: usize = 60;
const DEFAULT_KM: f64 = 50.0;
const DEFAULT_HOPS: usize = 2;
/// The default distance is halved until it gives no more pairs than this.
const USUAL_PAIRS: usize = 20_000;
const MAX_PAIRS: usize = 200_000;
const EARTH_RADIUS_KM: f64 = 6371.0;
/// Two buses of one station are taken to be this far apart.
const MIN_KM: f64 = 0.1;

/// Which lines are proposed, and what they are like. What is not given is as the grid's median line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NewLines {
    /// The longest, in km. It needs the nodes' longitudes and latitudes. On a large grid the default is 50.
    pub within_km: Option<f64>,
    /// The most branches that now lie between its ends. On a large grid with no coordinates the default is 2.
    pub hops: Option<usize>,
    /// Its rating.
    pub rating: Option<Megawatts>,
    /// What any line costs.
    pub cost_per_line: Option<f64>,
    /// What each km adds to that.
    pub cost_per_km: Option<f64>,
}

type Pair = [NodeId; 2];

impl NewLines {
    /// The candidates, and what was assumed of them. `are_ties` makes them normally open.
    pub(super) fn propose(
        &self,
        study: &Study,
        reliability: Option<Availability>,
        are_ties: bool,
    ) -> Result<(Vec<Candidate>, Vec<String>)> {
        let network = study.network();
        let (pairs, which) = self.pairs(network)?;
        let (typical, mut classes) = (Survey::new(study), FxHashMap::default());
        let (mut has_lengths, mut has_transformers) = (false, false);
        let mut propose = |pair: Pair| {
            let ([from, to], km) =
                (pair.map(|node| &network[node]), distance_km(network, pair).map(|km| km.max(MIN_KM)));
            let kv = from.voltage_kv.into_iter().chain(to.voltage_kv).reduce(f64::min);
            let line = *classes.entry(kv.map(f64::to_bits)).or_insert_with(|| typical.line(kv));
            let steps_voltage = from.voltage_kv.zip(to.voltage_kv).is_some_and(|(a, b)| (a - b).abs() > 0.1 * a.min(b));
            let transformer = typical.transformer.filter(|_| steps_voltage);
            has_lengths |= km.is_some() && line.per_km.is_some();
            has_transformers |= transformer.is_some();
            let own = line.over(km).ok_or_else(no_line)?.in_series(transformer);

            let mut new = NewBranch::between(&[&from.name, &to.name]);
            let branch = &mut new.branch;
            let availability = reliability.unwrap_or(Availability::from_odds(1.0, own.odds));
            branch.failure = Some(FailureData::new(availability, own.repair_hours));
            (branch.rating, branch.kind) = (self.rating.or(own.rating), Some(BranchKind::Line));
            own.reactance.into_iter().for_each(|reactance| _ = branch.reactance(reactance));
            if are_ties {
                branch.operation.normally_open = true;
                typical
                    .switching_hours
                    .into_iter()
                    .for_each(|hours| branch.operation.set(Quantity::SwitchingTime, hours));
            }
            let by_length =
                self.cost_per_km.map(|each| km.map(|km| each * km).ok_or_else(no_coordinates)).transpose()?;
            let cost = self.cost_per_line.into_iter().chain(by_length).reduce(|a, b| a + b);
            let [a, b] = [from, to].map(|node| node.label.as_deref().unwrap_or(&node.name));
            let label = km.map(|km| format!("{} km, {a} – {b}", to_plain(km, 2)));
            Ok(Candidate { cost, label, branches: vec![new], ..Candidate::new(&format!("{}-{}", from.name, to.name)) })
        };
        let candidates = pairs.iter().map(|&pair| propose(pair)).collect::<Result<Vec<_>>>()?;
        let data = match reliability {
            Some(given) => {
                format!("Each has a reliability of {}, and is otherwise like the grid's median line", given.p())
            }
            None if has_lengths => {
                "Each is like the grid's median line of its voltage, km for km over the straight distance".to_owned()
            }
            None => "Each is like the grid's median line".to_owned(),
        };
        let kind = if are_ties { "normally open tie" } else { "two-way line" };
        let mut notes = vec![format!("The new lines are {}: one for {which}. {data}.", counted(pairs.len(), kind))];
        notes.extend(
            has_transformers.then(|| "One between two voltages has the median transformer in series.".to_owned()),
        );
        Ok((candidates, notes))
    }

    /// The pairs, and which they are in words.
    fn pairs(&self, network: &Network) -> Result<(Vec<Pair>, String)> {
        let mut neighbours = vec![Vec::new(); network.nodes().len()];
        for branch in network.branches().iter().filter(|branch| network.is_available(branch)) {
            branch.ends().for_each(|end| neighbours[end.index()].extend(branch.ends().map(NodeId::index)));
        }
        let nodes: Vec<_> =
            network.node_ids().filter(|&at| network[at].in_service && !neighbours[at.index()].is_empty()).collect();
        let placed = nodes.iter().filter(|&&node| degrees(network, node).is_some()).count();
        let in_km = |km: f64| {
            let unplaced = Some(nodes.len() - placed).filter(|&count| count > 0);
            let but = unplaced
                .map_or_else(String::new, |count| format!(", but for {} with no coordinates", counted(count, "node")));
            format!("every pair of nodes within {km} km{but}")
        };
        let in_hops = |hops: usize| {
            (by_hops(network, &neighbours, hops), format!("every pair of nodes within {}", counted(hops, "branch")))
        };
        let (pairs, which) = match (self.within_km, self.hops) {
            (Some(km), hops) if hops.is_some() || km.is_nan() || km <= 0.0 => {
                let refusal =
                    Diagnostic::new(Code::InvalidSetting, "new lines need one limit: a distance above 0, or hops");
                return Err(refusal.with_help("give only one of them").into());
            }
            (Some(_), _) if placed < 2 => return Err(no_coordinates()),
            (Some(km), _) => (by_distance(network, &nodes, km, MAX_PAIRS), in_km(km)),
            (_, Some(hops)) => in_hops(hops),
            _ if nodes.len() <= SMALL_GRID => {
                let later = |(at, &a): (usize, &NodeId)| nodes[at + 1..].iter().map(move |&b| [a, b]);
                (
                    Some(nodes.iter().enumerate().flat_map(later).collect()),
                    "every pair of nodes that have a branch".to_owned(),
                )
            }
            _ if 2 * placed > nodes.len() => {
                let mut distances = std::iter::successors(Some(DEFAULT_KM), |km| Some(km / 2.0)).take(12);
                distances
                    .find_map(|km| Some((Some(by_distance(network, &nodes, km, USUAL_PAIRS)?), in_km(km))))
                    .unwrap_or_else(|| in_hops(DEFAULT_HOPS))
            }
            _ => in_hops(DEFAULT_HOPS),
        };
        match pairs {
            Some(pairs) if pairs.is_empty() => {
                let refusal = Diagnostic::new(Code::Empty, format!("there is no new line for {which}"));
                Err(refusal.with_help("allow longer lines").into())
            }
            Some(pairs) => Ok((pairs, which)),
            None => {
                let message = format!("a new line for {which} makes over {} candidates", grouped(MAX_PAIRS));
                Err(Error::TooLarge(
                    Diagnostic::new(Code::InputTooLarge, message).with_help("allow only shorter lines"),
                ))
            }
        }
    }
}

fn no_coordinates() -> Error {
    let refusal = Diagnostic::new(Code::MissingValue, "the length of a new line is not known");
    refusal.with_help("give the nodes a longitude and a latitude, or go by hops and a cost for each line").into()
}

fn no_line() -> Error {
    let refusal = Diagnostic::new(Code::MissingValue, "the grid has no line that a new one could be like");
    refusal.with_help("list the new lines in a table of candidates").into()
}

/// Its longitude and its latitude.
fn degrees(network: &Network, node: NodeId) -> Option<[f64; 2]> {
    match network[node].extra.position? {
        Position::Globe { longitude, latitude } => Some([longitude, latitude]),
        Position::Plane { .. } => None,
    }
}

/// Along a great circle, by the haversine formula.
fn distance_km(network: &Network, [a, b]: Pair) -> Option<f64> {
    let [a, b] = [degrees(network, a)?, degrees(network, b)?].map(|own| own.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let squared = haversine(b[1] - a[1]) + a[1].cos() * b[1].cos() * haversine(b[0] - a[0]);
    Some(2.0 * EARTH_RADIUS_KM * squared.sqrt().min(1.0).asin())
}

/// `None` if there are more than `most`.
fn by_distance(network: &Network, nodes: &[NodeId], km: f64, most: usize) -> Option<Vec<Pair>> {
    let north_km = |&node: &NodeId| Some((EARTH_RADIUS_KM * degrees(network, node)?[1].to_radians(), node));
    let mut nodes: Vec<(f64, NodeId)> = nodes.iter().filter_map(north_km).collect();
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let near = |(at, &(north, a)): (usize, &(f64, NodeId))| {
        nodes[at + 1..].iter().take_while(move |other| other.0 - north <= km).map(move |&(_, b)| [a.min(b), a.max(b)])
    };
    at_most(nodes.iter().enumerate().flat_map(near).filter(|&pair| distance_km(network, pair) <= Some(km)), most)
}

fn by_hops(network: &Network, neighbours: &[Vec<usize>], hops: usize) -> Option<Vec<Pair>> {
    let mut seen_from = vec![usize::MAX; neighbours.len()];
    let near = |from: usize| {
        let (mut all, mut ring) = (vec![from], 0..1);
        seen_from[from] = from;
        for _ in 0..hops.min(neighbours.len()) {
            for at in ring.clone() {
                let next =
                    neighbours[all[at]].iter().filter(|&&next| std::mem::replace(&mut seen_from[next], from) != from);
                all.extend(next);
            }
            ring = ring.end..all.len();
        }
        all.into_iter().filter(move |&to| to > from).map(move |to| [from, to].map(NodeId::new))
    };
    at_most(
        (0..neighbours.len()).flat_map(near).filter(|pair| pair.iter().all(|&node| network[node].in_service)),
        MAX_PAIRS,
    )
}

fn at_most(pairs: impl Iterator<Item = Pair>, most: usize) -> Option<Vec<Pair>> {
    let mut pairs: Vec<Pair> = pairs.take(most + 1).collect();
    pairs.sort_unstable();
    (pairs.len() <= most).then_some(pairs)
}

/// The figures of a branch, or the medians of several branches' figures.
#[derive(Clone, Copy)]
struct Data {
    /// q / p.
    odds: f64,
    repair_hours: Option<f64>,
    rating: Option<Megawatts>,
    reactance: Option<f64>,
}

impl Data {
    fn median(all: &[Self]) -> Option<Self> {
        let rating = median(all.iter().map(|own| own.rating.map_or(f64::INFINITY, Megawatts::get)));
        Some(Self {
            odds: median(all.iter().map(|own| own.odds))?,
            repair_hours: median(all.iter().filter_map(|own| own.repair_hours)),
            rating: rating.and_then(|rating| Megawatts::new(rating).ok()),
            reactance: median(all.iter().filter_map(|own| own.reactance)),
        })
    }

    /// So many times as long.
    fn times(self, factor: f64) -> Self {
        Self { odds: self.odds * factor, reactance: self.reactance.map(|reactance| reactance * factor), ..self }
    }

    /// Odds and failure rates add up, as reactances do.
    fn in_series(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        let rate = self.repair_hours.zip(other.repair_hours).map(|(a, b)| self.odds / a + other.odds / b);
        Self {
            odds: self.odds + other.odds,
            repair_hours: rate.filter(|&rate| rate > 0.0).map(|rate| (self.odds + other.odds) / rate),
            rating: self.rating.into_iter().chain(other.rating).min(),
            reactance: self.reactance.zip(other.reactance).map(|(a, b)| a + b),
        }
    }
}

fn median(figures: impl Iterator<Item = f64>) -> Option<f64> {
    let mut figures: Vec<f64> = figures.collect();
    figures.sort_by(f64::total_cmp);
    figures.get(figures.len() / 2).copied()
}

/// The median line of one voltage.
#[derive(Clone, Copy)]
struct Line {
    whole: Option<Data>,
    per_km: Option<Data>,
}

impl Line {
    fn over(self, km: Option<f64>) -> Option<Data> {
        self.per_km.zip(km).map(|(each, km)| each.times(km)).or(self.whole)
    }
}

/// What the grid's own branches are like.
struct Survey {
    /// Each line's data, voltage and length.
    lines: Vec<(Data, Option<f64>, Option<f64>)>,
    transformer: Option<Data>,
    switching_hours: Option<f64>,
}

impl Survey {
    fn new(study: &Study) -> Self {
        let (network, mut lines, mut transformers) = (study.network(), Vec::new(), Vec::new());
        for id in study.component_ids() {
            let (Element::Branch(index), failure) = (study.component(id).origin, study.failure(id)) else { continue };
            let (branch, availability): (&Branch, _) = (&network.branches()[index], failure.availability());
            let reactance = network.impedance(branch, 0).ok().flatten().map(|own| own.reactance.abs());
            let odds = availability.q() / availability.p();
            let data = Data { odds, repair_hours: failure.repair_hours(), rating: branch.rating, reactance };
            let km =
                branch.extra.length_km.or(distance_km(network, [branch.from, branch.to])).filter(|&km| km >= MIN_KM);
            match branch.kind {
                _ if branch.operation.device.is_some() || !odds.is_finite() => {}
                _ if network.is_transformer(branch) => transformers.push(data),
                _ => lines.push((data, branch.extra.voltage_kv.or(network[branch.from].voltage_kv), km)),
            }
        }
        let times = network.branches().iter().filter_map(|branch| branch.operation.get(Quantity::SwitchingTime));
        Self { lines, transformer: Data::median(&transformers), switching_hours: median(times) }
    }

    fn line(&self, kv: Option<f64>) -> Line {
        let has_own = self.lines.iter().any(|&(_, own, _)| own == kv);
        let lines = || self.lines.iter().filter(|&&(_, own, _)| own == kv || !has_own);
        let per_km: Vec<Data> = lines().filter_map(|&(data, _, km)| Some(data.times(1.0 / km?))).collect();
        Line { whole: Data::median(&lines().map(|line| line.0).collect::<Vec<_>>()), per_km: Data::median(&per_km) }
    }
}
