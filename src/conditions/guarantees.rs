//! What the conditions prove about unbounded buffers. `docs/theory.md` has the proofs.

use std::collections::BTreeMap;

use super::Condition::{
    self, CommandChoice, CommandOrder, Crossing, PlantConfluence, ResponseChoice, ResponseOrder, WellPosed,
};
use super::engine::Pairs;
use super::{ConditionEngine, Outcome, Outcomes, Pattern, Scope};
use crate::model::Method::{self, M1, M2, M3, M4};
use crate::model::Require::{self, Bisimilar, Traces};
use crate::model::{Direction, EventId, Side};

/// One way from conditions to a property.
#[derive(Debug, PartialEq, Eq)]
pub struct Route {
    pub needs: &'static [Condition],
    /// For a tracking controller only: patterns that no plant component may show on its own.
    pub tracking: Option<&'static [Pattern]>,
    duplex: Duplex,
    gives: &'static [(Method, Require)],
}

/// The links for which a route holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Duplex {
    Full,
    Half,
    Either,
}

const fn route(needs: &'static [Condition], duplex: Duplex, gives: &'static [(Method, Require)]) -> Route {
    Route { needs, tracking: None, duplex, gives }
}

const ROUTES: [Route; 8] = [
    route(
        &[WellPosed, ResponseOrder, Crossing, CommandOrder],
        Duplex::Full,
        &[(M4, Bisimilar), (M1, Traces), (M2, Traces)],
    ),
    route(&[WellPosed, ResponseOrder, PlantConfluence], Duplex::Either, &[(M1, Traces)]),
    route(&[WellPosed, ResponseOrder, Crossing, CommandOrder, ResponseChoice], Duplex::Full, &[(M1, Bisimilar)]),
    route(&[WellPosed, ResponseOrder, PlantConfluence, ResponseChoice], Duplex::Full, &[(M1, Bisimilar)]),
    route(&[WellPosed, ResponseOrder, Crossing, CommandOrder, CommandChoice], Duplex::Full, &[(M2, Bisimilar)]),
    route(
        &[WellPosed, ResponseOrder, CommandOrder],
        Duplex::Half,
        &[(M4, Bisimilar), (M1, Traces), (M2, Traces), (M3, Traces)],
    ),
    Route {
        tracking: Some(&[Pattern::Overtaking(Direction::Response)]),
        ..route(&[WellPosed, PlantConfluence], Duplex::Full, &[(M1, Traces)])
    },
    Route {
        tracking: Some(&[Pattern::Clash(Pairs::Choice(Direction::Response))]),
        ..route(&[PlantConfluence], Duplex::Full, &[(M1, Bisimilar)])
    },
];

impl Route {
    fn fits(&self, scope: &Scope) -> bool {
        let buffer_fits = scope.link.buffer.acts_as_queues();
        let duplex_fits = match self.duplex {
            Duplex::Full => !scope.link.half_duplex,
            Duplex::Half => scope.link.half_duplex,
            Duplex::Either => true,
        };
        buffer_fits && duplex_fits && (self.tracking.is_none() || scope.lockstep.tracks(scope.model))
    }

    fn properties(&self) -> impl Iterator<Item = (Method, Require)> {
        self.gives.iter().flat_map(|&(method, require)| [(method, require), (method, Traces)])
    }

    fn is_open(&self, scope: &Scope, engine: &dyn ConditionEngine, outcomes: &Outcomes) -> bool {
        self.fits(scope)
            && self.needs.iter().all(|&condition| outcomes.holds(condition) == Some(true))
            && self.tracking.is_none_or(|patterns| {
                let choice = patterns.iter().any(|pattern| matches!(pattern, Pattern::Clash(_)));
                (!choice || queued_responses_exclude_each_other(scope))
                    && engine.nowhere_in_plant_components(patterns) == Outcome::Holds
            })
    }
}

/// Whether any two responses on one queue are known to one plant component, which then speaks for the pair.
fn queued_responses_exclude_each_other(scope: &Scope) -> bool {
    let Scope { model, link, .. } = *scope;
    let queues =
        link.channels.iter().filter(|channel| link.buffer.is_ordered() && channel.direction == Direction::Response);
    let owners = |event: EventId| model.plant.owners(event);
    let together = |one, other| owners(one).iter().any(|owner| owners(other).contains(owner));
    queues.map(|queue| &queue.events).all(|events| {
        events.iter().enumerate().all(|(index, &one)| events[..index].iter().all(|&other| together(one, other)))
    })
}

/// Each guaranteed property, with the first route that gives it.
#[derive(Clone, Debug, Default)]
pub struct Guarantees(BTreeMap<(Method, Require), &'static Route>);

impl Guarantees {
    pub fn derive(scope: &Scope, engine: &dyn ConditionEngine, outcomes: &Outcomes) -> Self {
        let mut guarantees = BTreeMap::new();
        for route in &ROUTES {
            if route.properties().any(|property| !guarantees.contains_key(&property))
                && route.is_open(scope, engine, outcomes)
            {
                for property in route.properties() {
                    guarantees.entry(property).or_insert(route);
                }
            }
        }
        Self(guarantees)
    }

    pub fn route(&self, method: Method, require: Require) -> Option<&'static Route> {
        self.0.get(&(method, require)).copied()
    }

    pub fn names(&self) -> Vec<String> {
        let name = |&(method, require): &(Method, Require)| {
            format!(
                "{}-{}",
                method.to_string().to_lowercase(),
                if require == Bisimilar { "bisimilar" } else { "traces" }
            )
        };
        self.0.keys().map(name).collect()
    }
}

/// The routes to a property that no failed condition has closed.
pub fn candidate_routes(scope: &Scope, outcomes: &Outcomes, method: Method, require: Require) -> Vec<&'static Route> {
    let is_candidate = |route: &&Route| {
        route.fits(scope)
            && route.properties().any(|property| property == (method, require))
            && route.needs.iter().all(|&condition| outcomes.holds(condition) != Some(false))
    };
    ROUTES.iter().filter(is_candidate).collect()
}

/// The failed conditions of the route to a property that has the fewest.
pub fn obstacles(scope: &Scope, outcomes: &Outcomes, method: Method, require: Require) -> Vec<Condition> {
    let routes = ROUTES.iter().filter(|route| route.tracking.is_none() && route.fits(scope));
    let failed =
        |route: &Route| route.needs.iter().copied().filter(|&need| outcomes.holds(need) == Some(false)).collect();
    let routes = routes.filter(|route| route.properties().any(|property| property == (method, require)));
    routes.map(failed).min_by_key(Vec::len).unwrap_or_default()
}

/// Whether the side that `method` observes never receives anything. If the loop is also well posed, that side then runs
/// exactly as in lockstep, over any link.
pub fn is_one_sided(scope: &Scope, outcomes: &Outcomes, method: Method) -> bool {
    let silent = |side: Side| {
        let own = scope.model.side(side);
        let mut ready = vec![0; own.event_count()];
        for component in own.components() {
            let events: std::collections::BTreeSet<_> =
                component.transitions().map(|transition| transition.1).collect();
            events.into_iter().for_each(|event| ready[event.index()] += 1);
        }
        let mut sent = own.events().filter(|&event| scope.model.direction(event) == side.sends());
        sent.all(|event| own.owners(event).is_empty() || ready[event.index()] < own.owners(event).len())
    };
    outcomes.holds(WellPosed) == Some(true) && method.observer().is_some_and(|observer| silent(observer.other()))
}
