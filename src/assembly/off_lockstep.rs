//! The undefined steps of one side on its own. The closed loop may never take them, but delayed messages can lead there.

use std::collections::BTreeMap;

use super::refusals::{self, Unfit};
use crate::design::{Expr, Exprs, MachineId};
use crate::engines::symbolic::{self, Bdd, BooleanFunction, Bounded, Encoder, Space};
use crate::model::{Direction, EventId, Limit, Side};
use crate::system::{Party, Seat, System, View};

/// For showing that a side never takes such a step. Where they run out, it is taken to.
const STEPS: u64 = 1_000_000;

/// Each machine that may fail, with the states in which each event does.
pub type Failures = Vec<(MachineId, Vec<(EventId, Expr)>)>;

pub struct Gaps<'a> {
    system: &'a System,
    /// Whose machines are asked about.
    seat: Seat,
    /// `None` where no step of the side is undefined in any state.
    space: Option<Space<'a>>,
}

impl<'a> Gaps<'a> {
    pub fn of(system: &'a System, encoder: &'a Encoder<'a>, plant: &View) -> Bounded<Self> {
        Self::new(system, encoder, plant, Seat::Plant)
    }

    pub fn of_the_controller(system: &'a System, encoder: &'a Encoder<'a>) -> Bounded<Self> {
        Self::new(system, encoder, &system.side(Side::Supervisor), Seat::Controller)
    }

    fn new(system: &'a System, encoder: &'a Encoder<'a>, view: &View, seat: Seat) -> Bounded<Self> {
        for (&event, parties) in &view.events {
            let mut own = parties.iter().filter(|party| !party.follows && system.seats[party.machine.0] == seat);
            let mut is_undefined =
                own.clone().any(|party| party.may_choose) && encoder.transition(view, event)?.ambiguous.satisfiable();
            if view.invariants_at(event).any(|clause| system.network.exprs.has_arithmetic(clause.predicate)) {
                is_undefined |= encoder.transition(view, event)?.unjudged.satisfiable();
            }
            while let Some(party) = own.find(|party| party.may_fail && !is_undefined) {
                is_undefined = encoder.failing(party)?.satisfiable();
            }
            if is_undefined {
                return Ok(Self { system, seat, space: Some(Space::new(encoder, view.clone(), &[], STEPS)?) });
            }
        }
        Ok(Self { system, seat, space: None })
    }

    pub fn is_empty(&self) -> bool {
        self.space.is_none()
    }

    pub fn has_choices(&self) -> bool {
        self.space.iter().any(|space| space.events().any(|event| space.transition(event).ambiguous.satisfiable()))
    }

    /// Asks for each response to be split that has two outcomes in some state of the plant, wherever the supervisor
    /// lets it go.
    pub fn refuse_outcomes(&self) -> Result<(), Unfit> {
        let Some(space) = &self.space else { return Ok(()) };
        let mut choices = Vec::new();
        for event in space.events().filter(|&event| self.system.outline.direction(event) == Direction::Response) {
            let states = &space.transition(event).ambiguous;
            if space.reaches(&space.encoder.diagrams.work(STEPS), states) == Ok(true)
                && let (Some(choice), error) = refusals::explain(self.system, space, states, (event, &space.view))?
                && choice.event == self.system.outline.name(event)
            {
                choices.push((choice, error));
            }
        }
        if choices.is_empty() { Ok(()) } else { Err(Unfit::Choices(choices)) }
    }

    pub fn failures(&self, exprs: &mut Exprs) -> Bounded<Failures> {
        let Some(space) = &self.space else { return Ok(Vec::new()) };
        let (encoder, mut suspects) = (space.encoder, BTreeMap::<MachineId, (bool, Vec<(EventId, Bdd)>)>::new());
        for (&event, parties) in &space.view.events {
            let transition = space.transition(event);
            let undefined = transition.faulty.or(&transition.ambiguous)?;
            let own = || parties.iter().filter(|it| !it.follows && self.system.seats[it.machine.0] == self.seat);
            let blamed_for_invariants = own().min_by_key(|party| party.writes.is_empty()).map(|party| party.machine);
            for party in own() {
                let mut states = self.failing(space, party, event)?;
                if blamed_for_invariants == Some(party.machine) {
                    states = states.or(&transition.unjudged)?;
                }
                if states.satisfiable() {
                    let (is_reached, events) = suspects.entry(party.machine).or_default();
                    let reaches =
                        || space.reaches(&encoder.diagrams.work(STEPS), &states.and(&undefined).map_err(Limit::from)?);
                    *is_reached = *is_reached || reaches() != Ok(false);
                    events.push((event, states));
                }
            }
        }
        let written = |(machine, (_, events)): (MachineId, (bool, Vec<(EventId, Bdd)>))| {
            let predicates = symbolic::predicates(encoder, &events.iter().map(|it| &it.1).collect::<Vec<_>>(), exprs)?;
            Ok((machine, events.iter().map(|it| it.0).zip(predicates).collect()))
        };
        suspects.into_iter().filter(|(_, (is_reached, _))| *is_reached).map(written).collect()
    }

    /// Where `party` is to blame if the step is undefined.
    fn failing(&self, space: &Space, party: &Party, event: EventId) -> Bounded<Bdd> {
        let (encoder, transition) = (space.encoder, space.transition(event));
        let fails = if party.may_fail { encoder.failing(party)? } else { encoder.diagrams.constant(false) };
        Ok(if party.may_choose { fails.or(&transition.ambiguous)? } else { fails })
    }
}
