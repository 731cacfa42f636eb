//! What the sections share: a folder for models, the `desync` under test, and the one to compare it with.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::Result;
use crate::families::Family;
use crate::process::{self, Run, best_of};

pub struct Bench {
    folder: TempDir,
    pub runs: usize,
    /// Small models, to try the benchmark itself.
    pub quick: bool,
    ours: PathBuf,
    baseline: Option<PathBuf>,
    comparisons: RefCell<Vec<Comparison>>,
    /// By arguments, so that a command has one time in all tables.
    measured: RefCell<BTreeMap<String, Run>>,
}

/// One command, run by both binaries.
struct Comparison {
    arguments: String,
    ours: Run,
    baseline: Run,
}

impl Bench {
    pub fn new(runs: usize, quick: bool, baseline: Option<&Path>) -> Result<Self> {
        let folder = TempDir::new()?;
        // How much of a program counts as resident depends on how its file was written, by several megabytes.
        let copy = |path: &Path, name: &str| {
            let copy = folder.path().join(name);
            fs::copy(path, &copy).map(|_| copy).map_err(|error| format!("{}: {error}", path.display()))
        };
        let ours = std::env::var_os("DESYNC_BINARY").unwrap_or_else(|| env!("CARGO_BIN_EXE_desync").into());
        let ours = copy(Path::new(&ours), "desync")?;
        let baseline = baseline.map(|path| copy(path, "baseline")).transpose()?;
        Ok(Self { folder, ours, runs, quick, baseline, comparisons: RefCell::default(), measured: RefCell::default() })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn size(&self, full: usize, quick: usize) -> usize {
        if self.quick { quick } else { full }
    }

    /// Writes a model, and returns its file's name.
    pub fn model(&self, family: Family, machines: usize, faulty: Option<usize>) -> Result<String> {
        let name = format!("{}-{machines}{}.tcp", family.name(), if faulty.is_some() { "-faulty" } else { "" });
        fs::write(self.folder().join(&name), family.model(machines, faulty))?;
        Ok(name)
    }

    /// The best of `runs` runs of `desync`.
    pub fn desync(&self, runs: usize, arguments: &str) -> Result<Run> {
        let known = self.measured.borrow().get(arguments).cloned();
        let run = known.map_or_else(|| self.measure(runs, arguments), Ok)?;
        self.measured.borrow_mut().insert(arguments.to_owned(), run.clone());
        Ok(run)
    }

    fn measure(&self, runs: usize, arguments: &str) -> Result<Run> {
        self.side_by_side(runs, self.folder(), &arguments.split(' ').collect::<Vec<_>>())
    }

    /// A baseline takes turns with it, so that both meet the same noise.
    fn side_by_side(&self, runs: usize, folder: &Path, words: &[&str]) -> Result<Run> {
        let arguments = words.join(" ");
        eprintln!("desync {arguments}");
        let answer = |binary: &Path| self.answer_of(Command::new(binary).args(words).current_dir(folder));
        let ours = || answer(&self.ours);
        let Some(baseline) = &self.baseline else { return best_of(runs, ours) };
        let mut theirs = Vec::new();
        let ours = best_of(runs, || {
            theirs.push(answer(baseline)?);
            ours()
        })?;
        let baseline = theirs.into_iter().reduce(Run::best).expect("there is at least one run");
        self.comparisons.borrow_mut().push(Comparison { arguments, ours: ours.clone(), baseline });
        Ok(ours)
    }

    /// The best runs of `check` and of `verify`, started in `folder`.
    pub fn check_and_verify(&self, folder: &Path, arguments: &[&str]) -> Result<[Run; 2]> {
        Ok([self.in_folder(folder, "check", arguments)?, self.in_folder(folder, "verify", arguments)?])
    }

    /// The best run of one command with JSON output, started in `folder`.
    pub fn in_folder(&self, folder: &Path, name: &str, arguments: &[impl AsRef<str>]) -> Result<Run> {
        let words = [name].into_iter().chain(arguments.iter().map(AsRef::as_ref)).chain(["--format", "json"]);
        self.side_by_side(self.runs, folder, &words.collect::<Vec<_>>())
    }

    /// One run of this build alone.
    pub fn once(&self, words: &[&str]) -> Result<Run> {
        eprintln!("desync {}", words.join(" "));
        self.answer_of(Command::new(&self.ours).args(words).current_dir(self.folder()))
    }

    /// Exit statuses 0, 1 and 3 are answers; any other is an error.
    fn answer_of(&self, command: &mut Command) -> Result<Run> {
        let run = process::run(command, self.folder())?;
        match run.status {
            0 | 1 | 3 => Ok(run),
            status => Err(format!("{command:?} exited with {status}:\n{}", run.errors).into()),
        }
    }

    /// Prints every command that the baseline ran too.
    pub fn against_baseline(&self) {
        let comparisons = self.comparisons.borrow();
        if comparisons.is_empty() {
            return;
        }
        let columns = ["command", "time", "baseline", "time ÷ baseline", "peak ÷ baseline", "exit status"];
        table_head("Against the baseline", &columns);
        let mut logarithms = 0.0;
        for Comparison { arguments, ours, baseline } in comparisons.iter() {
            let ratio = ours.seconds / baseline.seconds;
            logarithms += ratio.ln();
            let status = if ours.status == baseline.status {
                ours.status.to_string()
            } else {
                format!("{}, but the baseline {}", ours.status, baseline.status)
            };
            table_row(&[
                format!("`{arguments}`"),
                time(ours),
                time(baseline),
                format!("{ratio:.2}"),
                format!("{:.2}", ours.peak_bytes as f64 / baseline.peak_bytes as f64),
                status,
            ]);
        }
        println!("\nThe geometric mean of time ÷ baseline is {:.2}.", (logarithms / comparisons.len() as f64).exp());
    }
}

pub fn json(run: &Run) -> Result<Value> {
    serde_json::from_str(&run.output).map_err(|error| format!("no JSON ({error}):\n{}", run.errors).into())
}

pub fn table_head(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn table_row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

pub fn time(run: &Run) -> String {
    if run.seconds < 0.1 { format!("{:.1} ms", run.seconds * 1e3) } else { format!("{:.2} s", run.seconds) }
}

pub fn memory(run: &Run) -> String {
    format!("{} MiB", run.peak_bytes.div_ceil(1 << 20))
}

pub fn thousands(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}
