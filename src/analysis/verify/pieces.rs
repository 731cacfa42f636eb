//! The safety of a loop whose link is laid out already, as a whole or piece by piece (`docs/safety.md`).

use super::verifier::{Aim, Verifier};
use crate::analysis::failure::Failure;
use crate::analysis::findings::{Proof, Safety};
use crate::analysis::options::Engine;
use crate::analysis::screening::Synchronous;
use crate::closed_loop::Lockstep;
use crate::model::{Direction, EventId, Link, Model, Piece, args};
use crate::safety::{FaultId, FaultKind, Objective, live_events};
use crate::search::Limits;

#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    /// That of the deployed supervisor, if the model has one.
    pub link: &'a Link,
    pub allow: &'a [String],
    /// The events that must stay live, where they are not those of the model's closed loop. Sorted.
    pub goals: Option<&'a [EventId]>,
    pub max_bound: usize,
    pub aim: Aim,
    pub limits: &'a Limits,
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
    pub fn whole(self, model: &Model) -> Result<Safety, Failure> {
        self.judge(model).map(|judged| judged.0)
    }

    /// Unsafe means that a piece is, on its own.
    pub fn by_pieces(self, pieces: &[Piece]) -> Result<Safety, Failure> {
        let links: Vec<Link> = pieces.iter().map(|piece| piece.link(self.link)).collect();
        let shares_a_queue = links.iter().map(|link| link.channels.len()).sum::<usize>() > self.link.channels.len();
        // A piece that cannot come to rest would hold up the others' messages, or their slow responses. A head of it
        // that waits would also make the link quiet, while a message of another piece stands behind it.
        let must_drain = shares_a_queue || !self.link.slow.is_empty();
        for (piece, link) in pieces.iter().zip(&links) {
            let goals = self.goals.map(|goals| goals.iter().filter_map(|&it| piece.own_number(it)).collect::<Vec<_>>());
            let allow = allowed_in(&piece.model, self.allow);
            match (Inquiry { link, allow: &allow, goals: goals.as_deref(), ..self }).judge(&piece.model)? {
                (Safety::Safe, drains) if drains || !must_drain => {}
                (Safety::Safe, _) => return Ok(Safety::Undecided),
                (verdict, _) => return Ok(verdict),
            }
        }
        Ok(Safety::Safe)
    }

    /// With whether every head is known to be receivable at once.
    fn judge(self, model: &Model) -> Result<(Safety, bool), Failure> {
        let deployed = model.deployed.as_deref();
        let mut objective = Objective::new(model, deployed, self.allow)?;
        objective.live = self.goals.map(<[_]>::to_vec).or_else(|| {
            let lockstep = Lockstep::new(model);
            let closed_loop = Synchronous::new(model, &lockstep, Engine::Auto, self.limits).closed_loop?;
            Some(live_events(&closed_loop, model.events.len()))
        });
        let running = deployed.map_or(model, |deployed| &deployed.model);
        let lockstep = Lockstep::new(running);
        let synchronous = Synchronous::new(running, &lockstep, Engine::Auto, self.limits);
        let mut verifier = Verifier::new(&synchronous, objective, self.max_bound, self.aim);
        verifier.gives_goals = deployed.is_none() && self.goals.is_none();
        let found = verifier.judge(self.link, self.aim)?;
        let is_attentive = self.link.keeps_order(Direction::Response)
            && matches!(found.proof, Some(Proof::PromptLoop | Proof::Conditions));
        Ok((found.verdict(&verifier.objective), is_attentive && verifier.objective.counts(FaultId::Stale)))
    }
}
