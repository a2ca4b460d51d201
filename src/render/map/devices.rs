//! The symbols of devices and transformers, and where on a wire they go.

use super::{Map, route::Route, scene::Wire};
use crate::{
    model::{Device, Element},
    render::chart::canvas::{Canvas, INK, Pen, Point, Shape, WHITE, point},
};

const LINE: Pen = Pen::new(INK, 1.4);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gear {
    Device(Device),
    Tie,
    Transformer,
}

impl Gear {
    pub fn all() -> impl Iterator<Item = Self> {
        Device::ALL.map(Self::Device).into_iter().chain([Self::Tie, Self::Transformer])
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Device(Device::Breaker) => "Breaker",
            Self::Device(Device::Recloser) => "Recloser",
            Self::Device(Device::Fuse) => "Fuse",
            Self::Device(Device::Disconnector) => "Disconnector",
            Self::Tie => "Tie, normally open",
            Self::Transformer => "Transformer",
        }
    }

    /// `along` is the wire's direction, and its length half that of the symbol. A transformer may have its own pen.
    pub fn draw(self, canvas: &mut Canvas, at: Point, along: Point, rings: Option<Pen>) {
        let (size, across) = (along.length(), along.normal());
        let boxed = |canvas: &mut Canvas, long: f64, wide: f64, fill| {
            let [a, b, c, d] = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(|(x, y)| at + along * (x * long) + across * (y * wide));
            canvas.path(format_args!("M{a}L{b}L{c}L{d}Z"), fill, Pen::new(if fill == INK { WHITE } else { INK }, 1.2));
        };
        // A blade that swings from its hinge, in a gap in the wire.
        let blade = |canvas: &mut Canvas, lift: f64| {
            let (hinge, contact) = (at - along, at + along);
            canvas.line(hinge, contact, Pen::new(WHITE, 1.4 * size));
            canvas.line(contact - across * 0.65, contact + across * 0.65, LINE);
            canvas.line(hinge, hinge + (along * (1.0 - lift) + across * lift).unit() * (2.1 * size), LINE);
            canvas.marker(Shape::Circle, hinge, 0.28 * size, INK, None);
        };
        match self {
            Self::Device(Device::Breaker) => boxed(canvas, 0.95, 0.95, INK),
            Self::Device(Device::Recloser) => {
                boxed(canvas, 0.95, 0.95, WHITE);
                canvas.marker(Shape::Circle, at, 0.55 * size, INK, None);
            }
            Self::Device(Device::Fuse) => {
                boxed(canvas, 1.15, 0.55, WHITE);
                canvas.line(at - along * 1.15, at + along * 1.15, Pen::new(INK, 1.0));
            }
            Self::Device(Device::Disconnector) => blade(canvas, 0.2),
            Self::Tie => blade(canvas, 0.55),
            Self::Transformer => {
                for (fill, pen) in [(Some(WHITE), None), (None, rings.or(Some(LINE)))] {
                    for side in [-0.6, 0.6] {
                        canvas.marker(Shape::Circle, at + along * side, size, fill, pen);
                    }
                }
            }
        }
    }
}

impl Map<'_> {
    /// A crowded map has only its ties, and the transformers that lead or have a position.
    pub(super) fn has_room_for(&self, wire: &Wire, gear: Gear) -> bool {
        match gear {
            Gear::Tie => true,
            _ if !self.is_crowded() => true,
            Gear::Transformer => wire.is_placed || self.is_leader(Element::Branch(wire.branch)),
            Gear::Device(_) => false,
        }
    }

    /// Of the wire at its middle, with any symbol there.
    pub(super) fn half_width(&self, wire: &Wire) -> f64 {
        let symbol = self.gear(wire)[1].filter(|&gear| self.has_room_for(wire, gear));
        symbol.map_or(0.0, |_| 1.3 * self.page.gear_size()).max(self.pen(wire).width / 2.0)
    }

    /// The symbols at a wire's first end, in its middle and at its second end.
    pub(super) fn gear(&self, wire: &Wire) -> [Option<Gear>; 3] {
        let branch = &self.study.network().branches()[wire.branch];
        let operation = &branch.operation;
        let own = operation.device.map(Gear::Device).or(wire.is_transformer.then_some(Gear::Transformer));
        let at_end = |end: usize| operation.end_devices[end].filter(|_| !operation.is_switch()).map(Gear::Device);
        match wire.winding {
            _ if wire.is_tie => [None, Some(Gear::Tie), None],
            Some(winding) => [at_end(winding.min(1)), None, None],
            None => [at_end(0), own, at_end(1)],
        }
    }

    /// The part of a route that has its middle symbol and its name. In a single-line diagram that is
    /// its first row, since further down it may cross a bar.
    pub(super) fn around_middle(&self, route: Route) -> Route {
        let top = if route.at(0.0).y < route.at(1.0).y { route.at(0.0) } else { route.at(1.0) };
        self.page.row_height().map_or(route, |row| Route::bowed(top, top + point(0.0, row), 0.0))
    }

    /// Each symbol of a wire, with how far along its route it is.
    pub(super) fn placed_gear(&self, wire: &Wire, route: Route) -> impl Iterator<Item = (Gear, f64)> {
        let length = (route.at(1.0) - route.at(0.0)).length().max(1.0);
        let end = ((self.page.radius + self.page.gear_size() + 5.0) / length).min(0.27);
        let middle = (self.around_middle(route).at(0.5) - route.at(0.0)).length() / length;
        let middle = if self.page.row_height().is_some() { middle } else { 0.5 };
        self.gear(wire).into_iter().zip([end, middle, 1.0 - end]).filter_map(|(gear, at)| Some((gear?, at)))
    }
}
