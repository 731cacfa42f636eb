//! Splits a corpus for several machines, and joins their results.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::{Run, cannot};
use crate::model::InputError;
use crate::questions::findings::SCHEMA;
use crate::report::{CorpusResult, Shard};

const MISSING_SHOWN: usize = 20;

/// Deals the models out in turn, so that similar ones, which sort together, go to different shards.
pub fn select<T>(models: &[T], shard: Option<Shard>) -> Vec<&T> {
    let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
    models.iter().skip(index - 1).step_by(count).collect()
}

/// The result of a single run, from the JSON output of every shard. There is at least one file.
pub fn merge(files: &[PathBuf]) -> Result<Run, InputError> {
    let mut shards: BTreeMap<usize, (&Path, Run)> = BTreeMap::new();
    let mut expected: Option<(&Path, usize, String)> = None;
    for path in files {
        let run = read(path)?;
        let Shard { index, count } = run.result.shard.unwrap_or(Shard { index: 1, count: 1 });
        let (first, first_count, fingerprint) = expected.get_or_insert_with(|| (path, count, run.fingerprint.clone()));
        let both = |other: &Path| format!("`{}` and `{}`", other.display(), path.display());
        if count != *first_count {
            let message = format!("{} are shards of {first_count} and of {count} parts", both(first));
            return Err(InputError::new(message, "merge the shards of one run; remove files left from another"));
        }
        if run.fingerprint != *fingerprint {
            let message = format!("{} come from different models or options", both(first));
            return Err(InputError::new(message, "run every shard on the same folder, with the same options"));
        }
        if let Some((twin, _)) = shards.insert(index, (path, run)) {
            return Err(InputError::new(
                format!("{} are both shard {index}/{count}", both(twin)),
                "give each shard once",
            ));
        }
    }
    let (_, count, fingerprint) = expected.expect("there is a file");
    if shards.len() < count {
        let missing = (1..=count).filter(|index| !shards.contains_key(index)).take(MISSING_SHOWN);
        let missing: Vec<_> = missing.map(|index| format!("{index}/{count}")).collect();
        let more = if count - shards.len() > MISSING_SHOWN { " and more" } else { "" };
        let message = format!("the result of shard {}{more} is missing", missing.join(", "));
        return Err(InputError::new(message, "run what is missing, and name the files of all shards"));
    }
    let result = CorpusResult { schema: SCHEMA, shard: None, models: Vec::new(), orphans: Vec::new() };
    let mut whole = Run { result, stopped: Vec::new(), fingerprint };
    for (_, run) in shards.into_values() {
        whole.result.models.extend(run.result.models);
        whole.result.orphans.extend(run.result.orphans);
        whole.stopped.extend(run.stopped);
    }
    whole.result.models.sort_by(|one, other| one.name.cmp(&other.name));
    whole.stopped.sort();
    Ok(whole)
}

fn read(path: &Path) -> Result<Run, InputError> {
    let refuse = |cause: &str| {
        let message = format!("`{}` is not the result of a shard: {cause}", path.display());
        InputError::new(
            message,
            "write it with `desync corpus DIR --shard I/N --format json`, by this version of desync",
        )
    };
    let file = File::open(path).map_err(|error| cannot("read", path, &error))?;
    let run: Run = serde_json::from_reader(BufReader::new(file)).map_err(|error| refuse(&error.to_string()))?;
    if run.result.schema != SCHEMA {
        return Err(refuse(&format!("it has schema {}, not {SCHEMA}", run.result.schema)));
    }
    if run.result.shard.is_some_and(|shard| !(1..=shard.count).contains(&shard.index)) {
        return Err(refuse("its number is out of range"));
    }
    Ok(run)
}
