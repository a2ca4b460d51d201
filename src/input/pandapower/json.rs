//! pandapower's JSON as tables. Each is a JSON text inside a string, and is counted before it is built.

use std::{borrow::Cow, fmt, sync::Arc};

use rustc_hash::FxHashMap;
use serde::{
    Deserialize, Deserializer,
    de::{self, DeserializeOwned, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor},
};

use crate::{
    base::{Code, Error, Place, Result, SourceFile},
    input::{
        frame::{Cells, Frame},
        limits::{CELLS, COLUMNS, MODEL_ROWS},
    },
};

const RESAVE: &str = "load it with pandapower's from_json, and save it again with to_json";

/// What stops a count that is already past the limit.
const TOO_LONG: &str = "this list is too long";

pub(super) struct Document<'a> {
    file: &'a Arc<SourceFile>,
    pub name: String,
    /// Each table's text, and its number of rows.
    tables: FxHashMap<&'static str, (String, usize)>,
}

impl<'a> Document<'a> {
    /// Keeps the tables that [`super::table_named`] knows.
    pub(super) fn parse(file: &'a Arc<SourceFile>) -> Result<Self> {
        #[derive(Deserialize)]
        struct Root {
            _object: Net,
        }
        #[derive(Deserialize)]
        struct Size {
            columns: Count,
            index: Count,
            data: Count,
        }
        let whole = Place::whole(file);
        let Root { _object: net } = from_text(&file.text).map_err(|error| {
            let help = "check that the file is whole, and as pandapower's to_json wrote it";
            whole.error(Code::Syntax, format!("this is no sound pandapower file: {}", brief(&error)), help)
        })?;
        let mut document = Self { file, name: net.name, tables: FxHashMap::default() };
        let (mut rows, mut cells) = (0, 0);
        for (name, text) in net.tables {
            let size: Size = match from_text(&text) {
                // geopandas saves positions in a form of its own, and they serve only for drawing.
                Err(_) if name == "bus_geodata" => continue,
                Err(error) if error.to_string().starts_with(TOO_LONG) => return Err(MODEL_ROWS.refusal()),
                size => size.map_err(|error| document.unsound(name, &brief(&error)))?,
            };
            (rows, cells) = (rows + size.index.items.max(size.data.items), cells + size.data.within);
            COLUMNS.check(size.columns.items).and(MODEL_ROWS.check(rows)).and(CELLS.check(cells))?;
            document.tables.insert(name, (text, size.index.items));
        }
        Ok(document)
    }

    pub(super) fn rows(&self, table: &str) -> usize {
        self.tables.get(table).map_or(0, |&(_, rows)| rows)
    }

    fn unsound(&self, table: &str, fault: &str) -> Error {
        Place::whole(self.file).error(Code::Syntax, format!("the table {table} cannot be read: {fault}"), RESAVE)
    }

    /// Takes a table out. Its rows are placed by their indices.
    pub(super) fn take(&mut self, table: &'static str) -> Result<Frame> {
        #[derive(Deserialize)]
        struct Split {
            columns: Vec<String>,
            index: Vec<f64>,
            data: Data,
        }
        let file = Arc::new(SourceFile { name: format!("{}, table {table}", self.file.name), text: String::new() });
        let Some((text, 1..)) = self.tables.remove(table) else { return Ok(Frame::empty(table, Place::whole(&file))) };
        let Split { columns, index, data } = from_text(&text).map_err(|error| self.unsound(table, &brief(&error)))?;
        if data.widths.len() != index.len() || data.widths.iter().any(|&width| width != columns.len()) {
            return Err(self.unsound(table, "its rows do not match its columns and its index"));
        }
        let key = |number: f64| match whole_number(number) {
            Some(number) => Ok((number.to_string(), Place::row(&file, number))),
            None => Err(self.unsound(table, &format!("its index has {number}, which is no whole number from 0"))),
        };
        let keys = index.into_iter().map(key).collect::<Result<_>>()?;
        Frame::new(table, Place::whole(&file), columns, keys, data.cells)
    }
}

pub(super) fn whole_number(number: f64) -> Option<usize> {
    ((0.0..1e15).contains(&number) && number.fract() == 0.0).then_some(number as usize)
}

/// serde quotes the whole of a string that it did not expect.
fn brief(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text[..text.floor_char_boundary(160)].to_owned()
}

fn from_text<T: DeserializeOwned>(text: &str) -> serde_json::Result<T> {
    serde_json::from_str(&strict(text))
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. Each becomes `null`.
fn strict(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return Cow::Borrowed(text);
    }
    let (bytes, mut result) = (text.as_bytes(), String::new());
    let (mut at, mut copied, mut in_string) = (0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => at += 1,
            b'N' | b'I' | b'-' if !in_string => {
                let words = ["NaN", "Infinity", "-Infinity"];
                if let Some(word) = words.iter().find(|word| bytes[at..].starts_with(word.as_bytes())) {
                    result.extend([&text[copied..at], "null"]);
                    copied = at + word.len();
                    at = copied - 1;
                }
            }
            _ => {}
        }
        at += 1;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(result + &text[copied..]) }
}

#[derive(Default)]
struct Net {
    name: String,
    tables: Vec<(&'static str, String)>,
}

impl<'de> Deserialize<'de> for Net {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NetVisitor)
    }
}

struct NetVisitor;

impl<'de> Visitor<'de> for NetVisitor {
    type Value = Net;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a network's tables")
    }

    /// Version 2.0 puts the whole network in a string.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Net, E> {
        serde_json::Deserializer::from_str(&strict(text))
            .deserialize_map(self)
            .map_err(|error| E::custom(brief(&error)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Net, A::Error> {
        #[derive(Deserialize)]
        struct Table {
            _object: String,
        }
        let mut net = Net::default();
        while let Some(key) = map.next_key::<String>()? {
            match super::table_named(&key) {
                Some(name) if net.tables.iter().any(|&(other, _)| other == name) => {
                    return Err(de::Error::duplicate_field(name));
                }
                Some(name) => net.tables.push((name, map.next_value::<Table>()?._object)),
                None if key == "name" => net.name = map.next_value_seed(Scalar(|text: &str| text.to_owned()))?,
                None => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(net)
    }
}

/// The items of a list, and those of the lists within it.
#[derive(Default)]
struct Count {
    items: usize,
    within: usize,
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Count {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(item) = list.next_element::<Self>()? {
            (self.items, self.within) = (self.items + 1, self.within + item.items);
            if self.items > MODEL_ROWS.max {
                return Err(de::Error::custom(TOO_LONG));
            }
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_map(map).map(|_| self)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }
}

/// A table's rows.
#[derive(Default)]
struct Data {
    cells: Cells,
    widths: Vec<usize>,
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Data {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut rows: A) -> Result<Self, A::Error> {
        while let Some(width) = rows.next_element_seed(NextRow(&mut self.cells))? {
            self.widths.push(width);
        }
        Ok(self)
    }
}

/// Adds a row's cells, and gives their number.
struct NextRow<'a>(&'a mut Cells);

impl<'de> DeserializeSeed<'de> for NextRow<'_> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for NextRow<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut row: A) -> Result<usize, A::Error> {
        let before = self.0.count();
        while let Some(pushed) = row.next_element_seed(Scalar(|text: &str| self.0.push(text)))? {
            pushed.map_err(de::Error::custom)?;
        }
        Ok(self.0.count() - before)
    }
}

/// Hands any value to a function as text. A list or an object becomes a mark that no column takes for a value.
struct Scalar<F>(F);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Scalar<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, T, F: FnOnce(&str) -> T> Visitor<'de> for Scalar<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        IgnoredAny.visit_seq(list).map(|_| self.0("[...]"))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        IgnoredAny.visit_map(map).map(|_| self.0("{...}"))
    }

    fn visit_unit<E>(self) -> Result<T, E> {
        Ok(self.0(""))
    }

    fn visit_bool<E>(self, flag: bool) -> Result<T, E> {
        Ok(self.0(if flag { "true" } else { "false" }))
    }

    fn visit_i64<E>(self, number: i64) -> Result<T, E> {
        Ok(self.0(&number.to_string()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<T, E> {
        Ok(self.0(&number.to_string()))
    }

    /// pandas makes floats of a column of whole numbers that has a gap.
    fn visit_f64<E>(self, number: f64) -> Result<T, E> {
        Ok(self.0(&whole_number(number).map_or_else(|| format!("{number:?}"), |whole| whole.to_string())))
    }

    fn visit_str<E>(self, text: &str) -> Result<T, E> {
        Ok(self.0(text))
    }
}
