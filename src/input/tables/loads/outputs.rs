//! Generation that has a file of its own, and is matched to the load by its times.

use std::path::Path;

use super::{Meant, read_series};
use crate::{
    base::{Code, Place, Result},
    input::{
        tables::{layer::Remarks, source},
        text,
    },
    model::{Generation, LoadSeries, dates::from_seconds},
};

/// Whether a name of some generation is that of a table's file, and no header.
pub(super) fn is_file(name: &str) -> bool {
    source::stem(name) != name
}

/// Takes the sum of a file's columns off `loads`.
pub(super) fn add(loads: &mut LoadSeries, path: &Path) -> Result<()> {
    let (name, mut remarks) = (path.file_stem().unwrap_or_default().to_string_lossy(), Remarks::default());
    let own = read_series(&source::open(path, &mut remarks)?, Meant::Output(&name, loads.period), remarks)?;
    let rows = matching_rows(loads, &own).map_err(|fault| {
        let help = "give it a row for each time of the load file, on the same clock";
        Place::named(text::name_of(path)).error(Code::NotCovered, format!("this generation {fault}"), help)
    })?;
    let output = &own.net_of[0];
    let output = Generation { watts: rows.into_iter().map(|row| output.watts[row]).collect(), ..output.clone() };
    loads.net_of = loads.net_of.iter().cloned().chain([output]).collect();
    if loads.dates().is_some() != own.dates().is_some() {
        loads.notes.push(format!("{name}: its rows are matched to the load's in their order, since one has no dates"));
    }
    loads.notes.extend(own.notes);
    loads.warnings.extend(own.warnings);
    Ok(())
}

/// The row of `own` for each row of `loads`, or what is wrong with it.
fn matching_rows(loads: &LoadSeries, own: &LoadSeries) -> Result<Vec<usize>, String> {
    let (count, wanted) = (own.loads.len(), loads.loads.len());
    let rows: Vec<usize> = match loads.dates().zip(own.dates()) {
        Some((ours, theirs)) if ours.offsets != theirs.offsets => {
            return Err("does not state the same offset from UTC as the load".to_owned());
        }
        Some((ours, theirs)) => {
            // Both are in order, and may have an hour twice where summer time ends.
            let mut later = theirs.starts.iter().enumerate();
            let row = |&start: &i64| match later.find(|&(_, &own)| own >= start) {
                Some((row, &own)) if own == start => Ok(row),
                _ => Err(format!("has no value for {}", from_seconds(start).strftime("%-d %B %Y, %H:%M"))),
            };
            ours.starts.iter().map(row).collect::<Result<_, _>>()?
        }
        None if count == wanted => (0..count).collect(),
        None => return Err(format!("has {count} rows, but the load has {wanted}")),
    };
    let is_alike = own.period == loads.period && (0..wanted).all(|row| own.weight(rows[row]) == loads.weight(row));
    if is_alike { Ok(rows) } else { Err("has rows of another length of time than the load".to_owned()) }
}
