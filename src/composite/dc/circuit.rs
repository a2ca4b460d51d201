//! The network's equations with every link working, factored once for all its states.
//!
//! Each link has a flow, and a gap: the angle across it that its flow does not explain. While it
//! works, its gap is its phase shift. While it is out, its flow is 0 and its gap is anything. One
//! of the two is the link's *setting*, which drives the equations as an injection does, and the
//! other is its *reading*, which follows from them. So an outage changes only bounds, and an island
//! needs no code: the rows that hold the flows into it at 0 are its balance.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use petgraph::unionfind::UnionFind;

use super::factors::Factors;
use crate::{
    base::{Code, Control, Diagnostic, Result},
    composite::grid::Grid,
    model::{BASE_MVA, Branch, ComponentId, Element, Impedance, Megawatts, Study},
};

/// Under this share of the typical reactance, a link's flow is an unknown of its own, since a tiny
/// angle over a tiny reactance would lose its digits. Under the second share it has no reactance.
const STIFF: f64 = 1e-3;
const NONE: f64 = 1e-9;
/// The most that the remembered sensitivities may hold.
const MAX_CACHED_BYTES: usize = 120_000_000;
/// The rows of one state may be so many, and hold one part in so many of the memory limit.
const MAX_ROWS: usize = 3000;
const ROW_MEMORY: usize = 8;

/// How a link meets the equations.
#[derive(Clone, Copy)]
pub(super) struct Port {
    /// Its setting adds `weight` times itself to the first equation, and takes that from the second.
    /// Its reading is `weight` times the first unknown less the second, plus `own` times its setting.
    pub ends: [u32; 2],
    pub weight: f64,
    pub own: f64,
}

impl Port {
    pub fn across(&self, unknowns: &[f64]) -> f64 {
        self.weight * (unknowns[self.ends[0] as usize] - unknowns[self.ends[1] as usize])
    }

    pub fn drive(&self, equations: &mut [f64], setting: f64) {
        equations[self.ends[0] as usize] += self.weight * setting;
        equations[self.ends[1] as usize] -= self.weight * setting;
    }
}

/// What bounds a working link's flow and gap.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    /// Whether its setting is its flow. The equations cannot tell that of a controllable link, nor
    /// of one that closes a loop of no reactance.
    pub sets_flow: bool,
    /// `None` for a controllable link.
    pub gap: Option<f64>,
    /// As the network has it.
    pub rating: Option<Megawatts>,
}

/// Flows are in MW, and an angle is the MW that it would drive through the typical reactance.
pub(in crate::composite) struct Circuit {
    /// The unknowns: each vertex's angle, each stiff link's flow, and a last one that is always 0.
    pub(super) size: usize,
    pub(super) ports: Vec<Port>,
    pub(super) wires: Vec<Wire>,
    /// One vertex of each synchronous area. Its angle is the area's surplus, which must be 0.
    pub(super) references: Vec<usize>,
    /// By vertex.
    areas: Vec<usize>,
    /// Whether the angles bear on any flow, as they do only around a loop with some reactance or shift.
    pub(super) has_loops: bool,
    pub(super) has_shifts: bool,
    pub(super) factors: Factors,
    /// How many sensitivities one state may hold.
    pub(super) max_rows: usize,
    /// By reading: each link's, then each area's surplus.
    sensitivities: Vec<OnceLock<Arc<[f64]>>>,
    /// How many more may be remembered.
    rooms: [AtomicUsize; 2],
}

/// The branch of each link, and its impedance unless it is controllable.
fn impedances<'a>(study: &'a Study, grid: &Grid) -> Result<Vec<(&'a Branch, Option<Impedance>)>> {
    let (network, mut found) = (study.network(), Vec::with_capacity(grid.links.len()));
    // The windings of a transformer follow each other.
    for links in grid.links.chunk_by(|a, b| a.owner == b.owner) {
        let Element::Branch(index) = study.component(ComponentId::new(links[0].owner)).origin else {
            unreachable!("a link belongs to a branch")
        };
        let branch = &network.branches()[index];
        let windings = branch.ends().enumerate().filter(|&(_, end)| network[end].in_service).take(links.len());
        for (winding, _) in windings {
            found.push((branch, network.impedance(branch, winding)?));
        }
    }
    Ok(found)
}

impl Circuit {
    pub fn new(study: &Study, grid: &Grid, control: &Control) -> Result<Self> {
        let (given, vertices) = (impedances(study, grid)?, grid.vertex_count());
        let mut sizes: Vec<f64> = given.iter().filter_map(|(_, own)| Some(own.as_ref()?.reactance.abs())).collect();
        sizes.retain(|&size| size > 0.0);
        sizes.sort_unstable_by(f64::total_cmp);
        // Couplers with a token reactance may well be most of the branches.
        let typical = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(1.0);

        let (mut joined, mut shorted) = (UnionFind::new(vertices), UnionFind::new(vertices));
        let (mut entries, mut ports, mut wires, mut size) = (Vec::new(), Vec::new(), Vec::new(), vertices);
        let mut has_loops = false;
        for (link, &(branch, impedance)) in grid.links.iter().zip(&given) {
            let [from, to] = link.ends;
            let reactance = impedance.map(|own| own.reactance / typical).map(|x| if x.abs() < NONE { 0.0 } else { x });
            let shift = impedance.map(|own| own.shift.to_radians() * BASE_MVA / typical);
            has_loops |= impedance.is_some() && !joined.union(from, to);
            let (ends, in_equations) =
                ([from as u32, to as u32], reactance.filter(|&x| x != 0.0 || shorted.union(from, to)));
            ports.push(match in_equations {
                None => Port { ends, weight: -1.0, own: 0.0 },
                Some(x) if x.abs() < STIFF => {
                    let touches = [(from, 1.0), (to, -1.0)].map(|(end, sign)| [(end, size, sign), (size, end, sign)]);
                    entries.extend(touches.into_iter().flatten().chain([(size, size, -x)]));
                    size += 1;
                    Port { ends: [size as u32 - 1, u32::MAX], weight: 1.0, own: 0.0 }
                }
                Some(x) => {
                    let b = x.recip();
                    entries.extend([(from, from, b), (to, to, b), (from, to, -b), (to, from, -b)]);
                    Port { ends, weight: b, own: -b }
                }
            });
            // A port of negative weight reads its gap backwards.
            let gap = shift.map(|shift| if in_equations.is_some() { shift } else { -shift });
            wires.push(Wire { sets_flow: in_equations.is_none(), gap, rating: branch.rating });
        }
        ports.iter_mut().for_each(|port| port.ends[1] = port.ends[1].min(size as u32));
        let (references, areas) = areas(grid, &joined.into_labeling());
        entries.extend(references.iter().map(|&vertex| (vertex, vertex, 1.0)));
        let factors = Factors::new(size, entries).ok_or_else(|| {
            Diagnostic::new(Code::Contradiction, "the reactances around a loop sum to 0, so no DC flow is defined")
                .with_help("check the negative reactances")
                .at(study.network().place.clone())
        })?;
        let has_shifts = wires.iter().any(|wire| wire.gap.is_some_and(|gap| gap != 0.0));
        let room = MAX_CACHED_BYTES.min(control.memory_bytes() / 8) / (size * size_of::<f64>());
        Ok(Self {
            size: size + 1,
            max_rows: MAX_ROWS.min(control.memory_bytes() / ROW_MEMORY / (size * size_of::<f64>())),
            sensitivities: (0..ports.len() + references.len()).map(|_| OnceLock::new()).collect(),
            rooms: [room / 2; 2].map(AtomicUsize::new),
            has_loops: has_loops && (has_shifts || !sizes.is_empty()),
            ports,
            wires,
            references,
            areas,
            has_shifts,
            factors,
        })
    }

    /// How a reading moves with what drives each equation. The matrix is symmetric, so that is one solve.
    pub(super) fn find_sensitivity(&self, reading: usize) -> Vec<f64> {
        let mut found = vec![0.0; self.size];
        match self.ports.get(reading) {
            Some(port) => {
                let mut equations = vec![0.0; self.size];
                port.drive(&mut equations, 1.0);
                self.factors.solve(&mut equations, &mut found);
            }
            None => {
                let area = reading - self.ports.len();
                found.iter_mut().zip(&self.areas).for_each(|(share, &own)| *share = f64::from(own == area));
            }
        }
        found
    }

    /// The same, remembered while there is room, which changes no bit of it. A few links bind again
    /// and again, so those that are merely out have a room of their own.
    pub(super) fn sensitivity(&self, reading: usize, is_out: bool) -> Arc<[f64]> {
        if let Some(known) = self.sensitivities[reading].get() {
            return known.clone();
        }
        let found = Arc::from(self.find_sensitivity(reading));
        if self.rooms[usize::from(is_out)].try_update(Relaxed, Relaxed, |room| room.checked_sub(1)).is_ok() {
            self.sensitivities[reading].get_or_init(|| Arc::clone(&found));
        }
        found
    }
}

/// Each area's vertex with the most links, which keeps the angles small, and each vertex's area.
fn areas(grid: &Grid, roots: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let (mut references, mut numbers) = (Vec::new(), vec![None; roots.len()]);
    let area_of = |(vertex, &root): (usize, &usize)| {
        let area = *numbers[root].get_or_insert(references.len());
        match references.get_mut(area) {
            None => references.push(vertex),
            Some(best) if grid.arcs_into(vertex).count() > grid.arcs_into(*best).count() => *best = vertex,
            Some(_) => {}
        }
        area
    };
    let areas = roots.iter().enumerate().map(area_of).collect();
    (references, areas)
}
