//! Names on the map. Each takes the clearest spot still free, the most important first; one that
//! finds none is left to its tooltip.

use super::{
    Map,
    page::Detail,
    route::Route,
    scene::{full_name, is_numbered},
};
use crate::output::{
    chart::canvas::{BLUE, Canvas, Font, INK, MUTED, Pen, Point, Rect, point, typeset},
    number,
};

/// How many load points and branches are singled out on a map too large to name them all.
const HIGHLIGHTS: usize = 10;
/// The side of a cell of the occupancy grid, in pixels.
const CELL: f64 = 2.0;

struct Label {
    lines: Vec<(String, Font)>,
    owner: Owner,
    /// Whether it may stand well off, at the end of a leader line.
    may_stray: bool,
}

enum Owner {
    Site(Point),
    /// With half the wire's width.
    Wire(Route, f64),
}

/// A spot for a label, the point that it names, and what is lost by using it.
struct Spot {
    rect: Rect,
    target: Point,
    needs_leader: bool,
    cost: f64,
}

impl Label {
    fn spots(&self, radius: f64) -> Vec<Spot> {
        let width = self.lines.iter().map(|(text, font)| font.width(text)).fold(0.0, f64::max) + 3.0;
        let height = self.lines.iter().map(|(_, font)| font.size + 2.0).sum::<f64>() + 1.0;
        let beside = |target: Point, towards: Point, gap: f64, leader: f64, cost: f64| {
            // The side or corner of the box that faces the target lies at the gap's end.
            let lean = |component: f64| (component * 2.5).clamp(-1.0, 1.0) / 2.0;
            let centre = target + towards * (gap + leader) + point(lean(towards.x) * width, lean(towards.y) * height);
            let cost = cost + 2.0 * leader;
            Spot { rect: Rect::centred(centre, width, height), target, needs_leader: leader > 0.0, cost }
        };
        let leaders: &[f64] = if self.may_stray { &[0.0, 16.0, 32.0, 56.0] } else { &[0.0] };
        let mut spots = Vec::new();
        for &leader in leaders {
            match self.owner {
                Owner::Site(at) => spots.extend((0..16).map(|k| {
                    let cost = [0.0, 3.0, 1.5, 3.0][k % 4];
                    beside(at, Point::turned(k as f64 / 16.0), 1.25 * radius + 4.0, leader, cost)
                })),
                Owner::Wire(route, half) => {
                    for (t, side) in [0.5, 0.42, 0.34, 0.6, 0.26, 0.72].into_iter().flat_map(|t| [(t, 1.0), (t, -1.0)])
                    {
                        let aside = route.direction(t).normal() * side;
                        spots.push(beside(route.at(t), aside, half + 2.5, leader, 12.0 * (t - 0.5).abs()));
                    }
                }
            }
        }
        spots
    }

    fn draw(&self, canvas: &mut Canvas, spot: &Spot, radius: f64) {
        if spot.needs_leader {
            let end = spot.rect.nearest_to(spot.target);
            let inset = if let Owner::Site(_) = self.owner { radius } else { 0.0 };
            canvas.line(spot.target + (end - spot.target).unit() * inset, end, Pen::new(INK, 0.8));
        }
        let mut top = spot.rect.top + 1.5;
        for (text, font) in &self.lines {
            canvas.label(point(spot.rect.centre().x, top + font.size / 2.0), text, *font);
            top += font.size + 2.0;
        }
    }
}

/// What covering each cell of the page would cost.
struct Occupancy {
    area: Rect,
    columns: usize,
    costs: Vec<f32>,
}

impl Occupancy {
    fn new(area: Rect) -> Self {
        let [columns, rows] = [area.width(), area.height()].map(|length| (length / CELL) as usize + 1);
        Self { area, columns, costs: vec![0.0; columns * rows] }
    }

    fn cells(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let cell = |x, y| {
            let p = self.area.nearest_to(point(x, y));
            (((p.x - self.area.left) / CELL) as usize, ((p.y - self.area.top) / CELL) as usize)
        };
        let ((left, top), (right, bottom), columns) =
            (cell(rect.left, rect.top), cell(rect.right, rect.bottom), self.columns);
        (top..=bottom).flat_map(move |row| (left..=right).map(move |column| row * columns + column))
    }

    fn mark(&mut self, rect: Rect, cost: f32) {
        self.cells(rect).for_each(|cell| self.costs[cell] = self.costs[cell].max(cost));
    }

    fn cost(&self, rect: Rect) -> f64 {
        if self.area.holds(rect) {
            self.cells(rect).map(|cell| f64::from(self.costs[cell])).sum()
        } else {
            f64::INFINITY
        }
    }
}

impl Map<'_> {
    pub(super) fn draw_labels(&self, canvas: &mut Canvas, routes: &[Route]) {
        let (page, sites) = (&self.page, &self.scene.sites);
        let mut occupancy = Occupancy::new(page.area);
        for (wire, route) in self.scene.wires.iter().zip(routes) {
            let width = self.pen(wire).width;
            let cost = if page.detail == Detail::Highlights { 0.1 * width * width } else { 1.0 + width / 2.0 } as f32;
            route.trace(CELL).for_each(|p| occupancy.mark(Rect::centred(p, width, width), cost));
            if wire.one_way || wire.is_out {
                let size = self.arrow_length(wire) * 0.8;
                occupancy.mark(Rect::centred(route.at(super::paint::MARK_AT), size, size), 4.0);
            }
        }
        // On a crowded page a label has to cover some sites, and then it prefers the plain ones.
        for (site, &at) in sites.iter().zip(&page.places) {
            let size = self.site_radius(site) * 1.8;
            let crowded = if site.risk.is_some() { 1.0 } else { 0.3 };
            occupancy.mark(
                Rect::centred(at, size, size),
                if page.detail == Detail::Highlights { crowded } else { f32::INFINITY },
            );
        }
        let labels = self.labels(routes);
        for label in &labels {
            if let Owner::Site(at) = label.owner {
                occupancy.mark(Rect::centred(at, page.radius, page.radius), f32::INFINITY);
            }
        }
        for label in labels {
            let spots = label.spots(page.radius).into_iter().map(|spot| (spot.cost + occupancy.cost(spot.rect), spot));
            if let Some((_, spot)) = spots.filter(|(cost, _)| cost.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0)) {
                occupancy.mark(spot.rect, f32::INFINITY);
                if spot.needs_leader {
                    let end = spot.rect.nearest_to(spot.target);
                    let along = (0..=30).map(|k| spot.target + (end - spot.target) * (f64::from(k) / 30.0));
                    along.for_each(|p| occupancy.mark(Rect::centred(p, 1.0, 1.0), 30.0));
                }
                label.draw(canvas, &spot, page.radius);
            }
        }
    }

    /// The most important first.
    fn labels(&self, routes: &[Route]) -> Vec<Label> {
        let (mut sites, mut wires) = (self.site_labels(), self.wire_labels(routes));
        let (other_sites, other_wires) =
            (sites.split_off(HIGHLIGHTS.min(sites.len())), wires.split_off(HIGHLIGHTS.min(wires.len())));
        [sites, wires, other_sites, other_wires].into_iter().flatten().collect()
    }

    /// The centres, then load points from the worst, then sources, then the rest.
    fn site_labels(&self) -> Vec<Label> {
        let (sites, detail) = (&self.scene.sites, self.page.detail);
        let urgency = |at: usize| match (&sites[at], sites[at].risk) {
            (site, _) if site.is_centre => 3.0,
            (_, Some(risk)) if risk.value() > 0.0 => 1.0 + risk.value(),
            (site, _) => f64::from(site.is_source),
        };
        let mut order: Vec<_> = (0..sites.len()).filter_map(|at| Some((at, sites[at].node?))).collect();
        order.sort_by(|a, b| urgency(b.0).total_cmp(&urgency(a.0)));
        if detail == Detail::Highlights {
            order.truncate(order.partition_point(|&(at, _)| urgency(at) > 1.0).min(HIGHLIGHTS));
        }
        let label = |(rank, (at, node)): (usize, (usize, _))| {
            let (site, node) = (&sites[at], &self.study.network()[node]);
            let is_highlight =
                site.is_centre || (rank < HIGHLIGHTS && site.risk.is_some_and(|risk| risk.value() > 0.0));
            let is_whole = detail == Detail::Full || is_highlight;
            let size = [12.0, if is_whole { 12.0 } else { 10.5 }, 15.0][detail as usize];
            let font = Font { size, bold: is_whole && (site.is_centre || site.risk.is_some()), colour: INK };
            let name = if is_numbered(node) && !is_whole { node.name.clone() } else { full_name(node) };
            let mut lines: Vec<_> = font.wrap(&name, 11.0 * size, 2).into_iter().map(|line| (line, font)).collect();
            if let Some(risk) = site.risk.filter(|_| is_whole) {
                let font = Font { size: size - 1.0, bold: false, colour: MUTED };
                lines.push((typeset(&number::scientific(risk, 3)), font));
            }
            Label { lines, owner: Owner::Site(self.page.places[at]), may_stray: true }
        };
        order.into_iter().enumerate().map(label).collect()
    }

    /// The branches that an option took out, and then the others from the most important.
    fn wire_labels(&self, routes: &[Route]) -> Vec<Label> {
        let (wires, detail) = (&self.scene.wires, self.page.detail);
        let urgency = |at: usize| match wires[at].importance {
            Some(_) if wires[at].is_out => f64::INFINITY,
            Some(importance) => self.weights.excess(importance),
            None => 0.0,
        };
        let mut order: Vec<_> = (0..wires.len()).collect();
        order.dedup_by_key(|at| wires[*at].branch);
        order.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
        let highlights = order.partition_point(|&at| urgency(at) > 0.0).min(HIGHLIGHTS);
        order.truncate(if detail == Detail::Full && order.len() <= 80 { order.len() } else { highlights });
        let font = Font { size: [11.0, 11.0, 14.0][detail as usize], bold: false, colour: BLUE };
        let label = |(rank, at): (usize, usize)| Label {
            lines: vec![(font.fit(&self.study.network().branches()[wires[at].branch].id, 12.0 * font.size), font)],
            owner: Owner::Wire(routes[at], self.pen(&wires[at]).width / 2.0),
            may_stray: rank < highlights,
        };
        order.into_iter().enumerate().map(label).collect()
    }
}
