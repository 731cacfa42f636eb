//! A fault, replayed by the definition, with the state in which it shows.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Fault, Flaw, Pattern, Subject, World};
use crate::engines::closed_loop::Lockstep;
use crate::model::{Automaton, Composition, EventId, Link, Model, Side, SideAllows, Steps};

pub struct Scene<'a, T: Steps + Clone = Composition> {
    pub model: &'a Model,
    pub fault: &'a Fault,
    /// The fault's subject.
    pub system: Cow<'a, T>,
    pub state: Vec<T::Local>,
    /// The components of `system` that know the fault's events, each with the side whose files hold it. The one most
    /// to blame comes first.
    pub involved: Vec<(usize, Side)>,
    /// That of the side or the component that is the subject.
    pub name: Option<String>,
}

/// What a scene is played on.
pub struct Stage<'a, 's, T: Steps + Clone> {
    pub model: &'a Model,
    pub link: &'s Link,
    pub system: Cow<'a, T>,
    pub side_allows: SideAllows<'s, T::Local>,
    pub home: &'s dyn Fn(usize) -> Side,
    /// The name of a component of the plant.
    pub component: &'s dyn Fn(usize) -> String,
}

impl<'a> Scene<'a> {
    /// `None` if the fault is not real.
    pub fn replay(world: World<'a>, fault: &'a Fault) -> Option<Self> {
        let World { model, link, lockstep } = world;
        let alone = |components: &[Arc<Automaton>]| {
            let tracked = (0..components.len()).collect();
            let mirror =
                Model::new(model.events.clone(), components.to_vec(), Vec::new(), tracked, model.origin.clone());
            (Lockstep::new(&mirror), mirror)
        };
        let mirror = match fault.subject {
            Subject::ClosedLoop => None,
            Subject::Side(side) => Some(alone(model.side(side).components())),
            Subject::PlantComponent(index) => Some(alone(&model.plant.components()[index..=index])),
        };
        let (own, own_model) = mirror.as_ref().map_or((lockstep, model), |mirror| (&mirror.0, &mirror.1));
        let stage = Stage {
            model,
            link,
            system: if mirror.is_some() { Cow::Owned((**own).clone()) } else { Cow::Borrowed(&**lockstep) },
            side_allows: &|side, state, event| own.side_allows(own_model, side, state, event),
            home: &|component| own.home(component),
            component: &|index| model.plant.components()[index].name.clone(),
        };
        Self::play(stage, fault)
    }
}

impl<'a, T: Steps + Clone> Scene<'a, T> {
    /// `None` if the fault is not real.
    pub fn play(stage: Stage<'a, '_, T>, fault: &'a Fault) -> Option<Self> {
        let Stage { model, link, system, side_allows, home, component } = stage;
        let state = system.after(&system.start(), &fault.trace)?;
        let real = match fault.flaw {
            Flaw::Shows(pattern) => {
                pattern.shows_in((model, link), &*system, side_allows, &state, &fault.events, &fault.between)
            }
            Flaw::Cycle => {
                let direction = model.direction(*fault.events.first()?);
                fault.events.iter().all(|&event| model.direction(event) == direction)
                    && system.after(&state, &fault.events).is_some_and(|end| end == state)
            }
        };
        let (side, name) = match fault.subject {
            Subject::ClosedLoop => (None, None),
            Subject::Side(side) => (Some(side), Some(side.to_string())),
            Subject::PlantComponent(index) => (None, Some(component(index))),
        };
        let events: BTreeSet<EventId> = fault.events.iter().copied().collect();
        let knowing: BTreeSet<usize> = events.into_iter().flat_map(|event| system.knowing(event)).collect();
        let mut involved: Vec<_> = knowing.into_iter().map(|it| (it, side.unwrap_or_else(|| home(it)))).collect();
        let scene = Self { model, fault, system, state, involved: Vec::new(), name };
        involved.sort_by_cached_key(|&component| !scene.is_to_blame(component));
        real.then_some(Self { involved, ..scene })
    }

    fn is_to_blame(&self, (component, side): (usize, Side)) -> bool {
        match (self.fault.flaw, &self.fault.events[..]) {
            (Flaw::Shows(Pattern::Unreceivable), &[event]) => self.system.blocks(component, &self.state, event),
            (Flaw::Shows(Pattern::Clash(_)), &[one, other]) => {
                self.system.tells_apart(component, &self.state, [one, other])
            }
            (Flaw::Shows(Pattern::Overtaking(direction)), &[_, late]) => {
                side == direction.receiver() && self.system.knowing(late).contains(&component)
            }
            _ => true,
        }
    }

    pub fn after(&self, events: &[EventId]) -> Option<Vec<T::Local>> {
        self.system.after(&self.state, events)
    }

    /// Whether the first of the involved components is to blame on its own.
    pub fn has_culprit(&self) -> bool {
        self.involved.first().is_some_and(|&component| self.is_to_blame(component))
    }
}
