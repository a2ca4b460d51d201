//! The table of formats. Detection, dispatch and the messages that list formats all follow from it,
//! so a new format is one module and one row.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{dot, foreign, matpower, pandapower, psse, pypsa, tables, text};
use crate::{
    base::{Code, Diagnostic, Place, Result, SourceFile},
    model::Network,
};

/// Where no extension decides, the first that recognises the content reads it. Any text passes for
/// a table, and any folder for one of tables, so those two come last.
const READERS: [Reader; 8] = [
    Reader { name: "DOT", extensions: &["dot", "gv"], form: Form::Text(dot::recognises, dot::read) },
    Reader { name: "MATPOWER .m", extensions: &["m"], form: Form::Text(matpower::recognises, matpower::read) },
    Reader { name: RAW, extensions: &["raw"], form: Form::Text(psse::recognises, psse::read) },
    Reader {
        name: "pandapower .json",
        extensions: &["json"],
        form: Form::Text(pandapower::recognises, pandapower::read),
    },
    Reader { name: CSV, extensions: &["csv", "tsv"], form: Form::Text(|_| true, tables::network_from_text) },
    Reader { name: XLSX, extensions: &[], form: Form::Binary(tables::is_workbook, tables::network_from_workbook) },
    Reader { name: "PyPSA", extensions: &[], form: Form::Folder(pypsa::recognises, pypsa::read) },
    Reader { name: "tables", extensions: &[], form: Form::Folder(|_| true, tables::network_from_folder) },
];
/// Takes the place of the reader of RAW files where their substation data is not wanted.
const BUS_BRANCH: Reader =
    Reader { name: RAW, extensions: &[], form: Form::Text(psse::recognises, psse::read_bus_branch) };
const RAW: &str = "PSS/E .raw";
const CSV: &str = "CSV";
const XLSX: &str = "xlsx";

struct Reader {
    /// As messages call it.
    name: &'static str,
    /// Those that settle the format of a text, whatever it holds.
    extensions: &'static [&'static str],
    form: Form,
}

/// What a reader takes, with its functions that recognise the content and that read it.
enum Form {
    Text(fn(&str) -> bool, ReadText),
    /// It is given the input's name too.
    Binary(fn(&[u8]) -> bool, fn(&str, &[u8]) -> Result<Network>),
    Folder(fn(&Path) -> bool, fn(&Path) -> Result<Network>),
}

/// It is also given the folder in which to look for the files that the text names, if it may open any.
type ReadText = fn(&Arc<SourceFile>, Option<&Path>) -> Result<Network>;

/// An input that is opened and decoded, but not yet parsed.
pub(super) struct Input<'a> {
    /// What messages call it.
    pub name: String,
    pub body: Body<'a>,
    /// `None` for text that the caller gave.
    path: Option<&'a Path>,
    reader: &'static Reader,
}

pub(super) enum Body<'a> {
    Text(Arc<SourceFile>),
    Binary(Vec<u8>),
    Folder(&'a Path),
}

impl Reader {
    fn recognises(&self, body: &Body<'_>) -> bool {
        match (&self.form, body) {
            (Form::Text(recognises, _), Body::Text(file)) => recognises(&file.text),
            (Form::Binary(recognises, _), Body::Binary(bytes)) => recognises(bytes),
            (Form::Folder(recognises, _), Body::Folder(folder)) => recognises(folder),
            _ => false,
        }
    }
}

impl<'a> Input<'a> {
    /// Opens a file or a folder. `-` is standard input.
    pub fn open(path: &'a Path, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let name = text::name_of(path);
        if path != Path::new("-") && path.is_dir() {
            if let Some(format) = foreign::of_folder(path) {
                return Err(format.refusal(&Place::named(&name)));
            }
            return Self::new(name, Body::Folder(path), Some(path));
        }
        let bytes = text::read_bytes(path)?;
        let extension = extension(&name);
        let is_claimed = READERS.iter().any(|reader| reader.extensions.contains(&extension.as_str()));
        if let Some(format) = foreign::of_file(&extension, is_claimed, &bytes) {
            return Err(format.refusal(&Place::named(&name)));
        }
        let is_binary = READERS.iter().any(|reader| matches!(reader.form, Form::Binary(knows, _) if knows(&bytes)));
        let body = if is_binary { Body::Binary(bytes) } else { Body::Text(text::decode(&name, bytes, warnings)?) };
        Self::new(name, body, Some(path))
    }

    /// Text that may name no other file.
    pub fn of_text(name: &str, text: &str) -> Result<Self> {
        Self::new(name.to_owned(), Body::Text(text::from_string(name, text.to_owned())), None)
    }

    fn new(name: String, body: Body<'a>, path: Option<&'a Path>) -> Result<Self> {
        let mut named = None;
        if let Body::Text(file) = &body {
            let refuse = |code, message, help| Place::whole(file).about(code, message, help);
            if file.text.contains('\0') {
                return Err(
                    refuse(Code::Unreadable, "the file is not text", format!("give a {} file", formats())).into()
                );
            }
            if file.text.trim_start().is_empty() {
                let help = "check that it was saved, and that this is the file you meant";
                return Err(refuse(Code::Empty, "the input is empty", help.to_owned()).into());
            }
            let extension = extension(&name);
            let mut of_text = READERS.iter().filter(|reader| matches!(reader.form, Form::Text(..)));
            named = of_text.find(|reader| reader.extensions.contains(&extension.as_str()));
        }
        let reader = named.or_else(|| READERS.iter().find(|reader| reader.recognises(&body)));
        Ok(Self { reader: reader.expect("the last readers take any text and any folder"), name, body, path })
    }

    /// Has a RAW file read without its substation data. Any other input stays as it is.
    pub fn bus_branch(self) -> Self {
        Self { reader: if self.reader.name == RAW { &BUS_BRANCH } else { self.reader }, ..self }
    }

    /// Runs its reader. Every error has a place.
    pub fn network(&self) -> Result<Network> {
        let network = match (&self.reader.form, &self.body) {
            (Form::Text(_, read), Body::Text(file)) => read(file, self.path.and_then(Path::parent)),
            (Form::Binary(_, read), Body::Binary(bytes)) => read(&self.name, bytes),
            (Form::Folder(_, read), Body::Folder(folder)) => read(folder),
            _ => unreachable!("a reader is chosen only for its own form of input"),
        };
        network.map_err(|error| error.or_at(self.place()))
    }

    /// Whether it is a file of tables, which may hold other things than a network.
    pub fn is_table(&self) -> bool {
        [CSV, XLSX].contains(&self.reader.name)
    }

    /// The input as a whole.
    pub fn place(&self) -> Place {
        Place::named(&self.name)
    }

    /// Its name without folder and extension.
    pub fn stem(&self) -> String {
        Path::new(&self.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The file that it is, which standard input and a folder are not.
    pub fn file(&self) -> Option<PathBuf> {
        self.path.filter(|&path| path != Path::new("-") && !matches!(self.body, Body::Folder(_))).map(Path::to_owned)
    }
}

fn extension(name: &str) -> String {
    Path::new(name).extension().map_or_else(String::new, |extension| extension.to_string_lossy().to_lowercase())
}

/// `DOT, ... or xlsx`.
fn formats() -> String {
    let files = READERS.iter().filter(|reader| !matches!(reader.form, Form::Folder(..)));
    let mut names: Vec<_> = files.map(|reader| reader.name).collect();
    let last = names.pop().unwrap_or_default();
    format!("{} or {last}", names.join(", "))
}
