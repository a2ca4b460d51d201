//! Ranked horizontal bars.

use super::{
    Axis, Scale,
    canvas::{Anchor, BLUE, Canvas, Font, INK, MUTED, Pen, Point, Rect, Shape, WHITE, point, typeset},
    frame::{AXIS, Frame},
    names::Names,
    ranges_are,
    ruler::{Extent, Ruler, is_drawable},
};
use crate::{
    base::{Estimate, wording::grouped},
    render::{number, standing::solid},
};

/// More bars than this cannot be read on one page.
pub const MAX_BARS: usize = 60;

const DOT: f64 = 5.5;
/// Leads the eye from a name to its dot.
const GUIDE: Pen = Pen::new(MUTED, 0.8).dashed("1 3");
const WHISKER: Pen = Pen::new(INK, 1.3);

pub fn draw(canvas: &mut Canvas, axis: &Axis, all: &[(String, Estimate)]) {
    let bars = &all[..all.len().min(MAX_BARS)];
    let names = Names::new(canvas, bars.iter().map(|(name, _)| name.as_str()), 3);
    let figures = captions(bars, axis);

    // Lower bounds do not stretch the axis: one near zero would add decades that hold nothing.
    let solved = || bars.iter().map(|&(_, figure)| figure).filter(|&figure| !axis.is_unsolved(figure));
    let reach = solved().flat_map(|figure| [size(figure), figure.upper(), figure.lower().min(0.0)]);
    let ruler = Ruler::new(axis, Extent::of(reach).with_base(), 6);
    let frame = frame(canvas, &names, &figures, &ruler);

    let x = |value: f64| frame.x(ruler.share(value));
    for (at, (name, figure)) in bars.iter().enumerate() {
        let y = row_middle(frame, &names, at);
        canvas.group(&[("bar", &at.to_string())], &format!("{name}: {}", figures[at]), |canvas| {
            names.draw(canvas, at, frame.0.left, y);
            let end = 6.0 + if axis.is_unsolved(*figure) { x(0.0) } else { mark(canvas, *figure, y, x, ruler.is_log) };
            caption(canvas, point(end, y), &figures[at]);
        });
    }
    canvas.line(point(x(0.0), frame.0.top), point(x(0.0), frame.0.bottom), AXIS);

    if let Some(kind) = ranges_are(solved().filter(|&figure| has_whisker(figure, x))) {
        canvas.paragraph(&format!("Whiskers are {kind}."), Font::NOTE);
    }
    note_the_rest(canvas, all.len());
}

/// Draws the axis under a row for each caption, with room for the names on the left and the captions on the right.
pub fn frame(canvas: &mut Canvas, names: &Names, captions: &[String], ruler: &Ruler) -> Frame {
    let frame = Frame(Rect {
        left: names.plot_left(),
        right: canvas.right() - Font::NOTE.widest(captions).max(20.0) - 16.0,
        top: canvas.y,
        bottom: canvas.y + names.row_height() * captions.len() as f64 + 8.0,
    });
    frame.x_axis(canvas, ruler);
    frame
}

pub fn row_middle(frame: Frame, names: &Names, row: usize) -> f64 {
    frame.0.top + 4.0 + names.row_height() * row as f64 + names.middle()
}

/// A bar's figure, with the grid lines cleared from behind it.
pub fn caption(canvas: &mut Canvas, at: Point, text: &str) {
    canvas.line(at - point(1.0, 0.0), at + point(Font::NOTE.width(text) + 1.0, 0.0), Pen::new(WHITE, 15.0));
    canvas.text(at, text, Font::NOTE, Anchor::Start);
}

pub fn note_the_rest(canvas: &mut Canvas, count: usize) {
    if count > MAX_BARS {
        canvas.paragraph(&format!("The first {MAX_BARS} of {} are drawn.", grouped(count)), Font::NOTE);
    }
}

/// The order of magnitude that the axis must show. With no upper bound, only the lower one says anything.
fn size(figure: Estimate) -> f64 {
    if figure.upper().is_infinite() && !figure.is_exact() { figure.lower() } else { figure.value() }
}

/// Each bar's figure. Small ones share one notation, so that they can be compared.
fn captions(bars: &[(String, Estimate)], axis: &Axis) -> Vec<String> {
    let sizes = || bars.iter().map(|&(_, figure)| size(figure).abs()).filter(|&size| size > 0.0);
    let notation = match axis.scale {
        Scale::Percent => number::percent,
        _ if sizes().any(|size| size < 1e-3) && sizes().all(|size| size < 1.0) => number::scientific,
        _ => number::plain,
    };
    let caption = |figure| match size(figure) {
        _ if axis.is_unsolved(figure) => "not solved".to_owned(),
        size if size.is_nan() => "undefined".to_owned(),
        _ => typeset(&notation(figure, 3)),
    };
    bars.iter().map(|&(_, figure)| caption(figure)).collect()
}

fn has_whisker(figure: Estimate, x: impl Fn(f64) -> f64) -> bool {
    figure.is_range() && x(figure.upper()) - x(figure.lower()) >= 1.0
}

/// Draws one bar or dot and its whisker, and gives the x at which they end.
fn mark(canvas: &mut Canvas, figure: Estimate, y: f64, x: impl Fn(f64) -> f64 + Copy, as_dot: bool) -> f64 {
    let (base, value) = (x(0.0), solid(figure));
    if value.is_nan() {
        return base;
    }
    let (left, mut right) = (base.min(x(value)), base.max(x(value)));
    // A whisker must show against its bar.
    let fill = if has_whisker(figure, x) { BLUE.towards(WHITE, 0.4) } else { BLUE };
    if has_whisker(figure, x) {
        let range = Rect { left: x(figure.lower()), right: x(figure.upper()), top: y - 8.0, bottom: y + 8.0 };
        canvas.rect(range, BLUE.towards(WHITE, 0.85), None);
    }
    if value != 0.0 && as_dot {
        canvas.line(point(base, y), point(x(value), y), GUIDE);
        canvas.marker(Shape::Circle, point(x(value), y), DOT, BLUE, None);
        right += DOT;
    } else if value != 0.0 {
        canvas.rect(Rect { left, right: right.max(left + 1.0), top: y - 8.0, bottom: y + 8.0 }, fill, None);
    }
    if has_whisker(figure, x) {
        canvas.line(point(x(figure.lower()), y), point(x(figure.upper()), y), WHISKER);
        for end in [figure.lower(), figure.upper()].into_iter().filter(|&end| is_drawable(end)) {
            canvas.line(point(x(end), y - 4.0), point(x(end), y + 4.0), WHISKER);
        }
        right = right.max(x(figure.upper()));
    }
    if figure.upper() > 0.0 && !is_drawable(figure.upper()) {
        let (length, colour) = if figure.is_exact() { (19.0, fill) } else { (8.0, INK) };
        canvas.arrow(point(right + length / 2.0 - 0.5, y), point(1.0, 0.0), length, colour);
        right += length - 2.0;
    }
    right
}
