//! Cheney copying, for the nursery and for `semispace`.

use super::mark::Gray;
use super::tracer::Tracer;
use crate::heap::memory::cage::Header;
use crate::heap::memory::object::{Object, WATCHED, update_slots};
use crate::heap::memory::space::Space;
use crate::heap::system::run::Run;
use crate::heap::system::try_push;

/// Which objects a copying collection moves, and what it does about the rest.
///
/// Every method takes a current object, or memory that the copier just filled.
pub(in crate::heap) trait Plan {
    /// The flags that a copy gains.
    const FLAGS: usize;

    unsafe fn moves(&self, object: Object) -> bool;

    /// Notes a reference to an object that stays where it is, and says whether to scan it.
    unsafe fn meet(&mut self, _object: Object) -> bool {
        false
    }

    /// Notes that `run` is now full of copies.
    unsafe fn filled(&mut self, _run: Run) {}
}

/// Moves the nursery to the old space.
pub(in crate::heap) struct Promote(pub Run);

impl Plan for Promote {
    const FLAGS: usize = WATCHED;

    #[inline]
    unsafe fn moves(&self, object: Object) -> bool {
        self.0.contains(object.address())
    }
}

/// Moves the nursery while the old space is being marked: copies are black, and whatever they
/// or logged objects refer to is shaded.
pub(in crate::heap) struct PromoteBlack<'a>(pub &'a mut Gray);

#[allow(unsafe_op_in_unsafe_fn)] // Each call passes the trait's contract on.
impl Plan for PromoteBlack<'_> {
    const FLAGS: usize = WATCHED;

    #[inline]
    unsafe fn moves(&self, object: Object) -> bool {
        self.0.young.contains(object.address())
    }

    #[inline]
    unsafe fn meet(&mut self, object: Object) -> bool {
        self.0.shade(object);
        false
    }

    unsafe fn filled(&mut self, run: Run) {
        Header::of(run.start).mark_run(run);
    }
}

/// Moves everything but large objects, which it marks, and pinned ones, which are marked already.
pub(in crate::heap) struct Flip;

#[allow(unsafe_op_in_unsafe_fn)] // Each call passes the trait's contract on.
impl Plan for Flip {
    const FLAGS: usize = 0;

    #[inline]
    unsafe fn moves(&self, object: Object) -> bool {
        let cage = Header::of(object.address());
        cage.is_condemned() && !(cage.has_marks() && cage.is_marked(object))
    }

    #[inline]
    unsafe fn meet(&mut self, object: Object) -> bool {
        let cage = Header::of(object.address());
        cage.is_large() && cage.mark(object)
    }
}

/// What a copying collection moved.
#[derive(Clone, Copy, Default)]
pub(in crate::heap) struct Moved {
    pub objects: usize,
    pub bytes: usize,
}

/// Copies objects into runs borrowed from a space. In each run a scan pointer chases the
/// allocation pointer, so there is no recursion. The newest copies are scanned first, which keeps
/// what an object leads to beside it. That speeds up the program, the marker and the sweep.
///
/// # Safety
/// Every unsafe method needs the world stopped, and its arguments to be of this heap.
pub(in crate::heap) struct Copier<'a, P> {
    plan: P,
    space: &'a mut Space,
    /// What is left of the run being filled.
    free: Run,
    /// The first copy in that run that no scan has claimed.
    scan: usize,
    /// What scans have left for later. With no memory for this, they go on.
    put_off: Vec<Run>,
    moved: Moved,
}

#[allow(unsafe_op_in_unsafe_fn)] // The type's documentation states the shared contract.
impl<'a, P: Plan> Copier<'a, P> {
    pub fn new(plan: P, space: &'a mut Space) -> Self {
        Self {
            plan,
            space,
            free: Run::default(),
            scan: 0,
            put_off: Vec::new(),
            moved: Moved::default(),
        }
    }

    /// Keeps an object alive, and returns its new address.
    #[inline(always)]
    pub unsafe fn forward(&mut self, object: Object) -> Object {
        if !self.plan.moves(object) {
            if self.plan.meet(object) {
                self.space.unscanned_large.push(object);
            }
            return object;
        }
        object.forwarded().unwrap_or_else(|| self.copy(object))
    }

    /// Forwards all that an object which does not move refers to.
    #[inline(always)]
    pub unsafe fn forward_from(&mut self, object: Object) {
        object.update_children(
            #[inline(always)]
            |child| self.forward(child),
        );
    }

    #[inline(always)]
    unsafe fn copy(&mut self, object: Object) -> Object {
        let from = object.extent();
        if self.free.len() < from.len() {
            self.next_run(from.len());
        }
        let to = self.free.start;
        self.free.start += from.len();
        self.moved.objects += 1;
        object.move_to(from, to, P::FLAGS)
    }

    #[cold]
    unsafe fn next_run(&mut self, bytes: usize) {
        if let Some(run) = self.claim() {
            self.space.unscanned.push(run);
        }
        self.space.take_back(self.free);
        self.free = self.space.lend_to_copier(bytes);
        self.scan = self.free.start;
    }

    /// Moves the scan pointer up to the allocation pointer, and returns the copies between.
    #[inline]
    unsafe fn claim(&mut self) -> Option<Run> {
        let run = Run { start: self.scan, end: self.free.start };
        self.scan = run.end;
        self.moved.bytes += run.len();
        (run.len() > 0).then(|| {
            self.plan.filled(run);
            run
        })
    }

    /// Copies all that the copies so far can reach.
    pub unsafe fn drain(&mut self) {
        loop {
            if let Some(run) =
                self.claim().or_else(|| self.space.unscanned.pop()).or_else(|| self.put_off.pop())
            {
                self.scan(run);
            } else if let Some(object) = self.space.unscanned_large.pop() {
                self.forward_from(object);
            } else {
                return;
            }
        }
    }

    #[inline(always)]
    unsafe fn scan(&mut self, mut run: Run) {
        loop {
            let object = Object::starting_at(run.start);
            let (extent, slots) = object.layout();
            run.start = extent.end;
            update_slots(
                slots,
                #[inline(always)]
                |child| self.forward(child),
            );
            if slots.is_empty() {
                object.update_in_value(
                    None,
                    #[inline(always)]
                    |child| self.forward(child),
                );
            }
            if run.len() == 0 || self.free.start != self.scan && try_push(&mut self.put_off, run) {
                return;
            }
        }
    }

    /// How many bytes have been copied and scanned.
    pub fn moved_bytes(&self) -> usize {
        self.moved.bytes
    }

    pub unsafe fn finish(mut self) -> Moved {
        self.drain();
        self.space.take_back(self.free);
        self.moved
    }
}

/// The copying encoding: an object is kept once it is forwarded, and its bit lives in the copy.
#[allow(unsafe_op_in_unsafe_fn)] // Each call passes the trait's contract on.
impl Tracer for Copier<'_, Flip> {
    unsafe fn kept(&self, object: Object) -> Option<Object> {
        let cage = Header::of(object.address());
        if self.plan.moves(object) {
            return object.forwarded();
        }
        (!cage.is_large() || cage.is_marked(object)).then_some(object)
    }

    unsafe fn keep_all_from(&mut self, object: Object) {
        self.forward(object);
        self.drain();
    }

    fn kept_bytes(&self) -> usize {
        self.moved_bytes()
    }
}
