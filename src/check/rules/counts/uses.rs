//! Uses of objects that are gone, or that only the collector's lateness keeps.

use crate::check::books::ledger::{self, Borrow};
use crate::check::books::quarantine::{self, Grave};
use crate::check::books::{blocks, guards};
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind, Step};
use crate::host::reclaim::reaping;
use crate::object::cell::{self, Cell};
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::{Gil, GilCell, Obj, freeing, statics};

/// A live container is searched for an item that it lent only if it is this small.
const SEARCHED_ITEMS: usize = 16;
/// How far a chain of borrows is followed.
const MOST_BORROWS: usize = 8;
const MOST_FOLLOWED: usize = 8;

/// Checks an object that C uses at `place`, and returns what to go on with.
#[inline]
pub(crate) fn check(object: Obj, place: Place) -> Obj {
    guards::open(object.ptr() as usize);
    if object.owners() > 0 {
        return object;
    }
    if quarantine::is_freed(object) {
        report_freed(object, place);
        let stand_in = quarantine::stand_in(object);
        calls::with(|call| call.has_stand_in |= stand_in != object);
        return stand_in;
    }
    if is_abandoned(object, MOST_BORROWS) {
        report_abandoned(object, place);
    }
    object
}

/// Notes that the API gave C a borrowed reference, which may be an item of `container`.
pub(crate) fn lend(object: Obj, container: Option<Obj>, place: Place) {
    if statics::is_pinned(object) {
        return;
    }
    let call = calls::with(|call| call.id);
    let borrowed = container.map(|container| Borrow {
        container,
        site: calls::site(object.gil(), place),
        call,
    });
    let is_spared = unshared_cell(object).is_some_and(|cell| cell.stores() == 0);
    ledger::edit(object, |account| {
        account.borrowed = borrowed;
        account.is_spared |= is_spared;
    });
    follow(object);
}

/// The newest strings and numbers that C may know, and that live on for the host's sake.
static FOLLOWED: GilCell<Vec<Obj>> = GilCell::new(Vec::new());

/// Has an atom freed as soon as the host drops it. Otherwise only a collection would find that.
pub(crate) fn follow(object: Obj) {
    if object.is_atom() && freeing::is_prompt() && cell::is_held_by_host(object) {
        FOLLOWED.with(object.gil(), |followed| {
            followed.drain(..followed.len().saturating_sub(MOST_FOLLOWED));
            followed.push(object);
        });
    }
}

/// Frees those of them that the host has dropped.
pub(crate) fn free_dropped(gil: Gil) {
    let is_dropped = |object: &Obj| Cell::of(*object).is_some_and(Cell::is_dead_atom);
    while let Some(object) =
        FOLLOWED.with(gil, |all| all.iter().position(is_dropped).map(|index| all.remove(index)))
    {
        reaping::free(object);
    }
}

/// The object is being freed.
pub(crate) fn forget(object: Obj) {
    FOLLOWED.with(object.gil(), |followed| followed.retain(|other| *other != object));
}

/// The cell of an object that no count holds, in C or in the host.
fn unshared_cell(object: Obj) -> Option<Cell> {
    Cell::of(object).filter(|cell| object.owners() == 0 && cell.holders().in_host == 0)
}

fn current_borrow(object: Obj) -> Option<Borrow> {
    let call = calls::with(|call| call.id);
    ledger::read(object, |account| account.borrowed)
        .flatten()
        .filter(|borrowed| borrowed.call == call)
}

/// Whether CPython would have freed this linked object by now.
fn is_abandoned(object: Obj, borrows: usize) -> bool {
    let Some(cell) = unshared_cell(object) else { return false };
    if object.as_type().is_some() || ledger::read(object, |account| account.is_spared) == Some(true)
    {
        return false;
    }
    match (cell.stores(), current_borrow(object)) {
        // C may rightly find its own instance through a pointer that the deallocator would clear.
        (0, borrowed) => borrowed.is_some() || object.ty().is_host_only(),
        // Under prompt freeing, a container that dies takes its stores back at once.
        (1, Some(Borrow { container, .. })) if borrows > 0 && !freeing::is_prompt() => {
            has_let_go(container, object, borrows - 1)
        }
        _ => false,
    }
}

/// Whether a managed container, which is the only one that ever held `item`, no longer does.
fn has_let_go(container: Obj, item: Obj, borrows: usize) -> bool {
    // An account shows that the container has not been freed, and its address used again.
    if ledger::read(container, |_| ()).is_none() {
        return !blocks::holds(container) && quarantine::grave(container).is_some();
    }
    let len = (ManagedList::of(container).map(ManagedList::len))
        .or_else(|| ManagedDict::of(container).map(ManagedDict::len));
    let is_missing = || {
        let mut found = false;
        Cell::of(container).inspect(|cell| cell.for_each_item(|held| found |= held == item));
        !found
    };
    len.is_some_and(|len| is_abandoned(container, borrows) || len <= SEARCHED_ITEMS && is_missing())
}

fn report_abandoned(object: Obj, place: Place) {
    let account = ledger::read(object, Clone::clone).unwrap_or_default();
    let used = ("used", calls::site(object.gil(), place));
    match current_borrow(object) {
        Some(borrowed) => report_dangling(object, used, Some(borrowed), None),
        None => report_released(object, used, account.last_taken, account.last_released),
    }
}

fn report_freed(object: Obj, place: Place) {
    let used = ("used", calls::site(object.gil(), place));
    report_grave(quarantine::grave(object).unwrap_or(Grave::new(object, 0)), used);
}

/// Reports a use of a freed object.
pub(crate) fn report_grave(grave: Grave, used: Step) {
    if grave.died.is_some() && grave.died != grave.released {
        report_dangling(grave.object, used, grave.borrowed, grave.died);
    } else {
        report_released(grave.object, used, grave.taken, grave.released);
    }
}

fn report_released(object: Obj, used: Step, taken: Option<Site>, released: Option<Site>) {
    let steps = [used, ("taken", taken), (faults::giving(released), released)];
    faults::report(object.gil(), Kind::UseAfterRelease, Some(object), &steps, 1);
}

fn report_dangling(object: Obj, used: Step, borrowed: Option<Borrow>, died: Option<Site>) {
    let gil = object.gil();
    let container_died = |borrowed: Borrow| match ledger::read(borrowed.container, Clone::clone) {
        Some(account) => account.last_released.filter(|_| account.balance == 0),
        None => quarantine::grave(borrowed.container)?.released,
    };
    let steps = [
        used,
        ("borrowed", borrowed.and_then(|borrowed| borrowed.site)),
        ("container released", died.or_else(|| container_died(borrowed?))),
    ];
    faults::report(gil, Kind::DanglingBorrow, Some(object), &steps, 1);
}
