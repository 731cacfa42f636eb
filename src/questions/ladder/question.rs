//! One question to the ladder, and how much it may spend.

use super::budgets::{
    BRIEF_STATES, CONFIRMING_STATES, FEWEST_CONFIRMING_STATES, PIECE_STATES, SIDE_STATES, STATES, Scale, Share,
};
use crate::conditions::Condition;
use crate::engines::buffered::{Comparison, Reduction};
use crate::model::{Method, Require};
use crate::questions::bounds::states_for_endless;
use crate::questions::options::CheckOptions;
use crate::questions::screening::Screening;
use crate::search::Budget;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rank {
    Main,
    /// Gets less of everything, and no confirmation.
    Aside,
}

#[derive(Clone, Copy)]
pub struct Ladder<'a> {
    pub screening: &'a Screening<'a>,
    pub options: &'a CheckOptions,
    pub method: Method,
    pub require: Require,
    pub(super) rank: Rank,
    side_states: usize,
}

impl<'a> Ladder<'a> {
    pub fn new(screening: &'a Screening<'a>, options: &'a CheckOptions) -> Self {
        let CheckOptions { method, require, .. } = *options;
        Self { screening, options, method, require, rank: Rank::Main, side_states: SIDE_STATES }
    }

    pub fn briefly(self) -> Self {
        let transitions = self.screening.scope.closed_loop.map_or(SIDE_STATES, |closed| closed.transition_count());
        Self { side_states: (BRIEF_STATES * transitions.max(20)).min(SIDE_STATES), ..self }
    }

    /// For a side question about one piece of a plant, on which the verdict about the whole depends.
    pub fn for_a_piece(self) -> Self {
        let states = self.screening.scope.closed_loop.map_or(0, |closed| closed.state_count());
        Self { side_states: (PIECE_STATES * states).max(SIDE_STATES), ..self }
    }

    pub fn aside(self, method: Method, require: Require) -> Self {
        Self { method, require, rank: Rank::Aside, ..self }
    }

    /// The transitions of the closed loop, if they are counted and a sender can fill any buffer.
    pub(super) fn endless_transitions(&self) -> Option<usize> {
        let Screening { scope, outcomes, .. } = self.screening;
        let is_endless = scope.link.buffer.holds_messages() && outcomes.holds(Condition::BoundedBursts) == Some(false);
        scope.closed_loop.filter(|_| is_endless).map(|closed| closed.transition_count())
    }

    pub(super) fn confirming_states(&self) -> usize {
        let asked = self.options.confirm_states;
        match self.endless_transitions().filter(|_| asked == CheckOptions::default().confirm_states) {
            Some(transitions) => (CONFIRMING_STATES * transitions).clamp(FEWEST_CONFIRMING_STATES, asked),
            None => asked,
        }
    }

    pub(super) fn budget(&self, share: Share) -> Budget<'a> {
        let scope = &self.screening.scope;
        let one_in = if scope.closed_loop.is_some() { share.enumerated } else { share.too_large };
        let usual = match (share.scale, self.endless_transitions()) {
            (Scale::WithTheModel, Some(transitions)) => states_for_endless(transitions, STATES),
            (Scale::WithTheModel, None) | (Scale::Fixed, _) => STATES,
        };
        // A higher limit from the user raises every budget in proportion.
        let states = scope.limits.max_states.map_or(usual, |states| states.max(STATES));
        match (self.rank, one_in) {
            (Rank::Main, 1) => scope.limits.budget(usual),
            (Rank::Main, _) => scope.limits.at_most(states / one_in),
            (Rank::Aside, _) => scope.limits.at_most(self.side_states / one_in),
        }
    }

    pub(super) fn comparison(&self, bound: usize) -> Comparison<'a> {
        let Self { screening, method, require, .. } = *self;
        let (system, lockstep) = (screening.system(), screening.scope.lockstep);
        Comparison { system, lockstep, method, require, bound, reduction: Reduction::None, prefix: &[], followed: None }
    }
}
