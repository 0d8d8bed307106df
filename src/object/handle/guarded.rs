//! Which values may be kept in global state, where each thread that takes the GIL can reach them.

use std::collections::{BTreeMap, VecDeque};
use std::marker::PhantomData;
use std::ptr::NonNull;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

pub(crate) use cagelink_macros::Guarded;

/// Like `Send`, for values that pass between threads only along with the GIL. Derive it.
///
/// # Safety
/// Nothing in the value belongs to the thread that made it, as a lock's guard or an `Rc` would.
pub(crate) unsafe trait Guarded {}

macro_rules! guarded {
    ($([$($generics:tt)*] $ty:ty),* $(,)?) => {$(
        // SAFETY: these are plain data, addresses, or containers of what is `Guarded`.
        unsafe impl<$($generics)*> Guarded for $ty {}
    )*};
}

guarded! {
    [] String, [] bool, [] (), [] i32, [] isize, [] usize, [] u64,
    [T: Guarded] Box<T>, [T] *mut T, [T] NonNull<T>, [T] PhantomData<*mut T>, [A] fn(A),
    [T: Guarded] Option<T>, [T: Guarded] Vec<T>, [T: Guarded] VecDeque<T>,
    [T: Guarded, const N: usize] [T; N],
    [A: Guarded, B: Guarded] (A, B), [A: Guarded, B: Guarded, C: Guarded] (A, B, C),
    [] &'static str, [] u32, [A: smallvec::Array<Item: Guarded>] SmallVec<A>,
    [K: Guarded, V: Guarded] BTreeMap<K, V>, [K: Guarded, S: Send] HashSet<K, S>, [K: Guarded, V: Guarded, S: Send] HashMap<K, V, S>,
}

/// What the derive calls a method on, which resolves only if `T` is `Guarded` or `Send`.
pub(crate) struct Probe<T>(pub(crate) PhantomData<T>);

pub(crate) trait IsGuarded {
    fn may_change_threads(&self) {}
}

pub(crate) trait IsSend {
    fn may_change_threads(&self) {}
}

impl<T: Guarded> IsGuarded for Probe<T> {}
impl<T: Send> IsSend for &Probe<T> {}
