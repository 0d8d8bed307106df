//! The two ends of a link: a C object's link field and a managed object's link slot.

use super::Side;
use crate::heap::raw::Object;

/// What a link adds to a C object's count: so much that C never brings it to zero.
pub const REFCNT_FROM_PYPY_OBJECT: isize = isize::MAX / 4 + 1;

/// A link field below this is no address. C that initialises a static object by position can
/// leave a small number there.
const LOWEST_ADDRESS: usize = 4096;
/// The raw word of a linkable record that holds the C object's address.
const LINK_SLOT: usize = 0;
/// Set in the link slot of a placeholder.
const O_TAG: usize = 1;

/// In the link slot, with the side's tag: the link was undone, and its entry is still listed.
const UNDONE: usize = 2;

/// The start of every C object that can be linked, which is the start of a `PyObject`.
///
/// ```
/// use cagelink::link::Header;
///
/// #[repr(C)]
/// struct Buffer {
///     header: Header,
///     len: usize,
/// }
///
/// assert_eq!(Buffer { header: Header::new(1), len: 0 }.header.refcnt, 1);
/// ```
#[derive(Debug)]
#[repr(C)]
pub struct Header {
    /// The reference count.
    pub refcnt: isize,
    link: usize,
}

impl Header {
    /// An unlinked header.
    pub const fn new(refcnt: isize) -> Self {
        Self { refcnt, link: 0 }
    }

    /// The address of the link field. Nothing else knows where the field is.
    ///
    /// # Safety
    /// `ob` must point to a C object.
    #[inline]
    pub unsafe fn link_field(ob: *mut Self) -> *mut usize {
        // SAFETY: the caller's promise.
        unsafe { &raw mut (*ob).link }
    }
}

/// The link slot, for the links' own use. No other thread writes it meanwhile, so a read is plain.
///
/// # Safety
/// `p` must be readable and linkable.
#[inline]
pub(super) unsafe fn slot_of(p: Object) -> usize {
    // SAFETY: the caller's promise.
    unsafe { p.raw_items().add(LINK_SLOT).read() }
}

/// The managed object that `ob` is linked to, by a link of either side.
///
/// # Safety
/// `ob` must point to a C object.
#[inline]
pub unsafe fn to_obj(ob: *mut Header) -> Option<Object> {
    // SAFETY: the caller's promise, and the address is not zero.
    unsafe {
        let address = *Header::link_field(ob);
        (address as isize >= LOWEST_ADDRESS as isize).then(|| Object::from_address(address))
    }
}

/// The mirror of `p` if it has a P link, and otherwise null.
///
/// # Safety
/// `p` must be current.
#[inline]
pub unsafe fn from_obj(p: Object) -> *mut Header {
    // SAFETY: the caller's promise.
    match unsafe { partner(p) } {
        Some((Side::P, ob)) => ob,
        _ => std::ptr::null_mut(),
    }
}

/// The C object that `p` is linked to, by a link of either side. It can still be read from a dead
/// `p` in [`super::Client::detach`].
///
/// # Safety
/// `p` must be current.
#[inline]
pub unsafe fn partner(p: Object) -> Option<(Side, *mut Header)> {
    // SAFETY: the caller's promise, and a linkable key has the slot.
    let slot = unsafe { if p.key().is_linkable() { p.raw_word(LINK_SLOT) } else { 0 } };
    let side = if slot & O_TAG == 0 { Side::P } else { Side::O };
    (slot >= LOWEST_ADDRESS).then_some((side, (slot & !O_TAG) as *mut Header))
}

/// Points the two ends at each other and adds the constant.
///
/// # Safety
/// `p` must be current and linkable, `ob` must point to a C object, and neither may be linked.
#[inline]
pub(super) unsafe fn join(side: Side, p: Object, ob: *mut Header) {
    // SAFETY: the caller's promise.
    unsafe {
        debug_assert!(p.key().is_linkable(), "{} is not linkable", p.key().name());
        debug_assert!(partner(p).is_none() && to_obj(ob).is_none(), "already linked");
        p.set_raw_word(LINK_SLOT, ob as usize | if side == Side::O { O_TAG } else { 0 });
        *Header::link_field(ob) = p.address();
        (*ob).refcnt += REFCNT_FROM_PYPY_OBJECT;
    }
}

/// The managed end of a link.
///
/// # Safety
/// `ob` must be linked.
#[inline]
unsafe fn managed(ob: *mut Header) -> Object {
    // SAFETY: the caller's promise.
    unsafe { Object::from_address(*Header::link_field(ob)) }
}

/// Clears the link field and takes off the constant. A count that had dipped below it ends at zero.
///
/// # Safety
/// `ob` must be linked.
#[inline]
pub(crate) unsafe fn release(ob: *mut Header) {
    // SAFETY: the caller's promise.
    unsafe {
        *Header::link_field(ob) = 0;
        (*ob).refcnt = ((*ob).refcnt - REFCNT_FROM_PYPY_OBJECT).max(0);
    }
}

/// Undoes [`join`].
///
/// # Safety
/// `ob` must be linked, to an object that is current.
#[inline]
pub(super) unsafe fn part(ob: *mut Header) {
    // SAFETY: the caller's promise.
    unsafe {
        managed(ob).set_raw_word(LINK_SLOT, 0);
        release(ob);
    }
}

/// Gives `new` the P link of `p`. The old C object is left as it is.
///
/// # Safety
/// `p` must be current and have a P link, whose C object is not used again before [`release`].
/// `new` must point to a C object that is not linked.
#[cfg(feature = "python")]
#[inline]
pub(crate) unsafe fn supplant(p: Object, new: *mut Header) {
    // SAFETY: the caller's promise.
    unsafe {
        debug_assert!(!from_obj(p).is_null());
        p.set_raw_word(LINK_SLOT, new as usize);
        *Header::link_field(new) = p.address();
        (*new).refcnt += REFCNT_FROM_PYPY_OBJECT;
    }
}

/// The managed end's half of [`undo`], for a P link.
///
/// # Safety
/// As for `p` in [`supplant`].
#[cfg(feature = "python")]
#[inline]
pub(super) unsafe fn mark_undone(p: Object) {
    // SAFETY: the caller's promise.
    unsafe {
        debug_assert!(!from_obj(p).is_null());
        p.set_raw_word(LINK_SLOT, UNDONE);
    }
}

/// Undoes [`join`], and leaves a mark for whoever finds the entry in its list. Returns the side.
///
/// # Safety
/// As for [`part`].
#[inline]
pub(super) unsafe fn undo(ob: *mut Header) -> Side {
    // SAFETY: the caller's promise.
    unsafe {
        let p = managed(ob);
        let tag = p.raw_word(LINK_SLOT) & O_TAG;
        p.set_raw_word(LINK_SLOT, UNDONE | tag);
        release(ob);
        if tag == 0 { Side::P } else { Side::O }
    }
}

/// The C object of an entry in a list, unless its link was undone.
///
/// # Safety
/// `p` must be listed, and readable.
#[inline]
pub(super) unsafe fn listed(p: Object) -> Option<*mut Header> {
    // SAFETY: the caller's promise, and only linkable objects are listed.
    let slot = unsafe { slot_of(p) };
    (slot >= LOWEST_ADDRESS).then_some((slot & !O_TAG) as *mut Header)
}

/// Takes off the mark that [`undo`] left, if there is one, and returns the side that it names.
///
/// # Safety
/// `p` must be readable and linkable.
#[inline]
pub(super) unsafe fn take_undone(p: Object) -> Option<Side> {
    // SAFETY: the caller's promise.
    unsafe {
        let slot = slot_of(p);
        (slot & !O_TAG == UNDONE).then(|| {
            p.set_raw_word(LINK_SLOT, 0);
            if slot & O_TAG == 0 { Side::P } else { Side::O }
        })
    }
}
