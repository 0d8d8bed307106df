//! Links reference-counted C objects to a tiny runtime whose only data are lists.
//!
//! The `c` module stands for a C library: its objects come from `malloc`, never move, and know
//! nothing of the heap. Run with `cargo run --no-default-features --example linked_runtime`.

use cagelink::heap::{Context, Heap, Int, Key, Null, OutOfMemory, Ref, Scope};
use cagelink::link::{DefaultClient, Header, SharedLinks};

/// A list cell. C sees one through a mirror, by a P link.
static CONS: Key = Key::record("cons", 1, 2).linkable();
/// Stands in the heap for a C object, by an O link.
static FOREIGN: Key = Key::record("foreign", 1, 0).linkable();

mod c {
    use cagelink::link::Header;
    use std::ffi::CStr;

    /// `struct object { ssize_t refcnt; size_t link; const char *name; struct object *held; }`
    #[repr(C)]
    pub struct Object {
        pub header: Header,
        pub name: &'static CStr,
        pub held: *mut Header,
    }

    /// Makes an object with one count, which takes over the caller's count on `held`.
    pub fn new(name: &'static CStr, held: *mut Header) -> *mut Header {
        // SAFETY: the block is checked, and big enough.
        unsafe {
            let ob = libc::malloc(size_of::<Object>()).cast::<Object>();
            assert!(!ob.is_null(), "out of memory");
            ob.write(Object { header: Header::new(1), name, held });
            ob.cast()
        }
    }

    /// The caller must own a count on `ob`.
    pub unsafe fn decref(ob: *mut Header) {
        // SAFETY: the caller's count keeps it valid until here.
        unsafe {
            (*ob).refcnt -= 1;
            if (*ob).refcnt == 0 {
                dealloc(ob);
            }
        }
    }

    /// The count of `ob` must be zero.
    pub unsafe fn dealloc(ob: *mut Header) {
        // SAFETY: nothing else refers to it, and it owns a count on what it holds.
        unsafe {
            let Object { name, held, .. } = ob.cast::<Object>().read();
            println!("  C frees the {}", name.to_string_lossy());
            libc::free(ob.cast());
            if !held.is_null() {
                decref(held);
            }
        }
    }
}

/// Hands a list to C, as a mirror on which the caller owns a count.
fn export(links: &SharedLinks, list: Ref<'_>) -> *mut Header {
    let mut mirror = links.from_obj(list);
    // SAFETY: a linked mirror is valid, and a new one is freed only through the queue.
    unsafe {
        if mirror.is_null() {
            mirror = c::new(c"list's mirror", std::ptr::null_mut());
            links.create_link_from_pypy(list, mirror);
        } else {
            (*mirror).refcnt += 1;
        }
    }
    mirror
}

/// Collects, then lets C deallocate. Returns how many objects came out of the queue.
fn collect(links: &SharedLinks, cx: &mut Context, what: &str) -> usize {
    println!("{what}");
    cx.collect(Scope::Full);
    // SAFETY: the queue gives only objects whose count is zero.
    links.run_pending(cx, |_, ob, _| unsafe { c::dealloc(ob) })
}

fn main() -> Result<(), OutOfMemory> {
    let heap = Heap::default();
    let links = SharedLinks::new(&heap, DefaultClient);
    let mut cx = heap.enter();

    // A global holds a C box, which holds a managed list.
    let tail = cx.alloc_with(&CONS, (Int(2), Null))?.local();
    let list = cx.alloc_with(&CONS, (Int(1), tail))?;
    let (mirror, born_at) = (export(&links, list), list.raw());
    let c_box = c::new(c"box", mirror);
    let placeholder = cx.alloc(&FOREIGN)?;
    // SAFETY: the box is valid, and the link's constant takes over from our count.
    unsafe {
        links.create_link_to_pypy(placeholder, c_box);
        c::decref(c_box);
    }
    let global = placeholder.local();

    assert_eq!(collect(&links, &mut cx, "Only C holds the list."), 0);
    // SAFETY: the box still owns a count on the mirror.
    let list = unsafe { links.to_obj(&cx, mirror) }.expect("a held mirror stays linked");
    assert_ne!(list.raw(), born_at);
    println!("  It moved, and C still reads ({:?} {:?})", list.get(0), list.get(1).get(0));

    drop(global);
    assert_eq!(collect(&links, &mut cx, "The runtime drops the box."), 1);
    assert_eq!(collect(&links, &mut cx, "Now nothing holds the list."), 1);
    assert_eq!(cx.census(), []);
    Ok(())
}
