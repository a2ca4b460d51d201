//! Graphviz DOT, in four steps: text to tokens (`lexer`), tokens to statements (`syntax`),
//! statements to nodes and edges with their attributes (`graph`), and those to a network (`build`).
//!
//! Time and memory are linear in the file's size plus the edges that it makes.

mod build;
mod dependence;
mod fault;
mod graph;
mod keys;
mod label;
mod lexer;
mod operand;
mod syntax;
#[cfg(test)]
mod tests;
mod units;

use std::{path::Path, sync::Arc};

pub(super) use lexer::starts_a_graph as recognises;

use crate::{
    base::{Result, SourceFile},
    model::Network,
};

/// `folder` is where unit tables are looked for; without one, no file is opened.
pub(super) fn read(file: &Arc<SourceFile>, folder: Option<&Path>) -> Result<Network> {
    let tokens = lexer::Tokens::of(file)?;
    build::network(&tokens, graph::Graph::of(&tokens)?, folder)
}
