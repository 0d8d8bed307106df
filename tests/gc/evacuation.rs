//! Emptying sparse cages, without stress. Under stress the models see every cage emptied.

use cagelink::heap::{Collector, Config, Context, Ephemeron, Heap, Key, Local, Null, Ref, Scope};
use cagelink::link::{DefaultClient, Header, SharedLinks};

const MIB: usize = 1 << 20;
/// A link slot, a number, some padding, and the next cell.
static CELL: Key = Key::record("cell", 30, 1).linkable();
const CELLS: usize = 48 * MIB / CELL.bytes(0);

fn each() -> impl Iterator<Item = Context> {
    let config = |collector| Config { collector, nursery_bytes: MIB, ..Config::default() };
    [Collector::Generational, Collector::Concurrent]
        .into_iter()
        .map(move |it| Heap::new(config(it)).enter())
}

fn cells(list: Ref<'_>) -> impl Iterator<Item = Ref<'_>> {
    std::iter::successors(Some(list), |cell| Some(cell.get(0)).filter(|next| !next.is_null()))
}

/// A list of old cells, of which those are left that `is_kept` picks by number.
fn thinned(cx: &mut Context, is_kept: impl Fn(usize) -> bool) -> Local {
    let list = cx.local(Null);
    for number in (0..CELLS).rev() {
        let cell = cx.alloc_with(&CELL, [&list]).unwrap();
        cell.set_word(1, number);
        list.set(cell.context(), cell);
    }
    cx.collect(Scope::Full);
    let kept: Vec<_> = cells(list.get(cx)).filter(|cell| is_kept(cell.word(1))).collect();
    kept.iter().enumerate().for_each(|(at, cell)| cell.set(0, kept.get(at + 1).copied()));
    list
}

fn moved_by_a_collection(cx: &mut Context) -> usize {
    cx.collect(Scope::Full);
    assert_eq!(cx.verify(), Ok(()));
    let record = *cx.heap().recent_collections().last().unwrap();
    assert_eq!(record.bytes_copied, record.objects_moved * CELL.bytes(0));
    record.objects_moved
}

#[test]
fn sparse_cages_go_back_and_only_once() {
    for mut cx in each() {
        let list = thinned(&mut cx, |number| number % 100 == 0);
        assert!(moved_by_a_collection(&mut cx) > CELLS / 100 * 3 / 4);
        assert!(cells(list.get(&cx)).map(|cell| cell.word(1)).eq((0..CELLS).step_by(100)));
        let stats = cx.heap().stats();
        assert_eq!(stats.heap_bytes, CELLS.div_ceil(100) * CELL.bytes(0));
        assert!(stats.cage_bytes < 24 * MIB, "{stats:?}");
        assert_eq!(moved_by_a_collection(&mut cx), 0);
    }
}

#[test]
fn the_sparsest_go_first_and_gaps_that_the_next_cycle_can_fill_stay() {
    for mut cx in each() {
        let _half = thinned(&mut cx, |number| number % 2 == 0);
        assert_eq!(moved_by_a_collection(&mut cx), 0);
    }
    for mut cx in each() {
        let list =
            thinned(&mut cx, |number| number < CELLS / 8 && number % 9 != 8 || number % 100 == 0);
        let dense =
            |cx: &Context| Vec::from_iter(cells(list.get(cx)).take(CELLS / 20).map(Ref::raw));
        let before = dense(&cx);
        assert!(moved_by_a_collection(&mut cx) > 0);
        assert!(dense(&cx) == before);
    }
}

#[test]
fn a_marking_that_nobody_asked_for_evacuates_too() {
    for mut cx in each() {
        let _list = thinned(&mut cx, |number| number % 100 == 0);
        let before = cx.heap().stats().objects_moved;
        cx.start_collection();
        while cx.heap().stats().marking {
            cx.collect(Scope::Nursery);
        }
        assert!(cx.heap().stats().objects_moved > before + CELLS as u64 / 200);
    }
}

#[test]
fn near_the_limit_fuller_cages_are_emptied_but_not_in_a_pause_that_must_be_brief() {
    static ROW: Key = Key::raw_vector("row");
    for (mut cx, lost_one_in) in [3, 5].into_iter().flat_map(|n| each().zip([n; 2])) {
        let _large = cx.alloc_vector(&ROW, 2 * MIB).unwrap().local();
        let _list = thinned(&mut cx, |number| number % lost_one_in != 1);
        cx.set_limit(Some((16 + 48 - 48 / lost_one_in + 2) * MIB));
        let before = cx.heap().stats().objects_moved;
        cx.start_collection();
        while cx.heap().stats().marking {
            cx.collect(Scope::Nursery);
        }
        let is_early = cx.heap().stats().objects_moved > before;
        let moved = [is_early, moved_by_a_collection(&mut cx) > 0];
        let is_brief = cx.heap().collector() == Collector::Concurrent;
        assert_eq!(moved, [!is_brief, is_brief].map(|is_due| is_due && lost_one_in == 3));
    }
}

#[test]
fn pins_stay_and_are_not_worth_an_evacuation_that_frees_no_cage() {
    for (mut cx, apart) in each().zip([500, 5]) {
        let list = thinned(&mut cx, |number| number % 100 == 0);
        let chosen: Vec<_> = cells(list.get(&cx)).step_by(apart).map(Ref::local).collect();
        let pins: Vec<_> = chosen.iter().map(|it| cx.pin(it)).map(|it| (it.as_ptr(), it)).collect();
        assert_eq!(moved_by_a_collection(&mut cx) > 0, apart == 500);
        assert!(pins.iter().all(|(address, pinned)| pinned.as_ptr() == *address));
        assert!(cells(list.get(&cx)).map(|cell| cell.word(1)).eq((0..CELLS).step_by(100)));
        assert_eq!(cx.heap().stats().heap_bytes, CELLS.div_ceil(100) * CELL.bytes(0));
    }
}

#[test]
fn all_that_is_listed_beside_the_heap_follows() {
    for mut cx in each() {
        let (links, mut mirror) = (SharedLinks::new(cx.heap(), DefaultClient), Header::new(1));
        let list = thinned(&mut cx, |number| number % 100 == 0);
        let note = |cell: Ref<'_>| (cell.raw(), cell.root(), cell.weak(), cell.identity());
        let notes: Vec<_> = cells(list.get(&cx)).map(note).collect();
        let entry = Ephemeron::new(&mut cx, &notes[500].1, &notes[900].1).unwrap();
        unsafe { links.create_link_from_pypy(notes[700].1.get(&cx), &raw mut mirror) };
        cx.collect(Scope::Full);
        assert!(notes.iter().filter(|it| it.0 != it.1.value()).count() > notes.len() / 2);
        for (cell, (_, root, weak, identity)) in cells(list.get(&cx)).zip(&notes) {
            assert_eq!(
                (root.get(&cx), weak.get(&cx), cell.identity()),
                (cell, Some(cell), *identity)
            );
        }
        assert_eq!(entry.get(&cx), Some((notes[500].1.get(&cx), notes[900].1.get(&cx))));
        assert_eq!(unsafe { links.to_obj(&cx, &raw mut mirror) }, Some(notes[700].1.get(&cx)));
        assert_eq!(cx.verify(), Ok(()));
    }
}
