//! The map as SVG.

use super::{
    Map,
    devices::Gear,
    leaders::LIST,
    route::{self, Route},
    scales,
    scene::{Site, Wire, full_name},
    subject::Subject,
    voltage,
};
use crate::{
    base::Estimate,
    model::Element,
    render::{
        chart::{
            canvas::{Anchor, Canvas, Colour, Font, INK, MARGIN, MUTED, Pen, Point, Shape, VERMILION, WHITE, point},
            ruler::{round_step, tick_label},
        },
        number,
        standing::solid,
        text::beside_id,
    },
};

/// Where along a wire its arrow or its cross is. Off the middle, those of opposite wires stay apart.
pub const MARK_AT: f64 = 0.6;
pub const SOURCE: Colour = Colour(0x56b4e9);
pub const OUT: Pen = Pen::new(MUTED, 1.2).dashed("5 4");
pub const BEYOND: Pen = Pen::new(MUTED, 1.5).dashed("1.5 2.5");

/// A transformer, or a line of unknown voltage, where colour shows the voltage.
pub const NO_LEVEL: Colour = Colour(0x30363d);

/// A symbol on a wire.
#[derive(Clone, Copy)]
pub enum Fitting {
    Gear(Gear),
    Cross,
    Arrow,
}

/// A site's symbol, which the legend shares.
#[derive(Clone, Copy, Default)]
pub struct Symbol {
    pub is_source: bool,
    /// A load point's colours: on the left for the lower end of its range, and on the right for the upper.
    pub load: Option<[Colour; 2]>,
}

impl Symbol {
    pub fn draw(self, canvas: &mut Canvas, at: Point, radius: f64) {
        let edge = Pen::new(INK, (radius / 8.0).clamp(0.3, 1.1));
        if self.is_source {
            canvas.marker(Shape::Square, at, radius, SOURCE, edge);
        }
        match self.load {
            Some([lower, upper]) => {
                let radius = radius * if self.is_source { 0.6 } else { 1.0 };
                canvas.marker(Shape::Circle, at, radius, lower, edge);
                if upper != lower {
                    let (top, bottom) = (at - point(0.0, radius), at + point(0.0, radius));
                    canvas.path(format_args!("M{top}A{radius:.1} {radius:.1} 0 0 1 {bottom}Z"), upper, edge);
                }
            }
            None if self.is_source => {}
            None => canvas.marker(Shape::Circle, at, radius, MUTED, (radius > 3.0).then_some(Pen::new(WHITE, 1.0))),
        }
    }
}

pub fn cross(canvas: &mut Canvas, at: Point, radius: f64) {
    canvas.marker(Shape::Cross, at, radius, None, Pen::new(WHITE, 4.0));
    canvas.marker(Shape::Cross, at, radius, None, Pen::new(VERMILION, 2.0));
}

/// Where a wire joins a busbar that is drawn with this pen.
pub fn joint(canvas: &mut Canvas, at: Point, bar: Pen) {
    canvas.marker(Shape::Circle, at, bar.width / 2.0 + 2.0, INK, None);
}

/// The three linked rings of a three-winding transformer.
pub fn windings(canvas: &mut Canvas, at: Point, radius: f64) {
    for (fill, pen) in [(Some(WHITE), None), (None, Some(Pen::new(INK, (radius / 8.0).max(0.4))))] {
        for turn in [0.75, 0.75 + 1.0 / 3.0, 0.75 - 1.0 / 3.0] {
            canvas.marker(Shape::Circle, at + Point::turned(turn) * (0.45 * radius), 0.6 * radius, fill, pen);
        }
    }
}

impl Map<'_> {
    pub(super) fn svg(mut self) -> String {
        let zoom = self.page.zoom();
        let mut canvas = Canvas::new(self.page.area.width() + if self.lists.is_empty() { 0.0 } else { LIST * zoom });
        canvas.y *= zoom;
        canvas.enlarged(zoom, |canvas| canvas.heading(&self.title(), &self.subtitle()));
        let down = point(0.0, canvas.y - 8.0);
        self.page.places.iter_mut().for_each(|place| *place = *place + down);
        (self.page.area.top, self.page.area.bottom) = (down.y, self.page.area.bottom + down.y);

        let routes = route::routes(&self.scene.wires, &self.page);
        self.stubs().into_iter().for_each(|stub| canvas.path(stub, None, BEYOND));
        self.draw_groups(&mut canvas, &routes);
        self.draw_winners(&mut canvas, &routes, true);
        self.draw_wires(&mut canvas, &routes);
        self.draw_winners(&mut canvas, &routes, false);
        self.draw_sites(&mut canvas, &routes);
        self.draw_labels(&mut canvas, &routes);
        canvas.enlarged(zoom, |canvas| self.draw_lists(canvas));
        let below_lists = canvas.y;
        canvas.y = self.page.area.bottom + 4.0;
        canvas.enlarged(zoom, |canvas| self.draw_scale(canvas));
        canvas.y = canvas.y.max(below_lists);
        canvas.enlarged(zoom, |canvas| self.draw_legend(canvas));
        canvas.finish(&self.title())
    }

    /// A bar of a round length on the ground.
    fn draw_scale(&self, canvas: &mut Canvas) {
        let Some(km_per_pixel) = self.page.km_per_pixel.map(|km| km * self.page.zoom()) else { return };
        let km = round_step(70.0 * km_per_pixel);
        let (from, up) = (point(MARGIN, canvas.y), point(0.0, -5.0));
        let to = from + point(km / km_per_pixel, 0.0);
        canvas.path(format_args!("M{}L{from}L{to}L{}", from + up, to + up), None, Pen::new(INK, 1.3));
        let words = format!("{} km; north is up", tick_label(km, km, km));
        canvas.text(to + point(8.0, -3.0), &words, Font::BODY, Anchor::Start);
        canvas.y += 16.0;
    }

    /// The colour of a wire's voltage, where the map shows voltages.
    pub(super) fn level(&self, wire: &Wire) -> Option<Colour> {
        let network = self.study.network();
        let own = || self.levels.colour(voltage::of_line(network, &network.branches()[wire.branch])?);
        self.levels.are_shown().then(|| own().unwrap_or(NO_LEVEL))
    }

    pub(super) fn pen(&self, wire: &Wire) -> Pen {
        match (wire.importance.filter(|_| wire.conducts()), self.level(wire)) {
            (None, _) => OUT,
            (Some(importance), None) => self.weights.pen(importance),
            (Some(importance), Some(colour)) => self.weights.tinted(importance, colour),
        }
    }

    pub(super) fn reach(&self, wire: &Wire) -> Option<Pen> {
        self.weights.reach(wire.importance.filter(|_| wire.conducts())?)
    }

    pub(super) fn arrow_length(&self, wire: &Wire) -> f64 {
        self.page.radius * 0.8 + 1.0 + 1.5 * self.pen(wire).width
    }

    pub(super) fn site_radius(&self, site: &Site) -> f64 {
        self.page.site_radius(site)
    }

    pub(super) fn weight_words(&self, figure: Estimate) -> String {
        format!("{} {}", self.subject.importance_name(), self.weights.words(figure))
    }

    pub(super) fn wire_tooltip(&self, wire: &Wire) -> String {
        let network = self.study.network();
        let (id, label) = (&network.branches()[wire.branch].id, Element::Branch(wire.branch).description(network));
        match beside_id(id, &label) {
            "" => format!("{id}: {}", self.wire_state(wire)),
            label => format!("{id} ({label}): {}", self.wire_state(wire)),
        }
    }

    pub(super) fn wire_state(&self, wire: &Wire) -> String {
        match wire.importance.filter(|_| !wire.is_out) {
            _ if wire.is_tie => "normally open".to_owned(),
            Some(importance) => self.weight_words(importance.figure),
            None => "out of service".to_owned(),
        }
    }

    pub(super) fn site_tooltip(&self, site: &Site) -> String {
        let name = site.node.map(|node| full_name(&self.study.network()[node])).unwrap_or_default();
        let facts = [
            site.is_out.then(|| "out of service".to_owned()),
            site.is_source.then(|| "source".to_owned()),
            site.risk.map(|risk| format!("{} hours a year without supply", number::plain(scales::hours(risk), 3))),
            site.risk
                .filter(|_| matches!(self.subject, Subject::Connectivity(..)))
                .map(|risk| format!("unreliability {}", number::scientific(risk, 3))),
            site.importance.map(|importance| self.weight_words(importance.figure)),
        ];
        let facts: Vec<_> = facts.into_iter().flatten().collect();
        if facts.is_empty() { name } else { format!("{name}: {}", facts.join(", ")) }
    }

    /// A short dotted line from each site at which the grid goes on, away from its wires.
    pub(super) fn stubs(&self) -> Vec<Route> {
        let places = &self.page.places;
        let mut outwards = vec![Point::default(); places.len()];
        for &Wire { ends: [a, b], .. } in &self.scene.wires {
            let along = (places[a] - places[b]).unit();
            (outwards[a], outwards[b]) = (outwards[a] + along, outwards[b] - along);
        }
        let length = 2.0 * self.page.radius + 8.0;
        let stub = |at: usize| Route::bowed(places[at], places[at] + outwards[at].unit() * length, 0.0);
        (0..places.len()).filter(|&at| self.scene.sites[at].continues).map(stub).collect()
    }

    fn draw_wires(&self, canvas: &mut Canvas, routes: &[Route]) {
        let wires: Vec<_> = self.scene.wires.iter().zip(routes).collect();
        for &(wire, &route) in &wires {
            if let Some(pen) = self.reach(wire) {
                canvas.path(route, None, pen);
            }
        }
        let mut branches: Vec<_> = wires.chunk_by(|a, b| a.0.branch == b.0.branch).collect();
        // The heaviest go on top.
        branches.sort_by(|a, b| self.pen(a[0].0).width.total_cmp(&self.pen(b[0].0).width));
        for wires in branches {
            let first = wires[0].0;
            let id = &self.study.network().branches()[first.branch].id;
            canvas.group(&[("branch", id)], &self.wire_tooltip(first), |canvas| {
                wires.iter().for_each(|&(wire, &route)| self.draw_wire(canvas, wire, route));
                if wires.len() > 1 {
                    if let Some([from, to]) = self.page.bar(first.ends[1]) {
                        canvas.line(from, to, self.pen(first));
                    }
                    windings(canvas, self.page.places[first.ends[1]], self.page.radius);
                }
            });
        }
    }

    fn draw_wire(&self, canvas: &mut Canvas, wire: &Wire, route: Route) {
        let pen = self.pen(wire);
        if !self.is_crowded() {
            canvas.hit_area(route);
        }
        canvas.path(route, None, pen);
        for (fitting, at) in self.fittings(wire, route) {
            if !matches!(fitting, Fitting::Gear(gear) if !self.has_room_for(wire, gear)) {
                self.draw_fitting(canvas, wire, fitting, route.at(at), route.direction(at));
            }
        }
    }

    /// Each symbol of a wire, with how far along its route it is.
    pub(super) fn fittings(&self, wire: &Wire, route: Route) -> impl Iterator<Item = (Fitting, f64)> {
        let mark = if wire.is_out { Some(Fitting::Cross) } else { wire.one_way.then_some(Fitting::Arrow) };
        self.placed_gear(wire, route).map(|(gear, at)| (Fitting::Gear(gear), at)).chain(mark.map(|m| (m, MARK_AT)))
    }

    pub(super) fn draw_fitting(&self, canvas: &mut Canvas, wire: &Wire, fitting: Fitting, at: Point, along: Point) {
        let (pen, size) = (self.pen(wire), self.page.gear_size());
        match fitting {
            // Within a substation the rings are all that shows of a transformer, so they carry its weight.
            Fitting::Gear(gear) => {
                let rings = Pen::new(pen.colour, (0.5 * pen.width).clamp(0.2 * size, 0.65 * size));
                gear.draw(canvas, at, along * size, Some(rings).filter(|_| self.page.row_height().is_none()));
            }
            Fitting::Cross => cross(canvas, at, (self.page.radius * 0.5).max(3.0)),
            Fitting::Arrow => canvas.arrow(at, along, self.arrow_length(wire), pen.colour),
        }
    }

    fn draw_sites(&self, canvas: &mut Canvas, routes: &[Route]) {
        let all = self.scene.sites.iter().enumerate();
        let mut sites: Vec<_> = all.filter_map(|(index, site)| Some((site, site.node?, index))).collect();
        // The worst go on top.
        let risk = |site: &Site| site.risk.map_or(-1.0, solid);
        sites.sort_by(|a, b| risk(a.0).total_cmp(&risk(b.0)));
        for (site, node, index) in sites {
            let data = [("node", self.study.network()[node].name.as_str()), ("load", "true")];
            let data = &data[..1 + usize::from(site.risk.is_some())];
            canvas.group(data, &self.site_tooltip(site), |canvas| match self.page.bar(index) {
                Some(bar) => self.draw_bar(canvas, index, bar, routes),
                None => self.draw_site(canvas, index, self.page.places[index]),
            });
        }
    }

    /// A busbar, with a dot where each of its wires joins it. Other wires only cross it.
    fn draw_bar(&self, canvas: &mut Canvas, index: usize, [from, to]: [Point; 2], routes: &[Route]) {
        let pen = self.bar_pen(&self.scene.sites[index]);
        canvas.line(from, to, pen);
        for (wire, route) in self.scene.wires.iter().zip(routes) {
            if let Some(end) = wire.ends.iter().position(|&end| end == index) {
                joint(canvas, route.at(end as f64), pen);
            }
        }
        self.draw_site(canvas, index, from);
    }

    pub(super) fn bar_pen(&self, site: &Site) -> Pen {
        let pen = site.importance.filter(|_| !site.is_out).map(|importance| self.weights.pen(importance));
        pen.map_or(Pen::new(MUTED, 2.0), |pen| Pen { width: pen.width + 3.0, ..pen })
    }

    /// A busbar needs no dot and no ring.
    pub(super) fn draw_site(&self, canvas: &mut Canvas, index: usize, at: Point) {
        let (site, is_bar) = (&self.scene.sites[index], self.page.bar(index).is_some());
        if is_bar && !site.is_source && site.risk.is_none() && !site.is_out {
            return;
        }
        let radius = self.site_radius(site);
        if let Some(importance) = site.importance.filter(|_| !site.is_out && !is_bar) {
            let pen = self.weights.pen(importance);
            let shape = if site.is_source { Shape::Square } else { Shape::Circle };
            for pen in self.weights.reach(importance).into_iter().chain([pen]) {
                canvas.marker(shape, at, radius * 1.2 + 0.5 + pen.width / 2.0, WHITE, pen);
            }
        }
        Symbol { is_source: site.is_source, load: site.risk.map(scales::colours) }.draw(canvas, at, radius);
        if site.is_out {
            cross(canvas, at, (self.page.radius * 0.7).max(3.0));
        }
    }
}
