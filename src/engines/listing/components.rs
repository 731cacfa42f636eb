//! The machines and invariants with data of a system, each as deterministic automata.

use std::sync::Arc;

use super::clusters::PieceUnfolder;
use super::explore::Explorer;
use super::influence::Influence;
use super::owner::Owner;
use super::plan::{Plan, Planned, Supervision, network_by_seats};
use crate::design::{Condition, caps};
use crate::model::{Automaton, InputError, Role, Stage};
use crate::search::Limits;
use crate::system::System;
use crate::unfold::Budget;

/// Where to change from one way of unfolding to another. The language is the same for any values.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// A machine stays one component if its variables, and all that it reads, have at most this many valuations.
    pub whole: u64,
    /// The steps that a piece may take to unfold before its cluster is tried in its place.
    pub first_turn: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { whole: 4096, first_turn: 1 << 21 }
    }
}

pub struct Component {
    pub role: Role,
    pub automaton: Arc<Automaton>,
    /// A controller that does not track the whole plant has a copy of it.
    pub is_copied: bool,
}

type Watchers = Result<Vec<Arc<Automaton>>, InputError>;

pub struct Components {
    pub in_loop: Vec<Component>,
    /// Per requirement. One that is too large stops only an analysis that needs it.
    pub watchers: Vec<Watchers>,
    /// The markings that belong to no machine.
    pub markings: Vec<(Condition, Watchers)>,
}

impl Components {
    pub fn new(
        system: &System,
        start: &[i64],
        supervision: Supervision,
        at: Thresholds,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        if !system.has_data && (supervision == Supervision::Synthesised || system.supervisor.is_none()) {
            let watchers = system.outline.requirements.iter().map(|_| Ok(Vec::new())).collect();
            return Ok(Self { in_loop: Vec::new(), watchers, markings: Vec::new() });
        }
        let (mut network, budget) = (network_by_seats(system, supervision), &mut Budget::new(limits));
        let influence = Influence::new(&mut network, system, at.whole, budget)?;
        let plan = Plan::new(system, &mut network, &influence, supervision, at.whole, budget)?;
        let explorer = Explorer::new(&network, &influence, &system.dead_ends, start);
        let mut unfolder =
            PieceUnfolder { influence: &influence, pieces: &plan.pieces, explorer, first_turn: at.first_turn };
        let mut in_loop = Vec::new();
        for (piece, automaton) in unfolder.automata(plan.in_loop.clone(), budget)? {
            let Owner::Loop(role) = piece.owner else { unreachable!("the pieces of the loop come first") };
            in_loop.push(Component { role, automaton: Arc::new(automaton), is_copied: piece.is_copied });
        }

        // The watchers have time of their own, so that they are no less within reach than the loop was.
        let budget = &mut budget.share(caps::UNFOLDING_STEPS, budget.bytes);
        let mut watch = |planned: &Planned| -> Watchers {
            let bytes = budget.bytes;
            let automata = planned.clone().and_then(|range| unfolder.automata(range, budget));
            budget.bytes = if automata.is_ok() { budget.bytes } else { bytes };
            Ok(automata?.into_iter().map(|(_, automaton)| Arc::new(automaton)).collect())
        };
        let watchers = plan.watchers.iter().map(&mut watch).collect();
        let markings = plan.markings.iter().map(|(condition, planned)| (condition.clone(), watch(planned))).collect();
        // A watcher keeps its own error for later, but a timeout or an interrupt is the whole run's.
        limits.admit(0, Stage::Unfolding, || Some(system.place()))?;
        Ok(Self { in_loop, watchers, markings })
    }
}
