//! The corners of Rust values, strings and pins that the model does not reach.

use std::cell::RefCell;
use std::sync::Mutex;

use cagelink::heap::{Collector, Gc, GcCell, Heap, Int, Key, Null, Scope, Slot, Trace};

use crate::rig::small;
use crate::safe::{assert_panics, each};

static BYTES: Key = Key::byte_string("bytes");
static TEXT: Key = Key::text("text");
static CELL: Key = Key::record("cell", 1, 1);

#[derive(Trace)]
struct Pair<T, S>(Gc<T>, #[trace(skip)] S);

#[derive(Trace)]
enum Never {}

/// Lets its handle out when it is dropped.
#[derive(Trace)]
struct Smuggler(Option<Gc<u32>>, Slot);

thread_local! {
    static SMUGGLED: RefCell<Option<(Gc<u32>, Slot)>> = const { RefCell::new(None) };
}

impl Drop for Smuggler {
    fn drop(&mut self) {
        SMUGGLED.set(self.0.take().map(|gc| (gc, std::mem::take(&mut self.1))));
    }
}

#[test]
fn only_what_has_work_to_do_is_dropped() {
    let found = [
        <Pair<String, u8>>::NEEDS_DROP,
        <Option<(Gc<String>, [GcCell<String>; 2])>>::NEEDS_DROP,
        Never::NEEDS_DROP,
        <Pair<u8, String>>::NEEDS_DROP,
        <(u8, Option<Vec<u8>>)>::NEEDS_DROP,
        Smuggler::NEEDS_DROP,
    ];
    assert_eq!(found, [false, false, false, true, true, true]);
    assert_eq!(size_of::<Option<Gc<String>>>(), size_of::<usize>());
}

#[test]
fn a_handle_that_leaves_a_dying_value_is_cut() {
    for mut cx in each() {
        let number = cx.put(7).unwrap();
        let smuggler = Smuggler(Some(number.clone()), Slot::new(&cx, number));
        cx.put(smuggler).unwrap();
        cx.collect(Scope::Full);
        let (cut, slot) = SMUGGLED.take().unwrap();
        assert_panics("was cut", || *cut.get(&cx));
        assert!(slot.get(&cx).is_null());
        let back = cx.put((cut.clone(), slot)).unwrap();
        cx.collect(Scope::Full);
        assert_panics("was cut", || *back.get(&cx).0.clone().get(&cx));
    }
}

#[test]
fn handles_cannot_cross_heaps_or_owners() {
    for (mut a, mut b) in each().zip(each()) {
        let inner = a.put(1_u32).unwrap();
        let outer = a.put((inner.clone(), Slot::default(), vec![Slot::default()])).unwrap();
        let other = a.put(Slot::default()).unwrap();
        assert_panics("another context", || *inner.get(&b));
        assert_panics("another context", || b.put(inner.clone()).is_ok());
        for scope in [Scope::Nursery, Scope::Full] {
            let view = outer.get(&a);
            assert_eq!((*view.0.get(&a), *view.0.clone().get(&a)), (1, 1));
            assert_panics("another heap", || *view.0.get(&b));
            assert_panics("not a field", || view.1.set(other.get(&a), Null));
            assert_panics("not a field", || view.2[0].set(view, Null));
            assert_panics("not a field", || Slot::default().set(view, Null));
            a.collect(scope);
        }
        assert_eq!((a.verify(), b.verify()), (Ok(()), Ok(())));
    }
}

#[test]
fn a_value_or_string_cannot_be_forged_or_written_as_words() {
    for mut cx in each() {
        let value = cx.put(Mutex::new(String::from("kept"))).unwrap();
        let text = cx.alloc_str(&TEXT, "kept").unwrap().local();
        for object in [cx.local(&value), text] {
            let key = object.get(&cx).key().unwrap();
            assert_eq!((object.get(&cx).words(), object.get(&cx).slots()), (0, 0));
            assert_panics("out of bounds", || object.get(&cx).set_word(0, 1));
            assert_panics("out of bounds", || object.get(&cx).compare_exchange_word(0, 0, 1));
            assert_panics("of one kind", || object.get(&cx).copy_from(0, object.get(&cx), 0, 0));
            assert_panics("not a record's", || cx.alloc(key).is_ok());
            assert_panics("not a vector's", || cx.alloc_vector(key, 1).is_ok());
            assert_panics("not a byte string's", || cx.alloc_bytes(key, b"\xff").is_ok());
            assert_panics("not a float's", || cx.alloc_float(key, 1.0).is_ok());
            assert!(object.get(&cx).downcast::<String>().is_none());
        }
        assert_panics("for text", || cx.alloc_str(&BYTES, "").is_ok());
        assert_eq!(*value.get(&cx).lock().unwrap(), "kept");
    }
}

#[test]
fn strings_of_every_length_keep_their_bytes_and_end_in_zero() {
    for mut cx in each() {
        for len in (0..40).chain([200_000]) {
            let string = cx.alloc_bytes(&BYTES, &vec![0xFF; len]).unwrap().local();
            let pinned = cx.pin(string);
            cx.collect(Scope::Full);
            assert_eq!(pinned.as_bytes().unwrap(), vec![0xFF; len]);
            assert_eq!(unsafe { *pinned.as_ptr().add(len) }, 0);
        }
    }
}

#[test]
fn a_pinned_object_keeps_only_itself_in_place() {
    let mut cx = Heap::new(small(Collector::Semispace)).enter();
    let child = cx.alloc_with(&CELL, [Int(7)]).unwrap().local();
    let parent = cx.alloc_with(&CELL, [child]).unwrap().local();
    let pinned = cx.pin(parent);
    for _ in 0..3 {
        let before = pinned.get(&cx).get(0).raw();
        cx.collect(Scope::Full);
        assert_ne!(pinned.get(&cx).get(0).raw(), before);
        assert_eq!((cx.heap().stats().heap_bytes, cx.verify()), (2 * CELL.bytes(0), Ok(())));
    }
    assert_eq!(pinned.as_bytes(), None);
    drop(pinned);
    cx.collect(Scope::Full);
    assert_eq!(cx.heap().stats().heap_bytes, 0);
}

#[test]
fn threads_that_swap_a_field_lose_no_update() {
    for collector in Collector::ALL {
        let heap = Heap::new(small(collector));
        let stack = heap.enter().alloc(&CELL).unwrap().root();
        let push = || {
            let (mut cx, stack) = (heap.enter(), stack.clone());
            for _ in 0..20_000 {
                let cell = cx.alloc(&CELL).unwrap();
                let (stack, mut top) = (stack.get(cell.context()), cell.get(0));
                while let Err(now) = stack.compare_exchange(0, top, cell) {
                    cell.set(0, now);
                    top = now;
                }
            }
        };
        std::thread::scope(|scope| (0..3).for_each(|_| _ = scope.spawn(push)));
        let cx = heap.enter();
        let cells =
            std::iter::successors(Some(stack.get(&cx)), |it| it.get(0).key().map(|_| it.get(0)));
        assert_eq!(cells.count(), 60_001);
    }
}
