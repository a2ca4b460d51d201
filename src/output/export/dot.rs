//! A network as DOT that Graphviz draws, and that reads back the same.

use std::{
    fmt::{Display, Write as _},
    io::{self, Write},
};

use crate::model::{
    Availability, Branch, BranchKind, FailureData, HOURS_PER_YEAR, Network, Node, NodeId, Position, Unit,
};

/// Writes everything that an analysis uses, and each node's and branch's `style` attributes.
pub(crate) fn write(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    write_with(network, &[], out)
}

/// As [`write()`], with attributes for the graph as a whole.
pub(crate) fn write_with(network: &Network, graph: &[(&str, String)], out: &mut dyn Write) -> io::Result<()> {
    let directed = network.branches().iter().any(|branch| branch.one_way);
    let (keyword, operator) = if directed { ("digraph", "->") } else { ("graph", "--") };
    writeln!(out, "{keyword} {} {{", id(&network.name))?;
    for (name, value) in graph {
        writeln!(out, "  {name}={}", styled(name, value))?;
    }
    // Every node is declared first, which keeps their order.
    for node in network.nodes() {
        writeln!(out, "  {}{}", id(&node.name), node_attributes(node).bracketed())?;
    }
    writeln!(out)?;
    let name = |node: NodeId| id(&network[node].name);
    for branch in network.branches() {
        let mut drawing = List::default();
        if directed && !branch.one_way {
            drawing.add("dir", "none");
        }
        drawing.style(&branch.style, branch.in_service);
        let mut data = branch_attributes(network, branch);
        data.0.push_str(&drawing.0);
        writeln!(out, "  {} {operator} {}{}", name(branch.from), name(branch.to), data.bracketed())?;
        // An edge has two ends, so the third winding is drawn by another.
        if let Some(third) = branch.third {
            drawing.add("drawing_only", true);
            writeln!(out, "  {} {operator} {}{}", name(branch.from), name(third), drawing.bracketed())?;
        }
    }
    writeln!(out, "}}")
}

fn node_attributes(node: &Node) -> List {
    let mut list = List::default();
    list.label(node.label.as_deref());
    list.optional("source", node.source.then_some(true));
    list.optional("load", node.load.then_some(true));
    list.optional("demand", node.demand);
    list.optional("customers", node.customers);
    list.failure("", node.failure);
    list.optional("in_service", (!node.in_service).then_some(false));
    list.optional("voltage_kv", node.voltage_kv.map(number));
    match node.position {
        Some(Position::Plane { x, y }) => list.add("pos", format_args!("{},{}", number(x), number(y))),
        Some(Position::Globe { longitude, latitude }) => {
            list.add("longitude", number(longitude));
            list.add("latitude", number(latitude));
        }
        None => {}
    }
    list.units(&node.units);
    list.style(&node.style, node.in_service);
    list
}

fn branch_attributes(network: &Network, branch: &Branch) -> List {
    let mut list = List::default();
    list.add("id", &branch.id);
    list.label(branch.label.as_deref());
    list.optional("third", branch.third.map(|third| &network[third].name));
    list.failure("", branch.failure);
    list.optional("in_service", (!branch.in_service).then_some(false));
    list.optional("capacity", branch.rating);
    list.optional("length", branch.length_km.map(number));
    list.optional("kind", branch.kind.map(|kind| if kind == BranchKind::Line { "line" } else { "transformer" }));
    list.optional("voltage_kv", branch.voltage_kv.map(number));
    list.optional("circuit", branch.circuit.as_ref());
    list
}

/// Attributes, each with `, ` before it.
#[derive(Default)]
struct List(String);

impl List {
    fn bracketed(&self) -> String {
        self.0.strip_prefix(", ").map_or_else(String::new, |attributes| format!(" [{attributes}]"))
    }

    fn add_spelt(&mut self, name: &str, spelt: &str) {
        self.0.extend([", ", name, "=", spelt]);
    }

    fn add(&mut self, name: &str, value: impl Display) {
        self.add_spelt(name, &id(&value.to_string()));
    }

    fn optional(&mut self, name: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.add(name, value);
        }
    }

    fn label(&mut self, label: Option<&str>) {
        if let Some(label) = label {
            self.add_spelt("label", &styled("label", label));
        }
    }

    /// What is out of service is dashed, unless it has a style already.
    fn style(&mut self, style: &[(String, String)], in_service: bool) {
        for (name, value) in style {
            self.add_spelt(name, &styled(name, value));
        }
        if !in_service && style.iter().all(|(name, _)| name != "style") {
            self.add("style", "dashed");
        }
    }

    fn failure(&mut self, prefix: &str, failure: Option<FailureData>) {
        let Some(failure) = failure else { return };
        for (name, figure) in rates(failure).map_or_else(|| probability(failure), Vec::from) {
            self.add(&format!("{prefix}{name}"), number(figure));
        }
    }

    /// The inline form, and then whatever it cannot say of each unit.
    fn units(&mut self, units: &[Unit]) {
        let item = |unit: &Unit| (unit.capacity, unit.failure.map(|failure| failure.availability.q()));
        let items = units.chunk_by(|a, b| item(a) == item(b)).map(|like| match item(&like[0]) {
            (capacity, Some(q)) => format!("{}x{capacity}@{}", like.len(), number(q)),
            (capacity, None) => format!("{}x{capacity}", like.len()),
        });
        self.optional("units", Some(items.collect::<Vec<_>>().join(",")).filter(|items| !items.is_empty()));
        for (index, unit) in units.iter().enumerate() {
            let prefix = format!("unit_{}_", index + 1);
            self.optional(&format!("{prefix}name"), unit.name.as_ref());
            self.optional(&format!("{prefix}kind"), unit.kind.as_ref());
            match unit.failure {
                Some(failure) if rates(failure).is_none() && has_exact_q(failure.availability) => {
                    self.optional(&format!("{prefix}repair_time"), failure.repair_hours.map(number));
                }
                failure => self.failure(&prefix, failure),
            }
            let states: Vec<_> = unit.derated.iter().map(|&(left, p)| format!("{left}@{}", number(p))).collect();
            self.optional(&format!("{prefix}derated"), Some(states.join(",")).filter(|states| !states.is_empty()));
        }
    }
}

type Figure = (&'static str, f64);

/// The rates, in round figures, that give exactly this data, if there are any.
fn rates(failure: FailureData) -> Option<[Figure; 2]> {
    let (hours, odds) = (failure.repair_hours?, failure.availability.q() / failure.availability.p());
    let rounded = |figure: f64, decimals: usize| format!("{figure:.decimals$e}").parse::<f64>().ok();
    [5, 11].into_iter().find_map(|decimals| {
        let gives = |data: crate::Result<FailureData>| data.is_ok_and(|data| data == failure);
        let (rate, mttf) = (rounded(odds * HOURS_PER_YEAR / hours, decimals)?, rounded(hours / odds, decimals)?);
        let by_rate = gives(FailureData::from_rate(rate, hours));
        let by_times = gives(FailureData::from_mean_times(mttf, hours));
        (by_rate.then_some([("failure_rate", rate), ("repair_time", hours)]))
            .or(by_times.then_some([("mttf", mttf), ("mttr", hours)]))
    })
}

/// The reliability where its decimal text gives q exactly too, and otherwise the smaller of the two.
fn probability(failure: FailureData) -> Vec<Figure> {
    let availability = failure.availability;
    let (p, q) = (availability.p(), availability.q());
    let has_exact_p = Availability::from_reliability(p).is_ok_and(|read| read == availability);
    let stated =
        if has_exact_p || p < q && !has_exact_q(availability) { ("reliability", p) } else { ("unavailability", q) };
    [stated].into_iter().chain(failure.repair_hours.map(|hours| ("repair_time", hours))).collect()
}

fn has_exact_q(availability: Availability) -> bool {
    Availability::from_unavailability(availability.q()).is_ok_and(|read| read == availability)
}

/// The shortest text that reads back as this number.
fn number(figure: f64) -> String {
    if figure == 0.0 || (1e-6..1e15).contains(&figure.abs()) { figure.to_string() } else { format!("{figure:e}") }
}

/// A name or a value, in quotes unless Graphviz takes it bare.
fn id(text: &str) -> String {
    const KEYWORDS: [&str; 6] = ["node", "edge", "graph", "digraph", "subgraph", "strict"];
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_numeral = text.strip_prefix('-').unwrap_or(text).splitn(2, '.').all(is_digits);
    if (is_word || is_numeral) && text.len() < LONGEST_RUN { text.to_owned() } else { quoted(text, false) }
}

/// The value of one of Graphviz's attributes, of which labels and tooltips have escapes of their own.
fn styled(name: &str, text: &str) -> String {
    if name.ends_with("label") || name.ends_with("tooltip") { quoted(text, true) } else { id(text) }
}

/// Graphviz refuses a string of over 16,384 bytes, so a long one is written in parts.
const LONGEST_RUN: usize = 8000;

fn quoted(text: &str, is_label: bool) -> String {
    let mut spelt = String::from('"');
    let mut run_start = 0;
    let may_hold_entity = is_label && text.contains(';');
    for letter in text.chars() {
        if spelt.len() - run_start > LONGEST_RUN {
            spelt.push_str("\" + \"");
            run_start = spelt.len();
        }
        // Writing to a string cannot fail.
        let _ = match letter {
            '"' | '\\' => write!(spelt, "\\{letter}"),
            '\n' if is_label => spelt.write_str("\\n"),
            '&' if may_hold_entity => spelt.write_str("&amp;"),
            _ => spelt.write_char(letter),
        };
    }
    spelt + "\""
}
