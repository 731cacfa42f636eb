//! Where the diagrams leave the verdict open, the system is listed from each of its initial states, and the ladder of
//! the plain automata goes on from there.

use super::deciding::{Decider, MOST_STARTS};
use crate::assembly::LISTED_STATES;
use crate::engines::listing::{self, Supervision};
use crate::model::{Method, Model, Require, Sides};
use crate::questions::check::engine::{CheckEngine, Decided, Rank};
use crate::questions::check::listed::Listed;
use crate::questions::failure::Failure;
use crate::questions::{CheckOptions, Engine};
use crate::semantics::Stepper;
use crate::system::Valuation;

/// The system from each of some initial states, and whether it has no others.
pub type FromEachStart = (Vec<(Valuation, Model)>, bool);

impl Decider<'_> {
    fn list(&self) -> Option<FromEachStart> {
        let (spaces, limits) = (self.engine.spaces, self.screening.scope.limits);
        // A supervisor that was synthesised ties its parts together, so the components cannot be judged apart.
        let is_small = || spaces.closed.size().is_ok_and(|size| size.states <= LISTED_STATES.into());
        (!spaces.system.outline.origin.synthesised || is_small()).then_some(())?;
        let (starts, are_all) = spaces.closed.starts(MOST_STARTS).ok()?;
        let list = |start: Valuation| {
            Some((start.clone(), listing::list(spaces.system, &start, Supervision::AsGuards, limits).ok()?))
        };
        Some((starts.into_iter().map(list).collect::<Option<_>>()?, are_all))
    }

    pub(super) fn add_listed(
        &self,
        decided: &mut Decided,
        method: Method,
        require: Require,
        rank: Rank,
    ) -> Result<(), Failure> {
        let (spaces, limits) = (self.engine.spaces, self.screening.scope.limits);
        let is_wanted = rank != Rank::Brief || self.listed.get().is_some();
        if !is_wanted || self.options.engine == Engine::Symbolic || limits.monitor.stopped().is_some() {
            return Ok(());
        }
        let Some((listed, are_all)) = self.listed.get_or_init(|| self.list()) else { return Ok(()) };
        let options = CheckOptions { method, require, ..self.options.clone() };
        let (mut is_proved, mut stall_free, mut technique) = (*are_all, true, None);
        for (index, (start, model)) in listed.iter().enumerate() {
            // A start that stays open rules out a proof, and the others are then asked only for a fault.
            let rank = if is_proved || index == 0 { rank } else { Rank::Brief };
            let decide = |listed: &Listed| listed.decide(method, require, rank);
            let mut own = Listed::with(model, Some((spaces.system, start)), &options, limits, decide)?;
            let initial = spaces.running(&Stepper::new(&spaces.system.network), start).start_named();
            own.witness.iter_mut().chain(&mut own.stall).for_each(|told| told.run.initial.clone_from(&initial));
            (is_proved, stall_free) = (is_proved && own.decision.is_proved(), stall_free && own.decision.stall_free);
            technique = technique.or(own.decision.technique);
            if index == 0 || own.witness.is_some() {
                decided.decision.searches.extend(own.decision.searches);
            }
            if decided.decision.stall.is_none() {
                (decided.decision.stall, decided.stall) = (own.decision.stall, own.stall);
            }
            if own.witness.is_some() {
                (decided.decision.technique, decided.decision.violation) =
                    (own.decision.technique, own.decision.violation);
                decided.witness = own.witness;
                return Ok(());
            }
        }
        if is_proved {
            (decided.decision.technique, decided.decision.stall_free) = (technique, stall_free);
        }
        Ok(())
    }
}
