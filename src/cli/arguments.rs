//! The groups of options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum, ValueHint};

use crate::assembly::{Loaded, ModelFiles};
use crate::model::{Buffer, Controller, Layout, LinkOptions, MOST_BOUND, Method, Require, args};
use crate::questions::{CheckOptions, Engine};
use crate::semantics::FaultKind;

const MOST_THREADS: u64 = 1024;

/// Reads the value of `--bound` or `--max-bound`.
pub fn bound() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=MOST_BOUND as u64)
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// One or more files that name their roles: .tcp, .wmod, .xml or .cif
    #[arg(value_hint = ValueHint::FilePath, required_unless_present_any = ["plant", "supervisor", "spec"])]
    #[arg(conflicts_with_all = ["plant", "supervisor", "spec"])]
    model: Vec<PathBuf>,
    /// Take the files and the options of MODEL from its desync.toml; MODEL may be a name given there
    #[arg(long, requires = "model", conflicts_with_all = ["plant", "supervisor", "spec"])]
    settings: bool,
    /// A file of the plant, in any format; repeatable
    #[arg(long, value_name = "FILE")]
    plant: Vec<PathBuf>,
    /// A file of the supervisor; repeatable
    #[arg(long, value_name = "FILE")]
    supervisor: Vec<PathBuf>,
    /// A specification to synthesise the supervisor from; repeatable
    #[arg(long, value_name = "FILE")]
    spec: Vec<PathBuf>,
    /// The commands, where the files do not name them or name others
    #[arg(long, value_name = "A,B")]
    controllable: Vec<String>,
    #[command(flatten)]
    reading: ReadingArgs,
}

#[derive(Debug, Args)]
pub struct ReadingArgs {
    /// What runs at the supervisor's end [default: as-given for .tcp, otherwise tracking]
    #[arg(long)]
    pub controller: Option<Controller>,
    /// Treat unobservable events as observed
    #[arg(long)]
    pub observe_all: bool,
    /// Run the specifications in the controller, beside the supervisor
    #[arg(long)]
    pub enforce_specs: bool,
}

impl ModelArgs {
    pub fn files(&self) -> ModelFiles {
        debug_assert!(!self.settings, "parsing puts the settings in the place of this flag");
        ModelFiles {
            model: self.model.first().cloned(),
            more_models: self.model.iter().skip(1).cloned().collect(),
            plant: self.plant.clone(),
            supervisor: self.supervisor.clone(),
            spec: self.spec.clone(),
            controllable: self.controllable.clone(),
            controller: self.reading.controller,
            observe_all: self.reading.observe_all,
            enforce_specs: self.reading.enforce_specs,
            deploy: None,
            max_states: None,
        }
    }

    /// These options again, for a command line that a report suggests.
    pub fn words(&self) -> Vec<String> {
        let path = |path: &PathBuf| args::path(&path.to_string_lossy());
        let mut words: Vec<String> = self.model.iter().map(path).collect();
        for (option, files) in [("--plant", &self.plant), ("--supervisor", &self.supervisor), ("--spec", &self.spec)] {
            words.extend(files.iter().flat_map(|file| [option.to_owned(), path(file)]));
        }
        words.extend(self.controllable.iter().map(|list| format!("--controllable={list}")));
        if let Some(controller) = self.reading.controller.and_then(|controller| controller.to_possible_value()) {
            words.extend(["--controller".to_owned(), controller.get_name().to_owned()]);
        }
        words.extend(self.reading.observe_all.then(|| "--observe-all".to_owned()));
        words.extend(self.reading.enforce_specs.then(|| "--enforce-specs".to_owned()));
        words
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Link")]
pub struct LinkArgs {
    /// How each buffer stores its messages
    #[arg(long, value_enum, default_value_t)]
    buffer: Buffer,
    /// Which events share a buffer
    #[arg(long, value_enum, default_value_t)]
    channels: Layout,
    /// Put these events on one channel; repeatable
    #[arg(long, value_name = "NAME=A,B", allow_hyphen_values = true)]
    channel: Vec<String>,
    /// A side sends only while no message is on its way to it
    #[arg(long)]
    half_duplex: bool,
}

impl LinkArgs {
    pub fn options(&self) -> LinkOptions {
        let Self { buffer, channels, half_duplex, .. } = *self;
        LinkOptions { buffer, channels, shared: self.channel.clone(), half_duplex }
    }
}

/// What `check` and `advise` are asked.
#[derive(Debug, Args)]
#[command(next_help_heading = "Question")]
pub struct QuestionArgs {
    /// Which steps are compared with the closed loop
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How closely they must match
    #[arg(long, value_enum, default_value_t)]
    require: Require,
    /// Explore the bounds from 1 to K until one decides [default: 4, and higher while the searches stay small]
    #[arg(long, value_name = "K", value_parser = bound())]
    max_bound: Option<usize>,
    /// States to spend on confirming a guarantee
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().confirm_states)]
    confirm_states: usize,
    /// How the conditions are decided
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
}

impl QuestionArgs {
    pub fn options(&self, link: &LinkArgs) -> CheckOptions {
        let Self { method, require, max_bound, confirm_states, engine } = *self;
        let (raise_bound, max_bound) = (max_bound.is_none(), max_bound.unwrap_or(CheckOptions::default().max_bound));
        CheckOptions {
            link: link.options(),
            method,
            require,
            max_bound,
            raise_bound,
            explore: true,
            confirm_states,
            engine,
        }
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Threads to work on [default: all cores]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_THREADS))]
    pub threads: Option<usize>,
    /// The most states that one search may visit
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub max_states: Option<usize>,
    /// The most memory to use, such as 500M or 4GiB [default: three quarters of what is free]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Stop after this long and print what is known: seconds, or such as 500ms, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub timeout: Option<Duration>,
}

fn size(text: &str) -> Result<usize, &'static str> {
    match text.parse::<ByteSize>() {
        Ok(size) if size.as_u64() > 0 => Ok(usize::try_from(size.as_u64()).unwrap_or(usize::MAX)),
        _ => Err("write a size above zero, such as 500M or 4GiB"),
    }
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let text = text.to_ascii_lowercase();
    let units = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0)];
    let with_unit = units.iter().find_map(|&(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)));
    let (number, unit) = with_unit.unwrap_or((&text, 1.0));
    let time = number.trim().parse().ok().and_then(|number: f64| Duration::try_from_secs_f64(number * unit).ok());
    time.filter(|time| !time.is_zero()).ok_or("write a time above zero, such as 30, 500ms, 10m or 2h")
}

/// The values of `--allow`, with each kind of fault in lower case unless a requirement has just that name.
pub fn allowed(names: &[String], model: &Loaded) -> Vec<String> {
    let spelled = |name: &String| {
        let kind = FaultKind::ALL.into_iter().map(args::word).find(|kind| kind.eq_ignore_ascii_case(name));
        kind.filter(|_| model.outline().requirements.iter().all(|it| it.name != *name)).unwrap_or(name.clone())
    };
    names.iter().map(spelled).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_decimal_or_binary() {
        assert_eq!(size("500M"), Ok(500_000_000));
        assert_eq!(size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(size("4096"), Ok(4096));
        for bad in ["", "0", "-1G", "lots", "1X"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn times_are_seconds_unless_they_say_otherwise() {
        for (text, milliseconds) in [("30", 30_000), ("0.5s", 500), ("250ms", 250), ("2m", 120_000), ("1H", 3_600_000)]
        {
            assert_eq!(duration(text), Ok(Duration::from_millis(milliseconds)));
        }
        for bad in ["", "0", "-1", "nan", "inf", "1e99", "soon", "3d"] {
            assert!(duration(bad).is_err(), "{bad}");
        }
    }
}
