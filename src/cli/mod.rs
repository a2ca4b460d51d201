//! The command line: arguments become typed settings once, and each command calls the library.

mod answer;
mod commands;
mod diagnostic;
mod hints;
pub mod host;
mod options;
mod session;

use std::{env, ffi::OsString, io::ErrorKind, process::ExitCode};

use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};

use self::{commands::Cli, session::Session};
use crate::{
    base::{Error, Result, threads},
    render::flags,
};

const SUCCESS: u8 = 0;
const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    flags::named(|| execute(env::args_os(), Session::new(true))).into()
}

/// Runs the command that `args` name, of which the first is the program, and gives its exit code.
///
/// It uses the process's standard streams. The first run that computes or writes also takes over
/// Ctrl-C, for the rest of the process.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    flags::named(|| execute(args.into_iter().map(Into::into), Session::new(false)))
}

fn execute(args: impl Iterator<Item = OsString>, mut session: Session) -> u8 {
    let (args, mut command) = (args.collect::<Vec<_>>(), Cli::command());
    if args.get(1).and_then(|first| command.find_subcommand(first)).is_none() {
        command = commands::help::by_question(command);
    }
    let (cli, matches) = match parse(command, args) {
        Ok(parsed) => parsed,
        Err(message) => {
            let _ = message.print();
            return if message.use_stderr() { BAD_USAGE } else { SUCCESS };
        }
    };
    // A large input is read on the pool, before any command looks at its limits.
    threads_wanted(&matches).into_iter().for_each(threads::plan);
    match dispatch(&cli, &matches, &mut session) {
        Ok(()) if session.was_interrupted() => INTERRUPTED,
        Ok(()) => SUCCESS,
        // The reader has all that it wants, as with `| head`.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => SUCCESS,
        Err(error) => {
            session.fail(&error);
            if session.was_interrupted() { INTERRUPTED } else { BAD_INPUT }
        }
    }
}

fn parse(command: Command, args: Vec<OsString>) -> Result<(Cli, ArgMatches), clap::Error> {
    let matches = command.try_get_matches_from(args)?;
    Ok((Cli::from_arg_matches(&matches)?, matches))
}

fn threads_wanted(matches: &ArgMatches) -> Option<usize> {
    matches.subcommand()?.1.try_get_one::<u16>("threads").ok()?.map(|&count| count.into())
}

fn dispatch(cli: &Cli, matches: &ArgMatches, session: &mut Session) -> Result<()> {
    options::column_choices(matches)?.read(|| cli.run(session))
}
