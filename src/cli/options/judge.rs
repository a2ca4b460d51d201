//! The model that judges a decision, with the options of each model.

use super::{CompositeOptions, InterruptionOptions, Model, StudyOptions};
use crate::{
    base::{Code, Diagnostic, Result},
    cli::session::Session,
    connectivity::analysis::Caveat,
    model::Study,
    planning::Judge,
};

#[derive(clap::Args)]
pub struct ModelOptions {
    /// The model that judges [default: connectivity]
    #[arg(long, value_enum, value_name = "MODEL", help_heading = "Study")]
    by: Option<Model>,
    /// The same as --by composite
    #[arg(long = "composite", conflicts_with = "by", help_heading = "Study")]
    with_ratings: bool,
    #[command(flatten)]
    pub composite: CompositeOptions,
}

impl ModelOptions {
    /// The model that was named, if any was.
    pub fn named(&self) -> Option<Model> {
        self.by.or(self.with_ratings.then_some(Model::Composite))
    }

    /// Reads any load, and refuses the options of the other models.
    pub fn judge(&self, interruptions: Option<&InterruptionOptions>, session: &mut Session) -> Result<Judge> {
        let model = self.named().unwrap_or_default();
        if model != Model::Composite && self.composite.is_given() {
            let refusal =
                Diagnostic::new(Code::InvalidSetting, "only the composite model has a load, ratings and flows");
            return Err(refusal.with_help("use --by composite, or leave out its options").into());
        }
        interruptions.filter(|_| model != Model::Interruptions).map_or(Ok(()), InterruptionOptions::refuse)?;
        Ok(match model {
            Model::Connectivity => Judge::Connectivity,
            Model::Interruptions => {
                Judge::Interruptions(interruptions.map(InterruptionOptions::options).unwrap_or_default())
            }
            Model::Composite => Judge::Composite(self.composite.options(session)?),
        })
    }

    /// Where no model was named, says which one would use more of what the network has.
    pub fn suggest(&self, study: &Study, can_switch: bool, session: &Session) {
        let caveats = if self.named().is_none() { Caveat::of(study) } else { Vec::new() };
        if can_switch && caveats.contains(&Caveat::SwitchgearIgnored) {
            session.note("this is judged by connectivity; use --by interruptions to apply the breakers and switches");
        } else if caveats.contains(&Caveat::RatingsIgnored) {
            session.note("this is judged by connectivity; use --by composite to apply the ratings, and get MW");
        }
    }

    /// The study, with the warnings that suit the model.
    pub fn study(&self, study: &StudyOptions, session: &mut Session) -> Result<Study> {
        if self.named() == Some(Model::Interruptions) { study.load_protected(session) } else { study.load(session) }
    }
}
