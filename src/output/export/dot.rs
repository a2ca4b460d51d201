//! A network as DOT.

use std::io::{self, Write};

use crate::model::Network;

/// Writes everything that an analysis uses, and each node's and branch's `style` attributes.
pub(crate) fn write(_network: &Network, _out: &mut dyn Write) -> io::Result<()> {
    unimplemented!()
}
