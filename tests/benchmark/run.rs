//! Times `desync`, beside SPIN where the two can do the same job, and prints Markdown tables.

mod bench;
mod diagrams;
mod engines;
mod explicit;
mod factory;
mod families;
mod large;
mod process;
mod repair;
mod safety;
mod spin;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use bench::Bench;
use clap::{Parser, ValueEnum};
use families::Family;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, ValueEnum)]
enum Section {
    /// `explore` against SPIN on three families; needs spin and gcc
    Spin,
    /// The same searches on 1, 2 and 8 threads
    Threads,
    /// The line with 9, 10 and 11 machines
    Growth,
    /// The conditions on 13 machines, against exploring 10
    Conditions,
    /// A small model, against `--version`
    StartUp,
    /// `check` on 100 and 1,000 machines, sound and faulty
    Factory,
    /// `verify` against `check` on 1,000 machines, and on the sets of --field
    Verify,
    /// `repair` against `verify` on 100 machines, and on the sets of --field
    Repair,
    /// `synth` against ESCET, `verify` and `check`, on the industrial models of --field
    Large,
    /// `--engine auto` against the faster engine, at the sizes where it changes from one to the other
    Engines,
    /// OxiDD against another decision-diagram crate
    Diagrams,
}

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench benchmark --")]
struct Arguments {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// Print a model instead: line, shuffled-line, bus, carousel, ring or tree, as in `ring:1000` or `ring:1000:700`
    #[arg(long, value_name = "FAMILY:MACHINES[:FAULTY]")]
    print: Option<String>,
    /// Report the fastest of at least this many runs
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Run each command with this other desync binary too, and end with a table of ratios
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    /// A folder of models for the sections verify, repair and large, which its expected.json and large.json list
    #[arg(long, value_name = "DIR")]
    field: Option<PathBuf>,
    /// Use tiny models, to try the benchmark itself
    #[arg(long)]
    quick: bool,
    /// Cargo passes this under `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let result = match words.split_first() {
        Some((first, rest)) if first == process::LAUNCH => process::launch(rest),
        _ => run(Arguments::parse()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    if let Some(request) = &arguments.print {
        return Ok(std::io::stdout().write_all(requested_model(request)?.as_bytes())?);
    }
    if !arguments.bench && !arguments.quick {
        eprintln!("The benchmark runs under `cargo bench --bench benchmark`, or with --quick.");
        return Ok(());
    }
    let bench = Bench::new(arguments.runs, arguments.quick, arguments.baseline.as_deref())?;
    let sections = if arguments.sections.is_empty() { Section::value_variants() } else { &arguments.sections };
    sections.iter().try_for_each(|section| match section {
        Section::Spin => explicit::against_spin(&bench),
        Section::Threads => explicit::threads(&bench),
        Section::Growth => explicit::growth(&bench),
        Section::Conditions => explicit::conditions(&bench),
        Section::StartUp => explicit::start_up(&bench),
        Section::Factory => factory::factory(&bench),
        Section::Verify => safety::against_check(&bench, arguments.field.as_deref()),
        Section::Repair => repair::against_verify(&bench, arguments.field.as_deref()),
        Section::Large => large::industrial(&bench, arguments.field.as_deref()),
        Section::Engines => engines::auto_against_the_faster(&bench),
        Section::Diagrams => diagrams::crates(&bench),
    })?;
    bench.against_baseline();
    Ok(())
}

fn requested_model(request: &str) -> Result<String> {
    let mut fields = request.split(':');
    let name = fields.next().unwrap_or_default();
    let family = Family::ALL.into_iter().find(|family| family.name() == name);
    let family = family.ok_or_else(|| format!("the families are {}", Family::ALL.map(Family::name).join(", ")))?;
    let numbers = fields.map(str::parse).collect::<std::result::Result<Vec<usize>, _>>()?;
    match numbers[..] {
        [machines, ..] if machines < family.smallest() => {
            Err(format!("a {name} has at least {} machines", family.smallest()).into())
        }
        [machines] => Ok(family.model(machines, None)),
        [machines, faulty] if (1..=machines).contains(&faulty) => Ok(family.model(machines, Some(faulty))),
        _ => Err("write FAMILY:MACHINES, or FAMILY:MACHINES:FAULTY with FAULTY from 1 to MACHINES".into()),
    }
}
