//! Finds the models under a folder, and the snapshots that have none. Every shard finds the same.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::config::{self, Config, Settings};
use super::imports::{self, Imports};
use super::{cannot, name_of, read_text, snapshot};
use crate::assembly::ModelFiles;
use crate::formats::{self, Disk, Files, without_dots, xml};
use crate::model::{InputError, Place, Warning, quoted};
use crate::questions::{CheckOptions, VerifyOptions};

/// One model, and what is asked of it.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub files: ModelFiles,
    pub options: CheckOptions,
    pub verify: VerifyOptions,
    /// The deployed file as its table names it, which is the same wherever the folder lies.
    deploy: Option<String>,
    pub snapshot: PathBuf,
}

#[derive(Debug, Default)]
pub struct Corpus {
    /// Sorted by name.
    pub(super) entries: Vec<Entry>,
    /// The paths of the snapshots that belong to no model, by their names.
    pub(super) orphans: BTreeMap<String, PathBuf>,
    /// Files that are not checked alone, because a model imports them.
    pub imported: Vec<String>,
    /// Links to folders, pipes, .xml files that are no models, and .des files that no table names.
    pub passed_over: Vec<String>,
    /// About the `desync.toml` files.
    pub warnings: Vec<Warning>,
    /// Every file that a run may read.
    files: Vec<PathBuf>,
}

/// What the folder holds. Paths are relative to it.
#[derive(Default)]
struct Listing {
    /// By their folders.
    configs: BTreeMap<PathBuf, Config>,
    models: Vec<PathBuf>,
    snapshots: Vec<PathBuf>,
    passed_over: Vec<PathBuf>,
}

impl Corpus {
    /// `given` ranks below a model's own settings and above the defaults.
    pub fn find(root: &Path, given: &Settings) -> Result<Self, InputError> {
        let listing = Listing::of(root)?;
        let entry = |name: &Path, folder: &Path, own: &Settings, config: Option<&Config>| {
            let settings = own.or(given).or(config.map_or(given, |config| &config.defaults));
            let (files, options) = (settings.files(&root.join(folder)), settings.options());
            let (verify, deploy) = (settings.verify_options(), settings.deploy.as_deref().map(name_of));
            Entry { name: name_of(name), files, options, verify, deploy, snapshot: root.join(snapshot::path(name)) }
        };
        let mut entries = BTreeMap::new();
        let mut places = BTreeMap::new();
        for (folder, config) in &listing.configs {
            for (name, place, settings) in &config.models {
                let entry = entry(&folder.join(name), folder, settings, Some(config));
                places.insert(entry.name.clone(), place);
                if let Some(twin) = entries.insert(entry.name.clone(), entry) {
                    return Err(doubled(&twin.name, Some(place)));
                }
            }
        }
        let named = || entries.values().flat_map(|entry| imports::named(&entry.files));
        let listed: BTreeSet<_> = named().map(|file| Disk.identity(file)).collect();
        let mut imports = Imports::default();
        let mut parts = imports.closure(named());
        let found = listing.models.iter().map(|file| (file, Disk.identity(&root.join(file))));
        let loose: Vec<_> = found.filter(|(_, identity)| !listed.contains(identity)).collect();
        let reads: BTreeMap<_, _> =
            loose.iter().map(|(file, identity)| (identity, imports.closure([root.join(file).as_path()]))).collect();
        for (importer, files) in &reads {
            // Files that import one another are all checked, or none would be.
            let one_way = |file: &&PathBuf| reads.get(file).is_none_or(|back| !back.contains(*importer));
            parts.extend(files.iter().filter(one_way).cloned());
        }

        let unused = listing.passed_over.iter().filter(|file| !listed.contains(&Disk.identity(&root.join(file))));
        let mut corpus = Self {
            passed_over: unused.map(|file| name_of(file)).collect(),
            warnings: listing.configs.values().filter_map(|config| config.warning.clone()).collect(),
            ..Self::default()
        };
        for (file, identity) in &loose {
            if parts.contains(identity) {
                corpus.imported.push(name_of(file));
                continue;
            }
            let own = Settings { file: Some(file.to_path_buf()), ..Settings::default() };
            let nearest = file.ancestors().find_map(|folder| listing.configs.get(folder));
            let entry = entry(file, Path::new(""), &own, nearest);
            if let Some(twin) = entries.insert(entry.name.clone(), entry) {
                return Err(doubled(&twin.name, places.get(&twin.name).copied()));
            }
        }
        corpus.entries = entries.into_values().collect();
        let owned: BTreeSet<_> = corpus.entries.iter().map(|entry| &entry.snapshot).collect();
        let stored = listing.snapshots.iter().map(|file| (name_of(file), root.join(file)));
        corpus.orphans = stored.filter(|(_, path)| !owned.contains(path) && snapshot::is_one(path)).collect();
        if corpus.entries.is_empty() && corpus.orphans.is_empty() {
            let message = format!("there is no model under `{}`", root.display());
            return Err(InputError::new(message, "name the folder that holds the model files"));
        }
        let configs = listing.configs.keys().map(|folder| folder.join(config::FILE_NAME));
        let found = configs.chain(listing.models.iter().chain(&listing.snapshots).cloned());
        corpus.files = found.map(|file| root.join(file)).chain(parts).collect();
        Ok(corpus)
    }

    /// Keeps only the models of these names, each of which may also be a path through `root`.
    pub fn narrow(&mut self, root: &Path, names: &[PathBuf]) -> Result<(), InputError> {
        let known = || self.entries.iter().map(|entry| entry.name.as_str());
        let mut chosen = BTreeSet::new();
        for name in names {
            let (name, root) = (without_dots(name), without_dots(root));
            let spellings = [name_of(&name), name_of(name.strip_prefix(root).unwrap_or(&name))];
            let Some(found) = spellings.iter().find(|spelling| known().any(|known| known == *spelling)) else {
                let message = format!("the corpus has no model `{}`", spellings[1]);
                let error = InputError::new(message, format!("give one of {}", quoted(known())));
                return Err(error.suggesting(&spellings[1], known()));
            };
            chosen.insert(found.clone());
        }
        self.entries.retain(|entry| chosen.contains(&entry.name));
        self.orphans.clear();
        Ok(())
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Removes the orphans of these names, and gives the names back.
    pub fn remove_orphans(&self, names: Vec<String>) -> Result<Vec<String>, InputError> {
        for path in names.iter().filter_map(|name| self.orphans.get(name)) {
            fs::remove_file(path).map_err(|error| cannot("remove", path, &error))?;
        }
        Ok(names)
    }

    pub(super) fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        for Entry { name, files, options, verify, deploy, .. } in &self.entries {
            // Stored shards have a fingerprint without this field.
            let mut options = serde_json::to_value(options).expect("options have only string keys");
            options.as_object_mut().and_then(|fields| fields.shift_remove("raise_bound"));
            let question = (name, options, files.controller, files.observe_all, files.max_states, &files.controllable);
            hash.update(serde_json::to_vec(&question).expect("options have only string keys"));
            if files.enforce_specs {
                hash.update("enforce-specs");
            }
            // A corpus that sets none of these keeps the fingerprint that its stored shards have.
            if !verify.slow.is_empty() || !verify.allow.is_empty() || deploy.is_some() {
                hash.update(serde_json::to_vec(&(&verify.slow, &verify.allow, deploy)).expect("these are strings"));
            }
        }
        hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

fn doubled(name: &str, place: Option<&Place>) -> InputError {
    let error = InputError::new(format!("two models are named `{name}`"), "give one of them another name");
    InputError { place: place.cloned(), ..error }
}

impl Listing {
    fn of(root: &Path) -> Result<Self, InputError> {
        if !fs::metadata(root).map_err(|error| cannot("read", root, &error))?.is_dir() {
            return Err(InputError::new(
                format!("`{}` is not a folder", root.display()),
                "for one model, use `desync check`",
            ));
        }
        let mut listing = Self::default();
        let mut ignored = BTreeSet::new();
        let mut walk = WalkDir::new(root).sort_by_file_name().into_iter();
        while let Some(found) = walk.next() {
            let found = found.map_err(|error| {
                let path = error.path().unwrap_or(root).to_owned();
                cannot("read", &path, &error.into())
            })?;
            let (path, is_folder) = (found.path(), found.depth() == 0 || found.file_type().is_dir());
            let relative = path.strip_prefix(root).unwrap_or(path).to_owned();
            let hidden = found.depth() > 0 && found.file_name().as_encoded_bytes().starts_with(b".");
            if hidden || ignored.contains(&relative) {
                if is_folder {
                    walk.skip_current_dir();
                }
            } else if is_folder {
                let file = path.join(config::FILE_NAME);
                if file.symlink_metadata().is_ok() {
                    let config = config::read(&file)?;
                    let plain = |ignore: &PathBuf| relative.join(ignore.strip_prefix(".").unwrap_or(ignore));
                    ignored.extend(config.ignore.iter().map(plain));
                    listing.configs.insert(relative, config);
                }
            } else if path.is_dir() || is_no_model(path) {
                listing.passed_over.push(relative);
            } else if formats::Format::by_extension(path).is_some() {
                listing.models.push(relative);
            } else if snapshot::has_its_name(&relative) {
                listing.snapshots.push(relative);
            }
        }
        Ok(listing)
    }
}

/// Though its extension is that of a model. TCT leaves a .des file for every step of a design.
fn is_no_model(path: &Path) -> bool {
    let is_des = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("des"));
    let is_special = path.exists() && !path.is_file();
    formats::Format::by_extension(path).is_some() && (is_des || is_special || is_other_xml(path))
}

/// Many files that are no models end in .xml, a JUnit report for one.
fn is_other_xml(path: &Path) -> bool {
    let is_other =
        |root: &str| !["Automata", "SupremicaProject", "Module", "Generator", "System", "model"].contains(&root);
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
        && path.is_file()
        && read_text(path).is_ok_and(|text| xml::root_name(&text).is_some_and(is_other))
}
