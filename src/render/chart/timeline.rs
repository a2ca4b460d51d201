//! The risk through an outage plan, over the rows of what is out when.

use jiff::civil::DateTime;

use super::{
    Axis, Booking, Span,
    calendar::{Calendar, period},
    canvas::{Anchor, Canvas, Colour, Font, Key, MARGIN, MUTED, Point, Rect, Shape, VERMILION, WHITE, point},
    curves::draw_levels,
    frame::{AXIS, Frame, GRID, TICK},
    names::Names,
    ranges_are,
    ruler::{Extent, Ruler, is_drawable},
};
use crate::{
    base::{
        Estimate,
        wording::{counted, grouped},
    },
    render::standing::{order_note, solid},
};

const HEIGHT: f64 = 230.0;
const MAX_ROWS: usize = 40;
const MAX_ALERTS: usize = 12;
const PERIOD: Colour = Colour(0x338ec1);
const NORMAL: &str = "No outage";

/// One component's outages.
struct Row<'a> {
    name: &'a str,
    bookings: Vec<&'a Booking>,
}

/// The plot of the risk and the rows below it, which share the time axis.
struct Sheet {
    calendar: Calendar,
    risk: Frame,
    bottom: f64,
}

pub fn draw(canvas: &mut Canvas, y: &Axis, periods: &[Span], normal: Estimate, outages: &[Booking]) {
    let times = periods.iter().flat_map(|span| [span.start, span.end]);
    let Some(calendar) = Calendar::around(times.chain(outages.iter().flat_map(|outage| [outage.start, outage.end])))
    else {
        return;
    };
    let alerts: Vec<_> = periods.iter().filter(|span| span.alert.is_some()).collect();
    if !alerts.is_empty() {
        let key = |name, colour| {
            Key::symbol(name, move |canvas, at| canvas.rect(Rect::centred(at, 14.0, 12.0), colour, None))
        };
        canvas.legend("", &[key("Period of the plan", PERIOD), key("Period with an alert, listed below", VERMILION)]);
        canvas.y += 16.0;
    }

    let (rows, hidden) = rows(outages);
    let names = Names::new(canvas, rows.iter().map(|row| row.name), 2);
    let (unsolved, solved): (Vec<_>, Vec<_>) = periods.iter().partition(|span| y.is_unsolved(span.value));
    let normal = Some(normal).filter(|&normal| is_drawable(normal.lower()) && !y.is_unsolved(normal));
    let figures = || solved.iter().map(|span| span.value).chain(normal);
    let ruler = Ruler::new(y, Extent::of(figures().flat_map(|figure| [solid(figure), figure.upper()])).with_base(), 5);
    let left = Frame::left_for(&ruler, HEIGHT).max(names.plot_left());
    let (top, right) = (canvas.y + 6.0, canvas.right() - Font::NOTE.width(NORMAL) - 12.0);
    let risk = Frame(Rect { left, right, top, bottom: top + HEIGHT });
    let sheet = Sheet { calendar, risk, bottom: risk.0.bottom + 16.0 + names.row_height() * rows.len() as f64 };

    for alert in &alerts {
        canvas.rect(sheet.block(alert.start, alert.end, top, sheet.bottom), VERMILION.towards(WHITE, 0.86), None);
    }
    sheet.time_axis(canvas);
    risk.y_axis(canvas, &ruler);
    sheet.periods(canvas, &solved, &ruler);
    sheet.gaps(canvas, &unsolved);
    let height = |value| risk.y(ruler.share(value));
    let is_wide = |figure: &Estimate| height(figure.lower()) - height(figure.upper()) >= 2.0;
    if let Some(normal) = normal {
        let levels = if is_wide(&normal) {
            vec![(normal.upper(), vec![NORMAL, "at most"]), (normal.lower(), vec![NORMAL, "at least"])]
        } else {
            vec![(solid(normal), vec![NORMAL])]
        };
        let level = |(value, name): (f64, Vec<&str>)| (height(value), name.into_iter().map(str::to_owned).collect());
        draw_levels(canvas, risk, levels.into_iter().map(level).collect());
    }
    sheet.rows(canvas, &rows, &names);
    sheet.alerts(canvas, &alerts);
    if let Some(kind) = ranges_are(figures().filter(is_wide)) {
        canvas.paragraph(&format!("A pale block spans a range. The ranges are {kind}."), Font::NOTE);
    }
    if !unsolved.is_empty() {
        canvas.paragraph("A gap in a dashed frame was not solved: its risk may be anything.", Font::NOTE);
    }
    if hidden > 0 {
        canvas.paragraph(&format!("Not drawn: the rows of {}.", counted(hidden, "more component")), Font::NOTE);
    }
}

/// The rows that fit, by their first outage, and how many do not.
fn rows(outages: &[Booking]) -> (Vec<Row<'_>>, usize) {
    let mut sorted: Vec<_> = outages.iter().collect();
    sorted.sort_by_key(|outage| (&outage.name, outage.start));
    let groups = sorted.chunk_by(|a, b| a.name == b.name);
    let mut rows: Vec<_> = groups.map(|group| Row { name: &group[0].name, bookings: group.to_vec() }).collect();
    rows.sort_by_key(|row| row.bookings[0].start);
    let hidden = rows.len().saturating_sub(MAX_ROWS);
    rows.truncate(MAX_ROWS);
    (rows, hidden)
}

fn badge(canvas: &mut Canvas, at: Point, number: usize) {
    canvas.marker(Shape::Circle, at, 9.0, VERMILION, None);
    canvas.text(at, &number.to_string(), Font { size: 11.0, bold: true, colour: WHITE }, Anchor::Middle);
}

impl Sheet {
    fn x(&self, time: DateTime) -> f64 {
        self.risk.x(self.calendar.share(time))
    }

    /// Never too thin to see: an hour's blackout in a year's plan must show.
    fn block(&self, start: DateTime, end: DateTime, top: f64, bottom: f64) -> Rect {
        Rect { left: self.x(start), right: self.x(end).max(self.x(start) + 1.5), top, bottom }
    }

    fn time_axis(&self, canvas: &mut Canvas) {
        let Rect { left, top, right, bottom } = self.risk.0;
        let mut context = String::new();
        let mut free_from = 0.0;
        for tick in self.calendar.ticks((self.risk.0.width() / 60.0) as usize) {
            let x = self.x(tick.time);
            canvas.line(point(x, top), point(x, self.bottom), GRID);
            canvas.line(point(x, self.bottom), point(x, self.bottom + 5.0), AXIS);
            canvas.text(point(x, self.bottom + 16.0), &tick.label, TICK, Anchor::Middle);
            let half = TICK.width(&tick.context) / 2.0;
            if tick.context != context && x - half >= free_from {
                canvas.text(point(x, self.bottom + 32.0), &tick.context, TICK, Anchor::Middle);
                (context, free_from) = (tick.context, x + half + 6.0);
            }
        }
        for y in [bottom, self.bottom] {
            canvas.line(point(left, y), point(right, y), AXIS);
        }
        canvas.y = self.bottom + 48.0;
    }

    /// An empty frame tells an unsolved period from one with no risk.
    fn gaps(&self, canvas: &mut Canvas, unsolved: &[&Span]) {
        for run in unsolved.chunk_by(|a, b| a.end == b.start) {
            let block = self.block(run[0].start, run[run.len() - 1].end, self.risk.0.top, self.risk.0.bottom);
            canvas.rect(block, None, AXIS.dashed("3 3"));
        }
    }

    fn periods(&self, canvas: &mut Canvas, periods: &[&Span], ruler: &Ruler) {
        let mut spans: Vec<_> = periods.iter().filter(|span| span.value.upper() > 0.0).collect();
        // Alerts go on top, where a neighbour cannot hide a short one.
        spans.sort_by_key(|span| span.alert.is_some());
        for span in spans {
            let colour = if span.alert.is_some() { VERMILION } else { PERIOD };
            let range = (!span.value.is_exact()).then_some((span.value.upper(), colour.towards(WHITE, 0.6)));
            // On a log scale a height would mean nothing, so a period is a level.
            if ruler.is_log {
                let [low, high] = [span.value.lower(), span.value.upper()].map(|value| self.risk.y(ruler.share(value)));
                range
                    .into_iter()
                    .for_each(|(_, pale)| canvas.rect(self.block(span.start, span.end, high, low), pale, None));
                canvas.rect(self.block(span.start, span.end, low - 2.5, low + 2.5), colour, None);
                continue;
            }
            for (value, colour) in range.into_iter().chain([(span.value.lower(), colour)]) {
                let block = self.block(span.start, span.end, self.risk.y(ruler.share(value)), self.risk.0.bottom);
                // The overlap closes the hairline between neighbours.
                canvas.rect(Rect { right: block.right + 0.4, ..block }, colour, None);
            }
        }
    }

    fn rows(&self, canvas: &mut Canvas, rows: &[Row<'_>], names: &Names) {
        for (at, row) in rows.iter().enumerate() {
            let y = self.risk.0.bottom + 12.0 + names.row_height() * at as f64 + names.middle();
            canvas.line(point(self.risk.0.left, y), point(self.risk.0.right, y), GRID);
            names.draw(canvas, at, self.risk.0.left, y);
            for outage in &row.bookings {
                let tooltip = format!("{}: out {}", row.name, period(outage.start, outage.end));
                canvas.group(&[], &tooltip, |canvas| {
                    canvas.rect(self.block(outage.start, outage.end, y - 6.0, y + 6.0), MUTED, None);
                });
            }
        }
    }

    /// Numbers the alerts above the plot, and lists them below it.
    fn alerts(&self, canvas: &mut Canvas, alerts: &[&Span]) {
        let mut worst = alerts.to_vec();
        worst.sort_by(|a, b| b.value.lower().total_cmp(&a.value.lower()));
        let is_sure = order_note(worst.iter().map(|span| span.value), MAX_ALERTS).is_none();
        worst.truncate(MAX_ALERTS);
        worst.sort_by_key(|span| span.start);
        let mut free_from = self.risk.0.left;
        for (at, span) in worst.iter().enumerate() {
            const PITCH: f64 = 19.0;

            let foot = point(self.x(span.start).midpoint(self.x(span.end)), self.risk.0.top);
            let x = foot.x.min(self.risk.0.right - PITCH * (worst.len() - 1 - at) as f64).max(free_from);
            canvas.line(foot, point(x, foot.y - 7.0), AXIS);
            badge(canvas, point(x, foot.y - 15.0), at + 1);
            free_from = x + PITCH;

            badge(canvas, point(MARGIN + 9.0, canvas.y + 8.0), at + 1);
            let words = format!("{}: {}", period(span.start, span.end), span.alert.as_deref().unwrap_or_default());
            for line in Font::BODY.wrap(&words, canvas.right() - MARGIN - 24.0, 6) {
                canvas.text(point(MARGIN + 24.0, canvas.y + 8.0), &line, Font::BODY, Anchor::Start);
                canvas.y += Font::BODY.line_height();
            }
            canvas.y += 5.0;
        }
        if alerts.len() > worst.len() {
            let which = if is_sure { "the riskiest" } else { "those whose ranges start highest" };
            let note = format!("Of {} alerts, {MAX_ALERTS} are listed: {which}.", grouped(alerts.len()));
            canvas.paragraph(&note, Font::NOTE);
        }
    }
}
