//! Findings in, text out.
//!
//! `wording` has the sentences. `outline` chooses what each command says, as a [`Document`]. Each format then has one
//! writer, which knows only that document. JSON alone is the findings themselves, so that it can be read back.

pub mod catalogue;
mod check_report;
#[cfg(feature = "cli")]
mod corpus;
mod document;
mod format;
mod html;
pub mod json;
mod junit;
mod markdown;
mod outline;
mod sarif;
mod shell;
mod story;
mod table;
mod text;
mod wording;

pub use check_report::Report;
#[cfg(feature = "cli")]
pub use corpus::{CorpusResult, ModelResult, OlderSnapshot, Outcome, Shard, SnapshotStatus};
pub use format::{AdviceFormat, BasicFormat, Format, RepairFormat};
pub use shell::Context;

use document::Document;

use serde::Serialize;

use crate::model::InputError;
use crate::questions::findings::{Advice, Checked, Exploration, Repair, Verification};

const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Report {
    /// What `desync check` prints.
    pub fn render(&self, format: Format) -> String {
        check(&self.found, format, &Context::default())
    }
}

impl Verification {
    /// What `desync verify` prints.
    pub fn render(&self, format: Format) -> String {
        verification(self, format, &Context::default())
    }
}

impl Repair {
    /// What `desync repair` prints, if it has this format.
    pub fn render(&self, format: Format) -> Result<String, InputError> {
        Ok(repair(self, format.among::<RepairFormat>("repair")?, &Context::default()))
    }
}

impl Advice {
    /// What `desync advise` prints, if it has this format.
    pub fn render(&self, format: Format) -> Result<String, InputError> {
        Ok(advice(self, format.among::<AdviceFormat>("advise")?, &Context::default()))
    }
}

impl Exploration {
    /// What `desync explore` prints, if it has this format.
    pub fn render(&self, format: Format) -> Result<String, InputError> {
        Ok(exploration(self, format.among::<BasicFormat>("explore")?, &Context::default()))
    }
}

/// Only the one of `data` and `document` that the format needs is made.
fn write<'a, D: Serialize>(
    format: Format,
    context: &Context,
    data: impl FnOnce() -> D,
    document: impl FnOnce() -> Document<'a>,
) -> String {
    match format {
        Format::Json => json::text(&data()),
        Format::Table => table::write(&document(), context),
        Format::Markdown => markdown::write(&document()),
        Format::Html => html::write(&document()),
        Format::Junit => junit::write(&document()),
        Format::Sarif => sarif::write(&document()),
    }
}

pub fn check(report: &Checked, format: Format, context: &Context) -> String {
    write(format, context, || json::check(report), || outline::check::document(report, context))
}

pub fn verification(found: &Verification, format: Format, context: &Context) -> String {
    write(format, context, || json::verification(found), || outline::verify::document(found, context))
}

pub fn repair(found: &Repair, format: impl Into<Format>, context: &Context) -> String {
    write(format.into(), context, || json::repair(found), || outline::repair::document(found, context))
}

pub fn advice(advice: &Advice, format: impl Into<Format>, context: &Context) -> String {
    write(format.into(), context, || json::advice(advice), || outline::advise::document(advice, context))
}

pub fn exploration(found: &Exploration, format: impl Into<Format>, context: &Context) -> String {
    write(format.into(), context, || found, || outline::explore::document(found))
}

#[cfg(feature = "cli")]
pub fn corpus(result: &CorpusResult, format: Format, context: &Context) -> String {
    let reports: Vec<_> = result.models.iter().map(ModelResult::verified_report).collect();
    write(format, context, || result, || outline::corpus::document(result, &reports))
}

/// One page of the catalogue, or the list of them all.
#[cfg(feature = "cli")]
pub fn explain(page: Option<catalogue::Page>, format: BasicFormat, context: &Context) -> String {
    let entry = |page: catalogue::Page| serde_json::json!({"id": page.id, "summary": page.summary(), "markdown": page.markdown});
    let data = || page.map_or_else(|| catalogue::all().map(entry).collect(), entry);
    write(format.into(), context, data, || outline::explain::document(page))
}

#[cfg(test)]
mod tests;
