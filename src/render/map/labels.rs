//! Which names are written on the map, the most important first. The rest are left to tooltips.

use super::{
    Map,
    page::Detail,
    paint::MARK_AT,
    placement::{Label, Occupancy, Offset, Owner},
    route::Route,
    scales::hours,
    scene::{Wire, full_name},
};
use crate::{
    model::NodeId,
    render::{
        chart::canvas::{BLUE, Canvas, Font, INK, MUTED, typeset},
        number,
        standing::solid,
        wording::is_bus_number,
    },
    stats::ranking::is_unsolved,
};

/// How many load points, and how many branches, are singled out on a map too large to name all.
pub(super) const HIGHLIGHTS: usize = 6;
/// The most branches that are all named.
const MAX_BRANCHES: usize = 80;

impl Map<'_> {
    pub(super) fn draw_labels(&self, canvas: &mut Canvas, routes: &[Route]) {
        let (sites, wires) = (self.site_labels(), self.wire_labels(routes));
        let (winners, mut occupancy) = (self.winner_labels(routes), self.obstacles(routes));
        for label in sites.iter().chain(&wires).chain(&winners) {
            match label.owner {
                Owner::Site(at, radius) => occupancy.mark_square(at, radius, f32::INFINITY),
                Owner::Wire(route, half) if self.is_crowded() => occupancy.mark_route(route, half, 30.0),
                Owner::Wire(..) => {}
            }
        }
        for label in &winners {
            if let Owner::Wire(route, half) = label.owner {
                occupancy.mark_route(route, 2.0 * half, 30.0);
            }
        }
        let (first, others) = sites.split_at(HIGHLIGHTS.min(sites.len()));
        let (foremost, lesser) = wires.split_at(HIGHLIGHTS.min(wires.len()));
        [&winners, first, foremost, others, lesser]
            .into_iter()
            .flatten()
            .for_each(|label| occupancy.place(canvas, label));
    }

    /// On a crowded page a label has to cover something, and then it prefers what matters least.
    fn obstacles(&self, routes: &[Route]) -> Occupancy {
        let mut occupancy = Occupancy::new(self.page.area);
        for (wire, &route) in self.scene.wires.iter().zip(routes) {
            let width = self.pen(wire).width;
            let cost = if self.is_crowded() { 0.1 * width * width } else { 1.0 + width / 2.0 };
            occupancy.mark_route(route, width, cost as f32);
            for (_, at) in self.placed_gear(wire, route) {
                occupancy.mark_square(route.at(at), 2.4 * self.gear_size(), f32::INFINITY);
            }
            if wire.one_way || wire.is_out {
                occupancy.mark_square(route.at(MARK_AT), 0.8 * self.arrow_length(wire), 15.0);
            }
        }
        for (site, &at) in self.scene.sites.iter().zip(&self.page.places) {
            let radius = self.site_radius(site);
            if self.is_crowded() {
                occupancy.mark_square(at, 2.0 * radius, if site.risk.is_some() { 1.0 } else { 0.3 });
            } else {
                occupancy.mark_site(at, radius);
            }
        }
        for [from, to] in (0..self.scene.sites.len()).filter_map(|site| self.page.bar(site)) {
            occupancy.mark_route(Route::bowed(from, to, 0.0), 8.0, 20.0);
        }
        self.stubs().into_iter().for_each(|stub| occupancy.mark_route(stub, 1.5, 2.0));
        occupancy
    }

    /// The centres, then load points from the worst, then sources, then the rest.
    fn site_labels(&self) -> Vec<Label> {
        let sites = &self.scene.sites;
        let urgency = |at: usize| match (&sites[at], sites[at].risk) {
            (site, _) if site.is_centre => 2.0,
            (_, Some(risk)) if solid(risk) > 0.0 => solid(risk),
            (site, _) => f64::from(site.is_source) - 1.0,
        };
        let mut order: Vec<_> = (0..sites.len()).filter_map(|at| Some((at, sites[at].node?))).collect();
        order.sort_by(|a, b| urgency(b.0).total_cmp(&urgency(a.0)));
        let highlights = order.partition_point(|&(at, _)| urgency(at) > 0.0).min(HIGHLIGHTS);
        if self.is_crowded() {
            order.truncate(highlights);
        }
        let is_full = self.page.detail == Detail::Full;
        order
            .iter()
            .enumerate()
            .map(|(rank, &(at, node))| self.site_label(at, node, is_full || rank < highlights))
            .collect()
    }

    /// In full, it has the node's whole name and its hours a year without supply.
    fn site_label(&self, at: usize, node: NodeId, in_full: bool) -> Label {
        let (site, node) = (&self.scene.sites[at], &self.study.network()[node]);
        let (size, offset) = match self.page.detail {
            Detail::Highlights => (17.0, Offset::Callout),
            _ => (if in_full { 12.0 } else { 10.5 }, Offset::Near),
        };
        let font = Font { size, bold: in_full && (site.is_centre || site.risk.is_some()), colour: INK };
        let name = if is_bus_number(&node.name) && !in_full { node.name.clone() } else { full_name(node) };
        let mut lines: Vec<_> = font.wrap(&name, 11.0 * size, 2).into_iter().map(|line| (line, font)).collect();
        if let Some(risk) = site.risk.filter(|risk| in_full && risk.upper() > 0.0) {
            let figure = if is_unsolved(risk, 1.0) {
                "not solved".to_owned()
            } else {
                typeset(&number::plain(hours(risk), 3)) + " h/yr"
            };
            lines.push((figure, Font { size: size - 1.0, bold: false, colour: MUTED }));
        }
        let margin = if self.is_crowded() { 0.0 } else { 1.5 } + if site.importance.is_some() { 5.0 } else { 0.0 };
        Label { lines, owner: Owner::Site(self.page.places[at], 1.1 * self.site_radius(site) + margin), offset }
    }

    /// The branches that an option took out, and then the others from the most important.
    fn wire_labels(&self, routes: &[Route]) -> Vec<Label> {
        let wires = &self.scene.wires;
        let urgency = |at: usize| match wires[at].importance {
            Some(_) if wires[at].is_out => f64::INFINITY,
            Some(importance) => self.weights.excess(importance),
            None => 0.0,
        };
        let mut order: Vec<_> = (0..wires.len()).collect();
        order.dedup_by_key(|at| wires[*at].branch);
        order.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
        let highlights = order.partition_point(|&at| urgency(at) > 0.0).min(HIGHLIGHTS);
        if self.page.detail != Detail::Full || order.len() > MAX_BRANCHES {
            order.truncate(highlights);
        }
        let (size, offset) = if self.is_crowded() { (16.0, Offset::Callout) } else { (11.0, Offset::Near) };
        let font = Font { size, bold: false, colour: BLUE };
        let id = |at: usize| &self.study.network().branches()[wires[at].branch].id;
        // An id on its line must leave most of the line, and any arrow, to be seen.
        let may_straddle = self.page.detail == Detail::Full
            && !self.has_switchgear
            && !wires.iter().any(|wire| wire.one_way)
            && font.widest(order.iter().map(|&at| id(at))) < 26.0;
        let half_width = |wire: &Wire| {
            let symbol = self.gear(wire)[1].map_or(0.0, |_| 1.3 * self.gear_size());
            symbol.max(self.pen(wire).width / 2.0)
        };
        let label = |(rank, at): (usize, usize)| {
            let is_long = (routes[at].at(1.0) - routes[at].at(0.0)).length() > 55.0;
            Label {
                lines: vec![(font.fit(id(at), 12.0 * size), font)],
                owner: Owner::Wire(self.around_middle(routes[at]), half_width(&wires[at])),
                offset: match rank {
                    _ if may_straddle && is_long => Offset::Astride,
                    ..HIGHLIGHTS => offset,
                    _ => Offset::Beside,
                },
            }
        };
        order.iter().copied().enumerate().map(label).collect()
    }
}
