//! The grid as a picture: lines weighted by importance, load points coloured by risk.
//!
//! A scene says what is drawn, the layout and the page say where, and the scales say how it looks.
//! SVG and DOT are two renderings of the same [`Map`].

mod devices;
mod extent;
mod graphviz;
mod groups;
mod labels;
mod layout;
mod leaders;
mod legend;
mod live;
mod page;
mod paint;
mod placement;
mod route;
mod scales;
mod scene;
mod single_line;
mod subject;
#[cfg(test)]
mod tests;
mod voltage;
mod winners;

use extent::Extent;
pub(crate) use extent::nodes_of;
pub(crate) use leaders::List;
pub(crate) use live::Live;
use page::Page;
use scales::WeightScale;
use scene::Scene;
use single_line::SingleLine;
use subject::Subject;

use super::{
    Picture,
    standing::solid,
    text::in_memory,
    wording::{bus, capitalised},
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, grouped, listed},
    },
    connectivity::analysis::{Analysis, Measure},
    interruptions::Interruptions,
    model::{NodeId, Study},
};

/// What a [`Map`] shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapOptions {
    /// What the width of a line shows. The default is criticality.
    pub measure: Measure,
    /// The names or labels of the nodes whose neighbourhood is drawn. With none, the whole grid is.
    pub around: Vec<String>,
    /// How many branches the neighbourhood reaches. The default is 3.
    pub hops: usize,
    /// How many of the leading components are numbered, and listed beside the map; at most 99. The default is 10,
    /// or none on a map so small that every branch is named.
    pub top: Option<usize>,
    /// Lists only the components of this kind, such as `line`.
    pub kind: Option<String>,
    /// Draws every node even of a large meshed grid with no positions. Otherwise such a map has only the
    /// surroundings of the leading components and the weakest load points.
    pub whole: bool,
}

impl Default for MapOptions {
    fn default() -> Self {
        Self { measure: Measure::default(), around: Vec::new(), hops: 3, top: None, kind: None, whole: false }
    }
}

impl MapOptions {
    /// The centres, after checking every option, which takes no solve.
    pub(crate) fn centres(&self, study: &Study) -> Result<Vec<NodeId>> {
        if let Some(top) = self.top.filter(|&top| top > leaders::MOST) {
            let message = format!("a map can number at most {} components, not {top}", leaders::MOST);
            return Err(Diagnostic::new(Code::InvalidSetting, message).with_help("ask for fewer").into());
        }
        study.components_of_kind(self.kind.as_deref())?;
        self.around.iter().map(|name| study.network().find_node(name)).collect()
    }
}

/// The grid laid out, with lines weighted by importance and load points coloured by risk. The same
/// input always gives the same picture.
pub struct Map<'a> {
    study: &'a Study,
    subject: Subject<'a>,
    has_switchgear: bool,
    options: MapOptions,
    extent: Extent,
    scene: Scene,
    page: Page,
    weights: WeightScale,
    levels: voltage::Levels,
    lists: Vec<List>,
    winners: winners::Winners,
}

impl<'a> Map<'a> {
    /// Lays out a study with its own analysis, in time about linear in the part that is drawn. It is
    /// an error if the options name no node or no kind.
    pub fn new(study: &'a Study, analysis: &'a Analysis, options: &MapOptions) -> Result<Self> {
        Self::of(study, Subject::Connectivity(analysis, options.measure), options, Vec::new())
    }

    /// As [`new`](Self::new), for a study's interruptions. The width of a line is its share of the
    /// index that ranks the components, whatever the options' measure.
    pub fn interruptions(study: &'a Study, result: &'a Interruptions, options: &MapOptions) -> Result<Self> {
        Self::of(study, Subject::Interruptions(result), options, Vec::new())
    }

    /// A map of hot spots also has one about each of the `seeds`.
    fn of(study: &'a Study, subject: Subject<'a>, options: &MapOptions, mut seeds: Vec<Vec<NodeId>>) -> Result<Self> {
        let (network, centres) = (study.network(), options.centres(study)?);
        let all = leaders::ranked(study, subject);
        let ranked = leaders::of_kind(study, &all, options.kind.as_deref())?;
        if !options.whole && extent::is_tangle(network) {
            let first = ranked.iter().filter(|(_, each)| each.is_solved && each.excess > 0.0);
            let first = first.take(options.top.filter(|&top| top > 0).unwrap_or(leaders::USUAL));
            seeds.extend(first.map(|&(element, _)| extent::nodes_of(study, element)));
            let weakest = leaders::weakest(subject).into_iter().filter(|&(_, risk)| solid(risk) > 0.0);
            seeds.extend(weakest.take(leaders::LETTERS.len()).map(|(node, _)| vec![node]));
        } else {
            seeds.clear();
        }
        let (drawn, extent) = if !centres.is_empty() {
            let (hops, centres) = (options.hops, centres.clone());
            (Some(extent::nodes_near(network, &centres, hops)), Extent::Around { centres, hops })
        } else if !seeds.is_empty() {
            (Some(extent::hot_spots(network, &all, &seeds)), Extent::HotSpots)
        } else {
            (None, Extent::Whole)
        };
        let scene = Scene::new(study, subject, drawn.as_deref(), &centres);
        let positions: Vec<_> = scene.sites.iter().map(|site| network[site.node?].extra.position).collect();
        let links: Vec<_> = scene.wires.iter().map(|wire| wire.ends).collect();
        let has_switchgear = network.has_switchgear();
        let is_unplaced = has_switchgear && positions.iter().all(Option::is_none);
        let page = match is_unplaced.then(|| SingleLine::new(&scene)).flatten() {
            Some(diagram) => Page::single_line(&diagram),
            None => Page::new(&layout::arrange(&positions, &links), &scene),
        };
        let is_all_named = page.detail == page::Detail::Full && !matches!(extent, Extent::HotSpots);
        let top = options.top.unwrap_or(if is_all_named && options.kind.is_none() { 0 } else { leaders::USUAL });
        let mut map = Self {
            weights: WeightScale::new(subject.measure(), scene.importances(), &page),
            levels: voltage::Levels::new(network),
            options: options.clone(),
            lists: Vec::new(),
            winners: winners::Winners::default(),
            study,
            subject,
            has_switchgear,
            extent,
            scene,
            page,
        };
        // A map that gives every load point's figure needs no list of them.
        map.lists = map.list(&ranked, top, if is_all_named { 0 } else { top });
        Ok(map)
    }

    /// The picture. In its SVG a branch is a group with `data-branch`, and a node one with `data-node`.
    pub fn into_picture(self) -> Picture {
        Picture { svg: self.svg() }
    }

    /// The network as DOT with the map's places and colours, which Graphviz draws and which reads
    /// back the same. It is an error if the map is of a neighbourhood.
    pub fn dot(&self) -> Result<String> {
        match self.extent {
            Extent::Whole => Ok(in_memory(|out| self.write_dot(out))),
            Extent::HotSpots => self.whole()?.dot(),
            Extent::Around { .. } => {
                Err(Diagnostic::new(Code::InvalidSetting, "a DOT map holds the whole network").into())
            }
        }
    }

    /// Whether only the surroundings of what matters most are drawn, since the whole grid would be a tangle.
    pub fn is_of_hot_spots(&self) -> bool {
        matches!(self.extent, Extent::HotSpots)
    }

    pub(crate) fn whole(&self) -> Result<Self> {
        Self::of(self.study, self.subject, &MapOptions { whole: true, ..self.options.clone() }, Vec::new())
    }

    /// Whether there are too many nodes for each to be named.
    pub fn is_crowded(&self) -> bool {
        self.page.detail == page::Detail::Highlights
    }

    fn node_names(&self, nodes: impl Iterator<Item = NodeId>) -> String {
        let network = self.study.network();
        listed(nodes.map(|node| bus(&network[node].name, network[node].label.as_deref())), 3)
    }

    fn title(&self) -> String {
        let subject = match self.study.load_points() {
            [only] => format!("to the supply of {}", self.node_names([only.node].into_iter())),
            _ => "at each load point".to_owned(),
        };
        match self.study.network().name.as_str() {
            "" => capitalised(self.subject.title(&subject)),
            name => format!("{name}: {}", self.subject.title(&subject)),
        }
    }

    fn subtitle(&self) -> String {
        let nodes = self.scene.sites.iter().filter(|site| site.node.is_some()).count();
        let branches = self.scene.wires.chunk_by(|a, b| a.branch == b.branch).count();
        let mut part = format!("{} and {}", counted(nodes, "node"), counted(branches, "branch"));
        match &self.extent {
            Extent::Whole => {}
            Extent::Around { centres, hops } => {
                let (centres, hops) = (self.node_names(centres.iter().copied()), counted(*hops, "hop"));
                part = format!("The {part} within {hops} of {centres}, with the whole grid analysed");
            }
            Extent::HotSpots => {
                part = format!(
                    "The {part} around the leading components and the weakest load points. All {} nodes were \
                     analysed, and others may be at risk too. Positions are not geographic",
                    grouped(self.study.network().nodes().len())
                );
            }
        }
        format!("{part}. {}", self.subject.summary(self.study.load_points().len() == 1))
    }
}
