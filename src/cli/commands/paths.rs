//! `gridrel paths`, and the options that it shares with `cuts`.

use crate::{
    cli::{
        options::{Format, LimitOptions, OutputOptions, StudyOptions, value},
        session::Session,
    },
    error::Result,
    model::Study,
    output::views::sets::{CountView, Kind, Listing, PathsView},
    sets::{self, Sets},
};

/// The minimal paths that supply one load point
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel paths networks/ikrpn.dot --target Rezgare")]
pub struct Args {
    #[command(flatten)]
    options: SetOptions,
}

#[derive(clap::Args)]
pub(super) struct SetOptions {
    /// Only the sets of at most K components
    #[arg(long, value_name = "K", value_parser = value::count::<usize>)]
    max_order: Option<usize>,
    /// Only the N shortest [default: all, or the first 1000 of over a million]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>)]
    limit: Option<usize>,
    /// Count the sets, and list none
    #[arg(long, conflicts_with_all = ["limit", "top"])]
    pub count: bool,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    pub output: OutputOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl SetOptions {
    pub fn load(&self, session: &mut Session) -> Result<(Study, sets::Options)> {
        let study = self.study.load(session)?;
        Ok((
            study,
            sets::Options { max_order: self.max_order, limit: self.limit, control: self.limits.control(session) },
        ))
    }

    /// Also tells standard error what the format has no room for.
    pub fn listing<'a>(&self, study: &'a Study, kind: Kind, sets: &'a Sets, session: &Session) -> Listing<'a> {
        let listing = Listing { study, kind, sets, limit: self.limit, top: self.output.top };
        if self.output.format() != Format::Table {
            listing.shortfall().iter().for_each(|note| session.note(note));
        }
        if self.output.format() == Format::Csv {
            kind.notes(study).iter().for_each(|note| session.note(note));
        }
        listing
    }
}

pub fn run(Args { options }: &Args, session: &mut Session) -> Result<()> {
    let (study, search) = options.load(session)?;
    if options.count {
        let count = sets::count_paths(&study, &search)?;
        return options.output.emit(&CountView { study: &study, kind: Kind::Path, count: &count }, session);
    }
    let paths = sets::paths(&study, &search)?;
    options.output.emit(&PathsView(options.listing(&study, Kind::Path, &paths, session)), session)
}
