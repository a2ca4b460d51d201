//! What an output holds, and the names that would promise something else.

use std::path::Path;

use super::{file::extension, flags};
use crate::base::{Code, Diagnostic};

const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];
const PICTURES: [&str; 10] = ["svg", "svgz", "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp"];
const DOCUMENTS: [&str; 5] = ["pdf", "docx", "doc", "odt", "pptx"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Svg,
    Png,
    Workbook,
}

impl Content {
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Png | Self::Workbook)
    }

    /// Refuses the name of a workbook, a picture or a document that this is not.
    pub fn check_name(self, path: &Path) -> Result<(), Diagnostic> {
        let ending = extension(path);
        let (what, own) = match self {
            Self::Text => ("text", None),
            Self::Svg => ("SVG", Some("svg")),
            Self::Png => ("PNG", Some("png")),
            Self::Workbook => ("an xlsx workbook", Some("xlsx")),
        };
        let (promised, cure) = match ending.as_str() {
            ending if own == Some(ending) => return Ok(()),
            ending if WORKBOOKS.contains(&ending) => (
                "a workbook",
                flags::or_else(
                    "for a spreadsheet, end the name in .csv, or in .xlsx with no --format",
                    "for a spreadsheet, end the name in .csv",
                ),
            ),
            ending if PICTURES.contains(&ending) => (
                "a picture",
                flags::or_else(
                    "choose another ending; pictures come from --chart FILE.svg and `gridrel draw`",
                    "choose another ending",
                ),
            ),
            ending if DOCUMENTS.contains(&ending) => ("a document", "choose another ending, such as .txt"),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(
            Code::Output,
            format!("{} is the name of {promised} (.{ending}), but this output is {what}", path.display()),
        )
        .with_help(own.map_or_else(|| cure.to_owned(), |own| format!("end the name in .{own}"))))
    }
}
