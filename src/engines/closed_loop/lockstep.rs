//! Both sides as one composition, and its enumeration.

use std::ops::Deref;
use std::sync::OnceLock;

use super::Product;
use crate::model::{Composition, Direction, EventId, Limit, Link, Model, Part, Side, StateId};
use crate::search::{Budget, Guards, GuardsBuilder, Monitor, set_bits};

/// The closed loop as a composition. A plant component and its tracking copy are one, since the two always agree.
#[derive(Clone, Debug)]
pub struct Lockstep {
    composition: Composition,
    /// Per side, where each of its components is in the composition.
    indices: [Vec<usize>; 2],
    /// Per component, whether each side has it.
    sides: Vec<[bool; 2]>,
}

impl Lockstep {
    pub fn new(model: &Model) -> Self {
        let (plant, own) = (model.plant.components(), model.own_supervisor());
        let components = [plant, own].concat();
        let mut indices = [Vec::new(), Vec::new()];
        indices[Side::Plant as usize] = (0..plant.len()).collect();
        indices[Side::Supervisor as usize] =
            (plant.len()..components.len()).chain(model.tracked.iter().copied()).collect();
        let mut sides = vec![[false; 2]; components.len()];
        for side in Side::BOTH {
            indices[side as usize].iter().for_each(|&index| sides[index][side as usize] = true);
        }
        let mut composition = Composition::new(components, model.events.len());
        for event in model.event_ids() {
            if Side::BOTH.iter().any(|&side| model.side(side).owners(event).is_empty()) {
                composition.forbid(event);
            }
        }
        Self { composition, indices, sides }
    }

    /// Where each component of `side` is in the composition.
    pub fn indices(&self, side: Side) -> &[usize] {
        &self.indices[side as usize]
    }

    pub fn is_on(&self, component: usize, side: Side) -> bool {
        self.sides[component][side as usize]
    }

    /// The side whose files hold `component`.
    pub fn home(&self, component: usize) -> Side {
        if self.is_on(component, Side::Plant) { Side::Plant } else { Side::Supervisor }
    }

    /// Some of the components as a model of their own. It has every behaviour of the whole, and more.
    pub fn part(&self, model: &Model, link: &Link, members: &[usize], extra_events: &[EventId]) -> Part {
        let members = members.iter().map(|&member| (&self.components()[member], self.sides[member]));
        Part::new(model, link, members, extra_events)
    }

    /// The components of `side` that know `event`.
    pub fn owners_on<'a>(&'a self, model: &'a Model, side: Side, event: EventId) -> impl Iterator<Item = usize> + 'a {
        model.side(side).owners(event).iter().map(move |&owner| self.indices(side)[owner])
    }

    /// Whether `side` could take `event` in `state`, whatever the other side can.
    pub fn side_allows(&self, model: &Model, side: Side, state: &[StateId], event: EventId) -> bool {
        let allows = |owner: usize| self.components()[owner].step(state[owner], event).is_some();
        !model.side(side).owners(event).is_empty() && self.owners_on(model, side, event).all(allows)
    }

    /// Whether the closed loop has a transition.
    pub fn can_move(&self) -> bool {
        let start = self.initial();
        self.events().any(|event| self.allows(&start, event))
    }

    /// Whether the supervisor has all the plant in it, so that it can take no step that the closed loop has not.
    pub fn tracks(&self, model: &Model) -> bool {
        self.indices(Side::Plant).iter().all(|&component| self.is_on(component, Side::Supervisor))
            && model
                .event_ids()
                .all(|event| model.supervisor.owners(event).is_empty() || !self.owners(event).is_empty())
    }
}

impl Deref for Lockstep {
    type Target = Composition;

    fn deref(&self) -> &Composition {
        &self.composition
    }
}

/// The enumerated closed loop. It also knows what each side alone could do in each state.
#[derive(Debug)]
pub struct ClosedLoop<'a> {
    pub model: &'a Model,
    pub lockstep: &'a Lockstep,
    product: Product,
    offers: OnceLock<Result<Offers, Limit>>,
}

impl<'a> ClosedLoop<'a> {
    pub fn new(model: &'a Model, lockstep: &'a Lockstep, budget: Budget) -> Result<Self, Limit> {
        Ok(Self { model, lockstep, product: Product::new(lockstep, budget)?, offers: Default::default() })
    }

    /// Builds the tables of [`Self::unreceivable`] and [`Self::premature`], which may be asked only if it succeeds.
    pub fn prepare_offers(&self, monitor: &Monitor) -> Result<(), Limit> {
        self.offers.get_or_init(|| self.compile_offers(monitor)).as_ref().map(drop).map_err(|limit| *limit)
    }

    /// The events that their sender could send in `state`, and their receiver cannot take.
    pub fn unreceivable(&self, state: StateId, only: Option<EventId>) -> impl Iterator<Item = EventId> {
        self.select(state, only, |[supervisor, plant], commands| {
            (supervisor ^ plant) & (supervisor & commands | plant & !commands)
        })
    }

    /// The events of `direction` that their receiver could take in `state`, and their sender cannot send.
    pub fn premature(
        &self,
        state: StateId,
        direction: Direction,
        only: Option<EventId>,
    ) -> impl Iterator<Item = EventId> {
        self.select(state, only, move |[supervisor, plant], commands| match direction {
            Direction::Command => plant & !supervisor & commands,
            Direction::Response => supervisor & !plant & !commands,
        })
    }

    /// `choose` gets, 64 events at a time, what each side allows and which are commands.
    #[inline]
    fn select(
        &self,
        state: StateId,
        only: Option<EventId>,
        choose: impl Fn([u64; 2], u64) -> u64,
    ) -> impl Iterator<Item = EventId> {
        let Some(Ok(Offers { sides, commands })) = self.offers.get() else { panic!("the offers are not prepared") };
        let packed = self.packed(state);
        let (words, wanted) = only.map_or((0..commands.len(), u64::MAX), |event| {
            (event.index() / 64..event.index() / 64 + 1, 1 << (event.index() % 64))
        });
        let chosen =
            move |word| choose([sides[0].word(packed, word), sides[1].word(packed, word)], commands[word]) & wanted;
        words.flat_map(move |word| set_bits(word, chosen(word))).map(EventId::new)
    }

    fn compile_offers(&self, monitor: &Monitor) -> Result<Offers, Limit> {
        let [supervisor, plant] = Side::BOTH.map(|side| {
            let own = self.model.side(side);
            let known = own.events().filter(|&event| !own.owners(event).is_empty());
            let mut guards = GuardsBuilder::new(own.event_count(), known.map(EventId::index));
            for (component, &index) in own.components().iter().zip(self.lockstep.indices(side)) {
                guards.follow(self.product.fields[index], component, EventId::index, monitor)?;
            }
            guards.finish(self.packed(StateId::INITIAL).len(), monitor)
        });
        let mut commands = vec![0; self.model.events.len().div_ceil(64)];
        for event in self.model.event_ids().filter(|&event| self.model.direction(event) == Direction::Command) {
            commands[event.index() / 64] |= 1 << (event.index() % 64);
        }
        Ok(Offers { sides: [supervisor?, plant?], commands })
    }
}

#[derive(Debug)]
struct Offers {
    sides: [Guards; 2],
    commands: Vec<u64>,
}

impl Deref for ClosedLoop<'_> {
    type Target = Product;

    fn deref(&self) -> &Product {
        &self.product
    }
}
