//! Statements to nodes and edges, by Graphviz's rules for scopes, defaults and `strict`.

use std::{borrow::Cow, collections::hash_map::Entry, ops::Range, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    keys::{self, Key, Meaning, Target},
    lexer::{TokenId, Tokens},
    operand::{Operand, listed_nodes},
    syntax::{self, Header, Parser, Statement},
};
use crate::{
    base::{Code, Result},
    input::{
        attributes::{Attribute, Value},
        limits::{BRANCHES, ExpansionMeter, FAN_OUT, NODES},
    },
    model::{Network, NodeId},
};

/// `name=value`.
#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub key: Key,
    pub value: TokenId,
    /// Of a default: a later statement has a higher rank.
    pub rank: Option<u32>,
}

impl Assignment {
    pub(super) fn read<'a>(self, tokens: &Tokens<'a>) -> Value<'a> {
        let value = Value::new(tokens.text(self.value), tokens.place(self.value));
        value.inherited(self.rank.map_or(usize::MAX, |rank| rank as usize))
    }
}

/// The attributes of a node or an edge.
#[derive(Clone)]
pub(super) struct Assignments {
    /// The defaults that held where it was first named.
    inherited: Rc<[Assignment]>,
    own: Vec<Assignment>,
}

impl Assignments {
    /// A later one replaces an earlier one of its key.
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = Assignment> {
        self.inherited.iter().chain(&self.own).copied()
    }

    pub(super) fn last(&self, key: Key) -> Option<TokenId> {
        self.iter().rfind(|item| item.key == key).map(|item| item.value)
    }
}

pub(super) struct Edge {
    pub tail: NodeId,
    pub head: NodeId,
    /// The first and last tokens that an error should mark.
    pub span: (TokenId, TokenId),
    pub assigned: Assignments,
}

/// What the statements come to.
pub(super) struct Graph {
    pub header: Header,
    pub label: Option<TokenId>,
    /// The attributes of the graph and of its subgraphs.
    pub own: Vec<Assignment>,
    /// The nodes, with only their names and places so far, and the warnings.
    pub network: Network,
    pub nodes: Vec<Assignments>,
    /// The nodes that have a statement of their own.
    pub declared: FxHashSet<NodeId>,
    pub edges: Vec<Edge>,
    /// The attributes that mean nothing here or to Graphviz.
    pub ignored: Vec<String>,
}

impl Graph {
    pub(super) fn of(tokens: &Tokens<'_>) -> Result<Self> {
        let header = syntax::header(tokens)?;
        let (body, parser) = (header.body.clone(), Parser::new(tokens, header.directed));
        let (nodes, declared, edges, ignored) = Default::default();
        let mut walk = Walk {
            tokens,
            parser,
            graph: Self {
                header,
                label: None,
                own: Vec::new(),
                network: Network::new(),
                nodes,
                declared,
                edges,
                ignored,
            },
            subgraphs: vec![Subgraph::default()],
            named_subgraphs: FxHashMap::default(),
            mentions: Vec::new(),
            known_edges: FxHashMap::default(),
            meanings: FxHashMap::default(),
            rank: 0,
            fanned_out: 0,
            copies: ExpansionMeter::default(),
        };
        walk.body(body, Scope { subgraph: 0, defaults: Default::default() })?;
        Ok(walk.graph)
    }
}

/// A subgraph that is opened again under its name keeps its defaults and its nodes.
#[derive(Default)]
struct Subgraph {
    /// Those set in it, for nodes and for edges.
    defaults: [Vec<Assignment>; 2],
    /// Ranges of [`Walk::mentions`].
    members: Vec<Range<usize>>,
}

struct Scope {
    subgraph: usize,
    /// Those in force, for nodes and for edges.
    defaults: [Rc<[Assignment]>; 2],
}

const FOR_NODES: usize = 0;
const FOR_EDGES: usize = 1;

/// One end of an edge statement.
enum Group {
    Listed(Range<usize>),
    Subgraph(usize),
}

struct Walk<'a> {
    tokens: &'a Tokens<'a>,
    parser: Parser<'a>,
    graph: Graph,
    /// The first is the graph itself.
    subgraphs: Vec<Subgraph>,
    named_subgraphs: FxHashMap<(usize, Cow<'a, str>), usize>,
    /// Every naming of a node, in order, so that a group of nodes is a range of it.
    mentions: Vec<NodeId>,
    /// The edges that a later statement can mean again: those with a key, and all of a strict graph.
    known_edges: FxHashMap<(NodeId, NodeId, Option<Cow<'a, str>>), usize>,
    meanings: FxHashMap<(Target, Cow<'a, str>), Meaning>,
    rank: u32,
    fanned_out: usize,
    copies: ExpansionMeter,
}

impl Walk<'_> {
    /// Recurses once for each level of braces, which the lexer has limited.
    fn body(&mut self, mut body: Range<TokenId>, mut scope: Scope) -> Result<()> {
        while let Some(statement) = self.parser.next(&mut body)? {
            let last = body.start - 1;
            self.statement(&statement, &mut scope).map_err(|error| error.or_at(self.tokens.place(last)))?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement, scope: &mut Scope) -> Result<()> {
        let groups = statement.operands.iter().map(|&first| self.group(first, scope)).collect::<Result<Vec<_>>>()?;
        let target = statement.defaults_of.unwrap_or(if groups.len() > 1 { Target::Edge } else { Target::Node });
        let assigned = self.assignments(&statement.attributes, target);
        match (target, &groups[..]) {
            (Target::Graph, _) => {
                let label = assigned.iter().rfind(|item| item.key == Key::Common(Attribute::Label));
                self.graph.label = label.filter(|_| scope.subgraph == 0).map(|label| label.value).or(self.graph.label);
                self.graph.own.extend(assigned);
            }
            (_, []) => {
                let side = if target == Target::Node { FOR_NODES } else { FOR_EDGES };
                let ranked = self.ranked(&assigned);
                let local = &mut self.subgraphs[scope.subgraph].defaults[side];
                *local = merged(local, &ranked, &mut self.copies)?;
                scope.defaults[side] = merged(&scope.defaults[side], &ranked, &mut self.copies)?.into();
            }
            (_, [Group::Listed(nodes)]) => {
                self.copies.spend(self.weight(&assigned).saturating_mul(nodes.len() - 1))?;
                for node in &self.mentions[nodes.clone()] {
                    self.graph.nodes[node.index()].own.extend(&assigned);
                    self.graph.declared.insert(*node);
                }
            }
            (_, [Group::Subgraph(_)]) => {
                let help = "list the nodes, as in a, b [load=true], or write node [...] inside the braces";
                let message = "attributes after a subgraph apply to nothing";
                let warning = |&(name, _): &_| self.tokens.about(Code::Ignored, name, message, help);
                self.graph.network.warnings.extend(statement.attributes.first().map(warning));
            }
            _ => self.edges(
                &statement.operands,
                &groups,
                Assignments { inherited: scope.defaults[FOR_EDGES].clone(), own: assigned },
            )?,
        }
        Ok(())
    }

    fn group(&mut self, first: TokenId, scope: &Scope) -> Result<Group> {
        let start = self.mentions.len();
        match Operand::at(self.tokens, first)? {
            Operand::Nodes(list) => {
                for name in listed_nodes(self.tokens, list) {
                    self.mention(name, scope)?;
                }
                Ok(Group::Listed(start..self.mentions.len()))
            }
            Operand::Subgraph { name, body } => {
                let inner = self.open(name, scope)?;
                let subgraph = inner.subgraph;
                self.body(body, inner)?;
                self.subgraphs[subgraph].members.push(start..self.mentions.len());
                Ok(Group::Subgraph(subgraph))
            }
        }
    }

    fn mention(&mut self, name: TokenId, scope: &Scope) -> Result<()> {
        let node = self.graph.network.intern(&self.tokens.node_name(name));
        if node.index() == self.graph.nodes.len() {
            NODES.check(node.index() + 1)?;
            self.copies.spend(self.weight(&scope.defaults[FOR_NODES]))?;
            self.graph.network.node_mut(node).place = Some(self.tokens.place(name));
            self.graph.nodes.push(Assignments { inherited: scope.defaults[FOR_NODES].clone(), own: Vec::new() });
        }
        self.mentions.push(node);
        Ok(())
    }

    fn open(&mut self, name: Option<TokenId>, outer: &Scope) -> Result<Scope> {
        let new = self.subgraphs.len();
        let named = name.map(|name| (outer.subgraph, self.tokens.text(name)));
        let subgraph = named.map_or(new, |name| *self.named_subgraphs.entry(name).or_insert(new));
        let mut defaults = outer.defaults.clone();
        if subgraph == new {
            self.copies.spend(2 * size_of::<Subgraph>())?;
            self.subgraphs.push(Subgraph::default());
        }
        for (in_force, local) in defaults.iter_mut().zip(self.subgraphs[subgraph].defaults.clone()) {
            // Its own defaults outrank whatever was set outside it since.
            for statement in local.chunk_by(|a, b| a.rank == b.rank) {
                let ranked = self.ranked(statement);
                *in_force = merged(in_force, &ranked, &mut self.copies)?.into();
            }
        }
        Ok(Scope { subgraph, defaults })
    }

    fn ranked(&mut self, assigned: &[Assignment]) -> Vec<Assignment> {
        self.rank += 1;
        assigned.iter().map(|&item| Assignment { rank: Some(self.rank), ..item }).collect()
    }

    /// About the bytes that one more copy of these takes.
    fn weight(&self, assigned: &[Assignment]) -> usize {
        let overhead = |key| if matches!(key, Key::Style(_)) { 100 } else { size_of::<Assignment>() };
        assigned.iter().map(|item| self.tokens.source(item.value).len() + overhead(item.key)).sum()
    }

    fn members(&mut self, group: &Group) -> Result<Vec<NodeId>> {
        let ranges = match group {
            Group::Listed(range) => return Ok(self.mentions[range.clone()].to_vec()),
            Group::Subgraph(subgraph) => &self.subgraphs[*subgraph].members,
        };
        let mut nodes: Vec<_> = ranges.iter().flat_map(|range| &self.mentions[range.clone()]).copied().collect();
        self.copies.spend(8 * (nodes.len() + ranges.len()))?;
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    fn edges(&mut self, operands: &[TokenId], groups: &[Group], assigned: Assignments) -> Result<()> {
        let (inherited, own) = (self.weight(&assigned.inherited), self.weight(&assigned.own));
        let mut tails = self.members(&groups[0])?;
        for (group, &operand) in groups.iter().zip(operands).skip(1) {
            let heads = self.members(group)?;
            let count = tails.len().saturating_mul(heads.len());
            let operator = operand - 1;
            let is_plain = self.tokens.kind(operator - 1).is_id() && self.tokens.kind(operand).is_id();
            let span = if is_plain { (operator - 1, operand) } else { (operator, operator) };
            if count > 1 {
                self.fanned_out = self.fanned_out.saturating_add(count);
                FAN_OUT.check(self.fanned_out).map_err(|error| error.or_at(self.tokens.place(operator)))?;
            }
            let is_copy = count > 1 || groups.len() > 2;
            for (&tail, &head) in tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head))) {
                // The names go into the default id, which is held twice.
                let names = 2 * (self.graph.network[tail].name.len() + self.graph.network[head].name.len());
                self.copies.spend(inherited + if is_copy { own + names } else { 0 })?;
                self.edge(Edge { tail, head, span, assigned: assigned.clone() })?;
            }
            tails = heads;
        }
        Ok(())
    }

    fn edge(&mut self, edge: Edge) -> Result<()> {
        let Header { strict, directed, .. } = self.graph.header;
        let key = edge.assigned.own.iter().rfind(|item| item.key == Key::Identity && !strict);
        if strict || key.is_some() {
            let Edge { tail, head, .. } = edge;
            let (first, second) = if directed { (tail, head) } else { (tail.min(head), tail.max(head)) };
            match self.known_edges.entry((first, second, key.map(|key| self.tokens.text(key.value)))) {
                Entry::Occupied(known) => {
                    self.graph.edges[*known.get()].assigned.own.extend(edge.assigned.own);
                    return Ok(());
                }
                Entry::Vacant(slot) => slot.insert(self.graph.edges.len()),
            };
        }
        self.graph.edges.push(edge);
        BRANCHES.check(self.graph.edges.len())
    }

    fn assignments(&mut self, attributes: &[(TokenId, TokenId)], target: Target) -> Vec<Assignment> {
        let known = |&(name, value): &(TokenId, TokenId)| match self.meaning(name, target) {
            Meaning::Known(key) => Some(Assignment { key, value, rank: None }),
            _ => None,
        };
        attributes.iter().filter_map(known).collect()
    }

    /// Remarks on a name the first time that it is seen.
    fn meaning(&mut self, token: TokenId, target: Target) -> Meaning {
        let slot = match self.meanings.entry((target, self.tokens.text(token))) {
            Entry::Occupied(known) => return *known.get(),
            Entry::Vacant(slot) => slot,
        };
        let name = &slot.key().1;
        let meaning = keys::meaning(name, target);
        let warnings = &mut self.graph.network.warnings;
        let mut warn = |code, message, help| warnings.push(self.tokens.about(code, token, message, help));
        match meaning {
            Meaning::Misspelt(meant) => {
                let message = format!("the attribute `{name}` is unknown, so it is ignored");
                warn(Code::Misspelling, message, format!("did you mean `{meant}`?"));
            }
            Meaning::Misplaced(home) => {
                let [here, home] = [target, home].map(|target| format!("{target:?}").to_lowercase());
                let help = match home.as_str() {
                    "graph" => format!("write it as a statement of its own: {name}=..."),
                    _ => format!("give it to one {home}, or to all that follow with {home} [{name}=...]"),
                };
                warn(Code::Ignored, format!("`{name}` means nothing on this {here}, so it is ignored"), help);
            }
            Meaning::Unknown if !self.graph.ignored.iter().take(100).any(|seen| seen == name) => {
                self.graph.ignored.push(name.to_string());
            }
            _ => {}
        }
        *slot.insert(meaning)
    }
}

/// The older defaults that the newer do not replace, and then the newer.
fn merged(older: &[Assignment], newer: &[Assignment], copies: &mut ExpansionMeter) -> Result<Vec<Assignment>> {
    copies.spend(older.len().saturating_mul(newer.len() + size_of::<Assignment>()))?;
    let kept = older.iter().filter(|old| newer.iter().all(|new| new.key != old.key));
    Ok(kept.chain(newer).copied().collect())
}
