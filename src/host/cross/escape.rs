//! Rebuilding containers made in C as host objects, with shared and cyclic structure intact.
//!
//! Each container first gets an empty host shell and is filled later from a work list, so depth
//! costs no stack. Managed items are dropped only once all is done: a failure loses nothing.

use smallvec::SmallVec;

use super::copies::{tuples, values};
use super::pairing::{self, pair, unpair};
use super::twinning::{self, Stage};
use super::{number_pairs, proxy};
use crate::heap::prefetch;
use crate::host::cpython::containers::HostList;
use crate::host::cpython::{Host, HostRef, Raised, Res, host, lifecycle};
use crate::object::cell;
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::statics::TUPLE;
use crate::object::tuple::Tuple;
use crate::object::{Obj, OutOfMemory, containers, observer, twins};

/// How far ahead of its work an escape asks the cache for containers.
const AHEAD: usize = 4;

struct Escape {
    stage: Stage,
    /// The containers that have a shell, each with it.
    shells: SmallVec<[(Obj, Host); 2]>,
}

#[inline]
pub(super) fn is_container(mirror: Obj) -> bool {
    mirror.is(TUPLE) || ManagedList::of(mirror).is_some() || ManagedDict::of(mirror).is_some()
}

/// The twin of an object that is neither an atom nor a container.
pub(super) fn proxy_of(mirror: Obj, stage: Stage) -> Res<Host> {
    let proxy = proxy::make(mirror)?;
    if stage == Stage::MidCall && values::is_writable(mirror) {
        values::note_new(mirror, *proxy);
    }
    Tuple::of(mirror).inspect(|tuple| tuples::watch_if_unfilled(*tuple, *proxy));
    Ok(proxy)
}

#[inline(never)]
pub(super) fn run(mirror: Obj, stage: Stage) -> Res<Host> {
    match Tuple::of(mirror).filter(|tuple| stage == Stage::Result && is_flat(*tuple)) {
        Some(tuple) => copy_flat(tuple),
        // No finalizer may meet an empty shell.
        None => lifecycle::undisturbed(mirror.gil(), || run_in_full(mirror, stage)),
    }
}

/// Whether a tuple has items, all of them atoms or with a twin.
#[inline]
fn is_flat(tuple: Tuple) -> bool {
    let is_leaf = |item: Obj| item.is_atom() || cell::twin_of(item).is_some();
    tuple.len() != 0 && tuple.items().iter().all(|item| item.is_some_and(is_leaf))
}

/// The commonest escape, a function's several results, needs no work list.
#[inline]
fn copy_flat(tuple: Tuple) -> Res<Host> {
    let twin = Host::tuple(
        tuple.items().iter().map(|item| leaf(item.ok_or(Raised)?, Stage::Result)?.ok_or(Raised)),
    )?;
    // Making a tuple may have run the host's collector, and so any code.
    twinning::known(tuple.obj())?.map_or_else(|| pair(tuple.obj(), *twin).map(|()| twin), Ok)
}

/// The twin of an item, unless that has yet to escape or be given a proxy.
#[inline(always)]
fn leaf(mirror: Obj, stage: Stage) -> Res<Option<Host>> {
    #[inline(never)]
    fn other(mirror: Obj, stage: Stage) -> Res<Option<Host>> {
        twinning::known(mirror)?
            .map_or_else(|| twinning::of_atom(mirror, stage), |twin| Ok(Some(twin)))
    }
    number_pairs::export(mirror).map_or_else(|| other(mirror, stage), |twin| twin.map(Some))
}

#[inline(never)]
fn run_in_full(mirror: Obj, stage: Stage) -> Res<Host> {
    let mut escape = Escape { stage, shells: SmallVec::new() };
    let result = escape.shell(mirror).and_then(|root| escape.fill_all().map(|()| root));
    for (mirror, shell) in escape
        .shells
        .into_iter()
        .filter(|(mirror, shell)| pairing::twin_of(*mirror) == Some(**shell))
    {
        match Tuple::of(mirror) {
            _ if result.is_err() => drop(unpair(mirror)),
            Some(tuple) => {
                tuples::watch_if_unfilled(tuple, *shell);
                (stage == Stage::MidCall).then(|| values::note_new(mirror, *shell));
            }
            None => containers::hand_over(mirror),
        }
    }
    result
}

impl Escape {
    #[inline]
    fn shell(&mut self, mirror: Obj) -> Res<Host> {
        let shell = match (Tuple::of(mirror), ManagedList::of(mirror)) {
            (Some(tuple), _) => host!(PyTuple_New(tuple.len() as isize))?,
            (_, Some(list)) => host!(PyList_New(list.len() as isize))?,
            _ => host!(PyDict_New())?,
        };
        // Only the empty tuple is not new. If C has made a second one, that stays unpaired.
        if shell.count() == 1 || twins::find(shell.twin()).is_none() {
            self.shells.try_reserve(1).map_err(|_| OutOfMemory)?;
            pair(mirror, *shell)?;
            self.shells.push((mirror, shell.clone()));
        }
        Ok(shell)
    }

    /// It goes depth first, as C most likely did, so both sides are read and written in sequence.
    fn fill_all(&mut self) -> Res<()> {
        let (mut empty, mut postponed) = (0..self.shells.len(), SmallVec::<[_; 8]>::new());
        loop {
            while let Some(next) = empty.next() {
                let ((mirror, shell), known) = (&self.shells[next], self.shells.len());
                if let Some((later, shell)) = self.shells.get(next + AHEAD) {
                    prefetch(later.ptr() as usize);
                    prefetch(shell.ptr() as usize);
                }
                self.fill(*mirror, **shell)?;
                if self.shells.len() > known {
                    let rest = std::mem::replace(&mut empty, known..self.shells.len());
                    postponed.try_reserve(1).map_err(|_| OutOfMemory)?;
                    postponed.extend((!rest.is_empty()).then_some(rest));
                }
            }
            let Some(rest) = postponed.pop() else { return Ok(()) };
            empty = rest;
        }
    }

    #[inline(never)]
    fn item(&mut self, mirror: Obj) -> Res<Host> {
        match leaf(mirror, self.stage)? {
            Some(twin) => Ok(twin),
            None if is_container(mirror) => self.shell(mirror),
            None => proxy_of(mirror, self.stage),
        }
    }

    #[inline(never)]
    fn fill(&mut self, mirror: Obj, shell: HostRef) -> Res<()> {
        if let Some(tuple) = Tuple::of(mirror) {
            for (index, item) in tuple.items().iter().enumerate() {
                shell.set_tuple_item(
                    index,
                    item.map_or_else(|| Ok(unfilled(mirror, index)), |item| self.item(item))?,
                );
            }
        } else if let Some(shell) = HostList::of(shell) {
            let list = ManagedList::unchecked(mirror);
            for index in 0..list.len() {
                let twin = match list.cell_at(index) {
                    None => unfilled(mirror, index),
                    Some(cell) => match number_pairs::export_stored(cell) {
                        Some(twin) => twin?,
                        None => self.item(cell.mirror())?,
                    },
                };
                shell.replace(index, twin);
            }
        } else {
            let dict = ManagedDict::while_escaping(mirror);
            dict.cells().for_each(|item| prefetch(item.mirror().ptr() as usize));
            for (key, value) in dict.items() {
                host!(PyDict_SetItem(shell, self.item(key)?, self.item(value)?))?;
            }
        }
        Ok(())
    }
}

/// What Python sees where C has put nothing yet.
#[cold]
fn unfilled(container: Obj, index: usize) -> Host {
    observer::tell(|observer| observer.escaped_unfilled(container, index));
    HostRef::none().own()
}
