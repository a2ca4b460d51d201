//! The map's legend, which holds only what the map shows.

use super::{
    Map,
    devices::Gear,
    paint::{BEYOND, NO_LEVEL, OUT, Symbol, cross, windings},
    scales::{self, CUT_OFF, NEVER_LOST, NOT_SOLVED},
    scene::Site,
};
use crate::render::chart::canvas::{
    BLUE, Canvas, Colour, Font, INK, Key, MARGIN, MUTED, Pen, Point, RULE, Shape, WHITE, point,
};

const RADIUS: f64 = 7.0;

fn load_key(name: &str, colours: [Colour; 2]) -> Key<'static> {
    Key::symbol(name, move |canvas, at| Symbol { is_source: false, load: Some(colours) }.draw(canvas, at, RADIUS))
}

fn line_key(name: impl Into<String>, pen: Pen) -> Key<'static> {
    Key::line(name, move |canvas, from, to| canvas.line(from, to, pen))
}

impl Map<'_> {
    pub(super) fn draw_legend(&self, canvas: &mut Canvas) {
        canvas.line(point(MARGIN, canvas.y), point(canvas.right(), canvas.y), Pen::new(RULE, 1.0));
        canvas.y += 10.0;
        self.draw_winner_keys(canvas);
        self.draw_keys(canvas, false);
        if self.names_every_branch() {
            canvas.paragraph("Branches are named in blue.", Font { colour: BLUE.towards(MUTED, 0.5), ..Font::NOTE });
        }
    }

    /// A map that `zooms` shows in the end the symbols for which a crowd has no room.
    pub(super) fn draw_keys(&self, canvas: &mut Canvas, zooms: bool) {
        canvas.legend("Load points: time a year without supply", &self.risk_keys());
        canvas.legend(&format!("Line width: {}", self.subject.importance_meaning()), &self.weight_keys());
        canvas.legend("Line colour: voltage", &self.voltage_keys());
        canvas.legend("", &self.symbol_keys().into_iter().chain(self.gear_keys(zooms)).collect::<Vec<_>>());
        if let Some((place, figure)) = self.subject.foremost_unit() {
            let weight = self.weight_words(figure);
            let note = format!("Generating units are not drawn. The {place} matters more than any line: {weight}.");
            canvas.paragraph(&note, Font::NOTE);
        }
    }

    /// The whole scale, from the safest, and any other colour in use.
    fn risk_keys(&self) -> Vec<Key<'static>> {
        let drawn = || self.scene.sites.iter().filter_map(|site| site.risk).map(scales::colours);
        if drawn().next().is_none() {
            return Vec::new();
        }
        let special = |colour, name| drawn().any(|colours| colours == [colour; 2]).then_some((colour, name));
        let (never, always) = (special(NEVER_LOST, "never lost"), special(CUT_OFF, "cut off all year"));
        let classes = never.into_iter().chain(scales::classes()).chain(always).chain(special(NOT_SOLVED, "not solved"));
        let range = drawn().find(|[lower, upper]| lower != upper);
        let range = range.map(|colours| load_key("a range, from left to right", colours));
        classes.map(|(colour, name)| load_key(name, [colour; 2])).chain(range).collect()
    }

    fn voltage_keys(&self) -> Vec<Key<'static>> {
        let wires = || self.scene.wires.iter().filter(|wire| wire.conducts());
        let is_unknown = wires().any(|wire| !wire.is_transformer && self.level(wire) == Some(NO_LEVEL));
        let other = if is_unknown { "transformer, or not given" } else { "transformer" };
        let all = self.levels.keys().chain([(NO_LEVEL, other.to_owned())]);
        let drawn = all.filter(|&(colour, _)| wires().any(|wire| self.level(wire) == Some(colour)));
        drawn.map(|(colour, name)| line_key(name, Pen::new(colour.towards(WHITE, 0.15), 2.5))).collect()
    }

    fn weight_keys(&self) -> Vec<Key<'static>> {
        // A width is then shown in no level's colour.
        let plain = |pen| if self.levels.are_shown() { Pen { colour: MUTED, ..pen } } else { pen };
        let mut keys: Vec<_> =
            self.weights.samples().into_iter().map(|(pen, name)| line_key(name, plain(pen))).collect();
        if self.scene.importances().any(|each| each.has_no_effect) {
            keys.push(line_key("pale: no effect", self.weights.no_effect()));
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

    fn gear_keys(&self, zooms: bool) -> Vec<Key<'static>> {
        let is_drawn = |&gear: &Gear| {
            self.scene
                .wires
                .iter()
                .any(|wire| self.gear(wire).contains(&Some(gear)) && (zooms || self.has_room_for(wire, gear)))
        };
        let key = |gear: Gear| {
            Key::line(gear.name(), move |canvas, from, to| {
                canvas.line(from, to, if gear == Gear::Tie { OUT } else { Pen::new(MUTED, 1.5) });
                gear.draw(canvas, Point::mean([from, to]), (from - to).unit() * 6.0, None);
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
