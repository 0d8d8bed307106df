//! Faults as JSON, for the Python package. Nothing here allocates, so it works after a crash.

use std::fmt::{self, Display, Formatter};
use std::os::unix::ffi::OsStrExt;

use super::faults::Fault;
use crate::check::place::sites::{self, Place, PythonLine, Site};
use crate::check::place::{libraries, stacks};
use crate::object::Gil;

/// A string. Bytes that are not UTF-8 are written as Python writes them in a file's name.
pub(crate) struct Text<'a>(pub(crate) &'a [u8]);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str("\"")?;
        for chunk in self.0.utf8_chunks() {
            for letter in chunk.valid().chars() {
                match letter {
                    '"' | '\\' | ..' ' => write!(out, "\\u{:04x}", u32::from(letter))?,
                    _ => write!(out, "{letter}")?,
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(out, "\\udc{byte:02x}"))?;
        }
        out.write_str("\"")
    }
}

fn text(text: &str) -> Text<'_> {
    Text(text.as_bytes())
}

/// A library and the offset in it, or null.
fn binary(out: &mut Formatter, address: usize) -> fmt::Result {
    libraries::with_location(address, |path, offset| {
        write!(out, "[{},{offset}]", Text(path.as_os_str().as_bytes()))
    })
    .unwrap_or_else(|| out.write_str("null"))
}

/// Something that C did.
pub(crate) struct Step<'a> {
    pub(crate) gil: Gil,
    pub(crate) what: &'a str,
    pub(crate) place: Place,
    /// Return addresses, besides those of the place's own stack.
    pub(crate) callers: &'a [usize],
    pub(crate) python: PythonLine,
}

impl<'a> Step<'a> {
    pub(crate) fn at(what: &'a str, site: Site) -> Self {
        Self { gil: site.gil(), what, place: site.place(), callers: &[], python: site.python() }
    }
}

impl Display for Step<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { gil, what, place, .. } = *self;
        let Place { line, is_function, .. } = place;
        write!(out, r#"{{"what":{},"action":{},"#, text(what), text(place.action))?;
        write!(out, r#""line":{line},"is_function":{is_function},"binary":"#)?;
        // A return address is that of the instruction after the call.
        binary(out, place.address.saturating_sub(usize::from(!is_function)))?;
        out.write_str(r#","callers":["#)?;
        let own = stacks::addresses(gil, place.stack);
        for (index, caller) in own.iter().chain(self.callers).enumerate() {
            out.write_str(if index == 0 { "" } else { "," })?;
            binary(out, caller.saturating_sub(1))?;
        }
        out.write_str(r#"],"python":"#)?;
        sites::with_line(gil, self.python, |line| {
            write!(out, "[{},{},{}]", text(&line.file), line.number, text(&line.function))
        })
        .unwrap_or_else(|| out.write_str("null"))?;
        out.write_str("}")
    }
}

impl Display for Fault {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, r#"{{"kind":"{}","count":{},"#, self.kind.name(), self.count)?;
        if let Some(note) = &self.note {
            write!(out, r#""note":{},"#, text(note))?;
        }
        if let Some(subject) = &self.subject {
            write!(out, r#""type":{},"text":{},"#, text(&subject.type_name), text(&subject.text))?;
            write!(out, r#""is_importable":{},"#, subject.is_importable)?;
            write!(out, r#""is_immortal":{},"#, subject.is_immortal)?;
        }
        out.write_str(r#""steps":["#)?;
        for (index, (what, site)) in self.steps.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { "," }, Step::at(what, *site))?;
        }
        out.write_str("]}")
    }
}
