//! How far the figures and the ranking move when the failure rates are uncertain.
//!
//! Each rate is multiplied by a lognormal factor whose mean is 1, and the components of one class of
//! data share their factor. Every draw of the factors is one ordinary analysis, on a tape that is
//! recorded once. `docs/dependence.md` has the model.
//!
//! ```
//! use gridrel::{Settings, Study, input::parse_network, uncertainty::{Options, assess}};
//!
//! let line = "graph { S [source=true]; T [load=true]; S -- A [id=1, q=0.02]; A -- T [id=2, q=0.01] }";
//! let result = assess(&Study::new(parse_network("line.dot", line)?)?, &Options::default(), &Settings::default())?;
//!
//! // The first line seems twice as bad as the second, but is the worse in only 77% of cases.
//! let first = result.components[0].probability_first;
//! assert!(result.components[0].id == "1" && first.lower() < 0.7717 && 0.7717 < first.upper());
//! # Ok::<(), gridrel::Error>(())
//! ```

mod classes;
mod factors;
mod result;
mod solver;
mod tally;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(crate) use self::result::FirstRows;
pub use self::result::{ClassEffect, ComponentSpread, LoadPointSpread, Spread, Uncertainty};
use self::{factors::Factors, solver::DrawSolver, tally::Tally};
use super::{analysis::Measure, elimination, weather};
use crate::{
    base::{Code, Diagnostic, Error, Method, Result, Settings},
    model::Study,
};

/// With fewer draws, the 5th percentile would have no interval.
const MIN_DRAWS: u64 = 20;

/// How uncertain the data is, and which ranking is put to the test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// For the data that states none: a rate's 95th percentile over its median. The default is 3.
    pub error_factor: f64,
    /// How many places count as the top few. The default is 5.
    pub top_few: usize,
    /// What ranks the components.
    pub measure: Measure,
    /// Ranks only the components of this kind, such as `line`.
    pub kind: Option<String>,
    /// Gives every component a factor of its own, whatever its class of data.
    pub independent: bool,
}

impl Options {
    pub(crate) const DEFAULT_ERROR_FACTOR: f64 = 3.0;
    pub(crate) const DEFAULT_TOP_FEW: usize = 5;
    pub(crate) const DEFAULT_DRAWS: u64 = 1000;
}

impl Default for Options {
    fn default() -> Self {
        let (error_factor, top_few) = (Self::DEFAULT_ERROR_FACTOR, Self::DEFAULT_TOP_FEW);
        Self { error_factor, top_few, measure: Measure::default(), kind: None, independent: false }
    }
}

/// Analyses the study for [`Settings::samples`] draws of its failure rates, or for 1,000.
///
/// A limit or a cancellation ends the draws early, and the result then says why it
/// [stopped](Uncertainty::stopped). It is an error if that leaves none.
pub fn assess(study: &Study, options: &Options, settings: &Settings) -> Result<Uncertainty> {
    let draws = check(options, settings)?;
    let ranked = study.components_of_kind(options.kind.as_deref())?;
    crate::base::threads::ensure();
    let stated = weather::solve(study, &settings.for_first_of(4), elimination::solve)?;
    let mut tally = Tally::new(study, &stated, ranked, options, draws, &settings.control)?;
    let factors = Factors::new(study, &stated, options, draws, settings.seed);
    let worst = factors.worst_units(study);
    let solver = DrawSolver::new(&worst, settings);
    let classes = classes::effects(study, &stated, &factors, &solver)?;

    let (control, mut stopped) = (&settings.control, None);
    let batches: Vec<usize> = (0..draws).step_by(solver.batch()).collect();
    for wave in batches.chunks(rayon::current_num_threads()) {
        control.report("drawing failure rates", wave[0] as f64 / draws as f64);
        let solve = |&first: &usize| {
            let studies: Vec<Study> =
                (first..draws.min(first + solver.batch())).map(|at| factors.draw(study, at)).collect();
            let solutions = solver.solve(&studies, true)?;
            Ok(solutions
                .map(|all| studies.iter().zip(&all).map(|(study, own)| tally.read(study, own)).collect::<Vec<_>>()))
        };
        for batch in wave.par_iter().map(solve).collect::<Result<Vec<_>>>()? {
            match batch.map_err(|stop| stopped = Some(stop)) {
                Ok(batch) if stopped.is_none() => batch.into_iter().for_each(|draw| tally.add(draw)),
                _ => {}
            }
        }
        if stopped.is_some() {
            break;
        }
    }
    if let Some(stop) = stopped.filter(|_| tally.draws() == 0) {
        let refusal = Diagnostic::new(Code::SumsIncomplete, format!("{stop} before any draw of the rates was solved"));
        return Err(Error::TooLarge(refusal.with_help("allow more time and memory, or a wider tolerance")));
    }
    Ok(tally.into_result(classes, settings.seed, stopped))
}

/// Gives the number of draws.
fn check(options: &Options, settings: &Settings) -> Result<usize> {
    settings.check()?;
    let (factor, draws) = (options.error_factor, settings.samples.unwrap_or(Options::DEFAULT_DRAWS));
    let (message, help) = if !(factor >= 1.0 && factor.is_finite()) {
        (
            format!("the error factor is {factor}, but must be 1 or more"),
            "it is a rate's 95th percentile over its median",
        )
    } else if draws < MIN_DRAWS {
        (format!("percentiles need at least {MIN_DRAWS} draws, not {draws}"), "1,000 give them to a few per cent")
    } else if options.top_few == 0 {
        ("the top few must be at least one".to_owned(), "the default is five")
    } else if !matches!(settings.method, Method::Auto | Method::Exact) {
        (
            "each draw needs sharp importances, which only the exact solver gives".to_owned(),
            "use the method auto or exact",
        )
    } else {
        return Ok(draws.try_into().unwrap_or(usize::MAX));
    };
    Err(Diagnostic::new(Code::InvalidSetting, message).with_help(help).into())
}
