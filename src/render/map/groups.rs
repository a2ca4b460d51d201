//! Common causes on the map: a band along the members, and a dotted line that ties them together.

use super::{Map, route::Route, scene::Group};
use crate::render::chart::canvas::{Canvas, Colour, Key, Pen, Point, Shape, WHITE};

const VIOLET: Colour = Colour(0x8e44ad);
const TIE: Pen = Pen::new(VIOLET, 1.5).dashed("2 3");

fn band(width: f64) -> Pen {
    Pen::new(VIOLET.towards(WHITE, 0.6), width)
}

impl Map<'_> {
    /// They go under the wires.
    pub(super) fn draw_groups(&self, canvas: &mut Canvas, routes: &[Route]) {
        for Group { id, importance, wires, sites } in &self.scene.groups {
            // The band shows on each side of a member as much as half a line of the group's importance.
            let margin = self.weights.pen(*importance).width + (self.page.radius / 2.0).min(4.0);
            let tooltip = format!("Common cause {id}: {}", self.weight_words(importance.figure));
            canvas.group(&[("group", id)], &tooltip, |canvas| {
                for &wire in wires {
                    canvas.path(routes[wire], None, band(self.pen(&self.scene.wires[wire]).width + margin));
                }
                let places = sites.iter().map(|&site| self.page.places[site]);
                for place in places.clone() {
                    canvas.marker(Shape::Circle, place, 1.3 * self.page.radius + margin / 2.0, band(0.0).colour, None);
                }
                let anchors: Vec<Point> = wires.iter().map(|&wire| routes[wire].at(0.35)).chain(places).collect();
                anchors.windows(2).for_each(|pair| canvas.line(pair[0], pair[1], TIE));
            });
        }
    }

    pub(super) fn group_key(&self) -> Option<Key<'static>> {
        let name = "Common cause: these fail together; weighted as a line";
        (!self.scene.groups.is_empty()).then(|| Key::line(name, |canvas, from, to| canvas.line(from, to, band(9.0))))
    }
}
