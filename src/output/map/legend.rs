//! The map's legend, which holds only what the map shows.

use super::{
    Map,
    page::Detail,
    paint::{BEYOND, OUT, Symbol, cross, windings},
    scales::{CUT_OFF, NEVER_LOST, has_no_effect},
    scene::Site,
};
use crate::{
    analysis::Measure,
    model::ComponentKind,
    output::chart::canvas::{BLUE, Canvas, Colour, Font, Key, MARGIN, MUTED, Pen, Point, RULE, Shape, WHITE, point},
    wording::counted,
};

const RADIUS: f64 = 7.0;

fn load_key(name: String, colour: Colour) -> Key<'static> {
    Key::symbol(name, move |canvas, at| Symbol { is_source: false, load: Some(colour) }.draw(canvas, at, RADIUS))
}

fn line_key(name: impl Into<String>, pen: Pen) -> Key<'static> {
    Key::line(name, move |canvas, from, to| canvas.line(from, to, pen))
}

impl Map<'_> {
    pub(super) fn draw_legend(&self, canvas: &mut Canvas) {
        canvas.line(point(MARGIN, canvas.y), point(canvas.right(), canvas.y), Pen::new(RULE, 1.0));
        canvas.y += 10.0;
        canvas.legend("Load points: hours a year without supply", &self.risk_keys());
        canvas.legend(&format!("Lines: {}", self.weight_meaning()), &self.weight_keys());
        canvas.legend("", &self.symbol_keys());
        let named = match self.page.detail {
            Detail::Full => "Branch ids are in blue.",
            Detail::Nodes => "The most important branches are named, in blue.",
            Detail::Highlights => "The worst load points are named, and in blue the most important branches.",
        };
        canvas.paragraph(named, Font { colour: BLUE.towards(MUTED, 0.5), ..Font::NOTE });

        let components = self.analysis.components.iter().filter(|each| each.unavailability < 1.0);
        let foremost = components.rev().max_by(|a, b| self.weights.excess(a).total_cmp(&self.weights.excess(b)));
        if let Some(unit) = foremost.filter(|each| each.kind == ComponentKind::Unit) {
            let (place, weight) = (&unit.label, self.weight_words(unit));
            let note = format!("Generating units are not drawn. The {place} matters more than any line: {weight}.");
            canvas.paragraph(&note, Font::NOTE);
        }

        let unsure = self.scene.sites.iter().filter_map(|site| site.risk).filter(|&risk| self.risks.is_unsure(risk));
        let unsure = unsure.count() + self.scene.importances().filter(|each| self.weights.is_unsure(each)).count();
        if unsure > 0 {
            let figures = counted(unsure, "figure");
            let note = format!("Too uncertain to fix a colour or a width, and drawn at the best estimate: {figures}.");
            canvas.paragraph(&note, Font::NOTE);
        }
    }

    pub(super) fn weight_meaning(&self) -> String {
        let meaning = match self.options.measure {
            Measure::Criticality => "share of the risk that the line causes",
            Measure::Birnbaum => "unreliability with the line failed, less that with it perfect",
            Measure::Raw => "factor on the risk while the line is out",
            Measure::Rrw => "divisor of the risk were the line perfect",
            Measure::ImprovementPotential => "unreliability that a perfect line would remove",
        };
        format!("{} ({meaning})", self.options.measure)
    }

    /// The colours in use and their meanings, from the safest.
    fn risk_keys(&self) -> Vec<Key<'static>> {
        let risks = || self.scene.sites.iter().filter_map(|site| site.risk);
        let special = |colour, name: &str| {
            risks().any(|risk| self.risks.colour(risk) == colour).then(|| (colour, name.to_owned()))
        };
        let (never, always) = (special(NEVER_LOST, "0, never lost"), special(CUT_OFF, "8760, cut off"));
        let classes = never.into_iter().chain(self.risks.classes()).chain(always);
        classes.map(|(colour, name)| load_key(name, colour)).collect()
    }

    fn weight_keys(&self) -> Vec<Key<'static>> {
        let mut keys: Vec<_> = self.weights.samples().into_iter().map(|(pen, name)| line_key(name, pen)).collect();
        if self.scene.importances().any(has_no_effect) {
            keys.push(line_key("no effect", self.weights.no_effect()));
        }
        keys
    }

    fn symbol_keys(&self) -> Vec<Key<'static>> {
        let (sites, wires) = (&self.scene.sites, &self.scene.wires);
        let any = |test: fn(&Site<'_>) -> bool| sites.iter().any(test);
        let site = |name, is_source, load, radius| {
            Key::symbol(name, move |canvas, at| Symbol { is_source, load }.draw(canvas, at, radius))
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
            (any(|s| s.is_source && s.risk.is_some()), site("Source and load point", true, Some(WHITE), RADIUS)),
            (any(|s| s.node.is_some() && !s.is_source && s.risk.is_none()), site("Other node", false, None, 3.5)),
            (
                any(|s| s.importance.is_some() && !s.is_out),
                Key::symbol("Node that can fail, weighted as a line", ringed),
            ),
            (any(|s| s.node.is_none()), Key::symbol("Three-winding transformer", |c, at| windings(c, at, RADIUS))),
            (wires.iter().any(|wire| wire.one_way && !wire.is_out), Key::line("Conducts one way", one_way)),
            (any(|s| s.is_out) || wires.iter().any(|wire| wire.is_out), Key::line("Out of service", out)),
            (any(|s| s.continues), line_key("The grid continues", BEYOND)),
        ];
        keys.into_iter().filter_map(|(is_shown, key)| is_shown.then_some(key)).collect()
    }
}
