//! Which names are written on the map, the most important first. The rest are left to tooltips.
//!
//! A label is never cut short, and never covers a symbol or another label. It crosses a line only as a last resort.

use super::{
    Map,
    page::Detail,
    paint::Fitting,
    placement::{LINE_COST, Label, Occupancy, Offset, Owner},
    route::Route,
    scales::yearly,
    scene::full_name,
};
use crate::{
    model::NodeId,
    render::{
        chart::canvas::{BLUE, Canvas, Font, INK, MUTED},
        standing::solid,
    },
};

/// How many load points, and how many branches, have the first choice of room.
const FOREMOST: usize = 6;
/// The most branches that are all named.
const MAX_BRANCHES: usize = 80;
/// On a crowded map, so many nodes are offered any clear room beside them.
const OFFERED: usize = 120;

impl Map<'_> {
    pub(super) fn draw_labels(&self, canvas: &mut Canvas, routes: &[Route]) {
        let mut occupancy = self.obstacles(routes);
        let winners = self.winner_labels(routes);
        for label in &winners {
            match label.owner {
                Owner::Site(at, radius) => occupancy.mark_square(at, radius, f32::INFINITY),
                Owner::Wire(route, half) => occupancy.mark_route(route, 2.0 * half, 30.0),
            }
        }
        self.badges(routes).iter().chain(&winners).for_each(|label| _ = occupancy.place(canvas, label));
        let (mut sites, wires) = (self.sites_by_urgency(), self.wire_labels(routes));
        if self.is_crowded() {
            sites.truncate(OFFERED);
        }
        let (first, others) = sites.split_at(FOREMOST.min(sites.len()));
        let (foremost, lesser) = wires.split_at(FOREMOST.min(wires.len()));
        for (sites, wires) in [(first, foremost), (others, lesser)] {
            for &(at, node) in sites {
                _ = self.site_labels(at, node).iter().any(|label| occupancy.place(canvas, label));
            }
            wires.iter().for_each(|label| _ = occupancy.place(canvas, label));
        }
    }

    fn obstacles(&self, routes: &[Route]) -> Occupancy {
        let mut occupancy = Occupancy::new(self.page.area);
        for (wire, &route) in self.scene.wires.iter().zip(routes) {
            let width = self.pen(wire).width;
            occupancy.mark_route(route, width, LINE_COST + width as f32);
            for (fitting, at) in self.fittings(wire, route) {
                match fitting {
                    Fitting::Gear(gear) if !self.has_room_for(wire, gear) => {}
                    Fitting::Gear(_) => occupancy.mark_square(route.at(at), 2.4 * self.page.gear_size(), f32::INFINITY),
                    _ => occupancy.mark_square(route.at(at), 0.8 * self.arrow_length(wire), f32::INFINITY),
                }
            }
        }
        for (site, &at) in self.scene.sites.iter().zip(&self.page.places) {
            let radius = self.site_radius(site);
            if self.is_crowded() {
                occupancy.mark_square(at, 2.0 * radius, f32::INFINITY);
            } else {
                occupancy.mark_site(at, radius);
            }
        }
        for [from, to] in (0..self.scene.sites.len()).filter_map(|site| self.page.bar(site)) {
            occupancy.mark_route(Route::bowed(from, to, 0.0), 8.0, 20.0);
        }
        self.stubs().into_iter().for_each(|stub| occupancy.mark_route(stub, 1.5, LINE_COST));
        occupancy
    }

    /// The sites that are nodes: the centres, then load points from the worst, then sources, then the rest.
    pub(super) fn sites_by_urgency(&self) -> Vec<(usize, NodeId)> {
        let sites = &self.scene.sites;
        let urgency = |at: usize| match (&sites[at], sites[at].risk) {
            (site, _) if site.is_centre => 2.0,
            (_, Some(risk)) if solid(risk) > 0.0 => solid(risk),
            (site, _) => f64::from(site.is_source) - 1.0,
        };
        let mut order: Vec<_> = (0..sites.len()).filter_map(|at| Some((at, sites[at].node?))).collect();
        order.sort_by(|a, b| urgency(b.0).total_cmp(&urgency(a.0)));
        order
    }

    /// Each branch's first wire: those that an option took out, and then the others from the most important.
    pub(super) fn wires_by_urgency(&self) -> Vec<usize> {
        let wires = &self.scene.wires;
        let urgency =
            |at: usize| wires[at].importance.map_or(0.0, |own| if own.is_out { f64::INFINITY } else { own.excess });
        let mut order: Vec<_> = (0..wires.len()).collect();
        order.dedup_by_key(|at| wires[*at].branch);
        order.sort_by(|&a, &b| urgency(b).total_cmp(&urgency(a)));
        order
    }

    /// The ways to name a node, from the best. In full, a load point has its time a year without supply.
    fn site_labels(&self, at: usize, node: NodeId) -> Vec<Label> {
        let (site, node) = (&self.scene.sites[at], &self.study.network()[node]);
        let in_full = self.page.detail == Detail::Full || site.is_centre;
        let size = if in_full { 12.0 } else { 10.5 } * if self.is_crowded() { 0.85 * self.page.zoom() } else { 1.0 };
        let font = Font { size, bold: in_full && (site.is_centre || site.risk.is_some()), colour: INK };
        let margin = if self.is_crowded() { 0.5 } else { 1.5 } + if site.importance.is_some() { 5.0 } else { 0.0 };
        let owner = match self.page.bar(at) {
            Some([from, to]) if !site.is_source && site.risk.is_none() => Owner::Wire(Route::bowed(from, to, 0.0), 5.0),
            _ => Owner::Site(self.page.places[at], 1.1 * self.site_radius(site) + margin),
        };
        let label = |name: &str, offset| {
            let mut lines = lines(name, font);
            let risk = site.risk.filter(|risk| in_full && risk.upper() > 0.0);
            lines.extend(risk.map(|risk| (yearly(risk), Font { size: size - 1.0, bold: false, colour: MUTED })));
            Label { lines, owner, offset }
        };
        let name = full_name(node);
        match self.page.detail {
            _ if in_full => vec![label(&name, Offset::Near), label(&node.name, Offset::Near)],
            // Bare ids would only add to a crowd.
            Detail::Highlights => node.label.iter().map(|name| label(name, Offset::Clear)).collect(),
            _ => vec![label(&name, Offset::Clear), label(&node.name, Offset::Near)],
        }
    }

    /// Every branch of a small map, and otherwise those that an option took out.
    fn wire_labels(&self, routes: &[Route]) -> Vec<Label> {
        let (wires, mut order) = (&self.scene.wires, self.wires_by_urgency());
        if !self.names_every_branch() {
            order.retain(|&at| wires[at].importance.is_some_and(|own| own.is_out));
            order.truncate(MAX_BRANCHES);
        }
        let (size, offset) =
            if self.is_crowded() { (11.0 * self.page.zoom(), Offset::Callout) } else { (11.0, Offset::Near) };
        let font = Font { size, bold: false, colour: BLUE };
        let name = |at: usize| {
            let branch = &self.study.network().branches()[wires[at].branch];
            branch.extra.label.as_deref().unwrap_or(&branch.id)
        };
        // An id on its line must leave most of the line, and any arrow, to be seen.
        let may_straddle = self.page.detail == Detail::Full
            && !self.has_switchgear
            && self.lists.is_empty()
            && !wires.iter().any(|wire| wire.one_way)
            && font.widest(order.iter().map(|&at| name(at))) < 26.0;
        let label = |(rank, at): (usize, usize)| {
            let is_long = (routes[at].at(1.0) - routes[at].at(0.0)).length() > 55.0;
            Label {
                lines: lines(name(at), font),
                owner: Owner::Wire(self.around_middle(routes[at]), self.half_width(&wires[at])),
                offset: match rank {
                    _ if may_straddle && is_long && !wires[at].is_transformer => Offset::Astride,
                    ..FOREMOST => offset,
                    _ => Offset::Beside,
                },
            }
        };
        order.iter().copied().enumerate().map(label).collect()
    }

    pub(super) fn names_every_branch(&self) -> bool {
        self.page.detail == Detail::Full
            && self.scene.wires.iter().filter(|w| w.winding.unwrap_or(0) == 0).count() <= MAX_BRANCHES
    }
}

/// The whole name, in lines that are wide enough for its longest ordinary word.
pub fn lines(name: &str, font: Font) -> Vec<(String, Font)> {
    let room = (font.widest(name.split(' ')) + font.size).clamp(11.0 * font.size, 22.0 * font.size);
    font.wrap(name, room, usize::MAX).into_iter().map(|line| (line, font)).collect()
}
