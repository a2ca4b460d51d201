//! The commands for a program that hosts them, as the Python package does. A hosted run prints
//! nothing and leaves Ctrl-C alone. It is not part of the promised API.

use std::{
    any::TypeId,
    ffi::OsString,
    path::{Path, PathBuf},
};

use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory};
use rayon::ThreadPoolBuilder;
use serde_json::{Value, json};

pub use super::answer::{Answer, Failure};
use super::{commands::Cli, diagnostic, hints::with_hint, session::Session};
pub use crate::render::{
    csv::Cell,
    forms::{Forms, Table},
};
use crate::{
    base::{Code, Control, Diagnostic, Result},
    render::{
        Picture,
        file::{Content, Writer, extension},
        flags,
    },
};

/// As much as a process's first thread has, on which the command does its own work.
const STACK_BYTES: usize = 8 << 20;

/// Runs the command that `args` name, of which the first is the program. `control` can cancel it,
/// and no output replaces an input or one of the files in `spared`.
pub fn call(args: Vec<OsString>, control: Control, spared: &[PathBuf]) -> Answer {
    let failed = |failure| Answer { failure: Some(failure), ..Answer::default() };
    let (cli, matches) = match super::parse(Cli::command(), args) {
        Ok(parsed) => parsed,
        Err(message) => return failed(Failure::Usage(message.render().to_string())),
    };
    // The global pool would keep its first size, and would hang in a process that was forked.
    let threads = super::threads_wanted(&matches).unwrap_or(0);
    match ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(|| flags::named(|| answer(&cli, &matches, Session::hosted(control, spared)))),
        Err(error) => {
            let refusal = Diagnostic::new(Code::InvalidSetting, format!("the threads cannot start: {error}"));
            failed(Failure::Run(refusal.with_help("use --threads 1").into()))
        }
    }
}

fn answer(cli: &Cli, matches: &ArgMatches, mut session: Session) -> Answer {
    let failure = super::dispatch(cli, matches, &mut session).err().map(Failure::Run);
    Answer { failure, ..session.into_answer() }
}

/// An error or a warning with the options that would cure it, and the line of the input that it is about.
pub fn explained(diagnostic: &Diagnostic) -> (Diagnostic, Option<String>) {
    (with_hint(diagnostic), diagnostic::excerpt(diagnostic))
}

/// A picture from the SVG of an earlier [`Answer`].
pub fn picture(svg: String) -> Picture {
    Picture { svg }
}

/// Writes a picture as its name ends, whole or not at all, and over none of the files in `spared`.
pub fn save_picture(picture: &Picture, path: &Path, spared: &[PathBuf]) -> Result<()> {
    picture.write(&Writer::sparing(spared), Some(path), extension(path) == "png")
}

/// As [`save_picture`], for text.
pub fn save_text(text: &str, path: &Path, spared: &[PathBuf]) -> Result<()> {
    Writer::sparing(spared).write(Content::Text, Some(path), |out| out.write_all(text.as_bytes()))
}

/// Every command with its arguments and options, as JSON.
pub fn commands() -> String {
    let mut all = Cli::command().disable_help_subcommand(true);
    all.build();
    let command = |command: &Command| {
        let own = command.get_arguments().filter(|arg| arg.get_id() != "help");
        (command.get_name().to_owned(), own.map(argument).collect())
    };
    Value::Object(all.get_subcommands().map(command).collect()).to_string()
}

fn argument(arg: &Arg) -> Value {
    let is_flag = matches!(arg.get_action(), ArgAction::SetTrue);
    let choices = arg.get_possible_values().into_iter().filter(|_| !is_flag).map(|choice| choice.get_name().to_owned());
    let defaults = arg.get_default_values().iter().filter(|_| !is_flag).map(|value| value.to_string_lossy());
    json!({
        "name": arg.get_long().unwrap_or(arg.get_id().as_str()),
        "aliases": arg.get_visible_aliases().unwrap_or_default(),
        "help": arg.get_help().map(ToString::to_string).unwrap_or_default(),
        "choices": choices.collect::<Vec<_>>(),
        "defaults": defaults.collect::<Vec<_>>(),
        "is_positional": arg.is_positional(),
        "is_flag": is_flag,
        "is_repeatable": matches!(arg.get_action(), ArgAction::Append),
        "is_path": arg.get_value_parser().type_id() == TypeId::of::<PathBuf>(),
    })
}
