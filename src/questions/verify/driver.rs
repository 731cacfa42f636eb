//! Answers one question about safety: it tries the techniques at hand in order of cost, and adds up what they prove and
//! find.

use std::cell::{Cell, OnceCell};

use super::diagrams::Judge;
use super::judgement::Judgement;
use super::links::Races;
use super::listed::Verifier;
use super::parts::Parts;
use super::pieces::Inquiry;
use super::question::{Aim, Question, laid_out, one_queue_each_way};
use super::sum::Sum;
use crate::engines::abstraction::{Markings, factored};
use crate::model::{EventId, InputError, Link, LinkOptions, Model, Piece};
use crate::questions::failure::Failure;
use crate::questions::findings::Safety;
use crate::questions::options::{Engine, VerifyOptions};
use crate::semantics::{FaultId, FaultKind, Objective};

/// The engine that works on the loop as a whole.
#[derive(Clone, Copy)]
pub enum Whole<'a> {
    Listed(&'a Verifier<'a>),
    Diagrams(&'a Judge<'a>),
}

pub struct Driver<'a> {
    pub engine: Whole<'a>,
    /// The loop that runs, or its outline.
    pub model: &'a Model,
    pub objective: &'a Objective<'a>,
    /// The model with its requirements, unless the loop is not to be taken apart.
    pub divisible: Option<&'a Model>,
    /// The user asked for the symbolic engine, and gets other techniques only for want of a verdict.
    prefers_diagrams: bool,
    pub inquiry: Inquiry<'a>,
    pieces: OnceCell<Vec<Piece>>,
    parts: OnceCell<Parts<'a>>,
    /// The parts told more about the link that was asked for, and so are asked about other links too.
    needs_parts: Cell<bool>,
}

impl<'a> Driver<'a> {
    pub fn new(engine: Whole<'a>, divisible: Option<&'a Model>, options: &'a VerifyOptions) -> Self {
        let (model, objective, limits) = match engine {
            Whole::Listed(verifier) => (verifier.model(), verifier.objective, &verifier.synchronous.limits),
            Whole::Diagrams(judge) => (&judge.spaces.system.outline, judge.objective, judge.limits),
        };
        let VerifyOptions { ref allow, max_bound, raise_bound, .. } = *options;
        let inquiry =
            Inquiry { allow, goals: objective.live.as_deref(), max_bound, raise_bound, limits, work: Cell::new(0) };
        let (prefers_diagrams, (pieces, parts, needs_parts)) = (options.engine == Engine::Symbolic, Default::default());
        Self { engine, model, objective, divisible, prefers_diagrams, inquiry, pieces, parts, needs_parts }
    }

    pub fn listed(&self) -> Option<&'a Verifier<'a>> {
        match self.engine {
            Whole::Listed(verifier) => Some(verifier),
            Whole::Diagrams(_) => None,
        }
    }

    pub fn link(&self, options: &LinkOptions, slow: &[EventId]) -> Result<Link, InputError> {
        laid_out(self.model, options, slow)
    }

    pub fn judge(&self, link: &Link, aim: Aim) -> Result<Judgement, Failure> {
        self.answer(Question { link, in_lockstep: false, aim })
    }

    pub fn lockstep(&self, aim: Aim) -> Result<Judgement, Failure> {
        self.answer(Question { link: &self.link(&one_queue_each_way(), &[])?, in_lockstep: true, aim })
    }

    fn answer(&self, question: Question) -> Result<Judgement, Failure> {
        let mut found = match self.engine {
            Whole::Listed(verifier) => verifier.answer(question)?,
            Whole::Diagrams(judge) => judge.answer(question),
        };
        if self.goes_on(&found, question) {
            let by_parts = match self.engine {
                Whole::Listed(_) => self.by_pieces(&found, question)?,
                Whole::Diagrams(judge) => self.by_parts(judge, &found, question)?,
            };
            found.add_up(by_parts, self.objective)?;
        }
        Ok(found)
    }

    fn goes_on(&self, found: &Judgement, question: Question) -> bool {
        let is_enough = question.aim == Aim::Trial && !found.faults.is_empty() || found.is_broken_at_start();
        !is_enough && !found.open(self.objective).is_empty() && self.inquiry.limits.monitor.stopped().is_none()
    }

    fn by_pieces(&self, known: &Judgement, question: Question) -> Result<Judgement, Failure> {
        let is_open = known.verdict(self.objective) == Safety::Undecided && !question.in_lockstep;
        let is_wanted = is_open && question.aim == Aim::Report || self.needs_parts.get() && question.aim != Aim::Trial;
        let Some(whole) = self.divisible.filter(|_| is_wanted) else { return Ok(Judgement::default()) };
        let pieces = self.pieces.get_or_init(|| factored(whole, Markings::Kept).as_ref().unwrap_or(whole).pieces());
        if pieces.len() == 1 {
            return Ok(Judgement::default());
        }
        self.needs_parts.set(true);
        let mut sum = Sum::new(question, self.objective);
        pieces.iter().try_for_each(|piece| self.inquiry.add(piece, None, question, &mut sum))?;
        Ok(sum.total())
    }

    fn by_parts(&self, judge: &'a Judge<'a>, known: &Judgement, question: Question) -> Result<Judgement, Failure> {
        let is_decided = !known.faults.is_empty();
        let is_main = question.aim == Aim::Report && !question.in_lockstep;
        let is_wanted = self.needs_parts.get() || is_main && !(is_decided && self.prefers_diagrams);
        if !is_wanted || self.divisible.is_none() {
            return Ok(Judgement::default());
        }
        let parts = self.parts.get_or_init(|| Parts::new(judge, is_decided, !self.prefers_diagrams));
        self.needs_parts.update(|needs| needs || !is_decided || parts.are_all_small());
        // Without the live events of the whole, those of one start may be too many.
        let mut found = parts.answer(&self.inquiry, question, is_decided)?;
        if self.inquiry.goals.is_none()
            && !judge.spaces.open.is_empty()
            && found.faults.remove(&FaultId::Dying).is_some()
        {
            found.settled.retain(|&kind| kind != FaultKind::Dying);
        }
        Ok(found)
    }

    /// Whether a trial can succeed where the conditions fail.
    pub fn explores(&self) -> bool {
        self.listed().is_some() || self.needs_parts.get() && self.parts.get().is_some_and(Parts::has_small)
    }

    /// Whether trials find the faults that a link has, and not only that it is not proved safe.
    pub fn is_enumerated(&self) -> bool {
        self.listed().map_or_else(|| self.explores(), Verifier::is_enumerated)
    }

    /// States explored so far.
    pub fn work(&self) -> usize {
        self.inquiry.work.get() + self.listed().map_or(0, |verifier| verifier.work.get())
    }

    pub fn races(&self) -> Result<Races, Failure> {
        match self.engine {
            Whole::Listed(verifier) => verifier.races(),
            Whole::Diagrams(judge) => Ok(judge.races(&self.link(&one_queue_each_way(), &[])?)),
        }
    }

    /// Whether the same techniques find the loop safe under `options`, which allow more kinds of fault, as `objective`
    /// does.
    pub fn is_safe_for(
        &self,
        objective: &Objective,
        options: &VerifyOptions,
        slow: &[EventId],
    ) -> Result<bool, Failure> {
        let ask = |engine: Whole| {
            let driver =
                Driver { needs_parts: self.needs_parts.clone(), ..Driver::new(engine, self.divisible, options) };
            driver.is_safe(&options.link, slow)
        };
        match self.engine {
            Whole::Listed(known) => {
                let mut verifier = Verifier::new(known.synchronous, objective, known.max_bound, known.aim);
                verifier.gives_goals = known.gives_goals;
                ask(Whole::Listed(&verifier))
            }
            Whole::Diagrams(known) => Judge::new(known.spaces, objective, known.limits)
                .map_or(Ok(false), |judge| ask(Whole::Diagrams(&judge))),
        }
    }
}
