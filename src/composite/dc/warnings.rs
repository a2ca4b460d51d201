//! What puts a study under DC flow in doubt.

use super::{Dc, programme::Doubt};
use crate::{
    base::{
        Code, Diagnostic,
        wording::{counted, grouped, listed},
    },
    composite::{
        dispatch::Dispatch,
        grid::megawatts,
        outcome::{Model, Problem},
    },
    model::{Branch, Parameter, Study},
};

/// The shares of the demand and of the branches from which negative loads and missing ratings are worth a word.
const MANY_NEGATIVE: f64 = 0.02;
const MANY_UNRATED: f64 = 0.25;
/// A transformer's off-nominal ratio is near 1. Another number is likely a tap position, or a ratio of voltages.
const USUAL_TAPS: std::ops::RangeInclusive<f64> = 0.5..=1.9;
const MAX_NAMES: usize = 5;

pub(in crate::composite) fn all(study: &Study, problems: &[&Problem]) -> Vec<Diagnostic> {
    let network = study.network();
    let has_reactance = |branch: &&Branch| {
        network.is_live(branch) && !branch.extra.electrical.is_controllable && branch.operation.device.is_none()
    };
    let branches: Vec<&Branch> = network.branches().iter().filter(has_reactance).collect();
    let some = |holds: &dyn Fn(&Branch) -> bool, fault: &str, help: &str| {
        let found: Vec<_> = branches.iter().filter(|branch| holds(branch)).collect();
        let (count, names) = (counted(found.len(), "branch"), listed(found.iter().map(|own| own.id()), MAX_NAMES));
        let warning = Diagnostic::new(Code::Doubtful, format!("{}: {names}", fault.replace("{n}", &count)));
        Some(warning.with_help(help).at(found.first()?.place.clone()))
    };
    let odd_taps = some(
        &|branch| branch.parameter(Parameter::Tap).is_some_and(|tap| !USUAL_TAPS.contains(&tap)),
        "a tap far from 1 multiplies the reactance of {n}",
        "give the off-nominal ratio, such as 1.025, and not a tap position or a ratio of voltages",
    );
    let one_way = some(
        &|branch| branch.one_way && problems[0].programme().has_loop_flows(),
        "load is shed wherever the angles would reverse the flow in {n} that may conduct only one way",
        "a line conducts both ways; for a link that sets its own flow, add controllable=true",
    );
    let doubts = [normal_shortfall(study, problems[0]), negative_loads(study), unrated(&branches), odd_taps, one_way];
    doubts.into_iter().chain(unfinished(problems)).flatten().collect()
}

fn normal_shortfall(study: &Study, problem: &Problem) -> Option<Diagnostic> {
    let shed =
        (problem.model == Model::Dc).then(|| Dc::new(problem, Dispatch::normal(&problem.grid)).shed_without(&[]))??;
    let normal = Some(shed.described(study, problem, None)).filter(|own| own.shed_mw > own.transport_shed_mw)?;
    let names = listed(normal.binding.iter().map(|own| format!("{} ({} MW)", own.id, own.rating_mw)), MAX_NAMES);
    let why = match normal.binding.len() {
        0 => String::new(),
        1 => format!(": loop flows fill branch {names}"),
        _ => format!(": loop flows fill branches {names}"),
    };
    let message = format!("under DC flow, {} MW is shed at the peak before anything fails{why}", normal.shed_mw);
    let help = "check the ratings, reactances and phase shifts";
    Some(Diagnostic::new(Code::NormalShortfall, message).with_help(help).at(study.network().place.clone()))
}

fn negative_loads(study: &Study) -> Option<Diagnostic> {
    let network = study.network();
    let demands = network.nodes().iter().filter(|node| node.in_service).filter_map(|node| node.demand);
    let share = network.negative_load.get() / megawatts(demands.map(|demand| demand.watts()).sum());
    let message = format!(
        "negative loads of {} MW, {:.0}% of the demand, are left out, which moves the flows",
        grouped(network.negative_load.get().round()),
        100.0 * share
    );
    let warning = Diagnostic::new(Code::Ignored, message).with_help("if they are generation, make them units");
    (share >= MANY_NEGATIVE).then(|| warning.at(network.place.clone()))
}

fn unrated(branches: &[&Branch]) -> Option<Diagnostic> {
    let count = branches.iter().filter(|branch| branch.rating.is_none()).count();
    let message = format!(
        "no rating is given for {} of {}, so no flow can overload them",
        grouped(count),
        counted(branches.len(), "branch")
    );
    let warning =
        Diagnostic::new(Code::Doubtful, message).with_help("give their ratings; until then the risk may be too low");
    (count > 0 && count as f64 >= MANY_UNRATED * branches.len() as f64).then_some(warning)
}

fn unfinished(problems: &[&Problem]) -> [Option<Diagnostic>; 3] {
    let warning = |doubt: Doubt, fault: &str, help: &str| {
        let count: u64 = problems.iter().map(|problem| problem.programme().doubts(doubt)).sum();
        let message = fault.replace("{n}", &counted(count as usize, "solve"));
        (count > 0).then(|| Diagnostic::new(Code::UnsolvedStates, message).with_help(help))
    };
    [
        warning(
            Doubt::Unshifted,
            "in {n}, the phase shifts overloaded a branch whatever was shed, so they were set to 0",
            "an operator would move the taps; check the shifts and the ratings around them",
        ),
        warning(
            Doubt::Unshared,
            "in {n}, rounding kept the least shed from being shared in the fairest way",
            "the whole system's figures do not depend on that; those of load points may be slightly off",
        ),
        warning(
            Doubt::Unsolved,
            "DC flow could not be found in {n}; such a state is taken to lose all the load, or is left within the bounds",
            "check for reactances that are extreme, or that cancel around a loop",
        ),
    ]
}
