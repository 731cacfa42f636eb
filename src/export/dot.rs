//! Graphviz's DOT language.

use std::io::{self, Write};

use super::names::one_line;
use super::{Graph, Loop};
use crate::model::{Action, Model, Side, StateId};
use crate::semantics::BufferedState;

const HIDDEN_STYLE: &str = ", style=dashed, color=gray40, fontcolor=gray40";

pub fn write(model: &Model, subject: Loop, graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph desync {{")?;
    writeln!(out, "  label={};", quoted(&[subject.description()]))?;
    writeln!(out, "  node [shape=box, style=rounded];")?;
    let mut stuck = vec![true; graph.state_count()];
    graph.transitions.iter().for_each(|transition| stuck[transition.from.index()] = false);
    for (number, stuck) in stuck.into_iter().enumerate() {
        let label = quoted(&state_lines(model, subject, &graph.state(StateId::new(number))));
        let start = if number == 0 { ", peripheries=2" } else { "" };
        writeln!(out, "  {number} [label={label}{start}{}];", if stuck { ", color=red" } else { "" })?;
    }
    for transition in &graph.transitions {
        let (step, name) = (transition.step, model.name(transition.step.event));
        let (label, style) = match (transition.visible, step.action) {
            (true, _) => (name.to_owned(), ""),
            (false, Action::Send) => (format!("τ: {} sends {name}", step.side), HIDDEN_STYLE),
            (false, Action::Receive) => (format!("τ: {} receives {name}", step.side), HIDDEN_STYLE),
        };
        writeln!(out, "  {} -> {} [label={}{style}];", transition.from.0, transition.to.0, quoted(&[label]))?;
    }
    writeln!(out, "}}")
}

fn state_lines(model: &Model, subject: Loop, state: &BufferedState) -> Vec<String> {
    let side_line = |side| {
        let locals = model.side(side).components().iter().zip(state.side(side));
        let names: Vec<&str> = locals.map(|(component, &local)| &*component.state(local).name).collect();
        format!("{side}: {}", names.join(", "))
    };
    let mut lines = Side::BOTH.map(side_line).to_vec();
    if let Loop::Buffered(bounded) = subject {
        for (channel, held) in bounded.link.channels.iter().zip(&state.buffers).filter(|(_, held)| !held.is_empty()) {
            let names: Vec<&str> = held.iter().map(|&event| model.name(event)).collect();
            lines.push(format!("{}: [{}]", channel.name, names.join(", ")));
        }
    }
    lines
}

/// Graphviz reads backslash escapes and HTML entities in a string, and limits the length of each quoted piece.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| one_line(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n\" + \""))
}
