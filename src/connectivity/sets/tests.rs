use std::collections::BTreeSet;

use approx::assert_relative_eq;

use super::*;
use crate::{
    base::Stop,
    model::{Availability, ComponentId, Network},
    testing::{Recipe, brute_force, climates, random_study, supplied},
};

fn studies(plants: bool) -> impl Iterator<Item = (u64, Study)> {
    (0..300).map(move |seed| {
        let max_branches = if plants { 7 } else { 10 };
        (seed, random_study(seed, Recipe { one_target: true, plants, max_branches, ..Recipe::varied(seed) }))
    })
}

fn dependent_studies(count: u64) -> impl Iterator<Item = (u64, Study)> {
    (0..count).map(|seed| (seed, random_study(seed, Recipe { one_target: true, ..Recipe::dependent(seed) })))
}

/// The mean over the weather of a product over these components.
fn chance(study: &Study, set: u64, factor: impl Fn(usize, Availability) -> f64) -> f64 {
    let members = || (0..study.components().len()).filter(|at| set >> at & 1 == 1);
    climates(study).iter().map(|(time, each)| time * members().map(|at| factor(at, each[at])).product::<f64>()).sum()
}

fn mask(components: &[ComponentId]) -> u64 {
    components.iter().map(|id| 1 << id.index()).sum()
}

fn in_service(study: &Study) -> u64 {
    mask(&study.component_ids().filter(|&id| study.availability(id).p() > 0.0).collect::<Vec<_>>())
}

/// The least subsets of the components in service of which `holds` is true.
fn minimal(study: &Study, holds: impl Fn(u64) -> bool) -> BTreeSet<u64> {
    let (all, count) = (in_service(study), study.components().len());
    let table: Vec<bool> = (0..1 << count).map(|set| set & !all == 0 && holds(set)).collect();
    let is_least = |set: usize| (0..count).all(|at| set >> at & 1 == 0 || !table[set ^ 1 << at]);
    (0..table.len()).filter(|&set| table[set] && is_least(set)).map(|set| set as u64).collect()
}

fn true_cuts(study: &Study) -> BTreeSet<u64> {
    let all = in_service(study);
    minimal(study, |down| !supplied(study, all & !down)[0])
}

type List = fn(&Study, &Options) -> Result<Sets>;
type Counter = fn(&Study, &Options) -> Result<Count>;

fn assert_finds(truth: &BTreeSet<u64>, study: &Study, list: List, count: Counter, seed: u64) {
    for max_order in [None, Some(1), Some(2), Some(4)] {
        let within: Vec<u64> = truth
            .iter()
            .copied()
            .filter(|set| max_order.is_none_or(|most| set.count_ones() as usize <= most))
            .collect();
        let mut orders: Vec<usize> = within.iter().map(|set| set.count_ones() as usize).collect();
        orders.sort_unstable();
        let options = Options { max_order, ..Options::default() };
        assert_eq!(count(study, &options).unwrap().sets, within.len().into(), "seed {seed}, {max_order:?}");

        for limit in [None, Some(1), Some(3), Some(within.len())] {
            let sets = list(study, &Options { limit, ..options.clone() }).unwrap();
            let found: BTreeSet<u64> = sets.iter().map(|set| mask(set.components())).collect();
            let expected = within.len().min(limit.unwrap_or(usize::MAX));
            let case = format!("seed {seed}, {max_order:?}, {limit:?}");
            assert!(found.len() == expected && found.is_subset(truth), "{case}");
            assert_eq!(sets.iter().map(Set::order).collect::<Vec<_>>(), orders[..expected], "{case}");
            assert_eq!(sets.is_complete(), expected == within.len(), "{case}");
            assert!(!sets.exhaustive || found == *truth, "{case}");
        }
    }
}

#[test]
fn paths_equal_brute_force() {
    for (seed, study) in studies(false) {
        assert_finds(&minimal(&study, |up| supplied(&study, up)[0]), &study, paths, count_paths, seed);
    }
}

#[test]
fn a_path_is_as_likely_as_that_its_components_and_their_groups_work() {
    let mut held = 0;
    for (seed, study) in dependent_studies(90) {
        for path in paths(&study, &Options::default()).unwrap().iter() {
            let holds = |group: &ComponentId| mask(study.members(*group)) & mask(path.components()) != 0;
            let groups: Vec<_> = study.groups().filter(holds).collect();
            let expected = chance(&study, mask(path.components()) | mask(&groups), |_, a| a.p());
            assert_relative_eq!(path.probability(), expected, max_relative = 1e-12);
            assert!(expected > 0.0, "seed {seed}");
            held += groups.len();
        }
    }
    assert!(held > 50);
}

#[test]
fn cuts_equal_brute_force_with_and_without_plants() {
    for (seed, study) in studies(false).chain(studies(true).take(120)).chain(dependent_studies(120)) {
        assert_finds(&true_cuts(&study), &study, cuts, count_cuts, seed);
    }
}

/// Too large for brute force: every set is checked alone, and each kind against the other, since
/// the cuts are the minimal sets that meet every path.
#[test]
fn on_larger_networks_sets_are_minimal_dual_and_as_many_as_counted() {
    for seed in 0..54 {
        let recipe = Recipe { one_target: true, max_nodes: 13, max_branches: 22, ..Recipe::varied(seed) };
        let (study, options) = (random_study(seed, recipe), Options::default());
        let masks = |sets: Sets| sets.iter().map(|set| mask(set.components())).collect::<Vec<u64>>();
        let (all_paths, all_cuts) = (masks(paths(&study, &options).unwrap()), masks(cuts(&study, &options).unwrap()));
        assert_eq!(count_paths(&study, &options).unwrap().sets, all_paths.len().into(), "seed {seed}");
        assert_eq!(count_cuts(&study, &options).unwrap().sets, all_cuts.len().into(), "seed {seed}");

        let bits = |set: u64| (0..64).map(|at| 1 << at).filter(move |bit| set & bit != 0);
        for &path in &all_paths {
            assert!(supplied(&study, path)[0] && bits(path).all(|bit| !supplied(&study, path ^ bit)[0]), "seed {seed}");
        }
        let mut dual = BTreeSet::from([0]);
        for (at, &path) in all_paths.iter().enumerate() {
            let is_minimal = |&cut: &u64| bits(cut).all(|bit| all_paths[..=at].iter().any(|path| path & cut == bit));
            let missed: Vec<u64> = dual.extract_if(.., |cut| cut & path == 0).collect();
            dual.extend(missed.iter().flat_map(|cut| bits(path).map(move |bit| cut | bit)).filter(is_minimal));
        }
        assert!(all_cuts.len() == dual.len() && BTreeSet::from_iter(all_cuts) == dual, "seed {seed}");
    }
}

#[test]
fn the_likeliest_cuts_are_the_likeliest() {
    for (seed, study) in studies(false).take(150).chain(studies(true).take(60)).chain(dependent_studies(90)) {
        let probability = |&cut: &u64| chance(&study, cut, |_, availability| availability.q());
        let truth = true_cuts(&study);
        let mut chances: Vec<f64> = truth.iter().map(probability).filter(|&chance| chance > 0.0).collect();
        chances.sort_by(|a, b| b.total_cmp(a));

        let found = likeliest_cuts(&study, study.load_points()[0].node, 3, &Control::new());
        assert_eq!(found.cuts.len(), chances.len().min(3), "seed {seed}");
        for (cut, &chance) in found.cuts.iter().zip(&chances) {
            assert!(truth.contains(&mask(&cut.components)), "seed {seed}");
            assert_relative_eq!(cut.probability, chance, epsilon = 0.0, max_relative = 1e-8);
        }
        match chances.get(3) {
            Some(&next) => assert!(
                next <= found.others_below * (1.0 + 1e-12) && found.others_below <= chances[2] * (1.0 + 2e-6),
                "seed {seed}"
            ),
            // One state of the weather may not yet have met what another has.
            None => assert!(found.others_below == 0.0 || study.has_weather(), "seed {seed}"),
        }
    }
}

#[test]
fn fussell_vesely_is_exact_over_all_cuts_and_bounded_over_some() {
    for (seed, study) in studies(false).take(72).chain(studies(true).take(24)).chain(dependent_studies(20)) {
        let (truth, exact) = (true_cuts(&study), brute_force(&study));
        let unreliability = exact.system;
        let chance = |down: u64| chance(&study, u64::MAX, |at, a| if down >> at & 1 == 1 { a.q() } else { a.p() });
        for limit in [None, Some(2)].into_iter().filter(|_| unreliability > 0.0) {
            let figures =
                quantified_cuts(&study, &Options { limit, ..Options::default() }, 0.0).unwrap().figures.unwrap();
            for &CutMember { component: id, importance, .. } in &figures.fussell_vesely {
                let is_out = |down: &u64| truth.iter().any(|cut| cut >> id.index() & 1 == 1 && cut & !down == 0);
                let expected =
                    (0..1 << study.components().len()).filter(is_out).map(chance).sum::<f64>() / unreliability;
                let rounding = 1e-9 * expected;
                assert!(
                    (importance.lower() - rounding..=importance.upper() + rounding).contains(&expected),
                    "seed {seed}"
                );
                // At worst the bounds are q · Birnbaum / U and q · U1 / U, which differ by q · U0 / U.
                let widest = study.availability(id).q() * exact.perfect[id.index()] / unreliability;
                assert!(importance.gap() <= widest + 1e-9 || study.has_weather(), "seed {seed}");
                assert!(limit.is_some() || importance.is_exact(), "seed {seed}");
            }
            if limit.is_none() {
                assert!(unreliability <= figures.esary_proschan * (1.0 + 1e-12), "seed {seed}");
                assert!(figures.esary_proschan <= figures.rare_event * (1.0 + 1e-12), "seed {seed}");
            }
        }
    }
}

/// Corner to corner. One-way branches lead away from the source.
fn lattice(side: usize, one_way: bool) -> Study {
    let mut network = Network::new();
    network.node("0").source();
    network.node(&(side * side - 1).to_string()).load();
    for from in 0..side * side {
        let right = Some(from + 1).filter(|to| to % side != 0);
        for to in right.into_iter().chain(Some(from + side).filter(|&to| to < side * side)) {
            let p = Availability::from_odds(9.0, 1.0);
            let branch = network.branch("", &from.to_string(), &to.to_string(), p).unwrap();
            if one_way {
                branch.one_way();
            }
        }
    }
    Study::new(network).unwrap()
}

#[test]
fn lattices_have_the_published_numbers_of_paths() {
    let count = |study: Study| count_paths(&study, &Options::default()).unwrap().sets.to_string();
    // OEIS A007764.
    let published = ["12", "184", "8512", "1262816", "575780564", "789360053252", "3266598486981642"];
    for (side, paths) in (3..).zip(published) {
        assert_eq!(count(lattice(side, false)), paths);
    }
    // Steps right and down in any order: 18 choose 9.
    assert_eq!(count(lattice(10, true)), "48620");
}

#[test]
fn a_lattice_has_as_many_sets_listed_as_counted() {
    let (study, all) = (lattice(4, false), Options { max_order: Some(24), ..Options::default() });
    assert_eq!(count_cuts(&study, &Options::default()).unwrap().sets, cuts(&study, &all).unwrap().len().into());
    assert_eq!(paths(&lattice(5, false), &Options::default()).unwrap().len(), 8512);
}

#[test]
fn a_vast_list_gives_its_shortest_sets_and_says_that_it_is_cut_short() {
    let study = lattice(12, false);
    let (paths, cuts) = (paths(&study, &Options::default()).unwrap(), cuts(&study, &Options::default()).unwrap());
    assert!(paths.len() == SHORT_LIST && paths.iter().all(|path| path.order() == 22) && !paths.is_complete());
    assert!(cuts.len() == SHORT_LIST && !cuts.is_complete());
    assert_eq!(cuts.iter().take(3).map(Set::order).collect::<Vec<_>>(), [2, 2, 3]);
}

#[test]
fn a_list_stops_at_the_memory_limit() {
    let options = Options { limit: Some(usize::MAX), max_order: None, control: Control::new().with_memory_limit_mb(1) };
    for list in [paths, cuts] {
        let sets = list(&lattice(8, false), &options).unwrap();
        assert_eq!(sets.stopped, Some(Stop::MemoryLimit));
        assert!(!sets.is_empty() && sets.bytes() < 1_000_000);
    }
}
