//! Schedules against a trial of every plan, with costs from brute force.

use std::collections::BTreeMap;

use approx::assert_relative_eq;
use jiff::{
    ToSpan,
    civil::{Date, date},
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{
    model::{Figure, Guide, Question},
    problem::{JobId, Span},
    proof::prove,
    table::Table,
    *,
};
use crate::{
    base::Control,
    composite::tests::brute::truth,
    generation::{AdequacyOptions, QuickRisks, adequacy},
    model::{Availability, ComponentId, LoadSeries, Megawatts, Unit},
    planning::model::without,
    testing::{Recipe, brute_force, random_network, random_study, supplied},
};

const FIRST: Date = date(2027, 1, 1);
const DAYS: usize = 7;

/// A request, with time in half days from the first.
#[derive(Clone, Debug)]
struct Ask {
    /// A position among the components or the units.
    part: usize,
    length: usize,
    starts: Vec<usize>,
    crew: Option<usize>,
    after: Option<usize>,
}

struct Trial {
    asks: Vec<Ask>,
    requests: Requests,
    options: ScheduleOptions,
    /// The half days from the first window's start to the last one's end.
    horizon: Span,
}

/// The load that some parts lose for certain in a half day, and their risk.
type Costs<'a> = dyn FnMut(usize, &[usize]) -> (f64, f64) + 'a;

impl Trial {
    fn new(seed: u64, ids: &[String], most: usize, has_halves: bool) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (mut asks, mut requests, mut horizon) = (Vec::<Ask>::new(), Vec::new(), DAYS..DAYS);
        for _ in 0..rng.random_range(2..=most) {
            let length = 2 * rng.random_range(1..=3) - usize::from(has_halves && rng.random_bool(0.2));
            let (from, until) = (rng.random_range(0..=2), rng.random_range(5..=DAYS));
            let mut starts: Vec<usize> = (2 * from..=2 * until - length).step_by(2).collect();
            let (part, day) = (rng.random_range(0..ids.len()), |day: usize| FIRST + (day as i64).days());
            let mut request = Request::new(&ids[part], length as f64 / 2.0, day(from), day(until - 1)).unwrap();
            if rng.random_bool(0.1) {
                starts = vec![starts[rng.random_range(0..starts.len())]];
                request = request.start(day(starts[0] / 2));
            }
            let crew = rng.random_bool(0.4).then(|| rng.random_range(0..2));
            let after = asks.last().map(|last| last.part).filter(|&other| other != part && rng.random_bool(0.2));
            request = crew.iter().fold(request, |request, crew| request.crew(&format!("crew {crew}")));
            requests.push(after.iter().fold(request, |request, &other| request.after(&ids[other])));
            asks.push(Ask { part, length, starts, crew, after });
            horizon = horizon.start.min(2 * from)..horizon.end.max(2 * until);
        }
        let max_concurrent = rng.random_bool(0.3).then(|| rng.random_range(1..=2));
        Self {
            asks,
            requests: Requests::new(requests),
            options: ScheduleOptions { max_concurrent, ..<_>::default() },
            horizon,
        }
    }

    fn out(&self, starts: &[usize], time: usize) -> Vec<usize> {
        (0..starts.len()).filter(|&at| (starts[at]..starts[at] + self.asks[at].length).contains(&time)).collect()
    }

    fn is_feasible(&self, starts: &[usize]) -> bool {
        let pairs = || (0..starts.len()).flat_map(|a| (0..starts.len()).map(move |b| (a, b))).filter(|(a, b)| a != b);
        let is_over = |a: usize, b: usize| starts[a] + self.asks[a].length <= starts[b];
        let share_crew = |a: usize, b: usize| self.asks[a].crew.is_some() && self.asks[a].crew == self.asks[b].crew;
        pairs().all(|(a, b)| self.asks[b].after != Some(self.asks[a].part) || is_over(a, b))
            && pairs().all(|(a, b)| !share_crew(a, b) || is_over(a, b) || is_over(b, a))
            && self
                .horizon
                .clone()
                .all(|time| self.out(starts, time).len() <= self.options.max_concurrent.unwrap_or(99))
    }

    fn cost(&self, starts: &[usize], costs: &mut Costs<'_>) -> (f64, f64) {
        self.horizon.clone().fold((0.0, 0.0), |sum, time| {
            let mut parts: Vec<usize> = self.out(starts, time).into_iter().map(|at| self.asks[at].part).collect();
            parts.sort_unstable();
            parts.dedup();
            let (lost, risk) = costs(time, &parts);
            (sum.0 + lost, sum.1 + risk)
        })
    }

    fn plans(&self) -> Vec<Vec<usize>> {
        let longer = |plans: Vec<Vec<usize>>, ask: &Ask| {
            plans.iter().flat_map(|plan| ask.starts.iter().map(move |&start| [&plan[..], &[start]].concat())).collect()
        };
        self.asks.iter().fold(vec![Vec::new()], longer).into_iter().filter(|plan| self.is_feasible(plan)).collect()
    }

    fn least(&self, costs: &mut Costs<'_>) -> Option<(f64, f64)> {
        self.plans().iter().map(|plan| self.cost(plan, costs)).min_by(|a, b| a.partial_cmp(b).unwrap())
    }

    fn starts(&self, problem: &Problem<'_>, plan: &[usize]) -> Vec<usize> {
        let since = |job| problem.moments[problem.span(plan, job).start].duration_since(FIRST.into());
        (0..plan.len()).map(|job| since(job).as_hours() as usize / 12).collect()
    }

    /// The result must be the best plan, or an error if there is none. It says whether there was one.
    fn check(&self, found: Result<BestPlan>, costs: &mut Costs<'_>, outside: f64) -> Option<BestPlan> {
        let Some((lost, risk)) = self.least(costs) else {
            assert_eq!(found.unwrap_err().diagnostic().unwrap().code(), Code::NoPlan, "{:?}", self.asks);
            return None;
        };
        let found = found.unwrap();
        let mut plan: Vec<_> = found.schedule().iter().map(|(id, start, end)| (id.to_owned(), start, end)).collect();
        let is_it = |starts: &Vec<usize>| {
            let moment = |halves: usize| FIRST.at(0, 0, 0, 0) + (12 * halves as i64).hours();
            let each = starts.iter().zip(&self.asks).zip(self.requests.ids());
            let mut own: Vec<_> =
                each.map(|((&start, ask), id)| (id.to_owned(), moment(start), moment(start + ask.length))).collect();
            own.sort();
            plan.sort();
            own == plan
        };
        let own = self.cost(&self.plans().into_iter().find(is_it).expect("it must meet the constraints"), costs);
        let earliest: Vec<usize> = self.asks.iter().map(|ask| ask.starts[0]).collect();
        let close = |a: f64, b: f64| assert_relative_eq!(a, b, max_relative = 1e-9, epsilon = 1e-15);
        close(own.0, lost);
        close(own.1, risk);
        close(found.value.value(), risk + outside);
        close(found.lower_bound, risk + outside);
        close(found.at_earliest.value(), self.cost(&earliest, costs).1 + outside);
        assert!(found.optimal);
        assert_eq!((found.losses.is_empty(), found.earliest_is_feasible), (lost == 0.0, self.is_feasible(&earliest)));
        Some(found)
    }
}

fn small_study(seed: u64) -> Study {
    let recipe = Recipe { max_nodes: 4, max_branches: 6, plants: seed % 4 == 3, ..Recipe::varied(seed) };
    random_study(seed, Recipe { groups: usize::from(seed % 5 == 1), weather: usize::from(seed % 5 == 2), ..recipe })
}

fn references(study: &Study) -> Vec<String> {
    study.components().iter().map(|component| component.reference()).collect()
}

fn ids(parts: &[usize]) -> Vec<ComponentId> {
    parts.iter().map(|&part| ComponentId::new(part)).collect()
}

fn by_connectivity<'a>(study: &'a Study, trial: &Trial) -> impl FnMut(usize, &[usize]) -> (f64, f64) + use<'a> {
    let (mut known, halves) = (BTreeMap::new(), trial.horizon.len() as f64);
    let dark = |study: &Study| {
        let up = study.component_ids().filter(|&id| study.availability(id).p() > 0.0).map(|id| 1 << id.index()).sum();
        let points = study.load_points().iter().zip(supplied(study, up)).filter(|(_, is_supplied)| !is_supplied);
        points
            .map(|(point, _)| if study.weighting() == crate::Weighting::Equal { 1.0 } else { point.demand.get() })
            .sum::<f64>()
    };
    move |_, parts| {
        *known.entry(parts.to_vec()).or_insert_with(|| {
            let own = without(study, &ids(parts));
            let risk: f64 = own.in_each_weather().iter().map(|(share, study)| share * brute_force(study).system).sum();
            (dark(&own) - dark(study), risk / halves)
        })
    }
}

#[test]
fn a_small_schedule_is_the_best_of_all_plans_or_there_is_none() {
    let (mut solved, mut reasons) = (0, Vec::new());
    for seed in 0..90 {
        let study = small_study(seed);
        let trial = Trial::new(seed, &references(&study), 4, true);
        let found = schedule(&study, &trial.requests, &Judge::Connectivity, &trial.options, &Settings::default());
        let Some(found) = trial.check(found, &mut by_connectivity(&study, &trial), 0.0) else { continue };
        solved += 1;
        reasons.extend(found.plan.iter().map(|placed| placed.reason));
    }
    assert!((45..85).contains(&solved), "{solved}");
    for reason in [Reason::Fixed, Reason::Order, Reason::Crew, Reason::Concurrency, Reason::CutsOff, Reason::Shared] {
        assert!(reasons.contains(&reason), "{reason:?}");
    }
    assert!(!reasons.contains(&Reason::Load));
}

/// A model for which no table is small enough, so that its guide and its own bound are used.
struct Large<'a>(&'a dyn Model);

impl Model for Large<'_> {
    fn judge(&self, questions: &[Question], settings: &Settings) -> Result<Vec<Vec<Figure>>> {
        self.0.judge(questions, settings)
    }

    fn affords(&self, _: usize, _: usize) -> bool {
        false
    }

    fn guide(&self, settings: &Settings) -> Result<Box<dyn Guide + '_>> {
        self.0.guide(settings)
    }

    fn loss(&self, span: &Span, out: &[JobId]) -> Result<Loss> {
        self.0.loss(span, out)
    }

    fn lower_bound(&self, best: f64, settings: &Settings) -> Result<f64> {
        self.0.lower_bound(best, settings)
    }
}

/// The proof must reach the best plan from any, and the search by a guide must lose no more load than it does.
/// It says whether that search found the best.
fn check_parts(trial: &Trial, problem: &Problem<'_>, model: &dyn Model, costs: &mut Costs<'_>) -> bool {
    let (settings, least) = (&Settings::default(), trial.least(costs).unwrap());
    let first = first_plan(problem, settings).unwrap();
    let table = Table::list(problem, model, &Vec::from_iter(0..first.len()), settings).unwrap();
    let proof = prove(problem, &table.judged(model, settings).unwrap().unwrap(), first.clone(), &settings.control);
    let proven = trial.cost(&trial.starts(problem, &proof.plan), costs);
    assert!(proof.is_complete && trial.is_feasible(&trial.starts(problem, &proof.plan)));
    assert_relative_eq!(proven.0, least.0, max_relative = 1e-9, epsilon = 1e-9);
    assert_relative_eq!(proven.1, least.1, max_relative = 1e-9, epsilon = 1e-15);

    let large = Large(model);
    let found = optimise(problem, &large, first, settings).unwrap();
    let starts = trial.starts(problem, &found.plan);
    let (own, is_best) = (trial.cost(&starts, costs), found.figure.risk.value() <= least.1 * (1.0 + 1e-9) + 1e-15);
    assert!(trial.is_feasible(&starts) && (is_best || !found.is_optimal));
    assert!(found.lower_bound <= least.1 * (1.0 + 1e-9) + 1e-15, "{} passes {least:?}", found.lower_bound);
    assert_relative_eq!(own.0, least.0, max_relative = 1e-9, epsilon = 1e-9);
    assert_relative_eq!(own.1, found.figure.risk.value(), max_relative = 1e-9, epsilon = 1e-15);
    is_best
}

#[test]
fn the_proof_and_the_guided_search_each_hold_alone() {
    let mut outcomes = Vec::new();
    for seed in 100..150 {
        let (study, settings) = (small_study(seed), Settings::default());
        let trial = Trial::new(seed, &references(&study), 5, true);
        let Ok(problem) = Problem::new(&trial.requests, &trial.options) else { continue };
        let plan =
            feasibility::exact(&problem, &Vec::from_iter(0..trial.asks.len()), u64::MAX, &Control::new()).unwrap();
        assert_eq!(plan.is_none(), trial.plans().is_empty(), "seed {seed}");
        let Some(plan) = plan else { continue };
        assert!(trial.is_feasible(&trial.starts(&problem, &plan)), "seed {seed}");
        let components = trial.asks.iter().map(|ask| ComponentId::new(ask.part)).collect();
        let model = Connectivity::new(&problem, &study, components, &plan, &settings).unwrap();
        outcomes.push(check_parts(&trial, &problem, &model, &mut by_connectivity(&study, &trial)));
    }
    let missed = outcomes.iter().filter(|&&is_best| !is_best).count();
    assert!(outcomes.len() > 20 && missed <= 2, "{missed} of {}", outcomes.len());
}

fn mw(megawatts: i64) -> Megawatts {
    Megawatts::new(megawatts as f64).unwrap()
}

/// Some units are alike, some are derated, and some are out more often than not.
fn small_fleet(rng: &mut ChaCha8Rng) -> Fleet {
    let unit = |at: usize| {
        let (size, q) = [(10, 0.1), (10, 0.1), (25, 0.05), (40, 0.08), (15, 0.7)][rng.random_range(0..5)];
        let unit = Unit::new(mw(size), Availability::from_unavailability(q).unwrap()).named(format!("G{at}"));
        if size == 40 { unit.with_derated_state(mw(25), 0.1).unwrap() } else { unit }
    };
    Fleet::new("fleet", (0..5).map(unit))
}

/// Every capacity that the units which are not away can have, with its probability.
fn capacities(fleet: &Fleet, away: &[usize]) -> Vec<(f64, f64)> {
    let present = fleet.units.iter().enumerate().filter(|(at, _)| !away.contains(at));
    present.fold(vec![(0.0, 1.0)], |all, (_, unit)| {
        unit.states().iter().flat_map(|&(own, p)| all.iter().map(move |&(sum, q)| (sum + own.get(), p * q))).collect()
    })
}

#[test]
fn a_fleet_gets_its_least_lole_which_is_that_of_an_adequacy_study() {
    let mut solved = 0;
    for seed in 0..50 {
        let (rng, is_daily) = (&mut ChaCha8Rng::seed_from_u64(seed), seed % 2 == 0);
        let fleet = small_fleet(rng);
        let most = fleet.installed().get() as i64;
        let loads: Vec<i64> = (0..DAYS + 2).map(|_| 5 * rng.random_range(most / 20..=most / 7)).collect();
        let rows = loads.iter().flat_map(|&load| vec![mw(load); if is_daily { 1 } else { 24 }]);
        let load = Load::Series(LoadSeries::new(if is_daily { Period::Day } else { Period::Hour }, rows).unwrap());
        let trial = Trial::new(seed, &Vec::from_iter((0..5).map(|at| format!("G{at}"))), 4, !is_daily);
        let costs = &mut |time: usize, away: &[usize]| {
            let (load, states) = (loads[time / 2] as f64, capacities(&fleet, away));
            let lolp: f64 = states.iter().filter(|state| state.0 < load).map(|state| state.1).sum();
            ((load - states[0].0).max(0.0), lolp * if is_daily { 0.5 } else { 12.0 })
        };
        let outside =
            (0..2 * loads.len()).filter(|time| !trial.horizon.contains(time)).map(|time| costs(time, &[]).1).sum();
        let found = schedule_fleet(&fleet, &load, &trial.requests, &trial.options, &Settings::default());
        let Some(found) = trial.check(found, costs, outside) else { continue };
        let options = AdequacyOptions { load: Some(load.clone()), schedule: Some(found.schedule()), ..<_>::default() };
        let plan = adequacy(std::slice::from_ref(&fleet), &options).unwrap().plans.remove(0);
        let lole = if is_daily { plan.lole_days } else { plan.lole_hours };
        assert_relative_eq!(found.value.value(), lole.unwrap().value(), max_relative = 1e-12);

        let problem = Problem::new(&trial.requests, &trial.options).unwrap();
        let (risks, units) =
            PeriodRisks::of_loss(&fleet, (&load, 0.0), &problem.windows(), &problem.moments, &mut Vec::new()).unwrap();
        let model = Plate::new(&problem, risks, units.into_iter().map(Some).collect());
        assert!(check_parts(&trial, &problem, &model, costs), "seed {seed}");
        solved += 1;
    }
    assert!(solved > 25, "{solved}");
}

#[test]
fn quick_shortfalls_are_those_of_every_state() {
    for seed in 0..10 {
        let fleet = small_fleet(&mut ChaCha8Rng::seed_from_u64(seed));
        let loads =
            [12, 37, 55, 200].map(|load| vec![(crate::model::Level { needs: mw(load), spare_watts: 0.0 }, 2.0)]);
        let risks = PeriodRisks::of_shortfall(&fleet.units, loads.to_vec()).unwrap();
        for away in [&[][..], &[1], &[0, 2, 4]] {
            let mut figures = Vec::new();
            QuickRisks::new(&risks).figures(away, &mut figures);
            for (figure, load) in figures.into_iter().zip(&loads) {
                let short = |&(capacity, p): &(f64, f64)| 2.0 * p * (load[0].0.needs.get() - capacity).max(0.0);
                assert_relative_eq!(figure, capacities(&fleet, away).iter().map(short).sum(), epsilon = 1e-5);
            }
        }
    }
}

#[test]
fn a_composite_schedule_has_the_least_energy_not_served_with_or_without_targets() {
    let (mut solved, peaks) = (0, [120, 60, 90, 120, 60, 60, 90]);
    for seed in 0..24 {
        let recipe =
            Recipe { max_nodes: 3, max_branches: 3, plants: true, failing_nodes: 0.0, ..Recipe::varied(seed % 3) };
        let mut network = random_network(seed, recipe);
        network.branches_mut()[0].rating(mw(20));
        let study = Study::new(network).unwrap();
        let whole = composite::outline(&study, &composite::Options::default(), &Settings::default());
        let Ok(demand) = whole.map(|outline| outline.total_demand.get()) else { continue };
        let first = study.load_points().iter().find(|point| point.demand > Megawatts::ZERO).unwrap().node;
        let judged = if seed % 3 == 2 { study.with_targets(&[first]) } else { study.clone() };
        let hours = peaks.iter().flat_map(|&peak| [mw(peak); 24]);
        let options =
            composite::Options { loads: Some(LoadSeries::new(Period::Hour, hours).unwrap()), ..<_>::default() };
        let (trial, mut known) = (Trial::new(seed, &references(&study), 3, false), BTreeMap::new());
        let in_an_hour =
            |study: &Study, load: i64| truth(study, &[120, load]).system[3] - truth(study, &[120]).system[3];
        let perfect = study.with_availabilities(study.component_ids().map(|id| (id, Availability::PERFECT)));
        let costs = &mut |time: usize, parts: &[usize]| {
            *known.entry((peaks[time / 2], parts.to_vec())).or_insert_with(|| {
                let (load, out) = (peaks[time / 2], ids(parts));
                let shed = in_an_hour(&without(&perfect, &out), load) - in_an_hour(&perfect, load);
                ((shed * 1e3).round().min(demand * 1e3), 12.0 * in_an_hour(&without(&judged, &out), load))
            })
        };
        let (judge, settings) = (Judge::Composite(options.clone()), Settings::default());
        if trial.check(schedule(&judged, &trial.requests, &judge, &trial.options, &settings), costs, 0.0).is_none() {
            continue;
        }
        let problem = Problem::new(&trial.requests, &trial.options).unwrap();
        let outline = composite::outline(&judged, &options, &settings).unwrap();
        let load = DatedLoad::new(options.loads.as_ref().unwrap(), &problem.windows()).unwrap();
        let components = trial.asks.iter().map(|ask| ComponentId::new(ask.part)).collect();
        let model =
            Composite::new(&problem, (&judged, components), (&options, &outline), Some(load), 1.0, &settings).unwrap();
        solved += usize::from(check_parts(&trial, &problem, &model, costs));
    }
    assert!(solved > 10, "{solved}");
}

#[test]
fn a_phase_shift_can_make_an_outage_shed_load_only_at_a_light_load() {
    let mut network = crate::model::Network::new();
    network.node("1").unit(Unit::new(mw(200), Availability::PERFECT));
    network.node("2").demand(mw(90));
    network.node("3").demand(mw(30));
    for (id, from, to) in [("a", "1", "3"), ("b", "1", "2")] {
        network.branch(id, from, to, Availability::PERFECT).unwrap().reactance(0.1);
    }
    network.branch("c", "2", "3", Availability::PERFECT).unwrap().reactance(0.1).phase_shift(-3.0).rating(mw(5));
    network.branch("link", "1", "3", Availability::PERFECT).unwrap().controllable();
    let study = Study::new(network).unwrap();
    // Without the link, c carries 17.45 MW less a sixth of the load, and a MW shed at bus 3 takes a third off it.
    let shed = |load: f64| 3.0 * (100.0 * 3_f64.to_radians() / 0.3 - load / 6.0 - 5.0);
    // The second day is light throughout, and the third only at night. At 12 MW the shift leaves no solution.
    let hours = [[120; 2], [60; 2], [120, 66], [12; 2]].into_iter().flatten().flat_map(|load| [mw(load); 12]);
    let loads = Some(LoadSeries::new(Period::Hour, hours).unwrap());
    let (options, settings) =
        (composite::Options { loads, flow: composite::Flow::Dc, ..<_>::default() }, <_>::default());
    let requests = Requests::new([Request::new("link", 1.0, FIRST, FIRST + 3.days()).unwrap()]);
    let plain = ScheduleOptions::default();
    let problem = Problem::new(&requests, &plain).unwrap();
    let outline = composite::outline(&study, &options, &settings).unwrap();
    let load = DatedLoad::new(options.loads.as_ref().unwrap(), &problem.windows()).ok();
    let link = study.component_ids().filter(|&id| study.component(id).id == "link").collect();
    let model = Composite::new(&problem, (&study, link), (&options, &outline), load, 1.0, &settings).unwrap();
    for (day, expected) in [0.0, shed(60.0), shed(66.0), 0.0].into_iter().enumerate() {
        assert_relative_eq!(model.loss(&(day..day + 1), &[0]).unwrap().shed.get(), expected, epsilon = 2e-6);
    }
}

#[test]
fn a_cancelled_search_still_gives_a_plan_that_meets_the_constraints() {
    for seed in 0..20 {
        let (study, settings) = (small_study(seed), Settings::default());
        let trial = Trial::new(seed, &references(&study), 4, true);
        let Some((_, least)) = trial.least(&mut by_connectivity(&study, &trial)) else { continue };
        settings.control.cancel();
        let found = schedule(&study, &trial.requests, &Judge::Connectivity, &trial.options, &settings).unwrap();
        assert_eq!(found.plan.len(), trial.asks.len());
        assert!(found.lower_bound <= least * (1.0 + 1e-9) + 1e-15, "seed {seed}");
        assert!(found.stopped.is_some() || found.optimal, "seed {seed}");
    }
}
