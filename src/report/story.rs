//! A run of the buffered loop, cut to a length that a reader can follow, with its overtakings and crossings named.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexMap;

use super::text::{name, quoted};
use super::wording::{count, names, number, trace};
use crate::model::{Action, Side};
use crate::questions::findings::{Position, Run, RunStep};

/// An uneventful beginning of more steps than this is folded.
const SHORT_BEGINNING: usize = 6;

pub const START_LISTED: usize = 8;

pub struct Story<'a> {
    pub run: &'a Run,
    pub scenes: Vec<Scene<'a>>,
}

pub struct Scene<'a> {
    /// The steps of the run that it covers.
    pub steps: Range<usize>,
    pub act: Act<'a>,
    /// The components whose state it sets.
    pub moved: Vec<&'a Position>,
    /// The buffers that hold something afterwards.
    pub buffers: Vec<Contents<'a>>,
}

pub enum Act<'a> {
    Start,
    /// Steps that are summed up in these words.
    Fold(String),
    /// With the send of the message that this one overtakes, as a receive, or crosses, as a send.
    Step(&'a RunStep, Option<usize>),
}

#[derive(Clone, Copy)]
pub struct Contents<'a> {
    pub sender: Side,
    pub channel: &'a str,
    pub messages: &'a [String],
}

/// The buffers while a run is replayed.
#[derive(Default)]
struct Traffic<'a> {
    buffers: IndexMap<&'a str, Contents<'a>>,
    /// The sends of each side that have not arrived, by their index.
    pending: [BTreeMap<usize, &'a RunStep>; 2],
}

impl<'a> Traffic<'a> {
    /// Returns the send that this step overtakes or crosses.
    fn take(&mut self, index: usize, step: &'a RunStep) -> Option<usize> {
        let sender = sender(step);
        let (channel, messages) = (step.channel.as_str(), step.buffer.as_slice());
        let before = if messages.is_empty() {
            self.buffers.shift_remove(channel)
        } else {
            self.buffers.insert(channel, Contents { sender, channel, messages })
        };
        let own = &mut self.pending[sender as usize];
        if step.action == Action::Send {
            if before.is_some_and(|before| before.messages.len() == messages.len()) {
                // A wire was overwritten.
                own.retain(|_, earlier| earlier.channel != channel);
            }
            own.insert(index, step);
            return self.pending[sender.other() as usize].keys().next().copied();
        }
        let sent_at = step.sent_at?;
        own.remove(&sent_at)?;
        own.range(..sent_at).find(|(_, earlier)| earlier.event != step.event).map(|(&at, _)| at)
    }

    fn contents(&self) -> Vec<Contents<'a>> {
        self.buffers.values().copied().collect()
    }
}

/// Who sent the message that this step sends or receives.
pub fn sender(step: &RunStep) -> Side {
    if step.action == Action::Send { step.side } else { step.side.other() }
}

impl<'a> Story<'a> {
    /// Tells about `most` steps one by one.
    pub fn new(run: &'a Run, most: usize) -> Self {
        let total = run.steps.len();
        let uneventful = run.uneventful.min(total);
        let first = if uneventful > SHORT_BEGINNING { uneventful } else { 0 };
        let middle = if total - first > most + 2 { first + most / 3..total - (most - most / 3) } else { total..total };

        let mut traffic = Traffic::default();
        let mut scenes = vec![opening(run, first, &mut traffic)];
        let mut skipped = IndexMap::new();
        for (index, step) in run.steps.iter().enumerate().skip(first) {
            let passes = traffic.take(index, step);
            let (steps, act, moved) = if middle.contains(&index) {
                skipped.extend(step.moved.iter().map(|position| ((position.side, &position.component), position)));
                if index + 1 < middle.end {
                    continue;
                }
                let words = format!("{}; the JSON output lists them all", count(middle.len(), "more step"));
                (middle.clone(), Act::Fold(words), skipped.values().copied().collect())
            } else {
                (index..index + 1, Act::Step(step, passes), step.moved.iter().collect())
            };
            scenes.push(Scene { steps, act, moved, buffers: traffic.contents() });
        }
        Self { run, scenes }
    }

    /// Such as "overtaking `clamp`".
    pub fn remark(&self, scene: &Scene) -> Option<String> {
        let Act::Step(step, Some(other)) = scene.act else { return None };
        let verb = if step.action == Action::Send { "crossing" } else { "overtaking" };
        Some(format!("{verb} {}", quoted(&self.run.steps[other].event)))
    }

    /// Which initial state it is, where the model has several.
    pub fn start(&self) -> Option<String> {
        (!self.run.initial.is_empty())
            .then(|| format!("The run starts with {}.", names(&self.run.initial, START_LISTED)))
    }

    /// The scene in one sentence.
    pub fn caption(&self, scene: &Scene) -> String {
        match &scene.act {
            Act::Start => self.start().unwrap_or_else(|| "At the start, every buffer is empty.".to_owned()),
            Act::Fold(words) => format!("{words}."),
            Act::Step(step, _) => {
                let remark = self.remark(scene).map(|remark| format!(", {remark}")).unwrap_or_default();
                format!("The {} {} {}{remark}.", step.side, verb(step), quoted(&step.event))
            }
        }
    }
}

/// The start, or the first `folded` steps as one scene.
fn opening<'a>(run: &'a Run, folded: usize, traffic: &mut Traffic<'a>) -> Scene<'a> {
    if folded == 0 {
        // `start` is no news of the first state for a component that moves before it.
        let early = || run.steps.iter().take(run.uneventful).flat_map(|step| &step.moved);
        let waits =
            |one: &&Position| !early().any(|other| (other.side, &other.component) == (one.side, &one.component));
        return Scene {
            steps: 0..0,
            act: Act::Start,
            moved: run.start.iter().filter(waits).collect(),
            buffers: vec![],
        };
    }
    let steps = &run.steps[..folded];
    for (index, step) in steps.iter().enumerate() {
        traffic.take(index, step);
    }
    let events: Vec<_> = steps.iter().filter(|step| step.action == Action::Send).map(|step| &step.event).collect();
    let words = format!("{} pass one at a time: {}", count(events.len(), "message"), trace(&events));
    let words =
        if run.initial.is_empty() { words } else { format!("From {}, {words}", names(&run.initial, START_LISTED)) };
    Scene { steps: 0..folded, act: Act::Fold(words), moved: run.start.iter().collect(), buffers: traffic.contents() }
}

pub fn verb(step: &RunStep) -> &'static str {
    if step.action == Action::Send { "sends" } else { "receives" }
}

impl Scene<'_> {
    /// Its step numbers, counted from 1.
    pub fn label(&self) -> String {
        match self.steps.len() {
            0 => String::new(),
            1 => number(self.steps.end),
            _ => format!("{}–{}", number(self.steps.start + 1), number(self.steps.end)),
        }
    }
}

impl Contents<'_> {
    /// The messages, oldest first. Many lose their middle.
    pub fn names(&self) -> Vec<String> {
        match self.messages {
            [first, second, middle @ .., last] if middle.len() > 2 => {
                vec![name(first), name(second), format!("… {} more …", number(middle.len())), name(last)]
            }
            all => all.iter().map(|message| name(message)).collect(),
        }
    }
}
