//! [`Trace`] for the standard library's types.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicI64, AtomicIsize, AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, RwLock, atomic::AtomicUsize};

use super::trace::{Trace, Visitor, derived};
use crate::heap::mutator::handles::{Pinned, Root, Weak};

/// Types that hold no handle, as they are `Send`. Each may say how much memory it owns.
macro_rules! leaves {
    ($([$($generics:tt)*] $type:ty $(=> $owns:expr)?,)*) => {$(
        // SAFETY: it is `Send` and `Sync`, which the call of `skip` checks.
        unsafe impl<$($generics)*> Trace for $type {
            const NAME: &'static str = stringify!($type);

            #[inline(always)]
            fn trace(&self, _visitor: &mut impl Visitor) {
                derived::skip(self);
                $(_visitor.owns($owns(self));)?
            }

            #[inline(always)]
            fn trace_mut(&mut self, _: &mut impl Visitor) {}
        }
    )*};
    ($($type:ty),*) => { leaves!($([] $type,)*); };
}

leaves!((), bool, char, f32, f64, &'static str, Root, Weak, Pinned);
leaves!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
leaves!(AtomicBool, AtomicI32, AtomicI64, AtomicIsize, AtomicU32, AtomicU64, AtomicUsize);
leaves!(std::fs::File, std::path::PathBuf, std::time::Duration, std::time::Instant);
leaves! {
    [] String => String::capacity,
    [] Box<str> => str::len,
    [T: Send + 'static] Mutex<T>,
    [T: Send + Sync + 'static] RwLock<T>,
    [T: Send + Sync + 'static] OnceLock<T>,
    [T: Send + Sync + ?Sized + 'static] Arc<T>,
}

/// Types that own their items, and lend them only as they are lent themselves.
macro_rules! containers {
    ($([$($generics:tt)*] $type:ty => $items:ident $items_mut:ident, $drops:expr, $owns:expr;)*) => {$(
        // SAFETY: each item is visited once, and all else is `Send` and `Sync`.
        unsafe impl<T: Trace, $($generics)*> Trace for $type {
            const NAME: &'static str = stringify!($type);
            const NEEDS_DROP: bool = $drops;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl Visitor) {
                let owns: fn(&Self) -> usize = $owns;
                visitor.owns(owns(self) * size_of::<T>());
                self.$items().for_each(|item| item.trace(visitor));
            }

            #[inline(always)]
            fn trace_mut(&mut self, visitor: &mut impl Visitor) {
                self.$items_mut().for_each(|item| item.trace_mut(visitor));
            }
        }
    )*};
}

containers! {
    [] Option<T> => iter iter_mut, T::NEEDS_DROP, |_| 0;
    [const N: usize] [T; N] => iter iter_mut, T::NEEDS_DROP, |_| 0;
    [] Box<[T]> => iter iter_mut, true, |it| it.len();
    [] Vec<T> => iter iter_mut, true, Vec::capacity;
    [] VecDeque<T> => iter iter_mut, true, VecDeque::capacity;
    [K: Send + Sync + 'static] HashMap<K, T> => values values_mut, true, HashMap::capacity;
    [K: Send + Sync + 'static] BTreeMap<K, T> => values values_mut, true, BTreeMap::len;
}

// SAFETY: it owns one item.
unsafe impl<T: Trace> Trace for Box<T> {
    const NAME: &'static str = "Box<T>";

    #[inline]
    fn trace(&self, visitor: &mut impl Visitor) {
        visitor.owns(size_of::<T>());
        T::trace(self, visitor);
    }

    #[inline]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        T::trace_mut(self, visitor);
    }
}

macro_rules! tuples {
    ($(($($name:ident $index:tt)*))*) => {$(
        // SAFETY: each field is visited once.
        unsafe impl<$($name: Trace),*> Trace for ($($name,)*) {
            const NAME: &'static str = "tuple";
            const NEEDS_DROP: bool = $($name::NEEDS_DROP)||*;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl Visitor) {
                $(self.$index.trace(visitor);)*
            }

            #[inline(always)]
            fn trace_mut(&mut self, visitor: &mut impl Visitor) {
                $(self.$index.trace_mut(visitor);)*
            }
        }
    )*};
}

tuples!((A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3));
