//! The candidates that won, drawn over the grid as it is.

use super::{
    Map, extent,
    labels::lines,
    placement::{Label, Offset, Owner},
    route::Route,
};
use crate::{
    model::Element,
    planning::{Reinforcement, Work},
    render::chart::canvas::{Canvas, Colour, Font, Key, Pen, Point, Shape, WHITE, point},
};

/// With no budget, so many of the best are drawn.
const FEW: usize = 5;
const GREEN: Colour = Colour(0x007a58);
const NEW: Pen = Pen::new(GREEN, 3.5).dashed("9 5");
const CHANGED: Pen = Pen::new(Colour(0x7fdcc0), 13.0);
/// A new branch bows by this share of its length, so that it hides no line beside it.
const BOW: f64 = 0.12;
/// One that is shorter than this, in pixels, is ringed.
const MIN_LENGTH: f64 = 24.0;

#[derive(Default)]
pub struct Winners {
    /// Each one's name, its tooltip and its parts.
    all: Vec<(String, String, Vec<Work>)>,
    /// What they are, for the legend.
    heading: String,
}

/// Where a part of a candidate is drawn.
#[derive(Clone, Copy)]
enum Mark {
    New(Route),
    Along(Route),
    Around(Point),
}

impl Map<'_> {
    /// Also draws the candidates that were chosen or, with no budget, the five best. The result must be of the
    /// map's study.
    #[must_use]
    pub fn with_winners(mut self, result: &Reinforcement) -> Self {
        let (objective, is_chosen) = (result.objective, result.chosen.is_some());
        let all = result.winners(FEW).into_iter().zip(1..).map(|(own, rank)| {
            let tooltip = format!("{} ({}): alone it saves {}", own.id, own.label, objective.with_unit(own.saved));
            (if is_chosen { own.id.clone() } else { format!("{rank}. {}", own.id) }, tooltip, own.works.clone())
        });
        let which = if is_chosen { "chosen within the budget" } else { "that save most, each alone" };
        let heading =
            format!("The candidates {which}, by {}. The colours are of the grid without them", objective.name());
        let winners = Winners { all: all.collect(), heading };
        if self.is_of_hot_spots() {
            let nodes = |work: &Work| match work {
                Work::New(ends) => ends.iter().filter_map(|end| self.study.network().node_named(end)).collect(),
                Work::Changed(element) => extent::nodes_of(self.study, *element),
            };
            let seeds = winners.all.iter().flat_map(|(.., works)| works).map(nodes).collect();
            // The options were checked when the map was made.
            self = Self::of(self.study, self.subject, &self.options, seeds).unwrap_or(self);
        }
        self.winners = winners;
        self
    }

    /// A new node lies amid the nodes that it is joined to.
    fn place_of(&self, name: &str) -> Option<Point> {
        let known = |name: &str| {
            let node = self.study.network().node_named(name)?;
            Some(self.page.places[self.scene.sites.iter().position(|site| site.node == Some(node))?])
        };
        let works = self.winners.all.iter().flat_map(|(.., works)| works);
        let ends = works.filter_map(|work| if let Work::New(ends) = work { Some(ends) } else { None });
        let around: Vec<Point> =
            ends.filter(|ends| ends.iter().any(|end| end == name)).flatten().filter_map(|end| known(end)).collect();
        let is_new = self.study.network().node_named(name).is_none() && !around.is_empty();
        known(name).or_else(|| is_new.then(|| Point::mean(around) + point(0.0, MIN_LENGTH)))
    }

    fn marks(&self, works: &[Work], routes: &[Route]) -> Vec<Mark> {
        let short =
            |route: Route| ((route.at(1.0) - route.at(0.0)).length() < MIN_LENGTH).then(|| Mark::Around(route.at(0.5)));
        let marks = |work: &Work| match *work {
            Work::New(ref ends) => {
                let join = |to: &String| Some((self.place_of(&ends[0])?, self.place_of(to)?));
                let routes = ends[1..]
                    .iter()
                    .filter_map(join)
                    .map(|(from, to)| Route::bowed(from, to, BOW * (to - from).length()));
                routes.flat_map(|route| short(route).into_iter().chain([Mark::New(route)])).collect()
            }
            Work::Changed(Element::Branch(index)) => {
                let own = self.scene.wires.iter().zip(routes).filter(|(wire, _)| wire.branch == index);
                own.map(|(_, &route)| short(route).unwrap_or(Mark::Along(route))).collect()
            }
            Work::Changed(Element::Group(_)) => Vec::new(),
            Work::Changed(Element::Node(node) | Element::Unit(node, _)) => {
                Vec::from_iter(self.place_of(&self.study.network()[node].name).map(Mark::Around))
            }
        };
        works.iter().flat_map(marks).collect()
    }

    fn ring_radius(&self) -> f64 {
        (self.page.radius + 7.0).max(MIN_LENGTH * 0.7)
    }

    /// What goes `under` the wires, or else over them.
    pub(super) fn draw_winners(&self, canvas: &mut Canvas, routes: &[Route], under: bool) {
        for (name, tooltip, works) in &self.winners.all {
            let mut marks = self.marks(works, routes);
            marks.retain(|mark| matches!(mark, Mark::Along(_)) == under);
            let draw = |canvas: &mut Canvas| {
                for &mark in &marks {
                    match mark {
                        Mark::Along(route) => canvas.path(route, None, CHANGED),
                        Mark::New(route) => {
                            [Pen::new(WHITE, 6.5), NEW].into_iter().for_each(|pen| canvas.path(route, None, pen))
                        }
                        Mark::Around(at) => {
                            canvas.marker(Shape::Circle, at, self.ring_radius(), None, Pen::new(GREEN, 3.0))
                        }
                    }
                }
            };
            if !marks.is_empty() {
                canvas.group(&[("candidate", name)], tooltip, draw);
            }
        }
    }

    pub(super) fn winner_labels(&self, routes: &[Route]) -> Vec<Label> {
        let font = Font { size: 12.0 * self.page.zoom(), bold: true, colour: GREEN };
        let label = |(name, _, works): &(String, String, Vec<Work>)| {
            let owner = match *self.marks(works, routes).first()? {
                Mark::New(route) => Owner::Wire(route, NEW.width),
                Mark::Along(route) => Owner::Wire(route, CHANGED.width / 2.0),
                Mark::Around(at) => Owner::Site(at, self.ring_radius()),
            };
            Some(Label { lines: lines(name, font), owner, offset: Offset::Callout })
        };
        self.winners.all.iter().filter_map(label).collect()
    }

    pub(super) fn draw_winner_keys(&self, canvas: &mut Canvas) {
        let has = |is_new: bool| {
            self.winners.all.iter().flat_map(|(.., works)| works).any(|work| matches!(work, Work::New(_)) == is_new)
        };
        let key = |name: &str, pen: Pen| Key::line(name, move |canvas, from, to| canvas.line(from, to, pen));
        let keys = [has(true).then(|| key("New branch", NEW)), has(false).then(|| key("Changed", CHANGED))];
        canvas.legend(&self.winners.heading, &keys.into_iter().flatten().collect::<Vec<_>>());
    }
}
