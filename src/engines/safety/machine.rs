//! The buffered loop with its watchers, compiled into tables over packed states.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::engines::buffered::buffers::{PackedBuffer, Tables};
use crate::engines::buffered::steps::step_index;
use crate::model::{Action, Automaton, Direction, EventId, Limit, Side, StateId, Step};
use crate::search::{
    Budget, Effects, EffectsBuilder, Field, Guards, GuardsBuilder, Packer, Sink, Space, Width, set_bits, table_bytes,
};
use crate::semantics::{FaultId, Pace, WatchedLoop, WatchedState};

pub struct Machine<'a> {
    subject: WatchedLoop<'a>,
    initial: Vec<u64>,
    plant: Vec<Field>,
    watchers: Vec<Field>,
    /// The components of the controller that have a dead end, each with its field.
    fallible: Vec<(usize, Field)>,
    /// The steps that the side which takes them has a transition for.
    ready: Guards,
    /// All sends, and the receives whose message is a head.
    available: Guards,
    /// The steps that the bound does not hold back.
    room: Guards,
    /// The steps that no requirement forbids.
    permitted: Guards,
    sets: Vec<StepSets>,
    /// The bits that are all 0 at a rest.
    buffer_bits: Vec<u64>,
    effects: Effects,
}

/// For 64 steps.
#[derive(Clone, Copy, Default)]
struct StepSets {
    only_at_rest: u64,
    /// The sends of slow responses.
    only_when_quiet: u64,
    receives: u64,
    /// Another step may be one with these.
    compound: u64,
    /// The receives of commands, if a stale one is a fault.
    may_go_stale: u64,
}

/// What a run of states shows.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// For each fault, the index of the first state that shows it, and the step that breaks or cannot be taken.
    pub fault_ids: BTreeMap<FaultId, (usize, usize)>,
    pub held_back: bool,
    /// The prompt supervisor could not receive a response.
    pub refused: bool,
    /// Some step breaks a requirement.
    pub breaks: bool,
}

impl Notes {
    /// `later` is about states found after those of `self`.
    pub fn add(&mut self, later: Self) {
        for (id, place) in later.fault_ids {
            self.fault_ids.entry(id).or_insert(place);
        }
        self.held_back |= later.held_back;
        self.refused |= later.refused;
        self.breaks |= later.breaks;
    }
}

impl<'a> Machine<'a> {
    /// Follows only the steps of the `followed` events, if given. Takes the memory of its tables out of `budget`.
    pub fn new(
        subject: WatchedLoop<'a>,
        start: &WatchedState,
        followed: Option<&[bool]>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let WatchedLoop { system, objective, pace } = subject;
        let (model, link) = (system.model, system.link);
        let step_count = 2 * model.events.len();
        let automata = [model.plant.components(), model.supervisor.components(), objective.watchers.components()];
        let bytes: usize = automata.into_iter().flatten().map(|automaton| table_bytes(automaton, step_count)).sum();
        budget.spend(bytes)?;
        let monitor = budget.monitor;

        let step_on = |side: Side, event| {
            step_index(event, if model.direction(event).sender() == side { Action::Send } else { Action::Receive })
        };
        let is_known = |side: Side, event| {
            !model.side(side).owners(event).is_empty()
                && (side == Side::Supervisor || !objective.is_acknowledgement(event))
        };
        let known = |side: Side| {
            model.event_ids().filter(move |&event| is_known(side, event)).map(move |event| step_on(side, event))
        };
        let mut ready = GuardsBuilder::new(step_count, Side::BOTH.into_iter().flat_map(known));
        let mut permitted = GuardsBuilder::new(step_count, 0..step_count);
        let mut tables = Tables {
            possible: GuardsBuilder::new(step_count, 0..step_count),
            room: GuardsBuilder::new(
                step_count,
                (0..step_count).filter(|step| followed.is_none_or(|events| events[step / 2])),
            ),
            effects: EffectsBuilder::new(step_count),
        };
        let (mut packer, mut starts) = (Packer::default(), Vec::new());
        let mut pack = |automaton: &Arc<Automaton>, start: StateId, side: Side, guards: Option<&mut GuardsBuilder>| {
            let field = packer.field(automaton.state_count());
            if let Some(guards) = guards {
                guards.follow(field, automaton, |event| step_on(side, event), monitor)?;
            }
            tables.effects.follow(field, automaton, |event| step_on(side, event));
            starts.push((field, start));
            Ok::<_, Limit>(field)
        };
        let mut fallible = Vec::new();
        for (index, (component, &start)) in
            model.supervisor.components().iter().zip(&start.buffered.supervisor).enumerate()
        {
            let field = pack(component, start, Side::Supervisor, Some(&mut ready))?;
            let can_fail =
                index < model.own_supervisor().len() && component.state_ids().any(|it| component.state(it).failed);
            fallible.extend(can_fail.then_some((index, field)));
        }
        let mut plant = Vec::new();
        for (component, &start) in model.plant.components().iter().zip(&start.buffered.plant) {
            plant.push(pack(component, start, Side::Plant, Some(&mut ready))?);
        }
        let mut watchers = Vec::new();
        for (index, (watcher, &start)) in objective.watchers.components().iter().zip(&start.watchers).enumerate() {
            let only_marks = index >= objective.owners.len();
            watchers.push(pack(watcher, start, Side::Plant, if only_marks { None } else { Some(&mut permitted) })?);
        }

        let mut buffers = Vec::new();
        for (channel, messages) in link.channels.iter().zip(&start.buffered.buffers) {
            let bound = match (pace, channel.direction) {
                (Pace::Lockstep, _) | (Pace::Prompt(_), Direction::Response) => 1,
                (Pace::Prompt(bound) | Pace::Buffered(bound), _) => bound,
            };
            debug_assert!(messages.len() <= bound, "the start fits the bound");
            buffers.push(PackedBuffer::new(link, channel, bound, &mut packer, &mut tables, budget)?);
        }
        let words = packer.words();
        let (mut initial, mut buffer_bits) = (packer.zero(), vec![0; words]);
        starts.into_iter().for_each(|(field, state)| field.set(&mut initial, state.index()));
        for ((buffer, channel), messages) in buffers.iter().zip(&link.channels).zip(&start.buffered.buffers) {
            buffer.pack(&mut initial, link, channel, messages);
            buffer.occupied().set(&mut buffer_bits, buffer.occupied().mask() as usize);
        }
        Ok(Self {
            subject,
            initial,
            fallible,
            plant,
            watchers,
            ready: ready.finish(words, monitor)?,
            available: tables.possible.finish(words, monitor)?,
            room: tables.room.finish(words, monitor)?,
            permitted: permitted.finish(words, monitor)?,
            sets: step_sets(subject),
            buffer_bits,
            effects: tables.effects.finish(words),
        })
    }

    pub fn step(&self, index: usize) -> Step {
        let action = if index.is_multiple_of(2) { Action::Send } else { Action::Receive };
        self.subject.system.step(EventId::new(index / 2), action)
    }

    #[inline(always)]
    fn is_at_rest(&self, state: &[u64]) -> bool {
        state.iter().zip(&self.buffer_bits).all(|(word, bits)| word & bits == 0)
    }

    /// Whether no head can be received.
    fn is_quiet(&self, state: &[u64]) -> bool {
        let receivable = |word: usize| self.ready.word(state, word) & self.available.word(state, word);
        self.sets.iter().enumerate().all(|(word, sets)| receivable(word) & sets.receives == 0)
    }

    pub fn is_marked_rest(&self, state: &[u64]) -> bool {
        let WatchedLoop { system, objective, .. } = self.subject;
        let plant = system.model.plant.components().iter().zip(&self.plant);
        let mut all = plant.chain(objective.watchers.components().iter().zip(&self.watchers));
        let mut own = self.fallible.iter().map(|&(at, field)| (&system.model.supervisor.components()[at], field));
        self.is_at_rest(state)
            && all.all(|(automaton, field)| automaton.state(StateId::new(field.get(state))).marked)
            && !own.any(|(automaton, field)| automaton.state(StateId::new(field.get(state))).failed)
    }

    /// Whether `state` has a step that is not followed, and so counts as reaching every goal.
    pub fn is_open(&self, state: &[u64], scratch: &mut [u64]) -> bool {
        let mut notes = Notes::default();
        self.expand(state.len(), state, 0, scratch, &mut notes, &mut |_, _: &[u64]| {});
        notes.held_back || notes.refused || notes.breaks
    }

    #[cold]
    fn note_break(&self, state: &[u64], index: usize, step: usize, notes: &mut Notes) {
        let objective = self.subject.objective;
        for watcher in
            objective.blockers(EventId::new(step / 2), |watcher| StateId::new(self.watchers[watcher].get(state)))
        {
            notes.fault_ids.entry(FaultId::Broken(objective.owners[watcher])).or_insert((index, step));
        }
        notes.breaks = true;
    }

    /// Takes the steps that are one with `step`, and says whether the whole is followed.
    #[inline(always)]
    fn complete<W: Width>(&self, width: W, step: usize, next: &mut [u64], notes: &mut Notes) -> bool {
        let WatchedLoop { system, objective, pace } = self.subject;
        let mut response = EventId::new(step / 2);
        if let Some(acknowledgement) = objective.acknowledgement(response) {
            response = acknowledgement;
            let send = step_index(response, Action::Send);
            if !self.room.allows(next, send) {
                notes.held_back = true;
                return false;
            }
            self.effects.apply_in_place(width, send, next);
        }
        let (receive, is_prompt) = (step_index(response, Action::Receive), matches!(pace, Pace::Prompt(_)));
        // The queues of the prompt loop hold no response, but a slow one may stand behind a head that waits.
        let is_offered = is_prompt || system.link.is_slow(response) && self.available.allows(next, receive);
        if is_offered && self.ready.allows(next, receive) {
            self.effects.apply_in_place(width, receive, next);
        } else if is_prompt {
            notes.refused = true;
            return false;
        }
        true
    }
}

fn step_sets(subject: WatchedLoop) -> Vec<StepSets> {
    let WatchedLoop { system, objective, pace } = subject;
    let mut sets = vec![StepSets::default(); (2 * system.model.events.len()).div_ceil(64)];
    for event in system.model.event_ids() {
        // The two steps of an event are neighbours, and so in one word.
        let set = &mut sets[step_index(event, Action::Send) / 64];
        let [send, receive] = [Action::Send, Action::Receive].map(|action| 1 << (step_index(event, action) % 64));
        let (is_slow, is_command) = (system.link.is_slow(event), system.model.direction(event) == Direction::Command);
        set.receives |= receive;
        if pace == Pace::Lockstep {
            set.only_at_rest |= send;
        } else if is_slow {
            set.only_when_quiet |= send;
        }
        if is_slow || !is_command && matches!(pace, Pace::Prompt(_)) {
            set.compound |= send;
        }
        if objective.acknowledgement(event).is_some() {
            set.compound |= receive;
        }
        if is_command && objective.counts(FaultId::Stale) {
            set.may_go_stale |= receive;
        }
    }
    sets
}

impl Space for Machine<'_> {
    type Notes = Notes;

    fn initial(&self) -> &[u64] {
        &self.initial
    }

    fn step_count(&self) -> usize {
        2 * self.subject.system.model.events.len()
    }

    #[inline(always)]
    fn expand<W: Width>(
        &self,
        width: W,
        state: &[u64],
        index: usize,
        next: &mut [u64],
        notes: &mut Notes,
        sink: &mut impl Sink,
    ) {
        let state = &state[..width.words()];
        let is_at_rest = self.is_at_rest(state);
        // It takes a pass over all steps, so it is found out only where a slow response is ready.
        let mut is_quiet = is_at_rest.then_some(true);
        for (word, sets) in self.sets.iter().enumerate() {
            let (ready, available) = (self.ready.word(state, word), self.available.word(state, word));
            if let Some(step) = set_bits(word, available & !ready & sets.may_go_stale).next() {
                notes.fault_ids.entry(FaultId::Stale).or_insert((index, step));
            }
            let mut possible = ready & available & if is_at_rest { u64::MAX } else { !sets.only_at_rest };
            if possible & sets.only_when_quiet != 0 && !*is_quiet.get_or_insert_with(|| self.is_quiet(state)) {
                possible &= !sets.only_when_quiet;
            }
            if possible == 0 {
                continue;
            }
            let (permitted, room) = (self.permitted.word(state, word), self.room.word(state, word));
            for step in set_bits(word, possible & !permitted) {
                self.note_break(state, index, step, notes);
            }
            notes.held_back |= possible & permitted & !room != 0;
            for step in set_bits(word, possible & permitted & room) {
                self.effects.apply(width, step, state, next);
                if sets.compound >> (step % 64) & 1 == 0 || self.complete(width, step, next, notes) {
                    sink.accept(step, next);
                }
            }
        }
    }
}
