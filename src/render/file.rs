//! Files that are written whole or not at all, and streams that are only added to.

use std::{
    fs::{self, File, Metadata, OpenOptions},
    io::{self, BufWriter, IsTerminal, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

pub(crate) use super::content::Content;
use super::{flags, text::Harmless};
use crate::base::{Code, Diagnostic, Error, Result};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// The temporary file that is being written, if any.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process, from any thread, and leaves no temporary file.
#[cfg(feature = "cli")]
pub(crate) fn abandon_and_exit(code: i32) -> ! {
    // The lock is kept, so that no other file is begun or put in place.
    let unfinished = unfinished();
    if let Some(path) = &*unfinished {
        let _ = fs::remove_file(path);
    }
    std::process::exit(code)
}

/// Writes outputs, and never over an input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Writer {
    inputs: Vec<PathBuf>,
}

impl Writer {
    pub fn sparing(inputs: &[PathBuf]) -> Self {
        let mut writer = Self::default();
        writer.spare(inputs);
        writer
    }

    pub fn spare(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        self.inputs.extend(inputs.into_iter().filter_map(|path| fs::canonicalize(path).ok()));
    }

    #[cfg(feature = "cli")]
    pub fn into_inputs(self) -> Vec<PathBuf> {
        self.inputs
    }

    /// Fails if `path` is an input or a read-only file.
    pub fn destination(&self, path: &Path) -> Result<Destination> {
        if fs::canonicalize(path).is_ok_and(|path| self.inputs.contains(&path)) {
            let message = format!("{} is an input of this run, and is never overwritten", path.display());
            return Err(Diagnostic::new(Code::Output, message).with_help("choose another name for the output").into());
        }
        Destination::of(path).map_err(|error| Error::io("write", path, error))
    }

    /// Writes a file, whole or not at all, or with no path, to standard output.
    pub fn write(
        &self,
        content: Content,
        path: Option<&Path>,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let Some(path) = path else {
            let written = stream(io::stdout().lock(), content, fill);
            return written.map_err(|error| Error::io("write", "standard output", error));
        };
        content.check_name(path)?;
        let written = match self.destination(path)? {
            Destination::Standard(out) => stream(out, content, fill),
            Destination::Stream(path) => {
                OpenOptions::new().append(true).open(path).and_then(|out| stream(out, content, fill))
            }
            Destination::File(target, earlier) => {
                content.check_name(&target)?;
                replace(&target, earlier.as_ref(), fill)
            }
        };
        written.map_err(|error| Error::io("write", path, error))
    }
}

/// A terminal is sent nothing that it would obey. Anything else gets every byte.
fn stream(
    out: impl Write + IsTerminal,
    content: Content,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let is_terminal = out.is_terminal();
    if is_terminal && content.is_binary() {
        return Err(io::Error::other(format!(
            "it is a terminal, and this output is not text; name a file{}",
            flags::or_else(" with -o", "")
        )));
    }
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let out: &mut dyn Write = if is_terminal { &mut Harmless::new(out) } else { &mut out };
    fill(out)?;
    out.flush()
}

/// In lower case, and empty where there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// What the name of an output stands for.
pub(crate) enum Destination {
    /// The file that standard output or standard error is open on, with its position.
    Standard(File),
    /// A device, a pipe or another open descriptor, which is added to and never replaced.
    Stream(PathBuf),
    /// An ordinary file at the end of any links, and what is there now.
    File(PathBuf, Option<Metadata>),
}

impl Destination {
    /// Changes nothing. It is an error if the file is read-only.
    pub fn of(path: &Path) -> io::Result<Self> {
        let earlier = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if let Some(stream) = earlier.as_ref().and_then(standard_stream) {
            return Ok(Self::Standard(stream));
        }
        match &earlier {
            Some(earlier) if !earlier.is_file() => return Ok(Self::Stream(path.to_owned())),
            // The system would let the superuser write it.
            Some(earlier) if earlier.permissions().readonly() => {
                let message = "it is read-only; choose another name, or make it writable";
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
            }
            // Replacing a file needs only the right to write its folder, so ask for the file's own.
            Some(_) => drop(OpenOptions::new().append(true).open(path)?),
            None => {}
        }
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            if lists_descriptors(folder_of(&path)) {
                return Ok(Self::Stream(path));
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = folder_of(&path).join(target);
        }
        Ok(Self::File(path, earlier))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn lists_descriptors(folder: &Path) -> bool {
    fs::canonicalize(folder)
        .is_ok_and(|folder| folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd")))
}

#[cfg(unix)]
fn standard_stream(file: &Metadata) -> Option<File> {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let streams = [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |stream: &File| stream.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (file.dev(), file.ino()));
    streams.into_iter().flatten().map(File::from).find(is_same)
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<File> {
    None
}

/// Lets `fill` write a temporary file beside `path`, which then takes the place of `earlier`.
fn replace(
    path: &Path,
    earlier: Option<&Metadata>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = folder_of(path);
    if !folder.is_dir() {
        let message = format!("there is no folder {}; make it first", folder.display());
        return Err(io::Error::new(io::ErrorKind::NotFound, message));
    }
    let temporary = {
        let mut unfinished = unfinished();
        let temporary = tempfile::Builder::new().prefix(".gridrel").make_in(folder, |path| File::create_new(path))?;
        *unfinished = Some(temporary.path().to_owned());
        temporary
    };
    if let Some(earlier) = earlier {
        inherit(temporary.as_file(), earlier)?;
    }
    let mut out = BufWriter::new(temporary.as_file());
    fill(&mut out)?;
    out.flush()?;
    drop(out);
    let mut unfinished = unfinished();
    *unfinished = None;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Gives a new file the permissions of the one that it replaces, and its owners where that is allowed.
fn inherit(file: &File, earlier: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(earlier.gid()));
        let _ = fchown(file, Some(earlier.uid()), None);
    }
    file.set_permissions(earlier.permissions())
}
