//! The checks that the safe interface makes at run time. Those it makes at compile time are the
//! `compile_fail` examples on `Context`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use cagelink::heap::{Collector, Config, Context, Heap, Int, Null, OutOfMemory, Scope};
use cagelink::link::{DefaultClient, Header, SharedLinks, Side};

use crate::rig::{NODE, VECTOR, WORDS, small};

pub fn each() -> impl Iterator<Item = Context> {
    let config = |collector| Config { verify: true, stress: 1, ..small(collector) };
    Collector::ALL.into_iter().map(move |collector| Heap::new(config(collector)).enter())
}

#[track_caller]
pub fn assert_panics<T>(expected: &str, f: impl FnOnce() -> T) {
    let payload = catch_unwind(AssertUnwindSafe(f)).err().expect("a panic");
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn values_of_every_kind_survive_stress() {
    for mut cx in each() {
        let text = cx.alloc_vector(&WORDS, 2).unwrap().root();
        text.get(&cx).set_word(1, usize::MAX);
        let vector = cx.alloc_vector(&VECTOR, 200).unwrap().local();
        for i in 0..100 {
            let node = cx.alloc_with(&NODE, (Int(i as isize), (i == 99).then_some(&text))).unwrap();
            vector.get(node.context()).set(i, node);
        }
        vector.get(&cx).copy_from(100, vector.get(&cx), 0, 100);
        cx.collect(Scope::Full);
        let (first, last) = (vector.get(&cx).get(100), vector.get(&cx).get(199));
        assert_eq!((first.get(0), first.get(1)), (cx.get(Int(0)), cx.get(Null)));
        assert_eq!((last.get(0).as_int(), last.get(1).word(1)), (Some(99), usize::MAX));
        assert_eq!((last.slots(), last.words(), last.get(1).slots()), (2, 2, 0));

        let record = last.as_record(&NODE).unwrap();
        record.set(0, Int(7));
        assert_eq!((record.get(1), last.get(0).as_int()), (text.get(&cx), Some(7)));

        text.set(&cx, last);
        vector.set(&cx, Null);
        cx.collect(Scope::Full);
        assert_eq!(cx.census().iter().map(|entry| entry.objects).sum::<usize>(), 2);
    }
}

#[test]
fn misuse_panics_and_leaves_the_heap_whole() {
    let mut cx = each().nth(1).unwrap();
    let node = cx.alloc(&NODE).unwrap().local();
    let [vector, words] = [&VECTOR, &WORDS].map(|key| cx.alloc_vector(key, 3).unwrap().local());
    assert_panics("needs a length", || cx.alloc(&VECTOR).is_ok());
    assert_panics("takes no length", || cx.alloc_vector(&NODE, 1).is_ok());
    assert_panics("number of fields", || cx.alloc_with(&NODE, [Null]).is_ok());
    assert_panics("does not fit", || cx.alloc_with(&NODE, (Null, Int(isize::MAX))).is_ok());
    assert_panics("already has a context", || cx.heap().enter());
    let [node, vector, words] = [&node, &vector, &words].map(|local| local.get(&cx));
    assert_panics("out of bounds", || node.get(2));
    assert_panics("out of bounds", || node.set(2, Null));
    assert_panics("out of bounds", || words.get(0));
    assert_panics("out of bounds", || node.word(2));
    assert_panics("out of bounds", || vector.set_word(0, 8));
    assert_panics("out of bounds", || vector.copy_from(1, vector, 0, usize::MAX));
    assert_panics("of one kind", || vector.copy_from(0, words, 0, 1));
    assert_panics("out of bounds", || node.as_record(&NODE).unwrap().get(2));
    assert_panics("out of bounds", || node.as_record(&NODE).unwrap().set(2, Null));
    assert_eq!(
        [vector.as_record(&NODE), vector.as_record(&VECTOR), node.get(0).as_record(&NODE)],
        [None; 3]
    );
    assert_panics("link slot", || node.set_word(0, 8));
    assert_panics("used as an object", || node.get(0).get(0));
    assert_eq!(cx.alloc_vector(&WORDS, usize::MAX), Err(OutOfMemory));
    assert_eq!(cx.verify(), Ok(()));
}

#[test]
fn heaps_cannot_be_mixed() {
    let [mut ours, mut theirs] = [(); 2].map(|()| Heap::default().enter());
    let (node, foreign) = (ours.alloc(&NODE).unwrap(), theirs.alloc(&NODE).unwrap());
    assert_panics("another heap", || node.set(0, foreign));
    assert_panics("another heap", || node.set(0, foreign.root()));
    assert_panics("another heap", || node.root().set(foreign.context(), foreign));
    assert_panics("another heap", || foreign.weak().get(node.context()));
    assert_panics("another context", || node.set(0, foreign.local()));
    assert_panics("another context", || node.local().set(foreign.context(), foreign));
}

#[test]
fn a_parked_thread_may_drop_locals_enter_again_and_panic() {
    for mut cx in each() {
        let heap = cx.heap().clone();
        let [kept, dropped] = [1, 2].map(|n| cx.alloc_with(&NODE, (Int(n), Null)).unwrap().local());
        assert_panics("while parked", || {
            cx.park(|| {
                drop(dropped);
                heap.enter().collect(Scope::Full);
                panic!("while parked")
            })
        });
        cx.collect(Scope::Full);
        assert_eq!((cx.census()[0].objects, kept.get(&cx).get(0).as_int()), (1, Some(1)));
        drop(cx);
        drop(kept);
    }
}

#[test]
fn many_locals_are_dropped_in_any_order() {
    for mut cx in each() {
        let (mut rng, mut locals) = (fastrand::Rng::with_seed(1), Vec::new());
        for n in 0..600 {
            locals.push((n, cx.alloc_with(&NODE, (Int(n), Null)).unwrap().local()));
            if n % 3 == 0 {
                locals.swap_remove(rng.usize(..locals.len()));
            }
        }
        cx.collect(Scope::Full);
        assert!(locals.iter().all(|(n, local)| local.get(&cx).get(0).as_int() == Some(*n)));
        assert_eq!(cx.census()[0].objects, 400);
    }
}

#[test]
fn shared_links_are_applied_by_every_thread() {
    for mut cx in each() {
        let (heap, links) = (cx.heap().clone(), SharedLinks::new(cx.heap(), DefaultClient));
        let mut c_objects = [Header::new(1), Header::new(0)];
        let [mirror, instance] = c_objects.each_mut().map(std::ptr::from_mut);
        unsafe {
            links.create_link_from_pypy(cx.alloc_with(&NODE, (Int(5), Null)).unwrap(), mirror);
            assert_panics("already linked", || {
                links.create_link_to_pypy(cx.alloc(&NODE).unwrap(), mirror)
            });
            assert_panics("not linkable", || links.create_link_to_pypy(cx.get(Null), instance));
            links.create_link_to_pypy(cx.alloc(&NODE).unwrap(), instance);
        }
        cx.park(|| std::thread::spawn(move || heap.enter().collect(Scope::Full)).join().unwrap());
        let p = unsafe { links.to_obj(&cx, mirror) }.unwrap();
        assert_eq!((p.get(0).as_int(), links.from_obj(p)), (Some(5), mirror));
        assert_eq!(
            links.inspect(&cx, |all| (all.p_links(), all.o_links(), all.pending())),
            (1, 0, 1)
        );
        let freed = links.run_pending(&mut cx, |cx, ob, side| {
            assert_eq!((ob, side), (instance, Side::O));
            cx.collect(Scope::Full);
        });
        assert_eq!(freed, 1);
        assert_panics("already has links", || SharedLinks::new(cx.heap(), DefaultClient));
    }
}
