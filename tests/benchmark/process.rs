//! Runs a program, and measures it as a whole process.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

#[derive(Clone)]
pub struct Run {
    pub seconds: f64,
    /// User and system time, over all threads.
    pub cpu_seconds: f64,
    pub peak_bytes: u64,
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl Run {
    /// The faster of the two, with the higher peak.
    pub fn best(self, other: Self) -> Self {
        let peak_bytes = self.peak_bytes.max(other.peak_bytes);
        Self { peak_bytes, ..if other.seconds < self.seconds { other } else { self } }
    }
}

/// The first argument of the benchmark when it only starts and measures another program.
pub const LAUNCH: &str = "--launch";

/// Output goes to files in `folder`, so that no pipe can hold the program up. It starts there too, unless the
/// command has a folder of its own.
pub fn run(command: &mut Command, folder: &Path) -> Result<Run> {
    let [output, errors, figures] = ["stdout", "stderr", "figures"].map(|name| folder.join(name));
    // The peak of a process is at least that of the one that starts it, so a fresh and small one does that.
    let mut launcher = Command::new(std::env::current_exe()?);
    launcher.arg(LAUNCH).arg(&figures).arg(command.get_program()).args(command.get_args());
    launcher.current_dir(command.get_current_dir().unwrap_or(folder));
    launcher.stdin(Stdio::null()).stdout(File::create(&output)?).stderr(File::create(&errors)?);
    let is_measured = launcher.status()?.success();
    let (output, errors) = (fs::read_to_string(output)?, fs::read_to_string(errors)?);
    if !is_measured {
        return Err(errors.into());
    }
    let (seconds, cpu_seconds, peak_bytes, status) = serde_json::from_str(&fs::read_to_string(figures)?)?;
    Ok(Run { seconds, cpu_seconds, peak_bytes, status, output, errors })
}

/// `words` are a file for the figures, the program and its arguments.
pub fn launch(words: &[OsString]) -> Result<()> {
    let [figures, program, arguments @ ..] = words else { return Err("give a file and a program".into()) };
    let mut command = Command::new(program);
    command.args(arguments);
    let start = Instant::now();
    let child = command.spawn().map_err(|error| format!("cannot start {:?}: {error}", command.get_program()))?;
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(std::io::Error::last_os_error().into());
    }
    let seconds = start.elapsed().as_secs_f64();
    if !libc::WIFEXITED(status) {
        return Err(format!("{command:?} was ended by signal {}", libc::WTERMSIG(status)).into());
    }
    let bytes_per_unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let cpu_seconds: f64 =
        [usage.ru_utime, usage.ru_stime].iter().map(|it| it.tv_sec as f64 + it.tv_usec as f64 / 1e6).sum();
    let measured = (seconds, cpu_seconds, usage.ru_maxrss as u64 * bytes_per_unit, libc::WEXITSTATUS(status));
    Ok(fs::write(figures, serde_json::to_string(&measured)?)?)
}

/// Like [`run`], but any exit status other than 0 is an error.
pub fn succeed(command: &mut Command, folder: &Path) -> Result<Run> {
    let run = run(command, folder)?;
    match run.status {
        0 => Ok(run),
        status => Err(format!("{command:?} exited with {status}:\n{}{}", run.output, run.errors).into()),
    }
}

/// A short run is the most exposed to noise, so it is repeated for this long, up to so many times.
const LEAST_SECONDS: f64 = 8.0;
const MOST_EXTRA_RUNS: usize = 6;

/// The fastest of at least `runs`, with the highest peak of any.
pub fn best_of(runs: usize, mut measure: impl FnMut() -> Result<Run>) -> Result<Run> {
    let mut best = measure()?;
    let mut spent = best.seconds;
    for done in 1..runs + MOST_EXTRA_RUNS {
        if done >= runs && spent >= LEAST_SECONDS {
            break;
        }
        let run = measure()?;
        spent += run.seconds;
        best = best.best(run);
    }
    Ok(best)
}
