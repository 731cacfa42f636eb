//! Replays each fault on the kernel, and tells it.

use super::judgement::Judgement;
use super::listed::Verifier;
use crate::analysis::evidence;
use crate::analysis::failure::Failure;
use crate::analysis::findings::{Cause, SafetyFault};
use crate::model::Link;
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Ends, Fault, FaultId, Objective, Pace, Running, WatchedLoop};

/// The steps that the kernel tries in search of a goal that an engine has found to be lost.
const REFUTING_STEPS: usize = 20_000;

pub struct Replay<'a> {
    pub objective: &'a Objective<'a>,
    /// Where the loop was listed, faults are told in the names of its components.
    pub listed: Option<&'a Verifier<'a>>,
    /// `None` for plain automata, whose tables are the system.
    pub ends: Option<Ends<'a>>,
    pub limits: &'a Limits,
}

impl Replay<'_> {
    fn running(&self, found: &Judgement, id: FaultId) -> Result<Option<Running<'_>>, Failure> {
        let Some(ends) = &self.ends else { return Ok(None) };
        let start = found.starts.get(&id).cloned().map_or_else(|| ends.system.only_start(), Ok)?;
        ends.from(&start).map(Some).ok_or_else(|| Failure::unreplayed(&found.faults[&id]))
    }

    fn subject<'s>(&'s self, running: &'s Running<'s>, link: &'s Link) -> WatchedLoop<'s, Running<'s>> {
        let system = BufferedLoop { model: running, link };
        WatchedLoop { system, objective: self.objective, pace: Pace::Buffered(usize::MAX) }
    }

    /// Whether the run of this fault shows it over `link`. What follows a lost goal may be too much to explore, and is
    /// then the engine's word.
    pub fn confirms(&self, found: &Judgement, id: FaultId, link: &Link) -> Result<bool, Failure> {
        let fault: &Fault = &found.faults[&id];
        let states =
            REFUTING_STEPS / link.channels.iter().map(|channel| 2 * channel.events.len()).sum::<usize>().max(1);
        let budget = self.limits.at_most(states);
        let confirmed = match (self.running(found, id)?, self.listed) {
            (Some(running), _) => self.subject(&running, link).confirms(fault, budget),
            (None, Some(verifier)) => verifier.subject(link, Pace::Buffered(usize::MAX)).confirms(fault, budget),
            (None, None) => unreachable!("a loop is listed, or runs as a system"),
        };
        Ok(confirmed != Ok(false))
    }

    pub fn tell(
        &self,
        found: &Judgement,
        id: FaultId,
        link: &Link,
        cause: Option<Cause>,
    ) -> Result<SafetyFault, Failure> {
        let fault = &found.faults[&id];
        if !self.confirms(found, id, link)? {
            return Err(Failure::unreplayed(fault));
        }
        let goal = if id == FaultId::Blocking { found.lost_goal } else { 0 };
        if let Some(verifier) = self.listed {
            return evidence::safety_fault(verifier.subject(link, Pace::Lockstep), (fault, goal), cause);
        }
        let running = self.running(found, id)?.expect("a loop is listed, or runs as a system");
        let told = evidence::safety_fault(self.subject(&running, link), (fault, goal), cause)?;
        let goal = goal.checked_sub(1).map(|index| running.plant.system.stated_goal(index).place.clone());
        Ok(SafetyFault { goal, ..told })
    }
}
