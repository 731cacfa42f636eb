//! The files of a model, read and cast, and their joining into a system.

use super::alphabets::{Alphabets, plant_blocks_the_rest};
use super::casting::{self, Cast, Purpose};
use super::events::{Part, Watched};
use super::request::ModelFiles;
use super::{controller, events, parts, roles};
use crate::design::Demand;
use crate::formats::{Files, Library};
use crate::model::{Input, InputError, Place, Role, Stage, Warning, abridged};
use crate::search::Limits;
use crate::system::System;
use crate::system::outcomes::{Choice, MOST_OUTCOMES, Split, Unsplittable};
use crate::system::outline::FileNetwork;
use crate::unfold;

#[derive(Clone, Debug)]
pub struct Source {
    pub cast: Cast,
    pub request: ModelFiles,
    pub inputs: Vec<Input>,
    pub warnings: Vec<Warning>,
    pub watched: Watched,
    /// The responses that were split into their outcomes, in that order.
    pub splits: Vec<Split>,
}

/// Gives an error the warnings that led up to it.
pub fn warned<T>(
    mut warnings: Vec<Warning>,
    stage: impl FnOnce(&mut Vec<Warning>) -> Result<T, InputError>,
) -> Result<(T, Vec<Warning>), InputError> {
    match stage(&mut warnings) {
        Ok(result) => Ok((result, warnings)),
        Err(error) => {
            // No name, however long, makes a long message.
            let [message, remedy] = [&error.message, &error.remedy].map(|text| abridged(text, 1500).into_owned());
            Err(InputError { message, remedy, warnings, ..error })
        }
    }
}

impl Source {
    pub fn read(
        request: &ModelFiles,
        files: &dyn Files,
        purpose: Purpose,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        limits.monitor.begin(Stage::Reading);
        let mut library = Library::new(files, limits);
        let (cast, warnings) = warned(Vec::new(), |warnings| {
            casting::cast(roles::read(request, &mut library, warnings)?, request, purpose, warnings)
        })?;
        let inputs = std::mem::take(&mut library.inputs);
        Ok(Self { cast, request: request.clone(), inputs, warnings, watched: Watched::LeftOut, splits: Vec::new() })
    }

    /// The system as the files state it, before anything is known of its states.
    pub fn join(&self, limits: &Limits) -> Result<System, InputError> {
        self.clone().into_system(limits)
    }

    pub fn into_system(self, limits: &Limits) -> Result<System, InputError> {
        limits.monitor.begin(Stage::Unfolding);
        let (unseen_goal, Self { cast, request, inputs, warnings, watched, .. }) = (self.goal(), self);
        let (mut system, warnings) = warned(warnings, |warnings| {
            let (mut parts, mut networks) = (Vec::new(), Vec::new());
            for (index, mut file) in cast.files.into_iter().enumerate() {
                let network = FileNetwork::take(&mut file.design, &file.needs, &file.copies);
                let mut unfolded = unfold::unfold(file.design, &file.needs, limits, warnings)?;
                let originals = network.as_ref().map(|it| it.outline(index, &mut unfolded)).transpose()?;
                let reads_plant = network.as_ref().is_some_and(|it| it.network.controller_reads_plant());
                parts.push(Part {
                    format: file.format,
                    unfolded,
                    originals: originals.unwrap_or_default(),
                    reads_plant,
                });
                networks.push(network);
            }
            let watched = if plant_blocks_the_rest(&parts) { Watched::LeftOut } else { watched };
            let mut events = events::merge(&parts, &request, watched, warnings)?;
            let alphabets = Alphabets::new(&parts, &events);
            alphabets.compare(cast.mode, &events, warnings)?;
            let joined = parts::join(parts, &events, &alphabets, warnings)?;
            let numbers = std::mem::take(&mut events.numbers);
            let (outline, outlines) = controller::choose(joined, (events, &alphabets), &request, cast.mode, inputs)?;
            if networks.iter().all(Option::is_none) {
                return Ok(System::of_tables(outline, outlines));
            }
            let mut system = System::join((outline, outlines), &networks, &numbers)?;
            warnings.append(&mut system.outline.warnings);
            warnings.extend(system.plants_that_read_others());
            Ok(system)
        })?;
        (system.outline.warnings, system.outline.unseen_goal) = (warnings, unseen_goal);
        Ok(system)
    }

    /// Splits a response into its outcomes in every file. `error` is for the case that it cannot be split.
    pub fn split(&mut self, choice: Choice, error: InputError) -> Result<(), InputError> {
        if self.splits.iter().any(|earlier| earlier.has_failed_to_settle(&choice)) {
            return Err(error);
        }
        let mut plants: Vec<_> = self.cast.files.iter().filter(|file| file.needs.takes(Some(Role::Plant))).collect();
        plants.sort_by_key(|file| !file.copies.is_empty());
        let split = match Split::new(&plants.iter().map(|file| &file.design).collect::<Vec<_>>(), choice) {
            Ok(split) => split,
            Err(Unsplittable::NoOutcomes) => return Err(error),
            Err(Unsplittable::TooMany) => {
                let remedy = format!("{}: a response is split into at most {MOST_OUTCOMES} outcomes", error.remedy);
                return Err(InputError { remedy, ..error });
            }
        };
        self.cast.files.iter_mut().for_each(|file| split.apply(&mut file.design));
        self.splits.push(split);
        Ok(())
    }

    /// The first `@requirement:reachable`.
    pub fn goal(&self) -> Option<Place> {
        let networks = self.cast.files.iter().flat_map(|file| &file.design.network);
        let mut conditions = networks.flat_map(|network| &network.conditions);
        conditions.find(|it| it.kind == Demand::Reachable).map(|it| it.place.clone())
    }
}
