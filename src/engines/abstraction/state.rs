//! A buffered state whose buffers are known only so far.

use super::precision::{Precision, is_counter};
use crate::model::{Action, Discipline, EventId, Link, StateId, Step};
use crate::semantics::BufferedState;

/// The buffers hold the messages that are known to be there: at most `depth` of each event in a counter, and the next
/// `depth` to be received from a queue or a stack. A buffer with less than that has no tail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AbstractState {
    pub buffered: BufferedState,
    /// The states of what runs beside the loop: the closed loop, or the requirements.
    pub observers: Vec<StateId>,
    /// Per event that may be in a tail, how many are there, modulo the channel's modulus.
    pub tails: Vec<Option<u8>>,
    /// From the last known message on, what may be received right after what. `None` is the end of the buffer. Sorted.
    neighbours: Vec<(EventId, Option<EventId>)>,
}

/// A word of the code is an event and one of these. A tail and a pair take one more word.
const MESSAGE: u32 = 0;
const TAIL: u32 = 1;
const PAIR: u32 = 2;
const TAGS: u32 = 3;

impl AbstractState {
    /// `buffered` has empty buffers.
    pub fn new(buffered: BufferedState, observers: Vec<StateId>, event_count: usize) -> Self {
        debug_assert!(buffered.buffers.iter().all(Vec::is_empty));
        Self { buffered, observers, tails: vec![None; event_count], neighbours: Vec::new() }
    }

    pub fn has_tail(&self) -> bool {
        self.tails.iter().any(Option::is_some)
    }

    /// The abstract states that `self` stands for, just after `step` was taken on its known messages.
    pub fn settle(mut self, link: &Link, step: Step, precision: &Precision, emit: &mut dyn FnMut(Self)) {
        match step.action {
            Action::Send => {
                self.cut_off(link, step.event, precision);
                emit(self);
            }
            Action::Receive => self.refill(link, step.event, precision, emit),
        }
    }

    /// Moves the message that is one too many into the tail.
    fn cut_off(&mut self, link: &Link, sent: EventId, precision: &Precision) {
        let (channel, depth) = (link.channel_of(sent), precision.depth);
        let known = &mut self.buffered.buffers[channel.index()];
        let farthest = if is_counter(link, channel) {
            let count = known.iter().filter(|&&held| held == sent).count();
            if count == depth {
                // "Just so many" and "so many or more" are one state.
                self.tails[sent.index()] = Some(0);
            }
            if count <= depth {
                return;
            }
            known.remove(known.partition_point(|&held| held < sent))
        } else if known.len() > depth {
            known.remove(if link.buffer.discipline() == Discipline::Lifo { 0 } else { depth })
        } else {
            return;
        };
        let residue = self.tails[farthest.index()].unwrap_or(0);
        self.tails[farthest.index()] = Some((residue + 1) % precision.modulus(link, channel));
        if !precision.keeps_neighbours(link, channel) {
            return;
        }
        let end = self.neighbours.iter().position(|pair| pair.1.is_none() && link.channel_of(pair.0) == channel);
        if link.buffer.discipline() == Discipline::Lifo {
            self.neighbours.push((known[0], Some(farthest)));
            self.neighbours.extend(end.is_none().then_some((farthest, None)));
        } else {
            let last = end.map_or(known[depth - 1], |end| self.neighbours.remove(end).0);
            self.neighbours.extend([(last, Some(farthest)), (farthest, None)]);
        }
        self.neighbours.sort_unstable();
        self.neighbours.dedup();
    }

    /// Guesses what the tail starts with, or that it is empty.
    fn refill(mut self, link: &Link, received: EventId, precision: &Precision, emit: &mut dyn FnMut(Self)) {
        let channel = link.channel_of(received);
        let candidates =
            if is_counter(link, channel) { std::slice::from_ref(&received) } else { &link.channel(received).events };
        if candidates.iter().all(|next| self.tails[next.index()].is_none()) {
            return emit(self);
        }
        let known = &self.buffered.buffers[channel.index()];
        let last_known = *if link.buffer.discipline() == Discipline::Lifo { known.first() } else { known.last() }
            .unwrap_or(&received);
        let may_follow = |next: Option<EventId>| {
            !precision.keeps_neighbours(link, channel) || self.neighbours.binary_search(&(last_known, next)).is_ok()
        };
        let modulus = precision.modulus(link, channel);
        for &next in candidates {
            let Some(residue) = self.tails[next.index()].filter(|_| may_follow(Some(next))) else { continue };
            let place = match link.buffer.discipline() {
                Discipline::Unordered => known.partition_point(|&held| held < next),
                Discipline::Lifo => 0,
                Discipline::Fifo => known.len(),
            };
            let mut refilled = self.clone();
            refilled.buffered.buffers[channel.index()].insert(place, next);
            refilled.tails[next.index()] = Some((residue + modulus - 1) % modulus);
            emit(refilled);
        }
        if may_follow(None) && candidates.iter().all(|next| self.tails[next.index()].unwrap_or(0) == 0) {
            candidates.iter().for_each(|next| self.tails[next.index()] = None);
            self.neighbours.retain(|pair| link.channel_of(pair.0) != channel);
            emit(self);
        }
    }

    /// Whether `real` is one of the states that `self` stands for, by the definition.
    pub fn covers(&self, link: &Link, precision: &Precision, real: &BufferedState, observers: &[StateId]) -> bool {
        let covers_channel = |index: usize| {
            let (events, known, held) =
                (&link.channels[index].events, &self.buffered.buffers[index], &real.buffers[index]);
            let channel = link.channel_of(events[0]);
            let count = |messages: &[EventId], event: EventId| messages.iter().filter(|&&it| it == event).count();
            let has_residue = |&event: &EventId| match (
                count(held, event).checked_sub(count(known, event)),
                self.tails[event.index()],
            ) {
                (None, _) => false,
                (Some(unknown), None) => unknown == 0,
                (Some(unknown), Some(residue)) => {
                    unknown % usize::from(precision.modulus(link, channel)) == usize::from(residue)
                }
            };
            if is_counter(link, channel) {
                return events.iter().all(has_residue);
            }
            let next_first = |messages: &[EventId]| match link.buffer.discipline() {
                Discipline::Lifo => messages.iter().rev().copied().collect(),
                Discipline::Fifo | Discipline::Unordered => messages.to_vec(),
            };
            let (known, held): (Vec<_>, Vec<_>) = (next_first(known), next_first(held));
            let has_pairs = precision.keeps_neighbours(link, channel)
                && events.iter().any(|event| self.tails[event.index()].is_some());
            let is_listed = |at: usize| self.neighbours.contains(&(held[at], held.get(at + 1).copied()));
            held.starts_with(&known)
                && events.iter().all(has_residue)
                && (!has_pairs || (known.len() - 1..held.len()).all(is_listed))
        };
        (&self.buffered.supervisor, &self.buffered.plant) == (&real.supervisor, &real.plant)
            && self.observers == observers
            && (0..link.channels.len()).all(covers_channel)
    }

    pub fn encode(&self) -> Box<[u32]> {
        let BufferedState { supervisor, plant, buffers } = &self.buffered;
        let mut code: Vec<u32> = supervisor.iter().chain(plant).chain(&self.observers).map(|state| state.0).collect();
        code.extend(buffers.iter().flatten().map(|event| TAGS * event.0 + MESSAGE));
        for (event, residue) in (0..).zip(&self.tails) {
            code.extend(residue.iter().flat_map(|&residue| [TAGS * event + TAIL, u32::from(residue)]));
        }
        for (event, next) in &self.neighbours {
            code.extend([TAGS * event.0 + PAIR, next.map_or(0, |next| next.0 + 1)]);
        }
        code.into()
    }

    /// Overwrites `self`, a state of the same system.
    pub fn decode(&mut self, link: &Link, code: &[u32]) {
        let BufferedState { supervisor, plant, buffers } = &mut self.buffered;
        let mut code = code.iter().copied();
        let locals = supervisor.iter_mut().chain(plant).chain(&mut self.observers);
        locals.zip(code.by_ref()).for_each(|(state, number)| *state = StateId(number));
        buffers.iter_mut().for_each(Vec::clear);
        self.tails.fill(None);
        self.neighbours.clear();
        while let Some(word) = code.next() {
            let event = EventId(word / TAGS);
            match word % TAGS {
                MESSAGE => buffers[link.channel_of(event).index()].push(event),
                TAIL => self.tails[event.index()] = code.next().map(|residue| residue as u8),
                _ => self.neighbours.push((event, code.next().and_then(|next| next.checked_sub(1)).map(EventId))),
            }
        }
    }
}
