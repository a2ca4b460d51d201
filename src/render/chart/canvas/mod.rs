//! An SVG document under construction, shared by the charts and the map.
//!
//! A document holds no id, style sheet or script, so any number of them can sit in one web page.

mod font;
mod geometry;
mod legend;
mod png;
#[cfg(test)]
pub mod proof;

use std::fmt::{self, Display, Write};

pub use font::{Font, typeset};
pub use geometry::{Point, Rect, point};
pub use legend::Key;
pub use png::{png, png_warning};

use crate::render::text::printable;

/// `0xRRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u32);

pub const INK: Colour = Colour(0x1f2933);
pub const MUTED: Colour = Colour(0x56616d);
pub const RULE: Colour = Colour(0xe1e5ea);
pub const WHITE: Colour = Colour(0xffffff);
// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
pub const BLUE: Colour = Colour(0x0072b2);
pub const VERMILION: Colour = Colour(0xd55e00);
pub const SERIES: [Colour; 7] =
    [BLUE, VERMILION, Colour(0x009e73), Colour(0xcc79a7), Colour(0xe69f00), Colour(0x56b4e9), Colour(0x000000)];

/// The blank edge of every picture.
pub const MARGIN: f64 = 24.0;

impl Colour {
    /// From 0 for black to 1 for white, as a grey print would show it.
    pub fn lightness(self) -> f64 {
        let [_, red, green, blue] = self.0.to_be_bytes().map(f64::from);
        (0.299 * red + 0.587 * green + 0.114 * blue) / 255.0
    }

    /// The colour this share of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let channel = |shift: u32| {
            let [from, to] = [self, other].map(|colour| f64::from((colour.0 >> shift) & 0xff));
            ((from + (to - from) * share).round() as u32) << shift
        };
        Self(channel(16) | channel(8) | channel(0))
    }
}

impl Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// How a line is stroked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and gaps; empty for a solid line.
    pub dashes: &'static str,
}

impl Pen {
    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: "" }
    }

    pub const fn dashed(self, dashes: &'static str) -> Self {
        Self { dashes, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

/// Which point of a text is at its position.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// A length to a tenth of a pixel, which keeps large maps small.
struct Px(f64);

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns -0 into 0.
        ((self.0 * 10.0).round() / 10.0 + 0.0).fmt(f)
    }
}

/// As in path data.
impl Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", Px(self.x), Px(self.y))
    }
}

/// Text that stays text, between tags or in a quoted attribute.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\t' | '\n' | '\r' => write!(f, "&#{};", u32::from(c)),
            // XML has no way to write these.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(c),
        })
    }
}

/// The attributes of a fill and a stroke. The document's default is neither.
struct Paint(Option<Colour>, Option<Pen>);

impl Display for Paint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(fill) = self.0 {
            write!(f, r#" fill="{fill}""#)?;
        }
        let Some(pen) = self.1 else { return Ok(()) };
        write!(f, r#" stroke="{}" stroke-width="{}""#, pen.colour, Px(pen.width))?;
        if pen.dashes.is_empty() { Ok(()) } else { write!(f, r#" stroke-dasharray="{}""#, pen.dashes) }
    }
}

/// A picture of a fixed width that grows downwards.
pub struct Canvas {
    width: f64,
    /// Where the next block starts.
    pub y: f64,
    body: String,
}

impl Canvas {
    pub fn new(width: f64) -> Self {
        Self { width, y: MARGIN - 4.0, body: String::new() }
    }

    /// The markup of what `draw` adds, with no document about it.
    pub fn fragment(draw: impl FnOnce(&mut Self)) -> String {
        let mut canvas = Self::new(0.0);
        draw(&mut canvas);
        canvas.body
    }

    /// Whether it is for a phone, where nothing fits side by side.
    pub fn is_narrow(&self) -> bool {
        self.width < 600.0
    }

    /// The right edge of the room inside the margins.
    pub fn right(&self) -> f64 {
        self.width - MARGIN
    }

    fn put(&mut self, markup: fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = self.body.write_fmt(markup);
    }

    pub fn path(&mut self, data: impl Display, fill: impl Into<Option<Colour>>, pen: impl Into<Option<Pen>>) {
        self.put(format_args!(r#"<path d="{data}"{}/>"#, Paint(fill.into(), pen.into())));
    }

    /// A pale fill, through which what lies below still shows.
    pub fn wash(&mut self, data: impl Display, colour: Colour) {
        self.put(format_args!(r#"<path d="{data}" fill="{colour}" fill-opacity="0.14"/>"#));
    }

    /// A wide invisible stroke, which makes a thin line easy to point at.
    pub fn hit_area(&mut self, data: impl Display) {
        self.put(format_args!(r#"<path class="hit" d="{data}" stroke-width="10" pointer-events="stroke"/>"#));
    }

    pub fn line(&mut self, from: Point, to: Point, pen: Pen) {
        self.path(format_args!("M{from}L{to}"), None, pen);
    }

    pub fn rect(&mut self, rect: Rect, fill: impl Into<Option<Colour>>, pen: impl Into<Option<Pen>>) {
        let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(Px);
        let paint = Paint(fill.into(), pen.into());
        self.put(format_args!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}"{paint}/>"#));
    }

    pub fn marker(
        &mut self,
        shape: Shape,
        at: Point,
        radius: f64,
        fill: impl Into<Option<Colour>>,
        pen: impl Into<Option<Pen>>,
    ) {
        let corner = |x, y| at + point(x, y) * radius;
        match shape {
            Shape::Circle => {
                let ([x, y, r], paint) = ([at.x, at.y, radius].map(Px), Paint(fill.into(), pen.into()));
                self.put(format_args!(r#"<circle cx="{x}" cy="{y}" r="{r}"{paint}/>"#));
            }
            Shape::Square => self.rect(Rect::centred(at, 2.0 * radius, 2.0 * radius), fill, pen),
            Shape::Triangle => {
                let [a, b, c] = [corner(0.0, -1.3), corner(1.2, 0.9), corner(-1.2, 0.9)];
                self.path(format_args!("M{a}L{b}L{c}Z"), fill, pen);
            }
            Shape::Diamond => {
                let [a, b, c, d] = [corner(0.0, -1.3), corner(1.3, 0.0), corner(0.0, 1.3), corner(-1.3, 0.0)];
                self.path(format_args!("M{a}L{b}L{c}L{d}Z"), fill, pen);
            }
            Shape::Cross => {
                let [a, b, c, d] = [corner(-1.0, -1.0), corner(1.0, 1.0), corner(-1.0, 1.0), corner(1.0, -1.0)];
                self.path(format_args!("M{a}L{b}M{c}L{d}"), None, pen);
            }
        }
    }

    /// An arrowhead of this length, centred on `at`.
    pub fn arrow(&mut self, at: Point, direction: Point, length: f64, colour: Colour) {
        let ahead = direction.unit() * (length / 2.0);
        let aside = ahead.normal() * 0.85;
        let [tip, left, right] = [at + ahead, at - ahead + aside, at - ahead - aside];
        self.path(format_args!("M{tip}L{left}L{right}Z"), colour, None);
    }

    /// One line of text, centred vertically on `at`.
    pub fn text(&mut self, at: Point, text: &str, font: Font, anchor: Anchor) {
        self.text_with(at, text, font, anchor, "");
    }

    /// Text with a white edge, which stays legible over lines and lets clicks through.
    pub fn label(&mut self, at: Point, text: &str, font: Font, anchor: Anchor) {
        let halo = r##" stroke="#fff" stroke-width="3" paint-order="stroke" pointer-events="none""##;
        self.text_with(at, text, font, anchor, halo);
    }

    /// Centred text that reads upwards.
    pub fn upright_text(&mut self, at: Point, text: &str, font: Font) {
        self.text_with(at, text, font, Anchor::Middle, &format!(r#" transform="rotate(-90 {at})""#));
    }

    fn text_with(&mut self, at: Point, text: &str, font: Font, anchor: Anchor, more: &str) {
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        let weight = if font.bold { r#" font-weight="bold""# } else { "" };
        let ([x, y, size], fill) = ([at.x, at.y + 0.35 * font.size, font.size].map(Px), font.colour);
        // SVG would close up the two spaces that set an id apart from its label.
        let text = font::in_reading_order(&printable(text).replace("  ", "\u{2002}"));
        self.put(format_args!(
            r#"<text x="{x}" y="{y}" font-size="{size}" fill="{fill}"{weight}{anchor}{more}>{}</text>"#,
            Escaped(&text)
        ));
        self.body.push('\n');
    }

    /// Groups what `draw` adds, under `data-` attributes and a tooltip.
    pub fn group(&mut self, data: &[(&str, &str)], tooltip: &str, draw: impl FnOnce(&mut Self)) {
        self.body.push_str("<g");
        data.iter().for_each(|(name, value)| self.put(format_args!(r#" data-{name}="{}""#, Escaped(value))));
        self.put(format_args!("><title>{}</title>", Escaped(&font::in_reading_order(&printable(tooltip)))));
        draw(self);
        self.body.push_str("</g>\n");
    }

    /// Lets `draw` add blocks that are `zoom` times their usual size.
    pub fn enlarged(&mut self, zoom: f64, draw: impl FnOnce(&mut Self)) {
        let width = self.width;
        self.put(format_args!(r#"<g transform="scale({zoom})">"#));
        (self.width, self.y) = (width / zoom, self.y / zoom);
        draw(self);
        (self.width, self.y) = (width, self.y * zoom);
        self.body.push_str("</g>\n");
    }

    /// A block of text across the picture.
    pub fn paragraph(&mut self, text: &str, font: Font) {
        for line in font.wrap(text, self.right() - MARGIN, if self.is_narrow() { 10 } else { 5 }) {
            self.text(point(MARGIN, self.y + font.line_height() / 2.0), &line, font, Anchor::Start);
            self.y += font.line_height();
        }
    }

    pub fn heading(&mut self, title: &str, subtitle: &str) {
        self.paragraph(title, Font::TITLE);
        self.y += 2.0;
        self.paragraph(subtitle, Font { size: 12.0, ..Font::NOTE });
        self.y += 12.0;
    }

    /// The document, with `title` for those who cannot see it.
    pub fn finish(self, title: &str) -> String {
        let (width, height) = (self.width.ceil(), (self.y + MARGIN - 6.0).ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width} {height}\" role=\"img\" \
             aria-label=\"{}\" font-family=\"{}\" direction=\"ltr\" fill=\"none\" stroke-linejoin=\"round\">\n\
             <rect {size} fill=\"{WHITE}\"/>\n{}</svg>\n",
            Escaped(&printable(title)),
            font::FAMILY,
            self.body
        )
    }
}
