//! Tells a model that `verify` has no answer for from options that are wrong.

use super::options::{covers, slow_responses};
use crate::questions::findings::Hindrance;
use crate::questions::options::VerifyOptions;

use crate::model::{InputError, Limit, Model};
use crate::semantics::Objective;

/// Why `verify` would refuse this model. A bad `slow` or `allow` is an error, whatever else stands in the way.
pub fn hindrance(model: &Model, options: &VerifyOptions, cannot_move: bool) -> Result<Option<Hindrance>, InputError> {
    let mut allow = options.allow.clone();
    let mut unwatchable = None;
    for requirement in model.requirements.iter().filter(|it| !options.allow.contains(&it.name)) {
        let Err(error) = &requirement.watchers else { continue };
        // Another run may well watch it.
        if error.limit.is_some_and(|limit| limit != Limit::States) {
            return Err(error.clone());
        }
        allow.push(requirement.name.clone());
        unwatchable.get_or_insert(Hindrance::Unwatchable { requirement: requirement.name.clone() });
    }
    let deployed = model.deployed.as_deref();
    let objective = Objective::new(model, deployed, &allow)?;
    slow_responses(deployed.map_or(model, |deployed| &deployed.model), &objective, &options.slow)?;

    if !covers(&options.link) {
        Ok(Some(Hindrance::Link))
    } else if cannot_move {
        Ok(Some(Hindrance::CannotMove))
    } else {
        Ok(unwatchable)
    }
}
