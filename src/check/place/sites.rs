//! Places in C and lines of Python, each kept once and named by a number.

use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::num::NonZeroU32;

use hashbrown::HashMap;

use crate::host::{Host, HostRef, sys};
use crate::object::{Gil, GilCell, Guarded};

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

#[derive(Default, Guarded)]
struct Tables {
    sites: Vec<(Place, PythonLine)>,
    site_numbers: HashMap<(Place, PythonLine), Site>,
    /// Each code object, and the line in it.
    lines: Vec<(Host, i32)>,
    line_numbers: HashMap<(HostRef, i32), PythonLine>,
}

static TABLES: GilCell<Option<Tables>> = GilCell::new(None);

impl Site {
    pub(crate) fn new(gil: Gil, place: Place, python: PythonLine) -> Self {
        TABLES.with_default(gil, |Tables { sites, site_numbers, .. }| {
            *site_numbers.entry((place, python)).or_insert_with(|| {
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

    /// The code object and the line.
    pub(crate) fn python(self) -> Option<(Host, i32)> {
        let index = self.parts().1.checked_sub(1)?;
        Some(TABLES.with_default(self.gil(), |tables| tables.lines[index as usize].clone()))
    }
}

/// The line that this thread is running. The host may collect, to make a frame object.
pub(crate) fn python_line(gil: Gil) -> PythonLine {
    // SAFETY: the GIL is held, the frame is running, and it gives a new reference to its code.
    unsafe {
        let frame = sys::PyEval_GetFrame();
        if frame.is_null() {
            return 0;
        }
        let Ok(code) = Host::new(sys::PyFrame_GetCode(frame)) else { return 0 };
        TABLES.with_default(gil, |Tables { lines, line_numbers, .. }| {
            *line_numbers.entry((*code, sys::PyFrame_GetLasti(frame))).or_insert_with(|| {
                lines.push((code.clone(), sys::PyFrame_GetLineNumber(frame)));
                lines.len() as PythonLine
            })
        })
    }
}
