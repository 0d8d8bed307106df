//! What an embedder chooses, and the errors it can get back.

use std::{error::Error, fmt, str::FromStr};

/// Which collector manages a heap.
///
/// ```
/// use cagelink::heap::Collector;
///
/// assert_eq!("semispace".parse(), Ok(Collector::Semispace));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Collector {
    /// Copies every live object in every collection, which exposes stale references soonest.
    Semispace,
    /// Copies a nursery into an old space that is marked and swept, and evacuated where it is sparse.
    #[default]
    Generational,
    /// Like `Generational`, but marks the old space on a thread of its own.
    Concurrent,
}

impl Collector {
    /// Every collector.
    pub const ALL: [Self; 3] = [Self::Semispace, Self::Generational, Self::Concurrent];

    /// The lower-case name that [`FromStr`] accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Semispace => "semispace",
            Self::Generational => "generational",
            Self::Concurrent => "concurrent",
        }
    }
}

impl fmt::Display for Collector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Collector {
    type Err = UnknownCollector;

    fn from_str(name: &str) -> Result<Self, UnknownCollector> {
        let found = Self::ALL.into_iter().find(|collector| collector.name() == name);
        found.ok_or_else(|| UnknownCollector(name.to_owned()))
    }
}

/// A name that is not a [`Collector`]'s.
///
/// ```
/// let error = "fast".parse::<cagelink::heap::Collector>().unwrap_err();
/// assert!(error.to_string().contains("choose one of"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownCollector(String);

impl fmt::Display for UnknownCollector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Collector::ALL.map(Collector::name).join(", ");
        write!(f, "unknown collector {:?}; choose one of {names}", self.0)
    }
}

impl Error for UnknownCollector {}

/// The settings of a heap.
///
/// ```
/// use cagelink::heap::{Collector, Config, Heap};
///
/// let heap = Heap::new(Config { collector: Collector::Concurrent, ..Config::default() });
/// assert_eq!(heap.collector(), Collector::Concurrent);
/// ```
#[derive(Clone, Debug)]
pub struct Config {
    /// The collector.
    pub collector: Collector,
    /// The most bytes that objects may occupy, with what Rust values own. Space to copy into is not counted.
    pub limit: Option<usize>,
    /// Collect at every n-th allocation and poison freed memory. Zero is off.
    pub stress: u32,
    /// Verify the whole heap around every collection, and panic on a fault.
    pub verify: bool,
    /// The most the nursery may grow to, clamped to between 64 KiB and 1 GiB. Up to 512 KiB its
    /// size is fixed. Above that it follows how much survives.
    pub nursery_bytes: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            collector: Collector::default(),
            limit: None,
            stress: 0,
            verify: false,
            nursery_bytes: 32 << 20,
        }
    }
}

/// How far a heap grows between full collections, as a multiple of what the last one kept.
///
/// Within its bounds the multiple rises while those collections take more than `time_share` of the
/// time, and falls while they take less. With equal bounds no clock has a say.
///
/// ```
/// use cagelink::heap::{Growth, Heap};
///
/// let heap = Heap::default();
/// heap.set_growth(Growth { most: 4.0, time_share: 0.02, ..heap.growth() });
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Growth {
    /// The least multiple, above zero.
    pub least: f64,
    /// The greatest.
    pub most: f64,
    /// The share of time to aim for, between zero and one.
    pub time_share: f64,
}

impl Growth {
    pub(in crate::heap) fn of(collector: Collector) -> Self {
        let most = match collector {
            Collector::Semispace => 3.0,
            Collector::Generational => 0.9,
            // Its marker needs the time that this gives, or else the pauses must help.
            Collector::Concurrent => 1.5,
        };
        Self { least: 0.5, most, time_share: 0.08 }
    }
}

/// How much of the heap a collection covers.
///
/// ```
/// use cagelink::heap::{Heap, Scope};
///
/// let heap = Heap::default();
/// heap.enter().collect(Scope::Nursery);
/// assert_eq!(heap.stats().full_collections, 0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    /// Objects made since the last collection. `semispace` has no nursery and collects all.
    Nursery,
    /// Every object.
    Full,
}

/// An allocation did not fit, even after a full collection. The heap is still usable.
///
/// ```
/// use cagelink::heap::{Heap, Key, OutOfMemory};
///
/// static ROW: Key = Key::vector("row");
/// let mut cx = Heap::default().enter();
/// cx.set_limit(Some(1 << 20));
/// assert_eq!(cx.alloc_vector(&ROW, 1 << 20), Err(OutOfMemory));
/// assert!(cx.alloc_vector(&ROW, 100).is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the managed heap is out of memory")
    }
}

impl Error for OutOfMemory {}
