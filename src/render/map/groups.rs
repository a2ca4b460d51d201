//! Common causes on the map: a band along the members, and a dotted line that ties them together.

use super::{
    Map,
    route::Route,
    scene::{Group, Wire},
};
use crate::render::chart::canvas::{Canvas, Colour, Key, Pen, Point, Shape, WHITE};

const VIOLET: Colour = Colour(0x8e44ad);
const TIE: Pen = Pen::new(VIOLET, 1.5).dashed("2 3");

/// It is paler the smaller the group's `share` of the scale.
fn band(width: f64, share: f64) -> Pen {
    Pen::new(VIOLET.towards(WHITE, 0.8 - 0.3 * share), width)
}

impl Map<'_> {
    /// They go under the wires.
    pub(super) fn draw_groups(&self, canvas: &mut Canvas, routes: &[Route]) {
        for group @ Group { id, importance, wires, sites, .. } in &self.scene.groups {
            let tooltip = format!("Common cause {id}: {}", self.weight_words(importance.figure));
            canvas.group(&[("group", id)], &tooltip, |canvas| {
                for &wire in wires {
                    canvas.path(routes[wire], None, self.band_along(group, &self.scene.wires[wire]));
                }
                let places = sites.iter().map(|&site| self.page.places[site]);
                places.clone().for_each(|place| self.draw_band_about(canvas, group, place));
                // In a crowd, the ties would be taken for lines.
                if !self.is_crowded() || self.is_leader(group.element) {
                    let anchors: Vec<Point> = wires.iter().map(|&wire| routes[wire].at(0.35)).chain(places).collect();
                    anchors.windows(2).for_each(|pair| canvas.line(pair[0], pair[1], TIE));
                }
            });
        }
    }

    /// A band shows on each side of a member as much as half a line of the group's importance.
    fn margin(&self, group: &Group) -> f64 {
        self.weights.pen(group.importance).width + (self.page.radius / 2.0).min(4.0)
    }

    pub(super) fn band_along(&self, group: &Group, wire: &Wire) -> Pen {
        band(self.pen(wire).width + self.margin(group), self.weights.share(group.importance.excess))
    }

    pub(super) fn draw_band_about(&self, canvas: &mut Canvas, group: &Group, place: Point) {
        let colour = band(0.0, self.weights.share(group.importance.excess)).colour;
        canvas.marker(Shape::Circle, place, 1.3 * self.page.radius + self.margin(group) / 2.0, colour, None);
    }

    pub(super) fn group_key(&self) -> Option<Key<'static>> {
        let name = "Common cause: these fail together; weighted as a line";
        (!self.scene.groups.is_empty())
            .then(|| Key::line(name, |canvas, from, to| canvas.line(from, to, band(9.0, 0.7))))
    }
}
