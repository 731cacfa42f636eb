//! A document as the templates take it, with its figures drawn. Text is made printable by the filters that show it.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::{graph, in_lockstep, sequence};
use crate::report::document::{Block, Checklist, Criterion, Document, Entry, Finding, List, Part, Prominence, Tone};
use crate::report::text::{self, plain};
use crate::report::wording::{count, number};

/// So many entries of one status are in view, and the rest is folded.
const MOST_IN_VIEW: usize = 12;
/// So many entries of one status get a diagram, which takes some kilobytes.
const MOST_DIAGRAMS: usize = 24;

pub fn document(document: &Document) -> Value {
    let mut blocks = document.page();
    // The evidence comes first. The headline quotes the first remedy, and links to the rest.
    blocks.sort_by_key(|block| match block {
        Block::Remedies(_) | Block::NextStep(_) => 1,
        Block::Warnings(_) | Block::Record(..) => 2,
        _ => 0,
    });
    let mut page = Page {
        has_tick: document.headline().is_some_and(|headline| headline.tone() == Tone::Good),
        remedies: blocks.iter().find_map(|block| if let Block::Remedies(list) = block { Some(list) } else { None }),
        has_open_story: false,
    };
    context! {
        command => document.command,
        subject => document.subject.as_deref(),
        heading => document.headline().map(|headline| headline.heading.as_str()),
        blocks => blocks.iter().map(|block| page.block(block)).collect::<Vec<_>>(),
        parts => document.parts.iter().map(part).collect::<Vec<_>>(),
        options => document.options.as_deref(),
        inputs => Serde(document.inputs),
        footnote => document.footnote,
    }
}

fn part(part: &Part) -> Value {
    context! {
        name => part.name.as_str(),
        status => Serde(&part.status),
        diff => part.diff.map(diff),
        documents => part.documents.iter().map(document).collect::<Vec<_>>(),
    }
}

fn diff(diff: &str) -> Value {
    Serde(diff.lines().map(|line| (Tone::of_diff_line(line), line)).collect::<Vec<_>>()).into()
}

/// What the looks of a block depend on, beyond the block itself.
struct Page<'a> {
    /// Only a page whose verdict has a tick has ticks and green in its findings.
    has_tick: bool,
    remedies: Option<&'a List>,
    /// The first story of the checklists is unfolded.
    has_open_story: bool,
}

impl Page<'_> {
    /// The name of its macro in `blocks.html`, and what that takes.
    fn block(&mut self, block: &Block) -> Value {
        let (kind, content): (_, Value) = match block {
            Block::Headline(it) => (
                "headline",
                context! {
                    tone => Serde(it.tone()),
                    heading => it.heading.as_str(),
                    gist => it.gist.as_str(),
                    reasons => Serde(&it.reasons),
                    aside => it.aside.as_ref().map(|aside| self.finding(aside)),
                    way_out => self.remedies.map(|list| list.items[0].sentence.as_str()),
                },
            ),
            Block::Highlights(all) => ("highlights", Serde(all).into()),
            Block::Heading(title) => ("heading", title.as_str().into()),
            Block::Paragraph(text) | Block::Remark(text) => ("paragraph", text.as_str().into()),
            Block::Command(line) => ("confirmation", line.as_str().into()),
            Block::NextStep(text) => ("next_step", text.as_str().into()),
            Block::List(list) => ("list", Serde(list).into()),
            Block::Remedies(list) => ("remedies", Serde(list).into()),
            Block::Facts(all) => ("facts", Serde(all).into()),
            Block::Table(rows) => ("table", Serde(rows).into()),
            Block::Listing(title, states) => ("listing", context!(title => *title, states => Serde(states))),
            Block::Finding(it) => ("finding", self.finding(it)),
            Block::Criteria(it) => {
                let entries: Vec<_> = it.entries.iter().map(|criterion| self.criterion(criterion)).collect();
                ("criteria", context!(title => it.title, note => it.note, has_tick => self.has_tick, entries))
            }
            Block::Checklist(it) => ("checklist", self.checklist(it)),
            Block::Overview(it) => ("overview", Serde(it).into()),
            Block::Diff(lines) | Block::Manual(lines) => ("diff", diff(lines)),
            Block::Warnings(all) => ("warnings", Serde(all).into()),
            Block::Record(title, facts) => ("record", context!(title => *title, facts => Serde(facts))),
        };
        context!(kind, content)
    }

    fn finding(&self, finding: &Finding) -> Value {
        let run = finding.steps();
        context! {
            id => finding.id,
            tone => Serde(finding.tone),
            is_muted => finding.tone == Tone::Good && !self.has_tick,
            title => finding.title.as_str(),
            story => finding.story.as_str(),
            remedy => finding.remedy.as_deref(),
            sequence => Serde(run.map(|run| sequence::draw(run, finding.last_step))),
            in_lockstep => Serde(finding.in_lockstep.zip(run).map(|(replayed, run)| in_lockstep::view(replayed, run))),
            graph => Serde(finding.graph.map(|(around, _)| graph::draw(around))),
            component => finding.graph.and_then(|(_, component)| component).map(text::name),
        }
    }

    fn criterion(&self, criterion: &Criterion) -> Value {
        context! {
            finding => self.finding(&criterion.finding),
            badge => criterion.badge,
            meaning => criterion.meaning.as_str(),
            open => criterion.finding.prominence == Prominence::Lead,
        }
    }

    fn checklist(&mut self, checklist: &Checklist) -> Value {
        let (mut groups, mut census) = (Vec::new(), Vec::new());
        for group in checklist.groups() {
            let (mut entries, status): (Vec<_>, _) = (group.iter().collect(), &group[0].status);
            if checklist.noun.is_some() {
                census.push(format!("{} {status}", number(group.len())));
                // The shortest story is the one to read first.
                entries.sort_by_key(|entry| entry.finding.run.map_or(0, |run| run.steps.len()));
            }
            let mut rows: Vec<_> =
                entries.iter().enumerate().map(|(index, entry)| self.row(entry, index < MOST_DIAGRAMS)).collect();
            // A fold for one or two rows would hide more than it saves.
            let folded = if rows.len() > MOST_IN_VIEW + 2 { rows.split_off(MOST_IN_VIEW) } else { Vec::new() };
            let more = count(folded.len(), &format!("more {status} {}", checklist.noun.unwrap_or("row")));
            groups.push(context!(rows, folded, more));
        }
        context!(title => checklist.title, census => census.join(", "), groups, note => checklist.note)
    }

    fn row(&mut self, entry: &Entry, has_room: bool) -> Value {
        let (name, finding) = (text::name(entry.name), &entry.finding);
        let told = || Finding { run: finding.run.filter(|_| has_room), ..finding.clone() };
        let story = (finding.tone == Tone::Bad).then(|| self.finding(&told()));
        let open = story.is_some() && !std::mem::replace(&mut self.has_open_story, true);
        context! {
            reference => if plain(&entry.reference) == name { "" } else { entry.reference.as_str() },
            name,
            tone => Serde(finding.tone),
            status => entry.status.as_str(),
            abridged => finding.run.is_some() && !has_room,
            story,
            open,
        }
    }
}
