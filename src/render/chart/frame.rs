//! The axes about a plot.

use super::{
    canvas::{Anchor, Canvas, Font, MARGIN, MUTED, Pen, Point, RULE, Rect, WHITE, point},
    ruler::Ruler,
};

pub const AXIS: Pen = Pen::new(MUTED, 1.0);
pub const GRID: Pen = Pen::new(RULE, 1.0);
pub const TICK: Font = Font::NOTE;

/// The area inside the axes.
#[derive(Clone, Copy)]
pub struct Frame(pub Rect);

impl Frame {
    pub fn x(self, share: f64) -> f64 {
        self.0.left + share * self.0.width()
    }

    pub fn y(self, share: f64) -> f64 {
        self.0.bottom - share * self.0.height()
    }

    /// The left edge of a frame of this height that leaves room for the vertical axis.
    pub fn left_for(ruler: &Ruler, height: f64) -> f64 {
        MARGIN
            + upright_title(ruler, height).len() as f64 * Font::BODY.line_height()
            + TICK.widest(ruler.labels())
            + 16.0
    }

    /// Draws the vertical axis and its grid lines.
    pub fn y_axis(self, canvas: &mut Canvas, ruler: &Ruler) {
        let Rect { left, top, right, bottom } = self.0;
        for tick in &ruler.ticks {
            let y = self.y(tick.share);
            canvas.line(point(left - if tick.label.is_empty() { 2.5 } else { 5.0 }, y), point(left, y), AXIS);
            if !tick.label.is_empty() {
                canvas.line(point(left, y), point(right, y), GRID);
                canvas.text(point(left - 8.0, y), &tick.label, TICK, Anchor::End);
            }
        }
        canvas.line(point(left, top), point(left, bottom), AXIS);
        if let Some(share) = ruler.gap() {
            break_axis(canvas, point(left, self.y(share)), point(0.0, 1.0));
        }
        let start = left - (Self::left_for(ruler, self.0.height()) - MARGIN);
        for (row, line) in upright_title(ruler, self.0.height()).iter().enumerate() {
            let x = start + (row as f64 + 0.5) * Font::BODY.line_height();
            canvas.upright_text(point(x, self.0.centre().y), line, Font::BODY);
        }
    }

    /// Draws the horizontal axis and its grid lines, and moves the canvas below them.
    pub fn x_axis(self, canvas: &mut Canvas, ruler: &Ruler) {
        let Rect { left, top, right, bottom } = self.0;
        // A label that would touch the one before it is left out.
        let mut free_from = 0.0;
        for tick in &ruler.ticks {
            let (x, half) = (self.x(tick.share), TICK.width(&tick.label) / 2.0);
            canvas.line(point(x, bottom), point(x, bottom + if tick.label.is_empty() { 2.5 } else { 5.0 }), AXIS);
            if tick.label.is_empty() {
                continue;
            }
            if tick.share > 0.0 {
                canvas.line(point(x, top), point(x, bottom), GRID);
            }
            if x - half >= free_from && x + half < canvas.right() + MARGIN {
                canvas.text(point(x, bottom + 16.0), &tick.label, TICK, Anchor::Middle);
                free_from = x + half + 8.0;
            }
        }
        canvas.line(point(left, bottom), point(right, bottom), AXIS);
        if let Some(share) = ruler.gap() {
            break_axis(canvas, point(self.x(share), bottom), point(1.0, 0.0));
        }
        canvas.y = bottom + 29.0;
        for line in Font::BODY.wrap(&ruler.title, self.0.width(), 3) {
            canvas.text(point(self.0.centre().x, canvas.y + 8.0), &line, Font::BODY, Anchor::Middle);
            canvas.y += Font::BODY.line_height();
        }
        canvas.y += 6.0;
    }
}

fn upright_title(ruler: &Ruler, height: f64) -> Vec<String> {
    Font::BODY.wrap(&ruler.title, height, 3)
}

/// The two slashes that mark a jump in an axis which runs along `along`.
fn break_axis(canvas: &mut Canvas, at: Point, along: Point) {
    canvas.line(at - along * 2.0, at + along * 2.0, Pen::new(WHITE, 3.0));
    let slash = along.normal() * 5.0 + along * 2.0;
    for side in [-2.0, 2.0] {
        canvas.line(at + along * side - slash, at + along * side + slash, AXIS);
    }
}
