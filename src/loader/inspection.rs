//! Decides, before a library is opened, where each of its imports will lead.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::c_int;
use std::path::Path;

use super::elf::{Elf, Import, Slot};
use super::linker::{Loaded, global_symbol};
use super::needed::{Closure, File};

/// Where a name that the dynamic linker would give to the host must lead instead.
pub(super) enum Target {
    /// Our export that has the name `link`, or what stands for it.
    Ours { link: String, address: usize },
    /// The definition in the library or in one that it needs.
    Own,
    /// Null: the import is weak, and we do not have it.
    Nothing,
}

/// The findings on a library and all that it needs.
#[derive(Default)]
pub(super) struct Inspection {
    pub files: Vec<File>,
    pub redirects: BTreeMap<String, Target>,
    pub missing: BTreeSet<String>,
    pub for_cpython: bool,
    pub for_pypy_cffi: bool,
    /// Each reason why it cannot load. The fields above are summed up here too.
    pub problems: Vec<String>,
}

/// Splits a name of the C API's shape before its `Py`.
fn api_parts(name: &str) -> Option<(&str, &str)> {
    let (underscore, rest) = name.split_at(name.starts_with('_').into());
    rest.starts_with("Py").then_some((underscore, rest))
}

pub(super) fn is_api(name: &str) -> bool {
    api_parts(name).is_some()
}

/// The name in C source for one of our link names.
fn without_prefix(name: &str) -> Option<String> {
    let (underscore, rest) = api_parts(name)?;
    rest.starts_with("PyPy").then(|| format!("{underscore}{}", &rest[2..]))
}

/// Our link name for a name of the C API that lacks the prefix.
fn with_prefix(name: &str) -> Option<String> {
    let (underscore, rest) = api_parts(name)?;
    (!rest.starts_with("PyPy")).then(|| format!("{underscore}Py{rest}"))
}

/// The link names that `name` may have in the host view, where they differ from the usual one.
fn host_links(name: &str) -> impl Iterator<Item = String> {
    let pragmas = include_str!("../../include/cagelink/host_names.h").lines();
    let renamed = pragmas.filter_map(move |line| {
        line.strip_prefix("#pragma redefine_extname ")?.strip_prefix(name)?.strip_prefix(' ')
    });
    renamed.map(String::from).chain([format!("_Py{name}_SizeT")])
}

/// The host's name for a variable that involves no object, and of which the host's own is in force.
fn shared_with_host(name: &str) -> Option<&str> {
    match name {
        "PyPyOS_InputHook" => Some("PyOS_InputHook"),
        "PyOS_InputHook" | "Py_FileSystemDefaultEncoding" | "Py_FileSystemDefaultEncodeErrors" => {
            Some(name)
        }
        _ => None,
    }
}

/// The function that Python 3.15 prefers to a module's init function.
pub(super) fn export_hook(init_function: &str) -> Option<String> {
    cfg!(Py_3_15).then(|| init_function.replacen("PyInit", "PyModExport", 1))
}

/// Whether the dynamic linker would bind `name` to the host's C API.
fn reaches_host(name: &str, trusted: &[Loaded]) -> bool {
    let address = with_prefix(name).and_then(|_| global_symbol(name, None));
    address.is_some() && !trusted.iter().any(|library| library.symbol(name) == address)
}

/// Whether a library calls the C API by the host's names alone, and has its layouts compiled in.
fn is_for_cpython(elf: &Elf, trusted: &[Loaded]) -> bool {
    !elf.is_opaque
        && elf.imports.iter().all(|import| without_prefix(&import.name).is_none())
        && elf.imports.iter().any(|import| !import.weak && reaches_host(&import.name, trusted))
}

/// Whether `dlopen` with these flags looks `name` up for `file`, and so fails without it.
fn is_bound_on_opening(file: &File, name: &str, flags: c_int) -> bool {
    let can_wait = |slot: &Slot| slot.lazy && flags & libc::RTLD_LAZY != 0;
    !file.is_loaded && file.elf.slots.iter().any(|slot| slot.symbol == name && !can_wait(slot))
}

impl Inspection {
    /// Inspects the library at `path`, which is to be opened with the `RTLD_*` bits in `flags`.
    /// Those in `trusted` have been through the loader before.
    pub(super) fn of(path: &Path, init_function: &str, flags: c_int, trusted: &[Loaded]) -> Self {
        let closure = Closure::of(path, trusted);
        let mut inspection = Self::default();
        let foreign = closure.files.iter().position(|file| is_for_cpython(&file.elf, trusted));
        if let Some(index) = foreign {
            inspection.refuse_cpython_build((index > 0).then(|| &*closure.files[index].path));
        } else {
            closure
                .files
                .iter()
                .for_each(|file| inspection.resolve(file, flags, &closure, trusted));
        }
        inspection.problems.extend(closure.problems);
        inspection.files = closure.files;
        if !inspection.refuse_pypy_cffi() {
            inspection.check_init_function(init_function);
            inspection.check_versions();
            inspection.sum_up_missing();
        }
        inspection
    }

    /// The library's own `PyInit_*` functions. One that [`export_hook`] replaces counts as there.
    pub(super) fn init_functions(&self) -> Vec<String> {
        let exports = self.files.iter().take(1).flat_map(|file| &file.elf.exports);
        let exports = exports.map(|name| match name.strip_prefix("PyModExport") {
            Some(rest) if cfg!(Py_3_15) => format!("PyInit{rest}"),
            _ => name.clone(),
        });
        let inits = exports.filter(|n| n.starts_with("PyInit_") || n.starts_with("PyInitU_"));
        inits.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether some import has no definition at all until it is rebound.
    pub(super) fn needs_lazy_binding(&self) -> bool {
        self.redirects.keys().any(|name| global_symbol(name, None).is_none())
    }

    fn refuse_cpython_build(&mut self, dependency: Option<&Path>) {
        let subject =
            dependency.map_or("it".into(), |p| format!("it needs {}, which", p.display()));
        self.for_cpython = true;
        self.problems.push(format!(
            "{subject} was built for CPython, not against cagelink's headers \
             (build it with `cagelink install` or `cagelink.load`)"
        ));
    }

    /// PyPy starts such a module by another function, or is called to start it.
    fn refuse_pypy_cffi(&mut self) -> bool {
        let is_started =
            |file: &File| file.elf.exports.iter().any(|n| n.starts_with("_cffi_pypyinit_"));
        self.for_pypy_cffi = self.missing.contains("pypy_init_embedded_cffi_module")
            || self.files.first().is_some_and(is_started) && self.init_functions().is_empty();
        self.problems.extend(self.for_pypy_cffi.then(|| {
            "it holds a module for the cffi that is part of PyPy itself \
             (build its package from source with `cagelink install`)"
                .into()
        }));
        self.for_pypy_cffi
    }

    fn resolve(&mut self, file: &File, flags: c_int, closure: &Closure, trusted: &[Loaded]) {
        let elf = &file.elf;
        for import in &elf.imports {
            let name = &import.name;
            if !self.resolve_import(import, elf, closure, trusted)
                && (reaches_host(name, trusted) || is_bound_on_opening(file, name, flags))
            {
                self.missing.insert(name.clone());
            }
        }
        // The host also wins over a library's own function of the same name, such as a shim.
        for slot in &elf.slots {
            if elf.exports.contains(&slot.symbol) && reaches_host(&slot.symbol, trusted) {
                self.redirects.insert(slot.symbol.clone(), Target::Own);
            }
        }
    }

    /// Notes where `import` must be redirected. False if it has nowhere to lead.
    fn resolve_import(
        &mut self,
        import: &Import,
        user: &Elf,
        closure: &Closure,
        trusted: &[Loaded],
    ) -> bool {
        let (name, version) = (&import.name, import.version.as_deref());
        let (ours, hosts) = (Loaded::ourselves(), reaches_host(name, trusted));
        let special = host_links(name).filter(|_| user.is_opaque && is_api(name));
        let mut exports = special
            .chain(with_prefix(name))
            .filter_map(|link| Some(Target::Ours { address: ours.symbol(&link)?, link }));
        let target = if closure.defines(name, version) {
            hosts.then_some(Target::Own)
        } else if let Some(shared) = shared_with_host(name) {
            global_symbol(shared, None).map(|address| Target::Ours { link: name.clone(), address })
        } else if let Some(export) = exports.next() {
            Some(export)
        } else if import.weak {
            hosts.then_some(Target::Nothing)
        } else {
            return !hosts && global_symbol(name, version).or_else(|| ours.symbol(name)).is_some();
        };
        self.redirects.extend(target.map(|target| (name.clone(), target)));
        true
    }

    fn check_init_function(&mut self, wanted: &str) {
        let found = self.init_functions();
        if self.files.is_empty() || found.iter().any(|name| name == wanted) {
            return;
        }
        let mut problem = format!("it has no init function {wanted}");
        if !found.is_empty() {
            problem += &format!(" (it has {}; the module's name must match)", found.join(", "));
        }
        self.problems.push(problem);
    }

    /// Each version's headers choose that version's behaviour, and call what only it has.
    fn check_versions(&mut self) {
        // SAFETY: the host's version is a constant.
        let here = (unsafe { pyo3::ffi::Py_Version } >> 16 & 0xFF) as u32;
        let mut apis = self.files.iter().flat_map(|file| &file.elf.host_apis);
        if let Some(api) = apis.find(|api| api.minor > here || api.minor < here && !api.is_limited)
        {
            self.problems.push(format!(
                "it was built for the API of Python 3.{}, and this is 3.{here}; build it again",
                api.minor
            ));
        }
    }

    fn sum_up_missing(&mut self) {
        if self.missing.is_empty() {
            return;
        }
        let show = |name: &String| match global_symbol(name, None) {
            Some(_) => format!("{name} (only the host has it)"),
            None => name.clone(),
        };
        let names: Vec<_> = self.missing.iter().map(show).collect();
        let noun = if names.len() == 1 { "symbol" } else { "symbols" };
        let mut problem = format!("it needs {} missing {noun}: {}", names.len(), names.join(", "));
        if let Some((link, source)) =
            self.missing.iter().find_map(|n| Some((n, without_prefix(n)?)))
        {
            problem += &format!(" ({source} links as {link})");
        }
        self.problems.push(problem);
    }
}
