//! Gives a question to the engine that suits the model.

use super::failure::Failure;
use super::findings::{Checked, Safety, Verdict, Verification};
use super::options::{CheckOptions, Engine, VerifyOptions};
use super::symbolic;
#[cfg(feature = "cli")]
use crate::assembly::Form;
use crate::assembly::Loaded;
use crate::model::{InputError, Model};
use crate::search::Limits;

impl Engine {
    /// The form of a model that it works on.
    #[cfg(feature = "cli")]
    pub(crate) fn form(self) -> Form {
        match self {
            Self::Auto => Form::Any,
            Self::Explicit | Self::Modular => Form::Automata,
            Self::Symbolic => Form::Diagrams,
        }
    }

    pub(crate) fn refuse_for_advice(self) -> Result<(), InputError> {
        if self != Self::Symbolic {
            return Ok(());
        }
        let remedy = "leave out --engine, or ask `desync verify`, which offers a safe link at any size";
        Err(InputError::new("advise has no symbolic engine", remedy))
    }

    pub(super) fn is_symbolic_for(self, model: &Loaded) -> bool {
        self == Self::Symbolic || self == Self::Auto && model.prefers_diagrams()
    }
}

/// The automata of a model that the diagrams refused or left undecided, where they are a second chance. A supervisor that had to
/// be synthesised as diagrams cannot be listed.
pub(super) fn second_chance<'a>(model: &'a Loaded, engine: Engine, limits: &Limits) -> Option<&'a Model> {
    let may_help = engine == Engine::Auto && !model.origin().synthesised && limits.monitor.stopped().is_none();
    may_help.then(|| model.automata(limits).ok()).flatten()
}

/// Decides whether `model` is desynchronisable, and gathers the evidence.
pub fn check_loaded(model: &Loaded, options: &CheckOptions, limits: &Limits) -> Result<Checked, Failure> {
    if !options.engine.is_symbolic_for(model) {
        return super::check(model.automata(limits)?, options, limits);
    }
    let mut report = match symbolic::check(&model.system(), options, limits) {
        Err(Failure::Input(_)) if let Some(automata) = second_chance(model, options.engine, limits) => {
            return super::check(automata, options, limits);
        }
        result => result?,
    };
    report.model.origin = model.origin().clone();
    if report.verdict == Verdict::Undecided
        && options.explore
        && let Some(automata) = second_chance(model, options.engine, limits)
    {
        let other = super::check(automata, options, limits)?;
        if other.verdict != Verdict::Undecided {
            return Ok(Checked { closed_loop: report.closed_loop, closed_loop_limit: None, ..other });
        }
    }
    Ok(report)
}

/// Decides whether the plant of `model` keeps its requirements over the link.
pub fn verify_loaded(model: &Loaded, options: &VerifyOptions, limits: &Limits) -> Result<Verification, Failure> {
    let model = &*model.for_safety(limits)?;
    if !options.engine.is_symbolic_for(model) {
        return super::verify(model.automata(limits)?, options, limits);
    }
    let mut found = match symbolic::verify(&model.system(), options, limits) {
        Err(Failure::Input(_)) if let Some(automata) = second_chance(model, options.engine, limits) => {
            return super::verify(automata, options, limits);
        }
        result => result?,
    };
    found.model.origin = model.origin().clone();
    if found.verdict == Safety::Undecided
        && let Some(automata) = second_chance(model, options.engine, limits)
        && let Ok(other) = super::verify(automata, options, limits)
        && other.verdict != Safety::Undecided
    {
        return Ok(other);
    }
    Ok(found)
}
