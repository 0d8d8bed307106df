//! Gathers the libraries that a library needs. Only the dynamic linker searches for them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::elf::Elf;
use super::linker::Loaded;
use super::listing::Outcome;
use super::names::loaded_as;
use super::trace;

/// A library that has been read, and is yet to be vouched for.
pub(super) struct File {
    pub path: PathBuf,
    pub elf: Elf,
    /// The dynamic linker has bound it already, and will not do so again.
    pub is_loaded: bool,
}

/// A library with everything that it needs.
#[derive(Default)]
pub(super) struct Closure {
    /// The library itself comes first.
    pub files: Vec<File>,
    /// Those that are in the process already, read or not.
    pub loaded: Vec<Loaded>,
    pub problems: Vec<String>,
}

fn is_libpython(name: &OsStr) -> bool {
    Path::new(name).file_name().is_some_and(|file| file.as_bytes().starts_with(b"libpython3"))
}

impl Closure {
    /// Reads `path` and what it needs, except the libraries in `trusted`.
    pub(super) fn of(path: &Path, trusted: &[Loaded]) -> Self {
        let mut closure = Self::default();
        closure.read(path, "it");
        if !closure.add_loaded_needs(0, trusted) {
            let known = closure.files.len();
            match trace::needs_of(path) {
                Ok(mut needs) => {
                    // Only the files tell which of the failures matter.
                    needs.sort_by_key(|(_, outcome)| matches!(outcome, Outcome::Failed { .. }));
                    needs.iter().for_each(|(name, outcome)| closure.add(name, outcome, trusted));
                }
                Err(cause) => {
                    closure.note(format!("the dynamic linker cannot list its needs: {cause}"))
                }
            }
            closure.add_loaded_needs(known, trusted);
        }
        closure
    }

    /// Whether a library here defines `name`.
    pub(super) fn defines(&self, name: &str, version: Option<&str>) -> bool {
        self.files.iter().any(|file| file.elf.exports.contains(name))
            || self.loaded.iter().any(|library| library.versioned_symbol(name, version).is_some())
    }

    /// Adds the loaded libraries that the files from `next` on need. True if they need no others.
    fn add_loaded_needs(&mut self, mut next: usize, trusted: &[Loaded]) -> bool {
        let mut is_complete = true;
        while let Some(file) = self.files.get(next) {
            for name in [&file.elf.needed[..], &file.elf.filtees].concat() {
                if is_libpython(name.as_ref()) {
                    self.note(format!("it is linked to CPython's own library, {name}"));
                } else if let Some(library) = loaded_as(name.as_ref()) {
                    self.add_loaded(library, &format!("it needs {name}, which"), trusted);
                } else {
                    is_complete = false;
                }
            }
            next += 1;
        }
        is_complete
    }

    fn add(&mut self, name: &OsStr, outcome: &Outcome, trusted: &[Loaded]) {
        let subject = format!("it needs {}, which", name.display());
        match outcome {
            _ if is_libpython(name) => {}
            Outcome::Found(path) => match Loaded::find(path) {
                Some(library) => self.add_loaded(library, &subject, trusted),
                None => self.read(path, &subject),
            },
            Outcome::Failed { rejected: None, .. } if self.is_filtee(name) => {}
            Outcome::Failed { cause, rejected } => {
                let fault = rejected.as_ref().and_then(|path| Elf::read(path).err());
                let fault = fault.unwrap_or_else(|| format!("cannot be opened ({cause})"));
                self.note(format!("{subject} {fault}"));
            }
        }
    }

    /// Whether `name` may be one that a library can do without. `dlopen` will tell.
    fn is_filtee(&self, name: &OsStr) -> bool {
        self.files.iter().flat_map(|file| &file.elf.filtees).any(|filtee| name == &**filtee)
    }

    fn add_loaded(&mut self, library: Loaded, subject: &str, trusted: &[Loaded]) {
        if self.loaded.contains(&library) {
            return;
        }
        self.loaded.push(library);
        if !trusted.contains(&library) && library.path().exists() {
            self.read(&library.path(), subject);
        }
    }

    fn read(&mut self, path: &Path, subject: &str) {
        match Elf::read(path) {
            Ok(elf) => {
                let is_loaded = Loaded::find(path).is_some();
                self.files.push(File { path: path.into(), elf, is_loaded });
            }
            Err(fault) => self.note(format!("{subject} {fault}")),
        }
    }

    fn note(&mut self, problem: String) {
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }
}
