//! Labels placed one by one, each at the clearest spot that is still free.

use super::{leaders::badge, route::Route};
use crate::render::chart::canvas::{Anchor, Canvas, Font, INK, Pen, Point, Rect, WHITE, point};

/// The side of a cell of the occupancy grid, in pixels.
const CELL: f64 = 2.0;
/// The side of the square about a site in which another's name could be taken for its own.
const HALO: f64 = 38.0;
const HALO_COST: f32 = 0.5;
/// The least that it costs to cover a line.
pub const LINE_COST: f32 = 3.0;
/// A name that could be left out keeps half of this from other symbols, lest it be taken for theirs.
const CLEARANCE: f64 = 18.0;
/// Labels keep this far from the sides of the page.
const INSET: f64 = 10.0;

pub struct Label {
    pub lines: Vec<(String, Font)>,
    pub owner: Owner,
    pub offset: Offset,
}

/// What a label names.
#[derive(Clone, Copy)]
pub enum Owner {
    /// With its symbol's radius.
    Site(Point, f64),
    /// With half its width.
    Wire(Route, f64),
}

/// How far a label may stand from its owner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Offset {
    /// In a box on its wire, which leaves no doubt where wires run close together.
    Astride,
    Beside,
    /// Beside it, and only where it covers nothing at all.
    Clear,
    /// Beside it, or failing that at the end of a leader line.
    Near,
    /// Always in a box at the end of a leader line: in a crowd, nearness says nothing.
    Callout,
    /// A number or a letter at the end of a leader line. The size of its font is its radius.
    Badge {
        is_numbered: bool,
    },
}

/// A place for a label, and what is lost by using it.
struct Spot {
    rect: Rect,
    /// Where its leader line starts, if it has one.
    leader: Option<Point>,
    cost: f64,
}

impl Label {
    fn spots(&self) -> Vec<Spot> {
        let (leaders, padding): (&[f64], _) = match self.offset {
            Offset::Astride => (&[0.0], 2.0),
            Offset::Beside | Offset::Clear => (&[0.0], 0.0),
            Offset::Badge { .. } => return self.badge_spots(),
            Offset::Near => (&[0.0, 14.0, 28.0, 50.0], 0.0),
            Offset::Callout => (&[24.0, 48.0, 80.0, 120.0, 170.0, 240.0, 330.0], 6.0),
        };
        let width = self.lines.iter().map(|(text, font)| font.width(text)).fold(0.0, f64::max) + 3.0 + padding;
        let height = self.height() + 1.0 + padding;
        let spot = |edge: Point, towards: Point, leader: f64, cost: f64| {
            // The side or corner of the box that faces the owner lies at the leader's end.
            let lean = |component: f64| (component * 2.5).clamp(-1.0, 1.0) / 2.0;
            let centre = edge + towards * (2.5 + leader) + point(lean(towards.x) * width, lean(towards.y) * height);
            let rect = Rect::centred(centre, width, height);
            Spot { rect, leader: (leader > 0.0).then_some(edge), cost: cost + 2.5 * leader }
        };
        let mut spots = Vec::new();
        for &leader in leaders {
            match self.owner {
                Owner::Site(at, radius) => spots.extend((0..16).map(|k| {
                    let towards = Point::turned(k as f64 / 16.0);
                    spot(at + towards * radius, towards, leader, [0.0, 4.0, 2.0, 4.0][k % 4])
                })),
                Owner::Wire(route, half) => {
                    for t in [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74] {
                        let (at, aside, cost) = (route.at(t), route.direction(t).normal(), 40.0 * (t - 0.5).abs());
                        if self.offset == Offset::Astride {
                            spots.push(Spot { rect: Rect::centred(at, width, height - 2.0), leader: None, cost });
                        } else {
                            spots.extend(
                                [aside, aside * -1.0].map(|aside| spot(at + aside * half, aside, leader, cost)),
                            );
                        }
                    }
                }
            }
        }
        spots
    }

    fn badge_spots(&self) -> Vec<Spot> {
        let (Owner::Site(at, gap), [(_, Font { size: radius, .. })]) = (self.owner, &self.lines[..]) else {
            return Vec::new();
        };
        let spot = |length: f64, k: u32| {
            let towards = Point::turned(f64::from(k) / 24.0);
            let rect = Rect::centred(at + towards * (gap + radius * (1.4 + length)), 2.0 * radius, 2.0 * radius);
            Spot { rect, leader: Some(at + towards * gap), cost: 2.0 * length * radius }
        };
        let lengths = [0.5, 1.2, 2.0, 3.0, 4.5, 6.0, 8.0, 11.0, 15.0, 20.0, 27.0, 36.0];
        lengths.into_iter().flat_map(|length| (0..24).map(move |k| spot(length, k))).collect()
    }

    fn height(&self) -> f64 {
        self.lines.iter().map(|(_, font)| font.size + 2.0).sum()
    }

    fn draw(&self, canvas: &mut Canvas, spot: &Spot) {
        if let (Offset::Badge { is_numbered }, [(mark, font)], Some(start)) =
            (self.offset, &self.lines[..], spot.leader)
        {
            canvas.line(start, spot.rect.centre(), Pen::new(font.colour, font.size / 8.0));
            return badge(canvas, spot.rect.centre(), mark, is_numbered, font.size);
        }
        let colour = self.lines.first().map_or(INK, |(_, font)| font.colour);
        let is_callout = self.offset == Offset::Callout;
        if let Some(start) = spot.leader {
            canvas.line(start, spot.rect.nearest_to(start), Pen::new(colour, if is_callout { 1.5 } else { 0.8 }));
        }
        if is_callout || self.offset == Offset::Astride {
            canvas.rect(spot.rect, WHITE, Pen::new(colour, if is_callout { 1.0 } else { 0.5 }));
        }
        // Lines of unequal length are flush with the side that faces their site.
        let (x, anchor) = match self.owner {
            Owner::Site(at, _) if !is_callout && at.x < spot.rect.left => (spot.rect.left + 1.5, Anchor::Start),
            Owner::Site(at, _) if !is_callout && at.x > spot.rect.right => (spot.rect.right - 1.5, Anchor::End),
            _ => (spot.rect.centre().x, Anchor::Middle),
        };
        let mut top = spot.rect.centre().y - self.height() / 2.0;
        for (text, font) in &self.lines {
            canvas.label(point(x, top + 1.0 + font.size / 2.0), text, *font, anchor);
            top += font.size + 2.0;
        }
    }
}

/// What covering each cell of the page would cost. An infinite cost forbids it.
pub struct Occupancy {
    area: Rect,
    columns: usize,
    costs: Vec<f32>,
    has_halos: bool,
}

impl Occupancy {
    pub fn new(page: Rect) -> Self {
        let area = Rect { left: page.left + INSET, right: page.right - INSET, ..page };
        let [columns, rows] = [area.width(), area.height()].map(|length| (length / CELL) as usize + 1);
        Self { area, columns, costs: vec![0.0; columns * rows], has_halos: false }
    }

    fn cells(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let cell = |x, y| {
            let p = self.area.nearest_to(point(x, y));
            (((p.x - self.area.left) / CELL) as usize, ((p.y - self.area.top) / CELL) as usize)
        };
        let ((left, top), (right, bottom)) = (cell(rect.left, rect.top), cell(rect.right, rect.bottom));
        let columns = self.columns;
        (top..=bottom).flat_map(move |row| (left..=right).map(move |column| row * columns + column))
    }

    fn mark(&mut self, rect: Rect, cost: f32) {
        self.cells(rect).for_each(|cell| self.costs[cell] = self.costs[cell].max(cost));
    }

    pub fn mark_square(&mut self, centre: Point, side: f64, cost: f32) {
        self.mark(Rect::centred(centre, side, side), cost);
    }

    /// Forbids covering a site, and discourages standing close to it.
    pub fn mark_site(&mut self, at: Point, radius: f64) {
        self.has_halos = true;
        self.add_halo(at, HALO_COST);
        self.mark_square(at, 2.0 * radius - 1.0, f32::INFINITY);
    }

    fn add_halo(&mut self, site: Point, cost: f32) {
        self.cells(Rect::centred(site, HALO, HALO)).for_each(|cell| self.costs[cell] += cost);
    }

    pub fn mark_route(&mut self, route: Route, width: f64, cost: f32) {
        route.trace(CELL).for_each(|p| self.mark_square(p, width, cost));
    }

    fn cost(&self, spot: &Spot) -> f64 {
        if !self.area.holds(spot.rect) {
            return f64::INFINITY;
        }
        let covered: f32 = self.cells(spot.rect).map(|cell| self.costs[cell]).sum();
        // A leader may cross a label or a symbol, but had better not.
        let crossed = leader(spot).skip(2).flat_map(|p| self.cells(Rect::centred(p, 0.0, 0.0)));
        spot.cost + f64::from(covered) + 40.0 * crossed.filter(|&cell| self.costs[cell].is_infinite()).count() as f64
    }

    /// Whether a name here would cover nothing, and be near no symbol or label but its owner.
    fn is_clear(&self, rect: Rect, owner: Owner) -> bool {
        let own = match owner {
            Owner::Site(at, radius) => Rect::centred(at, 2.0 * radius + CELL, 2.0 * radius + CELL),
            Owner::Wire(..) => Rect::default(),
        };
        let own: Vec<_> = self.cells(own).collect();
        let mut about = self.cells(Rect::centred(rect.centre(), rect.width() + CLEARANCE, rect.height() + CLEARANCE));
        self.cells(rect).all(|cell| self.costs[cell] < LINE_COST)
            && about.all(|cell| self.costs[cell].is_finite() || own.contains(&cell))
    }

    /// Draws the label at its cheapest spot, and says whether it had one.
    pub fn place(&mut self, canvas: &mut Canvas, label: &Label) -> bool {
        // A site's halo is no obstacle to its own name.
        let own = match label.owner {
            Owner::Site(at, _) if self.has_halos && matches!(label.offset, Offset::Near | Offset::Clear) => Some(at),
            _ => None,
        };
        own.into_iter().for_each(|at| self.add_halo(at, -HALO_COST));
        let is_allowed = |spot: &Spot| label.offset != Offset::Clear || self.is_clear(spot.rect, label.owner);
        let spots = label.spots().into_iter().filter(is_allowed).map(|spot| (self.cost(&spot), spot));
        let cheapest = spots.filter(|(cost, _)| cost.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        own.into_iter().for_each(|at| self.add_halo(at, HALO_COST));
        let Some((_, spot)) = cheapest else { return false };
        self.mark(spot.rect, f32::INFINITY);
        leader(&spot).for_each(|p| self.mark_square(p, 1.0, 30.0));
        label.draw(canvas, &spot);
        true
    }
}

/// Points along a spot's leader line.
fn leader(spot: &Spot) -> impl Iterator<Item = Point> {
    spot.leader.into_iter().flat_map(|start| Route::bowed(start, spot.rect.nearest_to(start), 0.0).trace(CELL))
}
