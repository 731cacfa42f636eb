//! Reads each file once, and settles the role of everything in it.

use std::cmp::Reverse;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::request::ModelFiles;
use crate::design::{Design, Item, Machine, caps};
use crate::formats::{self, Format, Library, Source};
use crate::model::{Doubt, InputError, Role, Warning};

/// A file in which every item has its role.
pub struct Read {
    pub format: Format,
    pub design: Design,
    /// The items that the model takes from it.
    pub taken: Vec<Item>,
}

pub fn read(request: &ModelFiles, library: &mut Library, warnings: &mut Vec<Warning>) -> Result<Vec<Read>, InputError> {
    let files = read_each(request, library, warnings);
    warnings.append(&mut library.warnings);
    let mut files = files?;
    if !request.more_models.is_empty() {
        files = without_repeats(files);
        drop_copies(&mut files, warnings);
        let has = |file: &Read, role| file.taken.iter().any(|item| item.role == Some(role));
        let is_whole =
            |file: &&Read| has(file, Role::Plant) && (has(file, Role::Supervisor) || has(file, Role::Specification));
        warnings.extend(
            files.iter().filter(is_whole).nth(1).map(|file| Doubt::ModelsJoined.at(file.taken[0].place.clone())),
        );
    }
    Ok(files)
}

/// Files of one model may import one another, or the same plant. A file gives up each role for which the larger files
/// have all that it has.
fn without_repeats(mut files: Vec<Read>) -> Vec<Read> {
    let mut largest_first: Vec<&mut Read> = files.iter_mut().collect();
    largest_first.sort_by_key(|file| Reverse(file.taken.len()));
    let identity = |item: &Item| (item.name.clone(), item.place.clone());
    let mut seen = FxHashSet::default();
    for file in largest_first {
        let news: Vec<Item> = file.taken.iter().filter(|item| !seen.contains(&identity(item))).cloned().collect();
        let roles = roles_of(&news);
        file.taken.retain(|item| item.role.is_some_and(|role| roles.contains(&role)));
        seen.extend(news.iter().map(identity));
    }
    files.retain(|file| !file.taken.is_empty());
    files
}

/// A file gives up each automaton of the plant that another file has too: under the same name, if that file is closer to
/// the plant, and else from the same place. The closest holds only a plant, and the farthest has a supervisor.
fn drop_copies(files: &mut [Read], warnings: &mut Vec<Warning>) {
    let is_plant = |item: &Item| item.role == Some(Role::Plant);
    let distance =
        |file: &&mut Read| (roles_of(&file.taken).contains(&Role::Supervisor), !file.taken.iter().all(is_plant));
    let identity = |item: &Item| (item.name.clone(), item.place.clone());
    let mut closest_first: Vec<&mut Read> = files.iter_mut().collect();
    closest_first.sort_by_key(distance);
    let (mut real, mut seen) = (FxHashSet::<String>::default(), FxHashSet::default());
    for equally_far in closest_first.chunk_by_mut(|one, other| distance(one) == distance(other)) {
        for file in equally_far.iter_mut() {
            let is_only_plant = file.taken.iter().all(is_plant);
            let is_copy = |item: &mut Item| {
                is_plant(item) && !is_only_plant && (real.contains(&item.name) || seen.contains(&identity(item)))
            };
            let mut copies: Vec<Item> = file.taken.extract_if(.., is_copy).collect();
            let is_written_again = |item: &&Item| !seen.contains(&identity(item));
            if copies.iter().any(|item| is_written_again(&item)) && only_restricts_the_plant(file) {
                copies.extend(file.taken.extract_if(.., |item| is_plant(item)));
            }
            let names: FxHashSet<&str> = copies.iter().map(|item| &*item.name).collect();
            file.design.listings.retain(|it| it.role != Some(Role::Plant) || !names.contains(it.body.name()));
            let (taken, written_again) = (roles_of(&file.taken), copies.iter().filter(is_written_again));
            warnings.extend(about(written_again, |automata| Doubt::AutomataLeftOut { taken, automata }));
            seen.extend(file.taken.iter().filter(|item| is_plant(item)).map(identity));
        }
        real.extend(
            equally_far.iter().flat_map(|file| &file.taken).filter(|it| is_plant(it)).map(|it| it.name.clone()),
        );
    }
}

/// Whether all that it has left of a plant are invariants, which then belong to its copy.
fn only_restricts_the_plant(file: &Read) -> bool {
    let machines = file.design.network.iter().flat_map(|network| &network.machines);
    let has_state = |it: &&Machine| it.locations.len() > 1 || it.edges.iter().any(|edge| !edge.updates.is_empty());
    let listed = file.design.listings.iter().map(|it| it.body.name());
    let automata: FxHashSet<&str> = machines.filter(has_state).map(|it| &*it.name).chain(listed).collect();
    file.taken.iter().all(|item| item.role != Some(Role::Plant) || !automata.contains(&*item.name))
}

fn read_each(
    request: &ModelFiles,
    library: &mut Library,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Read>, InputError> {
    let given: [(&[PathBuf], _); 5] = [
        (request.model.as_slice(), None),
        (&request.more_models, None),
        (&request.plant, Some(Role::Plant)),
        (&request.supervisor, Some(Role::Supervisor)),
        (&request.spec, Some(Role::Specification)),
    ];
    let mut sources: IndexMap<Arc<str>, (_, Vec<Option<Role>>)> = IndexMap::new();
    for (paths, role) in given {
        for path in paths {
            let source = library.source(path, None)?;
            let roles = &mut sources.entry(source.path.clone()).or_insert((source, Vec::new())).1;
            if !roles.contains(&role) {
                roles.push(role);
            }
        }
    }
    let mut files: Vec<Read> = Vec::new();
    for (source, roles) in sources.values() {
        let (format, mut design) = formats::read(source, roles[0], library)?;
        warnings.append(&mut design.warnings);
        files.extend(assign(source, format, design, roles, warnings)?);
        if files.iter().map(|file| file.taken.len()).sum::<usize>() > caps::COMPONENTS {
            let message = format!("the model has more than {} automata", caps::COMPONENTS);
            return Err(InputError::at(source.place(0), message, "check it in parts"));
        }
    }
    Ok(files)
}

/// An option gives its role to all of a file that names at most one, and picks from a file that names several.
/// `given` has `None` for a file given as the whole model.
fn assign(
    source: &Source,
    format: Format,
    mut design: Design,
    given: &[Option<Role>],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Read>, InputError> {
    let refuse = |message: String, remedy| Err(InputError::at(source.place(0), message, remedy));
    let mut items = design.items();
    items.retain(|item| item.role != Some(Role::Property));
    let Some(first) = items.first() else {
        return refuse(
            "the file holds no automaton".to_owned(),
            "a model needs a plant, and a supervisor or specification",
        );
    };
    let named = roles_of(&items);
    let options: Vec<Role> = given.iter().flatten().copied().collect();
    if named.len() > 1
        && let Some(absent) = options.iter().find(|role| !named.contains(role))
    {
        let remedy = "give it as the whole model, or save the automata that you mean in a file of their own";
        return refuse(format!("the file names several roles, and no {absent}"), remedy);
    }
    if let Some(kindless) = items.iter().find(|item| item.role.is_none())
        && options.is_empty()
    {
        let message = format!("the file does not say whether `{}` is a plant or a supervisor", kindless.name);
        let remedy = "name the roles: --plant FILE with --supervisor FILE or --spec FILE";
        return Err(InputError::at(kindless.place.clone(), message, remedy));
    }

    let is_model = given.contains(&None);
    if named.len() <= 1 && !is_model {
        if let [held] = named[..]
            && !options.contains(&held)
        {
            warnings.push(Doubt::RoleOverridden { held, used_as: options[0] }.at(first.place.clone()));
        }
        let copies = std::iter::repeat_n(design, options.len()).zip(&options).map(|(mut design, &role)| {
            design.recast(role, |own| own != Some(Role::Property));
            let mut taken = design.items();
            taken.retain(|item| item.role != Some(Role::Property) || role == options[0]);
            Read { format, design, taken }
        });
        return Ok(copies.collect());
    }

    if let Some(&role) = options.first() {
        design.recast(role, |own| own.is_none());
    }
    // A CIF supervisor's guards may be simplified against the requirements, so it is nothing without them.
    let with_requirements = format == Format::Cif && options.contains(&Role::Supervisor);
    let is_taken = |item: &Item| match item.role {
        _ if is_model => true,
        Some(Role::Property | Role::Requirement) => true,
        Some(Role::Specification) if with_requirements => true,
        role => role.is_some_and(|role| options.contains(&role)),
    };
    let (taken, left_out): (Vec<Item>, Vec<Item>) = design.items().into_iter().partition(is_taken);
    warnings.extend(about(left_out.iter(), |automata| Doubt::AutomataLeftOut { taken: options, automata }));
    Ok(vec![Read { format, design, taken }])
}

/// Each once, in the order of first mention.
pub fn roles_of(items: &[Item]) -> Vec<Role> {
    let mut roles = Vec::new();
    for role in items.iter().filter_map(|item| item.role) {
        if !roles.contains(&role) {
            roles.push(role);
        }
    }
    roles
}

/// A warning at the first of `items`, if there is one.
pub fn about<'a>(items: impl Iterator<Item = &'a Item>, doubt: impl FnOnce(Vec<String>) -> Doubt) -> Option<Warning> {
    let mut items = items.peekable();
    let place = items.peek()?.place.clone();
    Some(doubt(items.map(|item| item.name.clone()).collect()).at(place))
}
