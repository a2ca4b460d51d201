//! A network written out in a format that reads back the same.

pub(super) mod dot;
mod tables;

use std::{
    fs,
    path::{self, Path},
};

use self::tables::Tables;
use super::{
    file::{Content, Destination, Writer, extension},
    flags,
    text::in_memory,
};
use crate::{
    base::{Code, Diagnostic, Error, Result, wording::listed},
    input::tables::network_files,
    model::Network,
};

/// A form in which a network is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// One DOT file
    Dot,
    /// A folder with branches.csv, buses.csv and units.csv, and any groups and weather
    Folder,
    /// A workbook with the same sheets
    Xlsx,
    /// One branch table, for a network whose nodes have no data
    Csv,
}

impl Format {
    /// The form that a name promises: by its ending, or a folder if it has none.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match extension(path).as_str() {
            _ if path.is_dir() || path.to_string_lossy().ends_with(path::is_separator) => Ok(Self::Folder),
            "" if matches!(Destination::of(path), Ok(Destination::Standard(_) | Destination::Stream(_))) => {
                Ok(Self::Dot)
            }
            "" => Ok(Self::Folder),
            "dot" | "gv" => Ok(Self::Dot),
            "xlsx" => Ok(Self::Xlsx),
            "csv" => Ok(Self::Csv),
            other => Err(Diagnostic::new(Code::Output, format!("a network cannot be written as .{other}"))
                .with_help("end the name in .dot, .xlsx or .csv, or in / for a folder of tables")
                .into()),
        }
    }
}

/// The content of the one file that holds the network. It is an error if the format would lose
/// something that an analysis uses, or is a folder.
pub fn to_bytes(network: &Network, format: Format) -> Result<Vec<u8>> {
    match format {
        Format::Dot => Ok(in_memory(|out| dot::write(network, out)).into()),
        Format::Xlsx => Tables::of(network)?.workbook(),
        Format::Csv => {
            let table = Tables::of(network)?.only_branches()?;
            Ok(in_memory(|out| table.write_csv(out)).into())
        }
        Format::Folder => Err(Diagnostic::new(Code::InvalidSetting, "a folder needs a name")
            .with_help(flags::or_else("add -o FOLDER", "save it to a path"))
            .into()),
    }
}

/// Writes the network to a file or a folder, but never over a file that it was read from.
pub fn save(network: &Network, path: impl AsRef<Path>, format: Format) -> Result<()> {
    write(network, &Writer::sparing(&network.files), Some(path.as_ref()), format)
}

pub(crate) fn write(network: &Network, writer: &Writer, path: Option<&Path>, format: Format) -> Result<()> {
    if let (Format::Folder, Some(folder)) = (format, path) {
        return write_folder(&Tables::of(network)?, folder, writer);
    }
    let bytes = to_bytes(network, format)?;
    let content = if format == Format::Xlsx { Content::Workbook } else { Content::Text };
    writer.write(content, path, |out| out.write_all(&bytes))
}

/// Nothing is written if a file would replace an input or a read-only file, or another table would be read with these.
fn write_folder(tables: &Tables<'_>, folder: &Path, writer: &Writer) -> Result<()> {
    let files: Vec<_> = tables.all().into_iter().map(|table| (format!("{}.csv", table.name), table)).collect();
    files.iter().try_for_each(|(name, _)| writer.destination(&folder.join(name)).map(drop))?;
    fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, error))?;
    let mut others = network_files(folder)?;
    others.retain(|other| files.iter().all(|(name, _)| name != other));
    if !others.is_empty() {
        let message =
            format!("{} has {}, which would be read with the new tables", folder.display(), listed(others, 5));
        return Err(Diagnostic::new(Code::Output, message).with_help("choose a new folder").into());
    }
    files
        .iter()
        .try_for_each(|(name, table)| writer.write(Content::Text, Some(&folder.join(name)), |out| table.write_csv(out)))
}
