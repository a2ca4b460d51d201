//! A chart or a map, ready to be shown or saved.

use std::path::Path;

use super::{
    chart,
    file::{Content, Writer, extension},
};
use crate::base::{Diagnostic, Result};

/// A chart or a map. The same input gives the same picture on every machine.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) svg: String,
}

impl Picture {
    /// One `<svg>` element, which refers to nothing outside itself.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// A PNG file at twice the SVG's size, drawn in a built-in font.
    pub fn png(&self) -> Result<Vec<u8>> {
        chart::png(&self.svg)
    }

    /// A warning if some name has letters that the PNG's font lacks.
    pub fn png_warning(&self) -> Option<Diagnostic> {
        chart::png_warning(&self.svg)
    }

    /// Writes PNG if the name ends in `.png`, and SVG otherwise.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.write(&Writer::default(), Some(path), extension(path) == "png")
    }

    pub(crate) fn write(&self, writer: &Writer, path: Option<&Path>, as_png: bool) -> Result<()> {
        if as_png {
            let png = self.png()?;
            writer.write(Content::Png, path, |out| out.write_all(&png))
        } else {
            writer.write(Content::Svg, path, |out| out.write_all(self.svg.as_bytes()))
        }
    }
}
