//! The report of `explore`.

use crate::model::{Buffer, Stage, Stop};
use crate::questions::findings::Exploration;
use crate::report::document::{Block, Cell, Document, Emphasis, Tone};
use crate::report::wording::{self, count};

pub fn document(found: &Exploration) -> Document<'_> {
    let mut document = Document::new("explore");
    let wire = found.buffer == Buffer::Wire;
    let bound = if wire { String::new() } else { format!(" at bound {}", found.bound) };
    let (least, seen) = if found.limit.is_some() { ("at least ", " so far") } else { ("", "") };
    let size = format!("{} and {}", count(found.states, "state"), count(found.transitions, "transition"));
    document.add([
        Block::Heading(format!("The buffered loop{bound} has {least}{size}.")),
        Block::Paragraph(format!("Link: {}.", wording::link(found.buffer, found.channels, 0, found.half_duplex))),
        Block::Paragraph(format!("States with no step{seen}: {}.", wording::number(found.stuck_states))),
    ]);
    let larger = if found.bound_reached {
        Some("Some send was held back, so larger buffers may behave differently.")
    } else {
        (found.limit.is_none() && !wire).then_some("No send was held back, so larger buffers behave the same.")
    };
    document.add(larger.map(|sentence| Block::Paragraph(sentence.to_owned())));

    let answer = |holds: Option<bool>| {
        let word = holds.map_or("undecided", |holds| if holds { "yes" } else { "no" });
        Cell::new(format!("{} {word}", Tone::of(holds).mark()), Emphasis::Toned(Tone::of(holds)))
    };
    let titles = ["method", "compares", "branching bisimilar", "same weak traces"];
    let mut rows = vec![titles.map(|title| Cell::new(title, Emphasis::Strong)).to_vec()];
    for (&method, result) in &found.methods {
        let [name, view] = [&method.to_string(), wording::view(method)].map(|text| Cell::new(text, Emphasis::Plain));
        rows.push(vec![name, view, answer(result.branching), answer(result.weak_trace)]);
    }
    let stop = found.limit.map(|limit| format!("A search was {}.", Stop { limit, stage: Stage::Exploration }));
    document.add([Block::Table(rows), Block::Warnings(stop.into_iter().collect())]);
    document
}
