//! The first page of help: the commands, under the question that they answer.

use std::fmt::Write;

use clap::{Command, builder::StyledStr};

const QUESTIONS: [(&str, &[&str]); 7] = [
    ("Who loses supply, how often and for how long?", &["analyze", "interruptions", "composite"]),
    ("Which components matter most, and why?", &["importance", "uncertainty", "sweep", "cuts", "paths", "events"]),
    ("What does maintenance risk, and when is it safest?", &["outages", "schedule"]),
    ("What is worth building?", &["reinforce", "compare"]),
    ("Is there enough generation?", &["adequacy", "reserve", "copt"]),
    ("How do I show the results?", &["report", "draw"]),
    ("How do I start, and is my file read as I meant?", &["example", "check", "convert", "completions", "man"]),
];

pub(in crate::cli) fn by_question(command: Command) -> Command {
    let header = command.get_styles().get_header();
    let mut page = StyledStr::from("{about}\n\n{usage-heading} {usage}\n\n");
    for (question, names) in QUESTIONS {
        let listed = names.iter().filter_map(|name| command.find_subcommand(name)).enumerate();
        let mut list = Command::new("gridrel")
            .max_term_width(100)
            .disable_help_subcommand(true)
            .help_template("{subcommands}")
            .subcommands(listed.map(|(order, own)| own.clone().display_order(order)));
        let _ = writeln!(page, "{header}{question}{header:#}\n{}", list.render_help().ansi());
    }
    let _ = write!(page, "{header}Options:{header:#}\n{{options}}{{after-help}}");
    command.help_template(page)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::{super::Cli, QUESTIONS};

    #[test]
    fn every_command_answers_one_question() {
        let command = Cli::command();
        let mut all: Vec<&str> = command.get_subcommands().map(clap::Command::get_name).collect();
        let mut grouped = QUESTIONS.map(|(_, names)| names).concat();
        all.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, all);
    }
}
