//! The one form of a model, whatever its files: variables, machines with guards, who sits on which side of the link,
//! the requirements, and the starts. Plain automata are a system without variables. `semantics` says what it does.

mod acknowledged;
mod conditions;
mod controlled;
mod copies;
mod dead_ends;
mod independence;
mod joining;
mod likeness;
pub mod outcomes;
pub mod outline;
mod overflows;
mod party;
mod supervision;
mod view;
mod views;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use dead_ends::DEAD_END;
pub use independence::Group;
use outline::Outlines;
use overflows::Overflow;
use party::Parties;
pub use party::{Move, Party, without_repeats};
pub use supervision::Supervisor;
pub use view::{Clause, View};
pub use views::Watched;

use crate::design::{Condition, Demand, Expr, MachineId, Network, OutOfRange, Variable, VariableId};
use crate::model::{Automaton, EventId, InputError, Model, Place};

/// A value for each variable.
pub type Valuation = Vec<i64>;

/// Where a machine or a condition has a say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seat {
    Plant,
    Controller,
    /// It only watches, or it is there because others read it.
    Outside,
}

/// A requirement, as what it forbids.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    /// Each forbids the steps of the plant that it cannot follow.
    pub machines: Vec<MachineId>,
    /// A step into a state that breaks one is forbidden.
    pub predicates: Vec<Expr>,
    /// The conjuncts of the predicates, and that no machine is in a forbidden location.
    pub invariants: Vec<Clause>,
}

/// The initial states of the closed loop.
#[derive(Clone, Debug)]
pub enum Starts {
    One(Valuation),
    /// Two of them differ in this variable.
    Several(VariableId, [i64; 2]),
}

#[derive(Clone, Debug)]
pub struct System {
    /// The events, the origin, the warnings, the requirements by name, and the plain automata. In the place of each
    /// machine with data it has an outline, so it has every behaviour of the system, and perhaps more.
    pub outline: Model,
    pub outlines: Outlines,
    /// Its events are those of the outline.
    pub network: Network,
    /// Some file has variables or several starts.
    pub has_data: bool,
    /// The plain automata are machines of the network. Without data, that is put off until it is needed.
    is_encoded: bool,
    /// Per machine.
    pub seats: Vec<Seat>,
    /// Per machine, the plain automaton that it is.
    pub tables: Vec<Option<Arc<Automaton>>>,
    /// Per condition of the network.
    pub condition_seats: Vec<Seat>,
    /// Per requirement of the outline.
    pub rules: Vec<Result<Rule, InputError>>,
    pub starts: Starts,
    /// The events for which an invariant decides between two targets.
    pub settled_by_invariants: BTreeSet<EventId>,
    /// The order of the variables that served synthesis, whose guards say little about structure.
    pub order: Option<Vec<VariableId>>,
    /// The one that synthesis added.
    pub supervisor: Option<MachineId>,
    /// Per machine.
    parties: Vec<Parties>,
    /// Per variable.
    writers: Vec<Vec<MachineId>>,
    /// Each with the seat for which it binds.
    invariants: Vec<(Seat, Clause)>,
    /// Those of the controller are the ones that restrict how the plant starts.
    initial: Vec<(Seat, Clause)>,
    /// Each with the machine whose marking it is.
    markings: Vec<(Option<MachineId>, Clause)>,
    /// What synthesis avoids beside the controller's invariants.
    hazards: Vec<Clause>,
    /// What must stay within reach beside the marking.
    pub goals: Vec<Clause>,
    /// Each is set where its machine has failed.
    pub dead_ends: BTreeMap<VariableId, MachineId>,
    pub overflows: Vec<Overflow>,
}

impl System {
    /// A system without data, at no cost: its plain automata are the model as they stand.
    pub fn of_tables(outline: Model, outlines: Outlines) -> Self {
        Self {
            outline,
            outlines,
            network: Network::new(OutOfRange::Disables),
            has_data: false,
            is_encoded: false,
            seats: Vec::new(),
            tables: Vec::new(),
            condition_seats: Vec::new(),
            rules: Vec::new(),
            starts: Starts::One(Vec::new()),
            settled_by_invariants: BTreeSet::new(),
            order: None,
            supervisor: None,
            parties: Vec::new(),
            writers: Vec::new(),
            invariants: Vec::new(),
            initial: Vec::new(),
            markings: Vec::new(),
            hazards: Vec::new(),
            goals: Vec::new(),
            dead_ends: BTreeMap::new(),
            overflows: Vec::new(),
        }
    }

    /// With its plain automata as machines, as the views need them.
    pub fn encoded(&self) -> Cow<'_, Self> {
        if self.is_encoded {
            return Cow::Borrowed(self);
        }
        let joined = Self::join((self.outline.clone(), self.outlines.clone()), &[], &[]);
        Cow::Owned(joined.expect("only a copy of the plant can fail to join"))
    }

    pub fn encode(&mut self) {
        if let Cow::Owned(encoded) = self.encoded() {
            *self = encoded;
        }
    }

    /// The initial state, if there is only one. What was added to the system later starts at zero.
    pub fn only_start(&self) -> Result<Valuation, InputError> {
        match self.starts {
            Starts::One(ref start) => {
                Ok(start.iter().copied().chain(std::iter::repeat(0)).take(self.network.variables.len()).collect())
            }
            Starts::Several(variable, values) => {
                let [one, other] = values.map(|value| self.network.show(variable, value, None));
                let message =
                    format!("the model is nondeterministic: it has initial states with `{one}` and with `{other}`");
                let remedy = "give it one initial state for this command; `check`, `verify` and `repair` take several";
                let Variable { name, place, .. } = &self.network.variables[variable.0];
                let stated = self.network.conditions.iter().find(|it| it.kind == Demand::Initial && it.name == *name);
                Err(InputError::at(stated.map_or(place, |it| &it.place).clone(), message, remedy).beyond_engine())
            }
        }
    }

    /// What states the goal with this index.
    pub fn stated_goal(&self, index: usize) -> &Condition {
        let mut goals = self.network.conditions.iter().filter(|condition| condition.kind == Demand::Reachable);
        goals.nth(index).expect("each goal is a condition")
    }

    /// Where to point for what concerns the whole model.
    pub fn place(&self) -> Place {
        self.outline.place()
    }

    /// The machine as it binds in the steps of `event`, if it knows that event.
    pub fn party(&self, machine: MachineId, event: EventId) -> Option<&Party> {
        self.parties[machine.0].get(&event).map(|party| &*party[0])
    }

    pub fn alphabet(&self, machine: MachineId) -> impl Iterator<Item = EventId> {
        self.parties[machine.0].keys().copied()
    }

    pub fn writers(&self, variable: VariableId) -> &[MachineId] {
        &self.writers[variable.0]
    }

    /// The sets of variables that an event or a condition uses together.
    pub fn ties(&self) -> Vec<Vec<usize>> {
        let mut by_event: BTreeMap<EventId, BTreeSet<usize>> = BTreeMap::new();
        for (&event, party) in self.parties.iter().flatten() {
            by_event.entry(event).or_default().extend(party[0].variables().map(|variable| variable.0));
        }
        let seated = self.invariants.iter().chain(&self.initial).map(|it| &it.1);
        let clauses = seated.chain(self.markings.iter().map(|it| &it.1)).chain(&self.hazards).chain(&self.goals);
        let in_clauses = clauses.map(|clause| clause.variables.iter().map(|variable| variable.0).collect());
        by_event.into_values().map(Vec::from_iter).chain(in_clauses).collect()
    }

    /// Whether the outline is the whole of it.
    pub fn is_plain(&self) -> bool {
        !self.has_data && !self.outline.own_supervisor().iter().any(|automaton| self.outlines.has(automaton))
    }

    pub fn name(&self, machine: MachineId) -> &str {
        &self.network.machines[machine.0].name
    }
}
