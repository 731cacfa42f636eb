//! In CIF and Supremica the controller sees the plant's whole state, so each outcome of a nondeterministic response is a
//! response of its own.

use std::collections::BTreeMap;

use crate::design::{Design, Edge, Expr, Machine, Network, Op, VariableId};
use crate::model::EventId;

/// A response that has several outcomes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub event: String,
    pub between: Alternatives,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alternatives {
    /// The edges of these machines of the plant.
    Edges(Vec<String>),
    /// The next values of a variable that this machine of the plant primes.
    Values { machine: String, variable: String },
}

/// A response with the responses that take its place.
#[derive(Clone, Debug)]
pub struct Split {
    pub choice: Choice,
    /// Each name with the number of the effect that it picks in each machine that chooses, or of the value.
    outcomes: Vec<(String, Vec<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsplittable {
    /// The format has no outcomes, or the names would not tell them apart.
    NoOutcomes,
    TooMany,
}

/// Past so many outcomes of one response, the model is refused.
pub const MOST_OUTCOMES: usize = 1_000;

type Effect<'a> = (usize, &'a [(VariableId, Expr)]);

impl Split {
    /// The first of `designs` that has a machine of the name is asked about it.
    pub fn new(designs: &[&Design], choice: Choice) -> Result<Self, Unsplittable> {
        let find = |name: &String| {
            let found = designs.iter().find_map(|design| {
                let (network, event) = (design.network.as_ref()?, design.events.get_index_of(&choice.event)?);
                Some((network, network.machines.iter().find(|it| it.name == *name)?, EventId::new(event)))
            });
            found.ok_or(Unsplittable::NoOutcomes)
        };
        let mut all_labels = Vec::new();
        match &choice.between {
            Alternatives::Edges(machines) => {
                for name in machines {
                    let (_, machine, event) = find(name)?;
                    all_labels.push(labels(machine, event));
                }
            }
            Alternatives::Values { machine, variable } => {
                let network = find(machine)?.0;
                let domain = &network.variables[named(network, variable).ok_or(Unsplittable::NoOutcomes)?.0].domain;
                let values = domain.values().take(MOST_OUTCOMES + 1);
                all_labels.push(values.map(|value| format!("{variable}={}", domain.show(value))).collect());
            }
        }
        let mut outcomes = vec![(choice.event.clone(), Vec::new())];
        for labels in all_labels {
            let extended = |(name, picks): &(String, Vec<usize>)| {
                let pick = |(number, label)| (format!("{name}/{label}"), [&picks[..], &[number]].concat());
                labels.iter().enumerate().map(pick).collect::<Vec<_>>()
            };
            outcomes = outcomes.iter().flat_map(extended).collect();
            if outcomes.len() > MOST_OUTCOMES {
                return Err(Unsplittable::TooMany);
            }
        }
        if outcomes.len() > 1 { Ok(Self { choice, outcomes }) } else { Err(Unsplittable::NoOutcomes) }
    }

    /// Whether `choice` is this one again, in one of its own outcomes.
    pub fn has_failed_to_settle(&self, choice: &Choice) -> bool {
        self.choice.between == choice.between && self.outcomes.iter().any(|it| choice.event.starts_with(&it.0))
    }

    /// Puts the outcomes in the place of the response. Every other automaton that knows it treats them all alike.
    pub fn apply(&self, design: &mut Design) {
        let Some((index, _, declared)) = design.events.get_full(&self.choice.event) else { return };
        let (event, declared) = (EventId::new(index), declared.clone());
        let new: Vec<EventId> =
            self.outcomes.iter().map(|it| design.events.intern(&it.0, || declared.clone())).collect();
        design.listings.iter_mut().for_each(|listing| listing.body.replace_event(event, &new));
        let Some(network) = &mut design.network else { return };
        for index in 0..network.machines.len() {
            let machine = network.machines[index].clone();
            let mut edges: Vec<Edge> = machine.edges.iter().filter(|edge| edge.event != event).cloned().collect();
            let knows = edges.len() < machine.edges.len() || machine.alphabet.contains(&event);
            for (&outcome, (_, picks)) in new.iter().zip(&self.outcomes).filter(|_| knows) {
                let own = self.edges_of(network, &machine, event, picks);
                edges.extend(own.into_iter().map(|edge| Edge { event: outcome, ..edge }));
            }
            let machine = &mut network.machines[index];
            machine.alphabet.retain(|&known| known != event);
            machine.alphabet.extend(new.iter().filter(|_| knows));
            machine.edges = edges;
        }
    }

    /// The edges for `event` by which `machine` takes the outcome that `picks` stands for.
    fn edges_of(&self, network: &mut Network, machine: &Machine, event: EventId, picks: &[usize]) -> Vec<Edge> {
        let mut edges: Vec<Edge> = machine.edges.iter().filter(|edge| edge.event == event).cloned().collect();
        match &self.choice.between {
            Alternatives::Edges(machines) if let Some(at) = machines.iter().position(|it| *it == machine.name) => {
                let effects = effects(machine, event);
                edges.retain(|edge| effects[&edge.from].get(picks[at]) == Some(&(edge.to, &edge.updates)));
            }
            Alternatives::Values { machine: name, variable }
                if *name == machine.name
                    && let Some(variable) = named(network, variable)
                    && let Some(value) = network.variables[variable.0].domain.values().nth(picks[0]) =>
            {
                let exprs = &mut network.exprs;
                for edge in &mut edges {
                    let next = match edge.updates.iter().find(|update| update.0 == variable) {
                        Some(update) => update.1,
                        None if exprs.support(edge.guard).primed.contains(&variable) => exprs.primed(variable),
                        None => exprs.variable(variable),
                    };
                    let value = exprs.constant(value);
                    let is_picked = exprs.binary(Op::Equal, next, value);
                    edge.guard = exprs.and([edge.guard, is_picked]);
                }
            }
            Alternatives::Edges(_) | Alternatives::Values { .. } => {}
        }
        edges
    }
}

fn named(network: &Network, name: &str) -> Option<VariableId> {
    network.variables.iter().position(|variable| variable.name == name).map(VariableId)
}

/// Per location, the different effects of its edges for `event`, in the order of the file.
fn effects(machine: &Machine, event: EventId) -> BTreeMap<usize, Vec<Effect<'_>>> {
    let mut effects: BTreeMap<usize, Vec<Effect>> = BTreeMap::new();
    for edge in machine.edges.iter().filter(|edge| edge.event == event) {
        let own = effects.entry(edge.from).or_default();
        if !own.contains(&(edge.to, &edge.updates)) {
            own.push((edge.to, &edge.updates));
        }
    }
    effects
}

/// The targets, where they tell the outcomes apart wherever they start, and else numbers.
fn labels(machine: &Machine, event: EventId) -> Vec<String> {
    let effects = effects(machine, event);
    let targets = |own: &Vec<Effect>| own.iter().map(|effect| effect.0).collect::<Vec<_>>();
    let widest = effects.values().map(targets).max_by_key(Vec::len).unwrap_or_default();
    let are_distinct = (0..widest.len()).all(|at| !widest[..at].contains(&widest[at]));
    if are_distinct && effects.values().all(|own| widest.starts_with(&targets(own))) {
        return widest.iter().map(|&target| machine.locations[target].name.to_string()).collect();
    }
    (1..=widest.len()).map(|number| number.to_string()).collect()
}
