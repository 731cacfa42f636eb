//! What the kernel alone says about a small system, by trying every state.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::safety_twin::{self, all_reach};
use crate::model::{Direction, EventId, Link, Side};
use crate::semantics::{
    BufferedLoop, Cause, Ends, FaultId, Objective, Pace, Stepper, Successor, Undefined, WatchedLoop, WatchedSides,
};
use crate::system::{System, Valuation, View};

pub fn starts(system: &System, view: &View) -> Vec<Valuation> {
    let (stepper, variables) = (Stepper::new(&system.network), &system.network.variables);
    let mut all = vec![variables.iter().map(|variable| variable.domain.value(0)).collect::<Valuation>()];
    for &variable in &view.variables {
        let with = |state: &Valuation, value| [&state[..variable.0], &[value], &state[variable.0 + 1..]].concat();
        all =
            all.iter().flat_map(|state| variables[variable.0].domain.values().map(move |it| with(state, it))).collect();
        let settled = || view.initial.iter().filter(|clause| clause.variables.last() == Some(&variable));
        all.retain(|state| stepper.meets(settled(), state));
    }
    all.retain(|state| stepper.is_initial(view, state));
    all
}

#[derive(Debug, PartialEq, Eq)]
pub struct Graph {
    pub states: Vec<Valuation>,
    pub edges: Vec<Vec<(EventId, usize)>>,
}

impl Graph {
    /// The states that `view` reaches from `starts` without leaving those that `admits`. `None` if it comes to a step that
    /// is undefined in a way that `refuses`.
    fn new(
        (stepper, view): (&Stepper, &View),
        starts: &[Valuation],
        admits: impl Fn(&Valuation) -> bool,
        refuses: impl Fn(&Valuation, EventId, &Successor) -> bool,
    ) -> Option<Self> {
        let (mut states, mut edges) =
            (IndexSet::<_>::from_iter(starts.iter().filter(|it| admits(it)).cloned()), Vec::new());
        while let Some(state) = states.get_index(edges.len()).cloned() {
            let mut own = Vec::new();
            for &event in view.events.keys() {
                match stepper.successor(view, &state, event) {
                    successor if refuses(&state, event, &successor) => return None,
                    Successor::Next(next) if admits(&next) => own.push((event, states.insert_full(next).0)),
                    Successor::Next(_) | Successor::Blocked | Successor::Undefined(_) => {}
                }
            }
            edges.push(own);
        }
        Some(Self { states: states.into_iter().collect(), edges })
    }

    pub fn size(&self) -> (usize, usize) {
        (self.states.len(), self.edges.iter().map(Vec::len).sum())
    }

    pub fn live_events(&self, system: &System) -> Vec<EventId> {
        let targets: Vec<Vec<usize>> = self.edges.iter().map(|own| own.iter().map(|edge| edge.1).collect()).collect();
        let is_live = |&event: &EventId| all_reach(&targets, |state| self.edges[state].iter().any(|it| it.0 == event));
        system.outline.event_ids().filter(is_live).collect()
    }
}

fn is_choice(successor: &Successor) -> bool {
    matches!(successor, Successor::Undefined(Undefined { cause: Cause::Choice(..), .. }))
}

/// The closed loop of a system as its files state it, with its supervisor synthesised if it has none. `None` for bad
/// input.
pub fn closed_loop(system: &System) -> Option<Graph> {
    let (stepper, plant) = (&Stepper::new(&system.network), &system.side(Side::Plant));
    let (view, marking) =
        if system.outline.origin.synthesised { system.problem() } else { (system.closed_loop(), Vec::new()) };
    // The controller cannot make a choice of the plant for it.
    let chooses = |state: &Valuation, event, successor: &Successor| {
        is_choice(successor)
            || matches!(successor, Successor::Next(_))
                && (is_choice(&stepper.successor(plant, state, event))
                    || stepper.torn_copy([&view, plant], state, event).is_some())
    };
    if !system.outline.origin.synthesised {
        let refuses = |state: &_, event, it: &_| matches!(it, &Successor::Undefined(_)) || chooses(state, event, it);
        return Graph::new((stepper, &view), &starts(system, &view), |_| true, refuses)
            .filter(|it| !it.states.is_empty());
    }
    let (starts, is_response) =
        (starts(system, &view), |event: &EventId| system.outline.direction(*event) == Direction::Response);
    let is_controllable = |state: &Valuation, admits: &dyn Fn(&Valuation) -> bool| {
        view.events.keys().copied().filter(is_response).all(|event| match stepper.successor(&view, state, event) {
            Successor::Next(next) => admits(&next),
            successor => is_choice(&successor) || stepper.successor(plant, state, event) == Successor::Blocked,
        })
    };
    let mut kept = Graph::new((stepper, &view), &starts, |state| is_controllable(state, &|_| true), chooses)?;
    loop {
        let is_kept = |state: &Valuation| kept.states.contains(state);
        let mut good: Vec<bool> = kept.states.iter().map(|state| stepper.meets(&marking, state)).collect();
        while let Some(at) = (0..good.len()).find(|&at| !good[at] && kept.edges[at].iter().any(|edge| good[edge.1])) {
            good[at] = true;
        }
        let good = kept.states.iter().zip(good).filter(|(state, good)| *good && is_controllable(state, &is_kept));
        let good: BTreeSet<&Valuation> = good.map(|it| it.0).collect();
        let next = Graph::new((stepper, &view), &starts, |state| good.contains(state), |_, _, _| false)?;
        if next.states.len() == kept.states.len() {
            return Some(next).filter(|it| !it.states.is_empty());
        }
        kept = next;
    }
}

pub struct Faults {
    pub found: BTreeSet<FaultId>,
    /// No step was held back, so there are no others.
    pub complete: bool,
}

/// From every initial state, while a queue holds at most `bound` messages. `None` past `most` states.
pub fn faults(system: &System, objective: &Objective, link: &Link, bound: usize, most: usize) -> Option<Faults> {
    let (ends, mut all) = (Ends::new(system, objective, &[]), Faults { found: BTreeSet::new(), complete: true });
    let starts = starts(system, &system.start_view());
    for start in &starts {
        let running = ends.from(start).expect("it is an initial state");
        let at_start = running.broken_at_start(objective);
        if at_start.is_empty() {
            let system = BufferedLoop { model: &running, link };
            let own = safety_twin::faults(
                WatchedLoop { system, objective, pace: Pace::Buffered(bound) },
                most / starts.len(),
            )?;
            all.found.extend(own.fault_ids);
            all.complete &= own.complete;
        }
        all.found.extend(at_start.into_iter().map(FaultId::Broken));
    }
    Some(all)
}
