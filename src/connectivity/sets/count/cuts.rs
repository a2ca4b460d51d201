//! Counts cuts. Where only two-way branches fail, a minimal cut is a split of the nodes into a
//! supplied side and an unsupplied side, each of one piece. A state gives each node of the frontier
//! its side and the piece that it is in so far.

use num_bigint::BigUint;

use super::{
    Refusal, State, Transition,
    plan::{End, Role, Step, plan},
    run,
};
use crate::{
    base::Budget,
    connectivity::diagram::{Diagram, ROOT},
};

const EMPTY: u8 = 0;
const SUPPLIED: u8 = 0;
const UNSUPPLIED: u8 = 1;
/// `State::extra` has a bit for each side that has left the frontier, and so can grow no more.
const BOTH_CLOSED: u16 = 0b11;

pub(in crate::connectivity::sets) fn count_cuts(
    diagram: &Diagram,
    target: usize,
    budget: &Budget<'_>,
) -> Result<BigUint, Refusal> {
    let has_units = diagram.leaving(ROOT).iter().any(|feed| feed.component.is_some());
    if has_units || diagram.has_scattered_groups || (0..diagram.vertex_count()).any(|vertex| diagram.can_fail(vertex)) {
        return Err(Refusal::Unsuited);
    }
    let steps = plan(diagram, target, |_| true)?;
    if steps.iter().any(|step| step.line.one_way) || !steps.iter().any(|step| step.line.ends.contains(&ROOT)) {
        return Err(Refusal::Unsuited);
    }
    run(&steps, budget, apply)
}

fn apply(state: State, step: &Step, emit: &mut dyn FnMut(Transition)) {
    let [a, b] = step.ends;
    for mut state in with_sides(state, a).flat_map(|state| with_sides(state, b)) {
        let (one, other) = (state.slots[a.slot], state.slots[b.slot]);
        if one % 2 == other % 2 {
            rename(&mut state, one.max(other), one.min(other));
        }
        if step.ends.iter().filter(|end| end.leaves).all(|end| leave(&mut state, end.slot)) {
            emit(if state.extra == BOTH_CLOSED { Transition::Finished } else { Transition::Open(state) });
        }
    }
}

/// A piece is named after its first slot, so that like states are equal.
fn piece(first_slot: usize, side: u8) -> u8 {
    2 + 2 * first_slot as u8 + side
}

fn rename(state: &mut State, old: u8, new: u8) {
    state.slots = state.slots.map(|code| if code == old { new } else { code });
}

/// The state with the node on each side that it may take, if it enters here.
fn with_sides(state: State, end: End) -> impl Iterator<Item = State> {
    let sides = [(SUPPLIED, Role::Target), (UNSUPPLIED, Role::Source)].into_iter();
    let allowed = sides.filter(move |&(side, barred)| end.enters && end.role != barred && state.extra >> side & 1 == 0);
    let entered = allowed.map(move |(side, _)| {
        let mut state = state;
        state.slots[end.slot] = piece(end.slot, side);
        state
    });
    entered.chain((!end.enters).then_some(state))
}

/// Takes a node off the frontier, and says whether its side can still be of one piece.
fn leave(state: &mut State, slot: usize) -> bool {
    let code = std::mem::replace(&mut state.slots[slot], EMPTY);
    let side = code % 2;
    if let Some(first) = state.slots.iter().position(|&other| other == code) {
        rename(state, code, piece(first, side));
        return true;
    }
    state.extra |= 1 << side;
    state.slots.iter().all(|&other| other == EMPTY || other % 2 != side)
}
