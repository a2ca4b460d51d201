//! The library's values as plain Python objects.

use std::{any::Any, collections::HashMap};

use gridrel::{
    Diagnostic, Error, Place,
    cli::host::{self, Answer, Cell, Failure, Forms, Table},
    render::Picture,
};
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyBytes, PyDict, PyList, PyString},
};

use crate::Fault;

type Dict<'py> = PyResult<Bound<'py, PyDict>>;

/// The first few texts of a column are made once. A column such as `kind` has no more.
const SHARED_TEXTS: usize = 32;

pub fn answer<'py>(py: Python<'py>, answer: &Answer) -> Dict<'py> {
    let dict = PyDict::new(py);
    let warnings = answer.warnings.iter().map(|warning| diagnostic(py, "warning", warning));
    let failure = answer.failure.as_ref().map(|failure| match failure {
        Failure::Usage(message) => fault(py, "usage", message),
        Failure::Run(own) => error(py, own),
    });
    dict.set_item("forms", answer.forms.as_ref().map(|own| forms(py, own)).transpose()?)?;
    dict.set_item("document", &answer.document)?;
    dict.set_item("map", answer.map.as_ref().map(Picture::svg))?;
    dict.set_item("warnings", warnings.collect::<PyResult<Vec<_>>>()?)?;
    dict.set_item("notes", &answer.notes)?;
    dict.set_item("inputs", answer.inputs.iter().map(|path| path.as_os_str()).collect::<Vec<_>>())?;
    dict.set_item("failure", failure.transpose()?)?;
    Ok(dict)
}

fn forms<'py>(py: Python<'py>, forms: &Forms) -> Dict<'py> {
    let dict = PyDict::new(py);
    dict.set_item("text", &forms.text)?;
    dict.set_item("findings", &forms.findings)?;
    dict.set_item("json", forms.json.as_bytes())?;
    dict.set_item("table", columns(py, &forms.table)?)?;
    dict.set_item("other_table", columns(py, &forms.other_table)?)?;
    dict.set_item("chart", forms.chart.as_ref().map(Picture::svg))?;
    Ok(dict)
}

fn columns<'py>(py: Python<'py>, table: &Table) -> Dict<'py> {
    let dict = PyDict::new(py);
    let Some((header, rows)) = table.split_first() else { return Ok(dict) };
    for (at, name) in header.iter().enumerate() {
        dict.set_item(object(py, name)?, column(py, rows.iter().map(|row| &row[at]))?)?;
    }
    Ok(dict)
}

/// Figures as the bytes of 64-bit floats, which numpy takes with no work, and anything else as a list.
fn column<'py, 'a>(py: Python<'py>, cells: impl Iterator<Item = &'a Cell> + Clone) -> PyResult<Bound<'py, PyAny>> {
    let figure = |cell: &Cell| if let Cell::Number(figure) = cell { Some(figure.to_ne_bytes()) } else { None };
    if let Some(figures) = cells.clone().map(figure).collect::<Option<Vec<_>>>() {
        return Ok(PyBytes::new(py, figures.as_flattened()).into_any());
    }
    let mut shared = HashMap::new();
    let objects = cells.map(|cell| match cell {
        Cell::Text(text) if !text.is_empty() && shared.len() < SHARED_TEXTS => {
            Ok(shared.entry(text).or_insert_with(|| PyString::new(py, text)).clone().into_any())
        }
        cell => object(py, cell),
    });
    Ok(PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)?.into_any())
}

fn object<'py>(py: Python<'py>, cell: &Cell) -> PyResult<Bound<'py, PyAny>> {
    match cell {
        Cell::Text(text) => Some(text).filter(|text| !text.is_empty()).into_bound_py_any(py),
        Cell::Number(figure) => figure.into_bound_py_any(py),
        Cell::Count(count) => count.into_bound_py_any(py),
        Cell::Flag(flag) => flag.into_bound_py_any(py),
    }
}

fn fault<'py>(py: Python<'py>, kind: &str, message: &str) -> Dict<'py> {
    let dict = PyDict::new(py);
    dict.set_item("kind", kind)?;
    dict.set_item("message", message)?;
    Ok(dict)
}

pub fn diagnostic<'py>(py: Python<'py>, kind: &str, diagnostic: &Diagnostic) -> Dict<'py> {
    let (diagnostic, excerpt) = host::explained(diagnostic);
    let (dict, place) = (fault(py, kind, diagnostic.message())?, diagnostic.place());
    dict.set_item("code", serde_json::to_value(diagnostic.code()).unwrap_or_default().as_str())?;
    dict.set_item("help", diagnostic.help())?;
    dict.set_item("file", place.map(Place::file))?;
    dict.set_item("line", place.and_then(Place::line))?;
    dict.set_item("column", place.and_then(Place::column))?;
    dict.set_item("excerpt", excerpt)?;
    Ok(dict)
}

fn error<'py>(py: Python<'py>, error: &Error) -> Dict<'py> {
    match (error, error.diagnostic()) {
        (Error::Io { path, source, .. }, _) => {
            let kind = if source.kind() == std::io::ErrorKind::NotFound { "missing_file" } else { "file" };
            let dict = fault(py, kind, &error.to_string())?;
            dict.set_item("file", path.as_os_str())?;
            Ok(dict)
        }
        (Error::TooLarge(own), _) => diagnostic(py, "too_large", own),
        (_, Some(own)) => diagnostic(py, "input", own),
        (_, None) => fault(py, "input", &error.to_string()),
    }
}

fn thrown(fault: Dict<'_>) -> PyErr {
    fault.map_or_else(|failure| failure, |fault| Fault::new_err(fault.unbind()))
}

pub fn raised(py: Python<'_>, own: &Error) -> PyErr {
    thrown(error(py, own))
}

/// pyo3 would make a panic a `BaseException`, which `except Exception` misses.
pub fn panic(py: Python<'_>, payload: Option<Box<dyn Any + Send>>) -> PyErr {
    let payload = payload.as_deref();
    let text = payload.and_then(|own| own.downcast_ref::<String>().map(String::as_str).or(own.downcast_ref().copied()));
    thrown(fault(py, "internal", text.unwrap_or("the run ended with no result")))
}
