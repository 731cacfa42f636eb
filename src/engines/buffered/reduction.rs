//! Partial-order reduction: the hidden steps that may be taken before all others.
//!
//! A hidden step is confluent when it stays possible until it is taken and commutes with every step until then. Such a
//! step leads to a branching bisimilar state, so following it alone changes no verdict (`docs/deciding.md`).

use std::cell::OnceCell;

use super::steps::step_index;
use crate::model::{Action, Automaton, Discipline, EventId, Limit, Method, Step};
use crate::search::{Budget, Field, GuardsBuilder};
use crate::semantics::{BufferedLoop, BufferedState};

/// A fixed point that takes longer is given up, which only loses reduction.
const MOST_SWEEPS: usize = 32;
/// States times alphabet. The steps of a larger component are not reduced.
const LARGEST_COMPONENT: usize = 1 << 22;

pub fn confluent_steps(
    system: BufferedLoop,
    method: Method,
    fields: &[Vec<Field>; 2],
    budget: &Budget,
) -> Result<GuardsBuilder, Limit> {
    let model = system.model;
    let hidden = model.event_ids().map(|event| system.hidden_step(event, method));
    let steps: Vec<Step> = hidden.filter(|&step| may_be_confluent(system, step)).collect();
    let index = |step: &Step| step_index(step.event, step.action);
    let mut guards = GuardsBuilder::new(2 * model.events.len(), steps.iter().map(index));
    for step in &steps {
        let side = model.side(step.side);
        for &owner in side.owners(step.event) {
            budget.monitor.proceed()?;
            let states = confluent_states(&side.components()[owner], step.event);
            guards.restrict(fields[step.side as usize][owner], index(step), |state| states.get(state) == Some(&true));
        }
    }
    Ok(guards)
}

/// The same for the receives of unpacked states.
pub struct ConfluentReceives<'a> {
    system: BufferedLoop<'a>,
    /// Per event, once it is asked for: the states of each of its owners in which its receive is confluent.
    states: Vec<OnceCell<Option<Vec<Vec<bool>>>>>,
}

impl<'a> ConfluentReceives<'a> {
    pub fn new(system: BufferedLoop<'a>) -> Self {
        Self { system, states: vec![OnceCell::new(); system.model.events.len()] }
    }

    /// `step` is one that `state` has.
    pub fn contains(&self, state: &BufferedState, step: Step) -> bool {
        if step.action == Action::Send {
            return false;
        }
        let side = self.system.model.side(step.side);
        let owners = side.owners(step.event);
        let of_owners =
            || owners.iter().map(|&owner| confluent_states(&side.components()[owner], step.event)).collect();
        let states =
            self.states[step.event.index()].get_or_init(|| may_be_confluent(self.system, step).then(of_owners));
        let is_inside =
            |(&owner, inside): (&usize, &Vec<bool>)| inside.get(state.side(step.side)[owner].index()) == Some(&true);
        states.as_ref().is_some_and(|states| owners.iter().zip(states).all(is_inside))
    }
}

fn may_be_confluent(system: BufferedLoop, step: Step) -> bool {
    let side = system.model.side(step.side);
    let mut owners = side.owners(step.event).iter().map(|&owner| &side.components()[owner]);
    commutes_in_link(system, step)
        && owners.all(|owner| owner.state_count() * owner.alphabet().len() <= LARGEST_COMPONENT)
}

fn commutes_in_link(system: BufferedLoop, step: Step) -> bool {
    let link = system.link;
    let is_alone = link.channel(step.event).events.len() == 1;
    match (step.action, link.buffer.discipline()) {
        _ if !link.buffer.holds_messages() => false,
        (Action::Send, Discipline::Unordered) => !link.half_duplex,
        (Action::Send, Discipline::Fifo | Discipline::Lifo) => is_alone && !link.half_duplex,
        (Action::Receive, Discipline::Fifo | Discipline::Unordered) => true,
        (Action::Receive, Discipline::Lifo) => is_alone,
    }
}

/// The largest set of states where `event` is enabled, commutes with every other edge, and that edge stays in the set.
fn confluent_states(automaton: &Automaton, event: EventId) -> Vec<bool> {
    let mut inside: Vec<bool> = automaton.state_ids().map(|state| automaton.step(state, event).is_some()).collect();
    for _ in 0..MOST_SWEEPS {
        let mut changed = false;
        for state in automaton.state_ids() {
            let Some(after) = automaton.step(state, event).filter(|_| inside[state.index()]) else { continue };
            let mut others = automaton.edges(state).iter().filter(|edge| edge.0 != event);
            if others
                .any(|&(other, to)| !inside[to.index()] || automaton.step(after, other) != automaton.step(to, event))
            {
                inside[state.index()] = false;
                changed = true;
            }
        }
        if !changed {
            return inside;
        }
    }
    Vec::new()
}
