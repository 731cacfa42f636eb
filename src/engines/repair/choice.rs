//! Which commands are acknowledged, and which window fits the limits.

use super::ceiling::{Ceiling, Extent};
use super::knowledge::Setting;
use super::pairs::{Solution, solve};
use crate::model::{EventId, Limit, Link};
use crate::search::Limits;

/// The pairs of one graph of knowledge. They are the states that the confirmation explores, within its own budget.
const PAIRS: usize = 2_000_000;
/// For a graph that is built only to see whether acknowledgements can be spared, and for all of those together.
const TRIAL_PAIRS: usize = 500_000;
const ALL_TRIALS: usize = 4_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// None if every event is kept without, and otherwise those that are needed.
    Auto,
    /// Those without which a transition of the ceiling is lost.
    Needed,
    All,
    Listed(Vec<EventId>),
}

pub struct Chosen {
    pub window: usize,
    /// Sorted.
    pub acknowledged: Vec<EventId>,
    /// `None` where this window and these acknowledgements are not enough.
    pub solution: Option<Solution>,
    /// A limit ended a trial with fewer acknowledgements.
    pub may_be_spared: bool,
}

/// At a limit the window is halved. If that one is not enough, the limit stands.
pub fn choose(
    ceiling: &Ceiling,
    link: &Link,
    window: usize,
    choice: &Choice,
    limits: &Limits,
) -> Result<Chosen, Limit> {
    let whole = ceiling.extent();
    let model = ceiling.permitted.model;
    let is_sent = |&event: &EventId| whole.occurs[event.index()] && ceiling.permitted.is_command(event);
    let commands: Vec<EventId> = model.event_ids().filter(is_sent).collect();
    let mut setting = Setting { ceiling, link, window, commands: &commands, acknowledged: &[] };
    let mut first_limit = None;
    loop {
        match (at_window(setting, &whole, choice, limits), first_limit) {
            (Err(limit @ (Limit::States | Limit::Memory)), _) if setting.window > 1 => {
                (setting.window, first_limit) = (setting.window / 2, Some(limit));
            }
            (Ok(Chosen { solution: None, .. }), Some(limit)) => return Err(limit),
            (chosen, _) => return chosen,
        }
    }
}

fn at_window(setting: Setting, whole: &Extent, choice: &Choice, limits: &Limits) -> Result<Chosen, Limit> {
    let with = |acknowledged: &[EventId], budget| solve(Setting { acknowledged, ..setting }, budget);
    // A trial that outgrows its budget shows nothing.
    let trial = |acknowledged: &[EventId]| match with(acknowledged, limits.budget(TRIAL_PAIRS)) {
        Err(Limit::States | Limit::Memory) => Ok(None),
        tried => tried.map(Some),
    };
    let mut chosen = Chosen { window: setting.window, acknowledged: Vec::new(), solution: None, may_be_spared: false };
    if *choice == Choice::Auto {
        match trial(&[])? {
            Some((Some(plain), _)) if plain.kept.occurs == whole.occurs => {
                return Ok(Chosen { solution: Some(plain), ..chosen });
            }
            tried => chosen.may_be_spared = tried.is_none(),
        }
    }
    chosen.acknowledged = setting.commands.to_vec();
    if let Choice::Listed(listed) = choice {
        chosen.acknowledged.retain(|command| listed.contains(command));
    }
    chosen.solution = with(&chosen.acknowledged, limits.budget(PAIRS))?.0;
    if matches!(choice, Choice::All | Choice::Listed(_)) {
        return Ok(chosen);
    }
    let mut by_name = setting.commands.to_vec();
    by_name.sort_by_key(|&command| setting.ceiling.permitted.model.name(command));
    let mut pairs_left = ALL_TRIALS.max(limits.max_states.unwrap_or(0));
    for command in by_name {
        let fewer: Vec<EventId> = chosen.acknowledged.iter().copied().filter(|&other| other != command).collect();
        let tried = if pairs_left > 0 { trial(&fewer)? } else { None };
        pairs_left = pairs_left.saturating_sub(tried.as_ref().map_or(TRIAL_PAIRS, |tried| tried.1));
        match tried {
            Some((Some(solution), _)) if solution.kept.transitions == whole.transitions => {
                (chosen.acknowledged, chosen.solution) = (fewer, Some(solution));
            }
            tried => chosen.may_be_spared |= tried.is_none(),
        }
    }
    Ok(chosen)
}
