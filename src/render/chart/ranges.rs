//! Floating horizontal bars, each from a low figure to a high one.

use super::{
    Axis, Range, Scale,
    bars::{MAX_BARS, caption, frame, note_the_rest, row_middle},
    canvas::{BLUE, Canvas, Font, INK, Pen, Rect, Shape, VERMILION, WHITE, point, typeset},
    names::Names,
    ruler::{Extent, Ruler},
};
use crate::render::number;

/// With a `centre`, it is a tornado: a line there parts each bar into a fall and a rise.
pub fn draw(canvas: &mut Canvas, axis: &Axis, all: &[Range], centre: Option<f64>, key: &str) {
    let rows = &all[..all.len().min(MAX_BARS)];
    let names = Names::new(canvas, rows.iter().map(|row| row.name.as_str()), 3);
    let figure =
        |value: f64| if axis.scale == Scale::Percent { number::percent(value, 2) } else { number::plain(value, 3) };
    let captions: Vec<String> =
        rows.iter().map(|row| typeset(&format!("{} to {}", figure(row.low), figure(row.high)))).collect();
    let extent = Extent::of(rows.iter().flat_map(|row| [row.low, row.high].into_iter().chain(row.mark)).chain(centre));
    let ruler = Ruler::new(axis, if centre.is_some() { extent } else { extent.with_base() }, 6);
    let frame = frame(canvas, &names, &captions, &ruler);

    let x = |value: f64| frame.x(ruler.share(value));
    if let Some(centre) = centre {
        canvas.line(point(x(centre), frame.0.top), point(x(centre), frame.0.bottom), Pen::new(INK, 1.2));
    }
    for (at, row) in rows.iter().enumerate() {
        let y = row_middle(frame, &names, at);
        canvas.group(&[("bar", &at.to_string())], &format!("{}: {}", row.name, captions[at]), |canvas| {
            names.draw(canvas, at, frame.0.left, y);
            let bar =
                |left: f64, right: f64| Rect { left, right: right.max(left + 1.0), top: y - 7.0, bottom: y + 7.0 };
            let middle = centre.map_or(row.high, |centre| centre.max(row.low).min(row.high));
            canvas.rect(bar(x(row.low), x(middle)), BLUE.towards(WHITE, 0.45), None);
            if middle < row.high {
                canvas.rect(bar(x(middle), x(row.high)), VERMILION.towards(WHITE, 0.35), None);
            }
            row.mark
                .into_iter()
                .for_each(|mark| canvas.marker(Shape::Circle, point(x(mark), y), 4.0, INK, Some(Pen::new(WHITE, 1.0))));
            caption(canvas, point(8.0 + x(row.mark.map_or(row.high, |mark| mark.max(row.high))), y), &captions[at]);
        });
    }
    canvas.paragraph(key, Font::NOTE);
    note_the_rest(canvas, all.len());
}
