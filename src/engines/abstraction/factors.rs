//! Finds the independent parts of an automaton that was saved as one product.
//!
//! Events that enable, disable or fail to commute with each other must stay together. That proposes the factors, and a
//! walk over the automaton checks that it is their product. The cost is the transitions times the branching.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;

use crate::model::{Automaton, AutomatonBuilder, EventId, Model, StateId};

/// Pairs of edges that leave one state, per automaton. One with more stays whole, which only loses a proof.
const MOST_PAIRS: usize = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markings {
    /// Only the two sides are wanted, without requirements.
    Ignored,
    /// A state must be marked just when each of its factors' states is.
    Kept,
}

/// The same loop with each automaton in its factors, if any has several. A deployed supervisor is not taken apart.
pub fn factored(model: &Model, markings: Markings) -> Option<Model> {
    if markings == Markings::Kept && model.deployed.is_some() {
        return None;
    }
    let mut is_split = false;
    let mut split = |automata: &[Arc<Automaton>], markings: Markings| {
        let mut all = Vec::new();
        for automaton in automata {
            let found = factors(automaton, markings);
            is_split |= found.is_some();
            all.extend(found.unwrap_or_else(|| vec![automaton.clone()]));
        }
        all
    };
    let plant: Vec<_> = model.plant.components().chunks(1).map(|component| split(component, markings)).collect();
    let own = split(model.own_supervisor(), Markings::Ignored);
    let (mut requirements, mut marking) = (Vec::new(), Vec::new());
    if markings == Markings::Kept {
        requirements.clone_from(&model.requirements);
        for watchers in requirements.iter_mut().flat_map(|requirement| &mut requirement.watchers) {
            *watchers = split(watchers, markings);
        }
        // These forbid nothing: one that lacks a transition stays where it is, and so do its factors.
        marking = split(&model.markings, markings);
    }
    is_split.then_some(())?;
    let mut starts = vec![0];
    plant.iter().for_each(|factors| starts.push(starts[starts.len() - 1] + factors.len()));
    let tracked = model.tracked.iter().flat_map(|&index| starts[index]..starts[index + 1]).collect();
    let sides = Model::new(model.events.clone(), plant.concat(), own, tracked, model.origin.clone());
    Some(Model { requirements, markings: marking, ..sides })
}

/// `None` unless there are several, and `automaton` is their product.
fn factors(automaton: &Automaton, markings: Markings) -> Option<Vec<Arc<Automaton>>> {
    (!automaton.has_forbidden_states() || markings == Markings::Ignored).then_some(())?;
    let (group_of, alphabets) = independent_groups(automaton)?;
    let group = |event: EventId| group_of[place(automaton, event)];
    let mut builders: Vec<_> = alphabets.iter().map(|alphabet| restricted(automaton, alphabet)).collect();
    let plain: Vec<Automaton> = builders.iter().map(|builder| builder.clone().finish_deterministic()).collect();
    let combinations = plain.iter().try_fold(1usize, |count, factor| count.checked_mul(factor.state_count()))?;
    (combinations == automaton.state_count()).then_some(())?;

    // Each state gets a state of each factor. They are numbered in the order in which this loop meets them.
    let mut images = vec![vec![StateId::INITIAL; plain.len()]];
    for source in automaton.state_ids() {
        let image = images[source.index()].clone();
        let branching: usize = plain.iter().zip(&image).map(|(factor, &state)| factor.edges(state).len()).sum();
        (branching == automaton.edges(source).len()).then_some(())?;
        for &(event, target) in automaton.edges(source) {
            let mut next = image.clone();
            next[group(event)] = plain[group(event)].step(image[group(event)], event)?;
            match images.get(target.index()) {
                Some(known) => (*known == next).then_some(())?,
                None => images.push(next),
            }
        }
    }
    if markings == Markings::Kept {
        builders.iter_mut().flat_map(AutomatonBuilder::states_mut).for_each(|state| state.marked = false);
        let is_marked = |state: &StateId| automaton.state(*state).marked;
        for state in automaton.state_ids().filter(is_marked) {
            let locals = builders.iter_mut().zip(&images[state.index()]);
            locals.for_each(|(builder, local)| builder.states_mut()[local.index()].marked = true);
        }
        let marked_in = |builder: &AutomatonBuilder| builder.states().iter().filter(|state| state.marked).count();
        let marked: usize = builders.iter().map(marked_in).product();
        (marked == automaton.state_ids().filter(is_marked).count()).then_some(())?;
    }
    Some(builders.into_iter().map(|builder| Arc::new(builder.finish_deterministic())).collect())
}

fn place(automaton: &Automaton, event: EventId) -> usize {
    automaton.alphabet().partition_point(|&known| known < event)
}

/// The group of each event of the alphabet, and the events of each group, if there are several.
fn independent_groups(automaton: &Automaton) -> Option<(Vec<usize>, Vec<Vec<EventId>>)> {
    let pairs: usize = automaton.state_ids().map(|state| automaton.edges(state).len().pow(2)).sum();
    (pairs <= MOST_PAIRS).then_some(())?;
    let (mut groups, mut count) = (UnionFind::<usize>::new(automaton.alphabet().len()), automaton.alphabet().len());
    for (source, event, target) in automaton.transitions() {
        let swapped = |other: EventId| automaton.step(automaton.step(source, other)?, event);
        let commutes = |other: EventId| swapped(other).is_some() && swapped(other) == automaton.step(target, other);
        for &(other, _) in automaton.edges(source).iter().chain(automaton.edges(target)) {
            if other != event && !commutes(other) {
                count -= usize::from(groups.union(place(automaton, event), place(automaton, other)));
            }
        }
        (count > 1).then_some(())?;
    }
    let (mut group_of, mut alphabets) = (Vec::new(), IndexMap::<usize, Vec<EventId>>::new());
    for (&event, label) in automaton.alphabet().iter().zip(groups.into_labeling()) {
        let entry = alphabets.entry(label);
        group_of.push(entry.index());
        entry.or_default().push(event);
    }
    (alphabets.len() > 1).then(|| (group_of, alphabets.into_values().collect()))
}

/// What the events of `alphabet` reach from the start, numbered breadth first like the finished automaton.
fn restricted(automaton: &Automaton, alphabet: &[EventId]) -> AutomatonBuilder {
    let mut builder = AutomatonBuilder::new(automaton.name.clone(), automaton.place.clone());
    alphabet.iter().for_each(|&event| builder.add_to_alphabet(event));
    let mut found = IndexSet::from([StateId::INITIAL]);
    while let Some(&state) = found.get_index(builder.states().len()) {
        let source = builder.add_state(automaton.state(state).clone());
        for &event in alphabet {
            if let Some(target) = automaton.step(state, event) {
                builder.add_transition(source, event, StateId::new(found.insert_full(target).0));
            }
        }
    }
    builder
}
