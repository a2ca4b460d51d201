//! The map as DOT: the whole network, which reads back the same, with the map's places and colours.

use std::io::{self, Write};

use super::{
    Map,
    page::Detail,
    paint::SOURCE,
    scene::{Site, Wire},
};
use crate::{
    model::{Element, Network, Position, Study},
    render::{
        chart::canvas::{BLUE, INK, WHITE},
        export::dot,
    },
};

type Style = Vec<(&'static str, String)>;

impl Map<'_> {
    /// The map must be of the whole grid.
    pub(super) fn write_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut network = with_failure_data(self.study);
        for (site, at) in self.scene.sites.iter().zip(&self.page.places) {
            let Some(node) = site.node.map(|node| network.node_mut(node)) else { continue };
            let (x, y) = (at.x.round(), (self.page.area.bottom - at.y).round());
            let mut style = self.site_style(site);
            match node.extra.position {
                // Real coordinates are data, and are kept.
                Some(Position::Globe { .. }) => style.push(("pos", format!("{x},{y}"))),
                _ => node.extra.position = Some(Position::Plane { x, y }),
            }
            restyle(&mut node.extra.style, style);
        }
        for wire in &self.scene.wires {
            restyle(&mut network.branches_mut()[wire.branch].extra.style, self.wire_style(wire));
        }
        let graph = [
            // The engine that keeps the given positions, whichever Graphviz command is run.
            ("layout", "nop".to_owned()),
            ("splines", (self.page.detail == Detail::Full).to_string()),
            ("outputorder", "edgesfirst".to_owned()),
            ("pad", "0.3".to_owned()),
            ("fontname", "sans-serif".to_owned()),
            ("fontsize", "12".to_owned()),
            ("label", self.caption()),
        ];
        dot::write_with(&network, &graph, out)
    }

    /// The title and the legend, in words.
    fn caption(&self) -> String {
        format!(
            "\n{}\n{}\nSources are boxes. Load points run from yellow to dark red as their time without supply grows.\n\
             Line width: {}.{}{}",
            self.title(),
            self.subtitle(),
            self.subject.importance_meaning(),
            if self.levels.are_shown() { " Each voltage level has its colour." } else { "" },
            if !self.subject.has_ranges() {
                ""
            } else {
                "\nTwo colours are the ends of a range, and grey was not solved. Of bounds, a line's width shows the lower."
            }
        )
    }

    fn site_style(&self, site: &Site) -> Style {
        let plain = if site.is_source { SOURCE } else { WHITE };
        let [lower, fill] = site.risk.filter(|risk| risk.upper() > 0.0).map_or([plain; 2], super::scales::colours);
        let ring = site.importance.filter(|each| !each.has_no_effect).map(|each| self.weights.pen(each));
        // Graphviz writes a name inside its node, which on a large map must stay small.
        let (size, font) = if self.page.detail == Detail::Full {
            (0.3, 10.0)
        } else {
            (self.page.radius / 30.0, 0.6 * self.page.radius)
        };
        vec![
            ("shape", if site.is_source { "box" } else { "ellipse" }.to_owned()),
            ("style", if site.is_out { "filled,dashed" } else { "filled" }.to_owned()),
            ("fillcolor", if lower == fill { fill.to_string() } else { format!("{lower};0.5:{fill}") }),
            ("color", ring.map_or(INK, |pen| pen.colour).to_string()),
            ("penwidth", format!("{:.1}", ring.map_or(self.page.radius / 10.0, |pen| pen.width))),
            ("fontname", "sans-serif".to_owned()),
            ("fontsize", format!("{font:.1}")),
            ("fontcolor", if fill.lightness() < 0.45 { WHITE } else { INK }.to_string()),
            ("width", format!("{size:.2}")),
            ("height", format!("{size:.2}")),
            ("margin", "0.03,0.01".to_owned()),
            ("tooltip", self.site_tooltip(site)),
        ]
    }

    fn wire_style(&self, wire: &Wire) -> Style {
        let (pen, branch) = (self.pen(wire), &self.study.network().branches()[wire.branch]);
        let mut style = vec![
            ("color", pen.colour.to_string()),
            // Graphviz scales arrowheads with the line, and centres labels on it.
            ("penwidth", format!("{:.1}", 0.4 + 0.5 * pen.width)),
            ("arrowsize", "0.7".to_owned()),
            ("fontcolor", BLUE.to_string()),
            ("style", if wire.conducts() { "solid" } else { "dashed" }.to_owned()),
            ("fontname", "sans-serif".to_owned()),
            ("fontsize", format!("{:.0}", self.page.radius)),
            ("tooltip", self.wire_tooltip(wire)),
        ];
        if self.page.detail == Detail::Full && branch.extra.label.is_none() {
            style.push(("xlabel", format!(" {} ", branch.id)));
        }
        style
    }
}

/// Replaces the attributes that the map sets, and drops those that placed things in another layout.
fn restyle(style: &mut Vec<(String, String)>, new: Style) {
    const PLACING: [&str; 5] = ["pos", "lp", "xlp", "head_lp", "tail_lp"];
    let is_stale = |name: &str| new.iter().map(|new| new.0).chain(PLACING).any(|new| new.eq_ignore_ascii_case(name));
    style.retain(|(name, _)| !is_stale(name));
    style.extend(new.into_iter().map(|(name, value)| (name.to_owned(), value)));
}

/// The study's network, with the failure data that options gave or changed.
fn with_failure_data(study: &Study) -> Network {
    let mut network = study.network().clone();
    for id in study.component_ids() {
        match study.component(id).origin {
            Element::Branch(index) => network.branches_mut()[index].failure = Some(study.failure(id)),
            Element::Node(node) => network.node_mut(node).extra.failure = Some(study.failure(id)),
            Element::Group(index) => network.groups[index].failure = study.failure(id),
            Element::Unit(node, index) => {
                if let Some(unit) = study.unit(id) {
                    network.node_mut(node).units[index] = unit;
                }
            }
        }
    }
    network
}
