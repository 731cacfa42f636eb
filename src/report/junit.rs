//! JUnit XML: a test case for each finding that is one. A case fails only where the command's exit status is not 0.

use minijinja::HtmlEscape;

use super::document::{Document, Finding, Part, Test, TestStatus};
use super::story::Story;
use super::text::plain;
use super::{Context, VERSION, table};
use crate::model::printable;

const MOST_STEPS: usize = 60;

struct Case<'a> {
    test: &'a Test,
    message: String,
    body: String,
}

pub fn write(document: &Document) -> String {
    let verdict = document.headline().map(|headline| &headline.verdict);
    let parts = document.parts.iter().filter_map(|part| case(&part.outcome, || whole_part(part)));
    let findings = document.findings().filter_map(|finding| {
        let is_verdict = verdict.is_some_and(|verdict| std::ptr::eq(verdict, finding));
        case(finding, || if is_verdict { as_text(document) } else { evidence(finding) })
    });
    let cases: Vec<_> = parts.chain(findings).collect();

    let tally = |status| cases.iter().filter(|case| case.test.status == status).count();
    let (failures, errors) = (tally(TestStatus::Failure), tally(TestStatus::Error));
    let counts = format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, cases.len());
    let suite = escape(&document.subject.clone().unwrap_or_else(|| format!("desync {}", document.command)));
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!(r#"<testsuites name="desync" {counts}>"#),
        format!(r#"  <testsuite name="{suite}" {counts} skipped="{}">"#, tally(TestStatus::Skipped)),
        "    <properties>".to_owned(),
        property("version", VERSION),
    ];
    lines.extend(document.options.iter().map(|options| property("options", options)));
    lines.extend(document.inputs.iter().map(|input| property(&format!("sha256:{}", input.path), &input.sha256)));
    lines.push("    </properties>".to_owned());
    lines.extend(cases.iter().map(|case| element(case, &suite)));
    lines.push("  </testsuite>\n</testsuites>\n".to_owned());
    lines.join("\n")
}

fn case<'a>(finding: &'a Finding, body: impl FnOnce() -> String) -> Option<Case<'a>> {
    Some(Case { test: finding.test.as_ref()?, message: plain(&finding.title), body: body() })
}

fn as_text(document: &Document) -> String {
    table::write(document, &Context::default())
}

fn whole_part(part: &Part) -> String {
    let story = Some(&part.outcome.story).filter(|story| !story.is_empty()).map(|story| plain(story) + "\n");
    let texts = part.diff.map(str::to_owned).into_iter().chain(story).chain(part.documents.iter().map(as_text));
    texts.collect::<Vec<_>>().join("\n")
}

/// A line for each step, then the story and the remedy.
fn evidence(finding: &Finding) -> String {
    let story = finding.steps().map(|run| Story::new(run, MOST_STEPS));
    let steps = story.iter().flat_map(|story| story.scenes.iter().map(|scene| story.caption(scene)));
    let lines = steps.chain([finding.story.clone()]).chain(finding.remedy.clone());
    lines.map(|line| plain(&line)).collect::<Vec<_>>().join("\n")
}

fn property(name: &str, value: &str) -> String {
    format!(r#"      <property name="{}" value="{}"/>"#, escape(name), escape(value))
}

fn element(case: &Case, suite: &str) -> String {
    let body = case.body.lines().map(escape).collect::<Vec<_>>().join("\n");
    let flagged = |tag: &str| format!(r#"<{tag} message="{}">{body}</{tag}>"#, escape(&case.message));
    let content = match case.test.status {
        TestStatus::Passed if body.is_empty() => String::new(),
        TestStatus::Passed => format!("<system-out>{body}</system-out>"),
        TestStatus::Failure => flagged("failure"),
        TestStatus::Error => flagged("error"),
        TestStatus::Skipped => flagged("skipped"),
    };
    let place =
        case.test.place.as_ref().map(|place| format!(r#" file="{}" line="{}""#, escape(&place.file), place.line));
    let (name, place) = (escape(&case.test.name), place.unwrap_or_default());
    format!(r#"    <testcase classname="{suite}" name="{name}"{place}>{content}</testcase>"#)
}

/// The entities that this writes for HTML are XML's too, and printable text has no character that XML forbids.
fn escape(line: &str) -> String {
    HtmlEscape(&printable(line)).to_string()
}
