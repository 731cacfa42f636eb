//! The faults of a system over one link, on diagrams: those of lockstep, and routes 1 and 2 of `docs/safety.md`.

use std::collections::BTreeMap;
use std::slice;
use std::sync::OnceLock;

use crate::conditions::{Condition, Outcomes, Symbolic};
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Space, Spaces, Trace, Way, Work, without};
use crate::model::{Action, Direction, EventId, Link, Side, Stage, Step};
use crate::questions::findings::Proof;
use crate::questions::verify::judgement::Judgement;
use crate::questions::verify::listed::CONDITIONS;
use crate::search::Limits;
use crate::semantics::{Fault, FaultId, FaultKind, Objective};
use crate::system::{Clause, Rule, Valuation, Watched};

/// For the faults of lockstep.
const LOCKSTEP_STEPS: u64 = 400_000_000;

/// For one part of the plant on its own.
const PLANT_STEPS: u64 = 1_000_000;

pub struct Judge<'a> {
    pub spaces: &'a Spaces<'a>,
    pub objective: &'a Objective<'a>,
    /// One for each requirement of the objective.
    pub rules: Vec<&'a Rule>,
    /// The plant, which the requirements follow.
    pub followed: Space<'a>,
    /// The plant, as far as it breaks no requirement.
    pub obeying: Space<'a>,
    /// `None` where it is the closed loop.
    kept: Option<Space<'a>>,
    marking: Vec<Clause>,
    /// Per event, each requirement that can forbid it, with the states in which the plant can take it and it does.
    pub forbidden: BTreeMap<EventId, Vec<(usize, Bdd)>>,
    pub limits: &'a Limits,
    /// A link that `check` has screened.
    pub screened: Option<(&'a Link, &'a Outcomes)>,
    lockstep: OnceLock<Judgement>,
    well_posed: OnceLock<bool>,
}

impl<'a> Judge<'a> {
    pub fn new(spaces: &'a Spaces<'a>, objective: &'a Objective<'a>, limits: &'a Limits) -> Bounded<Self> {
        let (encoder, rules) = (spaces.closed.encoder, objective.rules(spaces.system));
        let Watched { followed, obeying, kept, marking } = spaces.system.watched(&rules);
        let (followed, obeying) =
            (Space::new(encoder, followed, &[], PLANT_STEPS)?, Space::new(encoder, obeying, &[], 0)?);
        let kept = (!kept.is_same(&spaces.closed.view))
            .then(|| Space::new(encoder, kept, &[], spaces.closed.steps))
            .transpose()?;
        let (work, mut forbidden) = (encoder.diagrams.unmetered(), BTreeMap::<_, Vec<_>>::new());
        for (index, rule) in rules.iter().enumerate() {
            let mut ways: BTreeMap<EventId, Vec<Bdd>> = BTreeMap::new();
            for &machine in &rule.machines {
                for event in spaces.system.alphabet(machine) {
                    for follower in followed.transition(event).followers.iter().filter(|it| it.machine == machine) {
                        ways.entry(event).or_default().push(followed.enabled(event).and(&follower.left_behind)?);
                    }
                }
            }
            for clause in &rule.invariants {
                let (kept, bits) = (encoder.holds(clause.predicate)?, encoder.bits_of(clause.variables.clone()));
                for event in followed.writing(&bits) {
                    ways.entry(event).or_default().push(work.image(
                        &kept.not()?,
                        followed.relation(event),
                        Way::Backward,
                        &kept,
                    )?);
                }
            }
            for (event, ways) in ways {
                let states = encoder.diagrams.any(ways)?;
                forbidden.entry(event).or_default().extend(states.satisfiable().then_some((index, states)));
            }
        }
        let (lockstep, well_posed) = Default::default();
        Ok(Self {
            spaces,
            objective,
            rules,
            followed,
            obeying,
            kept,
            marking,
            forbidden,
            limits,
            screened: None,
            lockstep,
            well_posed,
        })
    }

    /// The closed loop, as far as it breaks no requirement.
    pub fn kept(&self) -> &Space<'a> {
        self.kept.as_ref().unwrap_or(&self.spaces.closed)
    }

    fn marking(&self) -> &[Clause] {
        &self.marking
    }

    fn holds(&self, condition: Condition, link: &Link) -> bool {
        match self.screened {
            Some((screened, outcomes)) if screened == link => outcomes.holds(condition) == Some(true),
            _ => Symbolic { spaces: self.spaces, link }.proves(condition),
        }
    }

    fn is_well_posed(&self, link: &Link) -> bool {
        *self.well_posed.get_or_init(|| self.holds(Condition::WellPosed, link))
    }

    /// Where a requirement may be broken while the sender can send.
    pub fn sendable(&self, event: EventId) -> &Bdd {
        match self.spaces.system.outline.direction(event) {
            Direction::Command => self.spaces.side(Side::Supervisor).enabled(event),
            Direction::Response => self.followed.enabled(event),
        }
    }

    pub fn step(&self, event: EventId, action: Action) -> Step {
        Step::new(event, self.spaces.system.outline.direction(event), action)
    }

    /// Passes the events of `trace` one at a time.
    pub fn mimic(&self, trace: &Trace) -> Vec<Step> {
        trace.events.iter().flat_map(|&event| [Action::Send, Action::Receive].map(|it| self.step(event, it))).collect()
    }

    /// No link bears on them. `link` only has to fit the model.
    pub fn lockstep(&self, link: &Link) -> &Judgement {
        self.lockstep.get_or_init(|| {
            self.limits.monitor.begin(Stage::Requirements);
            let mut found = Judgement::default();
            // A limit leaves the remaining kinds open.
            let _ =
                self.find_lockstep_faults(link, &self.spaces.closed.encoder.diagrams.work(LOCKSTEP_STEPS), &mut found);
            found
        })
    }

    fn find_lockstep_faults(&self, link: &Link, work: &Work, found: &mut Judgement) -> Bounded<()> {
        let (kept, encoder, model) = (self.kept(), self.kept().encoder, &self.spaces.system.outline);
        let starts = self.spaces.system.initial_states(&kept.view, &self.spaces.closed.view);
        let starts = Space::new(encoder, starts, &[], 0)?;
        for (index, rule) in self.rules.iter().enumerate() {
            for clause in &rule.invariants {
                if let Some(trace) = starts.trace_at_start(work, &encoder.holds(clause.predicate)?.not()?)? {
                    found.add_run(FaultId::Broken(index), trace.start, Vec::new(), Vec::new());
                }
            }
        }
        if !found.starts.is_empty() {
            return Ok(());
        }
        let mut breaking = Vec::new();
        for (&event, forbidding) in &self.forbidden {
            for (index, states) in forbidding {
                let states = states.and(self.sendable(event))?;
                if let Some(trace) = kept.trace(work, &states)? {
                    let last = [Action::Send, Action::Receive].map(|action| self.step(event, action));
                    let until = if model.direction(event) == Direction::Command { 2 } else { 1 };
                    found.add_run(
                        FaultId::Broken(*index),
                        trace.start.clone(),
                        [&self.mimic(&trace), &last[..until]].concat(),
                        vec![event],
                    );
                    breaking.push(states);
                }
            }
        }
        if !self.is_well_posed(link) {
            for command in model.event_ids().filter(|&event| model.direction(event) == Direction::Command) {
                if self.objective.counts(FaultId::Stale)
                    && let Some(trace) =
                        kept.trace(work, &without(self.sendable(command), self.followed.enabled(command))?)?
                {
                    let steps = [self.mimic(&trace), vec![self.step(command, Action::Send)]].concat();
                    found.add_run(FaultId::Stale, trace.start, steps, vec![command]);
                    break;
                }
            }
            return Ok(());
        }
        // Requirements that disagree on an update end a run that none of them forbids alone.
        if self.kept.is_some() && !self.is_closed_under_steps(work)? {
            return Ok(());
        }
        // Every message is received, and the plant's traces are those of the closed loop until one breaks a requirement.
        found.settled.extend([FaultKind::Broken, FaultKind::Stale, FaultKind::Dying]);
        let goals = self.spaces.system.goals.iter().enumerate().map(|(at, goal)| (Some(at), slice::from_ref(goal)));
        for (lost_goal, clauses) in [(None, self.marking())].into_iter().chain(goals) {
            if self.objective.counts(FaultId::Blocking)
                && let Some(trace) = self.blocking(work, clauses, &breaking)?
            {
                found.add_run(FaultId::Blocking, trace.start.clone(), self.mimic(&trace), Vec::new());
                found.lost_goal = lost_goal.map_or(0, |index| index + 1);
                break;
            }
        }
        found.settled.push(FaultKind::Blocking);
        Ok(())
    }

    /// Whether each step of the closed loop from a kept state is kept, or forbidden by some requirement.
    fn is_closed_under_steps(&self, work: &Work) -> Bounded<bool> {
        let (kept, closed) = (self.kept(), &self.spaces.closed);
        for event in closed.events() {
            let forbidden =
                work.diagrams.any(self.forbidden.get(&event).into_iter().flatten().map(|it| it.1.clone()))?;
            let lost = without(&without(closed.enabled(event), kept.enabled(event))?, &forbidden)?;
            if kept.reaches(work, &lost)? || kept.reaches(work, &kept.transition(event).ambiguous)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A way to a state from which neither one that meets `goal` nor one of `breaking` can be reached.
    fn blocking(&self, work: &Work, goal: &[Clause], breaking: &[Bdd]) -> Bounded<Option<Trace>> {
        let kept = self.kept();
        let marked = goal.iter().map(|clause| kept.encoder.holds(clause.predicate)).collect::<Bounded<Vec<_>>>()?;
        // A break in one part excuses every other, so then they are judged together.
        let groups = match breaking.is_empty() {
            true => kept.groups(work, &marked)?,
            false => vec![((0..kept.parts.len()).collect(), marked)],
        };
        for (parts, marked) in groups {
            let reached = kept.reached_in(&parts)?;
            let marked = marked.iter().try_fold(reached.clone(), |all, clause| all.and(clause))?;
            let goals = work.diagrams.any(breaking.iter().cloned().chain([marked]))?;
            let events: Vec<EventId> = parts.iter().flat_map(|&part| &kept.parts[part].events).copied().collect();
            let coreachable = work.closure(&goals, &kept.relations(&events), Way::Backward, &reached)?;
            if coreachable != reached {
                return kept.trace(work, &without(&reached, &coreachable)?);
            }
        }
        Ok(None)
    }

    /// Without `searching`, only route 1 is tried.
    pub fn judge(&self, link: &Link, searching: bool) -> Judgement {
        let lockstep = self.lockstep(link);
        let mut found = lockstep.clone();
        // That a goal is lost does not carry over: more runs may reach it.
        found.faults.retain(|id, _| matches!(id, FaultId::Broken(_) | FaultId::Stale));
        found.settled.clear();
        if found.is_broken_at_start() {
            return found;
        }
        self.limits.monitor.begin(Stage::Conditions);
        if self.is_well_posed(link) && CONDITIONS[1..].iter().all(|&condition| self.holds(condition, link)) {
            found = lockstep.clone();
            if !link.keeps_order(Direction::Command)
                && self.objective.counts(FaultId::Stale)
                && self.find_stale(link, &mut found).is_err()
            {
                found.settled.retain(|&kind| kind != FaultKind::Stale);
            }
            found.proof = found.open(self.objective).is_empty().then_some(Proof::Conditions);
        } else if searching {
            self.limits.monitor.begin(Stage::DirectedSearch);
            self.act_out(link, &mut found);
            // Only then is it known that no initial state breaks one.
            found.kept.retain(|_| lockstep.settled.contains(&FaultKind::Broken));
        }
        found
    }
}

impl Judgement {
    pub(super) fn add_run(&mut self, id: FaultId, start: Valuation, steps: Vec<Step>, events: Vec<EventId>) {
        self.add_from(start, Fault { id, steps, events });
    }
}
