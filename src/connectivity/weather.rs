//! Any method under weather: one ordinary solve for each state, and their weighted mean.

use std::borrow::Cow;

use super::Solution;
use crate::{
    base::{Estimate, Result, Settings},
    model::{ComponentId, Study},
    stats::Conditional,
};

/// However rare a state is, its bounds are no wider than this.
const MAX_GAP: f64 = 1e-5;

/// The tolerance for one of `count` states that takes this share of the time. A rare state may have
/// wider bounds, which is as well, since its many failures make it the hardest.
pub(super) fn tolerance(whole: f64, share: f64, count: usize) -> f64 {
    if count == 1 { whole } else { (0.999 * whole / (share * count as f64)).min(whole.max(MAX_GAP)) }
}

/// What `method` gives, where it takes the components to be independent.
pub(crate) fn solve(
    study: &Study,
    settings: &Settings,
    method: impl Fn(&Study, &Settings) -> Result<Solution>,
) -> Result<Solution> {
    if !study.has_weather() {
        return method(study, settings);
    }
    let states = study.in_each_weather();
    let solve = |(done, &(share, state)): (usize, &(f64, &Study))| {
        let tolerance = tolerance(settings.tolerance, share, states.len());
        method(state, &Settings { tolerance, ..settings.for_first_of(states.len() - done) })
    };
    Ok(mixed(study, states.iter().enumerate().map(solve).collect::<Result<_>>()?))
}

/// Each study in one state of its weather.
pub(super) fn in_state(studies: &[Study], state: usize) -> Cow<'_, [Study]> {
    if !studies.iter().any(Study::has_weather) {
        return Cow::Borrowed(studies);
    }
    studies.iter().map(|study| study.in_each_weather()[state].1.clone()).collect()
}

/// `solutions` is by state of the study's weather.
pub(super) fn mixed(study: &Study, mut solutions: Vec<Solution>) -> Solution {
    if !study.has_weather() {
        return solutions.remove(0);
    }
    let states = study.in_each_weather();
    let mean = |figure: &dyn Fn(&Study, &Solution) -> Estimate| {
        let terms = states.iter().zip(&solutions).map(|(&(share, state), own)| figure(state, own).scaled(share));
        terms.fold(Estimate::exact(0.0), Estimate::plus)
    };
    let probability = |figure: &dyn Fn(&Solution) -> Estimate| mean(&|_, own| figure(own)).within(0.0, 1.0);
    let conditional = |id: ComponentId| {
        let given = |own: &Solution| own.components[id.index()];
        Conditional {
            failed: probability(&|own| given(own).failed),
            perfect: probability(&|own| given(own).perfect),
            birnbaum: probability(&|own| given(own).birnbaum),
            improvement: Some(mean(&|state, own| own.saved(state, id))),
            is_mixed: true,
        }
    };
    let points = || 0..study.load_points().len();
    let frequency = |at: usize| mean(&|_, own| own.failures_per_year.as_ref().map_or(0.0.into(), |all| all[at]));
    let has_frequencies = solutions.iter().all(|own| own.failures_per_year.is_some());
    Solution {
        system: probability(&|own| own.system),
        unreliability: points().map(|at| probability(&|own| own.unreliability[at])).collect(),
        failures_per_year: has_frequencies.then(|| points().map(frequency).collect()),
        components: study.component_ids().map(conditional).collect(),
        rounding: solutions.iter().map(|own| own.rounding).fold(0.0, f64::max),
        samples: solutions.iter().map(|own| own.samples).sum(),
        stop: solutions.iter().find_map(|own| own.stop),
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        base::{Estimate, Method, Settings},
        connectivity::analysis::{Analysis, Variants, analyze},
        model::{Availability, Study},
        testing::{Recipe, brute_force, random_study},
    };

    /// Each figure of an analysis, with its true value.
    fn figures(study: &Study, found: &Analysis) -> Vec<(Estimate, f64)> {
        let truth = brute_force(study);
        let mut figures = vec![(found.system.unreliability, truth.system)];
        for (at, point) in study.load_points().iter().enumerate() {
            let indices = found.load_point(&study.network()[point.node].name).unwrap().indices;
            figures.push((indices.unreliability, truth.unreliability[at]));
            figures.extend(indices.failures_per_year.map(|frequency| (frequency, truth.failures_per_year[at])));
        }
        for each in &found.components {
            let at = each.component.index();
            figures.extend([(each.birnbaum, truth.birnbaum[at]), (each.improvement_potential, truth.saved[at])]);
            if truth.system > 0.0 {
                figures.push((each.criticality, truth.saved[at] / truth.system));
                figures.push((each.raw, truth.failed[at] / truth.system));
            }
        }
        figures
    }

    fn holds(&(figure, truth): &(Estimate, f64)) -> bool {
        let rounding = 1e-9 * truth + 1e-11;
        figure.lower() - rounding <= truth && truth <= figure.upper() + rounding
    }

    #[test]
    fn with_groups_and_weather_every_method_agrees_with_brute_force() {
        let (mut sampled, mut covered) = (0, 0);
        for seed in 0..105 {
            let study = random_study(seed, Recipe { max_branches: 6, ..Recipe::dependent(seed) });
            for method in [Method::Auto, Method::Dotson] {
                let found = analyze(&study, &Settings { method, ..Settings::default() }).unwrap();
                assert!(found.exact && found.system.failures_per_year.is_some(), "seed {seed}, {method:?}");
                assert_eq!(figures(&study, &found).iter().find(|pair| !holds(pair)), None, "seed {seed}, {method:?}");
            }
            let settings = Settings { method: Method::MonteCarlo, samples: Some(2000), seed, ..Settings::default() };
            let figures = figures(&study, &analyze(&study, &settings).unwrap());
            (sampled, covered) = (sampled + figures.len(), covered + figures.into_iter().filter(holds).count());
        }
        assert!(100 * covered >= 94 * sampled, "{covered} of {sampled}");
    }

    #[test]
    fn variants_of_one_graph_keep_its_groups_and_weather() {
        for seed in 0..45 {
            let (study, settings) =
                (random_study(seed, Recipe { max_branches: 5, ..Recipe::dependent(seed) }), Settings::default());
            let ids: Vec<_> = study.component_ids().collect();
            let variant = |at: usize| study.with_availabilities([(ids[ids.len() - 1 - at], Availability::FAILED)]);
            let studies: Vec<Study> = (0..3).map(variant).collect();
            let variants = Variants::new(&study, 3, variant, &settings);
            assert!(variants.tape_length().is_some());
            for (study, found) in studies.iter().zip(variants.analyze(&studies, &settings).unwrap()) {
                assert!(figures(study, &found).iter().all(holds), "seed {seed}");
            }
        }
    }
}
