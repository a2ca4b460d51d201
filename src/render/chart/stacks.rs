//! Ranked horizontal bars, each divided into parts.

use super::{
    Axis,
    bars::{MAX_BARS, caption, frame, note_the_rest, row_middle},
    canvas::{Canvas, Key, Pen, Rect, SERIES, Shape, WHITE, point, typeset},
    frame::AXIS,
    names::Names,
    ruler::{Extent, Ruler},
};
use crate::render::number::plain;

pub fn draw(canvas: &mut Canvas, axis: &Axis, parts: &[&str], all: &[(String, Vec<f64>)]) {
    let bars = &all[..all.len().min(MAX_BARS)];
    // A part keeps its colour whichever others are there.
    let used: Vec<usize> = (0..parts.len()).filter(|&part| bars.iter().any(|bar| bar.1[part] > 0.0)).collect();
    let colour = |part: usize| SERIES[part % SERIES.len()];
    let key =
        |&part: &usize| Key::symbol(parts[part], move |c, at| c.marker(Shape::Square, at, 6.0, colour(part), None));
    canvas.legend("", &used.iter().map(key).collect::<Vec<_>>());

    let totals: Vec<f64> = bars.iter().map(|bar| bar.1.iter().sum()).collect();
    let captions: Vec<_> = totals.iter().map(|&total| typeset(&plain(total, 3))).collect();
    let names = Names::new(canvas, bars.iter().map(|bar| bar.0.as_str()), 3);
    let ruler = Ruler::new(axis, Extent::of(totals.iter().copied()).with_base(), 6);
    let frame = frame(canvas, &names, &captions, &ruler);
    let x = |value: f64| frame.x(ruler.share(value));
    for (at, (name, values)) in bars.iter().enumerate() {
        let y = row_middle(frame, &names, at);
        let shown = used.iter().copied().filter(|&part| values[part] > 0.0);
        let words: Vec<_> = shown.clone().map(|part| format!("{} {}", parts[part], plain(values[part], 3))).collect();
        canvas.group(&[("bar", &at.to_string())], &format!("{name}: {}", words.join("; ")), |canvas| {
            names.draw(canvas, at, frame.0.left, y);
            let mut sum = 0.0;
            for part in shown {
                let (left, right) = (x(sum), x(sum + values[part]));
                // The white edge tells the parts apart in grey too, but would hide a thin one.
                let edge = (right - left > 3.0).then_some(Pen::new(WHITE, 0.8));
                canvas.rect(Rect { left, right, top: y - 8.0, bottom: y + 8.0 }, colour(part), edge);
                sum += values[part];
            }
            caption(canvas, point(x(sum) + 6.0, y), &captions[at]);
        });
    }
    canvas.line(point(x(0.0), frame.0.top), point(x(0.0), frame.0.bottom), AXIS);
    note_the_rest(canvas, all.len());
}
