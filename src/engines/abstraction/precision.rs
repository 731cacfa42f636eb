//! How much an abstraction remembers of each buffer, and how it learns to remember more.

use crate::model::{ChannelId, Link};

/// Each is a multiple of the one before, so no knowledge is lost. Together they cover cycles of up to six positions.
const MODULI: [u8; 5] = [1, 2, 6, 12, 60];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// Only the depth grows.
    None,
    /// Everything that helps against a false alarm.
    OnDemand,
}

#[derive(Clone, Debug)]
pub struct Precision {
    /// So many messages of each buffer are known. The others are its *tail*.
    pub depth: usize,
    /// Per channel, how often it was refined.
    levels: Vec<usize>,
}

impl Precision {
    pub fn new(link: &Link, depth: usize) -> Self {
        Self { depth, levels: vec![0; link.channels.len()] }
    }

    /// Whether the tail of `channel` keeps which message may follow which.
    pub fn keeps_neighbours(&self, link: &Link, channel: ChannelId) -> bool {
        !is_counter(link, channel) && self.levels[channel.index()] > 0
    }

    /// The tail of `channel` counts each event modulo this.
    pub fn modulus(&self, link: &Link, channel: ChannelId) -> u8 {
        MODULI[self.levels[channel.index()] - usize::from(self.keeps_neighbours(link, channel))]
    }

    /// Takes those of `channels` that are the coarsest one level further, and says whether there were any.
    pub fn refine(&mut self, link: &Link, channels: &[ChannelId]) -> bool {
        let can_grow = |channel: &ChannelId| self.modulus(link, *channel) < MODULI[MODULI.len() - 1];
        let open: Vec<usize> = channels.iter().copied().filter(can_grow).map(ChannelId::index).collect();
        let Some(coarsest) = open.iter().map(|&channel| self.levels[channel]).min() else { return false };
        for channel in open {
            self.levels[channel] = self.levels[channel].max(coarsest + 1);
        }
        true
    }

    pub fn is_refined(&self) -> bool {
        self.levels.iter().any(|&level| level > 0)
    }
}

/// Whether the order of the messages in `channel` makes no difference.
pub fn is_counter(link: &Link, channel: ChannelId) -> bool {
    link.only_counts(&link.channels[channel.index()])
}

/// The depths worth trying. Depth 2 comes first, since it is exact for the many buffers that hold at most one message.
pub struct Depths(Vec<usize>);

impl Depths {
    pub fn up_to(deepest: usize) -> Self {
        Self((3..=deepest).rev().chain([1, 2]).filter(|&depth| depth <= deepest).collect())
    }

    pub fn next(&mut self) -> Option<usize> {
        self.0.pop()
    }

    /// Greater depths would be larger still.
    pub fn too_large(&mut self, depth: usize) {
        self.0.retain(|&other| other < depth);
    }
}
