//! Memory that is freed or moved while a `memoryview` shows it.
//!
//! That is a fault only if the view is used afterwards, and a guarded block shows such a use by
//! itself. For any other block, the views are pointed at a guarded copy.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use hashbrown::HashMap;

use crate::check::books::blocks;
use crate::check::books::quarantine::{self, Grave};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{fields, locking};
use crate::host::{Host, HostRef, Res, error, host};
use crate::object::{Gil, GilCell, Guarded, Obj, cell, dying};

/// Memory that is in no block is never seen to go, so the record of it is dropped in time.
const MOST_EXPORTS: usize = 4096;
/// Finding an exporter's views takes a look at every object, so a place gets this many in a search.
const MOST_LOOKS: u32 = 2;

#[derive(Guarded)]
enum Owner {
    /// A weak reference to a view that C made of bare memory.
    View(Host),
    /// The object that gave a buffer. It may be dead.
    Exporter(Obj),
}

#[derive(Guarded)]
pub(crate) struct Export {
    pub(crate) site: Option<Site>,
    owner: Owner,
}

/// A copy of a block that is going, and the addresses that it had.
#[derive(Guarded)]
pub(crate) struct Double {
    range: Range<usize>,
    grave: Grave,
}

#[derive(Default, Guarded)]
struct Exports {
    by_address: BTreeMap<usize, Export>,
    gone: Vec<(Double, Export)>,
    looks: HashMap<Place, u32>,
}

static EXPORTS: GilCell<Option<Exports>> = GilCell::new(None);
static HAS_ANY: AtomicBool = AtomicBool::new(false);
static HAS_GONE: AtomicBool = AtomicBool::new(false);

fn note(gil: Gil, address: usize, owner: Owner) {
    let export = Export { site: calls::site(gil, calls::place()), owner };
    HAS_ANY.store(true, Relaxed);
    drop(EXPORTS.with_default(gil, |Exports { by_address, .. }| {
        let dropped = (by_address.len() > MOST_EXPORTS).then(|| by_address.pop_first());
        (dropped, by_address.insert(address, export))
    }));
}

/// An object has given the host a buffer that starts at `address`.
pub(crate) fn note_buffer(exporter: Obj, address: usize) {
    note(exporter.gil(), address, Owner::Exporter(exporter));
}

/// C has made a `memoryview` of memory that no object owns.
pub(crate) fn note_view(view: Obj) {
    let Some(twin) = cell::twin_of(view).map(HostRef::from) else { return };
    let weak = error::aside(|| host!(PyWeakref_NewRef(twin, None::<HostRef>)));
    if let Some((fields, weak)) = fields::memory_view(twin).zip(weak.ok()) {
        // SAFETY: the fields are those of a live view.
        note(view.gil(), unsafe { fields.as_ref() }.buf as usize, Owner::View(weak));
    }
}

/// Forgets what was exported of a block, and returns one such export. It needs no GIL.
pub(crate) fn take(range: Range<usize>) -> Option<Export> {
    let gil = HAS_ANY.load(Relaxed).then(locking::held)??;
    let mut found = EXPORTS.with_default(gil, |Exports { by_address, .. }| {
        let addresses: Vec<usize> = by_address.range(range).map(|entry| *entry.0).collect();
        Vec::from_iter(addresses.iter().filter_map(|address| by_address.remove(address)))
    });
    found.pop()
}

impl Export {
    /// Copies an unguarded block that is about to go, if a view may outlive it.
    ///
    /// # Safety
    /// The range can be read.
    pub(crate) unsafe fn double(&self, range: Range<usize>, at: Place) -> Option<Double> {
        let gil = self.site?.gil();
        if let Owner::Exporter(exporter) = self.owner {
            let place = self.site?.place();
            let looks = EXPORTS.with_default(gil, |all| all.looks.get(&place).copied());
            // Each view holds its exporter.
            if looks >= Some(MOST_LOOKS) || !blocks::holds(exporter) || dying::is_dying(exporter) {
                return None;
            }
        }
        let slot = blocks::spare_slot(range.len())?;
        // SAFETY: the slot is new, and as large as the range. It is no object, as its grave says.
        let grave = unsafe {
            (slot.block() as *mut u8).copy_from(range.start as *const u8, range.len());
            Grave::new(Obj::new_unchecked(slot.block() as *mut u8), slot.size)
        };
        let died = calls::site(gil, at);
        Some(Double { range, grave: Grave { died, exported: self.site, ..grave } })
    }

    /// The block has gone from its place, or else is now `kept` at this address.
    pub(crate) fn follow(self, double: Option<Double>, kept: Option<usize>) {
        let Some(gil) = self.site.map(Site::gil) else { return };
        match (double, kept) {
            (Some(double), None) => {
                HAS_GONE.store(true, Relaxed);
                EXPORTS.with_default(gil, |all| all.gone.push((double, self)));
            }
            (double, kept) => {
                // SAFETY: nothing knows of the copy.
                double.inspect(|double| unsafe { blocks::release(double.grave.object.cast()) });
                drop(
                    kept.map(|at| EXPORTS.with_default(gil, |all| all.by_address.insert(at, self))),
                );
            }
        }
    }

    fn views(&self, gil: Gil) -> Res<Vec<Host>> {
        match &self.owner {
            Owner::View(weak) => Ok(vec![host!(PyObject_CallNoArgs(weak))?]),
            Owner::Exporter(_) => {
                let place = self.site.map(Site::place).unwrap_or_default();
                EXPORTS.with_default(gil, |all| *all.looks.entry(place).or_default() += 1);
                let all = host!(PyObject_CallNoArgs(&Host::import(c"gc", c"get_objects")?))?;
                let all = HostList::of(*all).into_iter().flat_map(HostList::items).flatten();
                Ok(all
                    .filter(|item| fields::memory_view(*item).is_some())
                    .map(HostRef::own)
                    .collect())
            }
        }
    }
}

/// Points the views of each block that has gone at its sealed copy. It may run any code.
#[inline]
pub(crate) fn redirect_buffers(gil: Gil) {
    if HAS_GONE.load(Relaxed) {
        HAS_GONE.store(false, Relaxed);
        for (double, export) in EXPORTS.with_default(gil, |all| std::mem::take(&mut all.gone)) {
            let views = error::shielded(|| export.views(gil).inspect_err(|_| error::clear()));
            redirect(&views.unwrap_or_default(), double);
        }
    }
}

fn redirect(views: &[Host], Double { range, grave }: Double) {
    for mut fields in views.iter().filter_map(|view| fields::memory_view(**view)) {
        // SAFETY: the fields are those of a live view, and the copy has all that it showed.
        unsafe {
            let start = &mut fields.as_mut().buf;
            if range.contains(&(*start as usize)) {
                *start = grave.object.cast::<u8>().add(*start as usize - range.start).cast();
            }
        }
    }
    // SAFETY: the copy is guarded, and nobody frees it.
    unsafe { quarantine::bury(grave) };
}

pub(crate) fn renew_allowances(gil: Gil) {
    EXPORTS.with_default(gil, |all| all.looks.clear());
}
