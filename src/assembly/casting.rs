//! Says where the supervisor comes from, which roles take part in the loop, and which only watch.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::request::ModelFiles;
use super::roles::{Read, about, roles_of};
use crate::design::{Design, MachineId};
use crate::formats::Format;
use crate::model::{Doubt, InputError, Role, Warning};
use crate::unfold::Needs;

/// What a model is loaded for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The plant and the controller alone.
    #[cfg_attr(
        not(feature = "cli"),
        allow(dead_code, reason = "the library cannot know what will be asked of a model")
    )]
    Loop,
    /// The loop, and the requirements that watch it.
    Requirements,
    /// A new supervisor, whatever supervisors the files hold.
    Synthesis,
}

/// Where the supervisor comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Given,
    Synthesised,
}

impl Read {
    /// For a file that was given as a supervisor, and is needed as nothing else.
    pub fn into_controller(self, enforce_specs: bool, warnings: &mut Vec<Warning>) -> CastFile {
        let mut in_loop = vec![Role::Supervisor];
        if enforce_specs || self.format == Format::Cif {
            in_loop.push(Role::Specification);
        } else {
            let items = self.design.items();
            let left_out = items.iter().filter(|item| item.role == Some(Role::Specification));
            warnings.extend(about(left_out, |automata| Doubt::AutomataLeftOut { taken: in_loop.clone(), automata }));
        }
        let needs = Needs { in_loop, ..Needs::default() };
        CastFile { format: self.format, design: self.design, needs, copies: BTreeSet::new() }
    }
}

#[derive(Clone, Debug)]
pub struct Cast {
    pub mode: Mode,
    pub files: Vec<CastFile>,
}

#[derive(Clone, Debug)]
pub struct CastFile {
    pub format: Format,
    pub design: Design,
    pub needs: Needs,
    /// The machines of its network that are copies of the plant in another file.
    pub copies: BTreeSet<MachineId>,
}

pub fn cast(
    files: Vec<Read>,
    request: &ModelFiles,
    purpose: Purpose,
    warnings: &mut Vec<Warning>,
) -> Result<Cast, InputError> {
    let mode = mode(&files, request, purpose)?;
    let is_enforced = |file: &Read| mode == Mode::Synthesised || request.enforce_specs || file.format == Format::Cif;
    let with_role = |role| files.iter().flat_map(|file| &file.taken).filter(move |item| item.role == Some(role));
    match mode {
        Mode::Synthesised => {
            warnings.extend(about(with_role(Role::Supervisor), |automata| Doubt::SupervisorsNotUsed { automata }))
        }
        Mode::Given => {
            warnings.retain(|warning| !matches!(warning.doubt, Doubt::NoMarkedState { .. }));
            let items = files.iter().filter(|file| !is_enforced(file)).flat_map(|file| &file.taken);
            let watching = items.filter(|item| item.role == Some(Role::Specification));
            warnings.extend(about(watching, |automata| Doubt::SpecificationsNotUsed { automata }));
        }
    }
    let in_xml = files.iter().any(|file| {
        file.format == Format::SupremicaXml && file.taken.iter().any(|item| item.role == Some(Role::Property))
    });
    warnings.extend(about(with_role(Role::Property), |automata| {
        if in_xml { Doubt::PropertyNotChecked { automata } } else { Doubt::PropertiesNotChecked { automata } }
    }));

    let stated = [Role::Specification, Role::Property, Role::Requirement];
    let states_requirements = stated.into_iter().any(|role| with_role(role).next().is_some());
    let watched: &[Role] = match purpose {
        Purpose::Loop | Purpose::Synthesis => &[],
        Purpose::Requirements if states_requirements => &stated,
        Purpose::Requirements => &[Role::Supervisor],
    };
    let cast_file = |file: Read| {
        let taken = roles_of(&file.taken);
        let is_in_loop = |role: &Role| match role {
            Role::Plant | Role::Requirement => true,
            Role::Supervisor => mode == Mode::Given,
            Role::Specification => is_enforced(&file),
            Role::Property => false,
        };
        let needs = Needs {
            in_loop: taken.iter().copied().filter(is_in_loop).collect(),
            watched: taken.iter().copied().filter(|role| watched.contains(role)).collect(),
            watches_markings: purpose == Purpose::Requirements,
        };
        let machines = (0..).map(MachineId).zip(file.design.network.iter().flat_map(|network| &network.machines));
        let real: FxHashSet<&str> =
            file.taken.iter().filter(|it| it.role == Some(Role::Plant)).map(|it| &*it.name).collect();
        let copies = machines.filter(|(_, it)| it.role == Some(Role::Plant) && !real.contains(&*it.name));
        CastFile { format: file.format, copies: copies.map(|it| it.0).collect(), design: file.design, needs }
    };
    Ok(Cast { mode, files: files.into_iter().map(cast_file).collect() })
}

/// Also refuses a model that lacks a role.
fn mode(files: &[Read], request: &ModelFiles, purpose: Purpose) -> Result<Mode, InputError> {
    let items = || files.iter().flat_map(|file| &file.taken);
    let has = |role| items().any(|item| item.role == Some(role));
    let is_tcp = files.iter().all(|file| file.format == Format::Tcp);
    let missing = |role: Role, options: &str| {
        let remedy = match is_tcp && request.model.is_some() && role != Role::Specification {
            true => format!("add a statement `{role} NAME;`, or give {options}"),
            false => format!("give {options}"),
        };
        let place = items().next().map(|item| item.place.clone());
        Err(InputError { place, ..InputError::new(format!("the model has no {role}"), remedy) })
    };
    if !has(Role::Plant) {
        missing(Role::Plant, "--plant FILE")
    } else if purpose == Purpose::Synthesis && has(Role::Supervisor) && !has(Role::Specification) {
        missing(
            Role::Specification,
            "--plant FILE with --spec FILE: the model's supervisor is not what synthesis starts from",
        )
    } else if purpose == Purpose::Synthesis {
        Ok(Mode::Synthesised)
    } else if has(Role::Supervisor) {
        Ok(Mode::Given)
    } else if has(Role::Specification) || (request.model.is_some() && !is_tcp) {
        Ok(Mode::Synthesised)
    } else {
        missing(Role::Supervisor, "--supervisor FILE, or --spec FILE to have one synthesised")
    }
}
