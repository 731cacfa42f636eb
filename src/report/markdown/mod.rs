//! GitHub's Markdown, for a pull request or a job summary.

mod escape;
mod mermaid;

use escape::{code, fenced, prose};

use super::VERSION;
use super::document::{
    Block, Cell, Checklist, Criteria, Document, Emphasis, Fact, Finding, Headline, Item, List, Overview, OverviewRow,
    Part, Prominence, Tone,
};
use super::wording::count;
use crate::model::printable;

/// GitHub limits the length of a comment.
const MOST_ROWS: usize = 200;

pub fn write(document: &Document) -> String {
    let mut paragraphs: Vec<_> = document.page().into_iter().flat_map(|it| block(it, document)).collect();
    paragraphs.extend(document.parts.iter().filter(|it| it.is_news).flat_map(part));
    let version = format!("desync {VERSION}");
    paragraphs.extend(match &document.options {
        Some(options) => {
            let inputs = document.inputs.iter().map(|input| format!("{}  {}", input.sha256, printable(&input.path)));
            let record: Vec<_> = [version, options.clone()].into_iter().chain(inputs).collect();
            folded("Version, options and SHA-256 checksums", vec![fenced("text", &record.join("\n"))])
        }
        None => vec![version],
    });
    paragraphs.join("\n\n") + "\n"
}

fn block(block: &Block, document: &Document) -> Vec<String> {
    match block {
        Block::Headline(it) => {
            let subject = document.subject.as_deref().map_or(String::new(), |name| format!(": {}", code(name)));
            let heading = format!("## {} {}{subject}", it.tone().mark(), prose(&it.heading));
            [vec![heading, prose(&it.gist)], grounds(it)].concat()
        }
        Block::Highlights(_) => Vec::new(),
        Block::Heading(title) => vec![heading(title)],
        Block::Paragraph(text) | Block::Remark(text) | Block::Command(text) | Block::NextStep(text) => {
            vec![prose(text)]
        }
        Block::List(it) | Block::Remedies(it) => list(it),
        Block::Facts(all) => vec![facts(all)],
        Block::Record(title, all) => vec![heading(title), facts(all)],
        Block::Table(rows) => {
            let titles: Vec<_> = rows[0].iter().map(|title| prose(&title.lines.join(", "))).collect();
            vec![table(&titles, rows[1..].iter().map(|row| row.iter().map(cell).collect()))]
        }
        Block::Listing(title, states) => {
            let rows = states.iter().map(|[state, steps]| vec![prose(state), prose(steps)]);
            folded(title, vec![table(&["state", "steps"], rows)])
        }
        Block::Finding(it) => finding(it),
        Block::Criteria(it) => criteria(it),
        Block::Checklist(it) => checklist(it),
        Block::Overview(it) => vec![overview(it)],
        Block::Diff(diff) => vec![fenced("diff", diff)],
        Block::Manual(markdown) => vec![markdown.trim_end().to_owned()],
        Block::Warnings(all) => all.iter().map(|warning| format!("> **Warning:** {}", prose(warning))).collect(),
    }
}

fn heading(title: &str) -> String {
    format!("### {}", prose(title))
}

/// The title is HTML, so it holds no names.
fn folded(title: &str, paragraphs: Vec<String>) -> Vec<String> {
    [vec![format!("<details><summary>{title}</summary>")], paragraphs, vec!["</details>".to_owned()]].concat()
}

/// The titles and the cells are escaped already.
fn table(titles: &[impl AsRef<str>], rows: impl Iterator<Item = Vec<String>>) -> String {
    let head: Vec<_> = titles.iter().map(AsRef::as_ref).collect();
    let body: String = rows.map(|cells| format!("\n| {} |", cells.join(" | "))).collect();
    format!("| {} |\n|{}{body}", head.join(" | "), "---|".repeat(titles.len()))
}

fn cell(cell: &Cell) -> String {
    let text = prose(cell.lines.join(", ").trim());
    match cell.emphasis {
        Emphasis::Plain | Emphasis::Quiet => text,
        Emphasis::Strong | Emphasis::Alarm => format!("**{text}**"),
        Emphasis::Toned(tone) => format!("{} {text}", tone.mark()),
    }
}

/// What stands under the verdict.
fn grounds(headline: &Headline) -> Vec<String> {
    headline.reasons.iter().map(|reason| prose(reason)).chain(headline.aside.iter().flat_map(finding)).collect()
}

fn list(list: &List) -> Vec<String> {
    let line = |item: &Item| {
        let mark = item.tone.map_or(String::new(), |tone| format!("{} ", tone.mark()));
        let lines = [&item.sentence].into_iter().chain(&item.detail).chain(&item.command);
        format!("- {mark}{}", lines.map(|line| prose(line)).collect::<Vec<_>>().join("<br>"))
    };
    let items = list.items.iter().map(line).collect::<Vec<_>>().join("\n");
    [list.title.map(heading), Some(items), list.note.as_deref().map(prose)].into_iter().flatten().collect()
}

fn facts(facts: &[Fact]) -> String {
    let line = |fact: &Fact| {
        let lines: Vec<_> = fact.lines.iter().map(|line| prose(line)).collect();
        format!("- **{}:** {}", prose(&fact.label), lines.join("<br>"))
    };
    facts.iter().filter(|fact| !fact.lines.is_empty()).map(line).collect::<Vec<_>>().join("\n")
}

fn finding(finding: &Finding) -> Vec<String> {
    let level = if finding.story.is_empty() { "" } else { "### " };
    [vec![format!("{level}{} {}", finding.tone.mark(), prose(&finding.title))], evidence(finding)].concat()
}

fn evidence(finding: &Finding) -> Vec<String> {
    let story = (!finding.story.is_empty()).then(|| prose(&finding.story));
    let diagram = finding.steps().map(|run| fenced("mermaid", &mermaid::diagram(run)));
    let remedy = finding.remedy.as_ref().map(|remedy| format!("**What to do.** {}", prose(remedy)));
    [story, diagram, remedy].into_iter().flatten().collect()
}

fn criteria(criteria: &Criteria) -> Vec<String> {
    let findings = || criteria.entries.iter().map(|criterion| &criterion.finding);
    let rows = findings().map(|it| vec![it.tone.mark().to_owned(), code(it.id), prose(&it.title)]);
    let mut paragraphs = vec![heading(criteria.title), table(&["", "condition", "finding"], rows)];
    for finding in findings().filter(|finding| !finding.story.is_empty()) {
        paragraphs.extend(folded(&format!("Why {} fails", finding.id), evidence(finding)));
    }
    paragraphs
}

fn checklist(checklist: &Checklist) -> Vec<String> {
    let (shown, rest) = checklist.entries.split_at(checklist.entries.len().min(MOST_ROWS));
    let (name, titles): (fn(&str) -> String, _) = match checklist.noun {
        Some(noun) => (code, ["", noun, "place", "status"]),
        None => (prose, ["", "property", "id", "status"]),
    };
    let rows = shown
        .iter()
        .map(|it| vec![it.finding.tone.mark().to_owned(), name(it.name), prose(&it.reference), prose(&it.status)]);
    let mut paragraphs = vec![heading(checklist.title), table(&titles, rows)];
    if !rest.is_empty() {
        let more = count(rest.len(), &format!("more {}", titles[1]));
        paragraphs.push(format!("The JSON output lists {more}."));
    }
    paragraphs.extend(checklist.note.map(prose));
    let told = shown.iter().map(|entry| &entry.finding);
    paragraphs.extend(told.filter(|it| it.tone == Tone::Bad && it.prominence != Prominence::Repeat).flat_map(finding));
    paragraphs
}

/// A column for each criterion would not fit, so one column names those that do not hold.
fn overview(overview: &Overview) -> String {
    let row = |row: &OverviewRow| {
        let failed = overview.criteria.iter().zip(&row.marks).filter(|(_, tone)| **tone != Tone::Good);
        let failed = failed.map(|(id, tone)| prose(id) + if *tone == Tone::Open { " (undecided)" } else { "" });
        let failed = failed.collect::<Vec<_>>().join(", ");
        [prose(&row.name)].into_iter().chain(row.cells.iter().map(cell)).chain([failed]).collect()
    };
    table(&[&[overview.noun], &overview.titles[..], &["conditions that fail"]].concat(), overview.rows.iter().map(row))
}

/// Of each of its documents, the verdict with its evidence and the warnings.
fn part(part: &Part) -> Vec<String> {
    let mut paragraphs = vec![format!("## {}: {}", code(&part.name), prose(&part.status.lines.join(", ")))];
    paragraphs.extend(part.diff.map(|diff| fenced("diff", diff)));
    for document in &part.documents {
        let Some(headline) = document.headline() else { continue };
        paragraphs.push(format!("{} {}", headline.tone().mark(), prose(&headline.verdict.title)));
        let told = document.page().into_iter().filter(|it| matches!(it, Block::Finding(_) | Block::Warnings(_)));
        let details: Vec<_> = grounds(headline).into_iter().chain(told.flat_map(|it| block(it, document))).collect();
        if !details.is_empty() {
            paragraphs.extend(folded(&format!("The verdict of {}", document.command), details));
        }
    }
    paragraphs
}
