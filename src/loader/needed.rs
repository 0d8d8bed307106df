//! Finds the libraries that a library needs, where the dynamic linker will find them.

use std::path::{Path, PathBuf};

use super::elf::Elf;
use super::linker::Loaded;

/// A library that has been read, and is yet to be vouched for.
pub(super) struct File {
    pub path: PathBuf,
    pub elf: Elf,
    /// The `DT_RPATH` folders of this library and of those that led to it.
    rpath: Vec<PathBuf>,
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

impl Closure {
    /// Reads `path` and what it needs, except the libraries in `trusted`.
    pub(super) fn of(path: &Path, trusted: &[Loaded]) -> Self {
        let mut closure = Self::default();
        closure.read(path, Vec::new(), "it");
        let mut seen = Vec::new();
        let mut next = 0;
        while let Some(file) = closure.files.get(next) {
            for name in file.elf.needed.clone() {
                if !seen.contains(&name) {
                    closure.add(next, &name, trusted);
                    seen.push(name);
                }
            }
            next += 1;
        }
        closure
    }

    /// Whether a library here defines `name`.
    pub(super) fn defines(&self, name: &str, version: Option<&str>) -> bool {
        self.files.iter().any(|file| file.elf.exports.contains(name))
            || self.loaded.iter().any(|library| library.versioned_symbol(name, version).is_some())
    }

    fn add(&mut self, user: usize, name: &str, trusted: &[Loaded]) {
        if name.rsplit('/').next().is_some_and(|file| file.starts_with("libpython3")) {
            return self.problems.push(format!("it is linked to CPython's own library, {name}"));
        }
        let (user, subject) = (&self.files[user], format!("it needs {name}, which"));
        let rpath = user.rpath.clone();
        let loaded = Loaded::find(name.as_ref());
        if let Some(path) = user.search(name).filter(|_| loaded.is_none()) {
            return self.read(&path, rpath, &subject);
        }
        // Only the dynamic linker knows the system's folders, and it tells by opening the library.
        match loaded.map_or_else(|| Loaded::open(name.as_ref(), libc::RTLD_LAZY), Ok) {
            Ok(library) => {
                self.loaded.push(library);
                if !trusted.contains(&library) && library.path().exists() {
                    self.read(&library.path(), rpath, &subject);
                }
            }
            Err(cause) => self.problems.push(format!("{subject} cannot be opened ({cause})")),
        }
    }

    fn read(&mut self, path: &Path, inherited: Vec<PathBuf>, subject: &str) {
        match Elf::read(path) {
            Ok(elf) => {
                let rpath = expand(&elf.rpath, path).chain(inherited).collect();
                self.files.push(File { path: path.into(), elf, rpath });
            }
            Err(fault) => self.problems.push(format!("{subject} {fault}")),
        }
    }
}

impl File {
    /// Looks for `name` in the folders that come before the system's.
    fn search(&self, name: &str) -> Option<PathBuf> {
        if name.contains('/') {
            return expand(&[name.to_owned()], &self.path).next();
        }
        let rpath = if self.elf.runpath.is_empty() { &self.rpath[..] } else { &[] };
        let variable = std::env::var_os("LD_LIBRARY_PATH").filter(|value| !value.is_empty());
        let folders = (rpath.iter().cloned())
            .chain(variable.iter().flat_map(std::env::split_paths))
            .chain(expand(&self.elf.runpath, &self.path));
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    }
}

/// `folders`, with `$ORIGIN` replaced by the folder of `library`.
fn expand(folders: &[String], library: &Path) -> impl Iterator<Item = PathBuf> {
    folders.iter().map(move |folder| {
        match folder.strip_prefix("$ORIGIN").or(folder.strip_prefix("${ORIGIN}")) {
            Some(rest) => {
                let mut origin = library.parent().unwrap_or(library).as_os_str().to_owned();
                origin.push(rest);
                origin.into()
            }
            None => folder.into(),
        }
    })
}
