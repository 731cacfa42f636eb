//! The buffers between the two sides.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{ChannelId, Direction, EventId, InputError, Model, args};

/// How a channel stores its messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Buffer {
    /// A receive takes the oldest message
    #[default]
    Queue,
    /// A receive takes the newest message
    Stack,
    /// A receive takes any message
    Bag,
    /// A send overwrites; a receive reads the value and leaves it there
    Wire,
}

/// Which of the messages in a buffer a receive takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discipline {
    /// The oldest.
    Fifo,
    /// The newest.
    Lifo,
    /// Any, so only their numbers matter.
    Unordered,
}

// Other modules ask these questions, and never compare a kind. Each answer names every kind, so that a new one gets no
// rule or proof until someone has decided that it applies.
impl Buffer {
    pub(crate) fn discipline(self) -> Discipline {
        match self {
            Self::Queue => Discipline::Fifo,
            Self::Stack | Self::Wire => Discipline::Lifo,
            Self::Bag => Discipline::Unordered,
        }
    }

    /// Whether a message waits until a receive removes it. Such a buffer can fill up, and can be drained. Any other
    /// is taken to keep one value, which a send overwrites and a receive leaves there.
    pub(crate) fn holds_messages(self) -> bool {
        match self {
            Self::Queue | Self::Stack | Self::Bag => true,
            Self::Wire => false,
        }
    }

    /// Whether the messages of one channel arrive in the order sent, so that one which waits holds up those behind it.
    pub(crate) fn is_ordered(self) -> bool {
        match self {
            Self::Queue => true,
            Self::Stack | Self::Bag | Self::Wire => false,
        }
    }

    /// Whether a link of these behaves as some link of queues. The guarantees and the routes of `verify` need that.
    pub(crate) fn acts_as_queues(self) -> bool {
        match self {
            Self::Queue | Self::Bag => true,
            Self::Stack | Self::Wire => false,
        }
    }
}

/// Which events share a buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layout {
    /// The channels that the model names
    #[default]
    Declared,
    /// One buffer per event
    Event,
    /// One buffer for all commands and one for all responses
    Direction,
}

/// The link between plant and supervisor, as the user describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkOptions {
    /// The kind of every buffer.
    pub buffer: Buffer,
    /// Which events share a buffer, apart from those in `shared`.
    pub channels: Layout,
    /// Further channels, each as `NAME=a,b`. A backslash escapes a comma or a backslash in an event's name.
    pub shared: Vec<String>,
    /// A side may send only while no message is on its way to it.
    pub half_duplex: bool,
}

impl LinkOptions {
    /// The options that are not the defaults.
    pub(crate) fn args(&self) -> Vec<String> {
        let mut words = args::unless_default("--buffer", self.buffer);
        words.extend(args::unless_default("--channels", self.channels));
        words.extend(self.shared.iter().flat_map(|channel| args::option("--channel", channel)));
        words.extend(self.half_duplex.then(|| "--half-duplex".to_owned()));
        words
    }

    /// The same link, where a bag is written as a queue for each event.
    pub(crate) fn as_queues(&self) -> Self {
        match self.buffer {
            Buffer::Bag => Self { channels: Layout::Event, half_duplex: self.half_duplex, ..Self::default() },
            Buffer::Queue | Buffer::Stack | Buffer::Wire => self.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    pub name: String,
    pub direction: Direction,
    /// Sorted, and never empty.
    pub events: Vec<EventId>,
}

/// A link laid out for the events of one model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub buffer: Buffer,
    pub half_duplex: bool,
    pub channels: Vec<Channel>,
    channel_of: Vec<ChannelId>,
    /// The responses that never come while another message is travelling, sorted.
    pub slow: Vec<EventId>,
}

impl Link {
    pub fn new(model: &Model, options: &LinkOptions) -> Result<Self, InputError> {
        if options.half_duplex && !options.buffer.holds_messages() {
            return Err(InputError::new(
                "a wire keeps its value for ever, so a half-duplex link of wires would never clear",
                "drop --half-duplex, or choose another --buffer",
            ));
        }
        let moved = moved_events(model, &options.shared)?;
        let mut channels: IndexMap<&str, Channel> = IndexMap::new();
        let mut channel_of = Vec::with_capacity(model.events.len());
        for (id, event) in model.event_ids().zip(&model.events) {
            let name = moved.get(&id).copied().unwrap_or(match (options.channels, event.direction) {
                (Layout::Declared, _) => &event.channel,
                (Layout::Event, _) => &event.name,
                (Layout::Direction, Direction::Command) => "commands",
                (Layout::Direction, Direction::Response) => "responses",
            });
            let entry = channels.entry(name);
            channel_of.push(ChannelId::new(entry.index()));
            let direction = event.direction;
            let channel = entry.or_insert_with(|| Channel { name: name.to_owned(), direction, events: Vec::new() });
            if let Some(&other) = channel.events.first() {
                if channel.direction != direction {
                    let other = format!("{} `{}`", channel.direction, model.name(other));
                    return Err(InputError::new(
                        format!("channel `{name}` would carry the {other} and the {direction} `{}`", event.name),
                        "a channel has one direction: give commands and responses a --channel each",
                    ));
                }
                if moved.contains_key(&other) != moved.contains_key(&id) {
                    let resident = if moved.contains_key(&id) { other } else { id };
                    return Err(InputError::new(
                        format!(
                            "--channel {name}: `{}` already travels on a channel of that name",
                            model.name(resident)
                        ),
                        "list that event too, or choose another name",
                    ));
                }
            }
            channel.events.push(id);
        }
        let channels = channels.into_values().collect();
        Ok(Self { buffer: options.buffer, half_duplex: options.half_duplex, channels, channel_of, slow: Vec::new() })
    }

    /// The link of only `events`, which are sorted and get the numbers from 0.
    pub(super) fn part(&self, events: &[EventId]) -> Self {
        let mut channels = IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
        let mut channel_of = Vec::with_capacity(events.len());
        for (number, &event) in events.iter().enumerate() {
            let entry = channels.entry(self.channel_of(event));
            channel_of.push(ChannelId::new(entry.index()));
            let empty = Channel { name: String::new(), direction: self.channel(event).direction, events: Vec::new() };
            entry.or_insert(empty).events.push(EventId::new(number));
        }
        let slow = (0..events.len()).filter(|&number| self.is_slow(events[number])).map(EventId::new).collect();
        Self { channels: channels.into_values().collect(), channel_of, slow, ..*self }
    }

    /// The `options` of this link, with each group of channels made one.
    pub fn merging(&self, model: &Model, options: &LinkOptions, groups: &[Vec<usize>]) -> LinkOptions {
        let is_merged = |name: &str| groups.iter().flatten().any(|&channel| self.channels[channel].name == name);
        let mut options = options.clone();
        options.shared.retain(|option| option.split_once('=').is_none_or(|(name, _)| !is_merged(name)));
        let is_free = |name: &String| self.channels.iter().all(|channel| channel.name != *name);
        let names = (1..).map(|number| format!("queue{number}")).filter(is_free);
        for (group, name) in groups.iter().zip(names) {
            let events =
                group.iter().flat_map(|&channel| &self.channels[channel].events).map(|&event| model.name(event));
            options.shared.push(format!("{name}={}", super::event_list::write(events)));
        }
        options
    }

    pub fn channel_of(&self, event: EventId) -> ChannelId {
        self.channel_of[event.index()]
    }

    pub fn channel(&self, event: EventId) -> &Channel {
        &self.channels[self.channel_of(event).index()]
    }

    /// Whether the state of `channel` is just how many messages of each event it holds.
    pub fn only_counts(&self, channel: &Channel) -> bool {
        self.buffer.holds_messages() && (self.buffer.discipline() == Discipline::Unordered || channel.events.len() == 1)
    }

    #[inline]
    pub fn is_slow(&self, event: EventId) -> bool {
        self.slow.binary_search(&event).is_ok()
    }

    /// Whether all messages of `direction` arrive in the order in which they were sent.
    pub fn keeps_order(&self, direction: Direction) -> bool {
        let own: Vec<&Channel> = self.channels.iter().filter(|channel| channel.direction == direction).collect();
        match own[..] {
            [] => true,
            [only] => self.ordered(only.events[0], only.events[only.events.len() - 1]),
            _ => false,
        }
    }

    /// Whether the two events arrive in the order in which they were sent.
    pub fn ordered(&self, one: EventId, other: EventId) -> bool {
        self.buffer.is_ordered() && self.channel_of(one) == self.channel_of(other)
    }
}

fn moved_events<'a>(model: &Model, shared: &'a [String]) -> Result<FxHashMap<EventId, &'a str>, InputError> {
    let mut moved = FxHashMap::default();
    let names: Vec<&str> = model.events.iter().map(|event| event.name.as_str()).collect();
    for option in shared {
        let Some((name, list)) = option.split_once('=').filter(|(name, list)| !name.is_empty() && !list.is_empty())
        else {
            return Err(InputError::new(
                format!("--channel {option} names no channel or no events"),
                "write --channel NAME=a,b",
            ));
        };
        for event in super::event_list::parse("--channel", list, &names)? {
            if let Some(earlier) = moved.insert(event, name).filter(|earlier| *earlier != name) {
                return Err(InputError::new(
                    format!("--channel puts `{}` on both `{earlier}` and `{name}`", model.name(event)),
                    "an event travels on one channel: list it once",
                ));
            }
        }
    }
    Ok(moved)
}

/// The largest bound that may be asked for.
pub const MOST_BOUND: usize = 1000;

pub fn check_bound(bound: usize) -> Result<(), InputError> {
    if (1..=MOST_BOUND).contains(&bound) {
        return Ok(());
    }
    Err(InputError::new(format!("the bound is {bound}"), format!("choose from 1 to {MOST_BOUND}")))
}
