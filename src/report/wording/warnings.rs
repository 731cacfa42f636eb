//! The sentence of each warning.

use std::fmt;

use super::grammar::{joined, names, number};
use crate::model::{Doubt, Stranger, Warning};
use crate::report::shell;
use crate::report::text::{plain, quoted, verbatim};

const LISTED: usize = 40;

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&plain(&message(self)))
    }
}

/// Without a capital or a full stop.
pub fn message(warning: &Warning) -> String {
    let list = |all: &[String]| names(all, LISTED);
    match &warning.doubt {
        Doubt::NoMarkedState { automaton } => {
            format!("{} marks no state, so all its states count as marked", quoted(automaton))
        }
        Doubt::MixedEncoding => {
            "the file is UTF-8, but has bytes of a legacy code page, first on this line; only those \
                                 are read in the code page"
                .to_owned()
        }
        Doubt::UnnamedEvent { event } => {
            format!("an event has no name; it is called {}, and matches such an event of another file", quoted(event))
        }
        Doubt::ModelsJoined => {
            "several of the files have a plant and a controller of their own, and are joined into one \
                                model; for a result each, name one at a time"
                .to_owned()
        }
        Doubt::ForeignFlags { letters } => {
            format!("flags such as {} belong to a plug-in and mark no command", quoted(&format!("+{letters}+")))
        }
        Doubt::BareChannel { action } => {
            format!("{} in braces does not cover the channel's data; list each action", quoted(action))
        }
        Doubt::IoDeclarationsIgnored => {
            "SVG and print declarations are ignored: they only serve CIF's simulator".to_owned()
        }
        Doubt::EventNeverOccurs { events } => {
            format!("no automaton has {}, which therefore never occur; this may be a typing error", list(events))
        }
        Doubt::OtherPropositions => {
            format!("propositions other than {} and {} mark nothing here", quoted(":accepting"), quoted(":forbidden"))
        }
        Doubt::NegativeRemainder => format!(
            "the left side of {} may be negative, and the remainder is then taken to be negative too; write {} for {}",
            quoted("%"),
            quoted("(i + n - 1) % n"),
            quoted("(i - 1) % n")
        ),
        Doubt::VariableNotShared { variable } => format!(
            "the plant has a variable {} too, but this file changes its own, so the two are kept apart; to share \
             one variable, put the automata in one file",
            quoted(variable)
        ),
        Doubt::RangeAsGuard { supervisor, event, variable } => format!(
            "only the range of {} keeps supervisor {} from taking {} here; Supremica leaves such a step out, and so \
             does this analysis",
            quoted(variable),
            quoted(supervisor),
            quoted(event)
        ),
        Doubt::PlantReadsController { plant, other } => format!(
            "plant {} depends on the state of {}, which is no plant; the plant is given a copy of it that follows the \
             plant's own events",
            quoted(plant),
            quoted(other)
        ),
        Doubt::FaultNotExcluded { component, state } => format!(
            "the model is too large to tell whether {} can reach {}; that state is kept as a dead end",
            quoted(component),
            quoted(state)
        ),
        Doubt::RoleOverridden { held, used_as } => format!("the file holds a {held}, which is used as the {used_as}"),
        Doubt::AutomataLeftOut { taken, automata } => {
            let taken = joined(taken.iter().map(ToString::to_string).collect());
            format!("only the {taken} is taken from this file, so the loop leaves out {}", list(automata))
        }
        Doubt::SupervisorsNotUsed { automata } => {
            format!("a new supervisor is synthesised, so the loop leaves out {}", list(automata))
        }
        Doubt::SpecificationsNotUsed { automata } => format!(
            "the model has a supervisor, so the loop leaves out {}; if the controller runs them too, give {}",
            list(automata),
            shell::options(&["--enforce-specs"])
        ),
        Doubt::PropertiesNotChecked { automata } | Doubt::PropertyNotChecked { automata } => {
            format!("properties are no part of the loop, and only verify decides them: {}", list(automata))
        }
        Doubt::UnflaggedEvents { events } => format!(
            "other .gen files flag their commands with +C+ and this one flags none, so these are responses: {}; if that \
             is wrong, name all the commands with {}",
            list(events),
            shell::options(&["--controllable", "a,b"])
        ),
        Doubt::UnmentionedEventsDisabled { automaton, events } => format!(
            "{} never mentions {}, and so disables them, as in TCT; add self loops for those that it should allow",
            quoted(automaton),
            list(events)
        ),
        Doubt::NoSharedEvents { role } => {
            format!("the {role} has no event, so it asks nothing of the plant's steps")
        }
        Doubt::EventNotInPlant { role, events } => format!(
            "only the {role} knows {}, which the plant is taken to allow at any time; this may be a typing error",
            strangers(events)
        ),
        Doubt::EventNotInSupervisor { events } => {
            format!("only the plant knows {}, which the supervisor is taken to allow at any time", strangers(events))
        }
        Doubt::EventBlocked { role, events } => format!(
            "only the {role} knows {}, which the closed loop therefore never does; this may be a typing error",
            strangers(events)
        ),
        Doubt::EventNotInLoop { events, is_free: true } => format!(
            "only a requirement knows {}, which `verify` and `repair` take the plant to allow at any time; this may be a \
             typing error",
            strangers(events)
        ),
        Doubt::EventNotInLoop { events, is_free: false } => format!(
            "only a requirement knows {}, which therefore never occurs; this may be a typing error",
            strangers(events)
        ),
        Doubt::StartRuledOut { example } => format!(
            "the controller rules out some initial states of the plant, such as one with {}; no verdict covers them",
            list(example)
        ),
        Doubt::EventRenamed { event, label } => {
            format!("{} cannot be a label in an .aut file, so it is written {}", quoted(event), quoted(label))
        }
        Doubt::ClosedLoopTooLarge { limit } => {
            format!("building the closed loop was stopped by {limit}; try {}", shell::options(&["--engine", "modular"]))
        }
        Doubt::ClosedLoopDeadlock => {
            "the closed loop can stop even in lockstep; that is not held against the buffers".to_owned()
        }
        Doubt::UnboundedBuffer { channels } => {
            format!("no finite buffer is enough for {}: the sender need never wait", list(channels))
        }
        Doubt::IllPosed { event, method } => format!(
            "the verdict holds, but {} can be sent when the other side cannot receive it; such a message just waits, \
             unseen by {method}",
            quoted(event)
        ),
        Doubt::Stall { event } => {
            format!("part of the plant can be stuck while the rest runs: {} may never come", quoted(event))
        }
        Doubt::StallNotRuledOut => {
            "the proof does not rule out that part of the plant is stuck while the rest runs".to_owned()
        }
        Doubt::NoRequirement => "no requirement is left, so only stale commands and the goals are checked".to_owned(),
        Doubt::NoLiveEvent => {
            "even in lockstep each event can be lost for good, so nothing shows that the plant keeps running".to_owned()
        }
        Doubt::DeployedLoopCannotMove => "the loop cannot take a single step under the deployed supervisor".to_owned(),
        Doubt::Stored { message, .. } => verbatim(message),
    }
}

fn strangers(events: &[Stranger]) -> String {
    let stranger = |Stranger { event, nearest }: &Stranger| match nearest {
        Some(nearest) => format!("{} (did you mean {}?)", quoted(event), quoted(nearest)),
        None => quoted(event),
    };
    let shown = events.iter().take(LISTED).map(stranger).collect::<Vec<_>>().join(", ");
    match events.len().saturating_sub(LISTED) {
        0 => shown,
        more => format!("{shown} and {} more", number(more)),
    }
}
