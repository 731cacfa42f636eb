//! The outcome of one condition.

use super::neighbourhood::neighbourhood;
use super::position::{MOST_POSITIONS, position};
use super::run::run;
use crate::conditions::{Condition, Fault, Flaw, Outcomes, Pattern, Scene};
use crate::model::{Side, Sides, Steps};
use crate::questions::directed;
use crate::questions::failure::Failure;
use crate::questions::findings::{Clash, ConditionResult, ConditionWitness, Defect};
use crate::questions::screening::Screening;
use crate::semantics::BufferedLoop;

pub fn condition_result(screening: &Screening, condition: Condition) -> Result<ConditionResult, Failure> {
    let witness = |fault| Some(condition_witness(&Scene::replay(screening.scope.world(), fault)?, screening.system()));
    result_of(&screening.outcomes, condition, witness)
}

/// `witness` gives `None` for a fault that does not replay.
pub fn result_of<'a>(
    outcomes: &'a Outcomes,
    condition: Condition,
    witness: impl FnOnce(&'a Fault) -> Option<ConditionWitness>,
) -> Result<ConditionResult, Failure> {
    let unreal = || Failure::Internal(format!("the witness of `{}` does not replay", condition.id()));
    let witness = outcomes.fault(condition).map(|fault| witness(fault).ok_or_else(unreal)).transpose()?;
    Ok(ConditionResult {
        id: condition,
        holds: outcomes.holds(condition),
        from_paper: condition.is_from_paper(),
        witness,
    })
}

pub fn condition_witness<S: Sides<Side: Clone>>(scene: &Scene<S::Side>, system: BufferedLoop<S>) -> ConditionWitness {
    let Scene { model, fault, .. } = *scene;
    let at = |&(component, side): &(usize, Side)| position(model, side, scene.system.stand(component, &scene.state));
    ConditionWitness {
        initial: system.model.start_named(),
        trace: model.names(&fault.trace),
        component: scene.name.clone(),
        shortest: fault.shortest,
        positions: scene.involved.iter().take(MOST_POSITIONS).map(at).collect(),
        blamed: scene.has_culprit(),
        remedies: Vec::new(),
        events: model.names(&fault.events),
        flaw: defect(scene),
        run: directed::act_out(system, fault).first().and_then(|steps| run(system, steps)),
        graph: neighbourhood(scene),
    }
}

fn defect<T: Steps + Clone>(scene: &Scene<T>) -> Defect {
    let Scene { model, fault, .. } = *scene;
    let direction = model.direction(fault.events[0]);
    match fault.flaw {
        Flaw::Cycle => Defect::Cycle { direction },
        Flaw::Shows(Pattern::Unreceivable) => Defect::Unreceivable { direction },
        Flaw::Shows(Pattern::SelfLoop) => Defect::SelfLoop,
        Flaw::Shows(Pattern::Overtaking(_)) => Defect::Overtaking { direction, between: model.names(&fault.between) },
        Flaw::Shows(Pattern::Clash(_)) => {
            let (one, other) = (fault.events[0], fault.events[1]);
            let clash = match (scene.after(&[one, other]), scene.after(&[other, one])) {
                (None, None) => Clash::EachDisables,
                (None, Some(_)) => Clash::FirstDisables,
                (Some(_), None) => Clash::SecondDisables,
                (Some(end), Some(other_end)) if end != other_end => Clash::DifferentEnds,
                (Some(_), Some(_)) => return Defect::SharedQueue { direction },
            };
            if direction == model.direction(other) {
                Defect::Choice { direction, clash }
            } else {
                Defect::Crossing { direction, clash }
            }
        }
    }
}
