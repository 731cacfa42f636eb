//! What is asked of one technique: over which link, and what for.

use crate::engines::safety::Extent;
use crate::model::{Direction, EventId, InputError, Layout, Link, LinkOptions, Model};

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub link: &'a Link,
    /// Only runs with at most one message on its way count, so no link bears on the answer.
    pub in_lockstep: bool,
    pub aim: Aim,
}

/// Why a link is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The verdict, and as many faults as there are.
    Report,
    /// The same for a simpler link, to tell the causes of the faults apart.
    Causes,
    /// The same, as a side question.
    Aside,
    /// Whether it is safe.
    Trial,
}

impl Aim {
    pub fn extent(self) -> Extent {
        match self {
            Self::Report | Self::Causes | Self::Aside => Extent::AllFaults,
            Self::Trial => Extent::FirstFault,
        }
    }
}

/// A bag is laid out as a queue for each event.
pub fn laid_out(model: &Model, options: &LinkOptions, slow: &[EventId]) -> Result<Link, InputError> {
    let mut link = Link::new(model, options)?;
    if !options.buffer.is_ordered() {
        link = Link::new(model, &options.as_queues())?;
    }
    link.slow = slow.to_vec();
    link.slow.sort_unstable();
    link.slow.dedup();
    Ok(link)
}

pub fn one_queue_each_way() -> LinkOptions {
    LinkOptions { channels: Layout::Direction, ..LinkOptions::default() }
}

pub fn is_one_each_way(link: &Link) -> bool {
    Direction::BOTH.into_iter().all(|direction| link.keeps_order(direction))
}
