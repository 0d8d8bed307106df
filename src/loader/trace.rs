//! Has the dynamic linker list the files that `dlopen` would bring in, without running any.
//!
//! The linker does so in a child, for a [`Stub`] program that needs the library. Two things make
//! that child search as this process would: it gets our [`SearchPath`], and an empty library stands
//! in for each name that is loaded here and that it would resolve otherwise.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use goblin::elf::dynamic::{DT_NEEDED, DT_RPATH, DT_SONAME};

use super::linker::Loaded;
use super::listing::{Listing, Outcome};
use super::names::loaded_as;
use super::search_path::SearchPath;
use super::stub::{Stub, memory_file};

/// The variables besides `LD_LIBRARY_PATH` that bear on a search.
const VARIABLES: [&str; 3] = ["GLIBC_TUNABLES", "LD_HWCAP_MASK", "LD_AUDIT"];
const CHILD: &str = "/proc/self";

/// Each name that the library at `path` leads to, with what becomes of it.
pub(super) fn needs_of(path: &Path) -> io::Result<Vec<(OsString, Outcome)>> {
    let search = SearchPath::current()?;
    let mut taken = Vec::new();
    loop {
        let mut needs = list(path, &search, &taken)?;
        // Only the first counts: the later ones may be what the wrong file needs.
        match needs.iter().find(|(name, found)| !taken.contains(name) && differs_here(name, found))
        {
            Some((name, _)) => taken.push(name.clone()),
            None => {
                needs.retain(|(name, _)| name != path && !taken.contains(name));
                return Ok(needs);
            }
        }
    }
}

/// Whether `name` is loaded in this process, from another file than the child found.
fn differs_here(name: &OsStr, outcome: &Outcome) -> bool {
    loaded_as(name).is_some_and(|library| match outcome {
        Outcome::Found(path) => Loaded::find(path) != Some(library),
        Outcome::Failed { .. } => true,
    })
}

fn list(
    path: &Path,
    search: &SearchPath,
    taken: &[OsString],
) -> io::Result<Vec<(OsString, Outcome)>> {
    let stand_ins = taken.iter().map(|name| Stub::new(&[(DT_SONAME, name)]));
    let stand_ins = stand_ins.collect::<io::Result<Vec<_>>>()?;
    let stubs = Vec::from_iter(stand_ins.iter().map(|stub| stub.path(CHILD.as_ref())));
    let mut tags = Vec::from_iter(stubs.iter().map(|stub| (DT_NEEDED, stub.as_os_str())));
    tags.extend([(DT_NEEDED, path.as_os_str()), (DT_RPATH, &search.program)]);
    let (output, log) = run(&Stub::new(&tags)?, &search.environment)?;
    let mut needs = Listing { output: &output, log: &log }.needs().map_err(io::Error::other)?;
    needs.retain(|(name, _)| !stubs.iter().any(|stub| stub == name));
    Ok(needs)
}

/// Traces `program`, and returns the linker's standard output and standard error.
fn run(program: &Stub, library_path: &OsStr) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let (output, log) = (memory_file(libc::MFD_CLOEXEC)?, memory_file(libc::MFD_CLOEXEC)?);
    let mut child = Command::new(linker()?)
        .arg(program.path(CHILD.as_ref()))
        .env_clear()
        .envs(starting_variables())
        .env("LD_LIBRARY_PATH", library_path)
        .envs([("LD_TRACE_LOADED_OBJECTS", "1"), ("LD_DEBUG", "libs")])
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(log.try_clone()?)
        .spawn()?;
    // Where `SIGCHLD` is ignored there is no status, but this still waits for the end.
    _ = child.wait();
    Ok((contents(output)?, contents(log)?))
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file of the dynamic linker that runs this process.
fn linker() -> io::Result<PathBuf> {
    let linker = Loaded::ourselves().symbol("_r_debug").and_then(Loaded::containing);
    linker.map(Loaded::path).ok_or_else(|| io::Error::other("its file is unknown"))
}

/// Those of [`VARIABLES`] that this process started with.
fn starting_variables() -> Vec<(&'static str, OsString)> {
    let block = std::fs::read("/proc/self/environ").unwrap_or_default();
    let value = |name: &'static str| {
        let (mut entries, prefix) = (block.split(|byte| *byte == 0), format!("{name}="));
        let first = entries.find_map(|entry| entry.strip_prefix(prefix.as_bytes()))?;
        // Some versions of glibc cut the list of tunables apart where it lies.
        let rest = entries.take_while(|entry| entry.starts_with(b"glibc."));
        let parts = Vec::from_iter([first].into_iter().chain(rest));
        Some((name, OsString::from_vec(parts.join(&b':'))))
    };
    VARIABLES.into_iter().filter_map(value).collect()
}
