//! The containers' part in the random tests of `typed_model`. To the model each is a list of slots.

use cagelink::heap::{Context, GcMap, GcRefCell, GcVec, Int, Local, Ref, Slot, Trace};
use fastrand::Rng;

/// Its handle lies at another place in each variant.
#[derive(Clone, Trace)]
enum Item {
    Plain(Slot),
    Boxed(String, Box<Slot>),
    Padded([u64; 3], Slot),
}

/// In each of these, the first slot is the container's number. A map has a key and a value in turn.
type Vector = GcVec<Item>;
type Map = GcMap<Slot, Item>;
type Cell = GcRefCell<Vec<Item>>;

pub type Slots = Vec<Option<usize>>;

impl Item {
    fn new(slot: Slot, rng: &mut Rng) -> Self {
        match rng.u32(0..3) {
            0 => Self::Plain(slot),
            1 => Self::Boxed("owned".into(), slot.into()),
            _ => Self::Padded([2; 3], slot),
        }
    }

    fn get<'a>(&self, cx: &'a Context) -> Ref<'a> {
        match self {
            Self::Plain(slot) | Self::Padded(_, slot) => slot.get(cx),
            Self::Boxed(_, slot) => slot.get(cx),
        }
    }
}

/// If this is a container, its number and its slots.
pub fn contents(object: Ref<'_>) -> Option<(usize, Vec<Ref<'_>>)> {
    let cx = object.context();
    let all = |items: &[Item]| Vec::from_iter(items.iter().map(|item| item.get(cx)));
    let of_map = |map: Map| {
        let mut slots = Vec::new();
        map.for_each(cx, |key, value| slots.extend([key.get(cx), value.get(cx)]));
        slots.split_off(1)
    };
    let mut slots = (Vector::of(object).map(|vector| vector.with(cx, all)))
        .or_else(|| Cell::of(object).map(|cell| all(&cell.borrow(cx))))
        .or_else(|| Map::of(object).map(of_map))
        .or_else(|| Some(object.downcast_slice::<Slot>()?.iter().map(|it| it.get(cx)).collect()))?;
    Some((slots.remove(0).as_int().unwrap() as usize, slots))
}

pub fn new(cx: &mut Context, rng: &mut Rng, id: usize, slots: &mut Slots) -> Local {
    let number = Slot::new(cx, Int(id as isize));
    // Some have cards, and a few are scanned in pieces or have a cage of their own.
    let len = [0, 1, 3, 140, 600, 2100][rng.usize(..6).min(rng.usize(..6))];
    let nulls = std::iter::repeat_with(Slot::default).take(len);
    match rng.u32(0..4) {
        0 => {
            let map = Map::new(cx).unwrap();
            map.insert(cx, Slot::default(), Item::Plain(number)).unwrap();
            return cx.local(map);
        }
        1 => {
            let cell = Cell::new(cx, vec![Item::Plain(number)]).unwrap();
            return cx.local(cell);
        }
        _ => slots.resize(len, None),
    }
    let all = std::iter::once(number).chain(nulls);
    if rng.bool() {
        let slice = cx.put_slice(all.collect()).unwrap();
        return cx.local(slice);
    }
    let vector = Vector::new(cx).unwrap();
    all.for_each(|slot| vector.push(cx, Item::Plain(slot)).unwrap());
    cx.local(vector)
}

/// Changes a container at random, and its model alike. Gives what came out, and what should have.
pub fn change(
    cx: &mut Context,
    rng: &mut Rng,
    (object, slots): (&Local, &mut Slots),
    [(value, id), (key, key_id)]: [(&Local, usize); 2],
) -> Option<(Local, Option<usize>)> {
    let (item, id, at) =
        (Item::new(Slot::new(cx, value), rng), Some(id), rng.choice(0..slots.len()));
    let (choice, object) = (rng.u32(0..7), object.get(cx));
    let (taken, expected) = if let Some(vector) = Vector::of(object) {
        match (at, choice) {
            (Some(at), 0) => {
                (vector.set(cx, at + 1, item).ok(), std::mem::replace(&mut slots[at], id))
            }
            (Some(at), 1) => (Some(vector.remove(cx, at + 1)), slots.remove(at)),
            (Some(at), 2) => (Some(vector.swap_remove(cx, at + 1)), slots.swap_remove(at)),
            (Some(at), 3) => (vector.split_off(cx, at + 1).pop(), slots.split_off(at).pop()?),
            (Some(at), 4) => {
                vector.insert(cx, at + 1, item).unwrap();
                slots.insert(at, id);
                return None;
            }
            _ => {
                vector.push(cx, item).unwrap();
                slots.push(id);
                return None;
            }
        }
    } else if let Some(cell) = Cell::of(object) {
        let mut items = cell.borrow_mut(cx);
        items.push(item);
        slots.push(id);
        let at = at.filter(|_| choice < 3)?;
        (Some(items.remove(at + 1)), slots.remove(at))
    } else if let Some(map) = Map::of(object) {
        let (key, at) = match at.filter(|_| choice < 4) {
            Some(at) => (Slot::new(cx, contents(object)?.1[at & !1]), Some(at & !1)),
            None => (
                Slot::new(cx, key),
                (0..slots.len()).step_by(2).find(|at| slots[*at] == Some(key_id)),
            ),
        };
        match at {
            Some(at) if choice < 2 => {
                let expected = slots.swap_remove(at + 1);
                slots.swap_remove(at);
                (map.remove(cx, &key), expected)
            }
            Some(at) => {
                (map.insert(cx, key, item).unwrap(), std::mem::replace(&mut slots[at + 1], id))
            }
            None => {
                slots.extend([Some(key_id), id]);
                assert!(map.insert(cx, key, item).unwrap().is_none());
                return None;
            }
        }
    } else {
        let slice = object.downcast_slice::<Slot>()?;
        slice[at? + 1].set(slice, value);
        slots[at?] = id;
        return None;
    };
    Some((taken.unwrap().get(cx).local(), expected))
}
