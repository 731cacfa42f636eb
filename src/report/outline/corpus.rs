//! The report of `corpus`: an overview, with a part for each model.

use serde_json::{Map, json};

use super::{check, verify};
use crate::model::Place;
use crate::questions::findings::Checked;
use crate::report::corpus::{CorpusResult, ModelResult, SnapshotStatus};
use crate::report::document::{
    Block, Cell, Document, Edition, Emphasis, Finding, Headline, Item, Level, List, Overview, OverviewRow, Part,
    TestStatus, Tone,
};
use crate::report::text::bare;
use crate::report::{Context, catalogue};

/// `reports` has the [`ModelResult::verified_report`] of each model.
pub fn document<'a>(result: &'a CorpusResult, reports: &'a [Option<Checked>]) -> Document<'a> {
    let mut document = Document::new("corpus");
    let verdicts: Map<_, _> = result.models.iter().map(|model| (model.name.clone(), json!(model.safety().1))).collect();
    document.metadata.insert("summary".to_owned(), result.headline().into());
    document.metadata.insert("verify".to_owned(), verdicts.into());
    document.footnote = Some(check::THE_PAPER);

    // A page opens with the result, and a terminal ends with it.
    document.add_to(Edition::Full, [headline(result)]);
    document.add((!result.models.is_empty()).then(|| Block::Overview(overview(result))));
    document.add_to(Edition::Brief, result.models.iter().flat_map(news));
    let orphans = result.orphans.iter().map(|path| format!("{} is the snapshot of no model", bare(path)));
    let notes = result.notes().into_iter().map(|note| Item::marked(Tone::Caution, note));
    document.add([Block::List(List::untitled(orphans.map(|it| Item::marked(Tone::Bad, it)).chain(notes)))]);
    document.add_to(Edition::Brief, [headline(result)]);

    document.parts = result.models.iter().zip(reports).map(|(model, report)| part(model, report.as_ref())).collect();
    document.itemised.extend(result.orphans.iter().map(|path| {
        let finding = Finding::new("snapshot", Tone::Bad, "This is the snapshot of no model.");
        Finding { place: Some(Place::new(path.as_str(), 1)), ..finding.tested(path).alerting(Level::Error) }
    }));
    document
}

fn headline<'a>(result: &CorpusResult) -> Block<'a> {
    let bless = "If these results are right, run again with --bless to store them.";
    let bless = result.needs_blessing().then(|| bless.to_owned());
    Block::from(Headline {
        verdict: Finding::new("snapshot", result.tone(), result.headline()),
        heading: result.title(),
        gist: result.headline(),
        reasons: [result.census()].into_iter().chain(result.safety_census()).chain(bless).collect(),
        ..Headline::default()
    })
}

fn emphasis(snapshot: &SnapshotStatus) -> Emphasis {
    if snapshot.passes() { Emphasis::Quiet } else { Emphasis::Alarm }
}

fn overview(result: &CorpusResult) -> Overview {
    let row = |model: &ModelResult| {
        let ((tone, verdict), (safety_tone, safety)) = (model.verdict(), model.safety());
        let conditions = model.report().into_iter().flat_map(|report| &report.conditions);
        OverviewRow {
            name: bare(&model.name),
            cells: vec![
                Cell { lines: verdict, emphasis: Emphasis::Toned(tone) },
                Cell::new(safety, Emphasis::Toned(safety_tone)),
                Cell::new(model.snapshot.word(), emphasis(&model.snapshot)),
            ],
            marks: conditions.map(|condition| Tone::of(condition.holds)).collect(),
        }
    };
    Overview {
        noun: "model",
        titles: vec!["verdict", "verify", "snapshot"],
        criteria: catalogue::PAGES.map(|page| page.id).to_vec(),
        rows: result.models.iter().map(row).collect(),
    }
}

/// The error and the changed lines of a model, for the edition that has no parts.
fn news(model: &ModelResult) -> Vec<Block<'_>> {
    let (mut blocks, name) = (Vec::new(), bare(&model.name));
    if let Some(error) = model.error() {
        let title = format!("{name} could not be checked");
        blocks.push(Finding { story: error.text(), ..Finding::new("error", Tone::Bad, title) }.into());
    }
    if let Some(diff) = model.snapshot.diff() {
        let (tone, what) = if model.snapshot.passes() { (Tone::Good, "changed") } else { (Tone::Bad, "differs") };
        blocks.push(Finding::new("snapshot", tone, format!("{name}: the snapshot {what}")).into());
        blocks.push(Block::Diff(diff));
    }
    blocks
}

fn part<'a>(model: &'a ModelResult, report: Option<&'a Checked>) -> Part<'a> {
    let context = Context::default();
    let verified = match &model.verification {
        Some(found) => Some(verify::document(found, &context)),
        None => model.safety_summary().map(|why| notice("verify", Tone::Open, "Not verified", why)),
    };
    let checked = report.map(|report| check::document(report, &context));
    let error = model.error().map(|error| notice("check", Tone::Bad, "Could not be checked", error.text()));
    let (status, message) = match &model.snapshot {
        SnapshotStatus::Matches | SnapshotStatus::Blessed { .. } => (TestStatus::Passed, String::new()),
        SnapshotStatus::Differs { .. } => (TestStatus::Failure, "The snapshot differs.".to_owned()),
        SnapshotStatus::Missing => (TestStatus::Failure, "The snapshot is missing.".to_owned()),
        SnapshotStatus::NotCompared => {
            (TestStatus::Error, model.error().map_or("The check did not finish.".to_owned(), |error| error.text()))
        }
    };
    let outcome = Finding::new("snapshot", Tone::of(Some(model.snapshot.passes())), message);
    Part {
        name: model.name.clone(),
        status: Cell::new(format!("snapshot {}", model.snapshot.word()), emphasis(&model.snapshot)),
        is_news: !model.snapshot.passes() || model.snapshot.diff().is_some(),
        diff: model.snapshot.diff(),
        alerts: alerts(model, &outcome, checked.as_ref()),
        outcome: Finding { story: model.note().unwrap_or_default(), ..outcome.tested_as(&model.name, status) },
        documents: [verified, checked, error].into_iter().flatten().collect(),
    }
}

/// Says why a command has no report.
fn notice<'a>(command: &'static str, tone: Tone, heading: &str, why: String) -> Document<'a> {
    let (mut document, verdict) = (Document::new(command), Finding::new("error", tone, &why));
    document.add([Headline { verdict, heading: heading.to_owned(), gist: why, ..Headline::default() }.into()]);
    document
}

fn alerts<'a>(model: &'a ModelResult, outcome: &Finding<'a>, checked: Option<&Document<'a>>) -> Vec<Finding<'a>> {
    let alert = |id, level, line| Finding::new(id, Tone::Open, "").alerting_with(level, vec![line]);
    let mut findings = Vec::new();
    if matches!(model.snapshot, SnapshotStatus::Differs { .. } | SnapshotStatus::Missing) {
        let diff = model.snapshot.diff().unwrap_or_default().lines().map(str::to_owned);
        let lines = [outcome.title.clone()].into_iter().chain(diff).collect();
        findings.push(outcome.clone().alerting_with(Level::Error, lines));
    }
    findings.extend(model.error().map(|error| alert("error", Level::Error, error.message.clone())));
    findings.extend(model.note().map(|note| alert("snapshot", Level::Note, note)));
    let faults = model.verification.iter().flat_map(|found| &found.faults);
    findings.extend(faults.map(|fault| verify::fault(fault).alerting(Level::Error)));
    let open = model.safety_summary().filter(|_| model.safety().0 == Tone::Open);
    findings.extend(open.map(|summary| alert("undecided", Level::Warning, summary)));
    findings.extend(checked.into_iter().flat_map(Document::findings).filter(|it| it.alert.is_some()).cloned());

    let file = checked.map_or_else(|| model.error().and_then(|error| error.place.clone()), Document::first_line);
    let file = file.unwrap_or_else(|| Place::new(model.name.as_str(), 1));
    for finding in &mut findings {
        finding.place.get_or_insert_with(|| file.clone());
        // What a snapshot holds is expected.
        if let Some(alert) = finding.alert.as_mut().filter(|_| model.snapshot.passes()) {
            alert.level = Level::Note;
        }
    }
    findings
}
