//! What a hosted run gives back.

use std::path::PathBuf;

use crate::{
    base::{Diagnostic, Error},
    render::{Picture, forms::Forms},
};

/// What a command would have shown.
#[derive(Debug, Default)]
pub struct Answer {
    /// The result of a command that has a table.
    pub forms: Option<Forms>,
    /// The text of any other, such as a report's page.
    pub document: Option<String>,
    /// The map, if one was drawn.
    pub map: Option<Picture>,
    /// What looked wrong, and how the result falls short of what was asked for.
    pub warnings: Vec<Diagnostic>,
    /// How the inputs were read, and what the result assumes.
    pub notes: Vec<String>,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    /// Why the command failed, if it did.
    pub failure: Option<Failure>,
}

/// Why a command gave no result.
#[derive(Debug)]
pub enum Failure {
    /// Its arguments are not of the right form.
    Usage(String),
    /// It could not do what they ask.
    Run(Error),
}
