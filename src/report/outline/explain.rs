//! The text of `explain`.

use crate::report::catalogue::{CHAPTERS, Page};
use crate::report::document::{Block, Document, Emphasis, Fact};

/// One page of the catalogue, or the list of them all.
pub fn document(page: Option<Page>) -> Document<'static> {
    let mut document = Document::new("explain");
    if let Some(page) = page {
        document.add([Block::Manual(page.markdown)]);
        return document;
    }
    for (title, pages) in CHAPTERS {
        let entry = |page: &Page| Fact { emphasis: Emphasis::Strong, ..Fact::new(page.id, page.summary().to_owned()) };
        document.add([Block::Heading(title.to_owned()), Block::Facts(pages.iter().map(entry).collect())]);
    }
    document.add([Block::NextStep("For one page in full, run: desync explain ID".to_owned())]);
    document
}
