//! The views of `paths` and `cuts`, and the likeliest cuts that other views show.

mod cuts;
mod document;
mod list;
mod wording;

use std::io::{self, Write};

pub(crate) use self::{
    cuts::likeliest,
    list::Listing,
    wording::{stopped, target},
};
use crate::{
    connectivity::sets::Count,
    model::Study,
    render::{
        View,
        csv::{Cell, Csv},
        flags, json,
        text::paragraph,
    },
};

impl View for Listing<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.headline(out)?;
        self.approximations(out)?;
        self.table(out)?;
        self.importances(out)?;
        self.footer(out)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        document::write(out, self)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        self.write_csv(out)
    }
}

/// `paths --count` and `cuts --count`.
pub(crate) struct CountView<'a> {
    pub study: &'a Study,
    pub count: &'a Count,
}

impl View for CountView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Count { kind, notes, sets, max_order, stopped: stop, .. } = self.count;
        let at_least = if stop.is_some() { "at least " } else { "" };
        paragraph(out, &format!("{} has {at_least}{}.", target(self.study), kind.counted(sets, *max_order)))?;
        if let Some(stop) = *stop {
            let advice = flags::or_else(
                "--max-order K narrows it, and --time-limit SECONDS sets how long it may run.",
                "A greatest order narrows it, and a time limit sets how long it may run.",
            );
            paragraph(out, &format!("{} {advice}", stopped("count", stop)))?;
        }
        notes.iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self.count)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        out.row(["target", "count", "complete"])?;
        let complete = self.count.is_complete();
        out.row([Cell::from(self.count.target.as_str()), self.count.to_string().into(), complete.into()])
    }
}
