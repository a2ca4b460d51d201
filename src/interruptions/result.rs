//! The result: the system's indices, each load point's interruptions, and who is behind them.

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{
    Cause, Event, Index, Options, Order, Share, Yearly, caveats,
    scheme::{Scheme, kind_and_id},
    shares::{ByCause, Weight},
    sums::{LoadSums, MOMENTARY, PLANNED, Totals},
};
use crate::{
    base::{Diagnostic, Estimate, Result, SerializeEstimate, Stop, Warnings},
    model::{ComponentKind, Element, HOURS_PER_YEAR, Identity, Network, NodeId, Quantity, Study, retain_kind},
    stats::ranking::descending,
};

/// Where the interruptions that wait for a repair come from. All the others are rare-event sums,
/// so no total is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RepairPart {
    /// The same sums as the rest, to the same order.
    Sum,
    /// The exact solver, to all orders.
    Exact,
    /// The exact solver, with certified bounds. The figures hold their middle.
    Bounded,
}

/// A figure with the range that the bounds of its repair part leave.
fn ranged(value: f64, margin: f64) -> Estimate {
    Estimate::bounded((value - margin).max(0.0), value + margin)
}

/// The indices of IEEE 1366, for a year. They count every load point equally where none has customers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SystemIndices {
    /// Sustained interruptions for each customer.
    pub saifi: f64,
    /// Hours without supply for each customer.
    pub saidi: f64,
    /// The hours that an interruption lasts: SAIDI / SAIFI, or 0 if there is none.
    pub caidi: f64,
    /// The share of the time with supply: 1 − SAIDI / 8760.
    pub asai: f64,
    /// Momentary interruptions for each customer. One event counts once, however often a recloser tries.
    pub maifi: f64,
    /// The energy not supplied.
    pub ens_mwh: f64,
    /// Its cost, where any load point has a `cost_per_kwh`.
    pub cost: Option<f64>,
    /// How far the bounds of the repair part let each figure move either way.
    pub margin: Share,
    /// All the customers, where any are given.
    pub customers: Option<u64>,
    by_cause: ByCause,
}

impl SystemIndices {
    /// The part of each index that has this cause.
    pub fn by_cause(&self, cause: Cause) -> Share {
        self.by_cause.get(cause)
    }

    pub(crate) fn range(&self, index: Index) -> Estimate {
        self.range_of(None, index)
    }

    /// An index, in all or of one cause.
    pub(crate) fn range_of(&self, cause: Option<Cause>, index: Index) -> Estimate {
        let part = cause.map_or_else(|| self.by_cause.total(), |cause| self.by_cause(cause));
        ranged(
            part.of(index),
            if cause.is_none_or(|cause| cause == Cause::Repair) { self.margin.of(index) } else { 0.0 },
        )
    }

    pub(crate) fn caidi_range(&self) -> Estimate {
        if self.saifi > 0.0 { self.range(Index::Saidi).over(self.range(Index::Saifi)) } else { 0.0.into() }
    }

    pub(crate) fn asai_range(&self) -> Estimate {
        self.range(Index::Saidi).map(|hours| 1.0 - hours / HOURS_PER_YEAR)
    }
}

/// One load point's interruptions in a year.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadPointInterruptions {
    pub(crate) node: NodeId,
    /// The node's name.
    pub id: String,
    /// The node's label.
    pub label: Option<String>,
    /// Its customers.
    pub customers: Option<u64>,
    /// Its sustained interruptions, of every cause.
    pub interruptions_per_year: f64,
    /// Their hours.
    pub hours_per_year: f64,
    /// Its momentary interruptions.
    pub momentary_per_year: f64,
    /// The interruptions for the maintenance of what it cannot do without. They are in no index.
    pub planned: Yearly,
    /// The energy that it is not supplied.
    pub ens_mwh: f64,
    /// The cost of that, where it has a `cost_per_kwh`.
    pub cost: Option<f64>,
    /// How far the bounds of the repair part let its interruptions and hours move either way.
    pub margin: Yearly,
    by_cause: [Yearly; Cause::ALL.len()],
}

impl LoadPointInterruptions {
    fn new(network: &Network, node: NodeId, sums: &LoadSums, weight: Weight, margin: Yearly) -> Self {
        let by_cause = Cause::ALL.map(|cause| sums[cause as usize]);
        let mut total = Yearly::default();
        by_cause.iter().for_each(|&part| total += part);
        let (own, lost) = (&network[node], weight.sustained(total));
        Self {
            node,
            id: own.name.clone(),
            label: own.label.clone(),
            customers: own.extra.customers,
            interruptions_per_year: total.interruptions,
            hours_per_year: total.hours,
            momentary_per_year: sums[MOMENTARY].interruptions,
            planned: sums[PLANNED],
            ens_mwh: lost.ens_mwh,
            cost: own.operation.get(Quantity::CostPerKwh).map(|_| lost.cost),
            margin,
            by_cause,
        }
    }

    /// Its sustained interruptions that have this cause.
    pub fn by_cause(&self, cause: Cause) -> Yearly {
        self.by_cause[cause as usize]
    }

    /// The interruptions and the hours, in all or of one cause.
    pub(crate) fn ranges(&self, cause: Option<Cause>) -> [Estimate; 2] {
        let total = Yearly { interruptions: self.interruptions_per_year, hours: self.hours_per_year };
        let part = cause.map_or(total, |cause| self.by_cause(cause));
        let margin = if cause.is_none_or(|cause| cause == Cause::Repair) { self.margin } else { Yearly::default() };
        [ranged(part.interruptions, margin.interruptions), ranged(part.hours, margin.hours)]
    }
}

/// A component that can fail or is maintained, or a device that can stick, and its share of each index.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contributor {
    #[serde(skip)]
    pub(crate) element: Element,
    /// Whether it is a node whose name is also a branch's id.
    #[serde(skip)]
    pub(crate) is_shadowed: bool,
    /// Its id. That of a device at the end of a branch is the branch's, with `:from`, `:to` or `:third`.
    pub id: String,
    /// Branch or node.
    pub kind: ComponentKind,
    /// `line`, `transformer`, `tie` or a kind of device, where that is known.
    pub class: Option<&'static str>,
    /// Its label, or else where it is.
    pub label: String,
    /// Its ends and its row in the file.
    #[serde(flatten)]
    pub identity: Identity,
    /// Its share. Two components halve what they cause together.
    #[serde(flatten)]
    pub share: Share,
    #[serde(rename = "causes")]
    by_cause: ByCause,
}

impl Contributor {
    fn new(study: &Study, element: Element, by_cause: ByCause) -> Self {
        let network = study.network();
        let (kind, id) = kind_and_id(network, element);
        let class = match element {
            Element::Branch(index) if network.branches()[index].is_normally_open() => Some("tie"),
            Element::Branch(index) => network.branches()[index].kind_name(),
            _ => None,
        };
        let (is_shadowed, id) = (kind != ComponentKind::Branch && network.branch_index(id).is_some(), id.to_owned());
        Self {
            element,
            is_shadowed,
            id,
            kind,
            class,
            label: element.description(network),
            identity: study.identity(element).classless(),
            share: by_cause.total(),
            by_cause,
        }
    }

    /// The part of its share that has this cause.
    pub fn by_cause(&self, cause: Cause) -> Share {
        self.by_cause.get(cause)
    }
}

/// Every load point's interruptions, the system's indices, and the shares of them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interruptions {
    /// How far the sums go.
    pub order: Order,
    /// Which part, if any, is better than a sum.
    pub repair_part: RepairPart,
    /// Why the exact solver ended early, if it did.
    pub stopped: Option<Stop>,
    /// The longest interruption that was counted as momentary.
    pub momentary_minutes: f64,
    /// The index by which `components` and `devices` are sorted.
    pub ranked_by: Index,
    /// The one kind of component that is listed, if the list was narrowed.
    pub only_kind: Option<&'static str>,
    /// The system's indices.
    pub system: SystemIndices,
    /// With the most hours first.
    pub load_points: Vec<LoadPointInterruptions>,
    /// With the largest share first. Their shares sum to the system's indices.
    pub components: Vec<Contributor>,
    /// What follows from each device's sticking. It is part of the shares of the components that faulted.
    pub devices: Vec<Contributor>,
    /// For a study of one load point: up to 1,000 events, with the most hours first. They are the
    /// terms of the sums, so where the repair part is exact they add up to a little more or less.
    pub events: Vec<Event>,
    /// How many events there are in all, for a study of one load point.
    pub event_count: Option<usize>,
    /// What looks wrong, or had to be guessed.
    pub warnings: Vec<Diagnostic>,
    /// What the figures assume, in sentences.
    pub notes: Vec<String>,
    /// The network's title.
    pub(crate) name: String,
    /// Those of the network's reader too.
    pub(crate) all_warnings: Warnings,
}

impl Interruptions {
    pub(super) fn new(scheme: &Scheme<'_>, options: &Options, totals: Totals) -> Self {
        let network = scheme.network;
        let margin = |load: usize| totals.margins.as_ref().map_or_else(Yearly::default, |margins| margins[load]);
        let of_point = |(at, node): (usize, NodeId)| {
            LoadPointInterruptions::new(network, node, &totals.loads[at], totals.weights[at], margin(at))
        };
        let mut load_points: Vec<_> =
            scheme.study.load_points().iter().map(|point| point.node).enumerate().map(of_point).collect();
        let system = SystemIndices::new(&totals, &load_points);
        load_points.sort_by_cached_key(|point| descending(point.hours_per_year.into()));

        let device = |(&vertex, &share): (&usize, &Share)| {
            let switch = scheme.switches[vertex]?;
            let mut by_cause = ByCause::default();
            *by_cause.get_mut(Cause::Stuck) = share;
            let branch = Contributor::new(scheme.study, Element::Branch(switch.branch as usize), by_cause);
            let label = if switch.end.is_some() { scheme.switch_name(&switch) } else { branch.label.clone() };
            Some(Contributor { id: scheme.switch_id(&switch), class: Some(switch.device?.name()), label, ..branch })
        };
        let members = scheme.members.iter().zip(totals.members);
        let (events, event_count) = totals.events.unzip();
        let warnings = caveats::warnings(scheme);
        let mut result = Self {
            order: options.order.unwrap_or(Order::Second),
            repair_part: match &totals.margins {
                None => RepairPart::Sum,
                Some(margins) if margins.iter().all(|margin| *margin == Yearly::default()) => RepairPart::Exact,
                Some(_) => RepairPart::Bounded,
            },
            stopped: totals.stop,
            momentary_minutes: options.momentary_minutes,
            ranked_by: Index::default(),
            only_kind: None,
            system,
            load_points,
            components: members
                .map(|(member, shares)| Contributor::new(scheme.study, member.element, shares))
                .collect(),
            devices: totals.stuck.iter().filter_map(device).collect(),
            events: events.unwrap_or_default(),
            event_count,
            all_warnings: scheme.study.all_warnings().and(&warnings),
            warnings,
            notes: caveats::notes(scheme),
            name: network.name.clone(),
        };
        result.rank_by(Index::default());
        result
    }

    /// Sorts the components and the devices by their shares of another index.
    pub fn rank_by(&mut self, index: Index) {
        self.ranked_by = index;
        for list in [&mut self.components, &mut self.devices] {
            list.sort_by_cached_key(|each| descending(each.share.of(index).into()));
        }
    }

    /// Keeps only the components of one kind, such as `line`. It is an error if there are none.
    pub fn keep_kind(&mut self, kind: &str) -> Result<()> {
        self.only_kind =
            Some(retain_kind(&mut self.components, |c| [c.class.unwrap_or(c.identity.class()), c.kind.name()], kind)?);
        Ok(())
    }

    /// The load point of this name.
    pub fn load_point(&self, id: &str) -> Option<&LoadPointInterruptions> {
        self.load_points.iter().find(|point| point.id == id)
    }

    /// Whether the bounds of the repair part are too wide for the shares to mean much.
    pub(crate) fn is_rough(&self) -> bool {
        self.system.margin.saidi > 0.01 * self.system.saidi
    }

    /// The JSON document, with only the first rows of each list.
    pub(crate) fn document(&self, top: usize) -> impl Serialize {
        fn first<T>(rows: &[T], top: usize) -> &[T] {
            &rows[..top.min(rows.len())]
        }
        Document {
            order: if self.order == Order::First { 1 } else { 2 },
            repair_part: self.repair_part,
            stopped: self.stopped,
            momentary_minutes: self.momentary_minutes,
            weighting: if self.system.customers.is_some() { "customers" } else { "equal" },
            ranked_by: self.ranked_by,
            only_kind: self.only_kind,
            warnings: &self.all_warnings,
            notes: &self.notes,
            system: &self.system,
            causes: &self.system.by_cause,
            load_points: first(&self.load_points, top),
            components: first(&self.components, top),
            devices: first(&self.devices, top),
            event_count: self.event_count,
            events: self.event_count.map(|_| first(&self.events, top)),
        }
    }
}

impl SystemIndices {
    /// The load points are in the order of the totals.
    fn new(totals: &Totals, points: &[LoadPointInterruptions]) -> Self {
        let (mut by_cause, mut margin) = (ByCause::default(), Share::default());
        for (point, weight) in points.iter().zip(&totals.weights) {
            for cause in Cause::ALL {
                *by_cause.get_mut(cause) += weight.sustained(point.by_cause(cause));
            }
            margin += weight.sustained(point.margin);
        }
        // Load points do not keep the causes of their momentary interruptions, but components do.
        for member in &totals.members {
            member.parts().for_each(|(cause, part)| by_cause.get_mut(cause).maifi += part.maifi);
        }
        let Share { saifi, saidi, maifi, ens_mwh, cost } = by_cause.total();
        let customers = points.iter().filter_map(|point| point.customers).fold(0, u64::saturating_add);
        Self {
            saifi,
            saidi,
            caidi: if saifi > 0.0 { saidi / saifi } else { 0.0 },
            asai: 1.0 - saidi / HOURS_PER_YEAR,
            maifi,
            ens_mwh,
            cost: points.iter().any(|point| point.cost.is_some()).then_some(cost),
            margin,
            customers: (customers > 0).then_some(customers),
            by_cause,
        }
    }
}

#[derive(Serialize)]
struct Document<'a> {
    order: u8,
    repair_part: RepairPart,
    stopped: Option<Stop>,
    momentary_minutes: f64,
    weighting: &'static str,
    ranked_by: Index,
    #[serde(skip_serializing_if = "Option::is_none")]
    only_kind: Option<&'static str>,
    warnings: &'a Warnings,
    notes: &'a [String],
    system: &'a SystemIndices,
    causes: &'a ByCause,
    load_points: &'a [LoadPointInterruptions],
    components: &'a [Contributor],
    devices: &'a [Contributor],
    #[serde(skip_serializing_if = "Option::is_none")]
    event_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    events: Option<&'a [Event]>,
}

impl Serialize for Interruptions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document(usize::MAX).serialize(serializer)
    }
}

impl Serialize for SystemIndices {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.estimate("saifi", self.range(Index::Saifi))?;
        map.estimate("saidi", self.range(Index::Saidi))?;
        map.estimate("caidi", self.caidi_range())?;
        map.estimate("asai", self.asai_range())?;
        map.serialize_entry("maifi", &self.maifi)?;
        map.estimate("ens_mwh", self.range(Index::Ens))?;
        map.estimate("cost", self.cost.map(|_| self.range(Index::Cost)))?;
        map.serialize_entry("customers", &self.customers)?;
        map.end()
    }
}

impl Serialize for LoadPointInterruptions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("label", &self.label)?;
        map.serialize_entry("customers", &self.customers)?;
        for cause in [None].into_iter().chain(Cause::ALL.map(Some)) {
            let prefix = cause.map_or_else(String::new, |cause| format!("{}_", cause.name()));
            let [interruptions, hours] = self.ranges(cause);
            map.estimate(&format!("{prefix}interruptions_per_year"), interruptions)?;
            map.estimate(&format!("{prefix}hours_per_year"), hours)?;
        }
        map.serialize_entry("momentary_per_year", &self.momentary_per_year)?;
        map.serialize_entry("planned_interruptions_per_year", &self.planned.interruptions)?;
        map.serialize_entry("planned_hours_per_year", &self.planned.hours)?;
        map.serialize_entry("ens_mwh", &self.ens_mwh)?;
        map.serialize_entry("cost", &self.cost)?;
        map.end()
    }
}
