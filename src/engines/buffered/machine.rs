//! The buffered loop, paired with the closed loop, compiled into tables over packed states.

use std::cmp::Reverse;

use super::buffers::{BYTES_PER_ENTRY, PackedBuffer, Tables};
use super::steps::step_index;
use super::{Pair, ViolationKind, reduction};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Action, Automaton, EventId, Limit, Method, Require, Side, StateId, Step};
use crate::search::{
    Budget, Effects, EffectsBuilder, Field, Guards, GuardsBuilder, Packer, Sink, Space, Width, set_bits, table_bytes,
};
use crate::semantics::{BufferedLoop, BufferedState};

/// What a guard table takes besides its entries. Under half duplex each buffer has one for each word of steps.
const BYTES_PER_TABLE: usize = 96;

/// What a send into a full buffer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldBack {
    /// No step: the buffers really are this small.
    Impossible,
    /// A step that is not followed, as it would be one with larger buffers.
    Unexplored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    None,
    /// A confluent hidden step is taken before all others.
    PartialOrder,
}

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub system: BufferedLoop<'a>,
    pub lockstep: &'a Lockstep,
    pub bound: usize,
    /// Without one, the machine is the buffered loop alone.
    pub method: Option<Method>,
    pub held_back: HeldBack,
    pub reduction: Reduction,
    /// No buffer of it holds more than `bound` messages.
    pub start: &'a Pair,
    /// If given, the steps of all other events are held back.
    pub followed: Option<&'a [bool]>,
}

pub struct Machine<'a> {
    pub setup: Setup<'a>,
    initial: Vec<u64>,
    /// The bits of the buffered loop's own state, if the closed loop adds others.
    pub own_bits: Option<Vec<u64>>,
    sides: [Vec<Field>; 2],
    pub buffers: Vec<PackedBuffer>,
    possible: Guards,
    room: Guards,
    /// The visible steps whose event the closed loop enables.
    expected: Guards,
    confluent: Option<Guards>,
    visible: Vec<u64>,
    effects: Effects,
}

/// What a run of states shows.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub transitions: u64,
    pub stuck: u64,
    pub held_back: bool,
    /// The index of the first state that violates in each way.
    pub deadlock: Option<usize>,
    pub refusal: Option<usize>,
    /// With the step.
    pub unexpected: Option<(usize, usize)>,
}

impl<'a> Machine<'a> {
    /// Takes the memory of its tables out of `budget`.
    pub fn new(setup: Setup<'a>, budget: &mut Budget) -> Result<Self, Limit> {
        let Setup { system, lockstep, method, .. } = setup;
        let (model, link) = (system.model, system.link);
        let step_count = 2 * model.events.len();
        let table_total: usize = lockstep.components().iter().map(|each| 3 * table_bytes(each, step_count)).sum();
        let monitor = budget.monitor;
        budget.spend(table_total)?;

        let step_on = |side: Side, event| {
            step_index(event, if model.direction(event).sender() == side { Action::Send } else { Action::Receive })
        };
        let known = |side: Side| {
            let events = model.event_ids().filter(move |&event| !model.side(side).owners(event).is_empty());
            events.map(move |event| step_on(side, event))
        };
        let mut tables = Tables {
            possible: GuardsBuilder::new(step_count, Side::BOTH.into_iter().flat_map(known)),
            room: GuardsBuilder::new(
                step_count,
                (0..step_count).filter(|step| setup.followed.is_none_or(|events| events[step / 2])),
            ),
            effects: EffectsBuilder::new(step_count),
        };
        let mut packer = Packer::default();
        let mut starts = Vec::new();
        let mut sides = [Vec::new(), Vec::new()];
        for side in Side::BOTH {
            for (component, &start) in model.side(side).components().iter().zip(setup.start.buffered.side(side)) {
                let field = packer.field(component.state_count());
                tables.possible.follow(field, component, |event| step_on(side, event), monitor)?;
                tables.effects.follow(field, component, |event| step_on(side, event));
                starts.push((field, start));
                sides[side as usize].push(field);
            }
        }
        let pack = |channel| PackedBuffer::new(link, channel, setup.bound, &mut packer, &mut tables, budget);
        let buffers = link.channels.iter().map(pack).collect::<Result<Vec<_>, _>>()?;
        if link.half_duplex {
            let table = |buffer: &PackedBuffer| BYTES_PER_TABLE + (BYTES_PER_ENTRY << buffer.occupied().bits);
            budget.spend(step_count.div_ceil(64) * buffers.iter().map(table).sum::<usize>())?;
        }
        for (channel, buffer) in link.channels.iter().zip(&buffers).filter(|_| link.half_duplex) {
            for event in model.event_ids().filter(|&event| model.direction(event) != channel.direction) {
                monitor.proceed()?;
                tables.possible.restrict(buffer.occupied(), step_index(event, Action::Send), |held| held == 0);
            }
        }

        let own = packer.clone();
        let mut visible = vec![0; step_count.div_ceil(64)];
        let mut expected = GuardsBuilder::new(step_count, []);
        if let Some(method) = method {
            let shown = |event| {
                let step = system.visible_step(event, method);
                step_index(event, step.action)
            };
            model.event_ids().map(shown).for_each(|step| visible[step / 64] |= 1 << (step % 64));
            let occurring = model.event_ids().filter(|&event| !lockstep.owners(event).is_empty());
            expected = GuardsBuilder::new(step_count, occurring.map(shown));
            // The observer's components are in the same states in both loops, so they share their fields.
            let mut shared = vec![None; lockstep.components().len()];
            if let Some(side) = method.observer() {
                lockstep
                    .indices(side)
                    .iter()
                    .zip(&sides[side as usize])
                    .for_each(|(&at, &field)| shared[at] = Some(field));
            }
            for index in needed_components(lockstep, |index| shared[index].is_some()) {
                let component = &lockstep.components()[index];
                let field = shared[index].unwrap_or_else(|| {
                    let field = packer.field(component.state_count());
                    tables.effects.follow(field, component, shown);
                    starts.push((field, setup.start.closed[index]));
                    field
                });
                expected.follow(field, component, shown, monitor)?;
            }
        }

        let words = packer.words();
        let mut initial = packer.zero();
        starts.into_iter().for_each(|(field, state)| field.set(&mut initial, state.index()));
        for ((buffer, channel), messages) in buffers.iter().zip(&link.channels).zip(&setup.start.buffered.buffers) {
            buffer.pack(&mut initial, link, channel, messages);
        }
        let confluent = method
            .filter(|_| setup.reduction == Reduction::PartialOrder)
            .map(|method| reduction::confluent_steps(system, method, &sides, budget))
            .transpose()?;
        Ok(Self {
            setup,
            initial,
            own_bits: Some(own.mask(words)).filter(|own| *own != packer.mask(words)),
            sides,
            buffers,
            possible: tables.possible.finish(words, monitor)?,
            room: tables.room.finish(words, monitor)?,
            expected: expected.finish(words, monitor)?,
            confluent: confluent.map(|guards| guards.finish(words, monitor)).transpose()?,
            visible,
            effects: tables.effects.finish(words),
        })
    }

    pub fn step(&self, index: usize) -> Step {
        let action = if index.is_multiple_of(2) { Action::Send } else { Action::Receive };
        self.setup.system.step(EventId::new(index / 2), action)
    }

    pub fn shows(&self, step: usize) -> bool {
        self.visible[step / 64] >> (step % 64) & 1 == 1
    }

    /// The visible steps that the closed loop expects of `state`.
    pub fn expected<'s>(&'s self, state: &'s [u64]) -> impl Iterator<Item = usize> + 's {
        self.expected.allowed(state)
    }

    pub fn unexpected(&self, state: &[u64]) -> Option<usize> {
        (0..self.visible.len()).find_map(|word| {
            set_bits(word, self.possible.word(state, word) & self.visible[word] & !self.expected.word(state, word))
                .next()
        })
    }

    pub fn unpack(&self, state: &[u64]) -> BufferedState {
        let link = self.setup.system.link;
        let [supervisor, plant] =
            self.sides.each_ref().map(|fields| fields.iter().map(|field| StateId::new(field.get(state))).collect());
        let buffers =
            self.buffers.iter().zip(&link.channels).map(|(buffer, channel)| buffer.unpack(state, link, channel));
        BufferedState { supervisor, plant, buffers: buffers.collect() }
    }

    fn confluent_step(&self, confluent: &Guards, state: &[u64]) -> Option<usize> {
        (0..self.visible.len()).find_map(|word| {
            let steps = self.possible.word(state, word) & self.room.word(state, word) & confluent.word(state, word);
            set_bits(word, steps).next()
        })
    }
}

impl Notes {
    /// The violation with the shortest witness, of those on one level.
    pub fn first(&self, require: Require) -> Option<(ViolationKind, usize)> {
        let deadlock = self.deadlock.map(|index| (ViolationKind::Deadlock, index));
        let refusal =
            self.refusal.filter(|_| require == Require::Bisimilar).map(|index| (ViolationKind::Refusal, index));
        deadlock.or(refusal).or(self.unexpected.map(|(index, _)| (ViolationKind::UnexpectedEvent, index)))
    }

    /// `later` is about states found after those of `self`.
    pub fn add(&mut self, later: &Self) {
        self.transitions += later.transitions;
        self.stuck += later.stuck;
        self.held_back |= later.held_back;
        self.deadlock = self.deadlock.or(later.deadlock);
        self.refusal = self.refusal.or(later.refusal);
        self.unexpected = self.unexpected.or(later.unexpected);
    }
}

impl Space for Machine<'_> {
    type Notes = Notes;

    fn initial(&self) -> &[u64] {
        &self.initial
    }

    fn step_count(&self) -> usize {
        2 * self.setup.system.model.events.len()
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
        if let Some(step) = self.confluent.as_ref().and_then(|confluent| self.confluent_step(confluent, state)) {
            self.effects.apply(width, step, state, next);
            return sink.accept(step, next);
        }
        let (mut any, mut hidden, mut missing, mut held_back) = (0, 0, 0, 0);
        for (word, &visible) in self.visible.iter().enumerate() {
            let possible = self.possible.word(state, word);
            let mut taken = possible & self.room.word(state, word);
            let counted = match self.setup.held_back {
                HeldBack::Unexplored => possible,
                HeldBack::Impossible => taken,
            };
            let expected = self.expected.word(state, word);
            any |= counted;
            hidden |= counted & !visible;
            missing |= expected & !counted;
            held_back |= possible & !taken;
            let unexpected = counted & visible & !expected;
            if unexpected != 0 {
                notes.unexpected.get_or_insert((index, word * 64 + unexpected.trailing_zeros() as usize));
                taken &= !unexpected;
            }
            for step in set_bits(word, taken) {
                notes.transitions += 1;
                self.effects.apply(width, step, state, next);
                sink.accept(step, next);
            }
        }
        notes.held_back |= held_back != 0;
        notes.stuck += u64::from(any == 0);
        if hidden == 0 && missing != 0 {
            if any == 0 {
                notes.deadlock.get_or_insert(index);
            } else {
                notes.refusal.get_or_insert(index);
            }
        }
    }
}

/// The closed loop's components without those that another one implies, which would only take up bits.
fn needed_components(lockstep: &Lockstep, is_shared: impl Fn(usize) -> bool) -> Vec<usize> {
    let components = lockstep.components();
    let mut order: Vec<usize> = (0..components.len()).collect();
    order.sort_by_key(|&index| (!is_shared(index), Reverse(components[index].alphabet().len())));
    let mut kept = vec![false; components.len()];
    for index in order {
        let component = &components[index];
        let peers = component.alphabet().first().map_or(&[][..], |&event| lockstep.owners(event));
        let implied = || peers.iter().any(|&peer| kept[peer] && implies(&components[peer], component));
        kept[index] = is_shared(index) || !implied();
    }
    (0..components.len()).filter(|&index| kept[index]).collect()
}

/// Whether the state of `leader` fixes that of `follower`, and `follower` never blocks it.
fn implies(leader: &Automaton, follower: &Automaton) -> bool {
    let mut image = vec![StateId::INITIAL];
    follower.alphabet().iter().all(|&event| leader.knows(event))
        && leader.state_ids().all(|from| {
            leader.edges(from).iter().all(|&(event, to)| match follower.follow(image[from.index()], event) {
                // States are numbered in the order in which this loop meets them.
                Some(target) if to.index() == image.len() => {
                    image.push(target);
                    true
                }
                target => target.is_some() && target == image.get(to.index()).copied(),
            })
        })
}
