//! Judges plain automata whose link is laid out already, as a whole or piece by piece.

use std::cell::Cell;

use super::judgement::Judgement;
use super::listed::Verifier;
use super::question::{Aim, Question};
use super::sum::{Share, Sum};
use crate::engines::closed_loop::Lockstep;
use crate::model::{EventId, Link, Model, Piece, args};
use crate::questions::failure::Failure;
use crate::questions::findings::Safety;
use crate::questions::options::Engine;
use crate::questions::screening::Synchronous;
use crate::search::Limits;
use crate::semantics::{FaultKind, Objective};
use crate::system::Valuation;

/// The terms on which each piece is judged.
pub struct Inquiry<'a> {
    pub allow: &'a [String],
    /// The events that must stay live, where they are not just those of each piece's closed loop. Sorted.
    pub goals: Option<&'a [EventId]>,
    pub max_bound: usize,
    pub raise_bound: bool,
    pub limits: &'a Limits,
    /// States explored so far.
    pub work: Cell<usize>,
}

/// The names in `allow` that mean something for a piece.
pub fn allowed_in(piece: &Model, allow: &[String]) -> Vec<String> {
    let is_known = |name: &&String| {
        FaultKind::ALL.into_iter().any(|kind| kind != FaultKind::Broken && args::word(kind) == **name)
            || piece.requirements.iter().any(|requirement| requirement.name == **name)
    };
    allow.iter().filter(is_known).cloned().collect()
}

impl Inquiry<'_> {
    /// `link` is that of the deployed supervisor, if the model has one.
    pub fn verdict(&self, model: &Model, in_pieces: bool, link: &Link, aim: Aim) -> Result<Safety, Failure> {
        let objective = Objective::new(model, model.deployed.as_deref(), self.allow)?;
        let question = Question { link, in_lockstep: false, aim };
        if !in_pieces {
            return self.judge(model, self.allow, self.goals, question, |found, _| found.verdict(&objective));
        }
        let mut sum = Sum::new(question, &objective);
        for piece in model.pieces() {
            self.add(&piece, None, question, &mut sum)?;
        }
        Ok(sum.total().verdict(&objective))
    }

    /// Adds `piece`, which was listed from `start`, to the `sum`.
    pub fn add(&self, piece: &Piece, start: Option<&Valuation>, whole: Question, sum: &mut Sum) -> Result<(), Failure> {
        if whole.aim == Aim::Trial && !sum.is_safe_so_far() || self.limits.monitor.stopped().is_some() {
            sum.add_unknown(&piece.events);
            return Ok(());
        }
        let (link, allow) = (&piece.link(whole.link), allowed_in(&piece.model, self.allow));
        let goals = self.goals.map(|goals| goals.iter().filter_map(|&it| piece.own_number(it)).collect::<Vec<_>>());
        // With a fault in hand, a long search would only make the list longer.
        let aim = if sum.has_faults() { Aim::Aside } else { whole.aim };
        self.judge(&piece.model, &allow, goals.as_deref(), Question { link, aim, ..whole }, |found, objective| {
            sum.add(&piece.events, link, Share { found, objective, numbers: Some(&piece.events), start });
        })
    }

    fn judge<T>(
        &self,
        model: &Model,
        allow: &[String],
        goals: Option<&[EventId]>,
        question: Question,
        then: impl FnOnce(Judgement, &Objective) -> T,
    ) -> Result<T, Failure> {
        let deployed = model.deployed.as_deref();
        let running = deployed.map_or(model, |deployed| &deployed.model);
        let lockstep = Lockstep::new(running);
        let synchronous = Synchronous::new(running, &lockstep, Engine::Auto, self.limits);
        let mut objective = Objective::new(model, deployed, allow)?;
        objective.live = match (goals, deployed) {
            (Some(goals), _) => Some(goals.to_vec()),
            (None, None) => synchronous.live_events(),
            (None, Some(_)) => Synchronous::new(model, &Lockstep::new(model), Engine::Auto, self.limits).live_events(),
        };
        let mut verifier = Verifier::new(&synchronous, &objective, self.max_bound, question.aim);
        (verifier.gives_goals, verifier.raise_bound) = (deployed.is_none(), self.raise_bound);
        let found = verifier.answer(question)?;
        let enumerated = synchronous.closed_loop.as_ref().map_or(0, |closed| closed.state_count());
        self.work.update(|work| work + enumerated + verifier.work.get());
        Ok(then(found, &objective))
    }
}
