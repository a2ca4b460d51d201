//! The map's legend, which holds only what the map shows.

use super::{
    Map,
    devices::Gear,
    labels::HIGHLIGHTS,
    page::Detail,
    paint::{BEYOND, OUT, Symbol, cross, windings},
    scales::{CUT_OFF, NEVER_LOST, NOT_SOLVED},
    scene::Site,
};
use crate::{
    base::Estimate,
    render::{
        chart::canvas::{BLUE, Canvas, Colour, Font, INK, Key, MARGIN, MUTED, Pen, Point, RULE, Shape, WHITE, point},
        standing::{order_note, solid},
    },
};

const RADIUS: f64 = 7.0;

fn load_key(name: String, colours: [Colour; 2]) -> Key<'static> {
    Key::symbol(name, move |canvas, at| Symbol { is_source: false, load: Some(colours) }.draw(canvas, at, RADIUS))
}

fn line_key(name: impl Into<String>, pen: Pen) -> Key<'static> {
    Key::line(name, move |canvas, from, to| canvas.line(from, to, pen))
}

/// Whether the few figures that are singled out are proven to be the largest.
fn are_highlights_sure(figures: impl Iterator<Item = Estimate>) -> bool {
    let mut figures: Vec<_> = figures.filter(|figure| figure.upper() > 0.0).collect();
    figures.sort_by(|&a, &b| solid(b).total_cmp(&solid(a)));
    order_note(figures.into_iter(), HIGHLIGHTS).is_none()
}

impl Map<'_> {
    pub(super) fn draw_legend(&self, canvas: &mut Canvas) {
        canvas.line(point(MARGIN, canvas.y), point(canvas.right(), canvas.y), Pen::new(RULE, 1.0));
        canvas.y += 10.0;
        self.draw_winner_keys(canvas);
        canvas.legend("Load points: hours a year without supply", &self.risk_keys());
        canvas.legend(&format!("Lines: {}", self.subject.importance_meaning()), &self.weight_keys());
        canvas.legend("", &self.symbol_keys());
        canvas.legend("", &self.gear_keys());
        let wires = self.scene.wires.iter().filter(|wire| wire.conducts());
        let are_lines_sure = are_highlights_sure(wires.filter_map(|wire| wire.importance).map(|each| each.figure));
        let are_points_sure = are_highlights_sure(self.scene.sites.iter().filter_map(|site| site.risk));
        let named = match self.page.detail {
            Detail::Full => "Branch ids are in blue.",
            Detail::Nodes if !are_lines_sure => {
                "The branches known to matter much are named, in blue. Others may matter as much, since ranges overlap."
            }
            Detail::Highlights if !(are_lines_sure && are_points_sure) => {
                "The load points known to be weak are named, and in blue the branches known to matter much. Others may \
                 equal or pass them, since ranges overlap."
            }
            Detail::Nodes => "The most important branches are named, in blue.",
            Detail::Highlights => "The worst load points are named, and in blue the most important branches.",
        };
        canvas.paragraph(named, Font { colour: BLUE.towards(MUTED, 0.5), ..Font::NOTE });

        if let Some((place, figure)) = self.subject.foremost_unit() {
            let weight = self.weight_words(figure);
            let note = format!("Generating units are not drawn. The {place} matters more than any line: {weight}.");
            canvas.paragraph(&note, Font::NOTE);
        }
    }

    /// The colours in use and their meanings, from the safest.
    fn risk_keys(&self) -> Vec<Key<'static>> {
        let risks = || self.scene.sites.iter().filter_map(|site| site.risk);
        let special = |colour, name: &str| {
            risks().any(|risk| self.risks.colours(risk) == [colour; 2]).then(|| (colour, name.to_owned()))
        };
        let (never, always) = (special(NEVER_LOST, "0, never lost"), special(CUT_OFF, "8760, cut off"));
        let classes =
            never.into_iter().chain(self.risks.classes()).chain(always).chain(special(NOT_SOLVED, "not solved"));
        let range = risks().map(|risk| self.risks.colours(risk)).find(|[lower, upper]| lower != upper);
        let range = range.map(|colours| load_key("a range, from left to right".to_owned(), colours));
        classes.map(|(colour, name)| load_key(name, [colour; 2])).chain(range).collect()
    }

    fn weight_keys(&self) -> Vec<Key<'static>> {
        let mut keys: Vec<_> = self.weights.samples().into_iter().map(|(pen, name)| line_key(name, pen)).collect();
        if self.scene.importances().any(|each| each.has_no_effect) {
            keys.push(line_key("no effect", self.weights.no_effect()));
        }
        if self.scene.importances().any(|each| self.weights.reach(each).is_some()) {
            let pens = self.weights.range_sample();
            let name = "pale edge: the top of its range";
            keys.push(Key::line(name, move |canvas, from, to| pens.iter().for_each(|&pen| canvas.line(from, to, pen))));
        }
        if self.scene.importances().any(|each| !each.is_solved) {
            keys.push(line_key("not solved", self.weights.not_solved()));
        }
        keys
    }

    fn gear_keys(&self) -> Vec<Key<'static>> {
        let is_drawn = |&gear: &Gear| self.scene.wires.iter().any(|wire| self.gear(wire).contains(&Some(gear)));
        let key = |gear: Gear| {
            Key::line(gear.name(), move |canvas, from, to| {
                canvas.line(from, to, if gear == Gear::Tie { OUT } else { Pen::new(MUTED, 1.5) });
                gear.draw(canvas, Point::mean([from, to]), (from - to).unit() * 6.0);
            })
        };
        Gear::all().filter(is_drawn).map(key).collect()
    }

    fn symbol_keys(&self) -> Vec<Key<'static>> {
        let (sites, wires) = (&self.scene.sites, &self.scene.wires);
        let any = |test: fn(&Site) -> bool| sites.iter().any(test);
        let site = |name, is_source, load, radius| {
            Key::symbol(name, move |canvas, at| Symbol { is_source, load }.draw(canvas, at, radius))
        };
        let drawn = |as_bar: bool, test: fn(&Site) -> bool| {
            (0..sites.len())
                .any(|at| sites[at].node.is_some() && self.page.bar(at).is_some() == as_bar && test(&sites[at]))
        };
        let can_fail = |site: &Site| site.importance.is_some() && !site.is_out;
        let busbar = if drawn(true, can_fail) {
            "Busbar, weighted as a line; dots are joints"
        } else {
            "Busbar; dots are joints"
        };
        let bar = |canvas: &mut Canvas, from: Point, to: Point| {
            canvas.line(from, to, Pen::new(MUTED, 3.0));
            canvas.marker(Shape::Circle, Point::mean([from, to]), 3.5, INK, None);
        };
        let ringed = |canvas: &mut Canvas, at| {
            canvas.marker(Shape::Circle, at, RADIUS - 1.0, None, Pen::new(MUTED, 2.0));
            Symbol::default().draw(canvas, at, 3.0);
        };
        let one_way = |canvas: &mut Canvas, from: Point, to: Point| {
            canvas.line(from, to, Pen::new(MUTED, 1.5));
            canvas.arrow(Point::mean([from, to]), to - from, 10.0, MUTED);
        };
        let out = |canvas: &mut Canvas, from, to| {
            canvas.line(from, to, OUT);
            cross(canvas, Point::mean([from, to]), 4.0);
        };
        let keys = [
            (any(|s| s.is_source && s.risk.is_none()), site("Source", true, None, RADIUS)),
            (any(|s| s.is_source && s.risk.is_some()), site("Source and load point", true, Some([WHITE; 2]), RADIUS)),
            (drawn(false, |s| !s.is_source && s.risk.is_none()), site("Other node", false, None, 3.5)),
            (drawn(false, can_fail), Key::symbol("Node that can fail, weighted as a line", ringed)),
            (drawn(true, |_| true), Key::line(busbar, bar)),
            (any(|s| s.node.is_none()), Key::symbol("Three-winding transformer", |c, at| windings(c, at, RADIUS))),
            (wires.iter().any(|wire| wire.one_way && !wire.is_out), Key::line("Conducts one way", one_way)),
            (any(|s| s.is_out) || wires.iter().any(|wire| wire.is_out), Key::line("Out of service", out)),
            (any(|s| s.continues), line_key("The grid continues", BEYOND)),
        ];
        keys.into_iter().filter_map(|(is_shown, key)| is_shown.then_some(key)).chain(self.group_key()).collect()
    }
}
