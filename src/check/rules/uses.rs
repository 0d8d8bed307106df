//! Uses of objects that are gone, or that only the collector's lateness keeps.

use crate::check::books::ledger::{self, Borrow};
use crate::check::books::quarantine;
use crate::check::place::calls;
use crate::check::place::sites::{Place, Site};
use crate::check::report::faults::{self, Kind};
use crate::object::cell::Cell;
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::{Obj, statics};

/// A live container is searched for an item that it lent only if it is this small.
const SEARCHED_ITEMS: usize = 16;
/// How far a chain of borrows is followed.
const MOST_BORROWS: usize = 8;

/// Checks an object that C uses at `place`, and returns what to go on with.
#[inline]
pub(crate) fn check(object: Obj, place: Place) -> Obj {
    if object.owners() > 0 {
        return object;
    }
    if quarantine::is_freed(object) {
        report_freed(object, place);
        return quarantine::stand_in(object);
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
}

/// The cell of an object that no count holds, in C or in the host.
fn unshared_cell(object: Obj) -> Option<Cell> {
    Cell::of(object).filter(|cell| object.owners() == 0 && !cell.is_held_by_host())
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
        (1, Some(Borrow { container, .. })) if borrows > 0 => {
            has_let_go(container, object, borrows - 1)
        }
        _ => false,
    }
}

/// Whether a managed container, which is the only one that ever held `item`, no longer does.
fn has_let_go(container: Obj, item: Obj, borrows: usize) -> bool {
    // An account shows that the container has not been freed, and its address used again.
    if ledger::read(container, |_| ()).is_none() {
        return false;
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
    match current_borrow(object) {
        Some(borrowed) => report_dangling(object, place, Some(borrowed), None),
        None => report_released(object, place, account.last_taken, account.last_released),
    }
}

fn report_freed(object: Obj, place: Place) {
    let Some(grave) = quarantine::grave(object) else {
        return report_released(object, place, None, None);
    };
    if grave.died.is_some() && grave.died != grave.released {
        report_dangling(object, place, grave.borrowed, grave.died);
    } else {
        report_released(object, place, grave.taken, grave.released);
    }
}

fn report_released(object: Obj, place: Place, taken: Option<Site>, released: Option<Site>) {
    let gil = object.gil();
    let steps =
        [("used", calls::site(gil, place)), ("taken", taken), (faults::giving(released), released)];
    faults::report(gil, Kind::UseAfterRelease, Some(object), &steps, 1);
}

fn report_dangling(object: Obj, place: Place, borrowed: Option<Borrow>, died: Option<Site>) {
    let gil = object.gil();
    let container_died = |borrowed: Borrow| match ledger::read(borrowed.container, Clone::clone) {
        Some(account) => account.last_released.filter(|_| account.balance == 0),
        None => quarantine::grave(borrowed.container)?.released,
    };
    let steps = [
        ("used", calls::site(gil, place)),
        ("borrowed", borrowed.and_then(|borrowed| borrowed.site)),
        ("container released", died.or_else(|| container_died(borrowed?))),
    ];
    faults::report(gil, Kind::DanglingBorrow, Some(object), &steps, 1);
}
