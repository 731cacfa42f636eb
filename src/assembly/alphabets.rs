//! Which events each side mentions, and what is to be said of those that only one does.

use super::casting::Mode;
use super::events::{Events, Part};
use crate::formats::Format;
use crate::model::{
    Automaton, Direction, Doubt, EventId, InputError, Place, RequirementKind, Role, Warning, nearest, quoted,
};

/// So many events of each side are named where the two share none.
const NAMES_SHOWN: usize = 6;

/// What the automata of one role mention, before any format adds to that.
struct Mentions {
    /// Per event.
    knows: Vec<bool>,
    /// One for each file that has such an automaton in the loop.
    formats: Vec<Format>,
    first: Option<Place>,
    /// An invariant or a guard is tied to the plant without any event.
    has_invariant: bool,
}

impl Mentions {
    fn of(role: Role, parts: &[Part], events: &Events) -> Self {
        let knows = vec![false; events.events.len()];
        let mut mentions = Self { knows, formats: Vec::new(), first: None, has_invariant: false };
        for (part, numbers) in parts.iter().zip(&events.numbers) {
            let own = || part.unfolded.automata.iter().filter(|(own, _)| *own == Some(role)).map(|(_, it)| it);
            mentions.formats.extend(own().next().map(|_| part.format));
            for automaton in own() {
                mentions.first.get_or_insert_with(|| automaton.place.clone());
                mentions.has_invariant |=
                    part.reads_plant || part.format == Format::Cif && automaton.alphabet().is_empty();
                for event in automaton.alphabet().iter().filter_map(|event| numbers[event.index()]) {
                    mentions.knows[event.index()] = true;
                }
            }
        }
        mentions
    }

    fn is_all_in(&self, formats: &[Format]) -> bool {
        !self.formats.is_empty() && self.formats.iter().all(|format| formats.contains(format))
    }
}

pub struct Alphabets {
    plant: Mentions,
    supervisors: Mentions,
    specifications: Mentions,
    /// The files with specifications, whether those are in the loop or only watch.
    specification_files: usize,
    pub plant_blocks_the_rest: bool,
}

impl Alphabets {
    pub fn new(parts: &[Part], events: &Events) -> Self {
        let [plant, supervisors, specifications] =
            [Role::Plant, Role::Supervisor, Role::Specification].map(|role| Mentions::of(role, parts, events));
        let specifies = |Part { unfolded, .. }: &&Part| {
            unfolded.automata.iter().any(|(role, _)| *role == Some(Role::Specification))
                || unfolded.watchers.iter().any(|watcher| watcher.kind == RequirementKind::Specification)
        };
        let specification_files = parts.iter().filter(specifies).count();
        Self {
            plant,
            supervisors,
            specifications,
            specification_files,
            plant_blocks_the_rest: plant_blocks_the_rest(parts),
        }
    }

    /// Per event.
    pub fn in_plant(&self) -> &[bool] {
        &self.plant.knows
    }

    /// A .tcp process never does an event that it does not mention.
    pub fn supervisor_is_process(&self) -> bool {
        self.supervisors.is_all_in(&[Format::Tcp])
    }

    /// The events of the plant that a TCT automaton never mentions, and disables. `role` is `None` if it only watches.
    ///
    /// `supcon` drops an event that it always disables, and it reads a specification that way too. But localised and
    /// modular supervisors, and specifications yet to be joined by `sync`, leave out what is not their concern.
    pub fn disabled_by_tct(&self, role: Option<Role>, automaton: &Automaton, events: &Events) -> Vec<EventId> {
        let disables = |event: EventId| match role {
            Some(Role::Supervisor) => self.has_lone_tct_supervisor() && is_command(events, event),
            Some(Role::Specification) | None => self.specification_files == 1,
            Some(Role::Plant | Role::Property | Role::Requirement) => false,
        };
        events
            .ids()
            .filter(|&event| self.in_plant()[event.index()] && !automaton.knows(event) && disables(event))
            .collect()
    }

    fn has_lone_tct_supervisor(&self) -> bool {
        self.supervisors.formats == [Format::Tct]
    }

    /// Refuses sides that share no event, and warns of each event that only one side knows.
    pub fn compare(&self, mode: Mode, events: &Events, warnings: &mut Vec<Warning>) -> Result<(), InputError> {
        let either = |event: EventId| self.supervisors.knows[event.index()] || self.specifications.knows[event.index()];
        let in_control: Vec<bool> = events.ids().map(either).collect();
        self.demand_shared_event(mode, &in_control, events, warnings)?;
        warnings.extend(self.unknown_to_plant(&in_control, events));
        if mode == Mode::Given {
            warnings.extend(self.unknown_to_supervisor(&in_control, events));
        }
        Ok(())
    }

    fn demand_shared_event(
        &self,
        mode: Mode,
        in_control: &[bool],
        events: &Events,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), InputError> {
        let (role, control) = match mode {
            Mode::Given => (Role::Supervisor, &self.supervisors),
            Mode::Synthesised => (Role::Specification, &self.specifications),
        };
        let shares = events.ids().any(|event| self.in_plant()[event.index()] && in_control[event.index()]);
        let is_linked = shares || self.supervisors.has_invariant || self.specifications.has_invariant;
        let Some(place) = control.first.clone().filter(|_| !is_linked) else { return Ok(()) };
        let names = |knows: &[bool]| -> Vec<&str> {
            events.ids().filter(|event| knows[event.index()]).map(|event| events.name(event)).collect()
        };
        let (own, plant) = (names(in_control), names(self.in_plant()));
        if own.is_empty() && mode == Mode::Synthesised {
            warnings.push(Doubt::NoSharedEvents { role }.at(place));
            return Ok(());
        }
        let message = format!(
            "the {role} and the plant share no event: the {role} has {}, and the plant {}",
            a_few(&own),
            a_few(&plant)
        );
        let alike = own.iter().take(NAMES_SHOWN).find_map(|name| Some((name, nearest(name, plant.iter().copied())?)));
        let remedy = match alike {
            Some((name, near)) => {
                format!("events match by name, and letter case counts: is `{name}` the plant's `{near}`?")
            }
            None => "events match by name: check that the files belong together".to_owned(),
        };
        Err(InputError::at(place, message, remedy))
    }

    fn unknown_to_plant(&self, in_control: &[bool], events: &Events) -> Option<Warning> {
        let unknown = only(in_control, self.in_plant());
        let place = events.places[unknown.first()?.index()].clone();
        let is_supervisors = unknown.iter().any(|event| self.supervisors.knows[event.index()]);
        let role = if is_supervisors { Role::Supervisor } else { Role::Specification };
        let events = events.strangers(unknown.iter().map(|&event| events.name(event)), self.in_plant());
        Some(match self.plant_blocks_the_rest {
            true => Doubt::EventBlocked { role, events }.at(place),
            false => Doubt::EventNotInPlant { role, events }.at(place),
        })
    }

    fn unknown_to_supervisor(&self, in_control: &[bool], events: &Events) -> Option<Warning> {
        let names = |unknown: Vec<EventId>| unknown.into_iter().map(|event| events.name(event));
        let place = |unknown: &[EventId]| unknown.first().map(|event| events.places[event.index()].clone());
        if self.supervisor_is_process() {
            let unknown = only(self.in_plant(), &self.supervisors.knows);
            let place = place(&unknown)?;
            let events = events.strangers(names(unknown), &self.supervisors.knows);
            return Some(Doubt::EventBlocked { role: Role::Plant, events }.at(place));
        }
        let mut unknown = only(self.in_plant(), in_control);
        if self.has_lone_tct_supervisor() {
            // It disables the commands, which has a warning of its own.
            unknown.retain(|&event| !is_command(events, event));
        } else if self.supervisors.is_all_in(&[Format::Cif]) {
            // It sees the responses in the state of the plant.
            unknown.retain(|&event| is_command(events, event));
        }
        // Machines of one kind have events that look alike, so only a name without a match can be the one meant.
        let unmatched: Vec<bool> = in_control.iter().zip(self.in_plant()).map(|(&own, &plant)| own && !plant).collect();
        let place = place(&unknown)?;
        Some(Doubt::EventNotInSupervisor { events: events.strangers(names(unknown), &unmatched) }.at(place))
    }
}

/// .tcp and TCT store no alphabet, so what such a plant never mentions cannot happen. Other formats leave it free.
pub fn plant_blocks_the_rest(parts: &[Part]) -> bool {
    let has_plant = |part: &&Part| part.unfolded.automata.iter().any(|(role, _)| *role == Some(Role::Plant));
    let mut plants = parts.iter().filter(has_plant).peekable();
    plants.peek().is_some() && plants.all(|part| matches!(part.format, Format::Tcp | Format::Tct))
}

/// The events that `one` knows and `other` does not.
pub fn only(one: &[bool], other: &[bool]) -> Vec<EventId> {
    (0..one.len()).filter(|&event| one[event] && !other[event]).map(EventId::new).collect()
}

fn is_command(events: &Events, event: EventId) -> bool {
    events.events[event.index()].direction == Direction::Command
}

fn a_few(names: &[&str]) -> String {
    match names.len() {
        0 => "none".to_owned(),
        1..=NAMES_SHOWN => quoted(names.iter().copied()),
        count => format!("{} and {} more", quoted(names[..NAMES_SHOWN].iter().copied()), count - NAMES_SHOWN),
    }
}
