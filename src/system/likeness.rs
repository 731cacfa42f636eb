//! Reading a file works some things about its copy of the plant into its guards and requirements: constants, algebraic
//! variables, types and sizes. Those cannot be replaced afterwards, so the real plant must have them alike.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::FileNetwork;
use crate::design::{Definition, Evaluator, Expr, Network, VariableId};
use crate::model::{InputError, Place, Role, brief};

/// Two expressions that are written in different ways are compared in at most so many states.
const MOST_STATES: usize = 1 << 16;

pub fn unlike(place: Place, message: String) -> InputError {
    let remedy = "make the supervisor again for this plant, or give its file alone to use the plant that it holds";
    InputError::at(place, message, remedy)
}

/// The values of a variable with their names, unless they are plain numbers.
pub fn named_values(network: &Network, id: VariableId) -> Option<Vec<(i64, String)>> {
    let variable = &network.variables[id.0];
    let name = |value: i64| match variable.location_of {
        Some(machine) => network.machines[machine.0].locations[value as usize].name.to_string(),
        None => variable.domain.show(value),
    };
    let has_names = variable.location_of.is_some() || !variable.domain.is_numeric();
    has_names.then(|| variable.domain.values().map(|value| (value, name(value))).collect())
}

/// Supremica writes a truth value as a number.
fn is_enumeration(network: &Network, id: VariableId) -> bool {
    let domain = &network.variables[id.0].domain;
    !domain.is_numeric() && (domain.size() != 2 || [0, 1].map(|value| domain.show(value)) != ["false", "true"])
}

pub fn refuse_other_type(copy: (&Network, VariableId), real: (&Network, VariableId)) -> Result<(), InputError> {
    if is_enumeration(copy.0, copy.1) == is_enumeration(real.0, real.1) {
        return Ok(());
    }
    let variable = &copy.0.variables[copy.1.0];
    Err(unlike(
        variable.place.clone(),
        format!("`{}` has another type here than in the real plant", brief(&variable.name)),
    ))
}

/// For a variable for whose values the file has one case each.
pub fn refuse_more_values(copy: (&Network, VariableId), real: (&Network, VariableId)) -> Result<(), InputError> {
    let (variable, domain) = (&copy.0.variables[copy.1.0], &real.0.variables[real.1.0].domain);
    let extra = match (named_values(copy.0, copy.1), named_values(real.0, real.1)) {
        (Some(own), Some(real)) => {
            let known: FxHashSet<String> = own.into_iter().map(|it| it.1).collect();
            real.into_iter().find(|it| !known.contains(&it.1)).map(|it| it.0)
        }
        _ => domain.values().find(|&value| !variable.domain.contains(value)),
    };
    let Some(extra) = extra else { return Ok(()) };
    let message =
        format!("the real plant has `{}`, and this file has no case for it", real.0.show(real.1, extra, None));
    Err(unlike(variable.place.clone(), message))
}

/// Each file comes with what its expressions became in `joint`.
pub fn refuse_other_definitions(files: &[(&FileNetwork, &[Expr])], joint: &Network) -> Result<(), InputError> {
    let all = || {
        files.iter().flat_map(|&(file, exprs)| file.network.inlined.definitions.iter().map(move |it| (file, it, exprs)))
    };
    let mut real: FxHashMap<&str, (&Definition, &[Expr])> = FxHashMap::default();
    for (_, it, exprs) in
        all().filter(|(file, it, _)| file.needs.takes(Some(Role::Plant)) && !file.copies.contains(&it.of))
    {
        real.entry(&it.name).or_insert((it, exprs));
    }
    for (_, copy, exprs) in all().filter(|(file, it, _)| it.is_read_outside && file.copies.contains(&it.of)) {
        let refuse =
            |what: &str| Err(unlike(copy.place.clone(), format!("this file uses `{}`, {what}", brief(&copy.name))));
        let Some(&(real, real_exprs)) = real.get(&*copy.name) else {
            return refuse("which the real plant does not define");
        };
        let (Some(ours), Some(theirs)) = (&copy.parts, &real.parts) else {
            return refuse("which is too large to compare with that of the real plant");
        };
        let is_same = |(our, their): (&(String, Expr), &(String, Expr))| {
            our.0 == their.0 && are_equal(joint, [exprs[our.1.index()], real_exprs[their.1.index()]])
        };
        if ours.len() != theirs.len() || !ours.iter().zip(theirs).all(is_same) {
            return refuse(&format!("which the real plant defines in another way at {}", real.place));
        }
    }
    Ok(())
}

/// Whether they are sure to have the same value in every state.
fn are_equal(network: &Network, [one, other]: [Expr; 2]) -> bool {
    if one == other {
        return true;
    }
    let variables = network.exprs.support_of(vec![one, other]).variables;
    let domains = || variables.iter().map(|id| (id, &network.variables[id.0].domain));
    let states = domains().map(|it| it.1.size()).fold(1, usize::saturating_mul);
    let mut evaluator = Evaluator::new(&network.exprs, vec![0; network.variables.len()]);
    states <= MOST_STATES
        && (0..states).all(|mut state| {
            for (id, domain) in domains() {
                evaluator.now[id.0] = domain.value(state % domain.size());
                state /= domain.size();
            }
            evaluator.value(one) == evaluator.value(other)
        })
}
