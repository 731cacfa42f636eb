//! What a condition means, and what happens where it fails.

use super::grammar::names;
use super::witness::position;
use crate::conditions::Condition;
use crate::model::{Buffer, Controller, Direction};
use crate::questions::findings::{Clash, ConditionResult, ConditionWitness, Defect};
use crate::report::shell;
use crate::report::text::{quoted, verbatim};

const EVENTS_LISTED: usize = 6;

/// What the sentences need to know besides the witness.
#[derive(Clone, Copy)]
pub struct Setting {
    pub buffer: Buffer,
    pub controller: Controller,
}

pub struct Explanation {
    /// One line, without a capital or a full stop.
    pub summary: String,
    /// What happens after the trace, which it does not repeat.
    pub story: String,
    pub remedy: String,
}

/// One line: what holds, what fails, or that it is undecided.
pub fn summary(result: &ConditionResult, setting: Setting) -> String {
    match (&result.witness, result.holds) {
        (Some(witness), _) => explain(result.id, witness, setting).summary,
        (None, None) => "not decided within the limits".to_owned(),
        (None, Some(_)) => meaning(result.id).to_owned(),
    }
}

fn meaning(condition: Condition) -> &'static str {
    match condition {
        Condition::WellPosed => "whatever one side sends, the other can receive",
        Condition::NoSelfLoops => "neither side has a self loop",
        Condition::Diamond => "any two enabled events commute",
        Condition::MixedCycles => "every cycle through the start has a command and a response",
        Condition::BoundedBursts => "every cycle has a command and a response",
        Condition::Crossing => "a command and a response may pass each other",
        Condition::CommandOrder => "no command can do harm by overtaking another",
        Condition::ResponseOrder => "no response can do harm by overtaking another",
        Condition::PlantConfluence => "each plant component takes messages in any order",
        Condition::CommandChoice => "no command rules out another",
        Condition::ResponseChoice => "no response rules out another",
    }
}

pub fn explain(condition: Condition, witness: &ConditionWitness, setting: Setting) -> Explanation {
    let told = Told(witness);
    let mut found = match &witness.flaw {
        Defect::Unreceivable { direction } => told.unreceivable(*direction, setting.controller),
        Defect::SelfLoop => told.self_loop(),
        Defect::Crossing { direction, clash } => told.crossing(*direction, *clash),
        Defect::Choice { direction, clash } => told.choice(*direction, *clash),
        Defect::SharedQueue { direction } => told.shared_queue(*direction),
        Defect::Overtaking { direction, between } => told.overtaking(*direction, between, setting.buffer),
        Defect::Cycle { direction } => told.cycle(*direction),
        Defect::Stored { summary, story, remedy } => {
            return Explanation { summary: verbatim(summary), story: verbatim(story), remedy: verbatim(remedy) };
        }
    };
    if let (Condition::PlantConfluence, Some(component)) = (condition, &witness.component) {
        found.summary = format!("in {} alone, {}", quoted(component), found.summary);
    }
    found
}

struct Told<'a>(&'a ConditionWitness);

impl Told<'_> {
    fn event(&self, at: usize) -> String {
        quoted(self.0.events.get(at).map_or("", String::as_str))
    }

    fn culprit(&self) -> Option<String> {
        self.0.positions.first().filter(|_| self.0.blamed).map(position)
    }

    fn with_culprit(&self) -> String {
        self.culprit().map_or(String::new(), |culprit| format!(" with {culprit}"))
    }

    /// `sentence` around the options of the remedy, if there is one.
    fn option(&self, sentence: impl FnOnce(String) -> String) -> String {
        self.0.remedies.first().map_or(String::new(), |remedy| sentence(shell::options(&remedy.args)))
    }

    fn unreceivable(&self, direction: Direction, controller: Controller) -> Explanation {
        let (event, sender, receiver) = (self.event(0), direction.sender(), direction.receiver());
        let obstacle = self
            .culprit()
            .map_or(format!("the {receiver} never mentions it"), |culprit| format!("{culprit} cannot receive it"));
        Explanation {
            summary: match (direction, controller) {
                (Direction::Response, Controller::Tracking) => {
                    format!(
                        "the supervisor is uncontrollable: it disables the response {event} (are the roles swapped?)"
                    )
                }
                _ => format!("the {sender} can send {event} when the {receiver} cannot receive it"),
            },
            story: format!(
                "The {sender} can send {event}, but {obstacle}. In lockstep that blocks the event; a buffer takes it \
                 all the same."
            ),
            remedy: match direction {
                Direction::Response => {
                    format!("Make the supervisor accept {event} here, or keep the plant from getting here.")
                }
                Direction::Command => {
                    let option = self.option(|args| format!(", or run it with a copy of the plant ({args})"));
                    format!("Make the supervisor wait until the plant can take {event}{option}.")
                }
            },
        }
    }

    fn self_loop(&self) -> Explanation {
        let (event, side) = (self.event(0), verbatim(self.0.component.as_deref().unwrap_or_default()));
        let culprit = self.culprit().unwrap_or(format!("the {side}"));
        Explanation {
            summary: format!("{event} is a self loop of the {side}"),
            story: format!("Run on its own, {culprit} can take {event} and stay there."),
            remedy: format!(
                "Remove the self loop if it only tolerates a stray {event}. No guarantee needs this condition; only the \
                 paper's prediction does."
            ),
        }
    }

    fn clash(&self, clash: Clash) -> String {
        let (one, other) = (self.event(0), self.event(1));
        let consequence = match clash {
            Clash::EachDisables => "each rules out the other".to_owned(),
            Clash::FirstDisables => format!("after {one}, {other} is no longer possible"),
            Clash::SecondDisables => format!("after {other}, {one} is no longer possible"),
            Clash::DifferentEnds => "the two orders end in different states".to_owned(),
        };
        format!("Both {one} and {other} are possible{}, and {consequence}.", self.with_culprit())
    }

    fn crossing(&self, first: Direction, clash: Clash) -> Explanation {
        let (command, response) = match first {
            Direction::Command => (self.event(0), self.event(1)),
            Direction::Response => (self.event(1), self.event(0)),
        };
        let option = self.option(|args| format!("; or use a half-duplex link ({args})"));
        Explanation {
            summary: format!("{command} and {response} can pass each other, and do not commute"),
            story: format!("{} Each side can send its own before the other's arrives.", self.clash(clash)),
            remedy: format!(
                "Let the plant accept {command} after {response}, and the supervisor {response} after {command}, with \
                 the same result{option}."
            ),
        }
    }

    fn choice(&self, direction: Direction, clash: Clash) -> Explanation {
        let (sender, receiver) = (direction.sender(), direction.receiver());
        let option =
            self.option(|args| format!(" If the moment of choice does not matter, ask for the traces alone ({args})."));
        Explanation {
            summary: format!("the {sender} chooses between {} and {}", self.event(0), self.event(1)),
            story: format!(
                "{} Over a buffer, the {sender} has chosen before the {receiver} can know it.",
                self.clash(clash)
            ),
            remedy: format!("Let the two commute, or let the {receiver} ask for one of them.{option}"),
        }
    }

    fn shared_queue(&self, direction: Direction) -> Explanation {
        let (one, other, receiver) = (self.event(0), self.event(1), direction.receiver());
        let option = self.option(|args| format!(", or ask for the traces alone ({args})"));
        Explanation {
            summary: format!("{one} and {other} are enabled together on one queue"),
            story: format!(
                "Both {one} and {other} can be sent{}. They share a queue, so the one sent first hides the other from \
                 the {receiver}.",
                self.with_culprit()
            ),
            remedy: format!("Give the two a channel each{option}."),
        }
    }

    fn overtaking(&self, direction: Direction, between: &[String], buffer: Buffer) -> Explanation {
        let (first, late) = (self.event(0), self.event(1));
        let (sender, receiver) = (direction.sender(), direction.receiver());
        let between =
            if between.is_empty() { String::new() } else { format!(" then {},", names(between, EVENTS_LISTED)) };
        let cause = match buffer {
            Buffer::Queue => "They travel on different channels",
            Buffer::Stack | Buffer::Bag | Buffer::Wire => "The link does not keep their order",
        };
        let culprit = self.culprit().unwrap_or(format!("the {receiver}"));
        let option = self.option(|args| format!("put both on one queue ({args}), or "));
        Explanation {
            summary: format!("{late} can overtake {first}"),
            story: format!(
                "The {sender} sends {first},{between} then {late}. {cause}, and {culprit} accepts {late} first."
            ),
            remedy: super::grammar::capital(&format!(
                "{option}wait for a {} between them. Or remove the {receiver}'s early receive of {late}.",
                receiver.sends()
            )),
        }
    }

    fn cycle(&self, direction: Direction) -> Explanation {
        let (sender, receiver, cycle) =
            (direction.sender(), direction.receiver(), names(&self.0.events, EVENTS_LISTED));
        Explanation {
            summary: format!("the {sender} can repeat {cycle} without waiting"),
            story: format!("The cycle {cycle} has {direction}s only, so the {sender} can fill any buffer."),
            remedy: format!(
                "Make the {sender} wait for a {} somewhere on the cycle, or make sure that the {receiver} keeps up.",
                receiver.sends()
            ),
        }
    }
}
