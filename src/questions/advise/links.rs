//! The links that `advise` tries.

use crate::model::{Layout, LinkOptions, args};
use crate::questions::CheckOptions;
use crate::questions::findings::LinkKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub kind: LinkKind,
    pub options: LinkOptions,
}

impl Candidate {
    pub fn as_given(options: &LinkOptions) -> Self {
        Self { kind: LinkKind::AsGiven, options: options.clone() }
    }

    pub fn one_queue_each_way() -> Self {
        Self {
            kind: LinkKind::OneQueueEachWay,
            options: LinkOptions { channels: Layout::Direction, ..LinkOptions::default() },
        }
    }

    pub fn half_duplex() -> Self {
        Self {
            kind: LinkKind::HalfDuplex,
            options: LinkOptions { half_duplex: true, ..Self::one_queue_each_way().options },
        }
    }
}

/// The rest of what `check` needs to give the same verdict.
pub fn question_args(options: &CheckOptions) -> Vec<String> {
    let mut words = options.property_args();
    if options.max_bound != CheckOptions::default().max_bound {
        words.extend(args::option("--max-bound", options.max_bound.to_string()));
    }
    words
}
