//! Places in C and lines of Python, each kept once and named by a number.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU32;

use hashbrown::HashMap;

use crate::host::{Host, HostRef, error, sys};
use crate::object::{Gil, GilCell, Guarded};

/// A chain of C callers, by its number. Zero is none.
pub(crate) type Stack = u32;

/// Somewhere in an extension's code.
#[derive(Clone, Copy, Eq, Default, Guarded)]
pub(crate) struct Place {
    /// A return address, or the start of a function. Zero if unknown.
    pub(crate) address: usize,
    pub(crate) is_function: bool,
    /// The line that a macro passed, or zero. A compiler that merges code leaves this right.
    pub(crate) line: u32,
    /// The API function or macro that is used there.
    pub(crate) action: &'static str,
    /// Who called it this time, which is no part of what place it is.
    pub(crate) stack: Stack,
}

/// Places are compared at every event, and their actions are nearly always the same text in memory.
impl PartialEq for Place {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.address, self.line, self.is_function)
            == (other.address, other.line, other.is_function)
            && (std::ptr::eq(self.action, other.action) || self.action == other.action)
    }
}

impl Hash for Place {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.address ^ (self.line as usize) << 48);
    }
}

impl Place {
    pub(crate) fn of_function(address: usize) -> Self {
        Self { address, is_function: true, ..Self::default() }
    }
}

/// A line of Python, by its position in [`Tables::lines`] from 1. Zero is none.
pub(crate) type PythonLine = u32;

/// A place, and the line of Python that led there. Like an object, it is proof of the GIL.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Guarded)]
pub(crate) struct Site(NonZeroU32, PhantomData<*mut ()>);

/// What stands for a site where there may be no GIL.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Guarded)]
pub(crate) struct Spot {
    pub(crate) place: Place,
    pub(crate) python: PythonLine,
}

impl Spot {
    pub(crate) fn site(self, gil: Gil) -> Option<Site> {
        (self.place.address != 0 || self.python != 0)
            .then(|| Site::new(gil, self.place, self.python))
    }
}

#[derive(Guarded)]
pub(crate) struct Line {
    /// Keeps its address from being used again.
    _code: Host,
    pub(crate) file: String,
    pub(crate) function: String,
    pub(crate) number: i32,
}

#[derive(Default, Guarded)]
struct Tables {
    sites: Vec<(Place, PythonLine)>,
    site_numbers: HashMap<(Place, Stack, PythonLine), Site>,
    lines: Vec<Line>,
    line_numbers: HashMap<(HostRef, i32), PythonLine>,
}

static TABLES: GilCell<Option<Tables>> = GilCell::new(None);

impl Site {
    pub(crate) fn new(gil: Gil, place: Place, python: PythonLine) -> Self {
        TABLES.with_default(gil, |Tables { sites, site_numbers, .. }| {
            *site_numbers.entry((place, place.stack, python)).or_insert_with(|| {
                sites.push((place, python));
                Self(NonZeroU32::MIN.saturating_add(sites.len() as u32 - 1), PhantomData)
            })
        })
    }

    pub(crate) fn gil(self) -> Gil {
        // SAFETY: a site is made with the GIL, and passes between threads only along with it.
        unsafe { Gil::assume() }
    }

    fn parts(self) -> (Place, PythonLine) {
        TABLES.with_default(self.gil(), |tables| tables.sites[self.0.get() as usize - 1])
    }

    pub(crate) fn place(self) -> Place {
        self.parts().0
    }

    /// Another place, with the same line of Python.
    pub(crate) fn at(self, place: Place) -> Self {
        Self::new(self.gil(), place, self.parts().1)
    }

    /// Whether these are different places that the same line of Python led to.
    pub(crate) fn is_beside(self, other: Self) -> bool {
        self != other && self.parts().1 == other.parts().1
    }

    pub(crate) fn python(self) -> PythonLine {
        self.parts().1
    }
}

/// Lends a line to `look`, which must run no other code.
pub(crate) fn with_line<R>(gil: Gil, line: PythonLine, look: impl FnOnce(&Line) -> R) -> Option<R> {
    let index = line.checked_sub(1)?;
    Some(TABLES.with_default(gil, |tables| look(&tables.lines[index as usize])))
}

/// The line that this thread is running. The host may collect, to make a frame object.
pub(crate) fn python_line(gil: Gil) -> PythonLine {
    // SAFETY: the GIL is held, the frame is running, and it gives a new reference to its code.
    let (frame, code, key) = unsafe {
        let frame = sys::PyEval_GetFrame();
        if frame.is_null() {
            return 0;
        }
        let Ok(code) = Host::new(sys::PyFrame_GetCode(frame)) else { return 0 };
        let key = (*code, sys::PyFrame_GetLasti(frame));
        (frame, code, key)
    };
    if let Some(known) = TABLES.with_default(gil, |tables| tables.line_numbers.get(&key).copied()) {
        return known;
    }
    let [file, function] = error::shielded(|| {
        [c"co_filename", c"co_name"].map(|name| {
            let text = code.attr(name).and_then(|text| Ok(text.utf8()?.to_string_lossy().into()));
            text.inspect_err(|_| error::clear()).unwrap_or_else(|_| "?".into())
        })
    });
    // SAFETY: the frame is running.
    let number = unsafe { sys::PyFrame_GetLineNumber(frame) };
    let line = Line { _code: code, file, function, number };
    TABLES.with_default(gil, |Tables { lines, line_numbers, .. }| {
        lines.push(line);
        *line_numbers.entry(key).or_insert(lines.len() as PythonLine)
    })
}
