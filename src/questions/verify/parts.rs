//! Takes a system apart, so that each independent part gets the techniques that suit its size, from each of its initial
//! states. Small parts are listed. The large ones stay together on the diagrams, and are listed only as a last resort.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::diagrams::Judge;
use super::judgement::Judgement;
use super::pieces::Inquiry;
use super::question::{Aim, Question};
use super::sum::{Share, Sum};
use crate::assembly::{LISTED_FIRST, LISTED_STATES};
use crate::engines::listing::{self, Supervision};
use crate::engines::symbolic::{Bounded, Space, Spaces};
use crate::model::{EventId, Piece};
use crate::questions::failure::Failure;
use crate::semantics::FaultId;
use crate::system::{Group, System, Valuation};

/// A part with more initial states is searched for faults from so many, and proves nothing.
const MOST_STARTS: usize = 256;
/// Once a fault is known, only a part with at most so many states is searched for more.
const WORTH_A_LOOK: usize = 100;

/// Some groups of a system.
struct Selection {
    groups: Vec<Group>,
    /// The states of the largest, if they were counted and are few enough to say.
    states: Option<usize>,
    listed: OnceCell<Option<Listed>>,
}

/// The pieces of a selection, each once for each of its initial states.
struct Listed {
    pieces: Vec<(Piece, Valuation)>,
    has_every_start: bool,
}

pub struct Parts<'a> {
    judge: &'a Judge<'a>,
    small: Selection,
    large: Selection,
    /// All groups as one, if there are several and they are small even together. Not all that holds of each holds of the whole.
    together: Option<Selection>,
    /// Whether the large parts may be listed.
    lists_large: bool,
}

impl<'a> Parts<'a> {
    pub fn new(judge: &'a Judge<'a>, is_decided: bool, lists_large: bool) -> Self {
        let small = if is_decided { WORTH_A_LOOK } else { LISTED_FIRST };
        let (closed, most) = (&judge.spaces.closed, small.min(judge.limits.max_states.unwrap_or(usize::MAX)));
        let sized = judge.spaces.system.groups().into_iter().map(|group| {
            let parts = group.variables.iter().filter_map(|&variable| closed.part_of_variable(variable)).collect();
            (closed.count_in(&parts).ok().and_then(|count| count.small()), group)
        });
        let (small, large): (Vec<_>, Vec<_>) = sized.partition(|(states, _)| states.is_some_and(|it| it <= most));
        let product = small.iter().filter_map(|it| it.0).fold(1, usize::saturating_mul);
        let together = (large.is_empty() && small.len() > 1 && product <= most).then(|| Selection {
            groups: vec![Group::joining(small.iter().map(|it| &it.1))],
            states: Some(product),

            listed: OnceCell::new(),
        });
        let [small, large] = [small, large].map(|sized| {
            let states = sized.iter().try_fold(0, |most, (states, _)| Some(most.max((*states)?)));
            Selection { groups: sized.into_iter().map(|it| it.1).collect(), states, listed: OnceCell::new() }
        });
        Self { judge, small, large, together, lists_large }
    }

    pub fn are_all_small(&self) -> bool {
        self.large.groups.is_empty()
    }

    pub fn has_small(&self) -> bool {
        !self.small.groups.is_empty()
    }

    /// With `is_decided`, only the small parts are looked at, for more faults.
    pub fn answer(&self, inquiry: &Inquiry, question: Question, is_decided: bool) -> Result<Judgement, Failure> {
        let mut sum = Sum::new(question, self.judge.objective);
        let aim = if is_decided && question.aim == Aim::Report { Aim::Aside } else { question.aim };
        self.add_listed(&self.small, inquiry, Question { aim, ..question }, &mut sum)?;
        let (events, objective) = (self.large.events(), self.judge.objective);
        if self.are_all_small() {
            let mut found = sum.total();
            let is_open = found.faults.is_empty() && !found.open(objective).is_empty();
            if let Some(together) = self.together.as_ref().filter(|_| is_open && aim == Aim::Report) {
                let mut sum = Sum::new(question, objective);
                self.add_listed(together, inquiry, question, &mut sum)?;
                found.add_up(sum.total(), objective)?;
            }
            return Ok(found);
        }
        if is_decided || sum.has_faults() {
            sum.add_unknown(&events);
            return Ok(sum.total());
        }
        // Without small parts, the diagrams have had their turn on just these.
        let found =
            if self.has_small() { self.on_diagrams(question).unwrap_or_default() } else { Judgement::default() };
        inquiry.work.update(|work| work + LISTED_FIRST);
        let is_given = !self.judge.spaces.system.outline.origin.synthesised;
        let can_be_listed = is_given || self.large.states.is_some_and(|states| states <= LISTED_STATES);
        let is_open = found.faults.is_empty() && !found.open(objective).is_empty();
        if is_open && self.lists_large && can_be_listed && question.aim != Aim::Trial {
            self.add_listed(&self.large, inquiry, question, &mut sum)?;
        } else {
            sum.add(&events, question.link, Share { found, objective, numbers: None, start: None });
        }
        Ok(sum.total())
    }

    fn on_diagrams(&self, question: Question) -> Bounded<Judgement> {
        let Judge { spaces, objective, limits, .. } = *self.judge;
        let system = self.large.system(spaces.system);
        let spaces = Spaces::new(&system, spaces.closed.encoder, spaces.closed.steps)?;
        Ok(Judge::new(&spaces, objective, limits)?.answer(question))
    }

    fn add_listed(
        &self,
        selection: &Selection,
        inquiry: &Inquiry,
        question: Question,
        sum: &mut Sum,
    ) -> Result<(), Failure> {
        if selection.groups.is_empty() {
            return Ok(());
        }
        let Some(listed) = selection.listed.get_or_init(|| self.list(selection, inquiry)) else {
            sum.add_unknown(&selection.events());
            return Ok(());
        };
        for (piece, start) in &listed.pieces {
            inquiry.add(piece, Some(start), question, sum)?;
        }
        if !listed.has_every_start {
            sum.add_unknown(&selection.events());
        }
        // Automata do not show whether a state stays within reach.
        if !self.judge.spaces.system.goals.is_empty() {
            sum.leave_open(FaultId::Blocking);
        }
        Ok(())
    }

    /// Each round lists every group from its next initial state. `None` where a limit stands in the way.
    fn list(&self, selection: &Selection, inquiry: &Inquiry) -> Option<Listed> {
        let (whole, encoder) = (self.judge.spaces.system, self.judge.spaces.closed.encoder);
        let (system, space) = (selection.system(whole), Space::new(encoder, whole.start_view(), &[], 0).ok()?);
        let mut start = encoder.valuation(&space.start(&encoder.diagrams.unmetered()).ok()?);
        let (mut starts, mut listed) = (Vec::new(), Listed { pieces: Vec::new(), has_every_start: true });
        let mut group_of = vec![None; whole.outline.events.len()];
        for (index, group) in selection.groups.iter().enumerate() {
            let parts: BTreeSet<usize> = group.variables.iter().filter_map(|&it| space.part_of_variable(it)).collect();
            let (own, are_all) = space.starts_in(&parts, MOST_STARTS).ok()?;
            listed.has_every_start &= are_all;
            starts.push(own);
            group.events.iter().for_each(|event| group_of[event.index()] = Some(index));
        }
        // From one start a group may fall apart further, but it must be the same part from all.
        let ties: Vec<&[EventId]> = selection.groups.iter().map(|group| &group.events[..]).collect();
        for round in 0..starts.iter().map(Vec::len).max()? {
            for (group, own) in selection.groups.iter().zip(&starts).filter(|(_, own)| round < own.len()) {
                let values = encoder.valuation(&own[round]);
                group.variables.iter().for_each(|variable| start[variable.0] = values[variable.0]);
            }
            let model = listing::list(&system, &start, Supervision::AsGuards, inquiry.limits).ok()?;
            model.requirements.iter().all(|it| it.watchers.is_ok() || inquiry.allow.contains(&it.name)).then_some(())?;
            for piece in model.pieces_keeping_together(&ties) {
                let groups: BTreeSet<usize> = piece.events.iter().filter_map(|event| group_of[event.index()]).collect();
                // Listing may join groups, whose initial states the rounds then do not combine in every way.
                listed.has_every_start &= groups.iter().filter(|&&group| starts[group].len() > 1).count() < 2;
                if groups.iter().any(|&group| round < starts[group].len()) {
                    listed.pieces.push((piece, start.clone()));
                }
            }
        }
        Some(listed)
    }
}

impl Selection {
    fn events(&self) -> Vec<EventId> {
        self.groups.iter().flat_map(|group| &group.events).copied().collect()
    }

    fn system(&self, whole: &System) -> System {
        whole.restricted_to(&self.groups.iter().collect::<Vec<_>>())
    }
}
