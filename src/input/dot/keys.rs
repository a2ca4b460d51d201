//! What an attribute's name means: one of ours, one of Graphviz's, a misspelling, or nothing.

use crate::{base::wording::nearest, input::attributes::Attribute};

/// What an attribute is written on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Graph,
    Node,
    Edge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    /// One that every format has.
    Common(Attribute),
    Id,
    Dir,
    /// Graphviz's `key`: statements with the same ends and key are one edge.
    Identity,
    /// The third bus of a three-winding transformer.
    Third,
    /// An edge that is drawn, but is no branch.
    DrawingOnly,
    /// What igraph calls a node, which it numbers.
    Name,
    Pos,
    Units,
    /// `unit_3_name`: a detail of the node's third unit.
    Unit(u32, UnitKey),
    /// `group_2_members`: an attribute of the graph's second group, or with none, its name.
    Item(Item, u32, Option<Attribute>),
    /// One of Graphviz's, by its position among them.
    Style(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum UnitKey {
    Name,
    Derated,
    Common(Attribute),
}

/// What a graph may have besides its nodes and edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Group,
    Weather,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Known(Key),
    /// It belongs on this other kind of thing.
    Misplaced(Target),
    /// Unknown, but close to this name.
    Misspelt(&'static str),
    /// Graphviz's, but not worth keeping.
    Dropped,
    Unknown,
}

const ON_EDGES: [(&str, Key); 5] = [
    ("id", Key::Id),
    ("dir", Key::Dir),
    ("key", Key::Identity),
    ("third", Key::Third),
    ("drawing_only", Key::DrawingOnly),
];
const ON_NODES: [(&str, Key); 3] = [("name", Key::Name), ("pos", Key::Pos), ("units", Key::Units)];

/// Graphviz's attributes for nodes and edges.
const STYLES: &str = "URL area arrowhead arrowsize arrowtail class color colorscheme comment constraint decorate \
    distortion edgeURL edgehref edgetarget edgetooltip fillcolor fixedsize fontcolor fontname fontsize gradientangle \
    group headURL headclip headhref headlabel headport headtarget headtooltip height href id image imagepos imagescale \
    labelURL labelangle labeldistance labelfloat labelfontcolor labelfontname labelfontsize labelhref labelloc \
    labeltarget labeltooltip len margin minlen nojustify ordering orientation penwidth peripheries pin regular root \
    samehead sametail samplepoints shape shapefile showboxes sides skew sortv style tailURL tailclip tailhref \
    taillabel tailport tailtarget tailtooltip target tooltip weight width xlabel z";

/// Graphviz's attributes that record one layout, refer to clusters and layers, or resemble ours.
const DROPPED: &str = "pos lp xlp head_lp tail_lp rects vertices lhead ltail layer layers levels lwidth lheight \
    labeljust label_scheme pad rank size";

pub(super) fn style_name(index: u8) -> &'static str {
    STYLES.split(' ').nth(index.into()).unwrap_or_default()
}

/// Names ignore case.
pub(super) fn meaning(name: &str, target: Target) -> Meaning {
    let name = name.to_lowercase();
    if let Some(key) = ours(&name, target) {
        return Meaning::Known(key);
    }
    if let Some(index) = STYLES.split(' ').position(|style| style.eq_ignore_ascii_case(&name)) {
        return if target == Target::Graph { Meaning::Dropped } else { Meaning::Known(Key::Style(index as u8)) };
    }
    if name.starts_with('_') || DROPPED.split(' ').any(|dropped| dropped == name) {
        return Meaning::Dropped;
    }
    // An edge or a graph may have a name too, and loses nothing without it.
    if name == "name" {
        return if target == Target::Graph { Meaning::Dropped } else { Meaning::Unknown };
    }
    if let Some(home) =
        [Target::Edge, Target::Node, Target::Graph].into_iter().find(|&home| ours(&name, home).is_some())
    {
        return Meaning::Misplaced(home);
    }
    // A node's `x` is a coordinate, and a graph's `ratio` is Graphviz's.
    let fits =
        |meant: &&str| target == Target::Edge || !matches!(Attribute::named(meant), Some(Attribute::Electrical(_)));
    match likely(&name).filter(fits) {
        Some(meant) => Meaning::Misspelt(meant),
        // Graphviz has scores of attributes for graphs, and none matters here.
        None if target == Target::Graph => Meaning::Dropped,
        None => Meaning::Unknown,
    }
}

fn ours(name: &str, target: Target) -> Option<Key> {
    let common = Attribute::named(name).filter(|&attribute| suits(attribute, target)).map(Key::Common);
    let among = |keys: &[(&str, Key)]| keys.iter().find(|(known, _)| *known == name).map(|&(_, key)| key);
    common.or_else(|| match target {
        Target::Graph => item_detail(name),
        Target::Edge => among(&ON_EDGES),
        Target::Node => among(&ON_NODES).or_else(|| unit_detail(name)),
    })
}

fn suits(attribute: Attribute, target: Target) -> bool {
    use Attribute::*;
    match attribute {
        Label => true,
        FailureRatePerKm | Length | Capacity | Kind | Circuit => target == Target::Edge,
        FromDevice | ToDevice | NormallyOpen | Electrical(_) | Controllable => target == Target::Edge,
        Operation(quantity) if target == Target::Edge => quantity.suits_branch(),
        Operation(quantity) => target == Target::Node && quantity.suits_node(),
        Source | Load | Demand | Customers | Longitude | Latitude => target == Target::Node,
        _ => target != Target::Graph,
    }
}

fn unit_detail(name: &str) -> Option<Key> {
    let (number, detail) = name.strip_prefix("unit_")?.split_once('_')?;
    let suits_unit = |&attribute: &Attribute| match attribute {
        Attribute::Kind => true,
        Attribute::Label | Attribute::InService | Attribute::Voltage | Attribute::Operation(_) => false,
        _ => suits(attribute, Target::Node) && suits(attribute, Target::Edge),
    };
    let detail = match detail {
        "name" => UnitKey::Name,
        "derated" => UnitKey::Derated,
        _ => UnitKey::Common(Attribute::named(detail).filter(suits_unit)?),
    };
    Some(Key::Unit(number.parse().ok()?, detail))
}

fn item_detail(name: &str) -> Option<Key> {
    let (item, rest) = name.split_once('_')?;
    let item = [("group", Item::Group), ("weather", Item::Weather)].into_iter().find(|known| known.0 == item)?.1;
    let (number, detail) = rest.split_once('_')?;
    let own = Attribute::OF_DEPENDENCE.into_iter().find(|known| known.0 == detail).map(|(_, attribute)| attribute);
    let attribute = match (item, own) {
        _ if detail == "name" => None,
        (Item::Group, Some(Attribute::Members)) => own,
        (Item::Weather, Some(attribute)) if attribute != Attribute::Members => own,
        // A group has the failure data that a unit can have.
        (Item::Group, None) => match unit_detail(&format!("unit_1_{detail}"))? {
            Key::Unit(_, UnitKey::Common(Attribute::Kind | Attribute::CommonCause)) => return None,
            Key::Unit(_, UnitKey::Common(attribute)) => Some(attribute),
            _ => return None,
        },
        _ => return None,
    };
    Some(Key::Item(item, number.parse().ok()?, attribute))
}

/// The attribute that an unknown name is a misspelling of, or another word for.
fn likely(name: &str) -> Option<&'static str> {
    const OTHER_WORDS: [(&str, &str); 14] = [
        ("x", "reactance"),
        ("x_pu", "reactance"),
        ("ratio", "tap"),
        ("shift", "phase_shift"),
        ("for", "forced_outage_rate"),
        ("outage_rate", "forced_outage_rate"),
        ("lambda", "failure_rate"),
        ("mtbf", "mttf"),
        ("prob", "reliability"),
        ("probability", "reliability"),
        ("rating", "capacity"),
        ("status", "in_service"),
        ("out_of_service", "in_service"),
        ("direction", "dir"),
    ];
    // Every one-letter name is one edit from `p`.
    let names = Attribute::names().map(|(name, _)| name).filter(|name| name.len() > 1);
    let names = names.chain(["units", "third", "drawing_only"]);
    let with_unit = |known: &&str| name.strip_prefix(known).is_some_and(|rest| rest.starts_with('_'));
    let other_word = OTHER_WORDS.iter().find(|(word, _)| *word == name).map(|&(_, meant)| meant);
    other_word
        .or_else(|| names.clone().filter(with_unit).max_by_key(|known| known.len()))
        .or_else(|| nearest(name, names))
        .or_else(|| name.starts_with("unit_").then_some("unit_1_name"))
        .or_else(|| name.starts_with("group_").then_some("group_1_members"))
        .or_else(|| name.starts_with("weather_").then_some("weather_1_probability"))
}
