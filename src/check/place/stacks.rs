//! The C callers of a place, each chain kept once and named by a number.
//!
//! Unwinding takes microseconds, so it is done once for each chain. It shows where each return
//! address lies on the stack, and from then on a chain is recognised by reading those words.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::sites::{Place, Stack};
use super::{calls, libraries};
use crate::host::cpython::locking;
use crate::host::support::stack;
use crate::object::memory::stack::{Frame, walk};
use crate::object::{Gil, GilCell, Guarded};

const WORD: usize = size_of::<usize>();
/// A chain ends after this many callers in the library that Python called, or this many in all.
const MOST_OWN: usize = 5;
const MOST_CALLERS: usize = 24;
/// Beyond this many, chains are cut short instead of being learnt.
const MOST_NODES: usize = 200_000;
/// How far the outermost return address may lie above the point where its call was noted.
const HEADROOM: usize = 1024;

/// Where the next caller's address is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Unknown,
    Nowhere,
    /// This far above the frame of [`chain`].
    At(usize),
    /// The frame's size varies, as with `alloca`.
    Varying,
}

struct Node {
    inner: Stack,
    /// Zero in the node for the place itself.
    address: usize,
    next: Next,
    /// The callers that were last found outside it, each with its address.
    latest: [(usize, Stack); 2],
}

#[derive(Default, Guarded)]
struct Stacks {
    nodes: Vec<Node>,
    /// By the place's address and action, and the function that Python called.
    roots: HashMap<(usize, usize, usize), Stack>,
    outer: HashMap<(Stack, usize), Stack>,
}

static STACKS: GilCell<Option<Stacks>> = GilCell::new(None);

impl Stacks {
    fn node(&mut self, stack: Stack) -> &mut Node {
        &mut self.nodes[stack as usize - 1]
    }

    fn add(nodes: &mut Vec<Node>, inner: Stack, address: usize) -> Stack {
        nodes.push(Node { inner, address, next: Next::Unknown, latest: [(usize::MAX, 0); 2] });
        nodes.len() as Stack
    }

    fn extend(&mut self, inner: Stack, address: usize) -> Stack {
        let Self { nodes, outer, .. } = self;
        *outer.entry((inner, address)).or_insert_with(|| Self::add(nodes, inner, address))
    }

    /// The chain that is on the stack now, or else as much of it as is known.
    fn recognise(&mut self, mut stack: Stack, here: usize, top: usize) -> Result<Stack, Stack> {
        loop {
            let slot = match self.node(stack).next {
                Next::Nowhere => return Ok(stack),
                Next::At(offset) if here + offset < top => here + offset,
                _ => return Err(stack),
            };
            // SAFETY: the word is on this thread's stack, between two frames that are running.
            let address = unsafe { (slot as *const usize).read_volatile() };
            let outer = match self.node(stack).latest {
                [(known, outer), _] | [_, (known, outer)] if known == address => outer,
                _ => self.look_up(stack, address).ok_or(stack)?,
            };
            if outer == stack {
                return Ok(stack);
            }
            stack = outer;
        }
    }

    /// The chain that goes on to `address`, which is itself if it ends there.
    #[cold]
    fn look_up(&mut self, inner: Stack, address: usize) -> Option<Stack> {
        let is_ours = libraries::is_ours(address);
        let outer = if is_ours { inner } else { *self.outer.get(&(inner, address))? };
        let latest = &mut self.node(inner).latest;
        *latest = [(address, outer), latest[0]];
        Some(outer)
    }

    fn learn(&mut self, root: Stack, start: usize, entry: usize, here: usize) -> Stack {
        let (mut stack, mut below, mut own, mut all) = (root, None, 0, 0);
        let home = libraries::containing(entry);
        walk(&mut |frame| {
            let Some(below) = below.as_mut().map(|last| std::mem::replace(last, frame.floor))
            else {
                below = (frame.address == start).then_some(frame.floor);
                return true;
            };
            let library = libraries::containing(frame.address);
            let is_over = own == MOST_OWN || all == MOST_CALLERS || frame.address == 0;
            let found = match slot_of(frame, below).and_then(|slot| slot.checked_sub(here)) {
                Some(offset) if !is_over => Next::At(offset),
                _ => Next::Nowhere,
            };
            let next = &mut self.node(stack).next;
            *next = if [Next::Unknown, found].contains(next) { found } else { Next::Varying };
            if found == Next::Nowhere || libraries::is_ours(frame.address) {
                return false;
            }
            stack = self.extend(stack, frame.address);
            (own, all) = (own + usize::from(library == home), all + 1);
            true
        });
        let next = &mut self.node(stack).next;
        if *next == Next::Unknown {
            *next = Next::Nowhere;
        }
        stack
    }
}

/// Where the function that `frame` called keeps its return address. Its frame starts at `below`.
fn slot_of(frame: Frame, below: usize) -> Option<usize> {
    let slots = (below..frame.floor).step_by(WORD).rev();
    // SAFETY: the words are those of a running frame.
    slots
        .into_iter()
        .find(|slot| unsafe { (*slot as *const usize).read_volatile() } == frame.address)
}

/// The place, which has just called the checker, with its callers.
#[inline(always)]
pub(crate) fn of(gil: Gil, place: Place) -> Place {
    let found = (!place.is_function).then(|| chain(gil, place.address, place.action)).flatten();
    Place { stack: found.unwrap_or(place.stack), ..place }
}

/// It takes a place's parts, since copying a struct that was just written stalls the processor.
#[inline(never)]
fn chain(gil: Gil, address: usize, action: &'static str) -> Option<Stack> {
    let (here, (entry, top)) =
        (stack::here(), calls::with(|call| (call.function.address, call.top)));
    if top < here {
        return None;
    }
    // A deallocator may run outside any call.
    let entry = if entry == 0 { address } else { entry };
    let key = (address, action.as_ptr() as usize, entry);
    let stack = STACKS.with_default(gil, |all| {
        let root = *all.roots.entry(key).or_insert_with(|| Stacks::add(&mut all.nodes, 0, 0));
        if all.node(root).next == Next::Unknown && libraries::is_silent(entry) {
            all.node(root).next = Next::Nowhere;
        }
        match all.recognise(root, here, top + HEADROOM) {
            Err(_) if all.nodes.len() < MOST_NODES => all.learn(root, address, entry, here),
            Ok(stack) | Err(stack) => stack,
        }
    });
    Some(stack)
}

/// [`of`], for a thread that may have no GIL, and then gets no callers.
pub(crate) fn if_locked(place: Place) -> Place {
    locking::held().map_or(place, |gil| of(gil, place))
}

/// The chain of these return addresses, innermost first.
pub(crate) fn of_addresses(gil: Gil, addresses: &[usize]) -> Stack {
    let callers = addresses.iter().take(MOST_CALLERS);
    STACKS.with_default(gil, |all| callers.fold(0, |inner, address| all.extend(inner, *address)))
}

/// The return addresses of a chain, innermost first. It does not allocate.
pub(crate) fn addresses(gil: Gil, mut stack: Stack) -> SmallVec<[usize; MOST_CALLERS]> {
    let mut found = SmallVec::new();
    STACKS.with_default(gil, |all| {
        while stack != 0 {
            let node = all.node(stack);
            found.extend((node.address != 0).then_some(node.address));
            stack = node.inner;
        }
    });
    found.reverse();
    found
}
