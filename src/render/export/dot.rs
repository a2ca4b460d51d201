//! A network as DOT that Graphviz draws, and that reads back the same.

use std::{
    fmt::{Display, Write as _},
    io::{self, Write},
};

use crate::{
    base::Result,
    model::{
        Availability, Branch, FailureData, HOURS_PER_YEAR, Network, Node, NodeId, Operation, Parameter, Position,
        Traits, Unit,
    },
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
    for list in dependence(network) {
        writeln!(out, "  graph{}", list.bracketed())?;
    }
    // Every node is declared first, which keeps their order.
    for node in network.nodes() {
        writeln!(out, "  {}{}", id(&node.name), node_attributes(network, node).bracketed())?;
    }
    writeln!(out)?;
    let name = |node: NodeId| id(&network[node].name);
    for branch in network.branches() {
        let mut drawing = List::default();
        if directed && !branch.one_way {
            drawing.add("dir", "none");
        }
        drawing.style(&branch.extra.style, branch.in_service && !branch.is_normally_open());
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

/// The attributes of each group, and of each state of the weather.
fn dependence(network: &Network) -> impl Iterator<Item = List> {
    let groups = network.groups.iter().zip(1..).map(|(group, number)| {
        let (mut list, prefix) = (List::default(), format!("group_{number}_"));
        list.add(&format!("{prefix}name"), &group.id);
        list.optional(&format!("{prefix}members"), ids(&group.members));
        list.failure(&prefix, Some(group.failure));
        list.traits(&prefix, network, &group.traits, Some(group.failure));
        list
    });
    groups.chain(network.weather.iter().zip(1..).map(|(state, at)| {
        let mut list = List::default();
        list.add(&format!("weather_{at}_name"), &state.id);
        list.add(&format!("weather_{at}_probability"), number(state.probability));
        list.add(&format!("weather_{at}_failure_share"), number(state.failure_share));
        list.optional(&format!("weather_{at}_duration"), state.duration_hours.map(number));
        list
    }))
}

/// A list of ids that reads back the same, unless it is empty.
pub(super) fn ids(ids: &[String]) -> Option<String> {
    let has_spaces = ids.iter().any(|id| id.contains(char::is_whitespace));
    (!ids.is_empty()).then(|| if has_spaces { ids.join("; ") + ";" } else { ids.join(" ") })
}

/// What is written as an element's `data_class`. A default or a class row is not written, so it becomes one.
pub(super) fn data_class<'a>(
    network: &'a Network,
    traits: &'a Traits,
    failure: Option<FailureData>,
) -> Option<&'a str> {
    network.data_class(traits, failure.map_or(0, |failure| failure.source))
}

fn node_attributes(network: &Network, node: &Node) -> List {
    let mut list = List::default();
    list.label(node.label.as_deref());
    list.optional("source", node.source.then_some(true));
    list.optional("load", node.load.then_some(true));
    list.optional("demand", node.demand);
    list.optional("customers", node.extra.customers);
    list.failure("", node.extra.failure);
    list.traits("", network, &node.extra.traits, node.extra.failure);
    list.optional("in_service", (!node.in_service).then_some(false));
    list.optional("voltage_kv", node.voltage_kv.map(number));
    match node.extra.position {
        Some(Position::Plane { x, y }) => list.add("pos", format_args!("{},{}", number(x), number(y))),
        Some(Position::Globe { longitude, latitude }) => {
            list.add("longitude", number(longitude));
            list.add("latitude", number(latitude));
        }
        None => {}
    }
    list.operation(&node.operation);
    list.units(network, node.supplying_units());
    list.style(&node.extra.style, node.in_service);
    list
}

fn branch_attributes(network: &Network, branch: &Branch) -> List {
    let mut list = List::default();
    list.add("id", &branch.id);
    list.label(branch.extra.label.as_deref());
    list.optional("third", branch.third.map(|third| &network[third].name));
    list.failure("", branch.failure);
    list.traits("", network, &branch.extra.traits, branch.failure);
    list.optional("in_service", (!branch.in_service).then_some(false));
    list.optional("capacity", branch.rating);
    list.optional("length", branch.extra.length_km.map(number));
    list.optional("kind", branch.kind_name());
    list.optional("voltage_kv", branch.extra.voltage_kv.map(number));
    list.optional("circuit", branch.circuit.as_ref());
    for parameter in Parameter::ALL {
        list.optional(parameter.name(), written(branch, parameter).map(number));
    }
    list.optional("controllable", branch.extra.electrical.is_controllable.then_some(true));
    list.operation(&branch.operation);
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
        for (name, figure) in figures(failure) {
            self.add(&format!("{prefix}{name}"), number(figure));
        }
    }

    fn traits(&mut self, prefix: &str, network: &Network, traits: &Traits, failure: Option<FailureData>) {
        let values = [
            ("common_cause", ids(&traits.groups)),
            ("exposed", traits.exposed.map(|exposed| exposed.to_string())),
            ("error_factor", traits.error_factor.map(number)),
            ("data_class", data_class(network, traits, failure).map(str::to_owned)),
        ];
        for (name, value) in values.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            self.add(&format!("{prefix}{name}"), value);
        }
    }

    fn operation(&mut self, operation: &Operation) {
        self.optional("from_device", operation.end_devices[0]);
        self.optional("to_device", operation.end_devices[1]);
        self.optional("normally_open", operation.normally_open.then_some(true));
        operation.figures().for_each(|(quantity, figure)| self.add(quantity.name(), number(figure)));
    }

    /// The inline form, and then whatever it cannot say of each unit.
    fn units(&mut self, network: &Network, units: &[Unit]) {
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
            self.traits(&prefix, network, &unit.traits, unit.failure);
            let states: Vec<_> = unit.derated.iter().map(|&(left, p)| format!("{left}@{}", number(p))).collect();
            self.optional(&format!("{prefix}derated"), Some(states.join(",")).filter(|states| !states.is_empty()));
        }
    }
}

/// A branch with a value that could not be read gets none of its others, so that DC flow refuses the copy too.
pub(super) fn written(branch: &Branch, parameter: Parameter) -> Option<f64> {
    branch.parameter(parameter).filter(|figure| figure.is_finite() && branch.extra.electrical.unreadable.is_none())
}

type Figure = (&'static str, f64);

/// The attributes that read back as this data.
pub(super) fn figures(failure: FailureData) -> Vec<Figure> {
    rates(failure).map_or_else(|| probability(failure), Vec::from)
}

/// The rates, in round figures, that give exactly this data, if there are any.
fn rates(failure: FailureData) -> Option<[Figure; 2]> {
    let (hours, odds) = (failure.repair_hours?, failure.availability.q() / failure.availability.p());
    let rounded = |figure: f64, decimals: usize| format!("{figure:.decimals$e}").parse::<f64>().ok();
    // A round probability is what the input stated, and rates worked back from it would look like other data.
    let q = failure.availability.q();
    if rounded(q, 5) == Some(q) && has_exact_q(failure.availability) {
        return None;
    }
    [5, 11].into_iter().find_map(|decimals| {
        let gives = |data: Result<FailureData>| data.is_ok_and(|data| data == failure);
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{
        input::parse_network,
        model::{Group, Weather},
    };

    fn written(network: &Network) -> String {
        let mut bytes = Vec::new();
        write(network, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    /// Every field but the places.
    fn contents(network: &Network) -> String {
        let unplaced = |unit: &Unit| Unit { place: None, ..unit.clone() };
        let nodes = network.nodes().iter();
        let nodes =
            nodes.map(|node| Node { place: None, units: node.units.iter().map(unplaced).collect(), ..node.clone() });
        let branches = network.branches().iter().map(|branch| Branch {
            place: None,
            source_id: Default::default(),
            ..branch.clone()
        });
        let groups: Vec<_> = network.groups.iter().map(|group| Group { place: None, ..group.clone() }).collect();
        let weather: Vec<_> = network.weather.iter().map(|state| Weather { place: None, ..state.clone() }).collect();
        format!("{:#?}\n{:#?}\n{groups:#?}\n{weather:#?}", nodes.collect::<Vec<_>>(), branches.collect::<Vec<_>>())
    }

    fn assert_reads_back(network: &Network) {
        let text = written(network);
        let again = parse_network("again.dot", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(contents(&again), contents(network), "{text}");
        assert!(again.warnings().is_empty(), "{:?}", again.warnings());
    }

    #[test]
    fn every_attribute_reads_back_the_same() {
        let text = r#"digraph "A grid" {
            a [source=true, label="R &amp;amp; D; \\N", pos="1.5,-2", shape=box, xlabel="two\nlines", q=1e-20,
               units="2x40@0.03,1x10.3,1x5@0.1,1x7@0.5", unit_1_name="G \"1\"", unit_1_kind=hydro,
               unit_2_repair_time=45, unit_2_derated="20@0.01,10@0.002", unit_5_mttf=1460, unit_5_mttr=45]
            "node" [load=true, demand=12.5, customers=7, voltage_kv=0.4, longitude=45.4, latitude=35.6]
            c [in_service=false, style=dotted, failure_rate=0.02, repair_time=12]
            a -> "node" [reliability=0.999999999, capacity=85, length=43.379, kind=line, circuit=A, voltage_kv=132]
            a -> "node" [id="7#", label=T, third=c, dir=both, kind=transformer, q=0.03, repair_time=768, color=red]
            c -> a [dir=back, in_service=false, style=bold, p=0]
            c [temporary_rate=1, passive_fraction=0.5, average_demand=3, cost_per_kwh=12, maintenance_rate=1]
            a -> c [dir=back, from_device=fuse, switching_time="5 min", temporary_rate_per_km=0.2, maintenance_time=8]
            a -> c [kind=recloser, normally_open=true, style=dashed, transfer_probability=0.6, stuck_probability="1%"]
            a -> c [dir=back, reactance=-0.02, tap=1.05, phase_shift=3, reactance_ohm=4, reactance_ohm_per_km=0.3]
            a -> "node" [third=c, dir=both, reactance=0, to_reactance=1, third_reactance=2, to_phase_shift=30,
                         third_phase_shift=-30]
            c -> c [controllable=true]
            c -> a [common_cause="g; the other", exposed=false, error_factor=2.5, data_class="old cables"]
            a [unit_1_common_cause=g, unit_1_exposed=true, error_factor=10]
            graph [group_1_name=g, group_1_members="node:c 7#", group_1_mttf=1460, group_1_mttr=45, group_1_exposed=no]
            graph [group_7_name="the other", group_7_q=0.001, group_7_data_class=towers]
            graph [weather_1_name=storm, weather_1_hours_per_year=87.6, weather_1_failure_share="40%"]
            weather_1_duration="90 min"
            c -> c }"#;
        let network = parse_network("grid.dot", text).unwrap();
        assert_reads_back(&network);
        assert!(written(&network).contains("failure_rate=0.02, repair_time=12"));
        assert!(written(&network).contains("unit_2_repair_time=45"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_name_and_any_rate_read_back_the_same(
            name in r#"[ -~\n\\"é]{0,12}"#,
            thousandths in 1..100_000_u32,
            hours in 1..2000_u32,
        ) {
            let mut network = Network::new();
            let failure = FailureData::from_rate(f64::from(thousandths) / 1000.0, hours.into()).unwrap();
            network.branch("1", &name, &name.repeat(900), failure).unwrap();
            assert_reads_back(&network);
        }
    }
}
