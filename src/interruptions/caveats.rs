//! What was assumed where the input is silent, and what the model leaves out of this network.

use super::scheme::{DEFAULT_SWITCHING_HOURS, Scheme};
use crate::{
    base::{
        Code, Diagnostic, Place,
        wording::{counted, listed},
    },
    model::{Branch, Device, Node, Quantity, Supply},
};

/// `2 ties (T1 and T2)`, and the place of the first.
fn some<'a>(noun: &str, items: impl Iterator<Item = (&'a str, &'a Option<Place>)>) -> Option<(String, Option<Place>)> {
    let items: Vec<_> = items.collect();
    let place = items.first()?.1.clone();
    Some((format!("{} ({})", counted(items.len(), noun), listed(items.iter().map(|item| item.0), 3)), place))
}

fn branches(scheme: &Scheme<'_>, noun: &str, test: impl Fn(&Branch) -> bool) -> Option<(String, Option<Place>)> {
    let available = scheme.network.branches().iter().filter(|branch| scheme.network.is_available(branch));
    some(noun, available.filter(|branch| test(branch)).map(|branch| (branch.id(), &branch.place)))
}

/// The load points that lack what others have.
fn lacking(scheme: &Scheme<'_>, has: impl Fn(&Node) -> bool) -> Option<(String, Option<Place>)> {
    let nodes = || scheme.study.target_nodes();
    some("load point", nodes().filter(|node| !has(node)).map(|node| (node.name(), &node.place)))
        .filter(|_| nodes().any(&has))
}

pub(super) fn warnings(scheme: &Scheme<'_>) -> Vec<Diagnostic> {
    let mut warnings = Vec::from_iter(scheme.study.weather_left_out("the interruptions"));
    if scheme.is_bare {
        let message = "no device is named, so a breaker is assumed at both ends of every branch";
        let help = "that suits a transmission grid, but makes a feeder look far too good; \
                    name its devices with from_device, to_device or kind";
        warnings.push(Diagnostic::new(Code::AssumedBreakers, message).with_help(help).at(scheme.network.place.clone()));
    }
    let mut warn = |found: Option<(String, Option<Place>)>, code, message: &str, help: &str| {
        let about = |(who, place): (String, _)| Diagnostic::new(code, message.replace("{}", &who)).at(place);
        warnings.extend(found.map(|found| about(found).with_help(help)));
    };
    let is_guard = |device: &Option<Device>| device.is_some_and(Device::protects);
    warn(
        branches(scheme, "branch", |b| b.operation.device.is_some() && b.operation.end_devices.iter().any(is_guard)),
        Code::Ignored,
        "the devices at the ends of {} are taken for disconnectors, since the branch is itself a device",
        "make each further device a branch of its own",
    );
    let is_source = |branch: &Branch| branch.ends().any(|end| scheme.study.plain_graph()[end].supply != Supply::None);
    warn(
        branches(scheme, "one-way branch", |b| {
            b.one_way && !scheme.is_bare && !b.operation.is_switch() && !b.operation.names_a_device() && !is_source(b)
        }),
        Code::Ignored,
        "the direction of {} is ignored, since no device parts its ends",
        "give it a from_device or a to_device",
    );
    warn(
        branches(scheme, "tie", |branch| branch.is_normally_open() && branch.failure.is_none()),
        Code::NoBranchData,
        "with no failure data, {} can never fail",
        "give a failure_rate and a repair_time, or failure_rate=0",
    );
    let others = scheme.network.nodes().iter().filter(|node| node.in_service && !node.is_load_point());
    let others = others.filter(|node| node.operation.get(Quantity::AverageDemand) > Some(0.0));
    let has_marked = scheme.network.nodes().iter().any(Node::is_load_point);
    warn(
        some("node", others.map(|node| (node.name(), &node.place))).filter(|_| has_marked),
        Code::Ignored,
        "an average demand alone makes no load point of {}",
        "give a demand or customers as well",
    );
    warn(
        lacking(scheme, |node| node.extra.customers.is_some()),
        Code::MissingValue,
        "SAIFI, SAIDI and MAIFI leave out {} with no customers",
        "give every load point its customers",
    );
    warn(
        lacking(scheme, |node| node.operation.get(Quantity::CostPerKwh).is_some()),
        Code::MissingValue,
        "the cost leaves out {} with no cost_per_kwh",
        "give every load point its cost",
    );
    warn(
        lacking(scheme, |node| node.demand.is_some() || node.operation.get(Quantity::AverageDemand).is_some()),
        Code::MissingValue,
        "the energy not supplied leaves out {} with no demand",
        "give every load point its demand",
    );
    warnings
}

pub(super) fn notes(scheme: &Scheme<'_>) -> Vec<String> {
    let (study, network) = (scheme.study, scheme.network);
    let switches = scheme.switches.iter().flatten();
    let untimed =
        switches.map(|switch| scheme.branch(switch)).any(|b| b.operation.get(Quantity::SwitchingTime).is_none());
    let at_peak = |node: &Node| node.demand.is_some() && node.operation.get(Quantity::AverageDemand).is_none();
    let shut = network.branches().iter().filter(|branch| !branch.in_service);
    let shut = some("branch", shut.map(|branch| (branch.id(), &branch.place)));
    let notes = [
        untimed.then(|| format!("A device with no switching_time takes {DEFAULT_SWITCHING_HOURS} hour.")),
        (study.target_nodes().any(at_peak))
            .then(|| "A load point with no average_demand loses energy at its peak demand.".to_owned()),
        (study.source_nodes().any(|node| !node.units.is_empty()))
            .then(|| "A plant is a source with no limit, and its units never fail.".to_owned()),
        branches(scheme, "branch", |branch| branch.rating.is_some() && !branch.is_normally_open())
            .map(|_| "Only the ratings of ties are applied.".to_owned()),
        shut.map(|(who, _)| format!("Out of service, and never closed as a tie would be: {who}.")),
    ];
    notes.into_iter().flatten().collect()
}
