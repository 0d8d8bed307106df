//! The last few *trunks*: containers that crossed with many other objects, at any depth, inside them.
//!
//! The links of those are newer, so reviews would be long in coming to the one that holds them all.

use super::cell::{self, Cell};
use super::twins::{self, Twin};
use super::world;
use crate::object::handle::{Gil, GilCell, Guarded, Obj};

pub(super) const MANY_ITEMS: usize = 64;
const ROOM: usize = 4;

/// The twins are not held, so they serve only as keys.
#[derive(Guarded)]
struct Trunks {
    /// The newest first.
    known: [Option<Twin>; ROOM],
    /// The last container that came as an argument, and how many links there were then.
    argument: Option<Twin>,
    links_then: usize,
}

static TRUNKS: GilCell<Trunks> =
    GilCell::new(Trunks { known: [None; ROOM], argument: None, links_then: 0 });

fn link_count(gil: Gil) -> usize {
    world::with(gil, |world| world.link_count())
}

impl Trunks {
    fn add(&mut self, twin: Option<Twin>) {
        let freed = self.known.iter().position(Option::is_none).unwrap_or(ROOM - 1);
        self.known[..=freed].rotate_right(1);
        self.known[0] = twin;
    }

    /// Takes the argument for a trunk if many links have been made since it came.
    #[inline]
    fn judge_argument(&mut self, gil: Gil) {
        if self.argument.is_some() && link_count(gil) >= self.links_then + MANY_ITEMS {
            let argument = self.argument.take();
            self.add(argument);
        }
    }
}

/// Notes a container that has gone to the host with many items.
pub(super) fn note_result(container: Obj) {
    TRUNKS.with(container.gil(), |trunks| trunks.add(cell::twin_of(container)));
}

/// Notes a container that C is given for the first time, and may go on to read.
pub(crate) fn note_argument(container: Twin) {
    let gil = container.gil();
    TRUNKS.with(gil, |trunks| {
        trunks.judge_argument(gil);
        (trunks.argument, trunks.links_then) = (Some(container), link_count(gil));
    });
}

/// The cell of a trunk that [is forsaken](Cell::is_forsaken), which is then forgotten.
#[inline]
pub(crate) fn take_dead(gil: Gil) -> Option<Cell> {
    TRUNKS.with(gil, |trunks| {
        trunks.judge_argument(gil);
        trunks.known.iter_mut().find_map(|place| {
            let cell = twins::find((*place)?).and_then(Cell::of);
            place.take_if(|_| cell.is_none_or(Cell::is_forsaken)).and(cell)
        })
    })
}
