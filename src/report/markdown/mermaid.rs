//! A run as a Mermaid sequence diagram. Mermaid's arrows are level, so the buffers are a participant of their own.

use crate::model::{Action, Side};
use crate::questions::findings::Run;
use crate::report::story::{Act, Scene, Story};
use crate::report::text::{Span, bare, name, spans, wrap};
use crate::report::wording::some_of;

const MOST_STEPS: usize = 24;

pub fn diagram(run: &Run) -> String {
    let story = Story::new(run, MOST_STEPS);
    let mut lines = vec![
        "participant S as Supervisor".to_owned(),
        "participant B as Buffers".into(),
        "participant P as Plant".into(),
    ];
    for scene in &story.scenes {
        match &scene.act {
            Act::Start => {}
            Act::Fold(words) => lines.push(format!("Note over S,P: {}", wrapped(words))),
            Act::Step(step, _) => {
                let side = if step.side == Side::Supervisor { "S" } else { "P" };
                let arrow = if step.action == Action::Send { format!("{side}-)B") } else { format!("B->>{side}") };
                let message = format!("{arrow}: {}", escape(&format!("{}. {}", scene.label(), name(&step.event))));
                match story.remark(scene) {
                    Some(remark) => {
                        lines.extend([
                            "rect rgba(220, 60, 40, 0.15)".into(),
                            format!("{message}, {}", wrapped(&remark)),
                            "end".into(),
                        ]);
                    }
                    None => lines.push(message),
                }
            }
        }
    }
    lines.extend(story.scenes.last().and_then(left_over));
    format!("sequenceDiagram\n    {}", lines.join("\n    "))
}

fn left_over(end: &Scene) -> Option<String> {
    let names: Vec<_> = end.buffers.iter().flat_map(|buffer| buffer.messages).map(String::as_str).collect();
    (!names.is_empty())
        .then(|| format!("Note over B: {}", wrapped(&format!("holds {}", some_of(names.into_iter(), 6)))))
}

fn wrapped(sentence: &str) -> String {
    let unquoted = |span| match span {
        Span::Prose(text) => text.to_owned(),
        Span::Name(text) | Span::Command(text) | Span::Bare(text) => bare(text),
    };
    let sentence: String = spans(sentence).into_iter().map(unquoted).collect();
    wrap(&sentence, 44).iter().map(|line| escape(line)).collect::<Vec<_>>().join("<br/>")
}

/// Mermaid reads `#59;` as the character with that number.
fn escape(text: &str) -> String {
    let plain = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || " .,_".contains(c);
    text.chars().map(|c| if plain(c) { c.to_string() } else { format!("#{};", u32::from(c)) }).collect()
}
