//! Runs a command's work on the thread pool, within the user's limits, while this thread watches it.

use std::sync::mpsc;
use std::thread;

use super::arguments::{LimitArgs, ModelArgs};
use super::status::Fault;
use super::watcher::Watcher;
use super::{diagnostics, machine};
use crate::assembly::{self, Loaded, Purpose};
use crate::formats::Disk;
use crate::model::{Limit, Model};
use crate::questions::Engine;
use crate::search::Limits;

/// Ample for the deepest nesting that a reader accepts. Only the part in use takes memory.
const STACK_BYTES: usize = 32 << 20;
/// The memory in use is rounded up to this, so that its jitter seldom moves the state at which a search stops.
const MEMORY_GRAIN: usize = 4 << 20;

/// What the work of a command gets to see of its limits.
pub struct Session {
    max_states: Option<usize>,
    max_memory: usize,
    watcher: Watcher,
}

/// Runs `work` under `--threads`, `--max-memory`, `--timeout` and Ctrl-C. Call it once. Print a report after it, so that what
/// is known still gets out once a limit is reached.
pub fn run<T: Send>(args: &LimitArgs, work: impl FnOnce(&Session) -> Result<T, Fault> + Send) -> Result<T, Fault> {
    start_threads(args.threads)?;
    let wanted = args.max_memory.unwrap_or_else(machine::default_memory);
    // A growing table holds more addresses than memory.
    let max_memory = wanted.min(machine::free_address_space().map_or(usize::MAX, |free| free / 3 * 2));
    let session = Session { max_states: args.max_states, max_memory, watcher: Watcher::new(max_memory, args.timeout) };
    let mut result = None;
    rayon::in_place_scope(|scope| {
        let (running, ended) = mpsc::channel();
        scope.spawn(|_| {
            // Dropped at the end, also by a panic, which wakes the watcher at once.
            let _running = running;
            result = Some(work(&session));
        });
        session.watcher.watch(&ended);
    });
    result.expect("the scope passes a panic on")
}

fn start_threads(wanted: Option<usize>) -> Result<(), Fault> {
    let threads = wanted.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    // Under `ulimit -v` the stacks get an eighth of the addresses.
    let threads = threads.min(machine::free_address_space().map_or(usize::MAX, |free| free / 8 / STACK_BYTES)).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build_global();
    pool.map_err(|error| {
        Fault::limit(Limit::Memory, format!("cannot start {threads} threads: {error}"), "ask for fewer --threads")
    })
}

impl Session {
    /// Reads the model for `engine`, and prints its warnings.
    pub fn load(&self, args: &ModelArgs, purpose: Purpose, engine: Engine) -> Result<Loaded, Fault> {
        let model = assembly::open(&args.files(), &Disk, (purpose, engine.form()), &self.limits())?;
        diagnostics::warnings(model.warnings());
        Ok(model)
    }

    /// The same, for a command that needs every automaton state by state.
    pub fn unfold(&self, args: &ModelArgs, purpose: Purpose) -> Result<Model, Fault> {
        Ok(self.load(args, purpose, Engine::Explicit)?.into_automata(&self.limits())?)
    }

    /// The limits of one stage. Ask just before it: the memory that earlier ones still hold is not its to use.
    pub fn limits(&self) -> Limits {
        if machine::resident().is_some_and(|resident| resident > self.max_memory / 4) {
            machine::release_free_memory();
        }
        let used = machine::resident().unwrap_or(0).next_multiple_of(MEMORY_GRAIN);
        let max_memory = self.max_memory.saturating_sub(used);
        Limits { max_states: self.max_states, max_memory, monitor: self.watcher.monitor() }
    }
}
