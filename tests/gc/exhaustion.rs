//! Garbage that must not pile up, and collections that the system gives no memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use cagelink::heap::{
    Collector, Config, Context, Heap, Key, Local, Null, OutOfMemory, Scope, WeakMap,
};
use cagelink::link::{DefaultClient, Header, SharedLinks};

static FILE: Key = Key::record("file", 1, 0).linkable();
static EMPTY: Key = Key::record("empty", 0, 0);
static ROW: Key = Key::vector("row");

thread_local! {
    static IS_REFUSED: Cell<bool> = const { Cell::new(false) };
    /// Counts down to the one request that is refused.
    static UNTIL_REFUSAL: Cell<isize> = const { Cell::new(-1) };
    static BYTES: Cell<isize> = const { Cell::new(0) };
}

/// Counts what each thread has, and on request lets it have no more.
struct Miser;

#[global_allocator]
static MISER: Miser = Miser;

fn refuses() -> bool {
    UNTIL_REFUSAL.replace(UNTIL_REFUSAL.get() - 1) == 0 || IS_REFUSED.get()
}

unsafe impl GlobalAlloc for Miser {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES.set(BYTES.get() + layout.size() as isize);
        if refuses() { std::ptr::null_mut() } else { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        BYTES.set(BYTES.get() - layout.size() as isize);
        System.dealloc(block, layout);
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        BYTES.set(BYTES.get() + size as isize - layout.size() as isize);
        let is_refused = size > layout.size() && refuses();
        if is_refused { std::ptr::null_mut() } else { System.realloc(block, layout, size) }
    }
}

fn add_row(cx: &mut Context, list: &Local) -> Result<(), OutOfMemory> {
    let row = cx.alloc_vector(&ROW, 600)?.local();
    for i in 0..599 {
        let leaf = cx.alloc([&FILE, &EMPTY][i % 2])?;
        row.get(leaf.context()).set(i, leaf);
    }
    row.get(cx).set(599, list);
    list.set(cx, row);
    Ok(())
}

#[test]
fn a_collection_that_can_allocate_nothing_loses_nothing() {
    for collector in Collector::ALL {
        let heap = Heap::new(Config { collector, ..Config::default() });
        heap.set_marking_threads(1);
        let (links, mut cx) = (SharedLinks::new(&heap, DefaultClient), heap.enter());
        let (list, dead, map) = (cx.local(Null), cx.local(Null), WeakMap::new(&mut cx).unwrap());
        let mut objects = [Header::new(1), Header::new(0)];
        for round in 0..200 {
            add_row(&mut cx, [&list, &dead][round % 2]).unwrap();
            let key = list.get(&cx).get(0).local();
            map.insert(&mut cx, key, &list).unwrap();
            cx.put(String::from("dropped, or else leaked")).unwrap();
        }
        for ob in &mut objects {
            unsafe { links.create_link_from_pypy(cx.alloc(&FILE).unwrap(), ob) };
        }
        dead.get(&cx).register_finalizer();
        drop(dead);
        IS_REFUSED.set(true);
        cx.collect(Scope::Full);
        IS_REFUSED.set(false);
        assert_eq!((cx.verify(), cx.next_finalizable()), (Ok(()), None));
        assert!(unsafe { links.to_obj(&cx, &raw mut objects[0]) }.is_some());
        let census = cx.census();
        let count = |key| census.iter().find(|entry| entry.key == key).unwrap().objects;
        assert_eq!((count(&ROW), count(&EMPTY), map.iter(&cx).count()), (200, 200 * 299, 100));
        assert_eq!(heap.stats().heap_bytes, census.iter().map(|entry| entry.bytes).sum::<usize>());
        cx.collect(Scope::Full);
        assert!(cx.next_finalizable().is_some());
    }
}

#[test]
fn finalizers_keep_their_order_whichever_request_is_refused() {
    static LINK: Key = Key::record("link", 1, 1);
    for (collector, refused) in
        Collector::ALL.into_iter().flat_map(|it| (0..16).map(move |n| (it, n)))
    {
        let mut cx = Heap::new(Config { collector, ..Config::default() }).enter();
        // One alone, and chains of two that are registered from their ends.
        cx.alloc(&LINK).inspect(|it| it.register_finalizer()).unwrap().set_word(0, 1);
        for _ in 0..10 {
            let end = cx.alloc(&LINK).inspect(|it| it.register_finalizer()).unwrap().local();
            cx.alloc_with(&LINK, [end])
                .inspect(|it| it.register_finalizer())
                .unwrap()
                .set_word(0, 1);
        }
        UNTIL_REFUSAL.set(refused);
        let mut order = Vec::new();
        for _ in 0..3 {
            cx.collect(Scope::Full);
            UNTIL_REFUSAL.set(-1);
            order.extend(std::iter::from_fn(|| cx.next_finalizable()).map(|it| it.word(0)));
            assert_eq!(cx.verify(), Ok(()));
        }
        assert_eq!(order, [&[1; 11][..], &[0; 10]].concat(), "{collector} {refused}");
    }
}

#[test]
fn an_evacuation_that_has_no_memory_for_its_lists_is_left_out() {
    for has_pin in [false, true] {
        let mut cx = Heap::new(Config { stress: u32::MAX, ..Config::default() }).enter();
        let rows: Vec<_> = (0..100).map(|_| cx.alloc_vector(&ROW, 10).unwrap().local()).collect();
        cx.collect(Scope::Full);
        let _pin = has_pin.then(|| cx.pin(&rows[0]));
        rows.iter().filter(|_| !has_pin).for_each(|row| _ = row.get(&cx).identity());
        let before = cx.heap().stats().objects_moved;
        IS_REFUSED.set(true);
        cx.collect(Scope::Full);
        IS_REFUSED.set(false);
        assert_eq!((cx.heap().stats().objects_moved, cx.verify()), (before, Ok(())));
    }
}

/// The other tests share this process, so the limit is set in a child.
#[test]
fn a_heap_that_fills_its_address_space_gives_an_error() {
    const NAME: &str = "exhaustion::a_heap_that_fills_its_address_space_gives_an_error";
    let Ok(collector) = std::env::var("CAGELINK_TEST_FILL") else {
        for collector in Collector::ALL {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            let child = child.args(["--exact", NAME]).env("CAGELINK_TEST_FILL", collector.name());
            // Or glibc may set aside 64 of the 100 MiB for the collector's thread.
            let output = child.env("MALLOC_ARENA_MAX", "1").output().unwrap();
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        }
        return;
    };
    let mut cx =
        Heap::new(Config { collector: collector.parse().unwrap(), ..Config::default() }).enter();
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap();
    let most = sizes.split(' ').next().unwrap().parse::<u64>().unwrap() * 4096 + (100 << 20);
    let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &raw const limit) }, 0);
    let list = cx.local(Null);
    while add_row(&mut cx, &list).is_ok() {}
    assert!(cx.heap().stats().heap_bytes > 30 << 20);
    list.set(&cx, Null);
    assert_eq!(add_row(&mut cx, &list), Ok(()));
}

#[test]
fn finalizable_garbage_does_not_pile_up() {
    for (collector, limit) in
        Collector::ALL.into_iter().flat_map(|it| [(it, None), (it, Some(1 << 20))])
    {
        let mut cx = Heap::new(Config { collector, limit, ..Config::default() }).enter();
        let mut open = 0;
        for _ in 0..6_000_000 {
            cx.alloc(&FILE).unwrap().register_finalizer();
            open += 1;
            open -= std::iter::from_fn(|| cx.next_finalizable()).count();
            assert!(open < 1_000_000);
        }
    }
}

#[test]
fn the_table_of_locals_shrinks_around_those_in_use() {
    let mut cx = Heap::default().enter();
    let before = BYTES.get();
    let mut locals: Vec<_> = (0..500_000).map(|n| cx.put(n).unwrap()).collect();
    locals.retain(|n| *n.get(&cx) % 50_000 == 0);
    locals.shrink_to_fit();
    cx.collect(Scope::Full);
    assert!(BYTES.get() - before < 100_000);
    let more: Vec<_> = (0..1000).map(|n| cx.put(n).unwrap()).collect();
    cx.collect(Scope::Full);
    assert!(locals.iter().map(|n| *n.get(&cx)).eq((0..10).map(|n| n * 50_000)));
    assert!(more.iter().map(|n| *n.get(&cx)).eq(0..1000));
}
