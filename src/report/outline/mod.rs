//! What each command reports, and in which order: its result as a `Document`. One command a file.

pub mod advise;
pub mod check;
mod conditions;
#[cfg(feature = "cli")]
pub mod corpus;
#[cfg(feature = "cli")]
pub mod explain;
pub mod explore;
pub mod repair;
mod sizes;
pub mod verify;

use super::document::{Block, Document, Fact, Finding, Level, Tone};
use super::text::{name, short_place};
use super::{shell, wording};
use crate::model::{Controller, Side, Warning};
use crate::questions::findings::ModelSummary;

/// An empty document about one model, analysed with these options.
fn about<'a>(command: &'static str, model: &'a ModelSummary, args: &[String]) -> Document<'a> {
    let mut document = Document::new(command);
    document.subject = Some(match model.origin.inputs.as_slice() {
        [] => "model".to_owned(),
        [only] => name(&only.path),
        [first, rest @ ..] => format!("{} and {}", name(&first.path), wording::count(rest.len(), "more file")),
    });
    document.options = Some(shell::line(args));
    document.inputs = &model.origin.inputs;
    document.is_composed = Side::BOTH.map(|side| match side {
        Side::Supervisor => model.supervisor_components > 1 || model.origin.controller == Controller::Tracking,
        Side::Plant => model.plant_components > 1,
    });
    document
}

fn model_facts(model: &ModelSummary) -> [Fact; 2] {
    [Fact::new("Model", wording::model(model)), Fact::new("Controller", wording::controller(&model.origin))]
}

/// People get a few warnings of each kind, so that no kind crowds out another. Programs get them all.
fn warn(document: &mut Document, all: &[Warning]) {
    const OF_ONE_KIND: usize = 5;
    let mut seen = rustc_hash::FxHashMap::default();
    let mut lines = Vec::new();
    for warning in all {
        let message = wording::warnings::message(warning);
        let earlier: &mut usize = seen.entry(warning.id()).or_default();
        *earlier += 1;
        if *earlier <= OF_ONE_KIND {
            let placed = warning.place.as_ref().map(|place| format!("{}: {message}", short_place(place)));
            lines.push(placed.unwrap_or_else(|| wording::sentence(&message)));
        }
        let finding = Finding { place: warning.place.clone(), ..Finding::new("warning", Tone::Caution, &message) };
        document.itemised.push(finding.alerting_with(Level::Warning, vec![message]));
    }
    if lines.len() < all.len() {
        let rest = wording::count(all.len() - lines.len(), "more warning");
        lines.push(format!("{rest} like these; the JSON output lists them all."));
    }
    document.add([Block::Warnings(lines)]);
}

/// When something happens, as the opening of a sentence.
fn after(trace: &[String]) -> String {
    if trace.is_empty() { "At the start".to_owned() } else { format!("After {}", wording::trace(trace)) }
}
