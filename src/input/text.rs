//! Bytes to text, under every reader.

use std::{path::Path, sync::Arc};

use crate::error::{Diagnostic, Result, SourceFile};

/// The bytes of a file, or of standard input for `-`, within the size limit.
pub(super) fn read_bytes(_path: &Path) -> Result<Vec<u8>> {
    unimplemented!()
}

/// Decodes any encoding, drops a byte-order mark, and ends every line with `\n`.
pub(super) fn decode(_name: &str, _bytes: Vec<u8>, _warnings: &mut Vec<Diagnostic>) -> Result<Arc<SourceFile>> {
    unimplemented!()
}
