//! Rebuilding containers made in C as host objects, with shared and cyclic structure intact.
//!
//! Each container first gets an empty host shell and is filled later from a work list, so depth
//! costs no stack. Managed items are dropped only once all is done: a failure loses nothing.

use super::pairing::{pair, unpair};
use super::{door, proxy, twinning};
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{Host, HostRef, Raised, Res, host};
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::statics::{DICT, LIST, TUPLE};
use crate::object::tuple::Tuple;
use crate::object::{Gil, GilCell, Obj, Own, attention, cell, observer, twins};

/// Tuples that escaped before C had filled them. Their twins hold `None` in the empty slots for now.
static UNFINISHED: GilCell<Vec<Own>> = GilCell::new(Vec::new());

struct Job {
    mirror: Obj,
    shell: Host,
    /// Whether the container dies as soon as it is copied.
    doomed: bool,
}

#[derive(Default)]
struct Escape {
    jobs: Vec<Job>,
    paired: Vec<Obj>,
    /// Once the host's collector has been paused, whether it was running.
    paused_collector: Option<bool>,
}

#[inline]
pub(crate) fn is_container(mirror: Obj) -> bool {
    mirror.is(TUPLE) || ManagedList::of(mirror).is_some() || ManagedDict::of(mirror).is_some()
}

#[inline(never)]
pub(crate) fn run(mirror: Obj, doomed: bool) -> Res<Host> {
    match Tuple::of(mirror).filter(|tuple| doomed && is_flat(*tuple)) {
        Some(tuple) => copy_flat(tuple),
        None => run_in_full(mirror, doomed),
    }
}

/// Whether a tuple is filled, and with nothing that has yet to escape or be given a proxy.
#[inline(always)]
fn is_flat(tuple: Tuple) -> bool {
    let is_leaf = |item: Obj| item.is_atom() || cell::twin_of(item).is_some();
    tuple.items().iter().all(|item| item.is_some_and(is_leaf))
}

/// The commonest escape, a function's several results, needs no work list.
#[inline(always)]
fn copy_flat(tuple: Tuple) -> Res<Host> {
    let copy = |item: &Option<Obj>| {
        let item = item.ok_or(Raised)?;
        twinning::doomed_number(item).unwrap_or_else(|| match twinning::known(item)? {
            Some(twin) => Ok(twin),
            None => twinning::of_atom(item, twinning::has_one_holder(item))?.ok_or(Raised),
        })
    };
    Host::tuple(tuple.items().iter().map(copy))
}

#[inline(never)]
fn run_in_full(mirror: Obj, doomed: bool) -> Res<Host> {
    let mut escape = Escape::default();
    let result = escape.all(mirror, doomed);
    for mirror in escape.paired {
        match result {
            Err(_) => drop(unpair(mirror)),
            Ok(_) if mirror.is(LIST) => ManagedList::unchecked(mirror).clear(),
            Ok(_) if mirror.is(DICT) => ManagedDict::while_escaping(mirror).clear(),
            Ok(_) => {}
        }
    }
    if escape.paused_collector == Some(true) {
        host!(PyGC_Enable())?;
    }
    result
}

impl Escape {
    #[inline]
    fn all(&mut self, mirror: Obj, doomed: bool) -> Res<Host> {
        let gil = mirror.gil();
        let root = self.shell(mirror, doomed, true)?;
        self.fill(gil, &root)?;
        while let Some(job) = self.jobs.pop() {
            self.fill(gil, &job)?;
        }
        Ok(root.shell)
    }

    #[inline]
    fn shell(&mut self, mirror: Obj, doomed: bool, is_root: bool) -> Res<Job> {
        // Python 3.11 may collect in any allocation, and a finalizer must not meet an empty shell.
        if !(doomed && is_root) && self.paused_collector.is_none() {
            self.paused_collector = Some(cfg!(not(Py_3_12)) && host!(PyGC_Disable())? != 0);
        }
        let shell = match (Tuple::of(mirror), ManagedList::of(mirror)) {
            (Some(tuple), _) => host!(PyTuple_New(tuple.len() as isize))?,
            (_, Some(list)) => host!(PyList_New(list.len() as isize))?,
            _ => host!(PyDict_New())?,
        };
        // Only the empty tuple is not new. If C has made a second one, that stays unpaired.
        if !doomed && (shell.count() == 1 || twins::find(shell.twin()).is_none()) {
            pair(mirror, *shell)?;
            self.paired.push(mirror);
        }
        Ok(Job { mirror, shell, doomed })
    }

    #[inline(always)]
    fn item(&mut self, mirror: Obj, parent: &Job) -> Res<Host> {
        if parent.doomed
            && let Some(twin) = twinning::doomed_number(mirror)
        {
            return twin;
        }
        self.other_item(mirror, parent)
    }

    fn other_item(&mut self, mirror: Obj, parent: &Job) -> Res<Host> {
        if let Some(twin) = twinning::known(mirror)? {
            return Ok(twin);
        }
        let doomed = parent.doomed && twinning::has_one_holder(mirror);
        if let Some(twin) = twinning::of_atom(mirror, doomed)? {
            return Ok(twin);
        }
        if !is_container(mirror) {
            return proxy::make(mirror);
        }
        let job = self.shell(mirror, doomed, false)?;
        let shell = job.shell.clone();
        self.jobs.push(job);
        Ok(shell)
    }

    fn fill(&mut self, gil: Gil, job: &Job) -> Res<()> {
        if let Some(tuple) = Tuple::of(job.mirror) {
            for (index, item) in tuple.items().iter().enumerate() {
                let item =
                    item.map_or_else(|| Ok(unfilled(job, index)), |item| self.item(item, job))?;
                job.shell.set_tuple_item(index, item);
            }
            if !job.doomed && tuple.items().contains(&None) {
                let unfinished = job.mirror.own();
                UNFINISHED.with(gil, |tuples| tuples.push(unfinished));
                attention::request();
            }
        } else if let Some(shell) = HostList::of(*job.shell) {
            let list = ManagedList::unchecked(job.mirror);
            for index in 0..list.len() {
                let item = list
                    .get(index)
                    .map_or_else(|| list.unfilled_item(index), |item| Ok(Some(item)))?;
                let item =
                    item.map_or_else(|| Ok(unfilled(job, index)), |item| self.item(item, job))?;
                shell.replace(index, item);
            }
        } else {
            for (key, value) in ManagedDict::while_escaping(job.mirror).items() {
                host!(PyDict_SetItem(&job.shell, self.item(key, job)?, self.item(value, job)?))?;
            }
        }
        Ok(())
    }
}

/// What Python sees where C has put nothing yet.
#[cold]
fn unfilled(job: &Job, index: usize) -> Host {
    observer::tell(|observer| observer.escaped_unfilled(job.mirror, index, job.doomed));
    HostRef::none().own()
}

/// Copies to their twins the items that C has since put in unfinished tuples.
pub(crate) fn finish_tuples(gil: Gil) -> Res<()> {
    for mirror in UNFINISHED.replace(gil, Vec::new()) {
        let (Some(tuple), Some(twin)) = (Tuple::of(*mirror), cell::twin_of(*mirror)) else {
            continue;
        };
        let shell = HostRef::from(twin);
        for (index, item) in tuple.items().iter().enumerate() {
            let is_unfilled =
                shell.tuple_items().is_some_and(|items| items[index] == Some(HostRef::none()));
            if let Some(item) = item.filter(|_| is_unfilled) {
                shell.set_tuple_item(index, door::to_host(item)?);
            }
        }
        if tuple.items().contains(&None) && (twin.is_shared() || mirror.owners() > 1) {
            UNFINISHED.with(gil, |tuples| tuples.push(mirror));
            attention::request();
        }
    }
    Ok(())
}
