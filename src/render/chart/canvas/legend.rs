//! Legends: swatches and their names, in rows.

use super::{Anchor, Canvas, Font, MARGIN, Point, point};

const ROW: f64 = 22.0;
const SWATCH: f64 = 30.0;
const GAP: f64 = 18.0;

/// Draws a swatch about a centre.
type Swatch<'a> = Box<dyn Fn(&mut Canvas, Point) + 'a>;

/// One entry of a legend.
pub struct Key<'a> {
    name: String,
    width: f64,
    swatch: Swatch<'a>,
}

impl<'a> Key<'a> {
    /// A key whose swatch is a line between two points.
    pub fn line(name: impl Into<String>, draw: impl Fn(&mut Canvas, Point, Point) + 'a) -> Self {
        let half = point(SWATCH / 2.0, 0.0);
        let swatch = Box::new(move |canvas: &mut Canvas, at: Point| draw(canvas, at - half, at + half));
        Self { name: name.into(), width: SWATCH, swatch }
    }

    /// A key whose swatch is a symbol about a point.
    pub fn symbol(name: impl Into<String>, draw: impl Fn(&mut Canvas, Point) + 'a) -> Self {
        Self { name: name.into(), width: 16.0, swatch: Box::new(draw) }
    }
}

impl Canvas {
    /// The keys from left to right, in as many rows as they need, under a heading if there is one.
    pub fn legend(&mut self, heading: &str, keys: &[Key<'_>]) {
        if keys.is_empty() {
            return;
        }
        self.paragraph(heading, Font { bold: true, size: 11.5, ..Font::BODY });
        let mut x = MARGIN;
        for key in keys {
            let lines = Font::BODY.wrap(&key.name, self.right() - MARGIN - key.width - 6.0, 3);
            let width = key.width + 6.0 + Font::BODY.widest(&lines);
            if x > MARGIN && x + width > self.right() {
                (x, self.y) = (MARGIN, self.y + ROW);
            }
            let y = self.y + ROW / 2.0;
            (key.swatch)(self, point(x + key.width / 2.0, y));
            for (row, line) in lines.iter().enumerate() {
                self.text(point(x + key.width + 6.0, y + 15.0 * row as f64), line, Font::BODY, Anchor::Start);
            }
            // Nothing goes beside a name that takes several lines.
            self.y += 15.0 * lines.len().saturating_sub(1) as f64;
            x += if lines.len() > 1 { self.right() } else { width + GAP };
        }
        self.y += ROW + 6.0;
    }
}
