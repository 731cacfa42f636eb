//! `desync.toml`: options per model, and models that consist of several files.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Component, Path, PathBuf};

use clap::ValueEnum;
use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use super::{cannot, read_decoded};
use crate::assembly::ModelFiles;
use crate::model::{
    Buffer, Controller, InputError, Layout, LinkOptions, MOST_BOUND, Method, Place, Require, Warning, args, event_list,
    quoted,
};
use crate::questions::{CheckOptions, Engine, VerifyOptions};

pub const FILE_NAME: &str = "desync.toml";
const FILE_BYTES: usize = 16 << 20;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(default)]
    ignore: Vec<PathBuf>,
    defaults: Option<Spanned<Settings>>,
    #[serde(default)]
    model: Vec<Spanned<Settings>>,
}

/// One table of the file. The keys are the options of `desync check` and `desync verify`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    pub name: Option<PathBuf>,
    pub file: Option<PathBuf>,
    pub files: Vec<PathBuf>,
    pub plant: Vec<PathBuf>,
    pub supervisor: Vec<PathBuf>,
    pub spec: Vec<PathBuf>,
    pub controllable: Option<Vec<String>>,
    #[serde(deserialize_with = "any_case")]
    pub controller: Option<Controller>,
    pub observe_all: Option<bool>,
    pub enforce_specs: Option<bool>,
    pub deploy: Option<PathBuf>,
    pub slow: Option<Vec<String>>,
    pub allow: Option<Vec<String>>,
    #[serde(deserialize_with = "any_case")]
    pub buffer: Option<Buffer>,
    #[serde(deserialize_with = "any_case")]
    pub channels: Option<Layout>,
    pub channel: Option<Vec<String>>,
    pub half_duplex: Option<bool>,
    #[serde(deserialize_with = "any_case")]
    pub method: Option<Method>,
    #[serde(deserialize_with = "any_case")]
    pub require: Option<Require>,
    pub max_bound: Option<usize>,
    pub no_explore: Option<bool>,
    pub confirm_states: Option<usize>,
    #[serde(deserialize_with = "any_case")]
    pub engine: Option<Engine>,
    pub max_states: Option<NonZeroUsize>,
}

#[derive(Debug, Default)]
pub struct Config {
    pub ignore: Vec<PathBuf>,
    pub defaults: Settings,
    /// Each with its name, which is a path that stays inside the folder.
    pub models: Vec<(PathBuf, Place, Settings)>,
    pub warning: Option<Warning>,
}

pub fn read(path: &Path) -> Result<Config, InputError> {
    let decoded = read_decoded(path).map_err(|error| cannot("read", path, &error))?;
    let (warning, text) = (decoded.warning(path.to_string_lossy()), decoded.text);
    let file = Place::new(path.to_string_lossy(), 1);
    if text.len() > FILE_BYTES {
        let message = format!("the file is larger than {} MiB", FILE_BYTES >> 20);
        return Err(InputError::at(file, message, "give each subfolder a desync.toml of its own"));
    }
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let place = |offset| file.at_line(1 + line_ends.partition_point(|&end| end < offset) as u32);
    let document: Document = toml::from_str(&text).map_err(|error| {
        let remedy =
            "the file has `ignore`, [defaults] and [[model]] tables, whose keys are the options of `desync check` and `desync verify`";
        let start = error.span().map_or(0, |span| span.start);
        // Serde names the unknown key or value, and then those that it knows.
        let mut names = error.message().split('`').skip(1).step_by(2);
        let unknown = names.next().filter(|_| error.message().starts_with("unknown")).unwrap_or_default();
        let error = InputError { offset: start.try_into().ok(), ..InputError::at(place(start), error.message(), remedy) };
        error.suggesting(unknown, names)
    })?;
    let checked = |table: Spanned<Settings>| {
        let (place, settings) = (place(table.span().start), table.into_inner());
        match settings.max_bound {
            Some(bound) if !(1..=MOST_BOUND).contains(&bound) => {
                Err(InputError::at(place, format!("max-bound is {bound}"), format!("choose from 1 to {MOST_BOUND}")))
            }
            _ => Ok((place, settings)),
        }
    };
    let mut config = Config { ignore: document.ignore, warning, ..Config::default() };
    if let Some((place, defaults)) = document.defaults.map(checked).transpose()? {
        if defaults.name.is_some()
            || defaults.models().next().is_some()
            || defaults.deploy.is_some()
            || defaults.has_roles()
        {
            return Err(InputError::at(
                place,
                "[defaults] names a model or its files",
                "move that to a [[model]] table",
            ));
        }
        config.defaults = defaults;
    }
    for table in document.model {
        let (place, settings) = checked(table)?;
        let name = settings.name().map_err(|(message, remedy)| InputError::at(place.clone(), message, remedy))?;
        config.models.push((name, place, settings));
    }
    Ok(config)
}

/// A value as its option takes it, in any letter case.
fn any_case<'de, D: Deserializer<'de>, T: ValueEnum>(text: D) -> Result<Option<T>, D::Error> {
    let text = String::deserialize(text)?;
    T::from_str(&text, true).map(Some).map_err(|_| {
        let known: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        de::Error::custom(format!(
            "unknown value `{text}`, expected one of {}",
            quoted(known.iter().map(|it| it.get_name()))
        ))
    })
}

impl Settings {
    fn models(&self) -> impl Iterator<Item = &PathBuf> {
        self.file.iter().chain(&self.files)
    }

    fn has_roles(&self) -> bool {
        [&self.plant, &self.supervisor, &self.spec].iter().any(|files| !files.is_empty())
    }

    fn name(&self) -> Result<PathBuf, (&'static str, &'static str)> {
        let either = "give either `file`, `files`, or `plant` with `supervisor` or `spec`";
        match (self.models().next(), self.has_roles()) {
            _ if self.file.is_some() && !self.files.is_empty() => {
                return Err(("the model has both `file` and `files`", either));
            }
            (Some(_), true) => return Err(("the model has both `file` and files by role", either)),
            (None, false) => return Err(("the model names no file", either)),
            _ => {}
        }
        let name = self.name.as_ref().or(self.file.as_ref()).ok_or(("the model has no name", "add name = \"…\""))?;
        let name: PathBuf = name.components().filter(|part| *part != Component::CurDir).collect();
        let visible = |part| matches!(part, Component::Normal(part) if !part.as_encoded_bytes().starts_with(b"."));
        if name.file_name().is_none() || !name.components().all(visible) {
            let remedy = "its snapshot is stored under that name: set `name` to a plain relative path";
            return Err(("the model's name is empty, is hidden or leads out of the folder", remedy));
        }
        Ok(name)
    }

    /// These settings, with the gaps filled from `other`.
    pub fn or(&self, other: &Self) -> Self {
        Self {
            controllable: self.controllable.clone().or_else(|| other.controllable.clone()),
            controller: self.controller.or(other.controller),
            observe_all: self.observe_all.or(other.observe_all),
            enforce_specs: self.enforce_specs.or(other.enforce_specs),
            slow: self.slow.clone().or_else(|| other.slow.clone()),
            allow: self.allow.clone().or_else(|| other.allow.clone()),
            buffer: self.buffer.or(other.buffer),
            channels: self.channels.or(other.channels),
            channel: self.channel.clone().or_else(|| other.channel.clone()),
            half_duplex: self.half_duplex.or(other.half_duplex),
            method: self.method.or(other.method),
            require: self.require.or(other.require),
            max_bound: self.max_bound.or(other.max_bound),
            no_explore: self.no_explore.or(other.no_explore),
            confirm_states: self.confirm_states.or(other.confirm_states),
            engine: self.engine.or(other.engine),
            max_states: self.max_states.or(other.max_states),
            ..self.clone()
        }
    }

    /// `folder` is where the paths start.
    pub fn files(&self, folder: &Path) -> ModelFiles {
        let within = |files: &[PathBuf]| files.iter().map(|file| folder.join(file)).collect();
        let list = |names: &Vec<String>| event_list::write(names.iter().map(String::as_str));
        ModelFiles {
            model: self.models().next().map(|file| folder.join(file)),
            more_models: self.models().skip(1).map(|file| folder.join(file)).collect(),
            plant: within(&self.plant),
            supervisor: within(&self.supervisor),
            spec: within(&self.spec),
            controllable: self.controllable.iter().map(list).collect(),
            controller: self.controller,
            observe_all: self.observe_all.unwrap_or_default(),
            enforce_specs: self.enforce_specs.unwrap_or_default(),
            deploy: self.deploy.as_ref().map(|file| folder.join(file)),
            max_states: self.max_states.map(usize::from),
        }
    }

    /// All that is set but the MODEL files, by the long names of the options. `files` is from [`Self::files`].
    pub fn as_options(&self, files: &ModelFiles) -> Vec<(&'static str, Option<OsString>)> {
        let paths = [
            ("plant", &files.plant[..]),
            ("supervisor", &files.supervisor),
            ("spec", &files.spec),
            ("deploy", files.deploy.as_slice()),
        ];
        let VerifyOptions { link, slow, allow, .. } = self.verify_options();
        let lists =
            [("controllable", files.controllable.clone()), ("channel", link.shared), ("slow", slow), ("allow", allow)];
        let values = [
            ("controller", self.controller.map(args::word)),
            ("buffer", self.buffer.map(args::word)),
            ("channels", self.channels.map(args::word)),
            ("method", self.method.map(args::word)),
            ("require", self.require.map(args::word)),
            ("engine", self.engine.map(args::word)),
            ("max-bound", self.max_bound.map(|bound| bound.to_string())),
            ("confirm-states", self.confirm_states.map(|states| states.to_string())),
            ("max-states", self.max_states.map(|states| states.to_string())),
        ];
        let flags = [
            ("observe-all", self.observe_all),
            ("enforce-specs", self.enforce_specs),
            ("half-duplex", self.half_duplex),
            ("no-explore", self.no_explore),
        ];
        let mut options = Vec::new();
        for (long, paths) in paths {
            options.extend(paths.iter().map(|path| (long, Some(path.into()))));
        }
        for (long, list) in lists {
            options.extend(list.into_iter().map(|value| (long, Some(value.into()))));
        }
        options.extend(values.into_iter().filter_map(|(long, value)| Some((long, Some(value?.into())))));
        options.extend(flags.into_iter().filter(|&(_, flag)| flag == Some(true)).map(|(long, _)| (long, None)));
        options
    }

    pub fn verify_options(&self) -> VerifyOptions {
        let CheckOptions { link, max_bound, raise_bound, engine, .. } = self.options();
        // The option takes lists, and each of these is one name.
        let slow = self.slow.iter().flatten().map(|name| event_list::write([name.as_str()])).collect();
        let allow = self.allow.clone().unwrap_or_default();
        VerifyOptions { link, slow, allow, max_bound, raise_bound, engine, remedies: false }
    }

    pub fn options(&self) -> CheckOptions {
        let usual = CheckOptions::default();
        CheckOptions {
            link: LinkOptions {
                buffer: self.buffer.unwrap_or_default(),
                channels: self.channels.unwrap_or_default(),
                shared: self.channel.clone().unwrap_or_default(),
                half_duplex: self.half_duplex.unwrap_or_default(),
            },
            method: self.method.unwrap_or_default(),
            require: self.require.unwrap_or_default(),
            max_bound: self.max_bound.unwrap_or(usual.max_bound),
            raise_bound: self.max_bound.is_none(),
            explore: !self.no_explore.unwrap_or_default(),
            confirm_states: self.confirm_states.unwrap_or(usual.confirm_states),
            engine: self.engine.unwrap_or_default(),
        }
    }
}
