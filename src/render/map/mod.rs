//! The grid as a picture: lines weighted by importance, load points coloured by risk.
//!
//! A scene says what is drawn, the layout and the page say where, and the scales say how it looks.
//! SVG and DOT are two renderings of the same [`Map`].

mod devices;
mod graphviz;
mod groups;
mod labels;
mod layout;
mod legend;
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
mod winners;

use page::Page;
use scales::{RiskScale, WeightScale};
use scene::Scene;
use single_line::SingleLine;
use subject::Subject;

use super::{
    Picture,
    text::in_memory,
    wording::{bus, capitalised},
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, listed},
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
}

impl Default for MapOptions {
    fn default() -> Self {
        Self { measure: Measure::default(), around: Vec::new(), hops: 3 }
    }
}

/// The nodes within some number of branches of any of the centres, whichever way those conduct.
pub(crate) struct Neighbourhood {
    centres: Vec<NodeId>,
    hops: usize,
}

/// The grid laid out, with lines weighted by importance and load points coloured by risk. The same
/// input always gives the same picture.
pub struct Map<'a> {
    study: &'a Study,
    subject: Subject<'a>,
    has_switchgear: bool,
    neighbourhood: Option<Neighbourhood>,
    scene: Scene,
    page: Page,
    risks: RiskScale,
    weights: WeightScale,
    winners: winners::Winners,
}

impl<'a> Map<'a> {
    /// Lays out a study with its own analysis, in time about linear in the part that is drawn. It is
    /// an error if the options name no node.
    pub fn new(study: &'a Study, analysis: &'a Analysis, options: &MapOptions) -> Result<Self> {
        Self::of(study, Subject::Connectivity(analysis, options.measure), options)
    }

    /// As [`new`](Self::new), for a study's interruptions. The width of a line is its share of the
    /// index that ranks the components, whatever the options' measure.
    pub fn interruptions(study: &'a Study, result: &'a Interruptions, options: &MapOptions) -> Result<Self> {
        Self::of(study, Subject::Interruptions(result), options)
    }

    fn of(study: &'a Study, subject: Subject<'a>, options: &MapOptions) -> Result<Self> {
        let centres: Vec<_> =
            options.around.iter().map(|name| study.network().find_node(name)).collect::<Result<_>>()?;
        let neighbourhood = (!centres.is_empty()).then_some(Neighbourhood { centres, hops: options.hops });
        let scene = Scene::new(study, subject, neighbourhood.as_ref());
        let positions: Vec<_> = scene.sites.iter().map(|site| study.network()[site.node?].extra.position).collect();
        let links: Vec<_> = scene.wires.iter().map(|wire| wire.ends).collect();
        let has_switchgear = study.network().has_switchgear();
        let is_unplaced = has_switchgear && positions.iter().all(Option::is_none);
        let page = match is_unplaced.then(|| SingleLine::new(&scene)).flatten() {
            Some(diagram) => Page::single_line(&diagram),
            None => Page::new(&layout::arrange(&positions, &links)),
        };
        let risks = RiskScale::new(scene.sites.iter().filter_map(|site| site.risk));
        let weights = WeightScale::new(subject.measure(), scene.importances(), page.radius);
        Ok(Self {
            study,
            subject,
            has_switchgear,
            neighbourhood,
            scene,
            page,
            risks,
            weights,
            winners: Default::default(),
        })
    }

    /// The picture. In its SVG a branch is a group with `data-branch`, and a node one with `data-node`.
    pub fn into_picture(self) -> Picture {
        Picture { svg: self.svg() }
    }

    /// The network as DOT with the map's places and colours, which Graphviz draws and which reads
    /// back the same. It is an error if the map is of a neighbourhood.
    pub fn dot(&self) -> Result<String> {
        if self.neighbourhood.is_some() {
            return Err(Diagnostic::new(Code::InvalidSetting, "a DOT map holds the whole network").into());
        }
        Ok(in_memory(|out| self.write_dot(out)))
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
        if let Some(Neighbourhood { centres, hops }) = &self.neighbourhood {
            let centres = self.node_names(centres.iter().copied());
            part = format!("The {part} within {} of {centres}, with the whole grid analysed", counted(*hops, "hop"));
        }
        format!("{part}. {}", self.subject.summary(self.study.load_points().len() == 1))
    }
}
