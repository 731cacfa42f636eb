//! A deterministic finite automaton with the user's names.

use std::sync::Arc;

use super::{EventId, Place, Stand, StateId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub name: Box<str>,
    /// A line of the automaton's file.
    pub line: u32,

    pub marked: bool,
    pub forbidden: bool,
    /// A step that overflows or divides by zero has led here, and no step leads on.
    pub failed: bool,
}

impl State {
    pub fn new(name: impl Into<Box<str>>, line: u32) -> Self {
        Self { name: name.into(), line, marked: true, forbidden: false, failed: false }
    }
}

/// Every state is reachable, and states are numbered breadth first from [`StateId::INITIAL`].
/// An event of the alphabet that has no transition in a state is blocked there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    pub name: String,
    pub place: Place,
    states: Arc<[State]>,
    alphabet: Vec<EventId>,
    /// `edges[starts[s]..starts[s + 1]]` leave state `s`, sorted by event.
    starts: Vec<u32>,
    edges: Vec<(EventId, StateId)>,
}

impl Automaton {
    /// One state, with a self loop for each of `events`.
    pub fn allowing(name: &str, place: &Place, events: &[EventId]) -> Arc<Self> {
        let mut builder = AutomatonBuilder::new(name, place.clone());
        let state = builder.add_state(State::new("always", place.line));
        events.iter().for_each(|&event| builder.add_transition(state, event, state));
        Arc::new(builder.finish_deterministic())
    }

    /// One state that blocks `events`, if there are any.
    pub fn blocking(name: &str, place: &Place, events: &[EventId]) -> Option<Arc<Self>> {
        let mut builder = AutomatonBuilder::new(name, place.clone());
        builder.add_state(State::new("always", place.line));
        events.iter().for_each(|&event| builder.add_to_alphabet(event));
        (!events.is_empty()).then(|| Arc::new(builder.finish_deterministic()))
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn transition_count(&self) -> usize {
        self.edges.len()
    }

    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    pub fn state(&self, state: StateId) -> &State {
        &self.states[state.index()]
    }

    pub fn place_of(&self, state: StateId) -> Place {
        self.place.at_line(self.state(state).line)
    }

    pub fn stand(&self, state: StateId) -> Stand<'_> {
        let State { name, line, .. } = self.state(state);
        Stand { component: &self.name, declared: &self.place, state: name.to_string(), line: *line }
    }

    /// Sorted.
    pub fn alphabet(&self) -> &[EventId] {
        &self.alphabet
    }

    pub fn knows(&self, event: EventId) -> bool {
        self.alphabet.binary_search(&event).is_ok()
    }

    /// Sorted by event.
    pub fn edges(&self, state: StateId) -> &[(EventId, StateId)] {
        &self.edges[self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize]
    }

    pub fn step(&self, state: StateId, event: EventId) -> Option<StateId> {
        let edges = self.edges(state);
        edges.binary_search_by_key(&event, |edge| edge.0).ok().map(|at| edges[at].1)
    }

    pub fn transitions(&self) -> impl Iterator<Item = (StateId, EventId, StateId)> + '_ {
        self.state_ids().flat_map(|from| self.edges(from).iter().map(move |&(event, to)| (from, event, to)))
    }

    pub fn has_forbidden_states(&self) -> bool {
        self.states.iter().any(|state| state.forbidden)
    }

    /// A copy to change, with the same numbers for its states. `keep` gives each event's number in it, or drops it.
    pub fn rebuilt(&self, keep: impl Fn(EventId) -> Option<EventId>) -> AutomatonBuilder {
        let kept = |(from, event, to)| Some((from, keep(event)?, to));
        AutomatonBuilder {
            name: self.name.clone(),
            place: self.place.clone(),
            states: self.states.to_vec(),
            alphabet: self.alphabet.iter().filter_map(|&event| keep(event)).collect(),
            transitions: self.transitions().filter_map(kept).collect(),
        }
    }

    /// The automaton that blocks each step into a forbidden state.
    pub fn without_forbidden_states(&self) -> Self {
        let mut builder = self.rebuilt(Some);
        builder.transitions.retain(|&(_, _, to)| !self.state(to).forbidden);
        builder.finish_deterministic()
    }

    /// The same automaton over other numbers for its events, which must keep their order.
    pub(super) fn renumbered(&self, number: impl Fn(EventId) -> EventId) -> Self {
        Self {
            name: self.name.clone(),
            place: self.place.clone(),
            states: self.states.clone(),
            alphabet: self.alphabet.iter().map(|&event| number(event)).collect(),
            starts: self.starts.clone(),
            edges: self.edges.iter().map(|&(event, to)| (number(event), to)).collect(),
        }
    }

    /// Like [`Self::step`], but an event outside the alphabet leaves the state as it is.
    pub fn follow(&self, state: StateId, event: EventId) -> Option<StateId> {
        if self.knows(event) { self.step(state, event) } else { Some(state) }
    }
}

/// Two transitions with one event leave a reachable state for different targets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nondeterminism {
    pub automaton: String,
    pub state: String,
    pub place: Place,
    pub event: EventId,
    pub targets: [String; 2],
    /// A shortest path to the state.
    pub trace: Vec<EventId>,
}

/// Collects states and transitions in any order; a transition listed twice counts once.
#[derive(Clone, Debug)]
pub struct AutomatonBuilder {
    name: String,
    place: Place,
    states: Vec<State>,
    alphabet: Vec<EventId>,
    transitions: Vec<(StateId, EventId, StateId)>,
}

impl AutomatonBuilder {
    pub fn new(name: impl Into<String>, place: Place) -> Self {
        Self { name: name.into(), place, states: Vec::new(), alphabet: Vec::new(), transitions: Vec::new() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// Without the events that only transitions name.
    pub fn alphabet(&self) -> &[EventId] {
        &self.alphabet
    }

    pub fn transitions(&self) -> &[(StateId, EventId, StateId)] {
        &self.transitions
    }

    /// Lets each of `others` do what `event` did.
    pub fn replace_event(&mut self, event: EventId, others: &[EventId]) {
        if self.alphabet.extract_if(.., |known| *known == event).count() > 0 {
            self.alphabet.extend(others);
        }
        let own: Vec<_> = self.transitions.extract_if(.., |transition| transition.1 == event).collect();
        self.transitions.extend(own.iter().flat_map(|&(from, _, to)| others.iter().map(move |&it| (from, it, to))));
    }

    pub fn add_state(&mut self, state: State) -> StateId {
        self.states.push(state);
        StateId::new(self.states.len() - 1)
    }

    pub fn states_mut(&mut self) -> &mut [State] {
        &mut self.states
    }

    /// The events of transitions join the alphabet by themselves.
    pub fn add_to_alphabet(&mut self, event: EventId) {
        self.alphabet.push(event);
    }

    pub fn add_transition(&mut self, from: StateId, event: EventId, to: StateId) {
        self.transitions.push((from, event, to));
    }

    /// For transitions that are deterministic by construction, from the first state.
    pub fn finish_deterministic(self) -> Automaton {
        self.finish(StateId::INITIAL).expect("no state has two transitions for one event")
    }

    /// Keeps the part that `initial` reaches, and the whole alphabet.
    pub fn finish(mut self, initial: StateId) -> Result<Automaton, Box<Nondeterminism>> {
        self.transitions.sort_unstable();
        self.transitions.dedup();
        self.alphabet.extend(self.transitions.iter().map(|transition| transition.1));
        self.alphabet.sort_unstable();
        self.alphabet.dedup();
        self.alphabet.shrink_to_fit();

        let mut numbers = vec![None; self.states.len()];
        numbers[initial.index()] = Some(StateId::INITIAL);
        let mut found: Vec<(StateId, Option<(usize, EventId)>)> = vec![(initial, None)];
        let (mut starts, mut edges) = (vec![0], Vec::with_capacity(self.transitions.len()));
        let mut next = 0;
        while let Some(&(from, _)) = found.get(next) {
            let rest = &self.transitions[self.transitions.partition_point(|transition| transition.0 < from)..];
            let mut previous: Option<(EventId, StateId)> = None;
            for &(_, event, to) in rest.iter().take_while(|transition| transition.0 == from) {
                if let Some((_, other)) = previous.filter(|previous| previous.0 == event) {
                    return Err(self.nondeterminism(&found, next, event, [other, to]));
                }
                previous = Some((event, to));
                let number = *numbers[to.index()].get_or_insert_with(|| {
                    found.push((to, Some((next, event))));
                    StateId::new(found.len() - 1)
                });
                edges.push((event, number));
            }
            starts.push(edges.len() as u32);
            next += 1;
        }
        let take = |&(old, _): &(StateId, _)| std::mem::replace(&mut self.states[old.index()], State::new("", 0));
        let states = found.iter().map(take).collect();
        Ok(Automaton { name: self.name, place: self.place, states, alphabet: self.alphabet, starts, edges })
    }

    fn nondeterminism(
        &self,
        found: &[(StateId, Option<(usize, EventId)>)],
        at: usize,
        event: EventId,
        targets: [StateId; 2],
    ) -> Box<Nondeterminism> {
        let parents = std::iter::successors(found[at].1, |&(parent, _)| found[parent].1);
        let mut trace: Vec<_> = parents.map(|(_, event)| event).collect();
        trace.reverse();
        let state = &self.states[found[at].0.index()];
        Box::new(Nondeterminism {
            automaton: self.name.clone(),
            state: state.name.to_string(),
            place: self.place.at_line(state.line),
            event,
            targets: targets.map(|target| self.states[target.index()].name.to_string()),
            trace,
        })
    }
}
