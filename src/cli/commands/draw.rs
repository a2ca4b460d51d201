//! `gridrel draw`

use std::path::PathBuf;

use clap::ValueEnum;

use crate::{
    base::{Code, Diagnostic, Result},
    cli::{
        options::{InterruptionOptions, KindOption, Model, SolverOptions, StudyOptions},
        session::Session,
    },
    connectivity::analysis::{Measure, analyze},
    render::{Map, MapOptions, file::extension},
};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Svg,
    Png,
    #[value(alias = "gv")]
    Dot,
}

/// The grid coloured by risk, as SVG, PNG or DOT
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel draw networks/ikrpn.dot --target Rezgare -o rezgare.svg")]
#[command(group(clap::ArgGroup::new("centres").args(["around", "target"]).multiple(true)))]
#[command(mut_arg("kind", |arg| arg.help_heading("Map")))]
pub struct Args {
    /// Write the map to FILE.svg, FILE.png or FILE.dot, or with -, to standard output
    #[arg(short, long, value_name = "FILE", value_parser = picture, help_heading = "Output")]
    #[arg(required_unless_present = "format")]
    output: Option<PathBuf>,
    /// The form of the map [default: as the name after -o ends, or svg]
    #[arg(long, value_enum, help_heading = "Output")]
    format: Option<Format>,
    /// The model that judges
    #[arg(long, value_name = "MODEL", value_parser = Model::Composite.all_but(), default_value = "connectivity", help_heading = "Map")]
    by: Model,
    /// The importance measure that the width of a line shows [default: criticality]
    #[arg(long, value_enum, value_name = "MEASURE", help_heading = "Map")]
    rank_by: Option<Measure>,
    /// Draw only the neighbourhood of this node; repeatable
    #[arg(long, value_name = "NODE", help_heading = "Map")]
    around: Vec<String>,
    /// Draw only the nodes within N branches of --around, or else of --target [default with --around: 3]
    #[arg(long, value_name = "N", requires = "centres", help_heading = "Map")]
    hops: Option<usize>,
    /// Number the N leading components, and list them beside the map [default: 10, or none on a small map]
    #[arg(long, value_name = "N", help_heading = "Map")]
    top: Option<usize>,
    #[command(flatten)]
    kind: KindOption,
    /// Draw every node of a large meshed grid with no coordinates, and not only where the risk is
    #[arg(long, conflicts_with_all = ["around", "hops"], help_heading = "Map")]
    whole: bool,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    interruptions: InterruptionOptions,
    #[command(flatten)]
    solver: SolverOptions,
}

fn picture(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    let ending = extension(&path);
    if ending.is_empty() || Format::from_str(&ending, true).is_ok() {
        Ok(path)
    } else {
        Err("the name must end in .svg, .png or .dot".to_owned())
    }
}

impl Args {
    fn format(&self) -> Format {
        let named = || Format::from_str(&extension(self.output.as_deref()?), true).ok();
        self.format.or_else(named).unwrap_or(Format::Svg)
    }

    fn options(&self) -> Result<MapOptions> {
        if self.by != Model::Interruptions {
            self.interruptions.refuse()?;
        } else if self.rank_by.is_some() {
            let refusal =
                Diagnostic::new(Code::InvalidSetting, "by interruptions, a line's width is its share of SAIDI");
            return Err(refusal.with_help("leave out --rank-by").into());
        }
        if self.format() == Format::Dot && (self.top.is_some() || self.kind.kind.is_some()) {
            let refusal = Diagnostic::new(Code::InvalidSetting, "a DOT map has no list beside it");
            return Err(refusal.with_help("leave out --top and --kind, or draw it as SVG or PNG").into());
        }
        let whole = MapOptions {
            measure: self.rank_by.unwrap_or_default(),
            top: self.top,
            kind: self.kind.kind.clone(),
            whole: self.whole || self.format() == Format::Dot,
            ..MapOptions::default()
        };
        if self.around.is_empty() && self.hops.is_none() {
            return Ok(whole);
        }
        if self.format() == Format::Dot {
            return Err(Diagnostic::new(
                Code::InvalidSetting,
                "a DOT map holds the whole network, so that it reads back the same",
            )
            .with_help("leave out --around and --hops, or draw the neighbourhood as SVG or PNG")
            .into());
        }
        let around = if self.around.is_empty() { &self.study.target } else { &self.around };
        Ok(MapOptions { around: around.clone(), hops: self.hops.unwrap_or(whole.hops), ..whole })
    }
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let is_protected = args.by == Model::Interruptions;
    let study = if is_protected { args.study.load_protected(session)? } else { args.study.load(session)? };
    let path = args.output.as_deref();
    path.map_or(Ok(()), |path| session.check_output(path))?;
    let options = args.options()?;
    // A slip in a name is reported before any long solve.
    options.centres(&study)?;
    let (analysis, interruptions);
    let settings = args.solver.settings(session);
    let map = if is_protected {
        interruptions = args.interruptions.assess(&study, &settings, session)?;
        Map::interruptions(&study, &interruptions, &options)?
    } else {
        analysis = analyze(&study, &settings)?;
        Map::new(&study, &analysis, &options)?
    };
    if args.format() == Format::Dot {
        let dot = map.dot()?;
        session.write(path, |out| out.write_all(dot.as_bytes()))?;
        return if session.is_hosted() { session.write_map(map.into_picture(), false, None) } else { Ok(()) };
    }
    if map.is_of_hot_spots() {
        session.note("this grid is large and has no coordinates, so the map has only the places that matter most; --whole draws it all");
    } else if map.is_crowded() && options.around.is_empty() {
        session.note("on a grid this large only the worst places are named; --around NODE draws one of them in full");
    }
    session.write_map(map.into_picture(), args.format() == Format::Png, path)
}
