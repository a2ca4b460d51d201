//! Readers: text decoding, then one reader for each format.

mod attributes;
mod dot;
mod limits;
mod matpower;
mod psse;
mod tables;
mod text;

use std::path::Path;

pub use tables::{apply_data, read_fleet, read_loads, read_schedule};

use crate::{error::Result, model::Network};

/// Reads a network in any format. `-` is standard input.
pub fn read_network(_path: impl AsRef<Path>) -> Result<Network> {
    unimplemented!()
}

/// Reads a network from text in any text format. `name` stands for it in errors.
pub fn parse_network(_name: &str, _text: &str) -> Result<Network> {
    unimplemented!()
}
