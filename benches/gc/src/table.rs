//! A hash table that doubles until it has two million values, which are then replaced at random.

use cagelink::heap::{Context, Key, Ref, Trace};

use crate::random::{SEED, next};

static ITEMS: Key = Key::vector("items");
const COUNT: u64 = 2_000_000;

#[derive(Trace)]
struct Item {
    key: u64,
    value: u64,
}

fn find(items: Ref<'_>, key: u64) -> usize {
    let mask = items.slots() - 1;
    let mut at = (key.wrapping_mul(0x9E3779B97F4A7C15) >> 32) as usize & mask;
    while items.get(at).downcast::<Item>().is_some_and(|item| item.key != key) {
        at = (at + 1) & mask;
    }
    at
}

pub fn run(cx: &mut Context) -> u64 {
    let mut items = cx.alloc_vector(&ITEMS, 8).unwrap().local();
    for key in 0..COUNT {
        let size = items.get(cx).slots();
        if 2 * key as usize >= size {
            let bigger = cx.alloc_vector(&ITEMS, 2 * size).unwrap().local();
            let (old, new) = (items.get(cx), bigger.get(cx));
            (0..size)
                .filter_map(|i| old.get(i).downcast::<Item>())
                .for_each(|it| new.set(find(new, it.key), it));
            items = bigger;
        }
        let item = cx.put(Item { key, value: key }).unwrap();
        items.get(cx).set(find(items.get(cx), key), item);
    }
    let (mut x, mut total) = (SEED, 0);
    for value in 0..5 * COUNT {
        next(&mut x);
        let item = cx.put(Item { key: x % COUNT, value }).unwrap();
        let at = find(items.get(cx), x % COUNT);
        total += items.get(cx).get(at).downcast::<Item>().unwrap().value;
        items.get(cx).set(at, item);
    }
    total
}
