//! Work that waits until the call into C that is running has returned.

use super::scoped::Mark;
use super::stack;
use crate::object::{Gil, GilCell, Guarded, Obj, Own};

#[derive(Guarded)]
struct Task {
    made: Mark,
    thread: libc::pthread_t,
    object: Own,
    run: fn(Obj),
}

/// Oldest first.
static TASKS: GilCell<Vec<Task>> = GilCell::new(Vec::new());

/// Keeps `object` until the innermost [`scope`] of this thread ends, and then gives it to `run`.
pub(crate) fn defer(object: Obj, run: fn(Obj)) {
    let task = Task { made: Mark::tick(), thread: stack::this_thread(), object: object.own(), run };
    TASKS.with(object.gil(), |tasks| tasks.push(task));
}

#[inline]
pub(crate) fn has_tasks(gil: Gil) -> bool {
    TASKS.with(gil, |tasks| !tasks.is_empty())
}

/// Runs `call`, and then what it deferred.
#[inline]
pub(crate) fn scope<R>(gil: Gil, call: impl FnOnce() -> R) -> R {
    let began = Mark::now();
    let result = call();
    run_since(gil, began);
    result
}

/// Ends a scope that `began`.
#[inline]
pub(crate) fn run_since(gil: Gil, began: Mark) {
    if Mark::now() != began {
        run_tasks(gil, began);
    }
}

#[cold]
fn run_tasks(gil: Gil, began: Mark) {
    let thread = stack::this_thread();
    loop {
        let due: Vec<_> = TASKS.with(gil, |tasks| {
            let start = tasks.partition_point(|task| task.made < began);
            tasks.extract_if(start.., |task| task.thread == thread).collect()
        });
        if due.is_empty() {
            return;
        }
        due.into_iter().for_each(|task| (task.run)(*task.object));
    }
}
