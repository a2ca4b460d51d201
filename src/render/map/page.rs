//! A layout scaled to a picture whose size and detail suit the number of sites.

use rustc_hash::FxHashMap;

use super::{
    layout::Layout,
    scales,
    scene::{Scene, Site},
    single_line::SingleLine,
};
use crate::render::{
    chart::canvas::{Point, Rect, point},
    standing::solid,
};

/// The most sites that are all named.
pub const MAX_NAMED: usize = 350;

/// How much is written on a map.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Every node, branch and figure.
    Full,
    /// Every node, and the branches and figures that matter most.
    Nodes,
    /// Only what matters most.
    Highlights,
}

pub struct Page {
    /// The drawing's area, from the origin, without its heading and legend.
    pub area: Rect,
    /// By site.
    pub places: Vec<Point>,
    /// By site: how far it was moved to its place, so as to hide no other.
    pub offsets: Vec<Point>,
    pub km_per_pixel: Option<f64>,
    /// Of a load point's symbol.
    pub radius: f64,
    pub detail: Detail,
    /// In a single-line diagram, by wire: its x. Otherwise empty.
    pub columns: Vec<f64>,
    /// In a single-line diagram, by site: the right end of its bar, which begins at its place.
    pub bar_ends: Vec<Option<f64>>,
}

/// Room for the labels of the outermost sites.
const EDGE: Point = point(96.0, 50.0);
const NARROWEST: f64 = 860.0;
/// A row of a single-line diagram has room for three symbols.
const ROW: f64 = 84.0;

impl Page {
    pub fn single_line(diagram: &SingleLine) -> Self {
        /// A bar reaches past its outermost wires, and its site's symbol is at its left end.
        const OVERHANG: [f64; 2] = [24.0, 12.0];
        let last_column = diagram.spans.iter().map(|span| span[1]).max().unwrap_or(0) as f64;
        let pitch = ((NARROWEST - 3.0 * EDGE.x) / last_column.max(1.0)).clamp(76.0, 150.0);
        let (width, height) = (pitch * last_column, ROW * diagram.rows.iter().copied().max().unwrap_or(0) as f64);
        let area =
            Rect { right: (width + 2.5 * EDGE.x).max(NARROWEST), bottom: height + 2.0 * EDGE.y, ..Rect::default() };
        let x = |column: usize| (area.width() - width) / 2.0 + pitch * column as f64;
        let place = |(&[first, last], &row): (&[usize; 2], &usize)| {
            point(x(first) - if first < last { OVERHANG[0] } else { 0.0 }, 0.7 * EDGE.y + ROW * row as f64)
        };
        Self {
            area,
            places: diagram.spans.iter().zip(&diagram.rows).map(place).collect(),
            offsets: vec![Point::default(); diagram.spans.len()],
            km_per_pixel: None,
            radius: 9.0,
            detail: Detail::Full,
            columns: diagram.columns.iter().map(|&column| x(column)).collect(),
            bar_ends: diagram
                .spans
                .iter()
                .map(|&[first, last]| (first < last).then(|| x(last) + OVERHANG[1]))
                .collect(),
        }
    }

    /// The distance between rows, in a single-line diagram.
    pub fn row_height(&self) -> Option<f64> {
        (!self.bar_ends.is_empty()).then_some(ROW)
    }

    /// The two ends of a site's bar, if it has one.
    pub fn bar(&self, site: usize) -> Option<[Point; 2]> {
        let start = self.places[site];
        Some([start, point((*self.bar_ends.get(site)?)?, start.y)])
    }

    /// How much the heading, the lists and the legend are enlarged: a large map is first seen shrunk to fit.
    pub fn zoom(&self) -> f64 {
        (self.area.width() / 90.0).floor().max(10.0) / 10.0
    }

    /// Half the length of a device's symbol.
    pub fn gear_size(&self) -> f64 {
        (0.7 * self.radius).max(if self.detail == Detail::Highlights { 3.0 } else { 4.0 })
    }

    /// In a crowd a load point is larger the worse it is, so that the safe ones recede.
    pub fn site_radius(&self, site: &Site) -> f64 {
        const BY_CLASS: [f64; 6] = [0.5, 0.6, 0.75, 0.95, 1.25, 1.4];
        let is_crowded = self.detail == Detail::Highlights;
        let share = match site.risk {
            _ if site.node.is_none() => 1.0,
            None if !site.is_source => {
                if is_crowded {
                    0.3
                } else {
                    0.5
                }
            }
            _ if !is_crowded => 1.0,
            None => 0.8,
            Some(risk) => BY_CLASS[scales::class(solid(risk))].max(if site.is_source { 0.8 } else { 0.0 }),
        };
        self.radius * share
    }

    pub fn new(Layout { places: layout, km }: &Layout, scene: &Scene) -> Self {
        let count = layout.len().max(1) as f64;
        let bounds = Rect::around(layout.iter().copied());
        let side = (150.0 * count.sqrt()).min(560.0 + 62.0 * count.sqrt()).clamp(360.0, 1700.0);
        // A long thin layout may use the whole of the narrowest page.
        let across = side.max((130.0 * bounds.width()).min(NARROWEST - 2.0 * EDGE.x));
        let scale = (across / bounds.width().max(1e-9)).min(0.9 * side / bounds.height().max(1e-9));
        let (width, height) = (bounds.width() * scale, bounds.height() * scale);
        let area =
            Rect { right: (width + 2.0 * EDGE.x).max(NARROWEST), bottom: height + 2.0 * EDGE.y, ..Rect::default() };

        // A chain has no area, so its length counts too.
        let spacing = (width * height / count).sqrt().max(width.max(height) / count);
        let detail = match layout.len() {
            ..=45 => Detail::Full,
            46..=MAX_NAMED => Detail::Nodes,
            _ => Detail::Highlights,
        };
        // Real grids cluster, so a symbol must also be small beside a typical link.
        let least = [7.0, 5.0, 3.0][detail as usize];
        let radius = (0.11 * spacing).min(0.2 * scale).clamp(least, 10.0);
        let given: Vec<_> = layout.iter().map(|&p| area.centre() + (p - bounds.centre()) * scale).collect();
        let km_per_pixel = km.map(|km| km / scale);
        let (places, offsets, columns, bar_ends) = (given.clone(), Vec::new(), Vec::new(), Vec::new());
        let mut page = Self { area, places, offsets, km_per_pixel, radius, detail, columns, bar_ends };
        page.separate(scene);
        page.offsets = page.places.iter().zip(given).map(|(&place, given)| place - given).collect();
        page
    }

    /// Moves each site that would hide another, as the busbars of one substation do, to the nearest free spot. The
    /// larger goes first, and a transformer between two keeps room for its symbol. In a crowd with no such spot a
    /// site stays.
    fn separate(&mut self, scene: &Scene) {
        const GOLDEN_TURN: f64 = 0.381_966;
        let is_crowded = self.detail == Detail::Highlights;
        let room = |site| if is_crowded { self.site_radius(site) + 0.5 } else { self.radius + 3.0 };
        let rooms: Vec<_> = scene.sites.iter().map(room).collect();
        let (gear, side) = (self.gear_size(), 3.0 * self.radius + 6.0);
        let mut partners = vec![Vec::new(); rooms.len()];
        for wire in scene.wires.iter().filter(|wire| wire.is_transformer && (wire.is_placed || !is_crowded)) {
            partners[wire.ends[0]].push(wire.ends[1]);
            partners[wire.ends[1]].push(wire.ends[0]);
        }
        let mut order: Vec<_> = (0..rooms.len()).collect();
        order.sort_by(|&a, &b| rooms[b].total_cmp(&rooms[a]));
        // The two sides of a transformer go one after the other, before anything can take the room between them.
        let order: Vec<_> = order.iter().flat_map(|&at| [at].into_iter().chain(partners[at].iter().copied())).collect();

        let cell = |p: Point| ((p.x / side) as i32, (p.y / side) as i32);
        let mut taken: FxHashMap<(i32, i32), Vec<(Point, f64)>> = FxHashMap::default();
        let mut is_settled = vec![false; rooms.len()];
        for site in order {
            if is_settled[site] {
                continue;
            }
            let is_free = |p: Point, room: f64| {
                let (x, y) = cell(p);
                let cells = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| (x, y)));
                let mut near = cells.filter_map(|cell| taken.get(&cell)).flatten();
                near.all(|&(other, its)| (other - p).length() >= room + its)
            };
            let settled: Vec<_> = partners[site].iter().copied().filter(|&other| is_settled[other]).collect();
            let shows_transformer = |p: Point, other: usize| {
                let (far, needed) = (self.places[other], 2.0 * rooms[site].max(rooms[other]) + 3.4 * gear);
                let length = (far - p).length();
                length >= 2.0 * needed || length >= needed && is_free(Point::mean([p, far]), gear)
            };
            let fits = |&p: &Point| {
                self.area.holds(Rect::centred(p, side, side))
                    && is_free(p, rooms[site])
                    && settled.iter().all(|&other| shows_transformer(p, other))
            };
            let (start, tries) = (self.places[site], if settled.is_empty() { 80 } else { 400 });
            let spiral = (0..tries).map(f64::from);
            let mut spiral = spiral.map(|k| start + Point::turned(k * GOLDEN_TURN) * (rooms[site].max(3.0) * k.sqrt()));
            if let Some(spot) = spiral.find(fits) {
                self.places[site] = spot;
                let symbols = settled.iter().map(|&other| (Point::mean([spot, self.places[other]]), 1.5 * gear));
                symbols.chain([(spot, rooms[site])]).for_each(|own| taken.entry(cell(own.0)).or_default().push(own));
            }
            is_settled[site] = true;
        }
    }
}
