//! A run as a sequence diagram. Each message slopes from its send to its receive, so that an overtaking or a
//! crossing shows as two lines that cross.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::json;

use crate::model::{Action, Side};
use crate::questions::findings::{Position, Run};
use crate::report::story::{Act, Scene, Story, sender, verb};
use crate::report::text::{name, plain, short_place};

const MOST_STEPS: usize = 60;
/// Of each side, and of the buffers, the player follows this many.
const MOST_FOLLOWED: usize = 12;
const ROW: usize = 44;
const FOLD: usize = 76;

#[derive(Serialize)]
pub struct Sequence {
    height: usize,
    rows: Vec<Row>,
    messages: Vec<Message>,
    /// Some message has not arrived at the end.
    waiting: bool,
    /// JSON for the player: the components, and what each row changes.
    frames: String,
}

#[derive(Serialize)]
struct Row {
    height: usize,
    label: String,
    caption: String,
    /// `start`, `fold`, or the side that acts.
    kind: String,
    verb: &'static str,
    event: String,
    remark: Option<String>,
}

#[derive(Serialize)]
struct Message {
    sender: Side,
    event: String,
    /// The rows of the send and of the receive, and their heights on the page.
    sent: usize,
    received: Option<usize>,
    from: usize,
    to: usize,
    /// `passes` for one that overtakes or crosses, and `passed` for the other.
    role: &'static str,
}

/// The last step gets the remark `last_step`, unless it stands out already.
pub fn draw(run: &Run, last_step: Option<&str>) -> Sequence {
    let story = Story::new(run, MOST_STEPS);
    let mut rows: Vec<_> = story.scenes.iter().map(|scene| row(&story, scene)).collect();
    if let Some(last) = rows.last_mut().filter(|last| last.remark.is_none()) {
        last.remark = last_step.map(str::to_owned);
    }
    let mut height = 0;
    let mut middles = Vec::new();
    for row in &rows {
        middles.push(height + row.height / 2);
        height += row.height;
    }
    let messages = messages(&story, &middles, height);
    let lowest = messages.iter().filter(|message| message.received.is_none()).map(|message| message.to).max();
    let height = lowest.map_or(height, |lowest| lowest + 16);
    Sequence { height, rows, messages, waiting: lowest.is_some(), frames: frames(&story) }
}

fn row(story: &Story, scene: &Scene) -> Row {
    let (height, kind, verb, event) = match scene.act {
        Act::Start => (ROW / 2, "start".to_owned(), "", String::new()),
        Act::Fold(_) => (FOLD, "fold".to_owned(), "", String::new()),
        Act::Step(step, _) => (ROW, step.side.to_string(), verb(step), name(&step.event)),
    };
    Row { height, label: scene.label(), caption: story.caption(scene), kind, verb, event, remark: story.remark(scene) }
}

/// Those with a send or a receive in view. The other end may lie in a fold.
fn messages(story: &Story, middles: &[usize], bottom: usize) -> Vec<Message> {
    let steps = &story.run.steps;
    let row_of = |index: usize| story.scenes.partition_point(|scene| scene.steps.end <= index);
    let mut first_receive = FxHashMap::default();
    for (index, step) in steps.iter().enumerate() {
        if let Some(sent_at) = step.sent_at {
            first_receive.entry(sent_at).or_insert(index);
        }
    }
    let (mut passes, mut passed) = (FxHashSet::default(), FxHashSet::default());
    let mut ends = IndexSet::new();
    for scene in &story.scenes {
        let (Act::Step(step, other), index) = (&scene.act, scene.steps.start) else { continue };
        let (send, receive) = match step.action {
            Action::Send => (index, first_receive.get(&index).copied()),
            Action::Receive => (step.sent_at.unwrap_or(index).min(index), Some(index)),
        };
        ends.insert((send, receive));
        if let Some(other) = *other {
            passes.insert(send);
            passed.insert(other);
        }
    }
    let mut waiting = [0; 2];
    let message = |(send, receive): (usize, Option<usize>)| {
        let sender = sender(&steps[send]);
        let to = receive.map(|receive| middles[row_of(receive)]).unwrap_or_else(|| {
            waiting[sender as usize] += 1;
            bottom + 14 * usize::min(waiting[sender as usize], 6)
        });
        let role = if passes.contains(&send) {
            "passes"
        } else if passed.contains(&send) {
            "passed"
        } else {
            "calm"
        };
        let (sent, received) = (row_of(send), receive.map(row_of));
        Message { sender, event: name(&steps[send].event), sent, received, from: middles[sent], to, role }
    };
    ends.into_iter().map(message).collect()
}

fn frames(story: &Story) -> String {
    // Where there are too many components, those that move last are nearest to the fault.
    let mut cast = IndexSet::new();
    let mut room = [MOST_FOLLOWED; 2];
    for Position { side, component, .. } in story.scenes.iter().rev().flat_map(|scene| scene.moved.iter().rev()) {
        if room[*side as usize] > 0 && cast.insert((*side, component)) {
            room[*side as usize] -= 1;
        }
    }
    cast.sort();
    let frame = |scene: &Scene| {
        let moved = scene.moved.iter().filter_map(|position| {
            let index = cast.get_index_of(&(position.side, &position.component))?;
            Some((index, name(&position.state), plain(&short_place(&position.place))))
        });
        let buffers = scene.buffers.iter().take(MOST_FOLLOWED);
        json!({
            "moved": moved.collect::<Vec<_>>(),
            "buffers": buffers.map(|buffer| (buffer.sender, name(buffer.channel), buffer.names())).collect::<Vec<_>>(),
            "more": scene.buffers.len().saturating_sub(MOST_FOLLOWED),
        })
    };
    let frames: Vec<_> = story.scenes.iter().map(frame).collect();
    let cast: Vec<_> = cast.iter().map(|(side, component)| (side, name(component))).collect();
    json!({"cast": cast, "frames": frames}).to_string()
}
