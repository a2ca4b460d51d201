//! A table as pandas writes it, which pandapower and PyPSA share. Its headers are exact, unlike a person's.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    attributes::{Attribute, Value, Values},
    case::Case,
    limits::CELLS,
};
use crate::{
    base::{Code, Error, Place, Result, wording::listed},
    model::{Network, NodeId, Parameter, Position},
};

/// The texts of a table's cells, row by row. An empty one is no value.
#[derive(Default)]
pub(super) struct Cells {
    text: String,
    /// The limits on input keep these within 32 bits.
    ends: Vec<u32>,
}

impl Cells {
    pub(super) fn push(&mut self, text: &str) -> Result<()> {
        CELLS.check(self.ends.len() + 1)?;
        self.text.push_str(text.trim());
        self.ends.push(self.text.len() as u32);
        Ok(())
    }

    pub(super) fn count(&self) -> usize {
        self.ends.len()
    }

    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }
}

pub(super) struct Frame {
    /// What one row is, as messages call it: "line".
    pub noun: &'static str,
    pub place: Place,
    pub columns: Vec<String>,
    by_name: FxHashMap<String, usize>,
    /// The columns that a user has added under the names of our own attributes.
    added: Vec<(Attribute, usize)>,
    /// Each row's index or name, and its place.
    keys: Vec<(String, Place)>,
    cells: Cells,
}

impl Frame {
    /// `cells` has one for each column of each row.
    pub(super) fn new(
        noun: &'static str,
        place: Place,
        columns: Vec<String>,
        keys: Vec<(String, Place)>,
        cells: Cells,
    ) -> Result<Self> {
        debug_assert_eq!(cells.count(), columns.len() * keys.len());
        let mut by_name = FxHashMap::default();
        for (at, name) in columns.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            if by_name.insert(name.clone(), at).is_some() {
                return Err(place.error(Code::Duplicate, format!("two columns are named {name}"), "keep one of them"));
            }
        }
        let mut seen = FxHashSet::default();
        if let Some((key, place)) = keys.iter().find(|(key, _)| !seen.insert(key.as_str())) {
            let help = "give each row an index or a name of its own";
            return Err(place.error(Code::Duplicate, format!("{noun} {key} is given twice"), help));
        }
        let added = columns.iter().enumerate().filter_map(|(at, name)| Some((added_attribute(name)?, at))).collect();
        Ok(Self { noun, place, columns, by_name, added, keys, cells })
    }

    /// Stands for a table that the model does not have.
    pub(super) fn empty(noun: &'static str, place: Place) -> Self {
        let (columns, by_name, added, keys, cells) = Default::default();
        Self { noun, place, columns, by_name, added, keys, cells }
    }

    pub(super) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.keys.len()).map(|at| Row { frame: self, at })
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.by_name.contains_key(column)
    }

    /// Says which added columns are used, and warns of those that look like failure data and are not.
    pub(super) fn remark(&self, network: &mut Network) {
        self.remark_on(|_| true, network);
    }

    /// As [`remark`](Self::remark). A load is no component, so of the added columns only its customers count.
    pub(super) fn remark_on_loads(&self, network: &mut Network) {
        self.remark_on(|attribute| attribute == Attribute::Customers, network);
    }

    fn remark_on(&self, is_used: fn(Attribute) -> bool, network: &mut Network) {
        const HINTS: [&str; 9] = ["fail", "outage", "repair", "mttr", "mttf", "reliab", "availab", "lambda", "efor"];
        if self.keys.is_empty() {
            return;
        }
        let (used, unused): (Vec<_>, Vec<_>) = self.added.iter().partition(|&&(attribute, _)| is_used(attribute));
        let names = |columns: &[&(Attribute, usize)]| listed(columns.iter().map(|&&(_, at)| &self.columns[at]), 12);
        if !used.is_empty() {
            network.notes.push(format!("Also read for each {}: {}.", self.noun, names(&used)));
        }
        if !unused.is_empty() {
            let message = format!("ignored for a {}: {}", self.noun, names(&unused));
            network.warnings.push(self.place.about(Code::Ignored, message, "give such data to its bus"));
        }
        for name in self.columns.iter().filter(|name| added_attribute(name).is_none()) {
            let lower = name.to_lowercase();
            if lower == "for" || HINTS.iter().any(|hint| lower.contains(hint)) {
                let help = "if it is failure data, name it reliability, unavailability, failure_rate (per year), \
                            failure_rate_per_km or repair_time (hours)";
                network.warnings.push(self.place.about(Code::Ignored, format!("the column {name} is ignored"), help));
            }
        }
    }
}

/// Neither program has these, whereas its `p`, `q` and `length` mean what the program says.
fn added_attribute(column: &str) -> Option<Attribute> {
    use Attribute::*;
    Attribute::named(column).filter(|attribute| {
        column.len() > 1
            && matches!(
                attribute,
                Reliability
                    | Unavailability
                    | FailureRate
                    | FailureRatePerKm
                    | RepairRate
                    | RepairTime
                    | Mttf
                    | Mttr
                    | ServiceHours
                    | ForcedOutageHours
                    | Customers
                    | FromDevice
                    | ToDevice
                    | NormallyOpen
                    | Operation(_)
                    | Electrical(Parameter::Reactance)
            )
    })
}

/// It prints as `line 5`.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    frame: &'a Frame,
    at: usize,
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.frame.noun, self.key())
    }
}

impl<'a> Row<'a> {
    pub(super) fn key(self) -> &'a str {
        &self.frame.keys[self.at].0
    }

    pub(super) fn place(self) -> &'a Place {
        &self.frame.keys[self.at].1
    }

    fn cell(self, column: usize) -> &'a str {
        self.frame.cells.get(self.at * self.frame.columns.len() + column)
    }

    pub(super) fn text(self, column: &str) -> Option<&'a str> {
        Some(self.cell(*self.frame.by_name.get(column)?)).filter(|text| !text.is_empty())
    }

    pub(super) fn has(self, column: &str) -> bool {
        self.frame.has(column)
    }

    pub(super) fn refusal(self, column: &str, fault: &str, help: &str) -> Error {
        let text = self.text(column).unwrap_or_default();
        let message = format!("the {column} of {self} is {}, {fault}", &text[..text.floor_char_boundary(40)]);
        self.place().error(Code::InvalidValue, message, help)
    }

    pub(super) fn require<T>(self, column: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            let code = if self.frame.has(column) { Code::MissingValue } else { Code::MissingColumn };
            let help = "give it a value, or load the model in the program that made it and save it again";
            self.place().error(code, format!("{self} has no {column}"), help)
        })
    }

    /// It may be infinite. NaN is pandas' word for no value.
    pub(super) fn number(self, column: &str) -> Result<Option<f64>> {
        let Some(text) = self.text(column) else { return Ok(None) };
        let refusal = |_| self.refusal(column, "which is not a number", "write a number alone, such as 12.5");
        Ok(Some(text.parse().map_err(refusal)?).filter(|number: &f64| !number.is_nan()))
    }

    pub(super) fn number_or(self, column: &str, default: f64) -> Result<f64> {
        Ok(self.number(column)?.unwrap_or(default))
    }

    /// A number that is 0 or more.
    pub(super) fn amount(self, column: &str) -> Result<Option<f64>> {
        match self.number(column)? {
            Some(number) if number < 0.0 => Err(self.refusal(column, "but cannot be negative", "check its sign")),
            number => Ok(number),
        }
    }

    /// How many like circuits the row stands for.
    pub(super) fn circuits(self, column: &str) -> Result<usize> {
        match self.number_or(column, 1.0)? {
            count if count >= 1.0 && count.fract() == 0.0 => Ok(count.min(1e9) as usize),
            _ => Err(self.refusal(column, "but must be a whole number from 1", "give the number of circuits")),
        }
    }

    pub(super) fn flag(self, column: &str, default: bool) -> Result<bool> {
        match self.text(column) {
            None => Ok(default),
            Some("1.0") => Ok(true),
            Some("0.0") => Ok(false),
            Some(text) => Value::new(text, self.place().clone()).boolean(&format_args!("`{column}` of {self}")),
        }
    }

    /// The node of this name, which the row gives in this column.
    pub(super) fn node(self, column: &str, name: &str, network: &Network) -> Result<NodeId> {
        network.node_named(name).ok_or_else(|| {
            let message = format!("the {column} of {self} is {name}, but there is no such bus");
            self.place().error(Code::UnknownName, message, "add the bus, or correct this row")
        })
    }

    /// What the added columns say.
    pub(super) fn values(self) -> Values<'a> {
        let mut values = Values::default();
        for &(attribute, column) in &self.frame.added {
            values.set(attribute, Value::new(self.cell(column), self.place().clone()));
        }
        values
    }

    /// Adds the row as a bus named by its key.
    pub(super) fn add_bus(self, case: &mut Case, in_service: bool, voltage: &str, label: &str) -> Result<NodeId> {
        let kilovolts = self.amount(voltage)?.unwrap_or(0.0);
        let bus = case.add_node(self.key(), in_service, kilovolts, self.place().clone())?;
        case.name_bus(bus, self.text(label).unwrap_or_default());
        let mut warnings = Vec::new();
        self.values().apply_to_node(case.network.node_mut(bus), &self, &mut warnings)?;
        case.network.warnings.append(&mut warnings);
        Ok(bus)
    }

    /// The customers of a bus's loads add up.
    pub(super) fn add_customers(self, network: &mut Network, bus: NodeId) -> Result<()> {
        if let Some(count) = self.values().read(Attribute::Customers, &self, Value::count)? {
            let customers = &mut network.node_mut(bus).extra.customers;
            *customers = Some(customers.unwrap_or(0).saturating_add(count));
        }
        Ok(())
    }

    /// Adds the row as a unit, unless it has no capacity or no limit.
    pub(super) fn add_unit(self, case: &mut Case, bus: NodeId, name: &str, kind: &str, capacity: f64) -> Result<()> {
        let mut warnings = Vec::new();
        if let Some(unit) = case.add_generator(bus, capacity, self.place().clone())? {
            (unit.name, unit.kind) = (Some(name.to_owned()), self.text(kind).map(str::to_owned));
            self.values().apply_to_unit(unit, &self, &mut warnings)?;
        }
        case.network.warnings.append(&mut warnings);
        Ok(())
    }
}

/// Neither program says whether its x and y are degrees. They serve only for drawing, so their values decide.
pub(super) fn locate(network: &mut Network, points: &[(NodeId, f64, f64)]) {
    let all = |holds: fn(f64, f64) -> bool| points.iter().all(|&(_, x, y)| holds(x, y));
    if all(|x, y| x == 0.0 && y == 0.0) {
        return;
    }
    let is_schematic = all(|x, y| (x * 4.0).fract() == 0.0 && (y * 4.0).fract() == 0.0);
    let is_globe = !is_schematic && all(|x, y| x.abs() <= 180.0 && y.abs() <= 90.0);
    let is_exchanged = !is_schematic && !is_globe && all(|x, y| x.abs() <= 90.0 && y.abs() <= 180.0);
    if is_exchanged {
        network.notes.push("The buses' x is taken for latitude and y for longitude, as y goes past 90.".to_owned());
    }
    for &(bus, x, y) in points.iter().filter(|(_, x, y)| x.abs() < 1e15 && y.abs() < 1e15) {
        network.node_mut(bus).extra.position = Some(match (is_globe, is_exchanged) {
            (true, _) => Position::Globe { longitude: x, latitude: y },
            (_, true) => Position::Globe { longitude: y, latitude: x },
            _ => Position::Plane { x, y },
        });
    }
}
