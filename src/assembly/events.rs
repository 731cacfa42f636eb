//! Joins the events of several files by name, and settles which way each travels.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::request::ModelFiles;
use crate::design::{DeclaredEvent, caps};
use crate::formats::Format;
use crate::model::{
    Automaton, Direction, Doubt, Event, EventId, InputError, Place, Role, Stranger, Warning, event_list, nearest,
    quoted,
};
use crate::system::outline::Original;
use crate::unfold::Unfolded;

/// One file's share of the model.
pub struct Part {
    pub format: Format,
    pub unfolded: Unfolded,
    /// What each outline among the automata stands for, by its index.
    pub originals: FxHashMap<usize, Original>,
    /// A controller reads the plant's state, and its outline does not show the events by which it follows that.
    pub reads_plant: bool,
}

/// The events that some automaton uses, in order of first declaration.
pub struct Events {
    pub events: Vec<Event>,
    /// Where each is first declared.
    pub places: Vec<Place>,
    /// For each part.
    pub numbers: Vec<Numbers>,
    /// Those that only a watching requirement knows, and that the plant is to allow at any time.
    pub freed: Vec<EventId>,
}

/// What becomes of an event that only a watching requirement knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watched {
    LeftOut,
    Freed,
}

/// What the events of one part have become. One that the loop does not use has no number.
pub type Numbers = Vec<Option<EventId>>;

impl Events {
    pub fn ids(&self) -> impl Iterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    pub fn name(&self, event: EventId) -> &str {
        &self.events[event.index()].name
    }

    /// Per event, whether one of `automata` has it in its alphabet.
    pub fn known_to<'a>(&self, automata: impl IntoIterator<Item = &'a Automaton>) -> Vec<bool> {
        let mut known = vec![false; self.events.len()];
        automata.into_iter().flat_map(Automaton::alphabet).for_each(|event| known[event.index()] = true);
        known
    }

    /// Each name with the one of the `known` events that it may be a misspelling of.
    pub fn strangers<'a>(&self, names: impl Iterator<Item = &'a str>, known: &[bool]) -> Vec<Stranger> {
        // Each look takes a pass over all events, and a warning shows only the first few.
        const LOOKED_UP: usize = 40;
        let candidates = || self.ids().filter(|event| known[event.index()]).map(|event| self.name(event));
        let stranger = |(index, name): (usize, &str)| {
            let nearest = if index < LOOKED_UP { nearest(name, candidates()) } else { None };
            Stranger { event: name.to_owned(), nearest: nearest.map(str::to_owned) }
        };
        names.enumerate().map(stranger).collect()
    }
}

/// What the files say of one name.
#[derive(Default)]
struct Mentions<'a> {
    declarations: Vec<(&'a DeclaredEvent, Format)>,
    in_loop: bool,
    in_requirement: bool,
    in_watcher: bool,
}

impl Mentions<'_> {
    fn place(&self) -> Place {
        self.declarations[0].0.place.clone()
    }

    fn declared(&self) -> impl Iterator<Item = &DeclaredEvent> {
        self.declarations.iter().map(|declaration| declaration.0)
    }
}

type Table<'a> = IndexMap<&'a str, Mentions<'a>>;

pub fn merge(
    parts: &[Part],
    request: &ModelFiles,
    watched: Watched,
    warnings: &mut Vec<Warning>,
) -> Result<Events, InputError> {
    let mut table = collect(parts);
    let commands = listed_commands(&table, &request.controllable)?;
    table.retain(|_, it| it.in_loop || it.in_requirement || it.in_watcher && watched == Watched::Freed);
    let mut freed = Vec::new();
    for (index, mentions) in table.values_mut().enumerate().filter(|(_, it)| !it.in_loop && !it.in_requirement) {
        mentions.in_loop = true;
        freed.push(EventId::new(index));
    }
    if let Some((_, mentions)) = table.get_index(caps::EVENTS) {
        let message = format!("the model has more than {} events", caps::EVENTS);
        return Err(InputError::at(mentions.place(), message, "check it in parts"));
    }
    if !request.observe_all {
        refuse_unobservable(&table)?;
    }
    let directions = match commands {
        Some(commands) => table.keys().map(|name| Some(commands[name])).collect(),
        None => declared_directions(&table, warnings)?,
    };
    let events = with_channels(&table, &directions)?;
    let number = |name: &String| table.get_index_of(name.as_str()).map(EventId::new);
    let numbers = parts.iter().map(|part| part.unfolded.events.keys().map(number).collect()).collect();
    Ok(Events { events, places: table.values().map(Mentions::place).collect(), numbers, freed })
}

fn collect(parts: &[Part]) -> Table<'_> {
    let mut table = Table::new();
    for part in parts {
        let mut numbers = Vec::with_capacity(part.unfolded.events.len());
        for (name, declared) in part.unfolded.events.iter() {
            let entry = table.entry(name);
            numbers.push(entry.index());
            entry.or_default().declarations.push((declared, part.format));
        }
        for (role, automaton) in &part.unfolded.automata {
            for event in automaton.alphabet() {
                let mentions = &mut table[numbers[event.index()]];
                match role {
                    Some(Role::Requirement) => mentions.in_requirement = true,
                    Some(_) => mentions.in_loop = true,
                    None => mentions.in_watcher = true,
                }
            }
        }
    }
    table
}

fn listed_commands<'a>(
    table: &Table<'a>,
    lists: &[String],
) -> Result<Option<FxHashMap<&'a str, Direction>>, InputError> {
    if lists.is_empty() {
        return Ok(None);
    }
    let names: Vec<&str> = table.keys().copied().collect();
    let mut directions: FxHashMap<_, _> = names.iter().map(|&name| (name, Direction::Response)).collect();
    for list in lists {
        for event in event_list::parse("--controllable", list, &names)? {
            directions.insert(names[event.index()], Direction::Command);
        }
    }
    Ok(Some(directions))
}

fn refuse_unobservable(table: &Table) -> Result<(), InputError> {
    let hidden =
        table.iter().filter_map(|(&name, mentions)| Some((name, mentions.declared().find(|e| !e.observable)?)));
    let hidden: Vec<_> = hidden.collect();
    let Some((_, first)) = hidden.first() else { return Ok(()) };
    let names = quoted(hidden.iter().map(|event| event.0));
    Err(InputError::at(
        first.place.clone(),
        format!("the model has unobservable events, and every event must be a message to the other side: {names}"),
        "give --observe-all to treat them as observed",
    ))
}

/// `None` only for an event that is in the requirement alone.
fn declared_directions(table: &Table, warnings: &mut Vec<Warning>) -> Result<Vec<Option<Direction>>, InputError> {
    let mut directions = Vec::with_capacity(table.len());
    for (name, mentions) in table {
        let saying = |direction| mentions.declared().find(|declared| declared.direction == Some(direction));
        if let [Some(command), Some(response)] = Direction::BOTH.map(saying) {
            return Err(InputError::at(
                response.place.clone(),
                format!(
                    "`{name}` is a response (uncontrollable) here, but a command (controllable) at {}",
                    command.place
                ),
                "make the files agree, or name all the commands with --controllable a,b",
            ));
        }
        directions.push(mentions.declared().find_map(|declared| declared.direction));
    }
    let open: Vec<usize> = (0..table.len()).filter(|&at| directions[at].is_none() && table[at].in_loop).collect();
    let Some(&first) = open.first() else { return Ok(directions) };
    let names = || open.iter().filter_map(|&at| table.get_index(at)).map(|(&name, _)| name);

    // libFAUDES writes no flag for an uncontrollable event, so among flagged files one without flags is all sensors.
    let flagged = |&(event, format): &(&DeclaredEvent, _)| {
        format == Format::Faudes && event.direction == Some(Direction::Command)
    };
    let in_faudes = |&at: &usize| table[at].declarations.iter().any(|declaration| declaration.1 == Format::Faudes);
    if open.iter().all(in_faudes) && table.values().any(|mentions| mentions.declarations.iter().any(flagged)) {
        warnings.push(Doubt::UnflaggedEvents { events: names().map(str::to_owned).collect() }.at(table[first].place()));
        open.iter().for_each(|&at| directions[at] = Some(Direction::Response));
        return Ok(directions);
    }
    Err(InputError::at(
        table[first].place(),
        format!("the files do not say which of these events are commands (controllable): {}", quoted(names())),
        "name all the commands with --controllable a,b",
    ))
}

fn with_channels(table: &Table, directions: &[Option<Direction>]) -> Result<Vec<Event>, InputError> {
    let mut channels = Vec::with_capacity(table.len());
    let mut carried: FxHashMap<&str, (&str, Direction)> = FxHashMap::default();
    for ((&name, mentions), &direction) in table.iter().zip(directions) {
        let channel = mentions.declared().find_map(|declared| declared.channel.as_deref()).unwrap_or(name);
        channels.push(channel);
        let Some(direction) = direction else { continue };
        let (other, way) = *carried.entry(channel).or_insert((name, direction));
        if way != direction {
            return Err(InputError::at(
                mentions.place(),
                format!("the channel `{channel}` carries both the {way} `{other}` and the {direction} `{name}`"),
                "give commands and responses different channels",
            ));
        }
    }
    // An event of the requirement alone never occurs, so any direction that suits its channel will do.
    let event = |(&name, channel): (&&str, &str)| Event {
        name: name.to_owned(),
        channel: channel.to_owned(),
        direction: carried.get(channel).map_or(Direction::Response, |carried| carried.1),
    };
    Ok(table.keys().zip(channels).map(event).collect())
}
