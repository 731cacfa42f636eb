//! Whether every state that an abstract state covers can reach a goal.
//!
//! It is a game: we choose a step, and the opponent chooses what the tail of the buffer held. A tail is finite, so the
//! opponent also loses if we receive from one channel for ever and send nothing into it (`docs/safety.md`).

use crate::engines::abstraction::Move;
use crate::model::{Action, ChannelId, Limit, Link};
use crate::search::Budget;

/// How many channels are drained one within the other. Each more multiplies the cost by the number of channels.
const DEEPEST_NESTING: usize = 2;
/// Per state of the budget, how often a move may be looked at.
const LOOKS_PER_STATE: usize = 2_000;

pub struct Game<'a> {
    link: &'a Link,
    moves: &'a [Move],
    /// The states that cover no reachable state.
    excluded: &'a [bool],
    /// Per state, the moves that may lead to it.
    arrivals: Vec<Vec<usize>>,
    /// Those on which the opponent has a choice.
    channels: Vec<ChannelId>,
    looks_left: usize,
    budget: Budget<'a>,
}

impl<'a> Game<'a> {
    pub fn new(link: &'a Link, moves: &'a [Move], excluded: &'a [bool], budget: Budget<'a>) -> Self {
        let mut arrivals = vec![Vec::new(); excluded.len()];
        for (index, one) in moves.iter().enumerate() {
            one.targets.iter().for_each(|&target| arrivals[target].push(index));
        }
        let changes = moves.iter().filter(|one| one.targets.len() > 1).flat_map(|one| &one.changes);
        let mut channels: Vec<ChannelId> = changes.map(|step| link.channel_of(step.event)).collect();
        channels.sort_unstable();
        channels.dedup();
        let looks_left = budget.states.saturating_mul(LOOKS_PER_STATE);
        Self { link, moves, excluded, arrivals, channels, looks_left, budget }
    }

    /// The states with some path to `goal`. No state that another one covers can reach it.
    pub fn may_reach(&mut self, goal: &[bool]) -> Result<Vec<bool>, Limit> {
        self.spend()?;
        let mut able: Vec<bool> = goal.iter().zip(self.excluded).map(|(&goal, &excluded)| goal && !excluded).collect();
        let mut waiting: Vec<usize> = (0..able.len()).filter(|&state| able[state]).collect();
        while let Some(state) = waiting.pop() {
            for source in self.arrivals[state].iter().map(|&index| self.moves[index].source) {
                if !able[source] && !self.excluded[source] {
                    able[source] = true;
                    waiting.push(source);
                }
            }
        }
        Ok(able)
    }

    /// States of which every reachable state that they cover can reach `goal`.
    pub fn can_force(&mut self, goal: &[bool]) -> Result<Vec<bool>, Limit> {
        let mut won: Vec<bool> = goal.iter().zip(self.excluded).map(|(&goal, &excluded)| goal || excluded).collect();
        for nesting in 0..=DEEPEST_NESTING {
            won = self.solve(won, &[], nesting)?;
        }
        Ok(won)
    }

    fn spend(&mut self) -> Result<(), Limit> {
        self.looks_left = self.looks_left.checked_sub(self.moves.len() + self.excluded.len()).ok_or(Limit::States)?;
        self.budget.monitor.proceed()
    }

    fn does(&self, one: &Move, action: Action, channels: &[ChannelId]) -> bool {
        one.changes.iter().any(|step| step.action == action && channels.contains(&self.link.channel_of(step.event)))
    }

    /// The states from which `won` is reached without a send into the channels that are `draining`.
    fn solve(&mut self, won: Vec<bool>, draining: &[ChannelId], nesting: usize) -> Result<Vec<bool>, Limit> {
        let mut won = self.attract(won, draining)?;
        let mut grew = nesting > 0;
        while std::mem::take(&mut grew) {
            for channel in self.channels.clone().into_iter().filter(|channel| !draining.contains(channel)) {
                if won.contains(&false) {
                    let drained = self.drain(&won, channel, draining, nesting)?;
                    grew |= drained != won;
                    won = self.attract(drained, draining)?;
                }
            }
        }
        Ok(won)
    }

    /// The largest set from which we reach `won`, or a receive from `channel` that stays in the set, with no send into it.
    fn drain(
        &mut self,
        won: &[bool],
        channel: ChannelId,
        outer: &[ChannelId],
        nesting: usize,
    ) -> Result<Vec<bool>, Limit> {
        let draining = [outer, &[channel]].concat();
        let mut inside = vec![true; won.len()];
        loop {
            let mut ends = won.to_vec();
            for one in self.moves {
                ends[one.source] |= self.does(one, Action::Receive, &[channel])
                    && !self.does(one, Action::Send, &draining)
                    && one.targets.iter().all(|&target| inside[target]);
            }
            let smaller = self.solve(ends, &draining, nesting - 1)?;
            if smaller == inside {
                return Ok(inside);
            }
            inside = smaller;
        }
    }

    /// Adds each state with a move all of whose targets are won, until there is none.
    fn attract(&mut self, mut won: Vec<bool>, draining: &[ChannelId]) -> Result<Vec<bool>, Limit> {
        self.spend()?;
        let open_targets = |one: &Move| one.targets.iter().filter(|&&target| !won[target]).count();
        let mut open: Vec<usize> = self.moves.iter().map(open_targets).collect();
        let mut ready: Vec<usize> = (0..open.len()).filter(|&index| open[index] == 0).collect();
        while let Some(index) = ready.pop() {
            let one = &self.moves[index];
            if won[one.source] || self.does(one, Action::Send, draining) {
                continue;
            }
            won[one.source] = true;
            for &arrival in &self.arrivals[one.source] {
                open[arrival] -= 1;
                if open[arrival] == 0 {
                    ready.push(arrival);
                }
            }
        }
        Ok(won)
    }
}
