//! What a snapshot says: a few lines, which only a change in the model's meaning can change.

use std::collections::BTreeSet;

use super::answers::Answers;
use super::discovery::Entry;
use crate::model::args::word;
use crate::model::{Direction, printable};
use crate::questions::findings::{BufferSize, Checked, Hindrance, SizeKind};

pub const UNDECIDED: &str = "undecided";
pub const NOT_COUNTED: &str = "not counted";

/// Each line is `key: value`.
pub struct Record {
    /// The result of `check`. These are the lines of format 1.
    pub checked: Vec<String>,
    /// M2, and the options and the result of `verify`.
    pub verified: Vec<String>,
}

impl Record {
    pub fn new(entry: &Entry, answers: &Answers) -> Self {
        Self { checked: checked(&answers.report), verified: verified(entry, answers) }
    }
}

fn line(key: &str, value: &str) -> String {
    format!("{key}: {}", printable(value)).trim_end().to_owned()
}

fn checked(report: &Checked) -> Vec<String> {
    let (options, link) = (&report.options, &report.options.link);
    let truth = |holds, yes, no| match holds {
        Some(true) => yes,
        Some(false) => no,
        None => UNDECIDED,
    };
    let duplex = if link.half_duplex { "half" } else { "full" };
    let size =
        report.closed_loop.as_ref().map(|size| format!("{} states, {} transitions", size.states, size.transitions));

    let mut lines = vec![
        line("question", &format!("{} {}", word(options.method), word(options.require))),
        line("link", &format!("{}, channels {}, {duplex} duplex", word(link.buffer), word(link.channels))),
    ];
    lines.extend(link.shared.iter().map(|channel| line("channel", channel)));
    lines.push(line("controller", &word(report.model.origin.controller)));
    lines.push(line("commands", &report.model.commands.to_string()));
    lines.push(line("responses", &report.model.responses.to_string()));
    lines.push(line("closed loop", size.as_deref().unwrap_or(NOT_COUNTED)));
    lines.extend(report.requirement.iter().map(|it| line("requirement", truth(it.holds, "holds", "fails"))));
    lines.extend(report.conditions.iter().map(|it| line(it.id.id(), truth(it.holds, "holds", "fails"))));
    lines.push(line("paper predicts", truth(report.paper_predicts, "yes", "no")));
    lines.push(line("verdict", &word(report.verdict)));
    lines.extend(report.witness.iter().map(|witness| line("witness", &word(witness.kind))));
    lines.extend(report.stall.iter().map(|stall| line("stall", &word(stall.kind))));
    for direction in Direction::BOTH {
        let buffers: Vec<_> = report.buffers.iter().filter(|buffer| buffer.direction == direction).collect();
        lines.extend(largest(&buffers).map(|size| line(&format!("largest {direction} buffer"), &size)));
    }
    lines
}

/// `None` where there is no buffer, or one of unknown size.
fn largest(buffers: &[&BufferSize]) -> Option<String> {
    if buffers.iter().any(|buffer| buffer.kind == SizeKind::Unbounded) {
        return Some("unbounded".to_owned());
    }
    let sizes: Option<Vec<_>> = buffers.iter().map(|it| Some((it.size?, it.kind == SizeKind::Exact))).collect();
    // An exact size wins a tie, since it shows that the largest is reached.
    let (size, exact) = sizes?.into_iter().max()?;
    Some(if exact { size.to_string() } else { format!("at most {size}") })
}

fn verified(entry: &Entry, answers: &Answers) -> Vec<String> {
    // A line number moves with every comment, and a requirement's rank among those without a name does not.
    let stable = |name: &String| match answers.unnamed.iter().position(|unnamed| unnamed == name) {
        Some(index) => format!("unnamed requirement {}", index + 1),
        None => name.clone(),
    };
    let each = |key: &str, names: BTreeSet<String>| names.iter().map(|name| line(key, name)).collect::<Vec<_>>();

    let mut lines = vec![line("m2", &word(answers.m2))];
    lines.extend(entry.files.enforce_specs.then(|| line("enforce-specs", "yes")));
    lines.extend(entry.files.deploy.iter().map(|_| line("deploy", "yes")));
    lines.extend(each("slow", entry.verify.slow.iter().cloned().collect()));
    lines.extend(each("allow", entry.verify.allow.iter().map(stable).collect()));
    let verdict = match &answers.verification {
        Ok(found) => word(found.verdict),
        Err(Hindrance::Link) => "link not covered".to_owned(),
        Err(Hindrance::CannotMove) => "loop cannot move".to_owned(),
        Err(Hindrance::Unwatchable { .. }) => "requirement cannot be watched".to_owned(),
    };
    lines.push(line("verify", &verdict));
    // Which faults an unfinished search meets first is no part of the meaning.
    if let Some(found) = answers.verification.as_ref().ok().filter(|found| found.complete) {
        lines.extend(each("fault", found.faults.iter().map(|fault| word(fault.kind)).collect()));
        lines.extend(each("broken", found.faults.iter().flat_map(|fault| &fault.requirement).map(stable).collect()));
    }
    lines
}
