//! Replays each fault on the kernel, and tells it.

use std::cell::RefCell;

use super::judgement::Judgement;
use super::listed::Verifier;
use crate::model::{Link, Step};
use crate::questions::evidence;
use crate::questions::failure::Failure;
use crate::questions::findings::{Cause, SafetyFault};
use crate::search::Limits;
use crate::semantics::{BufferedLoop, Ends, Fault, FaultId, Objective, Pace, Running, WatchedLoop};
use crate::system::Valuation;

/// The steps that the kernel tries in search of a goal that an engine has found to be lost.
const REFUTING_STEPS: usize = 20_000;

pub struct Replay<'a> {
    pub objective: &'a Objective<'a>,
    /// Where the loop was listed, faults are told in the names of its components.
    pub listed: Option<&'a Verifier<'a>>,
    /// `None` for plain automata, whose tables are the system.
    pub ends: Option<Ends<'a>>,
    pub limits: &'a Limits,
    /// The last run that was replayed on the system, with all that it breaks. One run may break a thousand requirements.
    pub last: RefCell<Option<Replayed>>,
}

pub struct Replayed {
    run: (Link, Option<Valuation>, Vec<Step>),
    shown: Vec<FaultId>,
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
        let run = (link.clone(), found.starts.get(&id).cloned(), fault.steps.clone());
        if self.last.borrow().as_ref().is_some_and(|last| last.run == run && last.shown.contains(&id)) {
            return Ok(true);
        }
        let states =
            REFUTING_STEPS / link.channels.iter().map(|channel| 2 * channel.events.len()).sum::<usize>().max(1);
        let budget = self.limits.at_most(states);
        let confirmed = match (self.running(found, id)?, self.listed) {
            (Some(running), _) => {
                let subject = self.subject(&running, link);
                let confirmed = subject.confirms(fault, budget);
                if confirmed == Ok(true) && matches!(id, FaultId::Broken(_)) && !fault.steps.is_empty() {
                    let shown =
                        subject.faults_at(&subject.walk(&fault.steps)).into_iter().filter(|it| it.steps == fault.steps);
                    self.last.replace(Some(Replayed { run, shown: shown.map(|it| it.id).collect() }));
                }
                confirmed
            }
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
