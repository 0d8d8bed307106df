//! Reads what the dynamic linker prints in trace mode.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// What became of a needed name.
pub(super) enum Outcome {
    Found(PathBuf),
    Failed {
        cause: String,
        /// The last file of that name that the linker looked at and could not use.
        rejected: Option<PathBuf>,
    },
}

/// The two streams of one trace.
pub(super) struct Listing<'a> {
    /// The list that `ldd` shows. It is empty if the linker gave up.
    pub output: &'a [u8],
    /// Errors, and the lines of `LD_DEBUG=libs`, which serve only to explain a failure.
    pub log: &'a [u8],
}

impl Listing<'_> {
    /// The names in the order of loading. If the linker gave up, only the one at which it did.
    pub(super) fn needs(&self) -> Result<Vec<(OsString, Outcome)>, String> {
        if !self.output.is_empty() {
            return Ok(self.records().filter_map(|record| self.need(record)).collect());
        }
        let error = self.logged(b"error while loading shared libraries: ").last();
        let cause = error.map_or("the dynamic linker crashed".into(), String::from_utf8_lossy);
        let search = self.logged(b"find library=").last();
        match search.and_then(|search| split(search, b" [")) {
            // A name with a slash is opened without a search, so the last search may be innocent.
            Some((name, _)) if error.is_none_or(|error| split(error, name).is_some()) => {
                Ok(vec![self.failure(name, &cause)])
            }
            _ => Err(cause.into()),
        }
    }

    /// The entries of the list. Each starts with a tab, and a path may hold a line break.
    fn records(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = Some(self.output.trim_ascii());
        std::iter::from_fn(move || {
            let (text, parts) = (rest?, split(rest?, b"\n\t"));
            rest = parts.map(|(_, after)| after);
            Some(parts.map_or(text, |(record, _)| record))
        })
    }

    /// Reads `NAME => not found`, `NAME => PATH (ADDRESS)` or `PATH (ADDRESS)`.
    fn need(&self, record: &[u8]) -> Option<(OsString, Outcome)> {
        if let Some(name) = record.strip_suffix(b" => not found") {
            return Some(self.failure(name, "the dynamic linker does not find it"));
        }
        let record = &record[..record.windows(4).rposition(|part| part == b" (0x")?];
        let searched = split(record, b" => ").filter(|(name, _)| !name.contains(&b'/'));
        let (name, path) = searched.unwrap_or((record, record));
        let path = std::path::absolute(OsStr::from_bytes(path)).ok()?;
        // The kernel's own library is listed too, and has no file.
        path.exists().then(|| (OsStr::from_bytes(name).into(), Outcome::Found(path)))
    }

    fn failure(&self, name: &[u8], cause: &str) -> (OsString, Outcome) {
        let name = OsStr::from_bytes(name);
        let tried = self.logged(b"trying file=").map(|path| Path::new(OsStr::from_bytes(path)));
        let rejected = tried.filter(|path| path.ends_with(name) && path.exists()).last();
        (name.into(), Outcome::Failed { cause: cause.into(), rejected: rejected.map(Into::into) })
    }

    /// What follows `label` in each line of the log that has it.
    fn logged(&self, label: &'static [u8]) -> impl Iterator<Item = &[u8]> {
        self.log.split(|byte| *byte == b'\n').filter_map(move |line| Some(split(line, label)?.1))
    }
}

/// The parts of `text` before and after its first `separator`.
fn split<'a>(text: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = (0..text.len()).find(|at| text[*at..].starts_with(separator))?;
    Some((&text[..at], &text[at + separator.len()..]))
}
