//! What `--verify` checks of the bridge, beside the heap. Each function panics at the first fault.

use hashbrown::HashMap;

use super::cell::{self, Cell, Flag};
use super::link_rules::{self, Bridge};
use super::twins;
use crate::link::{Links, REFCNT_FROM_PYPY_OBJECT};
use crate::object::handle::{Gil, Obj, freeing};

fn require(holds: bool, mirror: Obj, fault: &str) {
    assert!(holds, "link verification failed: a '{}' object {fault}", mirror.ty().name());
}

/// Checks each link's count of stores, its entry in the address table, and its state.
pub(super) fn links(links: &Links<Bridge>) {
    let mut slots: HashMap<Cell, usize> = HashMap::new();
    links.for_each_link(|_, _, object| {
        link_rules::cell(object).for_each_item_cell(|item| *slots.entry(item).or_default() += 1);
    });
    links.for_each_link(|_, _, object| {
        let cell = link_rules::cell(object);
        let (mirror, holders) = (cell.mirror(), cell.holders());
        let slots = slots.get(&cell).copied().unwrap_or(0);
        let may_be_more = links.client().has_stale_stores && holders.stores > slots;
        let is_right = holders.stores == slots || may_be_more || cell.has_countless_stores();
        require(is_right, mirror, "has the wrong count of stores");
        let is_entered = cell.twin().is_none_or(|twin| twins::find(twin) == Some(mirror));
        require(is_entered, mirror, "is missing from the address table");
        let has_constant = mirror.count() > REFCNT_FROM_PYPY_OBJECT / 2;
        require(has_constant != cell.has(Flag::WithoutConstant), mirror, "has the wrong constant");
        if cell.has(Flag::Weak) {
            let is_counted = holders.counts > 0 && !freeing::has_silent_code();
            let is_heard = cell.has(Flag::Heard) && cell.twin().is_some();
            require(!is_counted && slots == 0, mirror, "has a weak link, though C holds it");
            require(is_heard, mirror, "has a weak link to a twin whose death is not heard");
        }
    });
}

/// Checks that the address table leads each twin to its own mirror. That reads all of the table.
pub(super) fn address_table(gil: Gil) {
    twins::each_entry(gil, |address, mirror| {
        // A small int, a brief twin and a twin in the queue are known only to the table.
        let is_its = |twin: twins::Twin| (twin.0.as_ptr() as usize).wrapping_sub(address) < 16;
        let is_right = cell::twin_of(mirror).is_none_or(is_its) || mirror.is_number();
        require(is_right, mirror, "is in the address table for another object");
    });
}
