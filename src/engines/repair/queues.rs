//! The contents of the command queues, numbered as they come up.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::{EventId, Link};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Contents(u32);

impl Contents {
    pub const EMPTY: Self = Self(0);
}

pub struct Queues<'a> {
    link: &'a Link,
    /// Each is sorted by channel, and within one by age.
    known: IndexSet<Vec<EventId>, FxBuildHasher>,
    heads: Vec<Vec<(EventId, Contents)>>,
    appended: FxHashMap<(Contents, EventId), Contents>,
}

impl<'a> Queues<'a> {
    pub fn new(link: &'a Link) -> Self {
        Self { link, known: IndexSet::from_iter([Vec::new()]), heads: vec![Vec::new()], appended: FxHashMap::default() }
    }

    pub fn commands(&self, contents: Contents) -> &[EventId] {
        &self.known[contents.0 as usize]
    }

    /// Each with what is left without it.
    pub fn heads(&self, contents: Contents) -> &[(EventId, Contents)] {
        &self.heads[contents.0 as usize]
    }

    pub fn append(&mut self, contents: Contents, command: EventId) -> Contents {
        if let Some(&known) = self.appended.get(&(contents, command)) {
            return known;
        }
        let (mut commands, channel) = (self.commands(contents).to_vec(), self.link.channel_of(command));
        commands.insert(commands.partition_point(|&other| self.link.channel_of(other) <= channel), command);
        let longer = self.number(commands);
        self.appended.insert((contents, command), longer);
        longer
    }

    /// For a command that was appended to these contents before.
    pub fn appended(&self, contents: Contents, command: EventId) -> Contents {
        self.appended[&(contents, command)]
    }

    fn number(&mut self, commands: Vec<EventId>) -> Contents {
        if let Some(known) = self.known.get_index_of(&commands) {
            return Contents(known as u32);
        }
        let mut heads = Vec::new();
        for (at, &command) in commands.iter().enumerate() {
            if at == 0 || self.link.channel_of(commands[at - 1]) != self.link.channel_of(command) {
                heads.push((command, self.number([&commands[..at], &commands[at + 1..]].concat())));
            }
        }
        self.heads.push(heads);
        Contents(self.known.insert_full(commands).0 as u32)
    }
}
