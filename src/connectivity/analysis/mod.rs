//! The main job: every load point's reliability and every component's importance.

mod caveat;
mod importance;
mod indices;
mod shortlist;
mod sweep;
mod variants;

pub use caveat::Caveat;
pub use importance::Importance;
pub use indices::{Analysis, Indices, LoadPointIndices};
pub(crate) use shortlist::Shortlist;
pub use sweep::{Sweep, SweepOptions, SweepPoint, parse_values, sweep};
pub(crate) use variants::Variants;

pub use crate::stats::Measure;
use crate::{
    base::{Method, Result, Settings, threads},
    connectivity::{dotson, elimination, sampling, weather},
    model::Study,
};

/// Finds every load point's reliability and every component's importance, in one run.
/// Where the study has common causes or weather, a further one tells how much they add.
///
/// A limit or a cancellation is no error: the result then holds the best bounds so far, and
/// says why it [stopped](Analysis::stopped).
pub fn analyze(study: &Study, settings: &Settings) -> Result<Analysis> {
    analyze_for(study, settings, Shortlist::default())
}

/// As [`analyze`], for a view that shows only some rows.
pub(crate) fn analyze_for(study: &Study, settings: &Settings, shortlist: Shortlist) -> Result<Analysis> {
    let mut analysis = solve(study, settings, shortlist)?;
    // These come second, in what time is left, and only the system's figure is wanted of them.
    let simpler = |study: Study| -> Result<_> {
        let shortlist = Shortlist { top: Some(1), ..shortlist };
        let found = settings.control.check().is_ok().then(|| solve(&study, settings, shortlist)).transpose()?;
        Ok(found.map(|found| found.system))
    };
    if study.has_dependence() {
        analysis.if_independent = simpler(study.without_groups().without_weather())?;
    }
    if study.has_groups() && study.has_weather() {
        analysis.without_weather = simpler(study.without_weather())?;
    }
    Ok(analysis)
}

/// As [`analyze`], with no further solves to tell what groups and weather add.
pub(crate) fn analyze_alone(study: &Study, settings: &Settings) -> Result<Analysis> {
    solve(study, settings, Shortlist::default())
}

fn solve(study: &Study, settings: &Settings, shortlist: Shortlist) -> Result<Analysis> {
    settings.check()?;
    threads::ensure();
    let method = match settings.method {
        Method::Auto | Method::Exact => return eliminate(study, settings, shortlist),
        Method::Dotson => dotson::solve,
        Method::MonteCarlo => sampling::solve,
    };
    Ok(Analysis::new(study, settings, weather::solve(study, settings, method)?, shortlist))
}

/// The elimination solver, and a sampled estimate too where a limit left its bounds wide.
fn eliminate(study: &Study, settings: &Settings, shortlist: Shortlist) -> Result<Analysis> {
    /// Sampling cannot improve on bounds that are closer than this.
    const WIDE_GAP: f64 = 1e-4;
    /// What is left of a time limit is for the sample.
    const SOLVER_SHARE: f64 = 0.9;

    let solver = Settings { control: settings.control.with_share_of_time(SOLVER_SHARE), ..settings.clone() };
    let solution = weather::solve(study, &solver, elimination::solve)?;
    let is_wide = solution.stop.is_some() && solution.unreliability.iter().any(|figure| figure.gap() > WIDE_GAP);
    let mut analysis =
        Analysis::new(study, settings, solution, Shortlist { top: shortlist.top.filter(|_| !is_wide), ..shortlist });
    if is_wide && settings.control.check().is_ok() {
        analysis.add_samples(study, &weather::solve(study, settings, sampling::solve)?);
    }
    Ok(analysis)
}
