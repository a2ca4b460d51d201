//! The leading components and the weakest load points: a badge on the map, and a list beside it.

use rustc_hash::FxHashSet;

use super::{
    Map,
    placement::{Label, Offset, Owner},
    route::Route,
    scales::yearly,
    scene::Locus,
    subject::{Importance, Subject},
};
use crate::{
    base::{Estimate, Result},
    model::{Element, Node, NodeId, Study},
    render::{
        chart::canvas::{Anchor, Canvas, Colour, Font, INK, MARGIN, Pen, Point, Shape, WHITE, point, typeset},
        standing::{order_note, solid},
        text::beside_id,
        wording::bus,
    },
    stats::ranking::descending,
};

/// The components that are numbered unless the options say otherwise, and the most that can be.
pub const USUAL: usize = 10;
pub const MOST: usize = 99;
/// The weakest load points have letters, so that no mark stands for two things.
pub const LETTERS: [&str; 5] = ["A", "B", "C", "D", "E"];
/// The list's width with its margins, before any enlargement.
pub const LIST: f64 = 330.0;
const RADIUS: f64 = 9.0;
const NUMBERED: Colour = Colour(0x0b3c6b);

pub struct Entry {
    /// Its number or its letter.
    pub mark: String,
    pub element: Element,
    pub locus: Locus,
    pub name: String,
    /// Its figure, what it is, and the id that other commands take.
    pub detail: String,
}

pub(crate) struct List {
    pub heading: String,
    pub entries: Vec<Entry>,
    /// Whether the entries are components, and not load points.
    pub is_numbered: bool,
    pub doubt: Option<&'static str>,
}

/// The components that may matter, from the most important.
pub fn ranked(study: &Study, subject: Subject<'_>) -> Vec<(Element, Importance)> {
    let mut all = subject.importances(study);
    all.retain(|(_, each)| !each.is_out && !each.has_no_effect && each.figure.upper() > 0.0);
    all.sort_by_key(|(_, each)| descending(each.figure));
    all
}

pub fn of_kind(study: &Study, all: &[(Element, Importance)], kind: Option<&str>) -> Result<Vec<(Element, Importance)>> {
    let wanted: FxHashSet<_> = study.components_of_kind(kind)?.iter().map(|&id| study.component(id).origin).collect();
    Ok(all.iter().copied().filter(|(element, _)| kind.is_none() || wanted.contains(element)).collect())
}

/// The load points that may lose supply, from the weakest.
pub fn weakest(subject: Subject<'_>) -> Vec<(NodeId, Estimate)> {
    let mut all = subject.risks();
    all.retain(|(_, risk)| risk.upper() > 0.0);
    all.sort_by_key(|&(_, risk)| descending(risk));
    all
}

pub fn badge(canvas: &mut Canvas, at: Point, mark: &str, is_numbered: bool, radius: f64) {
    let (shape, fill) = if is_numbered { (Shape::Circle, NUMBERED) } else { (Shape::Square, INK) };
    canvas.marker(shape, at, radius * if is_numbered { 1.0 } else { 0.88 }, fill, Pen::new(WHITE, radius / 9.0));
    let size = radius * if mark.len() > 1 { 1.1 } else { 1.25 };
    canvas.text(at, mark, Font { size, bold: true, colour: WHITE }, Anchor::Middle);
}

impl Map<'_> {
    /// The first of the components that are drawn, and then the weakest load points. Nothing is listed of
    /// which it is not known that it matters.
    pub(super) fn list(&self, ranked: &[(Element, Importance)], top: usize, most_points: usize) -> Vec<List> {
        let network = self.study.network();
        let drawn = ranked.iter().filter_map(|&(element, each)| Some((element, each, self.scene.locus(element)?)));
        let entry = |((element, each, locus), number): ((Element, Importance, Locus), usize)| {
            let (name, what) = self.names(element);
            let detail = format!("{} · {what}", typeset(&self.weights.words(each.figure)));
            Entry { mark: number.to_string(), element, locus, name, detail }
        };
        let known = drawn.clone().filter(|(_, each, _)| each.is_solved && each.excess > 0.0);
        let entries: Vec<_> = known.take(top).zip(1..).map(entry).collect();
        let kind = self.options.kind.as_ref().map_or_else(String::new, |kind| format!(" ({kind})"));
        let components = List {
            heading: format!("Leading components{kind}, by {}", self.subject.importance_name()),
            doubt: order_note(drawn.map(|(_, each, _)| each.figure), entries.len()),
            entries,
            is_numbered: true,
        };

        let points = weakest(self.subject);
        let drawn = points.iter().filter_map(|&(node, risk)| Some((node, risk, self.scene.site_of(node)?)));
        let entry = |((node, risk, site), letter): ((NodeId, Estimate, usize), &str)| {
            let (name, id) = (network[node].label.as_ref().unwrap_or(&network[node].name), &network[node].name);
            let detail = if name == id { yearly(risk) } else { format!("{} · id {id}", yearly(risk)) };
            let name = bus(name, None);
            Entry { mark: letter.to_owned(), element: Element::Node(node), locus: Locus::Site(site), name, detail }
        };
        let known = drawn.clone().filter(|&(_, risk, _)| solid(risk) > 0.0);
        let entries: Vec<_> = known.take(most_points).zip(LETTERS).map(entry).collect();
        let points = List {
            heading: "Weakest load points, by time without supply".to_owned(),
            doubt: order_note(drawn.map(|(_, risk, _)| risk), entries.len()),
            entries,
            is_numbered: false,
        };
        [components, points].into_iter().filter(|list| !list.entries.is_empty()).collect()
    }

    /// Both lists, each with so many entries, whatever the map itself lists.
    pub(crate) fn first(&self, count: usize) -> Vec<List> {
        let of_kind = of_kind(self.study, &ranked(self.study, self.subject), self.options.kind.as_deref());
        self.list(&of_kind.expect("the kind was known when the map was made"), count, count)
    }

    /// What people call an element, and then what it is: `380 kV line 350`.
    pub(super) fn names(&self, element: Element) -> (String, String) {
        let network = self.study.network();
        let description = element.description(network);
        match element {
            Element::Branch(index) => {
                let branch = &network.branches()[index];
                let class = match (element.class(network), super::voltage::of_line(network, branch)) {
                    ("line", Some(kilovolts)) => format!("{kilovolts} kV line"),
                    (class, _) => class.to_owned(),
                };
                match beside_id(&branch.id, &description) {
                    "" => (branch.id.to_string(), class),
                    _ => (description, format!("{class}, id {}", branch.id)),
                }
            }
            Element::Node(node) => match &network[node] {
                Node { name, label: Some(label), .. } if label != name => (label.clone(), format!("node, id {name}")),
                Node { name, .. } => (bus(name, None), "node".to_owned()),
            },
            Element::Unit(..) => (description, "generating unit".to_owned()),
            Element::Group(index) => (network.groups[index].id.clone(), description),
        }
    }

    pub(super) fn is_leader(&self, element: Element) -> bool {
        self.lists.iter().filter(|list| list.is_numbered).flat_map(|list| &list.entries).any(|e| e.element == element)
    }

    pub(super) fn badges(&self, routes: &[Route]) -> Vec<Label> {
        let label = |entry: &Entry, is_numbered| {
            let owner = match entry.locus {
                Locus::Site(site) => Owner::Site(self.page.places[site], self.site_radius(&self.scene.sites[site])),
                Locus::Wire(at) => {
                    Owner::Site(self.around_middle(routes[at]).at(0.5), self.half_width(&self.scene.wires[at]))
                }
            };
            let font = Font { size: RADIUS * self.page.zoom(), bold: true, colour: INK };
            Label { lines: vec![(entry.mark.clone(), font)], owner, offset: Offset::Badge { is_numbered } }
        };
        self.lists.iter().flat_map(|list| list.entries.iter().map(|entry| label(entry, list.is_numbered))).collect()
    }

    /// Down the right of the canvas.
    pub(super) fn draw_lists(&self, canvas: &mut Canvas) {
        let (left, right) = (canvas.right() + MARGIN - LIST + 6.0, canvas.right());
        let block = |canvas: &mut Canvas, left: f64, text: &str, font: Font| {
            for line in font.wrap(text, right - left, usize::MAX) {
                canvas.text(point(left, canvas.y + 8.0), &line, font, Anchor::Start);
                canvas.y += font.line_height();
            }
        };
        for list in &self.lists {
            block(canvas, left, &list.heading, Font { bold: true, ..Font::BODY });
            canvas.y += 8.0;
            for entry in &list.entries {
                badge(canvas, point(left + RADIUS, canvas.y + 8.0), &entry.mark, list.is_numbered, RADIUS);
                block(canvas, left + 26.0, &entry.name, Font::BODY);
                block(canvas, left + 26.0, &entry.detail, Font { size: 11.0, ..Font::NOTE });
                canvas.y += 7.0;
            }
            list.doubt.into_iter().for_each(|doubt| block(canvas, left, doubt, Font::NOTE));
            canvas.y += 14.0;
        }
    }
}
