//! One value as a file spells it, and the things that it can be read as.

use std::{
    borrow::Cow,
    fmt::{self, Display},
};

use crate::{
    base::{Code, Error, Place, Result},
    model::{Availability, Megawatts},
};

/// A raw value and its place. Each way of reading it takes a `subject` for the error: "the length of branch 7".
#[derive(Clone, Debug)]
pub struct Value<'a> {
    /// Trimmed.
    text: Cow<'a, str>,
    origin: Origin<'a>,
    /// Of two values that say the same thing in different forms, the higher rank counts.
    pub(super) rank: usize,
}

/// A table that can find a cell in its file.
pub trait Grid: Sync {
    fn cell_place(&self, row: usize, column: usize) -> Place;
}

#[derive(Clone)]
enum Origin<'a> {
    Place(Place),
    /// A row and a column. Finding their place takes a search, which only a message needs.
    Cell(&'a dyn Grid, u32, u32),
}

impl Origin<'_> {
    fn place(&self) -> Place {
        match *self {
            Self::Place(ref place) => place.clone(),
            Self::Cell(grid, row, column) => grid.cell_place(row as usize, column as usize),
        }
    }
}

impl fmt::Debug for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.place(), f)
    }
}

impl<'a> Value<'a> {
    /// A value given for the component itself.
    pub fn new(text: impl Into<Cow<'a, str>>, place: Place) -> Self {
        Self::from(text.into(), Origin::Place(place))
    }

    /// As [`new`](Self::new), for a cell of a table.
    pub fn in_cell(text: Cow<'a, str>, grid: &'a dyn Grid, row: usize, column: usize) -> Self {
        Self::from(text, Origin::Cell(grid, row as u32, column as u32))
    }

    #[inline]
    fn from(text: Cow<'a, str>, origin: Origin<'a>) -> Self {
        let text = match text {
            _ if has_plain_ends(&text) => text,
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        };
        Self { text, origin, rank: usize::MAX }
    }

    /// As a default, which yields to the component's own data and to any default of a higher rank.
    pub fn inherited(self, rank: usize) -> Self {
        Self { rank, ..self }
    }

    /// Without the spaces around it.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn place(&self) -> Place {
        self.origin.place()
    }

    pub(super) fn refusal(&self, subject: &dyn Display, fault: &str, help: &str) -> Error {
        let text = self.text();
        let shown = &text[..text.floor_char_boundary(40)];
        let quote = if parse_number(text).is_some() { "" } else { "\"" };
        let cut = if shown.len() < text.len() { "..." } else { "" };
        let message = format!("{subject} is {quote}{shown}{cut}{quote}, {fault}");
        self.place().error(Code::InvalidValue, message, help)
    }

    /// Any finite number.
    pub fn number(&self, subject: &dyn Display) -> Result<f64> {
        parse_number(self.text()).ok_or_else(|| match self.text().replacen(',', "", 1).parse::<f64>() {
            Ok(number) if number.is_finite() && self.text().contains(',') => self.refusal(
                subject,
                "where the comma could mark decimals or thousands",
                &format!("write {} or {number}", self.text().replace(',', ".")),
            ),
            _ => self.refusal(subject, "which is not a number", "write a number alone, such as 12.5"),
        })
    }

    /// A number that is 0 or more.
    pub fn amount(&self, subject: &dyn Display) -> Result<f64> {
        match self.number(subject)? {
            number if number >= 0.0 => Ok(number.abs()),
            _ => Err(self.refusal(subject, "but must be 0 or more", "check its sign")),
        }
    }

    /// A time in hours, unless a unit follows it: `5 min`.
    pub(super) fn hours(&self, subject: &dyn Display) -> Result<f64> {
        let number = self.text().trim_end_matches(char::is_alphabetic);
        let in_an_hour = match self.text()[number.len()..].to_lowercase().as_str() {
            "" | "h" | "hr" | "hrs" | "hour" | "hours" => 1.0,
            "min" | "mins" | "minute" | "minutes" => 60.0,
            "s" | "sec" | "second" | "seconds" => 3600.0,
            _ => return Err(self.refusal(subject, "which is not a time", "write hours, or minutes as in \"5 min\"")),
        };
        Ok(Value::from(number.into(), self.origin.clone()).amount(subject)? / in_an_hour)
    }

    /// A whole number that is 0 or more.
    pub fn count(&self, subject: &dyn Display) -> Result<u64> {
        match self.amount(subject)? {
            number if number.fract() == 0.0 && number < 1e15 => Ok(number as u64),
            _ => Err(self.refusal(subject, "which is not a count", "write a whole number, such as 200")),
        }
    }

    pub fn megawatts(&self, subject: &dyn Display) -> Result<Megawatts> {
        let number = self.number(subject)?;
        Megawatts::new(number)
            .or_else(|_| Megawatts::named(number, &subject.to_string()))
            .map_err(|error| error.or_at(self.place()))
    }

    /// A branch's rating, where zero stands for no limit.
    pub(super) fn rating(&self, subject: &dyn Display) -> Result<Megawatts> {
        let words = ["inf", "infinity", "none", "unlimited"];
        let unlimited = words.iter().any(|word| word.eq_ignore_ascii_case(self.text()));
        if unlimited { Ok(Megawatts::ZERO) } else { self.megawatts(subject) }
    }

    pub(super) fn degrees(&self, most: f64, subject: &dyn Display) -> Result<f64> {
        match self.number(subject)? {
            degrees if degrees.abs() <= most => Ok(degrees),
            _ => Err(self.refusal(subject, &format!("but must lie between -{most} and {most}"), "give it in degrees")),
        }
    }

    /// A probability or a percentage as p, with its exact complement as q.
    pub fn probability(&self, subject: &dyn Display) -> Result<Availability> {
        // The exact complement takes quadratic time in the digits.
        if self.text().len() > 1000 {
            return Err(self.refusal(subject, "which is too long for a number", "write a probability such as 0.99"));
        }
        // No probability has thousands, so a comma can only mark decimals.
        let mut text = Cow::from(self.text());
        if text.contains(',') {
            text = text.replacen(',', ".", 1).into();
        }
        Availability::parse(&text, "")
            .or_else(|_| Availability::parse(&text, &subject.to_string()))
            .map_err(|error| error.or_at(self.place()))
    }

    /// The answer to "is it open?" or "is it out?". The words open, closed, in and out name the state itself.
    pub fn is_open(&self, subject: &dyn Display) -> Result<bool> {
        let begins = |word: &&str| self.text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let is_state = ["open", "closed", "in", "out"].iter().any(begins);
        self.boolean(subject).map(|flag| flag != is_state)
    }

    pub fn boolean(&self, subject: &dyn Display) -> Result<bool> {
        truth(self.text())
            .ok_or_else(|| self.refusal(subject, "which is neither true nor false", "write true or false"))
    }

    /// The answer to "is it in service?", which may be a word such as `Operating` or `Retired`.
    pub fn is_in_service(&self, subject: &dyn Display) -> Result<bool> {
        service(self.text()).map_or_else(|| self.boolean(subject), Ok)
    }
}

/// Whether the text begins and ends with a visible ASCII character, and so needs no trimming.
#[inline]
pub fn has_plain_ends(text: &str) -> bool {
    [text.as_bytes().first(), text.as_bytes().last()].iter().all(|end| end.is_some_and(u8::is_ascii_graphic))
}

/// What a flag says, if it is one.
pub fn truth(text: &str) -> Option<bool> {
    // The last six and four are what Excel writes in German, French, Spanish, Portuguese, Italian and Dutch.
    const TRUE: &[&str] = &[
        "true",
        "yes",
        "y",
        "t",
        "1",
        "1.0",
        "on",
        "in",
        "in service",
        "closed",
        "wahr",
        "vrai",
        "verdadero",
        "verdadeiro",
        "vero",
        "waar",
    ];
    const FALSE: &[&str] = &[
        "false",
        "no",
        "n",
        "f",
        "0",
        "0.0",
        "off",
        "out",
        "out of service",
        "open",
        "falsch",
        "faux",
        "falso",
        "onwaar",
    ];
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(TRUE) { Some(true) } else { is_among(FALSE).then_some(false) }
}

/// Whether a status means in service. What is yet to be built is not.
pub fn service(text: &str) -> Option<bool> {
    const IN: &str = "inservice operating operational operable inoperation op active online available existing \
        installed commissioned energized energised connected running live standby";
    const OUT: &str = "outofservice notinservice oos retired decommissioned dismantled mothballed shutdown inactive \
        offline unavailable deenergized deenergised disconnected planned proposed future underconstruction \
        construction cancelled canceled";
    const MAX_BYTES: usize = 20;
    if text.len() > MAX_BYTES || !text.starts_with(char::is_alphabetic) {
        return truth(text);
    }
    truth(text).or_else(|| {
        let word = text.replace([' ', '-', '_'], "");
        let is_among = |words: &str| words.split(' ').any(|known| known.eq_ignore_ascii_case(&word));
        if is_among(IN) { Some(true) } else { is_among(OUT).then_some(false) }
    })
}

/// A finite number. A decimal comma is taken unless it could mark thousands, as in `1,250`.
pub fn parse_number(text: &str) -> Option<f64> {
    let respelt = || {
        let text = text.replace('\u{2212}', "-");
        let could_be_thousands = text.split_once(',').is_some_and(|(whole, fraction)| {
            let whole = whole.trim_start_matches(['+', '-']);
            let is_group = fraction.len() == 3 && fraction.bytes().all(|byte| byte.is_ascii_digit());
            is_group && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
        });
        text.replacen(',', ".", 1).parse().ok().filter(|_| !could_be_thousands)
    };
    text.parse().ok().or_else(respelt).filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_is_a_decimal_mark_only_where_it_cannot_mark_thousands() {
        let read = ["1,5", "0,125", "1250,125", "1,250", "1,250,000", "nan"].map(parse_number);
        assert_eq!(read, [Some(1.5), Some(0.125), Some(1250.125), None, None, None]);
        let error = Value::new("1,250", Place::named("test")).number(&"the length").unwrap_err();
        assert_eq!(error.diagnostic().unwrap().help(), Some("write 1.250 or 1250"));
    }
}
