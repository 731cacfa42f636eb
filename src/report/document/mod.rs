//! A report as a list of blocks. It knows no command and no format.
//!
//! `outline` makes one [`Document`] of each kind of result, and each format has one writer that reads nothing else.
//! Every text in it is a sentence in the sense of `text`, which its writer escapes.

mod blocks;
mod finding;

use serde_json::{Map, Value};

pub use blocks::*;
pub use finding::{Alert, Finding, Level, Prominence, Test, TestStatus, Tone};

use crate::model::{Input, Place};

#[derive(Default)]
pub struct Document<'a> {
    /// Such as "verify".
    pub command: &'static str,
    /// The name of the model, where there is just one.
    pub subject: Option<String>,
    /// Each with the one edition that has it, unless both do.
    blocks: Vec<(Option<Edition>, Block<'a>)>,
    /// Whole reports that the blocks give an overview of.
    pub parts: Vec<Part<'a>>,
    /// What the blocks only sum up for people, one by one for programs.
    pub itemised: Vec<Finding<'a>>,
    /// The options that bear on the result, as a shell takes them.
    pub options: Option<String>,
    pub inputs: &'a [Input],
    /// The result in a few fields, for programs.
    pub metadata: Map<String, Value>,
    /// For each side, whether it has several components, so that a witness must say which one moves.
    pub is_composed: [bool; 2],
    pub footnote: Option<&'static str>,
}

/// A terminal can fold nothing away, so it gets less than the other formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    Brief,
    Full,
}

/// One model of a corpus.
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only a corpus has parts"))]
pub struct Part<'a> {
    pub name: String,
    /// Such as "snapshot differs".
    pub status: Cell,
    /// It has changed or failed, so it is told even where room is short.
    pub is_news: bool,
    pub diff: Option<&'a str>,
    /// Its one test case.
    pub outcome: Finding<'a>,
    /// These stand for the alerts of its documents, whose levels ignore what was expected.
    pub alerts: Vec<Finding<'a>>,
    pub documents: Vec<Document<'a>>,
}

impl<'a> Document<'a> {
    pub fn new(command: &'static str) -> Self {
        Self { command, ..Self::default() }
    }

    /// Adds blocks to both editions. An empty list is dropped with its title.
    pub fn add(&mut self, blocks: impl IntoIterator<Item = Block<'a>>) {
        self.extend(None, blocks);
    }

    pub fn add_to(&mut self, edition: Edition, blocks: impl IntoIterator<Item = Block<'a>>) {
        self.extend(Some(edition), blocks);
    }

    fn extend(&mut self, only: Option<Edition>, blocks: impl IntoIterator<Item = Block<'a>>) {
        self.blocks.extend(blocks.into_iter().filter(|block| !block.is_empty()).map(|block| (only, block)));
    }

    pub fn blocks(&self, edition: Edition) -> impl Iterator<Item = &Block<'a>> {
        self.blocks.iter().filter(move |(only, _)| only.is_none_or(|only| only == edition)).map(|(_, block)| block)
    }

    /// The full edition as a page has it: a terminal is read from its last line, and a page ends with its record.
    pub fn page(&self) -> Vec<&Block<'a>> {
        let mut blocks: Vec<_> = self.blocks(Edition::Full).collect();
        blocks.sort_by_key(|block| matches!(block, Block::Record(..)));
        blocks
    }

    pub fn headline(&self) -> Option<&Headline<'a>> {
        self.blocks(Edition::Full).find_map(|block| match block {
            Block::Headline(headline) => Some(&**headline),
            _ => None,
        })
    }

    /// Every finding, in the order of the full edition. Those of the parts are not among them.
    pub fn findings(&self) -> impl Iterator<Item = &Finding<'a>> {
        self.blocks(Edition::Full).flat_map(Block::findings).chain(&self.itemised)
    }

    /// Where a finding points that has no place of its own.
    pub fn first_line(&self) -> Option<Place> {
        self.inputs.first().map(|input| Place::new(input.path.as_str(), 1))
    }
}
