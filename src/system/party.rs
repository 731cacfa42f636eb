//! What one machine does in the steps of one event.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Seat;
use crate::design::{Edge, Expr, Exprs, MachineId, Network, VariableId};
use crate::model::EventId;

/// An edge, with its locations in its guard and its updates.
#[derive(Clone, Debug)]
pub struct Move {
    pub from: usize,
    pub guard: Expr,
    /// Sorted by variable.
    pub updates: Vec<(VariableId, Expr)>,
    pub line: u32,
}

#[derive(Clone, Debug)]
pub struct Party {
    pub machine: MachineId,
    /// It stays behind where it cannot move, and so blocks nothing.
    pub follows: bool,
    /// It is no part of the loop, so it gives way to a follower that is.
    pub yields: bool,
    /// Sorted by the location that they leave.
    pub moves: Arc<[Move]>,
    /// Some variable's next value is read.
    pub has_primes: bool,
    /// It has primes, or two moves with different effects that leave one location.
    pub may_choose: bool,
    /// It calculates, or assigns what is not plainly in range.
    pub may_fail: bool,
    /// Both sorted. A primed variable is written.
    pub reads: Vec<VariableId>,
    pub writes: Vec<VariableId>,
}

/// Per event of its alphabet, a machine as it binds, and as it only follows.
pub type Parties = BTreeMap<EventId, [Arc<Party>; 2]>;

pub fn parties(network: &mut Network, id: MachineId, seat: Seat) -> Parties {
    let machine = &network.machines[id.0];
    let location = machine.location;
    let mut by_event: BTreeMap<EventId, Vec<Move>> = machine.alphabet.iter().map(|&it| (it, Vec::new())).collect();
    for edge in without_repeats(machine.edges.clone(), &mut network.exprs) {
        let Edge { from, event, to, guard, mut updates, line } = edge;
        let here = network.at(id, from);
        updates.extend((to != from).then(|| (location, network.exprs.constant(to as i64))));
        updates.sort_by_key(|update| update.0);
        let guard = network.exprs.and([here, guard]);
        by_event.entry(event).or_default().push(Move { from, guard, updates, line });
    }
    let both = |(event, moves)| {
        let binding = Party { yields: seat == Seat::Outside, ..Party::new(network, id, moves) };
        let following = Party { follows: true, ..binding.clone() };
        (event, [binding, following].map(Arc::new))
    };
    by_event.into_iter().map(both).collect()
}

/// Sorts the edges by event and location. Those that differ only in their guards become one, whose guard is the `or` of
/// theirs.
pub fn without_repeats(mut edges: Vec<Edge>, exprs: &mut Exprs) -> Vec<Edge> {
    fn effect(edge: &Edge) -> (EventId, usize, usize, &[(VariableId, Expr)]) {
        (edge.event, edge.from, edge.to, &edge.updates)
    }
    edges.sort_by(|one, other| effect(one).cmp(&effect(other)));
    // Priming a variable frees it, so such a guard is part of the effect.
    let mut same_effects: Vec<&mut [Edge]> = edges.chunk_by_mut(|one, other| effect(one) == effect(other)).collect();
    same_effects.retain(|same| same.len() > 1 && !same.iter().any(|edge| exprs.has_primes(edge.guard)));
    for same in same_effects {
        let guard = exprs.or(same.iter().map(|edge| edge.guard));
        same.iter_mut().for_each(|edge| edge.guard = guard);
    }
    edges.dedup_by(|one, other| effect(one) == effect(other) && one.guard == other.guard);
    edges
}

impl Party {
    fn new(network: &Network, machine: MachineId, moves: Vec<Move>) -> Self {
        let (exprs, updates) = (&network.exprs, || moves.iter().flat_map(|own| &own.updates));
        let read = updates().map(|update| update.1).chain(moves.iter().map(|own| own.guard));
        let support = exprs.support_of(read.collect());
        let has_primes = !support.primed.is_empty();
        let may_choose = has_primes || moves.windows(2).any(|pair| pair[0].from == pair[1].from);
        let is_in_range = |&(variable, value): &(VariableId, Expr)| {
            exprs.value(value).is_some_and(|value| network.variables[variable.0].domain.contains(value))
        };
        let may_fail = !updates().all(is_in_range) || moves.iter().any(|own| exprs.has_arithmetic(own.guard));
        let (reads, mut writes) = (support.variables, support.primed);
        writes.extend(updates().map(|update| update.0));
        writes.sort_unstable();
        writes.dedup();
        Self {
            machine,
            follows: false,
            yields: false,
            moves: moves.into(),
            has_primes,
            may_choose,
            may_fail,
            reads,
            writes,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.reads.iter().chain(&self.writes).copied()
    }

    /// Whether it stays behind where it disagrees with `other`, if both only follow.
    pub fn gives_way_to(&self, other: &Self) -> bool {
        self.machine != other.machine && (self.yields || !other.yields)
    }

    /// Whether another party of the step writes a variable that this one does.
    pub fn shares_a_write(&self, all: &[Arc<Party>]) -> bool {
        let mut others = all.iter().filter(|other| other.machine != self.machine);
        !self.writes.is_empty()
            && others.any(|other| self.writes.iter().any(|variable| other.writes.binary_search(variable).is_ok()))
    }
}
