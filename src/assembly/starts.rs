//! The initial states of the closed loop, and those of the plant that it rules out.

use super::refusals::Unfit;
use crate::design::VariableId;
use crate::engines::symbolic::{Bdd, BooleanFunction, Bounded, Encoder, Relation, Space, without};
use crate::model::{Doubt, InputError, Limit, Warning};
use crate::system::{Starts, System, View};

pub fn are_several(space: &Space) -> Bounded<bool> {
    Ok(!space.starts(1)?.1)
}

fn initial_states(encoder: &Encoder, view: View) -> Bounded<Bdd> {
    encoder.diagrams.all(Space::new(encoder, view, &[], 0)?.parts.into_iter().map(|part| part.initial))
}

/// `closed` has those of the closed loop alone. The requirements that watch it start with it.
pub fn of(system: &System, encoder: &Encoder, closed: &Bdd) -> Result<Starts, Unfit> {
    let (view, work) = (system.start_view(), encoder.diagrams.unmetered());
    let bits = encoder.bits_of(view.variables.iter().copied());
    let (all, mut first) =
        (initial_states(encoder, view)?.and(closed).map_err(Limit::from)?, vec![false; encoder.owners.len()]);
    if !work.pick(&all, &all, &mut first)? {
        let message = "the requirements have no initial state that fits the closed loop";
        return Err(InputError::at(system.place(), message, "check the initial values of their variables").into());
    }
    let (others, mut second) = (without(&all, &work.singleton(&first, &bits)?)?, first.clone());
    work.pick(&others, &others, &mut second)?;
    let [first, second] = [first, second].map(|bits| encoder.valuation(&bits));
    Ok(match (0..first.len()).find(|&at| first[at] != second[at]) {
        Some(at) => Starts::Several(VariableId(at), [first[at], second[at]]),
        None => Starts::One(first),
    })
}

/// If the plant has an initial state that is not among the `kept` ones of `closed`: the values by which it differs from
/// one that is, and the warning.
pub fn ruled_out(system: &System, closed: &Space, kept: &Bdd) -> Bounded<Option<(Vec<String>, Warning)>> {
    let (encoder, work) = (closed.encoder, closed.encoder.diagrams.unmetered());
    let (view, mut own) = (system.uncontrolled_start_view(), system.variables_of_the_plant());
    own.retain(|variable| closed.view.variables.contains(variable));
    let others = encoder.bits_of(view.variables.difference(&own).copied());
    let of_the_plant = |starts: &Bdd| {
        work.before(&Relation::bare(work.shifted(starts, &others)?, others.clone()), &work.diagrams.everything)
    };
    let kept = of_the_plant(kept)?;
    let ruled_out = without(&of_the_plant(&initial_states(encoder, view)?)?, &kept)?;
    let mut near = closed.start(&work)?;
    work.pick(&kept, &kept, &mut near)?;
    let mut state = near.clone();
    if !work.pick(&ruled_out, &ruled_out, &mut state)? {
        return Ok(None);
    }
    near.clone_from(&state);
    work.pick(&kept, &kept, &mut near)?;
    let [state, near] = [state, near].map(|bits| encoder.valuation(&bits));
    own.retain(|variable| state[variable.0] != near[variable.0]);
    let example: Vec<String> = own.iter().map(|&it| system.network.show(it, state[it.0], None)).collect();
    let place = own.first().map_or_else(|| system.place(), |it| system.network.variables[it.0].place.clone());
    Ok(Some((example.clone(), Doubt::StartRuledOut { example }.at(place))))
}
