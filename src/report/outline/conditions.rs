//! The conditions in the report of `check`.

use std::collections::BTreeSet;

use super::after;
use crate::conditions::Condition;
use crate::model::Method;
use crate::questions::findings::{Checked, ConditionResult, Verdict};
use crate::report::document::{Criteria, Criterion, Finding, Level, Prominence, TestStatus, Tone};
use crate::report::text::{from_markdown, quoted, short_place};
use crate::report::wording::{self, conditions, verdict};
use crate::report::{catalogue, story};

pub fn criteria(report: &Checked) -> Criteria<'_> {
    let is_moot = report.verdict == Verdict::Desynchronisable;
    let (culprit, repeats) = (culprit(report), repeats(report));
    let criterion = |result| {
        let (mut finding, ConditionResult { id, from_paper, .. }) = (finding(report, result), result);
        if Some(*id) == culprit {
            finding.prominence = Prominence::Lead;
        } else if repeats.contains(id) {
            finding.prominence = Prominence::Repeat;
        }
        if finding.tone == Tone::Bad {
            finding = finding.alerting(if is_moot { Level::Note } else { Level::Warning });
        }
        // A test case fails only where the command does.
        let counts = finding.tone != Tone::Bad || report.verdict == Verdict::NotDesynchronisable;
        Criterion {
            finding: if counts { finding.tested(id.id()) } else { finding.tested_as(id.id(), TestStatus::Skipped) },
            badge: from_paper.then_some("paper"),
            meaning: catalogue::page(id.id())
                .map(|page| from_markdown(&page.opening("What it means")))
                .unwrap_or_default(),
        }
    };
    Criteria {
        title: "Conditions",
        note: "They are decided without buffers. A failed condition alone does not decide the verdict.",
        is_moot,
        entries: report.conditions.iter().map(criterion).collect(),
    }
}

fn finding<'a>(report: &Checked, result: &'a ConditionResult) -> Finding<'a> {
    let setting = verdict::setting(report);
    let mut finding = Finding::new(result.id.id(), Tone::of(result.holds), conditions::summary(result, setting));
    let Some(witness) = &result.witness else { return finding };
    let mut scene = after(&witness.trace);
    if let Some(component) = witness.component.as_ref().filter(|_| !witness.trace.is_empty()) {
        scene += &format!(" in {} alone", quoted(component));
    }
    if !witness.initial.is_empty() {
        scene += &format!(", starting with {}", wording::names(&witness.initial, story::START_LISTED));
    }
    finding.place = witness.positions.first().map(|position| position.place.clone());
    scene.extend(finding.place.as_ref().map(|place| format!(" ({})", short_place(place))));
    let conditions::Explanation { mut story, remedy, .. } = conditions::explain(result.id, witness, setting);
    if let Some(first) = story.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    finding.story = format!("{scene}: {story}");
    finding.remedy = Some(remedy);
    finding.run = witness.run.as_ref();
    finding.graph = (!witness.graph.nodes.is_empty()).then_some((&witness.graph, witness.component.as_deref()));
    finding
}

/// The failed condition to look at first, when the verdict is not the one hoped for.
fn culprit(report: &Checked) -> Option<Condition> {
    let choice = if report.options.method == Method::M2 { Condition::CommandChoice } else { Condition::ResponseChoice };
    let fails = |id: &Condition| report.conditions.iter().any(|result| result.id == *id && result.holds == Some(false));
    let needed = [Condition::WellPosed, Condition::CommandOrder, Condition::ResponseOrder, Condition::Crossing, choice];
    needed.into_iter().find(fails).filter(|_| report.verdict != Verdict::Desynchronisable)
}

/// Those that fail on the same events as the culprit, or as an earlier condition.
fn repeats(report: &Checked) -> Vec<Condition> {
    let mut failed: Vec<_> = report.conditions.iter().filter(|result| result.holds == Some(false)).collect();
    failed.sort_by_key(|result| Some(result.id) != culprit(report));
    let mut told = BTreeSet::new();
    failed.retain(|result| {
        result.witness.as_ref().is_some_and(|witness| !told.insert(witness.events.iter().collect::<BTreeSet<_>>()))
    });
    failed.iter().map(|result| result.id).collect()
}
