//! Tests of loading as a whole, and what they share.

mod alphabets;
mod assembly;
mod encodings;
mod faudes;
mod fuzz;
mod limits;
mod pytct;
mod readers;
mod several_files;
mod specifications;
mod stops;
mod suggestions;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::casting::CastFile;
use super::events::Watched;
use super::examination::{Effort, Use};
use super::roles::Read;
use super::source::Source;
use super::{Form, Loaded, ModelFiles, Purpose, casting};
use crate::design::Design;
use crate::formats::{Files, Format, Memory};
use crate::model::{Controller, Direction, InputError, Model, Role, Warning};
use crate::search::Limits;
use crate::system::System;
use crate::unfold::{Needs, Unfolded};

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus");

fn load(request: &ModelFiles, files: &dyn Files) -> Result<Model, InputError> {
    super::load(request, files, Purpose::Requirements, &Limits::default())
}

/// All automata of one file, as if each were in the loop, with the warnings of the reader.
pub fn whole(mut design: Design) -> Result<Unfolded, InputError> {
    design.recast(Role::Plant, |own| own.is_none());
    let mut warnings = std::mem::take(&mut design.warnings);
    let file = CastFile { format: Format::Cif, design, needs: Needs::everything(), copies: BTreeSet::new() };
    let unfolded = super::alone::unfold(file, &Limits::default(), &mut warnings)?;
    Ok(Unfolded { warnings, ..unfolded })
}

/// A model that is read, and can be opened again and again.
#[derive(Clone)]
pub struct ReadModel(Source);

impl ReadModel {
    pub fn read(request: &ModelFiles, files: &Memory) -> Result<Self, InputError> {
        Source::read(request, files, Purpose::Requirements, &Limits::default()).map(Self)
    }

    /// For a design that no file holds.
    pub fn of(format: Format, design: Design, controller: Controller) -> Result<Self, InputError> {
        let request = ModelFiles { controller: Some(controller), ..ModelFiles::single("design") };
        let (read, mut warnings) = (Read { format, taken: design.items(), design }, Vec::new());
        let cast = casting::cast(vec![read], &request, Purpose::Requirements, &mut warnings)?;
        Ok(Self(Source { cast, request, inputs: Vec::new(), warnings, watched: Watched::LeftOut, splits: Vec::new() }))
    }

    pub fn open(&self, form: Form, limits: &Limits) -> Result<Loaded, InputError> {
        self.0.clone().open(form, limits)
    }

    /// With its responses split into their outcomes, and with nothing else that diagrams have found.
    pub fn as_written(&self, limits: &Limits) -> Result<System, InputError> {
        let mut source = self.0.clone();
        let _ = source.examine(Effort::Full, Use::Counting, limits);
        Ok(source.join(limits)?.encoded().into_owned())
    }
}

/// Each file is an option (or `model`, or `import`), a path and a text.
fn requested(files: &[(&str, &str, &str)]) -> (ModelFiles, Memory) {
    let (mut request, mut memory) = (ModelFiles::default(), Memory::default());
    for &(option, path, text) in files {
        memory = memory.with(path, text);
        match option {
            "model" if request.model.is_none() => request.model = Some(path.into()),
            "model" => request.more_models.push(path.into()),
            "import" => {}
            "plant" => request.plant.push(path.into()),
            "supervisor" => request.supervisor.push(path.into()),
            "spec" => request.spec.push(path.into()),
            _ => panic!("there is no option {option}"),
        }
    }
    (request, memory)
}

fn load_with(files: &[(&str, &str, &str)], adjust: impl FnOnce(&mut ModelFiles)) -> Result<Model, InputError> {
    let (mut request, memory) = requested(files);
    adjust(&mut request);
    load(&request, &memory)
}

fn load_texts(files: &[(&str, &str, &str)]) -> Result<Model, InputError> {
    load_with(files, |_| ())
}

/// One automaton as both the plant and the supervisor.
fn against_itself(path: &str, text: &str) -> Result<Model, InputError> {
    load_texts(&[("plant", path, text), ("supervisor", path, text)])
}

/// The states and the transitions of the closed loop.
fn size(model: &Model) -> (usize, usize) {
    let (mut found, mut transitions) = (BTreeSet::new(), 0);
    let mut open = vec![(model.plant.initial(), model.supervisor.initial())];
    while let Some(state) = open.pop() {
        if found.insert(state.clone()) {
            let step = |event| model.plant.step(&state.0, event).zip(model.supervisor.step(&state.1, event));
            open.extend(model.event_ids().filter_map(step).inspect(|_| transitions += 1));
        }
    }
    (found.len(), transitions)
}

/// `go! done?`: the supervisor sends `go` and receives `done`.
fn events(model: &Model) -> String {
    let sign = |direction| if direction == Direction::Command { '!' } else { '?' };
    model.events.iter().map(|event| format!("{}{}", event.name, sign(event.direction))).collect::<Vec<_>>().join(" ")
}

fn warnings(model: &Model) -> Vec<String> {
    model.warnings.iter().map(Warning::id).collect()
}

#[track_caller]
fn assert_refused(result: Result<Model, InputError>, line: u32, cause: &str) {
    let error = result.err().unwrap_or_else(|| panic!("accepted, where `{cause}` was expected"));
    assert!(error.message.contains(cause), "no `{cause}` in: {error}");
    assert_eq!(error.place.as_ref().map(|place| place.line), Some(line), "{error}");
    assert!(!error.remedy.is_empty() && error.limit.is_none() && error.to_string().len() < 4000, "{error}");
}

/// A file of the corpus that loads, alone or against itself.
struct Sample {
    format: Format,
    path: PathBuf,
    text: String,
    request: ModelFiles,
    /// The files beside it, which it may import.
    folder: Memory,
}

impl Sample {
    fn load(&self, bytes: impl Into<Vec<u8>>) -> Result<Model, InputError> {
        load(&self.request, &self.folder.clone().with(&self.path, bytes))
    }

    fn new(path: &Path) -> Option<Self> {
        let format = Format::by_extension(path)?;
        let beside = fs::read_dir(path.parent()?).ok()?.flatten().map(|entry| entry.path());
        let imports = beside.filter(|other| matches!(format, Format::Cif | Format::Wmod) && other.is_file());
        let folder = imports.fold(Memory::default(), |folder, other| folder.with(&other, fs::read(&other).unwrap()));
        let text = crate::formats::decode::decode(&fs::read(path).unwrap()).ok()?.text;
        let both = ModelFiles { plant: vec![path.into()], supervisor: vec![path.into()], ..ModelFiles::default() };
        let mut sample = Self { format, path: path.into(), text, request: ModelFiles::single(path), folder };
        if sample.load(&*sample.text).is_err() {
            sample.request = both;
        }
        sample.request.max_states = Some(2000);
        sample.load(&*sample.text).is_ok().then_some(sample)
    }

    /// Up to `most` of each of the nine formats.
    fn all(most: usize) -> Vec<Self> {
        let mut samples: Vec<Self> = Vec::new();
        let folders = [concat!(env!("CARGO_MANIFEST_DIR"), "/src/assembly/tests"), CORPUS];
        for entry in folders.into_iter().flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name()).flatten()
        {
            let format = Format::by_extension(entry.path());
            let is_small = entry.metadata().is_ok_and(|metadata| metadata.len() < 20_000);
            if is_small && samples.iter().filter(|sample| Some(sample.format) == format).count() < most {
                samples.extend(Self::new(entry.path()));
            }
        }
        let formats: BTreeSet<u8> = samples.iter().map(|sample| sample.format as u8).collect();
        assert_eq!(formats.len(), 9, "the corpus lacks a format");
        samples
    }
}
