//! Nodes and edges with their attributes, to a network.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::{
    dependence,
    graph::{Assignment, Assignments, Edge, Graph},
    keys::{Key, style_name},
    label::{self, Names},
    lexer::{TokenId, Tokens},
    units::UnitReader,
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{did_you_mean, listed},
    },
    input::{
        attributes::{Attribute, FORMS, Value, Values, parse_number},
        limits::ExpansionMeter,
        misspellings,
    },
    model::{Branch, FailureData, Megawatts, Network, Node, NodeId, Position},
};

pub(super) fn network(tokens: &Tokens<'_>, graph: Graph, folder: Option<&Path>) -> Result<Network> {
    let Graph { header, label, own, mut network, nodes, declared, edges, ignored } = graph;
    let name = header.name.map(|name| tokens.text(name)).unwrap_or_default();
    let title = label.map(|label| label::one_line(tokens, label, Names { graph: &name, ..Names::default() }));
    network.name = title.filter(|title| (1..=80).contains(&title.chars().count())).unwrap_or_else(|| name.to_string());
    if !ignored.is_empty() {
        network.notes.push(format!("Attributes ignored: {}.", listed(&ignored, 12)));
    }
    dependence::read(tokens, &own, &mut network)?;
    network.reserve(0, edges.len());
    let mut builder = Builder {
        tokens,
        graph_name: &name,
        directed: header.directed,
        warnings: std::mem::take(&mut network.warnings),
        network,
        labels: ExpansionMeter::default(),
        sources: FxHashMap::default(),
    };
    let mut units = UnitReader::new(tokens, folder);
    for (node, assigned) in builder.network.node_ids().zip(nodes) {
        builder.node(node, &assigned, &mut units)?;
    }
    for edge in edges {
        builder.branch(&edge)?;
    }
    let Builder { mut network, mut warnings, .. } = builder;
    // In DOT, `a` and `A` are often meant as two nodes. Names that differ unseen are not.
    let is_unseen =
        |one: &str, other: &str| !(one.is_ascii() && other.is_ascii()) && one.to_lowercase() != other.to_lowercase();
    let mut misspelt = misspellings::find(&network, |node| declared.contains(&node));
    if network.nodes().iter().any(|node| !node.name.is_ascii()) {
        warnings.extend(misspellings::lookalikes(&network, is_unseen));
        misspelt.retain(|pair| {
            !(pair.looks_alike(&network) && is_unseen(&network[pair.typed].name, &network[pair.meant].name))
        });
    }
    warnings.extend(misspelt.iter().map(|pair| pair.warning(&network, "name it in a statement of its own")));
    network.warnings.splice(..0, warnings);
    network.notes.dedup();
    Ok(network)
}

/// Graphviz's own attributes, by name.
type Style = Vec<(String, String)>;

struct Builder<'a> {
    tokens: &'a Tokens<'a>,
    graph_name: &'a str,
    directed: bool,
    network: Network,
    warnings: Vec<Diagnostic>,
    /// What escapes have made of the labels.
    labels: ExpansionMeter,
    /// By the value of a default that gave failure data: the network's number for it.
    sources: FxHashMap<TokenId, u32>,
}

impl<'a> Builder<'a> {
    /// The attributes that every format has, and Graphviz's own.
    fn gather(&mut self, assigned: &Assignments, tail: NodeId, head: Option<NodeId>) -> Result<(Values<'a>, Style)> {
        let tokens = self.tokens;
        let operator = if self.directed { "->" } else { "--" };
        let edge = head.map(|head| (operator, self.network[head].name.as_str()));
        let names = Names { graph: self.graph_name, tail: &self.network[tail].name, edge };
        let (mut values, mut style) = (Values::default(), Style::new());
        for item in assigned.iter() {
            match item.key {
                Key::Common(Attribute::Label) => {
                    let text = label::one_line(tokens, item.value, names);
                    self.labels.spend(text.len())?;
                    values.set(Attribute::Label, Value::new(text, tokens.place(item.value)));
                }
                Key::Common(attribute) => values.set(attribute, item.read(tokens)),
                Key::Style(index) => {
                    let name = style_name(index);
                    let text = match name.ends_with("label") || name.ends_with("tooltip") {
                        true => label::shown(tokens, item.value, names),
                        false => tokens.text(item.value).into_owned(),
                    };
                    self.labels.spend(text.len())?;
                    style.retain(|(other, _)| other != name);
                    style.extend((!text.is_empty()).then(|| (name.to_owned(), text)));
                }
                _ => {}
            }
        }
        Ok((values, style))
    }

    /// The network's number for the default that says how often this fails, or 0 if none does.
    fn source(&mut self, assigned: &Assignments, name: &str) -> u32 {
        let forms = assigned.iter().filter(|item| matches!(item.key, Key::Common(form) if FORMS.contains(&form)));
        let last = forms.max_by_key(|item| item.rank.unwrap_or(u32::MAX)).filter(|item| item.rank.is_some());
        last.map_or(0, |item| *self.sources.entry(item.value).or_insert_with(|| self.network.data_source(name)))
    }

    /// The value of one of DOT's own attributes, unless it is absent or blank.
    fn given(&self, assigned: &Assignments, key: Key) -> Option<TokenId> {
        assigned.last(key).filter(|&value| !self.tokens.text(value).trim().is_empty())
    }

    fn node(&mut self, id: NodeId, assigned: &Assignments, units: &mut UnitReader<'_>) -> Result<()> {
        let (values, style) = self.gather(assigned, id, None)?;
        let position = self.given(assigned, Key::Pos).and_then(|value| self.position(value));
        let list = self.given(assigned, Key::Units);
        let other_name = self.given(assigned, Key::Name).map(|name| self.tokens.text(name).trim().to_owned());
        let source = self.source(assigned, "node default");
        let node = self.network.node_mut(id);
        let owner = format!("node {}", node.name);
        if !style.is_empty() || position.is_some() {
            (node.extra.style, node.extra.position) = (style, position);
        }
        values.apply_to_node(node, &owner, &mut self.warnings)?;
        if let Some(failure) = node.failure_data() {
            node.failure(FailureData { source, ..failure });
        }
        node.label = node.label.take().or(other_name.filter(|name| *name != node.name));
        let name = node.name.clone();
        self.network.node_mut(id).units = units.read(&name, list, assigned, &mut self.network)?;
        let node = &self.network[id];

        let has_load = node.demand > Some(Megawatts::ZERO) || node.extra.customers > Some(0);
        for (attribute, overruled, what, role) in [
            (Attribute::Source, !node.source && !node.units.is_empty(), "its units make it a source", "sources"),
            (Attribute::Load, !node.load && has_load, "its demand or customers make it a load point", "targets"),
        ] {
            let is_own = |item: &Assignment| item.key == Key::Common(attribute) && item.rank.is_none();
            if overruled
                && values.get(attribute).is_some()
                && let Some(denial) = assigned.iter().rfind(is_own)
            {
                let message = format!("{owner} has {}=false, but {what}", attribute.name());
                let help = format!("remove one or the other, or name the study's {role} yourself");
                self.warnings.push(self.tokens.about(Code::Contradiction, denial.value, message, help));
            }
        }
        Ok(())
    }

    /// `x,y`, which may have a third figure and end in `!`.
    fn position(&mut self, value: TokenId) -> Option<Position> {
        let text = self.tokens.text(value);
        let figures = text.trim().trim_end_matches('!').split(',').map(|figure| parse_number(figure.trim()));
        if let [Some(x), Some(y)] | [Some(x), Some(y), Some(_)] = figures.take(4).collect::<Vec<_>>()[..] {
            return Some(Position::Plane { x, y });
        }
        let message = "this is no position, so it is ignored";
        self.warnings.push(self.tokens.about(Code::InvalidValue, value, message, "write pos=\"x,y\""));
        None
    }

    fn branch(&mut self, edge: &Edge) -> Result<()> {
        let (tokens, assigned) = (self.tokens, &edge.assigned);
        if let Some(flag) = self.given(assigned, Key::DrawingOnly)
            && Value::new(tokens.text(flag), tokens.place(flag)).boolean(&"`drawing_only`")?
        {
            return Ok(());
        }
        let (values, style) = self.gather(assigned, edge.tail, Some(edge.head))?;
        let place = Some(tokens.span(edge.span.0, edge.span.1));
        let mut branch = Branch { place, ..self.directed_ends(edge)? };
        if !style.is_empty() {
            branch.extra.style = style;
        }
        if let Some(third) = self.given(assigned, Key::Third) {
            branch.third = Some(self.third(third, &branch)?);
        }
        let id = self.given(assigned, Key::Id);
        branch.id = id.map(|id| tokens.text(id).trim().into()).unwrap_or_default();
        let source = self.source(assigned, "edge default");
        let branch = self.network.insert(branch).map_err(|error| match (error.diagnostic(), id) {
            (Some(duplicate), Some(id)) => duplicate.clone().at(tokens.place(id)).into(),
            _ => error,
        })?;
        // The id is lent out for the messages while the rest of the branch changes.
        let id = std::mem::take(&mut branch.id);
        values.apply_to_branch(branch, &format_args!("branch {id}"), &mut self.warnings)?;
        branch.id = id;
        branch.failure.iter_mut().for_each(|failure| failure.source = source);
        // `from_device` is at the end that the statement names first, whichever way the branch conducts.
        if branch.from != edge.tail {
            branch.operation.end_devices.reverse();
            branch.reverse_shift();
        }
        Ok(())
    }

    fn directed_ends(&mut self, edge: &Edge) -> Result<Branch> {
        let forward = Branch { one_way: self.directed, ..Branch::new(edge.tail, edge.head) };
        let Some(dir) = self.given(&edge.assigned, Key::Dir) else { return Ok(forward) };
        match self.tokens.text(dir).trim().to_lowercase().as_str() {
            "both" | "none" => Ok(Branch { one_way: false, ..forward }),
            "forward" | "back" if !self.directed => {
                let message = "this arrow is only drawn: every edge of a `graph` conducts both ways";
                let help = "for one-way edges, use a `digraph`, with dir=both on the others";
                self.warnings.push(self.tokens.about(Code::Ignored, dir, message, help));
                Ok(forward)
            }
            "forward" => Ok(forward),
            "back" => Ok(Branch { from: edge.head, to: edge.tail, ..forward }),
            other => {
                let message = format!("\"{other}\" is no direction");
                let help = "write dir=forward, back, both or none";
                Err(self.tokens.about(Code::InvalidValue, dir, message, help).into())
            }
        }
    }

    fn third(&self, value: TokenId, branch: &Branch) -> Result<NodeId> {
        if branch.one_way {
            let message = "a three-winding transformer cannot be one-way";
            return Err(self.tokens.about(Code::Contradiction, value, message, "add dir=both").into());
        }
        let name = self.tokens.node_name(value);
        self.network.node_named(&name).ok_or_else(|| {
            let near = did_you_mean(&name, self.network.nodes().iter().map(Node::name));
            let help = near.unwrap_or_else(|| "name the node in a statement of its own".to_owned());
            self.tokens.about(Code::UnknownName, value, format!("there is no node \"{name}\""), help).into()
        })
    }
}
