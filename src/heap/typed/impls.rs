//! [`Trace`] for the standard library's types.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::num::{self, Saturating, Wrapping};
use std::ops::{Bound, ControlFlow, Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, RwLock, atomic};
use std::{cmp, net, rc, time};

use super::trace::{Trace, Visitor, derived, may_run_code};
use crate::heap::mutator::handles::{Pinned, Root, Weak};
use crate::heap::pacing::owned::Owned;

/// Types that hold no handle, or only roots. Each may tell a survey of itself.
macro_rules! leaves {
    ($([$($generics:tt)*] $type:ty => |$it:pat_param, $visitor:pat_param| $tell:expr,)*) => {$(
        // SAFETY: it is `Send` and `Sync`, or says that it is local.
        unsafe impl<$($generics)*> Trace for $type {
            const NAME: &'static str = stringify!($type);
            const HAS_HANDLES: bool = false;
            const TELLS_OF_DROP: bool = true;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl Visitor) {
                if visitor.survey().is_some() {
                    let ($it, $visitor) = (self, visitor);
                    $tell
                }
            }

            #[inline(always)]
            fn trace_mut(&mut self, _: &mut impl Visitor) {}
        }
    )*};
    ($($type:ty $(=> $owns:expr)?),*) => {
        leaves!($([] $type => |it, _visitor| { is_shared(it); $(_visitor.owns($owns(it));)? },)*);
    };
}

fn is_shared(_: &(impl Send + Sync)) {}

/// Tells of `count` items that are not traced, such as a map's keys.
fn untraced<T: 'static>(count: usize, visitor: &mut impl Visitor) {
    visitor.owns(count * size_of::<T>());
    derived::runs_code_if(may_run_code::<T>(), visitor);
}

/// Tells of contents that may grow unseen.
fn hidden<T: 'static>(visitor: &mut impl Visitor) {
    derived::runs_code_if(may_run_code::<T>(), visitor);
    if let Some(survey) = visitor.survey().filter(|_| std::mem::needs_drop::<T>()) {
        survey.owned = survey.owned + Owned::UNKNOWN;
    }
}

leaves!((), bool, char, f32, f64, Root, Weak, Pinned, cmp::Ordering, std::any::TypeId);
leaves!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
leaves!(num::NonZeroI8, num::NonZeroI16, num::NonZeroI32, num::NonZeroI64, num::NonZeroIsize);
leaves!(num::NonZeroU8, num::NonZeroU16, num::NonZeroU32, num::NonZeroU64, num::NonZeroUsize);
leaves!(atomic::AtomicI8, atomic::AtomicI16, atomic::AtomicI32, atomic::AtomicI64);
leaves!(atomic::AtomicU8, atomic::AtomicU16, atomic::AtomicU32, atomic::AtomicU64);
leaves!(atomic::AtomicBool, atomic::AtomicIsize, atomic::AtomicUsize, std::convert::Infallible);
leaves!(time::Duration, time::Instant, time::SystemTime, std::fs::File, std::thread::ThreadId);
leaves!(net::IpAddr, net::Ipv4Addr, net::Ipv6Addr, net::SocketAddr);
leaves!(net::TcpListener, net::TcpStream, net::UdpSocket, std::os::fd::OwnedFd);
leaves!(String => String::capacity, OsString => OsString::capacity, PathBuf => PathBuf::capacity);
leaves!(CString => CStr::count_bytes, Box<CStr> => CStr::count_bytes, Box<str> => str::len);
leaves!(Box<OsStr> => OsStr::len, Box<Path> => size_of_val::<Path>);
leaves! {
    [] Cow<'static, str> => |it, visitor| if let Cow::Owned(text) = it { text.trace(visitor) },
    [T: Sync + ?Sized] &'static T => |_, _| (),
    [T: Send + Sync + ?Sized + 'static] std::marker::PhantomData<T> => |_, _| (),
    [T: 'static] atomic::AtomicPtr<T> => |_, _| (),
    [T: Send + Sync + 'static] RangeInclusive<T> => |_, visitor| untraced::<T>(0, visitor),
    [T: Send + Sync + 'static] BinaryHeap<T> => |it, visitor| untraced::<T>(it.capacity(), visitor),
    [T: Send + Sync + 'static] BTreeSet<T> => |it, visitor| untraced::<T>(it.len(), visitor),
    [T: Send + Sync + 'static, S: Send + Sync + 'static] HashSet<T, S> => |it, visitor| {
        untraced::<T>(it.capacity(), visitor);
        untraced::<S>(0, visitor);
    },
    [T: Send + 'static] Mutex<T> => |_, visitor| hidden::<T>(visitor),
    [T: Send + Sync + 'static] RwLock<T> => |_, visitor| hidden::<T>(visitor),
    [T: Send + Sync + 'static] OnceLock<T> => |_, visitor| hidden::<T>(visitor),
    [T: Send + Sync + ?Sized + 'static] Arc<T> => |_, visitor| {
        derived::runs_code_if(may_run_code::<T>(), visitor)
    },
    [T: Send + Sync + ?Sized + 'static] std::sync::Weak<T> => |_, _| (),
    [T: ?Sized + 'static] rc::Rc<T> => |it, visitor| derived::local(it, visitor),
    [T: ?Sized + 'static] rc::Weak<T> => |it, visitor| derived::local(it, visitor),
    [T: Send + 'static] Cell<T> => |it, visitor| local_cell::<T>(it, visitor),
    [T: Send + 'static] RefCell<T> => |it, visitor| local_cell::<T>(it, visitor),
    [T: Send + 'static] OnceCell<T> => |it, visitor| local_cell::<T>(it, visitor),
}

/// Any thread may drop its contents, but only one may use them.
fn local_cell<T: 'static>(_: &impl Send, visitor: &mut impl Visitor) {
    derived::local(&(), visitor);
    hidden::<T>(visitor);
}

/// Types that own their items outside the heap, and lend them only as they are lent themselves.
macro_rules! owners {
    ($([$($generics:tt)*] $type:ty => |$it:ident| $items:expr, $items_mut:expr, $room:expr $(, $other:ty)*;)*) => {$(
        // SAFETY: each item is visited once, and all else is `Send` and `Sync`.
        unsafe impl<T: Trace, $($generics)*> Trace for $type {
            const NAME: &'static str = stringify!($type);
            const TELLS_OF_DROP: bool = true;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl Visitor) {
                let $it = self;
                visitor.owns($room * size_of::<T>());
                $(untraced::<$other>($room, visitor);)*
                if visitor.visits() || T::NEEDS_DROP {
                    // SAFETY: a walk borrows its values until it ends.
                    unsafe {
                        visitor.descend(std::ptr::from_ref(self).cast_mut().cast(), |it, visitor| {
                            let $it = &*it.cast::<Self>();
                            $items.for_each(|item| derived::trace::<T>(item, visitor));
                        });
                    }
                }
            }

            #[inline(always)]
            fn trace_mut(&mut self, visitor: &mut impl Visitor) {
                // SAFETY: as above.
                unsafe {
                    visitor.descend(std::ptr::from_mut(self).cast(), |it, visitor| {
                        let $it = &mut *it.cast::<Self>();
                        $items_mut.for_each(|item| T::trace_mut(item, visitor));
                    });
                }
            }
        }
    )*};
}

owners! {
    [] Box<T> => |it| [&**it].into_iter(), [&mut **it].into_iter(), [it].len();
    [] Box<[T]> => |it| it.iter(), it.iter_mut(), it.len();
    [] Vec<T> => |it| it.iter(), it.iter_mut(), it.capacity();
    [] VecDeque<T> => |it| it.iter(), it.iter_mut(), it.capacity();
    [] LinkedList<T> => |it| it.iter(), it.iter_mut(), it.len(), [usize; 2];
    [K: Send + Sync + 'static] BTreeMap<K, T> => |it| it.values(), it.values_mut(), it.len(), K;
    [K: Send + Sync + 'static, S: Send + Sync + 'static] HashMap<K, T, S>
        => |it| it.values(), it.values_mut(), it.capacity(), K, [S; 0];
}

/// Types that are their parts and no more. Each arm binds the parts of one variant.
macro_rules! compounds {
    ($([$($name:ident)*] $type:ty { $($pattern:pat => $($part:ident)*,)* })*) => {$(
        // SAFETY: each part is visited once.
        unsafe impl<$($name: Trace),*> Trace for $type {
            const NAME: &'static str = stringify!($type);
            const NEEDS_DROP: bool = $($name::NEEDS_DROP)||*;
            const HAS_HANDLES: bool = $($name::HAS_HANDLES)||*;
            const TELLS_OF_DROP: bool = true;

            #[inline(always)]
            fn trace(&self, visitor: &mut impl Visitor) {
                match self {
                    $($pattern => { $(derived::trace($part, visitor);)* })*
                }
            }

            #[inline(always)]
            fn trace_mut(&mut self, visitor: &mut impl Visitor) {
                match self {
                    $($pattern => { $($part.trace_mut(visitor);)* })*
                }
            }
        }
    )*};
}

compounds! {
    [T] Option<T> { Some(it) => it, None =>, }
    [T E] Result<T, E> { Ok(it) => it, Err(it) => it, }
    [B C] ControlFlow<B, C> { ControlFlow::Break(it) => it, ControlFlow::Continue(it) => it, }
    [T] Bound<T> { Bound::Included(it) | Bound::Excluded(it) => it, Bound::Unbounded =>, }
    [T] Range<T> { Range { start, end } => start end, }
    [T] Wrapping<T> { Wrapping(it) => it, }
    [T] Saturating<T> { Saturating(it) => it, }
    [T] cmp::Reverse<T> { cmp::Reverse(it) => it, }
}

/// The tuple of all of these, and each that ends as it does.
macro_rules! tuples {
    () => {};
    ($first:ident $one:ident $($name:ident $part:ident)*) => {
        compounds!([$first $($name)*] ($first, $($name),*) { ($one, $($part),*) => $one $($part)*, });
        tuples!($($name $part)*);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);

// SAFETY: each item is visited once.
unsafe impl<T: Trace, const N: usize> Trace for [T; N] {
    const NAME: &'static str = "[T; N]";
    const NEEDS_DROP: bool = T::NEEDS_DROP;
    const HAS_HANDLES: bool = T::HAS_HANDLES;
    const TELLS_OF_DROP: bool = true;

    #[inline(always)]
    fn trace(&self, visitor: &mut impl Visitor) {
        self.iter().for_each(|item| derived::trace(item, visitor));
    }

    #[inline(always)]
    fn trace_mut(&mut self, visitor: &mut impl Visitor) {
        self.iter_mut().for_each(|item| item.trace_mut(visitor));
    }
}
