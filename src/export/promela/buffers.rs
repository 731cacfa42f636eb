//! The channels: the smallest variables that hold each, and their part in a step.

use super::{Statement, Variables, bits};
use crate::export::Bounded;
use crate::model::{Action, Channel, Direction, Discipline, Step};

/// Promela computes with signed 32-bit numbers.
const PACKED_BITS: usize = 30;

/// A message is its event's place in the channel's list.
enum Store {
    /// A channel with one event.
    Counter {
        length: String,
    },
    /// One more than the message, or 0 before the first send.
    Wire {
        value: String,
    },
    Bag {
        length: String,
        counts: Vec<String>,
    },
    /// `width` bits a message, the next to be received lowest.
    Packed {
        length: String,
        word: String,
        width: u32,
    },
    /// Oldest first.
    Array {
        length: String,
        slots: String,
        index: String,
    },
}

pub struct Buffers<'a> {
    bounded: Bounded<'a>,
    stores: Vec<Store>,
    /// Under half duplex, how many commands and how many responses are on their way.
    under_way: Option<[String; 2]>,
}

impl<'a> Buffers<'a> {
    pub fn declare(bounded: Bounded<'a>, variables: &mut Variables) -> Self {
        let link = bounded.link;
        let stores = link.channels.iter().map(|channel| Store::declare(channel, bounded, variables)).collect();
        let total = |direction: Direction| {
            let channels = link.channels.iter().filter(|channel| channel.direction == direction).count();
            variables.field(&format!("{direction}s_under_way"), channels * bounded.bound, "half duplex")
        };
        Self { bounded, stores, under_way: link.half_duplex.then(|| Direction::BOTH.map(total)) }
    }

    pub fn take(&self, step: Step, statement: &mut Statement) {
        let Bounded { link, bound, .. } = self.bounded;
        let channel = link.channel(step.event);
        let message = channel.events.partition_point(|&event| event < step.event);
        let store = &self.stores[link.channel_of(step.event).index()];
        let (guard, effect) = match step.action {
            Action::Send => store.send(message, link.buffer.discipline(), bound),
            Action::Receive => store.receive(message, link.buffer.discipline()),
        };
        // A receive is mostly refused by its buffer, and a send by its side.
        let place = if step.action == Action::Receive { 0 } else { statement.guards.len() };
        statement.guards.splice(place..place, guard);
        statement.effects.extend(effect);
        if let Some([commands, responses]) = &self.under_way {
            let (own, other) =
                if channel.direction == Direction::Command { (commands, responses) } else { (responses, commands) };
            match step.action {
                Action::Send => {
                    statement.guards.push(format!("{other} == 0"));
                    statement.effects.push(format!("{own}++"));
                }
                Action::Receive => statement.effects.push(format!("{own}--")),
            }
        }
    }
}

impl Store {
    fn declare(channel: &Channel, bounded: Bounded, variables: &mut Variables) -> Self {
        let (name, events, bound) = (&channel.name, channel.events.len(), bounded.bound);
        if !bounded.link.buffer.holds_messages() {
            return Self::Wire { value: variables.field(&format!("wire_{name}"), events, name) };
        }
        let length = variables.field(&format!("length_{name}"), bound, name);
        let width = bits(events - 1);
        if events == 1 {
            Self::Counter { length }
        } else if bounded.link.buffer.discipline() == Discipline::Unordered {
            let count = |message| variables.field(&format!("count{message}_{name}"), bound, name);
            Self::Bag { length, counts: (0..events).map(count).collect() }
        } else if bound <= PACKED_BITS / width as usize {
            let word = variables.field(&format!("held_{name}"), (1 << (bound * width as usize)) - 1, name);
            Self::Packed { length, word, width }
        } else {
            let index = variables.field(&format!("index_{name}"), bound, "0 between steps");
            let slots = variables.names.fresh(&format!("held_{name}"));
            variables.lines.push(format!("{} {slots}[{bound}];", element_type(events - 1)));
            Self::Array { length, slots, index }
        }
    }

    /// The guard and the effect.
    fn send(&self, message: usize, discipline: Discipline, bound: usize) -> (Option<String>, Option<String>) {
        let (length, store) = match self {
            Self::Wire { value } => return (None, Some(format!("{value} = {}", message + 1))),
            Self::Counter { length } => (length, String::new()),
            Self::Bag { length, counts } => (length, format!("{}++; ", counts[message])),
            Self::Packed { length, word, width } => match discipline {
                Discipline::Lifo => (length, format!("{word} = ({word} << {width}) | {message}; ")),
                Discipline::Fifo | Discipline::Unordered => {
                    (length, format!("{word} = {word} | ({message} << ({width} * {length})); "))
                }
            },
            Self::Array { length, slots, .. } => (length, format!("{slots}[{length}] = {message}; ")),
        };
        (Some(format!("{length} < {bound}")), Some(format!("{store}{length}++")))
    }

    fn receive(&self, message: usize, discipline: Discipline) -> (Option<String>, Option<String>) {
        let (guard, effect) = match self {
            Self::Wire { value } => return (Some(format!("{value} == {}", message + 1)), None),
            Self::Counter { length } => (format!("{length} > 0"), format!("{length}--")),
            Self::Bag { length, counts } => {
                (format!("{} > 0", counts[message]), format!("{}--; {length}--", counts[message]))
            }
            Self::Packed { length, word, width } => (
                format!("({word} & {}) == {message} && {length} > 0", (1 << width) - 1),
                format!("{word} = {word} >> {width}; {length}--"),
            ),
            Self::Array { length, slots, .. } if discipline == Discipline::Lifo => (
                format!("{length} > 0 && {slots}[{length} - 1] == {message}"),
                format!("{length}--; {slots}[{length}] = 0"),
            ),
            Self::Array { length, slots, index } => (
                format!("{length} > 0 && {slots}[0] == {message}"),
                format!(
                    "{length}--; \
                     do :: {index} < {length} -> {slots}[{index}] = {slots}[{index} + 1]; {index}++ :: else -> break od; \
                     {slots}[{length}] = 0; {index} = 0"
                ),
            ),
        };
        (Some(guard), Some(effect))
    }
}

/// The smallest type of array element that holds `largest`.
fn element_type(largest: usize) -> &'static str {
    match largest {
        0..=0xff => "byte",
        0x100..=0x7fff => "short",
        _ => "int",
    }
}
