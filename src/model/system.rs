//! A plant with its supervisor.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Automaton, Composition, Direction, Event, EventId, Place, Requirement, Side, Warning};

/// What runs at the supervisor's end of the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Controller {
    /// The supervisor together with a copy of the plant, so that it sends only what the plant model can take
    Tracking,
    /// The supervisor taken literally
    AsGiven,
}

/// A file that was read, imports included.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    pub path: String,
    pub sha256: String,
}

/// How a model came from its files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    pub inputs: Vec<Input>,
    pub controller: Controller,
    /// The files held no supervisor, so one was synthesised from the specifications.
    pub synthesised: bool,
    /// The lists given as `--controllable`.
    pub controllable: Vec<String>,
    pub observe_all: bool,
    /// `--enforce-specs` was given.
    #[serde(default)]
    pub enforce_specs: bool,
    /// The file given as `--deploy`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deploy: Option<String>,
}

impl Origin {
    /// For a model that was made, not read.
    pub fn without_files(controller: Controller) -> Self {
        Self {
            inputs: Vec::new(),
            controller,
            synthesised: false,
            controllable: Vec::new(),
            observe_all: false,
            enforce_specs: false,
            deploy: None,
        }
    }
}

/// A plant and a supervisor, ready for analysis.
//
// Neither side is empty. An event that a side allows freely has a one-state component there, with a self loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    pub(crate) events: Vec<Event>,
    pub(crate) plant: Composition,
    pub(crate) supervisor: Composition,
    /// The supervisor's last components are copies of these components of the plant, in this order.
    pub(crate) tracked: Vec<usize>,
    /// The .tcp `requirement`. An event outside its alphabet is one that it never does.
    pub(crate) required_process: Option<Arc<Automaton>>,
    pub(crate) requirements: Vec<Requirement>,
    /// Automata that forbid nothing, and only say which states are marked.
    pub(crate) markings: Vec<Arc<Automaton>>,
    /// Where the files ask that a state stay reachable, which automata do not show.
    pub(crate) unseen_goal: Option<Place>,
    /// It leaves out events that only a requirement knows, and that the plant may do at any time.
    pub(crate) lacks_free_events: bool,
    /// What `--enforce-specs` would add to the controller is just the watchers of its specifications.
    pub(crate) can_enforce_specs: bool,
    /// The values by which a start of the plant that the loop rules out differs from one that it keeps.
    pub(crate) start_ruled_out: Vec<String>,
    /// A supervisor that `verify` runs in the place of this model's own.
    pub(crate) deployed: Option<Box<Deployed>>,
    pub(crate) origin: Origin,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
pub struct Deployed {
    /// The same plant under the other supervisor. Its events are those of the model, and then the acknowledgements.
    pub model: Model,
    /// Each command that is acknowledged, with the response that does it.
    pub acknowledgements: Vec<(EventId, EventId)>,
}

impl Model {
    /// A model without requirements, whose controller is `own` together with copies of the `tracked` plant components.
    pub(crate) fn new(
        events: Vec<Event>,
        plant: Vec<Arc<Automaton>>,
        own: Vec<Arc<Automaton>>,
        tracked: Vec<usize>,
        origin: Origin,
    ) -> Self {
        let copies = tracked.iter().map(|&index| plant[index].clone());
        let supervisor = Composition::new(own.into_iter().chain(copies).collect(), events.len());
        Self {
            plant: Composition::new(plant, events.len()),
            supervisor,
            events,
            tracked,
            required_process: None,
            requirements: Vec::new(),
            markings: Vec::new(),
            unseen_goal: None,
            lacks_free_events: false,
            can_enforce_specs: false,
            start_ruled_out: Vec::new(),
            deployed: None,
            origin,
            warnings: Vec::new(),
        }
    }

    /// The same model with other automata on its two sides.
    pub(crate) fn with_sides(&self, plant: Vec<Arc<Automaton>>, own: Vec<Arc<Automaton>>, tracked: Vec<usize>) -> Self {
        let sides = Self::new(self.events.clone(), plant, own, tracked, self.origin.clone());
        Self { plant: sides.plant, supervisor: sides.supervisor, tracked: sides.tracked, ..self.clone() }
    }

    /// The supervisor's components without its copies of the plant's.
    pub(crate) fn own_supervisor(&self) -> &[Arc<Automaton>] {
        let components = self.supervisor.components();
        &components[..components.len() - self.tracked.len()]
    }

    /// Where to point for what concerns the whole model.
    pub(crate) fn place(&self) -> Place {
        self.own_supervisor().first().unwrap_or(&self.plant.components()[0]).place.clone()
    }

    /// Whether it lacks events or goals that bear on safety, which is then asked of another form of the model.
    pub(crate) fn is_unfit_for_safety(&self) -> bool {
        self.unseen_goal.is_some() || self.lacks_free_events
    }

    pub(crate) fn event_ids(&self) -> impl Iterator<Item = EventId> + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    pub(crate) fn name(&self, event: EventId) -> &str {
        &self.events[event.index()].name
    }

    pub(crate) fn names(&self, events: &[EventId]) -> Vec<String> {
        events.iter().map(|&event| self.name(event).to_owned()).collect()
    }

    pub(crate) fn direction(&self, event: EventId) -> Direction {
        self.events[event.index()].direction
    }

    pub(crate) fn side(&self, side: Side) -> &Composition {
        match side {
            Side::Supervisor => &self.supervisor,
            Side::Plant => &self.plant,
        }
    }
}
