//! Buffers as fields of a packed state.

use std::sync::Arc;

use super::steps::step_index;
use crate::model::{Action, Channel, Discipline, EventId, Limit, Link};
use crate::search::{Budget, EffectsBuilder, Field, GuardsBuilder, Packer};

/// Of a guard table, with its copy in the finished guards.
pub const BYTES_PER_ENTRY: usize = 16;

pub struct Tables {
    /// Steps that exist when buffers have no bound.
    pub possible: GuardsBuilder,
    /// Steps that the bound does not hold back.
    pub room: GuardsBuilder,
    pub effects: EffectsBuilder,
}

pub enum PackedBuffer {
    /// A bag, or any buffer for one event, whose total is then its only count.
    Counters { total: Field, counts: Vec<Field> },
    /// A queue, a stack or a wire, the next message first. A slot holds 0, or 1 plus the event's place in the channel.
    Slots(Arc<[Field]>),
}

impl PackedBuffer {
    /// Takes the memory of large tables out of `budget`.
    pub fn new(
        link: &Link,
        channel: &Channel,
        bound: usize,
        packer: &mut Packer,
        tables: &mut Tables,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let steps = |event| [Action::Send, Action::Receive].map(|action| step_index(event, action));
        if link.only_counts(channel) {
            let total = packer.field(bound + 1);
            let mut counts = Vec::new();
            for [send, receive] in channel.events.iter().copied().map(steps) {
                let count = if channel.events.len() == 1 { total } else { packer.field(bound + 1) };
                tables.room.restrict(total, send, |held| held < bound);
                tables.possible.restrict(count, receive, |held| held > 0);
                for field in [Some(total), (count != total).then_some(count)].into_iter().flatten() {
                    tables.effects.add(send, field, 1);
                    tables.effects.add(receive, field, -1);
                }
                counts.push(count);
            }
            return Ok(Self::Counters { total, counts });
        }
        let length = if link.buffer.holds_messages() { bound } else { 1 };
        let slots: Arc<[Field]> = (0..length).map(|_| packer.field(channel.events.len() + 1)).collect();
        // Each word of steps that has one of the events gets two tables, with an entry for every value of a slot.
        let words = channel.events.chunk_by(|one, other| steps(*one)[0] / 64 == steps(*other)[0] / 64).count();
        budget.spend(2 * words * (BYTES_PER_ENTRY << slots[0].bits))?;
        for (value, [send, receive]) in (1..).zip(channel.events.iter().copied().map(steps)) {
            budget.monitor.proceed()?;
            tables.possible.restrict(slots[0], receive, |held| held == value);
            if !link.buffer.holds_messages() {
                tables.effects.set(send, slots[0], value);
                continue;
            }
            match link.buffer.discipline() {
                Discipline::Lifo => tables.effects.prepend(send, &slots, value),
                Discipline::Fifo | Discipline::Unordered => tables.effects.append(send, &slots, value),
            }
            tables.room.restrict(slots[length - 1], send, |held| held == 0);
            tables.effects.remove_first(receive, &slots);
        }
        Ok(Self::Slots(slots))
    }

    /// A field that is 0 just when the buffer is empty.
    pub fn occupied(&self) -> Field {
        match self {
            Self::Counters { total, .. } => *total,
            Self::Slots(slots) => slots[0],
        }
    }

    pub fn len(&self, state: &[u64]) -> usize {
        match self {
            Self::Counters { total, .. } => total.get(state),
            Self::Slots(slots) => slots.iter().take_while(|slot| slot.get(state) != 0).count(),
        }
    }

    pub fn pack(&self, state: &mut [u64], link: &Link, channel: &Channel, messages: &[EventId]) {
        for (index, message) in messages.iter().enumerate() {
            let place = channel.events.partition_point(|event| event < message);
            match self {
                Self::Counters { total, counts } => {
                    counts[place].set(state, counts[place].get(state) + 1);
                    total.set(state, index + 1);
                }
                Self::Slots(slots) if link.buffer.discipline() == Discipline::Lifo => {
                    slots[messages.len() - 1 - index].set(state, place + 1)
                }
                Self::Slots(slots) => slots[index].set(state, place + 1),
            }
        }
    }

    /// The messages, as the plain buffered loop lists them.
    pub fn unpack(&self, state: &[u64], link: &Link, channel: &Channel) -> Vec<EventId> {
        match self {
            Self::Counters { counts, .. } => {
                let copies = |(&event, count): (&EventId, &Field)| std::iter::repeat_n(event, count.get(state));
                channel.events.iter().zip(counts).flat_map(copies).collect()
            }
            Self::Slots(slots) => {
                let held = slots[..self.len(state)].iter().map(|slot| channel.events[slot.get(state) - 1]);
                if link.buffer.discipline() == Discipline::Lifo { held.rev().collect() } else { held.collect() }
            }
        }
    }
}
