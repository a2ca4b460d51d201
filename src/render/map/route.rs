//! The course of each wire: parallel ones fan out, and none runs through a site that is not its own.

use std::fmt;

use super::{
    page::{Detail, Page},
    scene::Wire,
};
use crate::render::chart::canvas::{Point, point};

/// A cubic Bézier curve.
#[derive(Clone, Copy, Default)]
pub struct Route {
    points: [Point; 4],
    is_straight: bool,
}

impl Route {
    /// The curve whose middle is `bow` to one side of the straight line.
    pub fn bowed(from: Point, to: Point, bow: f64) -> Self {
        let (third, aside) = ((to - from) * (1.0 / 3.0), (to - from).unit().normal() * (bow * 4.0 / 3.0));
        Self { points: [from, from + third + aside, to - third + aside, to], is_straight: bow == 0.0 }
    }

    fn looped(at: Point, size: f64) -> Self {
        Self { points: [at, at + point(-size, -size), at + point(size, -size), at], is_straight: false }
    }

    /// The point at `t`, from 0 to 1.
    pub fn at(self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.points, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    /// How far its middle is to one side of the straight line or, of a loop, its height.
    pub fn bow(self) -> f64 {
        let [from, .., to] = self.points;
        (self.at(0.5) - Point::mean([from, to])).dot((to - from).unit().normal())
    }

    pub fn direction(self, t: f64) -> Point {
        (self.at(t + 0.01) - self.at(t - 0.01)).unit()
    }

    /// Points along it, about `step` apart at most.
    pub fn trace(self, step: f64) -> impl Iterator<Item = Point> {
        let length: f64 = self.points.windows(2).map(|pair| (pair[1] - pair[0]).length()).sum();
        let count = (length / step).ceil().max(1.0);
        (0..=count as u32).map(move |at| self.at(f64::from(at) / count))
    }
}

/// As path data.
impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d] = self.points;
        if self.is_straight { write!(f, "M{a}L{d}") } else { write!(f, "M{a}C{b} {c} {d}") }
    }
}

/// By wire.
pub fn routes(wires: &[Wire], page: &Page) -> Vec<Route> {
    if page.row_height().is_some() {
        let upright = |(wire, &x): (&Wire, &f64)| {
            let [from, to] = wire.ends.map(|site| point(x, page.places[site].y));
            Route::bowed(from, to, 0.0)
        };
        return wires.iter().zip(&page.columns).map(upright).collect();
    }
    let pair = |&at: &usize| {
        let [a, b] = wires[at].ends;
        [a.min(b), a.max(b)]
    };
    let mut order: Vec<_> = (0..wires.len()).collect();
    order.sort_by_key(pair);
    // The search for a clear course is quadratic, and is lost on a crowded page.
    let detours: &[f64] = match page.detail {
        Detail::Full | Detail::Nodes if wires.len() <= 1000 => &[0.0, 1.0, -1.0, 2.0, -2.0, 3.0, -3.0],
        _ => &[],
    };
    let mut routes = vec![Route::default(); wires.len()];
    for bundle in order.chunk_by(|a, b| pair(a) == pair(b)) {
        let ends = pair(&bundle[0]);
        let fan = |detour: f64| fan(page, ends, bundle.len(), detour * 1.8 * page.radius);
        let clear = detours.iter().map(|&detour| fan(detour)).find(|fan| fan.iter().all(|&r| is_clear(page, ends, r)));
        for (&wire, mut route) in bundle.iter().zip(clear.unwrap_or_else(|| fan(0.0))) {
            if wires[wire].ends != ends {
                route.points.reverse();
            }
            routes[wire] = route;
        }
    }
    routes
}

/// `count` routes side by side, about a middle one that bows by `bow`.
fn fan(page: &Page, [a, b]: [usize; 2], count: usize, bow: f64) -> Vec<Route> {
    const WIDEST_FAN: f64 = 88.0;
    let gap = (1.9 * page.radius).max(5.0).min(WIDEST_FAN / count as f64);
    let route = |at: usize| match at as f64 {
        at if a == b => Route::looped(page.places[a], 3.5 * page.radius + at * gap / 3.0),
        at => Route::bowed(page.places[a], page.places[b], bow + gap * (at - (count - 1) as f64 / 2.0)),
    };
    (0..count).map(route).collect()
}

fn is_clear(page: &Page, ends: [usize; 2], route: Route) -> bool {
    let (from, to) = (page.places[ends[0]], page.places[ends[1]]);
    let reach = (route.at(0.5) - Point::mean([from, to])).length() + 2.0 * page.radius;
    let others = page.places.iter().enumerate().filter(|(site, _)| !ends.contains(site)).map(|(_, &p)| p);
    let mut near = others.filter(|&p| (p - p.nearest_on(from, to)).length() < reach);
    near.all(|p| route.trace(4.0).all(|q| (p - q).length() > page.radius + 2.0))
}
