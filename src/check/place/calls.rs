//! The calls into C that are under way on each thread.

use std::cell::RefCell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use super::sites::{self, Place, PythonLine, Site, Spot};
use crate::host::error;
use crate::host::support::stack;
use crate::object::{Gil, GilCell, Guarded};

pub(crate) type CallId = u64;

/// A call from the bridge into C. What a thread does outside any counts as one long call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Call {
    pub(crate) id: CallId,
    pub(crate) function: Place,
    pub(crate) is_import: bool,
    pub(crate) began_with_exception: bool,
    /// Whether the API was given `None` in place of a freed object, and may have raised for that.
    pub(crate) has_stand_in: bool,
    /// Whether the API function that is running has refused a null pointer.
    pub(crate) has_passed_null: bool,
    /// Where C called the API function or macro that is running.
    pub(crate) inside: Option<Place>,
    /// Where C last called one, and the one before.
    pub(crate) last_place: Option<Place>,
    pub(crate) previous: Option<Place>,
    /// Where C called the one that set the current exception.
    pub(crate) raised: Option<Place>,
    /// Whether C has found that exception to be of a class that it asked about.
    pub(crate) has_matched: bool,
    pub(crate) python: PythonLine,
    /// An address on the stack, near where C's frames begin.
    pub(crate) top: usize,
}

/// What each event needs to know of its call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Brief {
    pub(crate) id: CallId,
    pub(crate) site: Option<Site>,
    /// False for what a thread does outside any call from the bridge.
    pub(crate) is_call: bool,
    pub(crate) is_import: bool,
    pub(crate) is_returning: bool,
}

impl Call {
    pub(crate) fn site(&self, gil: Gil, place: Place) -> Option<Site> {
        Spot { place, python: self.python }.site(gil)
    }

    /// Whether a reference that the bridge gets now is the function's result.
    pub(crate) fn is_returning(&self) -> bool {
        self.inside.is_none() && self.function.address != 0
    }

    /// The place that answers for what the bridge is doing.
    pub(crate) fn place(&self) -> Place {
        self.inside.unwrap_or(self.function)
    }
}

struct Thread {
    outside: Call,
    calls: Vec<Call>,
    /// Dies with the thread. It is made when the thread first takes a reference outside a call.
    life: Option<Arc<()>>,
}

#[derive(Default, Guarded)]
struct Running {
    calls: Vec<CallId>,
    threads: Vec<(CallId, Weak<()>)>,
}

static RUNNING: GilCell<Option<Running>> = GilCell::new(None);

thread_local!(static THREAD: RefCell<Thread> = RefCell::new(Thread {
    outside: Call { id: next_id(), ..Call::default() },
    calls: Vec::new(),
    life: None,
}));

static NEXT: AtomicU64 = AtomicU64::new(1);

/// A number that grows with each call.
pub(crate) fn count() -> u64 {
    NEXT.load(Relaxed)
}

static ENTERED: AtomicU64 = AtomicU64::new(0);

/// How often the bridge has called C, other than to set up a module.
pub(crate) fn entered() -> u64 {
    ENTERED.load(Relaxed)
}

fn next_id() -> CallId {
    NEXT.fetch_add(1, Relaxed)
}

/// Lends the innermost call to `action`, which must run no other code.
#[inline]
pub(crate) fn with<R: Default>(action: impl FnOnce(&mut Call) -> R) -> R {
    // A thread's destructors may run C after its storage is gone.
    let with_thread = |thread: &RefCell<Thread>| {
        let Thread { outside, calls, .. } = &mut *thread.borrow_mut();
        action(calls.last_mut().unwrap_or(outside))
    };
    THREAD.try_with(with_thread).unwrap_or_default()
}

pub(crate) fn current() -> Call {
    with(|call| *call)
}

/// [`current`], for a signal's handler.
pub(crate) fn interrupted() -> Call {
    let innermost = |thread: &RefCell<Thread>| thread.try_borrow().ok()?.calls.last().copied();
    THREAD.try_with(innermost).ok().flatten().unwrap_or_default()
}

pub(crate) fn place() -> Place {
    with(|call| call.place())
}

/// The site of a place in the current call.
pub(crate) fn site(gil: Gil, place: Place) -> Option<Site> {
    with(|call| call.site(gil, place))
}

pub(crate) fn spot(place: Place) -> Spot {
    Spot { place, python: with(|call| call.python) }
}

/// The current call, and the site of a place in it.
#[inline]
pub(crate) fn brief(gil: Gil, place: Place) -> Brief {
    with(|call| Brief {
        id: call.id,
        site: call.site(gil, place),
        is_call: call.function.address != 0,
        is_import: call.is_import,
        is_returning: call.is_returning(),
    })
}

pub(crate) fn enter(gil: Gil, function: usize, is_import: bool) {
    ENTERED.store(entered() + u64::from(!is_import && function != 0), Relaxed);
    let call = Call {
        id: next_id(),
        function: Place::of_function(function),
        is_import,
        began_with_exception: error::occurred().is_some(),
        python: sites::python_line(gil),
        top: stack::here(),
        ..Call::default()
    };
    if THREAD.try_with(|thread| thread.borrow_mut().calls.push(call)).is_ok() {
        RUNNING.with_default(gil, |running| running.calls.push(call.id));
    }
}

pub(crate) fn leave(gil: Gil) {
    let Ok(Some(call)) = THREAD.try_with(|thread| thread.borrow_mut().calls.pop()) else { return };
    RUNNING.with_default(gil, |running| {
        running.calls.iter().rposition(|id| *id == call.id).map(|at| running.calls.remove(at))
    });
}

/// Runs `action` as the work of an API function or macro that C used at `place`.
#[inline(always)]
pub(crate) fn within<R>(place: Place, action: impl FnOnce() -> R) -> R {
    let outer = with(|call| {
        call.previous = call.last_place;
        call.last_place = Some(place).filter(|place| !place.is_function).or(call.last_place);
        (call.inside.replace(place), call.last_place)
    });
    let result = action();
    // A deallocator may have run meanwhile.
    with(|call| (call.inside, call.last_place) = outer);
    result
}

/// Notes that this thread may keep references on its stack for as long as it lives.
pub(crate) fn note_thread(gil: Gil) {
    let _ = THREAD.try_with(|thread| {
        let Thread { outside, life, .. } = &mut *thread.borrow_mut();
        life.get_or_insert_with(|| {
            let life = Arc::new(());
            RUNNING.with_default(gil, |running| {
                running.threads.push((outside.id, Arc::downgrade(&life)))
            });
            life
        });
    });
}

/// The calls that may hold references in their local variables.
pub(crate) fn running(gil: Gil) -> Vec<CallId> {
    let own = THREAD.try_with(|thread| thread.borrow().outside.id).ok();
    RUNNING.with_default(gil, |running| {
        running.threads.retain(|(_, life)| life.strong_count() > 0);
        let others = running.threads.iter().map(|(id, _)| *id).filter(|id| Some(*id) != own);
        others.chain(running.calls.iter().copied()).collect()
    })
}
