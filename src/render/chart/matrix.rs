//! What each two of some things do together.

use super::{
    Cell,
    canvas::{Anchor, Canvas, Colour, Font, INK, Key, MARGIN, Pen, RULE, Rect, WHITE, point},
    names::Names,
};

/// More rows than this cannot be read across.
pub const MAX_ROWS: usize = 20;
const FIGURE: Font = Font { size: 10.5, ..Font::BODY };
const HEAD: Font = Font { bold: true, size: 11.0, ..Font::BODY };

/// Each name is an id, and perhaps two spaces and a label. A cell is drawn on both sides of the diagonal, so that a
/// row holds all that is known of its thing.
pub fn draw(canvas: &mut Canvas, names: &[String], cells: &[Cell], classes: &[(&str, Colour)], key: &str) {
    let is_used = |&(class, _): &(usize, _)| cells.iter().any(|cell| cell.class == class);
    let swatch = |(_, &(name, colour)): (usize, &(&str, Colour))| {
        Key::symbol(name, move |canvas, at| canvas.rect(Rect::centred(at, 14.0, 14.0), colour, None))
    };
    canvas.legend("", &classes.iter().enumerate().filter(is_used).map(swatch).collect::<Vec<_>>());

    let ids: Vec<_> = names.iter().map(|name| HEAD.fit(name.split("  ").next().unwrap_or(name), 130.0)).collect();
    // On a phone the rows have only their ids, and the names follow.
    let rows = (!canvas.is_narrow()).then(|| Names::new(canvas, names.iter().map(String::as_str), 2));
    let left = rows.as_ref().map_or(MARGIN + HEAD.widest(&ids) + 6.0, Names::plot_left);
    let width = ((canvas.right() - left) / names.len() as f64).min(52.0);
    let height = rows.as_ref().map_or(22.0, Names::row_height).max(width.min(30.0));
    let is_upright = HEAD.widest(&ids) + 3.0 > width;
    let top = canvas.y + 6.0 + if is_upright { HEAD.widest(&ids) } else { 14.0 };
    let centre =
        |row: usize, column: usize| point(left + width * (column as f64 + 0.5), top + height * (row as f64 + 0.5));
    for (at, id) in ids.iter().enumerate() {
        let middle = centre(at, at);
        if is_upright {
            let font = Font { size: HEAD.size.min(0.85 * width), ..HEAD };
            canvas.upright_text(point(middle.x, top - 5.0 - font.width(id) / 2.0), id, font);
        } else {
            canvas.text(point(middle.x, top - 10.0), id, HEAD, Anchor::Middle);
        }
        match &rows {
            Some(rows) => rows.draw(canvas, at, left, middle.y),
            None => canvas.text(point(left - 6.0, middle.y), id, HEAD, Anchor::End),
        }
        for column in 0..ids.len() {
            let fill = (column == at).then_some(RULE);
            canvas.rect(Rect::centred(centre(at, column), width, height), fill, Pen::new(RULE, 1.0));
        }
    }
    // All or none, or the largest would be the ones left out.
    let widest = FIGURE.widest(cells.iter().map(|cell| &cell.figure));
    let has_figures = widest > 0.0 && widest + 3.0 <= width;
    for cell in cells {
        let ([a, b], colour) = (cell.between, classes[cell.class].1);
        canvas.group(&[("cell", &format!("{a} {b}"))], &cell.tooltip, |canvas| {
            for at in [centre(a, b), centre(b, a)] {
                canvas.rect(Rect::centred(at, width - 1.5, height - 1.5), colour, None);
                if has_figures && !cell.figure.is_empty() {
                    let font = Font { colour: if colour.lightness() < 0.5 { WHITE } else { INK }, ..FIGURE };
                    canvas.text(at, &cell.figure, font, Anchor::Middle);
                }
            }
        });
    }
    canvas.y = top + height * ids.len() as f64 + 10.0;
    let figures = if has_figures { "A figure is the risk with both out, as times the normal risk. " } else { "" };
    let key = if 2 * cells.len() < ids.len() * (ids.len() - 1) { key } else { "" };
    canvas.paragraph(&format!("{figures}{key}"), Font::NOTE);
    if rows.is_none() {
        canvas.y += 6.0;
        for (id, label) in names.iter().filter_map(|name| name.split_once("  ")) {
            canvas.paragraph(&format!("{id}: {label}"), Font::BODY);
        }
    }
}
