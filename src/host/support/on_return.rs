//! Work that waits until the call into C that is running has returned.

use std::thread::ThreadId;

use crate::object::{Gil, GilCell, Guarded, Obj, Own};

#[derive(Guarded)]
struct Task {
    serial: u64,
    thread: ThreadId,
    object: Own,
    run: fn(Obj),
}

/// In the order of their serial numbers.
static TASKS: GilCell<Vec<Task>> = GilCell::new(Vec::new());
static NEXT_SERIAL: GilCell<u64> = GilCell::new(0);

/// Keeps `object` until the innermost [`scope`] of this thread ends, and then gives it to `run`.
pub(crate) fn defer(object: Obj, run: fn(Obj)) {
    let gil = object.gil();
    let serial = NEXT_SERIAL.replace(gil, NEXT_SERIAL.get(gil) + 1);
    let task = Task { serial, thread: std::thread::current().id(), object: object.own(), run };
    TASKS.with(gil, |tasks| tasks.push(task));
}

#[inline]
pub(crate) fn has_tasks(gil: Gil) -> bool {
    TASKS.with(gil, |tasks| !tasks.is_empty())
}

/// Runs `call`, and then what it deferred.
#[inline(always)]
pub(crate) fn scope<R>(gil: Gil, call: impl FnOnce() -> R) -> R {
    let first = NEXT_SERIAL.get(gil);
    let result = call();
    if NEXT_SERIAL.get(gil) != first {
        run_from(gil, first);
    }
    result
}

#[cold]
fn run_from(gil: Gil, first: u64) {
    let thread = std::thread::current().id();
    loop {
        let due: Vec<_> = TASKS.with(gil, |tasks| {
            let start = tasks.partition_point(|task| task.serial < first);
            tasks.extract_if(start.., |task| task.thread == thread).collect()
        });
        if due.is_empty() {
            return;
        }
        due.into_iter().for_each(|task| (task.run)(*task.object));
    }
}
