//! The kinds of block. Each says what it is, and leaves its looks to the writers.

use serde::Serialize;

use super::finding::{Finding, Tone};

#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some are only for a corpus or for `explain`"))]
pub enum Block<'a> {
    Headline(Box<Headline<'a>>),
    /// Answers that other blocks give too, side by side for a format that has the room.
    Highlights(Vec<Highlight>),
    Heading(String),
    Paragraph(String),
    /// A sentence on the block above it.
    Remark(String),
    /// A command line that confirms the block above it.
    Command(String),
    /// Where to go from here.
    NextStep(String),
    List(List),
    /// What was tried and works, the least demanding first.
    Remedies(List),
    Facts(Vec<Fact>),
    /// Its first row has the titles.
    Table(Vec<Vec<Cell>>),
    /// The states of an automaton, each with its steps, under a title.
    Listing(&'static str, Vec<[String; 2]>),
    Finding(Box<Finding<'a>>),
    Criteria(Criteria<'a>),
    Checklist(Checklist<'a>),
    Overview(Overview),
    /// A unified diff.
    Diff(&'a str),
    /// A page of our own, in Markdown.
    Manual(&'static str),
    Warnings(Vec<String>),
    /// What was analysed and how, under a title. The version, the options and the checksums belong with it.
    Record(&'static str, Vec<Fact>),
}

impl<'a> Block<'a> {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::List(list) | Self::Remedies(list) => list.items.is_empty(),
            Self::Listing(_, states) => states.is_empty(),
            Self::Checklist(checklist) => checklist.entries.is_empty(),
            Self::Warnings(warnings) => warnings.is_empty(),
            _ => false,
        }
    }

    pub(super) fn findings(&self) -> Vec<&Finding<'a>> {
        match self {
            Self::Headline(headline) => std::iter::once(&headline.verdict).chain(&headline.aside).collect(),
            Self::Finding(finding) => vec![finding],
            Self::Criteria(criteria) => criteria.entries.iter().map(|criterion| &criterion.finding).collect(),
            Self::Checklist(checklist) => checklist.entries.iter().map(|entry| &entry.finding).collect(),
            _ => Vec::new(),
        }
    }
}

impl<'a> From<Headline<'a>> for Block<'a> {
    fn from(headline: Headline<'a>) -> Self {
        Self::Headline(Box::new(headline))
    }
}

impl<'a> From<Finding<'a>> for Block<'a> {
    fn from(finding: Finding<'a>) -> Self {
        Self::Finding(Box::new(finding))
    }
}

/// The answer to the command's question.
#[derive(Default)]
pub struct Headline<'a> {
    /// Its title is the answer in one sentence.
    pub verdict: Finding<'a>,
    /// The same answer as a few words, and the sentence that stands under them.
    pub heading: String,
    pub gist: String,
    /// What fails the command whatever the verdict. The heading says it too.
    pub failure: Option<&'static str>,
    pub reasons: Vec<String>,
    /// What the verdict must not be read without.
    pub aside: Option<Finding<'a>>,
}

impl Headline<'_> {
    /// That of the heading.
    pub fn tone(&self) -> Tone {
        if self.failure.is_some() { Tone::Bad } else { self.verdict.tone }
    }
}

#[derive(Serialize)]
pub struct Highlight {
    pub label: &'static str,
    pub answer: String,
    pub detail: String,
}

#[derive(Default, Serialize)]
pub struct List {
    pub title: Option<&'static str>,
    pub items: Vec<Item>,
    /// A remark on the whole list.
    pub note: Option<String>,
}

impl List {
    pub fn new(title: &'static str, items: impl IntoIterator<Item = impl Into<Item>>) -> Self {
        Self { title: Some(title), ..Self::untitled(items) }
    }

    pub fn untitled(items: impl IntoIterator<Item = impl Into<Item>>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

#[derive(Default, Serialize)]
pub struct Item {
    pub tone: Option<Tone>,
    pub sentence: String,
    /// A second sentence, on a line of its own.
    pub detail: Option<String>,
    /// It was tried, and confirms the sentence.
    pub command: Option<String>,
}

impl Item {
    pub fn marked(tone: Tone, sentence: String) -> Self {
        Self { tone: Some(tone), ..sentence.into() }
    }

    pub fn offer(sentence: String, command: String) -> Self {
        Self { command: Some(command), ..sentence.into() }
    }
}

impl From<String> for Item {
    fn from(sentence: String) -> Self {
        Self { sentence, ..Self::default() }
    }
}

#[derive(Clone, Serialize)]
pub struct Fact {
    pub label: String,
    pub emphasis: Emphasis,
    pub lines: Vec<String>,
}

impl Fact {
    pub fn new(label: &str, line: String) -> Self {
        Self::lines(label, vec![line])
    }

    pub fn lines(label: &str, lines: Vec<String>) -> Self {
        Self { label: label.to_owned(), emphasis: Emphasis::Quiet, lines }
    }
}

#[derive(Clone, Serialize)]
pub struct Cell {
    /// The lines after the first qualify it.
    pub lines: Vec<String>,
    pub emphasis: Emphasis,
}

impl Cell {
    pub fn new(text: impl Into<String>, emphasis: Emphasis) -> Self {
        Self { lines: vec![text.into()], emphasis }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Emphasis {
    Plain,
    Quiet,
    Strong,
    /// What fails the command, among cells that may be bad and expected.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only a corpus expects failures"))]
    Alarm,
    #[serde(untagged)]
    Toned(Tone),
}

/// Tests that may explain the verdict without deciding it. Each is known by the id of its finding.
pub struct Criteria<'a> {
    pub title: &'static str,
    pub note: &'static str,
    /// The verdict is the one hoped for, so a failure explains nothing.
    pub is_moot: bool,
    pub entries: Vec<Criterion<'a>>,
}

pub struct Criterion<'a> {
    pub finding: Finding<'a>,
    /// A word on where it comes from.
    pub badge: Option<&'static str>,
    /// What it asks of any model.
    pub meaning: String,
}

/// What must hold for the verdict, the gravest first.
pub struct Checklist<'a> {
    pub title: &'static str,
    /// What the entries are, if they are the user's own. Then there may be any number, so they are counted and folded.
    pub noun: Option<&'static str>,
    pub entries: Vec<Entry<'a>>,
    pub note: Option<&'static str>,
}

pub struct Entry<'a> {
    pub name: &'a str,
    /// Such as "kept".
    pub status: String,
    /// Where to look it up: a place, or an id for `explain`.
    pub reference: String,
    pub finding: Finding<'a>,
}

impl<'a> Checklist<'a> {
    /// The entries of each status.
    pub fn groups(&self) -> impl Iterator<Item = &[Entry<'a>]> {
        self.entries.chunk_by(|one, other| one.status == other.status)
    }
}

/// The parts of a document against some criteria, with a row for each part in their order.
#[derive(Serialize)]
pub struct Overview {
    /// What a part is.
    pub noun: &'static str,
    /// Those of the cells.
    pub titles: Vec<&'static str>,
    pub criteria: Vec<&'static str>,
    pub rows: Vec<OverviewRow>,
}

#[derive(Serialize)]
pub struct OverviewRow {
    pub name: String,
    pub cells: Vec<Cell>,
    /// How each criterion stands. Empty where none was tested.
    pub marks: Vec<Tone>,
}
