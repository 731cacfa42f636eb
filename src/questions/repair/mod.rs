//! `repair`: a supervisor that is safe over the link, or why there is none.

mod confirmation;
mod diagrams;
mod listed;
mod naming;

use super::failure::Failure;
use super::findings::{Repair, RepairOutcome, RepairRemedy, SCHEMA, Safety, Verification};
use super::options::{Acknowledge, Engine, RepairOptions, VerifyOptions};
use super::verify::{refuse_other_links, refuse_unseen_goal, slow_responses, verify};
use crate::assembly::Loaded;
use crate::engines::repair::Choice;
use crate::model::{Direction, EventId, InputError, Limit, Model, Piece, Stop, event_list};
use crate::search::{Limits, on_the_pool};
use crate::semantics::Objective;
use crate::system::System;

pub const MOST_WINDOW: usize = 16;
/// The largest closed loop that is repaired state by state. Its knowledge is several times as large.
const LISTED_STATES: usize = 300_000;
/// The same where the diagrams would do, at a cost that hardly grows with the closed loop.
const LISTED_FIRST: usize = 5_000;

/// The form in which a model is repaired.
enum Subject<'a> {
    Whole(&'a Model),
    Pieces(&'a Model, Vec<Piece>),
    Diagrams(&'a System),
}

/// One repair, with the options resolved.
#[derive(Clone, Copy)]
struct Task<'a> {
    options: &'a RepairOptions,
    /// Sorted.
    slow: &'a [EventId],
    choice: &'a Choice,
    /// Without it, only the outcome and the costs are of interest.
    explains: bool,
    limits: &'a Limits,
}

/// Sets of slow responses that may give a full repair. There are none if it is known that no set does.
type Timings = Vec<Vec<EventId>>;

/// Looks for a supervisor with which `model` is safe over the link. This is `desync repair`.
pub fn repair(model: &Loaded, options: &RepairOptions, limits: &Limits) -> Result<Repair, Failure> {
    let model = &*model.for_safety(limits)?;
    let (slow, choice) = resolve(model.outline(), options)?;
    let RepairOptions { link, slow: lists, allow, engine, .. } = options.clone();
    let question = VerifyOptions { link, slow: lists, allow, engine, ..VerifyOptions::default() };
    let blank = blank(verify(model, &question, limits)?, options);
    if blank.before.verdict == Safety::Safe {
        return Ok(blank);
    }
    let task = Task { options, slow: &slow, choice: &choice, explains: true, limits };
    on_the_pool(|| in_the_first_form_that_fits(model, task, &blank))
}

fn resolve(model: &Model, options: &RepairOptions) -> Result<(Vec<EventId>, Choice), InputError> {
    refuse_other_links("repair", &options.link)?;
    if !(1..=MOST_WINDOW).contains(&options.window) {
        let message = format!("the window is {}", options.window);
        return Err(InputError::new(message, format!("choose from 1 to {MOST_WINDOW}")));
    }
    if model.deployed.is_some() {
        return Err(InputError::new("repair starts from the model's own supervisor", "load it without one to deploy"));
    }
    let mut slow = slow_responses(model, &Objective::new(model, None, &options.allow)?, &options.slow)?;
    slow.sort_unstable();
    slow.dedup();
    let choice = match &options.acknowledge {
        Acknowledge::Auto => Choice::Auto,
        Acknowledge::None => Choice::Listed(Vec::new()),
        Acknowledge::All => Choice::All,
        Acknowledge::Commands(list) => {
            let names: Vec<&str> = model.events.iter().map(|event| event.name.as_str()).collect();
            let listed = event_list::parse("--acknowledge", list, &names)?;
            if let Some(&response) = listed.iter().find(|&&event| model.direction(event) == Direction::Response) {
                let message = format!("--acknowledge names `{}`, which is a response", model.name(response));
                return Err(InputError::new(message, "name commands, or give auto, none or all"));
            }
            Choice::Listed(listed)
        }
    };
    Ok((slow, choice))
}

fn blank(before: Verification, options: &RepairOptions) -> Repair {
    Repair {
        schema: SCHEMA,
        outcome: RepairOutcome::NotNeeded,
        window: options.window,
        acknowledged: Vec::new(),
        acknowledgements: Vec::new(),
        may_be_spared: false,
        events_lost: Vec::new(),
        events_forbidden: Vec::new(),
        given_up: Vec::new(),
        transitions: None,
        args: options.question_args(),
        link: options.link.clone(),
        supervisor: None,
        changes: Vec::new(),
        parting: None,
        ill_posed: None,
        blames: Vec::new(),
        remedies: Vec::new(),
        timing_is_not_enough: false,
        engine: before.engine,
        written: None,
        options: options.clone(),
        before,
        deployable: None,
    }
}

/// The limit that a larger form may get past.
fn outgrown(failure: &Failure) -> Option<Limit> {
    let Failure::Input(error) = failure else { return None };
    error.limit.filter(|limit| matches!(limit, Limit::States | Limit::Memory))
}

fn stopped(limit: Limit, limits: &Limits) -> Failure {
    let stop = limits.monitor.stopped_in().unwrap_or(Stop { limit, stage: limits.monitor.phase().stage });
    InputError::stopped(stop, None).into()
}

fn in_the_first_form_that_fits(model: &Loaded, task: Task, blank: &Repair) -> Result<Repair, Failure> {
    let Task { options, limits, .. } = task;
    limits.monitor.proceed().map_err(|limit| stopped(limit, limits))?;
    // The diagrams acknowledge every command. For any other choice, states are listed for as long as that can be done.
    let takes_all = matches!(task.choice, Choice::Auto | Choice::All);
    let automata = match options.engine {
        Engine::Symbolic => None,
        Engine::Auto if model.prefers_diagrams() && takes_all && model.origin().synthesised => None,
        Engine::Auto if model.prefers_diagrams() => model.automata(limits).ok(),
        Engine::Auto | Engine::Explicit | Engine::Modular => Some(model.automata(limits)?),
    };
    let automata = automata.filter(|automata| refuse_unseen_goal(automata, &options.allow).is_ok());
    let states = blank.before.closed_loop.as_ref().and_then(|size| size.states.small());
    let most = if takes_all && options.engine == Engine::Auto { LISTED_FIRST } else { LISTED_STATES };
    let is_small = states.is_some_and(|states| states <= limits.max_states.unwrap_or(most));
    let mut limit = Limit::States;
    for in_pieces in [false, true] {
        let subject = match automata {
            Some(automata) if in_pieces => Subject::Pieces(automata, automata.pieces()),
            Some(automata) if is_small && options.engine != Engine::Modular => Subject::Whole(automata),
            _ => continue,
        };
        // One piece is the whole, which has had its turn or is known to be too large.
        if options.engine != Engine::Modular && matches!(&subject, Subject::Pieces(_, pieces) if pieces.len() == 1) {
            continue;
        }
        match subject.repair(task, blank) {
            Err(failure) if limits.monitor.stopped().is_none() => limit = outgrown(&failure).ok_or(failure)?,
            result => return result,
        }
    }
    if takes_all && matches!(options.engine, Engine::Auto | Engine::Symbolic) {
        return Subject::Diagrams(&model.system()).repair(task, blank);
    }
    if options.engine == Engine::Auto && is_small && automata.is_none() {
        let listed = model.automata(limits).and_then(|automata| refuse_unseen_goal(automata, &options.allow));
        if let Err(error @ InputError { limit: None, .. }) = listed {
            let remedy = "leave out --acknowledge: this model is repaired as guards, with every command acknowledged";
            return Err(InputError { remedy: remedy.to_owned(), ..error }.into());
        }
    }
    let raise = limit.option().unwrap_or_default();
    let (message, remedy) = match options.engine {
        Engine::Symbolic => {
            let message = "the symbolic engine acknowledges every command";
            return Err(InputError::new(message, "leave out --acknowledge or --engine").into());
        }
        Engine::Auto => ("with these acknowledgements", format!("try --acknowledge all, or raise {raise}")),
        Engine::Explicit | Engine::Modular => ("state by state", format!("leave out --engine, or raise {raise}")),
    };
    let message = format!("stopped by {limit}: the model is too large to repair {message}");
    Err(InputError { limit: Some(limit), ..InputError::new(message, remedy) }.into())
}

impl Subject<'_> {
    fn outline(&self) -> &Model {
        match self {
            Self::Whole(model) | Self::Pieces(model, _) => model,
            Self::Diagrams(system) => &system.outline,
        }
    }

    fn attempt(&self, task: Task, blank: &Repair) -> Result<(Repair, Timings), Failure> {
        let mut found = blank.clone();
        let timings = match self {
            Self::Whole(model) => {
                let whole = Piece { model: (*model).clone(), events: model.event_ids().collect() };
                listed::attempt(model, &[whole], task, &mut found)?
            }
            Self::Pieces(model, pieces) => listed::attempt(model, pieces, task, &mut found)?,
            Self::Diagrams(system) => diagrams::attempt(system, task, &mut found)?,
        };
        Ok((found, timings))
    }

    fn repair(&self, task: Task, blank: &Repair) -> Result<Repair, Failure> {
        let (mut found, timings) = self.attempt(task, blank)?;
        let loses_transitions = found.transitions.as_ref().is_some_and(|it| it.kept < it.ceiling);
        if found.outcome == RepairOutcome::Insufficient || loses_transitions {
            found.remedies.extend(self.remedy(Task { choice: &Choice::Needed, ..task }, blank)?);
        }
        if found.outcome != RepairOutcome::Full && found.remedies.is_empty() {
            for slow in &timings {
                found.remedies.extend(self.remedy(Task { slow, choice: &Choice::Auto, ..task }, blank)?);
                if !found.remedies.is_empty() {
                    break;
                }
            }
        }
        Ok(found)
    }

    /// The options of `task`, if they give a full repair within the limits.
    fn remedy(&self, task: Task, blank: &Repair) -> Result<Option<RepairRemedy>, Failure> {
        let model = self.outline();
        let list = |names: &[String]| event_list::write(names.iter().map(String::as_str));
        let slow = model.names(task.slow);
        let mut options = RepairOptions { acknowledge: Acknowledge::Auto, ..task.options.clone() };
        options.slow = Vec::from_iter((!slow.is_empty()).then(|| list(&slow)));
        let tried = match self.attempt(Task { options: &options, explains: false, ..task }, blank) {
            Ok((tried, _)) if tried.outcome == RepairOutcome::Full => tried,
            Ok(_) | Err(Failure::Input(InputError { limit: Some(_), .. })) => return Ok(None),
            Err(failure) => return Err(failure),
        };
        if *task.choice == Choice::Needed {
            if tried.acknowledged.is_empty() {
                return Ok(None);
            }
            options.acknowledge = Acknowledge::of(&tried.acknowledged);
        }
        let transitions = tried.transitions.unwrap_or_default().kept;
        Ok(Some(RepairRemedy { args: options.args(), slow, acknowledged: tried.acknowledged, transitions }))
    }
}
