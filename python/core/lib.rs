//! `gridrel._core`: runs the library's commands for the Python package. `_core.pyi` gives the shapes.

mod convert;

use std::{
    ffi::OsString,
    path::PathBuf,
    sync::{
        Mutex, PoisonError,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use gridrel::{
    Control, bundled,
    cli::host::{self, Answer},
};
use pyo3::{exceptions::PyException, prelude::*, types::PyDict};

pyo3::create_exception!(_core, Fault, PyException, "Holds what `gridrel._errors` makes an exception of.");

/// How often a run looks for Ctrl-C.
const POLL: Duration = Duration::from_millis(50);
/// How long a cancelled run is waited for. Reading cannot be cancelled, and is left to end by itself.
const GRACE: Duration = Duration::from_secs(1);

/// Runs a command on another thread, while this one gives up the GIL and heeds signals.
fn wait_for(py: Python<'_>, args: Vec<OsString>, spared: Vec<PathBuf>) -> PyResult<Answer> {
    let (control, (sender, receiver)) = (Control::new(), mpsc::channel());
    let (own, receiver) = (control.clone(), Mutex::new(receiver));
    let worker = thread::Builder::new().spawn(move || drop(sender.send(host::call(args, own, &spared))))?;
    let wait = |time| py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
    loop {
        match wait(POLL) {
            Ok(answer) => return Ok(answer),
            Err(RecvTimeoutError::Disconnected) => return Err(convert::panic(py, worker.join().err())),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                control.cancel();
                drop(wait(GRACE));
            })?,
        }
    }
}

#[pyfunction]
fn run(py: Python<'_>, args: Vec<OsString>, spared: Vec<PathBuf>) -> PyResult<Bound<'_, PyDict>> {
    let answer = wait_for(py, args, spared)?;
    let converted = convert::answer(py, &answer);
    // Nobody need wait while a large result is freed.
    drop(thread::Builder::new().spawn(move || drop(answer)));
    converted
}

#[pyfunction]
fn main(py: Python<'_>, args: Vec<OsString>) -> u8 {
    py.detach(|| gridrel::cli::run(args))
}

#[pyfunction]
fn commands() -> String {
    host::commands()
}

#[pyfunction]
fn examples() -> Vec<(&'static str, &'static str)> {
    bundled::all().iter().map(|example| (example.file(), example.about())).collect()
}

#[pyfunction]
fn png(py: Python<'_>, svg: String) -> PyResult<Vec<u8>> {
    py.detach(|| host::picture(svg).png()).map_err(|error| convert::raised(py, &error))
}

#[pyfunction]
fn png_warning(py: Python<'_>, svg: String) -> PyResult<Option<Bound<'_, PyDict>>> {
    host::picture(svg).png_warning().map(|warning| convert::diagnostic(py, "warning", &warning)).transpose()
}

#[pyfunction]
fn save_picture(py: Python<'_>, svg: String, path: PathBuf, spared: Vec<PathBuf>) -> PyResult<()> {
    py.detach(|| host::save_picture(&host::picture(svg), &path, &spared)).map_err(|error| convert::raised(py, &error))
}

#[pyfunction]
fn save_text(py: Python<'_>, text: String, path: PathBuf, spared: Vec<PathBuf>) -> PyResult<()> {
    py.detach(|| host::save_text(&text, &path, &spared)).map_err(|error| convert::raised(py, &error))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{Fault, commands, examples, main, png, png_warning, run, save_picture, save_text};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
