//! Text for a terminal, in at most 100 columns. Only a name or a command makes a line longer: neither is ever broken.

mod manual;
mod overview;
mod page;
mod run;

use page::{BOLD, Cell, DIM, PLAIN, Page, colour, style};

use super::Context;
use super::document::{Block, Checklist, Criteria, Document, Edition, Fact, Finding, Headline, List, Prominence, Tone};
use super::text::{bare, short_place};
use super::wording::some_of;

const NAMES_LISTED: usize = 12;
const RECORD_MARGIN: usize = 13;

pub fn write(document: &Document, context: &Context) -> String {
    let mut page = Page::new(context);
    let mut runs = run::Runs::new(document.is_composed);
    let mut previous = None;
    for block in document.blocks(Edition::Brief) {
        if !previous.replace(block).is_some_and(|previous| follows_closely(block, previous)) {
            page.gap();
        }
        match block {
            Block::Headline(it) => headline(&mut page, it),
            Block::Highlights(_) => {}
            Block::Heading(title) => page.paragraph(0, title, BOLD),
            Block::Paragraph(text) | Block::NextStep(text) => page.paragraph(0, text, PLAIN),
            Block::Remark(text) => page.paragraph(2, text, PLAIN),
            Block::Command(line) => page.paragraph(2, line, BOLD),
            Block::List(it) | Block::Remedies(it) => list(&mut page, it),
            Block::Facts(all) => {
                let longest = all.iter().map(|fact| fact.label.len()).max().unwrap_or(0);
                facts(&mut page, "  ", longest + 2, all);
            }
            Block::Record(_, all) => facts(&mut page, "", RECORD_MARGIN, all),
            Block::Table(rows) => {
                page.grid(&rows.iter().map(|row| row.iter().map(Cell::from).collect()).collect::<Vec<_>>());
            }
            Block::Listing(_, states) => {
                for [state, steps] in states {
                    page.hanging(&[(&format!("    in {state:3}"), DIM)], steps, PLAIN);
                }
            }
            Block::Finding(it) => finding(&mut page, it, &mut runs),
            Block::Criteria(it) => criteria(&mut page, it),
            Block::Checklist(it) => checklist(&mut page, it),
            Block::Overview(it) => overview::write(&mut page, it),
            Block::Diff(it) => diff(&mut page, it),
            Block::Manual(markdown) => manual::write(&mut page, markdown),
            Block::Warnings(all) => all.iter().for_each(|warning| page.marked(Tone::Caution, warning, PLAIN)),
        }
    }
    page.finish()
}

/// Whether a block goes on from the one before it, with no empty line.
fn follows_closely(block: &Block, previous: &Block) -> bool {
    matches!(
        (previous, block),
        (Block::Heading(_), _)
            | (_, Block::Paragraph(_) | Block::Remark(_) | Block::Diff(_))
            | (Block::Headline(_), Block::List(List { title: None, .. }))
    )
}

fn headline(page: &mut Page, headline: &Headline) {
    page.marked(headline.verdict.tone, &headline.verdict.title, BOLD);
    if let Some(failure) = headline.failure {
        page.marked(Tone::Bad, failure, colour(Tone::Bad).bold());
        page.gap();
    }
    headline.reasons.iter().for_each(|reason| page.paragraph(2, reason, PLAIN));
    if let Some(aside) = &headline.aside {
        page.marked(aside.tone, &aside.title, if aside.tone == Tone::Caution { BOLD } else { PLAIN });
    }
}

fn list(page: &mut Page, list: &List) {
    list.title.iter().for_each(|title| page.paragraph(0, title, BOLD));
    for item in &list.items {
        match item.tone {
            Some(tone) => page.marked(tone, &item.sentence, PLAIN),
            None => page.hanging(&[(if item.command.is_some() { "→ " } else { "- " }, BOLD)], &item.sentence, PLAIN),
        }
        item.detail.iter().for_each(|detail| page.paragraph(4, detail, PLAIN));
        item.command.iter().for_each(|command| page.paragraph(4, command, BOLD));
    }
    list.note.iter().for_each(|note| page.paragraph(2, note, DIM));
}

fn facts(page: &mut Page, indent: &str, width: usize, facts: &[Fact]) {
    for fact in facts {
        for (index, line) in fact.lines.iter().enumerate() {
            let label = if index == 0 { fact.label.as_str() } else { "" };
            page.hanging(&[(&format!("{indent}{label:width$}"), style(fact.emphasis))], line, PLAIN);
        }
    }
}

fn finding<'a>(page: &mut Page, finding: &Finding<'a>, runs: &mut run::Runs<'a>) {
    page.marked(finding.tone, &finding.title, if finding.tone == Tone::Bad { BOLD } else { PLAIN });
    runs.write(page, finding.run);
    story(page, finding);
}

fn story(page: &mut Page, finding: &Finding) {
    for text in [&finding.story].into_iter().chain(&finding.remedy).filter(|text| !text.is_empty()) {
        page.paragraph(4, text, PLAIN);
    }
}

/// Those that hold share a line. A failed one is told in full only where it may explain the verdict, and only once
/// where several fail for one cause.
fn criteria(page: &mut Page, criteria: &Criteria) {
    page.paragraph(0, criteria.title, BOLD);
    let with = |tone| criteria.entries.iter().map(|it| &it.finding).filter(move |finding| finding.tone == tone);
    for (tone, suffix) in [(Tone::Good, ""), (Tone::Open, " (undecided)")] {
        let ids: Vec<_> = with(tone).map(|finding| finding.id).collect();
        if !ids.is_empty() {
            page.marked(tone, &(ids.join(", ") + suffix), PLAIN);
        }
    }
    let mut failed: Vec<_> = with(Tone::Bad).collect();
    failed.sort_by_key(|finding| finding.prominence != Prominence::Lead);
    let width = failed.iter().map(|finding| finding.id.len()).max().unwrap_or(0);
    let mark = (Tone::Bad.mark(), if criteria.is_moot { DIM } else { colour(Tone::Bad).bold() });
    for finding in failed {
        let id = format!(" {:width$}  ", finding.id);
        if criteria.is_moot || finding.prominence == Prominence::Repeat {
            let place = finding.place.as_ref().map(|place| format!(" ({})", short_place(place))).unwrap_or_default();
            page.hanging(&[mark, (&id, BOLD)], &format!("{}{place}", finding.title), PLAIN);
        } else {
            page.hanging(&[mark, (&id, BOLD)], &finding.title, PLAIN);
            story(page, finding);
        }
    }
}

/// A line for each status.
fn checklist(page: &mut Page, checklist: &Checklist) {
    page.paragraph(0, checklist.title, BOLD);
    for group in checklist.groups() {
        let names = some_of(group.iter().map(|entry| entry.name), NAMES_LISTED);
        page.marked(group[0].finding.tone, &format!("{}: {names}", group[0].status), PLAIN);
    }
    checklist.note.iter().for_each(|note| page.paragraph(2, note, PLAIN));
}

fn diff(page: &mut Page, diff: &str) {
    for line in diff.lines() {
        page.paragraph(4, &bare(line), Tone::of_diff_line(line).map_or(DIM, colour));
    }
}
