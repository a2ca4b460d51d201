//! The map as data, from which the report's script draws any part at any scale.
//!
//! Symbols travel as SVG drawn about the origin, so the script need know none of them.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{
    Map,
    leaders::{List, badge},
    page::Detail,
    paint::{Fitting, windings},
    route::routes,
    scales::yearly,
    scene::Locus,
};
use crate::{
    model::Element,
    render::{
        chart::{
            NARROW, WIDTH,
            canvas::{Canvas, Pen, Point, point},
        },
        standing::solid,
    },
};

#[derive(Default, Serialize)]
pub(crate) struct Live {
    is_crowded: bool,
    km_per_pixel: Option<f64>,
    /// Each as x and y, and then the offset that keeps it off its neighbours, which does not grow with the scale.
    points: Vec<[f32; 4]>,
    pens: Pool<(String, f32, &'static str)>,
    symbols: Pool<String>,
    /// Each as its kind, its id, its name and what is known of it: nodes from the weakest, then branches from the
    /// most important, then groups.
    things: Vec<(&'static str, String, String, String)>,
    /// By thing, for those that are labelled with more than their name: the second line.
    figures: Vec<String>,
    /// From the bottom up, each as its thing, its two points, its bow and its pen.
    strokes: Vec<(usize, usize, usize, f32, usize)>,
    /// Each as its stroke, how far along that, its symbol, and whether it waits for the stroke to be long.
    fittings: Vec<(usize, f32, usize, bool)>,
    /// From the bottom up, each as its thing, its point, its symbol and its radius.
    marks: Vec<(usize, usize, usize, f32)>,
    lists: Vec<LiveList>,
    /// For a wide page and for a narrow one.
    #[serde(skip)]
    pub legends: [String; 2],
}

#[derive(Serialize)]
struct LiveList {
    heading: String,
    doubt: Option<&'static str>,
    /// Each as its thing, its badge as SVG, its name and its detail.
    entries: Vec<(usize, String, String, String)>,
}

/// Values that many rows share, each held once.
#[derive(Default, Serialize)]
#[serde(transparent)]
struct Pool<T> {
    all: Vec<T>,
    #[serde(skip)]
    places: FxHashMap<String, usize>,
}

impl<T: std::fmt::Debug> Pool<T> {
    fn place(&mut self, value: T) -> usize {
        *self.places.entry(format!("{value:?}")).or_insert_with(|| {
            self.all.push(value);
            self.all.len() - 1
        })
    }
}

fn rounded(value: f64) -> f32 {
    ((value * 100.0).round() / 100.0) as f32
}

impl Live {
    fn point(&mut self, at: Point, offset: Point) -> usize {
        self.points.push([at.x, at.y, offset.x, offset.y].map(rounded));
        self.points.len() - 1
    }

    fn stroke(&mut self, thing: usize, [from, to]: [usize; 2], bow: f64, pen: Pen) -> usize {
        let pen = self.pens.place((pen.colour.to_string(), rounded((pen.width * 10.0).round() / 10.0), pen.dashes));
        self.strokes.push((thing, from, to, rounded(bow), pen));
        self.strokes.len() - 1
    }

    fn mark(&mut self, thing: usize, point: usize, radius: f64, draw: impl FnOnce(&mut Canvas)) {
        self.marks.push((thing, point, self.symbols.place(Canvas::fragment(draw)), rounded(radius)));
    }
}

/// The thing of each site, wire and group of the scene.
struct Things {
    sites: Vec<usize>,
    wires: Vec<usize>,
    groups: Vec<usize>,
}

impl Map<'_> {
    pub(crate) fn live(&self) -> Live {
        let (page, scene) = (&self.page, &self.scene);
        let legend = |width| {
            let mut canvas = Canvas::new(width);
            canvas.y = 0.0;
            self.draw_keys(&mut canvas, true);
            canvas.y -= 16.0;
            canvas.finish("The map's legend")
        };
        let mut live = Live {
            is_crowded: page.detail != Detail::Full,
            km_per_pixel: page.km_per_pixel,
            legends: [WIDTH, NARROW].map(legend),
            ..Live::default()
        };
        page.places.iter().zip(&page.offsets).for_each(|(&place, &offset)| _ = live.point(place - offset, offset));
        let things = self.things(&mut live);

        let routes = routes(&scene.wires, page);
        let mut ends = |at: usize| match page.row_height() {
            Some(_) => [0.0, 1.0].map(|t| live.point(routes[at].at(t), Point::default())),
            None => scene.wires[at].ends,
        };
        let ends: Vec<_> = (0..routes.len()).map(&mut ends).collect();
        for (group, &thing) in scene.groups.iter().zip(&things.groups) {
            for &at in &group.wires {
                live.stroke(thing, ends[at], routes[at].bow(), self.band_along(group, &scene.wires[at]));
            }
            for &site in &group.sites {
                live.mark(thing, site, 0.0, |canvas| self.draw_band_about(canvas, group, Point::default()));
            }
        }
        let mut order: Vec<_> = (0..routes.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(things.wires[at]));
        for at in order {
            let (wire, thing) = (&scene.wires[at], things.wires[at]);
            if let Some(pen) = self.reach(wire) {
                live.stroke(thing, ends[at], routes[at].bow(), pen);
            }
            let stroke = live.stroke(thing, ends[at], routes[at].bow(), self.pen(wire));
            for (fitting, along) in self.fittings(wire, routes[at]) {
                let draw = |canvas: &mut _| self.draw_fitting(canvas, wire, fitting, Point::default(), point(1.0, 0.0));
                let is_minor = matches!(fitting, Fitting::Gear(gear) if !self.has_room_for(wire, gear));
                live.fittings.push((stroke, rounded(along), live.symbols.place(Canvas::fragment(draw)), is_minor));
            }
        }
        let mut order: Vec<_> = (0..scene.sites.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(things.sites[at]));
        for at in order {
            let (site, thing) = (&scene.sites[at], things.sites[at]);
            if let Some([_, to]) = page.bar(at) {
                let (to, pen) = (live.point(to, Point::default()), self.bar_pen(site));
                live.stroke(thing, [at, to], 0.0, pen);
                for (wire, ends) in scene.wires.iter().zip(&ends) {
                    for end in (0..2).filter(|&end| wire.ends[end] == at) {
                        live.mark(thing, ends[end], 3.0, |canvas| super::paint::joint(canvas, Point::default(), pen));
                    }
                }
            }
            live.mark(thing, at, self.site_radius(site), |canvas| match site.node {
                Some(_) => self.draw_site(canvas, at, Point::default()),
                None => windings(canvas, Point::default(), page.radius),
            });
        }
        live.lists = self.lists.iter().map(|list| self.live_list(list, &things)).collect();
        live
    }

    fn things(&self, live: &mut Live) -> Things {
        let (network, scene) = (self.study.network(), &self.scene);
        let mut things =
            Things { sites: vec![0; scene.sites.len()], wires: vec![0; scene.wires.len()], groups: Vec::new() };
        for (at, node) in self.sites_by_urgency() {
            let (site, node) = (&scene.sites[at], &network[node]);
            things.sites[at] = live.things.len();
            let name = node.label.clone().filter(|name| *name != node.name).unwrap_or_default();
            let risk = site.risk.map(|risk| format!("{} without supply", yearly(risk)));
            let facts = [node.voltage_kv.map(|kv| format!("{kv} kV")), site.is_source.then(|| "source".into()), risk];
            let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(", ");
            live.things.push(("node", node.name.clone(), name, facts));
            if self.page.detail == Detail::Full {
                live.figures.push(site.risk.filter(|&risk| solid(risk) > 0.0).map(yearly).unwrap_or_default());
            }
        }
        for first in self.wires_by_urgency() {
            let wire = &scene.wires[first];
            for at in scene.wires_of(wire.branch) {
                things.wires[at] = live.things.len();
            }
            if wire.winding.is_some() {
                things.sites[wire.ends[1]] = live.things.len();
            }
            let (id, (name, what)) = (&network.branches()[wire.branch].id, self.names(Element::Branch(wire.branch)));
            let what = what.split_once(", id ").map_or(&*what, |(class, _)| class);
            let name = if name == *id { String::new() } else { name };
            live.things.push(("branch", id.to_string(), name, format!("{what}, {}", self.wire_state(wire))));
        }
        for group in &scene.groups {
            things.groups.push(live.things.len());
            let facts = format!("common cause, {}", self.weight_words(group.importance.figure));
            live.things.push(("group", group.id.clone(), String::new(), facts));
        }
        things
    }

    fn live_list(&self, list: &List, things: &Things) -> LiveList {
        let entries = list.entries.iter().map(|entry| {
            let group = self.scene.groups.iter().position(|group| group.element == entry.element);
            let thing = match (group, entry.locus) {
                (Some(group), _) => things.groups[group],
                (_, Locus::Site(site)) => things.sites[site],
                (_, Locus::Wire(wire)) => things.wires[wire],
            };
            let badge = Canvas::fragment(|canvas| badge(canvas, Point::default(), &entry.mark, list.is_numbered, 10.0));
            (thing, badge, entry.name.clone(), entry.detail.clone())
        });
        LiveList { heading: list.heading.clone(), doubt: list.doubt, entries: entries.collect() }
    }
}
