//! Why a system is no model: it has no start, a step is undefined, or no supervisor exists.

use std::collections::BTreeSet;

use crate::design::{Demand, MachineId, Network};
use crate::engines::symbolic::{Bdd, BooleanFunction, Encoder, Problem, Space, Way, without};
use crate::model::{Direction, EventId, InputError, Limit, Steps, event_list, quoted};
use crate::semantics::{Cause, Runner, Stepper, Successor, Undefined};
use crate::system::outcomes::{Alternatives, Choice};
use crate::system::{Party, Rule, Seat, System, View};

pub enum Unfit {
    Input(InputError),
    Stopped(Limit),
    /// Responses that have to be split first, each with the error for the case that it cannot be.
    Choices(Vec<(Choice, InputError)>),
}

impl From<InputError> for Unfit {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Limit> for Unfit {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit)
    }
}

/// Blames the first condition with which no initial state is left.
pub fn no_start(system: &System, space: &Space) -> Result<(), Unfit> {
    if space.has_start() {
        return Ok(());
    }
    let (encoder, mut blamed) = (space.encoder, (system.place(), "the forbidden states".to_owned()));
    let domains = space.view.variables.iter().map(|&variable| encoder.in_domain(variable, false));
    let mut left = encoder.diagrams.all(domains.collect::<Result<Vec<_>, _>>()?)?;
    for kind in [Demand::Initial, Demand::Invariant, Demand::Unforbidden] {
        for condition in system.network.conditions.iter().filter(|condition| condition.kind == kind) {
            if left.satisfiable() {
                left = left.and(&encoder.holds(condition.predicate)?).map_err(Limit::from)?;
                if !left.satisfiable() {
                    blamed = (condition.place.clone(), format!("what `{}` asks here", condition.name));
                }
            }
        }
    }
    let message = format!("the model has no initial state: none is left by {}", blamed.1);
    Err(InputError::at(blamed.0, message, "check the initial locations, initial values and invariants").into())
}

/// What becomes of an undefined step that is no response to be split.
#[derive(Clone, Copy)]
enum Unsplit {
    Refused,
    /// The closed loop does not take it, so it only shows that the loop is not well posed.
    Left,
}

/// `within` has the states of each part. Synthesis avoids the faults, so it need not `count_faults`.
pub fn undefined_steps(
    system: &System,
    plant: &View,
    space: &Space,
    within: &[Bdd],
    count_faults: bool,
) -> Result<(), Unfit> {
    let (work, mut choices) = (space.encoder.diagrams.unmetered(), Vec::new());
    for event in space.events() {
        let within = &within[space.part_of_event(event)];
        for (states, view, unsplit) in undefined_states(system, plant, space, event, count_faults)? {
            if !work.meets(within, &states)? {
                continue;
            }
            let (choice, error) = explain(system, space, &within.and(&states).map_err(Limit::from)?, (event, view))?;
            let choice = match (choice, unsplit) {
                (Some(choice), _) => choice,
                (None, Unsplit::Left) => continue,
                (None, Unsplit::Refused) => return Err(error.into()),
            };
            if choices.iter().all(|known: &(Choice, _)| known.0.event != choice.event) {
                choices.push((choice, error));
            }
        }
    }
    if choices.is_empty() { Ok(()) } else { Err(Unfit::Choices(choices)) }
}

/// Whether the plant has a copy of a controller that may have two ways to follow `event`.
pub fn copies_may_be_torn(plant: &View, event: EventId) -> bool {
    let parties = plant.parties(event);
    parties.iter().any(|it| it.follows && (it.may_choose || it.shares_a_write(parties)))
}

/// Each set of states in which `event` fails or has two successors, with the view in which it does.
fn undefined_states<'a>(
    system: &System,
    plant: &'a View,
    space: &'a Space,
    event: EventId,
    count_faults: bool,
) -> Result<Vec<(Bdd, &'a View, Unsplit)>, Limit> {
    let (transition, mut undefined) = (space.transition(event), Vec::new());
    if count_faults {
        undefined.push((transition.faulty.clone(), &space.view, Unsplit::Refused));
    }
    undefined.push((transition.ambiguous.clone(), &space.view, Unsplit::Refused));

    if copies_may_be_torn(plant, event) {
        for copy in space.encoder.transition(plant, event)?.followers {
            let mut torn = without(&copy.torn.and(&transition.enabled)?, &transition.ambiguous)?;
            if let Some(original) = transition.followers.iter().find(|it| it.machine == copy.machine) {
                torn = without(&torn, &original.left_behind)?;
            }
            undefined.push((torn, plant, Unsplit::Refused));
        }
    }
    // An invariant of the controller may leave just one outcome in the closed loop, but the choice is the plant's.
    if !plant.parties(event).iter().any(|party| party.may_choose) {
        return Ok(undefined);
    }
    let ambiguous = space.encoder.transition(plant, event)?.ambiguous;
    undefined.push((ambiguous.and(&transition.enabled)?, plant, Unsplit::Refused));
    if system.outline.direction(event) == Direction::Response {
        undefined.push((ambiguous, plant, Unsplit::Left));
    }
    Ok(undefined)
}

/// The error for an `event` that `view` leaves undefined in `states`, and the response to split, if that mends it.
pub fn explain(
    system: &System,
    space: &Space,
    states: &Bdd,
    (event, view): (EventId, &View),
) -> Result<(Option<Choice>, InputError), Limit> {
    let stepper = Stepper::new(&system.network);
    let trace = space.trace(&space.encoder.diagrams.unmetered(), states)?.ok_or(Limit::States)?;
    let runner = Runner { system, stepper: &stepper, view: &space.view, start: trace.start.clone() };
    let (mut state, mut events) = (trace.start, trace.events);
    // The way there may pass another choice, which is then the one to report.
    let earlier = events.iter().position(|&event| !runner.advance(&mut state, event));
    let (event, view) = earlier.map_or((event, view), |at| (events[at], &space.view));
    events.truncate(earlier.unwrap_or(events.len()));
    let Successor::Undefined(undefined) = stepper.successor(view, &state, event) else {
        let torn = stepper.torn_copy([&space.view, view], &state, event).expect("the diagrams and the kernel agree");
        return Ok((None, undefined_error(&runner, &torn, &state, &events, event)));
    };
    let error = undefined_error(&runner, &undefined, &state, &events, event);
    let Cause::Choice(variable, _) = undefined.cause else { return Ok((None, error)) };
    let name = |party: &Party| system.name(party.machine).to_owned();
    let binding = || view.parties(event).iter().map(|party| &**party).filter(|party| !party.follows);
    let mut choosing: Vec<&Party> = binding().filter(|party| stepper.effects(party, &state) > 1).collect();
    let mut between = Alternatives::Edges(choosing.iter().map(|party| name(party)).collect());
    if choosing.is_empty() {
        let priming = binding().filter(|party| party.has_primes && party.writes.contains(&variable));
        choosing.extend(priming.min_by_key(|party| !stepper.frees(party, &state, variable)));
        let variable = system.network.variables[variable.0].name.clone();
        between = Alternatives::Values { machine: choosing.iter().map(|party| name(party)).collect(), variable };
    }
    let is_outcome = system.outline.direction(event) == Direction::Response
        && !choosing.is_empty()
        && choosing.iter().all(|party| system.seats[party.machine.0] == Seat::Plant);
    Ok((is_outcome.then(|| Choice { event: system.outline.name(event).to_owned(), between }), error))
}

/// `event` is undefined in `state`, to which `trace` leads.
fn undefined_error(
    runner: &Runner,
    undefined: &Undefined,
    state: &[i64],
    trace: &[EventId],
    event: EventId,
) -> InputError {
    let (System { outline, network, .. }, machine) = (runner.system, undefined.machine);
    let when = match &trace.iter().map(|&event| outline.name(event)).collect::<Vec<_>>()[..] {
        [] => "at the start".to_owned(),
        names => format!("after {}", event_list::summary(names)),
    };
    let story = format!("{when}, in state `{}`, `{}`", runner.stand(machine.0, state).state, outline.name(event));
    let (message, remedy) = worded(network, undefined, &story);
    InputError::at(network.machines[machine.0].place.at_line(undefined.line), message, remedy)
}

fn worded(network: &Network, undefined: &Undefined, story: &str) -> (String, &'static str) {
    let name = &network.machines[undefined.machine.0].name;
    match undefined.cause {
        Cause::Range(variable, value) => {
            let variable = &network.variables[variable.0];
            let [low, high] = [0, variable.domain.size() - 1].map(|index| variable.domain.value(index));
            let message = format!("`{}` leaves its range {low}..{high}: {story} sets it to {value}", variable.name);
            (message, "guard the edge, or widen the range")
        }
        Cause::Choice(variable, values) => {
            let [one, other] = values.map(|value| network.show(variable, value, Some(undefined.machine)));
            let message = format!("`{name}` is nondeterministic: {story} leads to both `{one}` and `{other}`");
            (message, "give the alternatives different events, or guards that exclude each other")
        }
        Cause::Invariant => {
            let message = format!("an invariant divides by zero or overflows: {story} leads `{name}` to where it does");
            (message, "guard the edge, or test the divisor in the same invariant")
        }
        Cause::Arithmetic => (format!("`{name}` divides by zero or overflows: {story} does so"), "guard the edge"),
    }
}

/// The requirements that have two ways to follow a step of the closed loop, by their index. One that reads the
/// controller has a copy of it, which must follow too.
pub fn requirements_that_choose(system: &System, encoder: &Encoder) -> Result<Vec<(usize, InputError)>, Limit> {
    let may_choose = |&machine: &MachineId| {
        system.seats[machine.0] != Seat::Plant
            && system.alphabet(machine).any(|event| system.party(machine, event).is_some_and(|it| it.may_choose))
    };
    let rules = system.rules.iter().enumerate().filter_map(|(index, rule)| Some((index, rule.as_ref().ok()?)));
    let is_controller = |machine: &MachineId| system.seats[machine.0] == Seat::Controller;
    let controller_chooses = (0..system.seats.len()).map(MachineId).filter(is_controller).any(|it| may_choose(&it));
    let suspects: Vec<(usize, &Rule)> =
        rules.filter(|(_, rule)| controller_chooses || rule.machines.iter().any(may_choose)).collect();
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let rules: Vec<&Rule> = suspects.iter().map(|it| it.1).collect();
    let (followed, mut torn) = (system.watched(&rules).followed, Vec::new());
    for (&event, _) in
        followed.events.iter().filter(|(_, parties)| parties.iter().any(|it| it.follows && it.may_choose))
    {
        let followers = encoder.transition(&followed, event)?.followers.into_iter();
        torn.extend(followers.filter(|follower| follower.torn.satisfiable()).map(|follower| (event, follower)));
    }
    if torn.is_empty() {
        return Ok(Vec::new());
    }
    let machines = rules.iter().flat_map(|rule| &rule.machines).copied().collect();
    let space = Space::new(encoder, system.closed_loop_followed_by(machines), &[], u64::MAX)?;
    let (stepper, mut found) = (Stepper::new(&system.network), Vec::<(usize, InputError)>::new());
    for (event, follower) in torn {
        let states = follower.torn.and(space.enabled(event))?;
        let Some(trace) = space.trace(&encoder.diagrams.unmetered(), &states)? else { continue };
        let (state, party) =
            (encoder.valuation(&trace.end), followed.parties(event).iter().find(|it| it.machine == follower.machine));
        let Some(Err(undefined)) = party.map(|party| stepper.can_follow(&followed, &state, event, party)) else {
            continue;
        };
        let runner = Runner { system, stepper: &stepper, view: &space.view, start: trace.start };
        let needs_it = |rule: &Rule| {
            rule.machines.contains(&follower.machine)
                || is_controller(&follower.machine) && system.read_by(rule).contains(&follower.machine)
        };
        for &(index, _) in suspects.iter().filter(|(_, rule)| needs_it(rule)) {
            if found.iter().all(|known| known.0 != index) {
                found.push((index, undefined_error(&runner, &undefined, &state, &trace.events, event)));
            }
        }
    }
    Ok(found)
}

pub fn no_supervisor(system: &System, problem: &Problem, part: usize) -> Result<InputError, Limit> {
    let (joint, model) = (problem.joint, &system.outline);
    let (work, own) = (joint.encoder.diagrams.unmetered(), &joint.parts[part]);
    let responses: Vec<EventId> =
        own.events.iter().copied().filter(|&it| model.direction(it) == Direction::Response).collect();
    let forced = work.closure(&own.initial, &joint.relations(&responses), Way::Forward, &own.fence)?;
    let mut machines: BTreeSet<MachineId> = BTreeSet::new();
    machines.extend(own.events.iter().flat_map(|&event| joint.view.parties(event)).map(|party| party.machine));
    for &response in &responses {
        let refused = problem.refused(response)?;
        if !work.meets(&forced, &refused)? {
            continue;
        }
        let leading_there = work.closure(&refused, &joint.relations(&responses), Way::Backward, &forced)?;
        let mut state = joint.start(&work)?;
        work.pick(&own.initial, &leading_there, &mut state)?;
        let path = joint.path(&work, &mut state, &responses, &refused)?;
        let when = match &path.iter().map(|&event| model.name(event)).collect::<Vec<_>>()[..] {
            [] => "at the start".to_owned(),
            names => format!("after the uncontrollable trace {}", event_list::summary(names)),
        };
        let (stepper, state) = (Stepper::new(&system.network), joint.encoder.valuation(&state));
        let runner = Runner { system, stepper: &stepper, view: &joint.view, start: Vec::new() };
        let (place, what) = match runner.knowing(response).into_iter().find(|&it| runner.blocks(it, &state, response)) {
            Some(machine) if system.seats[machine] != Seat::Plant => {
                let stand = runner.stand(machine, &state);
                (
                    stand.declared.at_line(stand.line),
                    format!("`{}` in state `{}` rules out", stand.component, stand.state),
                )
            }
            Some(machine) => {
                (system.network.machines[machine].place.clone(), "takes a variable out of its range".into())
            }
            None => (system.place(), "leads to a state that is forbidden".to_owned()),
        };
        let name = model.name(response);
        let message =
            format!("no supervisor exists: {when}, the plant can do the uncontrollable `{name}`, which {what}");
        return Ok(InputError::at(
            place,
            message,
            "allow the event there, or check which events are commands (--controllable)",
        ));
    }
    let place = machines.first().map_or_else(|| system.place(), |first| system.network.machines[first.0].place.clone());
    let with = match machines.is_empty() {
        true => String::new(),
        false => format!(" in the part with {}", quoted(machines.iter().map(|&machine| system.name(machine)))),
    };
    let message = format!("no supervisor exists: the loop cannot be kept both safe and nonblocking{with}");
    Ok(InputError::at(place, message, "check the marked states, and the events that each automaton blocks"))
}
