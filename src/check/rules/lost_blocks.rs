//! Blocks from `PyMem_Malloc` and its kin that C has no pointer to.

use crate::abi::PyObject;
use crate::check::books::blocks::Block;
use crate::check::books::{ledger, pointers};
use crate::check::place::calls;
use crate::check::place::sites::Site;
use crate::check::report::faults::{self, Kind};
use crate::link::REFCNT_FROM_PYPY_OBJECT;
use crate::object::{Gil, Obj};

/// Reports each once.
pub(crate) fn search(gil: Gil) {
    // A running call may have the only pointer to any block in a local variable.
    if !calls::running(gil).is_empty() {
        return;
    }
    for Block { size, site, .. } in pointers::unreachable(is_object) {
        let steps = [("allocated", site.map(|number| Site::of_number(gil, number)))];
        let note = format!("the block has {size} byte{}", if size == 1 { "" } else { "s" });
        faults::explain(gil, Kind::LostBlock, None, &steps, 1, Some(note));
    }
}

/// Whether C has made an object of the block by writing its header, and the bridge has seen it.
fn is_object(address: usize, block: &Block) -> bool {
    // SAFETY: only the count is read, and the block has room for it.
    let object = unsafe { Obj::new_unchecked(address as *mut u8) };
    let is_linked = || (0..1 << 32).contains(&object.count().wrapping_sub(REFCNT_FROM_PYPY_OBJECT));
    block.size >= size_of::<PyObject>() && (is_linked() || ledger::read(object, |_| ()).is_some())
}
