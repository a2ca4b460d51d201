//! Which columns hold the load, and which hold generation.

use super::zones::{Total, find_total};
use crate::{
    base::{
        Code, Result,
        wording::{did_you_mean, listed},
    },
    input::tables::layer::{AnyColumn, Field, Row, Table, words},
    model::{Megawatts, Period},
};

const LOAD: &str = "load demand consumption";
const GENERATION: &str = "wind solar pv rtpv photovoltaic hydro csp renewable renewables generation";
const FORECAST: &str = "forecast forecasted predicted prediction ahead scheduled";
/// What else is published beside loads.
const NO_LOAD: &str = "price lmp cost eur usd gbp temp temperature humidity id ptid code index no number flag \
                       capacity flow factor mvar kvar pu % percent pct year month week weekday day hour minute unnamed";

/// The load, and then each kind of generation. Each is the sum of some columns.
pub(super) struct Powers<'a>(Vec<(String, Vec<AnyColumn<'a>>)>);

impl<'a> Powers<'a> {
    pub fn find(table: &Table<'a>, rows: &[Row<'_>], generation: &[String], notes: &mut Vec<String>) -> Result<Self> {
        let mut powers = vec![(String::new(), table.columns_for(Field::Load))];
        for name in generation {
            let is_one = |column: &AnyColumn<'_>| column.header() == name.trim();
            let parts = if table.spare().iter().any(is_one) { vec![&name[..]] } else { name.split('+').collect() };
            let columns = parts.into_iter().map(|part| named(table, part.trim()).map(|column| table.adopt(column)));
            powers.push((name.trim().to_owned(), columns.collect::<Result<_>>()?));
        }
        if powers[0].1.is_empty() {
            powers[0].1 = by_contents(table, rows, notes)?;
        }
        let is_settled = table.is_chosen(Field::Load);
        warn_of_others(table, &powers[0].1, is_settled);
        Ok(Self(powers))
    }

    /// For a table of generation alone: no load, and the sum of its plants.
    pub fn of_output(table: &Table<'a>, rows: &[Row<'_>], name: &str, notes: &mut Vec<String>) -> Result<Self> {
        let mut columns = table.spare();
        let is_power = |&column: &AnyColumn<'_>| table.holds_numbers(column) && !column.says(NO_LOAD);
        let has_actuals = columns.iter().any(|column| is_power(column) && !column.says(FORECAST));
        for other in columns.extract_if(.., |column| !is_power(column) || has_actuals && column.says(FORECAST)) {
            let message = format!("the column \"{}\" is not taken for a plant's output", other.header());
            let warning = table.place_of(other).about(
                Code::Ignored,
                message,
                "if it is one, give it figures in MW and a plain name",
            );
            table.warn(warning.or_ignoring(other.header()));
        }
        columns.extend(table.columns_for(Field::Load));
        let refuse = |message: String, help| Err(table.header_place().error(Code::MissingColumn, message, help));
        if let Some(load) = columns.iter().find(|column| column.says(LOAD)) {
            let help = "keep only the times and the generation in this file";
            return refuse(format!("the column \"{}\" is a load, and no generation", load.header()), help);
        }
        if columns.is_empty() {
            let help = "give the times, and a column in MW for each plant or for all";
            return refuse("the table has no column of generation".to_owned(), help);
        }
        columns.iter().for_each(|&column| _ = table.adopt(column));
        let headers: Vec<&str> = columns.iter().map(|column| column.header()).collect();
        let total = if columns.len() > 1 { find_total(&headers, &figures(&columns, rows)?) } else { Total::None };
        let is_total = |at: usize| format!("the column \"{}\" is taken for the sum of the others", headers[at]);
        match total {
            Total::Certain(at) => notes.push(is_total(at)),
            Total::Likely(at) => {
                let warning = table.place_of(columns[at]).about(Code::Doubtful, is_total(at), "check that");
                table.warn(warning.or_ignoring(headers[at]));
            }
            Total::None => {}
        }
        if let Total::Certain(at) | Total::Likely(at) = total {
            columns = vec![columns[at]];
        }
        Ok(Self(vec![(String::new(), Vec::new()), (name.to_owned(), columns)]))
    }

    /// Each kind's name, and the headers of its columns.
    pub fn generation(&self) -> impl Iterator<Item = (&str, Vec<String>)> {
        let headers = |columns: &[AnyColumn<'_>]| columns.iter().map(|column| column.header().to_owned()).collect();
        self.0[1..].iter().map(move |(name, columns)| (name.as_str(), headers(columns)))
    }

    /// The row's values, unless a cell is empty.
    pub fn read(&self, row: Row<'_>) -> Result<Option<Vec<f64>>> {
        let sum = |columns: &[AnyColumn<'_>]| -> Result<Option<f64>> { columns.iter().map(|&c| power(row, c)).sum() };
        self.0.iter().map(|(_, columns)| sum(columns).transpose()).collect::<Option<_>>().transpose()
    }

    pub fn require(&self, row: Row<'_>) -> Result<Vec<f64>> {
        self.read(row)?.ok_or_else(|| {
            let empty = self.0.iter().flat_map(|(_, columns)| columns).find(|&&column| row.text_in(column).is_none());
            let message = format!("this row has nothing in the column \"{}\"", empty.map_or("", |c| c.header()));
            row.place().error(Code::MissingValue, message, "fill it in; if the row is a remark or a total, delete it")
        })
    }

    /// Turns the MWh of each row, which lasts so many hours, into its mean MW.
    pub fn to_megawatts(
        &self,
        table: &Table<'_>,
        period: Period,
        values: &mut [Vec<f64>],
        hours: Option<&[f64]>,
    ) -> Result<()> {
        for (at, (_, columns)) in self.0.iter().enumerate() {
            let Some(&energy) = columns.iter().find(|column| column.is_energy()) else { continue };
            let is_mixed = hours.is_some() && !columns.iter().all(|column| column.is_energy());
            if period == Period::Day
                || is_mixed
                || hours.is_some_and(|hours| hours.iter().any(|&h| h > 1.0 || h == 0.0))
            {
                let message =
                    format!("the column \"{}\" holds energy, which does not tell these rows' power", energy.header());
                return Err(table.place_of(energy).error(Code::UnitOfMeasure, message, "give the loads in MW"));
            }
            values.iter_mut().zip(hours.into_iter().flatten()).for_each(|(values, hours)| values[at] /= hours);
        }
        Ok(())
    }
}

/// A number of MW, of either sign.
fn power(row: Row<'_>, column: AnyColumn<'_>) -> Result<Option<f64>> {
    let Some(value) = row.value_in(column)? else { return Ok(None) };
    let number = value.number(&column.header())?;
    if Megawatts::new(number.abs()).is_err() {
        value.megawatts(&column.header())?;
    }
    Ok(Some(number))
}

/// The figures of each row that has one in every column.
fn figures(columns: &[AnyColumn<'_>], rows: &[Row<'_>]) -> Result<Vec<Vec<f64>>> {
    let values = |&row: &Row<'_>| columns.iter().map(|&column| power(row, column).transpose()).collect::<Option<_>>();
    rows.iter().filter_map(values).collect()
}

/// The spare column with this header. Its unit may be left out.
fn named<'a>(table: &Table<'a>, wanted: &str) -> Result<AnyColumn<'a>> {
    let (spare, bare) = (table.spare(), words(wanted));
    let is_like = |header: &str| {
        words(header).strip_prefix(&bare).is_some_and(|unit| ["", "mw", "kw", "gw", "mwh"].contains(&unit))
    };
    let mut found: Vec<_> = spare.iter().filter(|column| column.header() == wanted).collect();
    if found.is_empty() && !bare.is_empty() {
        found.extend(spare.iter().filter(|column| is_like(column.header())));
    }
    let headers = || spare.iter().map(|column| column.header());
    let (code, message, help) = match found[..] {
        [only] if only.says("% pu percent pct") => (
            Code::UnitOfMeasure,
            format!("the column \"{wanted}\" is a share, and no power"),
            "give it in MW".to_owned(),
        ),
        [&only] => return Ok(only),
        [] => {
            let others = || match spare.is_empty() {
                true => {
                    "every column has a meaning already; add one with that output in MW, or name its file".to_owned()
                }
                false => format!("the columns that are left are {}", listed(headers(), 12)),
            };
            let help = did_you_mean(wanted, headers()).unwrap_or_else(others);
            (Code::MissingColumn, format!("the table has no column \"{wanted}\" to take off the load"), help)
        }
        _ => (
            Code::AmbiguousName,
            format!("several columns could be \"{wanted}\""),
            "give each its own header".to_owned(),
        ),
    };
    Err(table.header_place().error(code, message, help))
}

/// With no header that is known for a load: the one column that can be it, a total, or the zones side by side.
fn by_contents<'a>(table: &Table<'a>, rows: &[Row<'_>], notes: &mut Vec<String>) -> Result<Vec<AnyColumn<'a>>> {
    let mut columns = table.spare();
    columns.retain(|&column| !column.says(GENERATION) && !column.says(NO_LOAD) && table.holds_numbers(column));
    let preferences: [&dyn Fn(&AnyColumn<'_>) -> bool; 2] =
        [&|column| !column.says(FORECAST), &|column| column.says(LOAD)];
    for is_preferred in preferences {
        if columns.iter().any(is_preferred) {
            columns.retain(is_preferred);
        }
    }
    let Some(&first) = columns.first() else {
        let headers = listed(table.spare().into_iter().map(AnyColumn::header), 12);
        let others = if headers.is_empty() { headers } else { format!(": beside the times, it has {headers}") };
        let refusal = table.header_place().about(
            Code::MissingColumn,
            format!("the table has no column for load_mw{others}"),
            "a load table has a header such as hour,load_mw",
        );
        return Err(refusal.or_column("load_mw", "HEADER").into());
    };
    columns.iter().for_each(|&column| _ = table.adopt(column));
    let headers: Vec<&str> = columns.iter().map(|column| column.header()).collect();
    let doubt = |message: String, choice: &str| {
        let warning =
            table.place_of(first).about(Code::Doubtful, message, "check that; a column headed load_mw settles it");
        table.warn(warning.or_column("load_mw", choice));
    };
    if let [only] = headers[..] {
        let message = format!("the column \"{only}\" is taken for the load");
        match first.says("mw kw gw mwh kwh gwh") || first.says(LOAD) {
            true => notes.push(message),
            false => doubt(message + ", in MW", only),
        }
        return Ok(columns);
    }
    let (total, doubted) = match find_total(&headers, &figures(&columns, rows)?) {
        Total::Certain(at) => {
            notes.push(format!("the column \"{}\" is the sum of the others, and is the load", headers[at]));
            return Ok(vec![columns[at]]);
        }
        Total::Likely(at) => (vec![columns[at]], format!("the column \"{}\" is taken for the whole load", headers[at])),
        Total::None => (columns, format!("the columns {} are taken for zones in MW, and summed", listed(&headers, 12))),
    };
    doubt(doubted, &total.iter().map(|column| column.header()).collect::<Vec<_>>().join("+"));
    Ok(total)
}

/// Generation that could be taken off the load, and other loads that could be meant or added.
fn warn_of_others(table: &Table<'_>, load: &[AnyColumn<'_>], is_settled: bool) {
    let spare = table.spare().into_iter().filter(|&c| !c.says(NO_LOAD) && !c.says(FORECAST) && table.holds_numbers(c));
    let (generation, others): (Vec<_>, Vec<_>) = spare.partition(|column| column.says(GENERATION));
    if let Some(&first) = generation.first() {
        let headers: Vec<_> = generation.iter().map(|column| column.header()).collect();
        let message = format!("the generation in {} is not taken off the load", listed(&headers, 6));
        let help = "unless the load is net of it already, it lowers the risk";
        let warning = table.place_of(first).about(Code::GenerationIgnored, message, help);
        table.warn(warning.suggesting(headers.join(",")).or_ignoring(first.header()));
    }
    let rivals: Vec<_> = others.into_iter().filter(|column| column.says(LOAD) || column.says("tsd")).collect();
    if let (Some(&first), false) = (rivals.first(), is_settled) {
        let (used, rivals) = (listed(load.iter().map(|c| c.header()), 6), listed(rivals.iter().map(|c| c.header()), 6));
        let message = format!("the load is taken from {used}, and not from {rivals}");
        let warning = table.place_of(first).about(Code::Ignored, message, "check that it is the whole load");
        table.warn(warning.or_column("load_mw", first.header()).or_ignoring(first.header()));
    }
}
