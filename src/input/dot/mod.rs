//! Graphviz DOT.

use std::sync::Arc;

use crate::{
    error::{Result, SourceFile},
    model::Network,
};

pub(super) fn recognises(_text: &str) -> bool {
    false
}

pub(super) fn read(_file: &Arc<SourceFile>, _folder: Option<&std::path::Path>) -> Result<Network> {
    unimplemented!()
}
