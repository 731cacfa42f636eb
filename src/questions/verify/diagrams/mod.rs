//! The techniques of `verify` that work on sets of states, at any size.

mod judging;
mod racing;

pub use judging::Judge;

use super::judgement::Judgement;
use super::links::Races;
use super::question::{Aim, Question};
use crate::conditions::Symbolic;
use crate::model::Link;

impl Judge<'_> {
    pub fn answer(&self, question: Question) -> Judgement {
        match question.in_lockstep {
            true => self.lockstep(question.link).clone(),
            false => self.judge(question.link, matches!(question.aim, Aim::Report | Aim::Aside)),
        }
    }

    /// Those that a limit hides are missing.
    pub fn races(&self, ordered: &Link) -> Races {
        let mut races = Races::new();
        for [command, response] in (Symbolic { spaces: self.spaces, link: ordered }).races().unwrap_or_default() {
            races.entry(response).or_default().insert(command);
        }
        races
    }
}
