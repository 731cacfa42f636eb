//! A system that is ready for analysis, with the automata that it is compiled to when an engine asks for them.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::casting::{Mode, Purpose};
use super::deployed;
use super::events::Watched;
use super::examination::{ClosedLoop, Effort, Examined, Use};
use super::request::ModelFiles;
use super::source::{Source, warned};
use crate::engines::listing::{self, Supervision};
use crate::formats::Files;
use crate::model::{InputError, Limit, Model, Origin, Warning};
use crate::search::Limits;
use crate::system::{Starts, System};

/// The largest closed loop, or product under synthesis, that is listed unasked.
pub const LISTED_STATES: usize = 2_000_000;
/// Up to so many states, listing them is quick, and tells more than the diagrams do.
pub const LISTED_FIRST: usize = 30_000;
/// Synthesis visits about so many states in the time that the analysis of one takes.
const SYNTHESISED_PER_ANALYSED: usize = 4;
/// With at most so many valuations, a model is listed without a look at the size of its closed loop.
const FEW_VALUATIONS: f64 = 30_000.0;
/// Automata that list more transitions than this make diagrams that cost more than they save.
const MANY_TRANSITIONS: usize = 50_000;
/// The steps that the diagrams get before listing has had its turn.
const FIRST_STEPS: u64 = 40_000_000;

/// The engines that a model is made ready for. It means the same to all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Any,
    Automata,
    Diagrams,
}

/// A plant and a supervisor, ready for analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    system: System,
    /// Unset for a system that is its own automata.
    automata: OnceLock<Result<Model, InputError>>,
    supervision: Supervision,
    /// The most states that synthesis may list.
    max_states: Option<usize>,
    /// The diagrams cost less than listing would.
    prefers_diagrams: bool,
    /// What listing its closed loop would cost, in its states, if the diagrams have counted them.
    listing_cost: Option<usize>,
    /// How to load it for `verify` and `repair`, where it lacks events that bear on safety.
    for_safety: Option<Box<(Source, Form)>>,
}

/// Reads a model's files and joins them. The warnings up to an error come with it.
pub fn open(
    request: &ModelFiles,
    files: &dyn Files,
    (purpose, form): (Purpose, Form),
    limits: &Limits,
) -> Result<Loaded, InputError> {
    let limits = &request.limits(limits);
    let mut source = Source::read(request, files, purpose, limits)?;
    if let Some(path) = &request.deploy {
        source.watched = Watched::Freed;
        let mut model = source.load(Form::Automata, Use::Analysis, limits)?.0.into_automata(limits)?;
        let warnings = std::mem::take(&mut model.warnings);
        let deploy = |warnings: &mut _| deployed::add(&mut model, (path, &source.splits), files, limits, warnings);
        model.warnings = warned(warnings, deploy)?.1;
        return Ok(model.into());
    }
    let spare = source.has_watchers().then(|| Source { watched: Watched::Freed, ..source.clone() });
    let mut loaded = source.open(form, limits)?;
    if purpose == Purpose::Requirements && loaded.outline().lacks_free_events {
        loaded.for_safety = spare.map(|source| Box::new((source, form)));
    }
    Ok(loaded)
}

impl Source {
    pub(super) fn open(mut self, form: Form, limits: &Limits) -> Result<Loaded, InputError> {
        if self.is_plain() {
            return Ok(Loaded::new(self.into_system(limits)?, Supervision::AsGuards));
        }
        Ok(self.load(form, Use::Analysis, limits)?.0)
    }

    /// Whether some requirement stands outside the loop.
    fn has_watchers(&self) -> bool {
        self.cast.files.iter().any(|file| file.needs.watched.iter().any(|role| !file.needs.in_loop.contains(role)))
    }

    /// Whether its automata are the model as they stand.
    fn is_plain(&self) -> bool {
        let designs = || self.cast.files.iter().map(|file| &file.design);
        let mut starts = designs().flat_map(|design| &design.listings).map(|listing| listing.initial.len());
        self.cast.mode == Mode::Given
            && designs().all(|design| design.network.is_none())
            && starts.all(|count| count < 2)
    }

    fn suits_listing(&self) -> bool {
        let designs = || self.cast.files.iter().map(|file| &file.design);
        let listings = || designs().flat_map(|design| &design.listings).map(|listing| &listing.body);
        let networks = || designs().flat_map(|design| &design.network);
        let domains = networks().flat_map(|network| &network.variables).map(|variable| variable.domain.size());
        let valuations: f64 =
            domains.chain(listings().map(|body| body.states().len())).map(|size| size as f64).product();
        let edges = networks().flat_map(|network| &network.machines).map(|machine| machine.edges.len());
        let transitions: usize = edges.chain(listings().map(|body| body.transitions().len())).sum();
        // The states of a process are not known before it is unfolded.
        valuations <= FEW_VALUATIONS || transitions > MANY_TRANSITIONS || designs().any(|it| it.processes.is_some())
    }

    /// Also gives the size of the closed loop, if the diagrams found it.
    pub(super) fn load(
        &mut self,
        form: Form,
        wanted: Use,
        limits: &Limits,
    ) -> Result<(Loaded, Option<ClosedLoop>), InputError> {
        let mut effort = match form {
            Form::Diagrams => Effort::Full,
            Form::Any if !self.suits_listing() => Effort::Steps(FIRST_STEPS),
            Form::Any | Form::Automata => Effort::None,
        };
        loop {
            let Examined { system, closed_loop } = self.examine(effort, wanted, limits)?;
            let explored = closed_loop.as_ref().map(|it| it.explored.small().unwrap_or(usize::MAX));
            let is_large = explored.is_some_and(|it| it > LISTED_FIRST.min(limits.max_states.unwrap_or(usize::MAX)));
            // Synthesis state by state keeps only the marking within reach.
            let needs_guards = system.outline.origin.synthesised && !system.goals.is_empty();
            let prefers_diagrams = match form {
                Form::Any if wanted == Use::Counting && closed_loop.is_some() => true,
                Form::Any => is_large || needs_guards || matches!(system.starts, Starts::Several(..)),
                Form::Automata => matches!(system.starts, Starts::Several(..)),
                Form::Diagrams => true,
            };
            let has_guards = system.supervisor.is_some()
                && (needs_guards || explored.is_some_and(|it| it > limits.max_states.unwrap_or(LISTED_STATES)));
            let supervision = if has_guards { Supervision::AsGuards } else { Supervision::Synthesised };
            let mut loaded = Loaded {
                prefers_diagrams,
                listing_cost: closed_loop.as_ref().zip(explored).map(|(closed_loop, explored)| {
                    closed_loop.size.states.small().unwrap_or(usize::MAX).max(explored / SYNTHESISED_PER_ANALYSED)
                }),
                max_states: self.request.max_states,
                ..Loaded::new(system, supervision)
            };
            match (!prefers_diagrams).then(|| loaded.automata(limits).map(drop)) {
                // The model is sound, and only its size stands in the way.
                Some(Err(error))
                    if form == Form::Any && error.is_about_size() && limits.monitor.stopped().is_none() =>
                {
                    if closed_loop.is_none() {
                        effort = Effort::Full;
                        continue;
                    }
                    (loaded.prefers_diagrams, loaded.supervision) = (true, Supervision::AsGuards);
                }
                Some(Err(error)) => return warned(loaded.system.outline.warnings, |_| Err(error)).map(|it| it.0),
                Some(Ok(())) | None => {}
            }
            return Ok((loaded, closed_loop));
        }
    }
}

impl InputError {
    /// Whether one engine gave up, where another may not.
    pub(crate) fn is_about_size(&self) -> bool {
        self.is_beyond_engine || matches!(self.limit, Some(Limit::States | Limit::Memory))
    }
}

impl From<Model> for Loaded {
    fn from(model: Model) -> Self {
        Self::new(System::of_tables(model, Default::default()), Supervision::AsGuards)
    }
}

impl Loaded {
    fn new(system: System, supervision: Supervision) -> Self {
        let automata = OnceLock::new();
        Self {
            system,
            automata,
            supervision,
            max_states: None,
            prefers_diagrams: false,
            listing_cost: None,
            for_safety: None,
        }
    }

    /// What was doubtful about its files.
    pub fn warnings(&self) -> &[Warning] {
        &self.outline().warnings
    }

    /// The model of which safety is asked.
    pub(crate) fn for_safety(&self, limits: &Limits) -> Result<Cow<'_, Self>, InputError> {
        let Some((source, form)) = self.for_safety.as_deref() else { return Ok(Cow::Borrowed(self)) };
        source.clone().open(*form, &source.request.limits(limits)).map(Cow::Owned)
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.outline().origin
    }

    /// Good for its events, its requirements and its origin, but not for its states.
    pub(crate) fn outline(&self) -> &Model {
        match self.automata.get() {
            Some(Ok(model)) if !self.prefers_diagrams => model,
            _ => &self.system.outline,
        }
    }

    pub(crate) fn prefers_diagrams(&self) -> bool {
        self.prefers_diagrams
    }

    /// Whether it can be listed, and is known to cost no more than a closed loop of so many states.
    pub(crate) fn lists_within(&self, states: usize, limits: &Limits) -> bool {
        self.listing_cost.is_some_and(|cost| cost <= states.min(limits.max_states.unwrap_or(states)))
            && self.supervision == Supervision::Synthesised
            && self.automata(limits).is_ok()
    }

    /// Whether diagrams of it are worth building where it has been listed.
    pub(crate) fn suits_diagrams(&self) -> bool {
        let Model { plant, supervisor, .. } =
            if self.system.awaits_synthesis() { self.outline() } else { &self.system.outline };
        let tables = plant.components().iter().chain(supervisor.components());
        tables.map(|table| table.transition_count()).sum::<usize>() <= MANY_TRANSITIONS
    }

    pub(crate) fn has_several_starts(&self) -> bool {
        matches!(self.system.starts, Starts::Several(..))
    }

    /// The system, if it has data and its own supervisor. Otherwise its listed automata are all there is to replay on.
    pub(crate) fn whole_system(&self) -> Option<&System> {
        Some(&self.system).filter(|system| system.has_data && !system.awaits_synthesis())
    }

    /// Lists them if that has not been tried.
    pub(crate) fn automata(&self, limits: &Limits) -> Result<&Model, InputError> {
        if self.system.is_plain() {
            return Ok(&self.system.outline);
        } else if self.automata.get().is_none() {
            let limits = &Limits { max_states: self.max_states.or(limits.max_states), ..limits.clone() };
            match self
                .system
                .only_start()
                .and_then(|start| listing::list(&self.system, &start, self.supervision, limits))
            {
                // Other limits may let it finish.
                Err(error) if error.limit.is_some() => return Err(error),
                listed => self.automata.get_or_init(|| listed),
            };
        }
        self.automata.get().expect("they were just listed").as_ref().map_err(InputError::clone)
    }

    pub(crate) fn into_automata(self, limits: &Limits) -> Result<Model, InputError> {
        self.automata(limits)?;
        self.automata.into_inner().unwrap_or(Ok(self.system.outline))
    }

    /// With its supervisor, wherever that was synthesised.
    pub(crate) fn system(&self) -> Cow<'_, System> {
        let mut system = self.system.encoded();
        if let (true, Some(Ok(listed))) = (system.awaits_synthesis(), self.automata.get()) {
            system.to_mut().add_supervisor(&listed.own_supervisor()[0]);
        }
        system
    }
}
