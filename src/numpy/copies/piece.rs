//! One piece of NumPy's memory of which C has a copy: a struct, or some items of an array of objects.
//!
//! C treats each reference in it as owning its object. It is the host's that does, so when C is found
//! to have written one, C is given a count on the old object and gives up its count on the new.

use std::cell::{Cell, UnsafeCell};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::host::cross::copies::Replaced;
use crate::host::{Host, HostRef, Res, to_host};
use crate::numpy::ordinary::items::{Item, WORD, read, write};
use crate::numpy::ordinary::structs::Array;
use crate::object::twins::{self, Tag};
use crate::object::{Obj, Own};

/// Gives the mirror of an object that a piece refers to.
pub(in crate::numpy) type Show<'a> = &'a mut dyn FnMut(HostRef) -> Res<Obj>;
type Measure = fn(HostRef) -> usize;
type Convert = fn(&Piece, usize) -> Res<usize>;

/// A word that differs between the two sides.
#[derive(Clone, Copy)]
pub(in crate::numpy) enum Special {
    Reference,
    /// It is null to C.
    Hidden,
    Converted {
        for_c: Convert,
        for_host: Convert,
    },
}

pub(in crate::numpy) enum Layout {
    /// The offsets of the special words, in order.
    Struct(&'static [(usize, Special)]),
    /// The piece starts at `offset` in such items. `extent` tells where their owner has them now.
    Items { item: Rc<Item>, offset: usize, extent: fn(HostRef) -> Range<usize> },
}

pub(in crate::numpy) struct Piece {
    pub(in crate::numpy) owner: HostRef,
    /// Room for what a converted word points at.
    pub(in crate::numpy) spare: Cell<[usize; 2]>,
    /// Something outside the piece on which a converted word depends, with the value that it had.
    pub(in crate::numpy) depends_on: Cell<Option<(Measure, usize)>>,
    pub(super) ours: usize,
    pub(super) theirs: usize,
    pub(super) len: usize,
    pub(super) layout: Layout,
    /// The pages that are protected together with it. There are none if it shares them.
    pub(super) pages: Range<usize>,
    /// Whether an address in it that is unchanged may be that of a new object, or is not shown yet.
    pub(super) is_in_doubt: Cell<bool>,
    pub(super) was_cold: Cell<bool>,
    is_like_array: bool,
    /// C's bytes and then the host's, as they last agreed. It is empty until the first load.
    agreed: UnsafeCell<SmallVec<[usize; 20]>>,
}

/// A reference that C has written.
pub(super) struct Write {
    piece: Rc<Piece>,
    offset: usize,
    old: Option<Obj>,
}

const ARRAY: usize = size_of::<Array>();

/// # Safety
/// Both have so many bytes.
#[inline(always)]
unsafe fn differ(left: usize, right: usize, len: usize) -> bool {
    /// The most that the compiler compares with no call.
    const HEAD: usize = 64;
    #[repr(C)]
    #[derive(PartialEq)]
    struct Parts([u8; HEAD], [u8; ARRAY - HEAD]);
    // SAFETY: promised by the caller.
    unsafe {
        match len {
            ARRAY => *(left as *const Parts) != *(right as *const Parts),
            _ => libc::memcmp(left as *const _, right as *const _, len) != 0,
        }
    }
}

/// Carries the bytes that have changed from one side to the other. Each side is given as the
/// address of its memory and that of what was agreed.
///
/// # Safety
/// All four have these offsets.
unsafe fn carry([from, old]: [usize; 2], to: [usize; 2], offsets: Range<usize>) {
    const STEP: usize = 64;
    for start in offsets.clone().step_by(STEP) {
        let part = start..offsets.end.min(start + STEP);
        // SAFETY: promised by the caller.
        unsafe {
            for offset in if differ(from + start, old + start, part.len()) { part } else { 0..0 } {
                let byte = ((from + offset) as *const u8).read();
                if byte != ((old + offset) as *const u8).read() {
                    [old, to[0], to[1]]
                        .into_iter()
                        .for_each(|place| ((place + offset) as *mut u8).write(byte));
                }
            }
        }
    }
}

impl Piece {
    /// # Safety
    /// C's memory is zeroed and lasts as long as the piece. The host's has this layout for as long as
    /// the owner lives, or as its extent says.
    pub(in crate::numpy) unsafe fn new(
        owner: HostRef,
        [ours, theirs]: [usize; 2],
        len: usize,
        layout: Layout,
        pages: Range<usize>,
    ) -> Self {
        let (spare, agreed, is_in_doubt) =
            (Cell::default(), UnsafeCell::default(), Cell::new(true));
        Self {
            owner,
            spare,
            depends_on: Cell::new(None),
            ours,
            theirs,
            len,
            is_like_array: len == ARRAY && matches!(layout, Layout::Struct(_)),
            layout,
            pages,
            is_in_doubt,
            was_cold: Cell::new(false),
            agreed,
        }
    }

    /// The addresses of what each side had, once the piece has been loaded.
    #[inline]
    pub(super) fn agreed(&self) -> Option<[usize; 2]> {
        // SAFETY: no reference to the bytes is kept.
        let bytes = unsafe { &mut *self.agreed.get() };
        (!bytes.is_empty()).then(|| [0, self.len].map(|at| bytes.as_mut_ptr() as usize + at))
    }

    /// Whether the host still has its memory.
    #[inline]
    fn is_live(&self) -> bool {
        let Layout::Items { extent, .. } = &self.layout else { return true };
        let now = extent(self.owner);
        now.start <= self.theirs && self.theirs + self.len <= now.end
    }

    /// Where the two sides' agreed bytes are, if this is a struct like an array's, as most pieces are.
    #[inline(always)]
    fn agreed_of_array(&self) -> Option<usize> {
        // SAFETY: no reference to the bytes is kept.
        let bytes = unsafe { &*self.agreed.get() };
        (self.is_like_array && bytes.len() == 2 * ARRAY / WORD).then_some(bytes.as_ptr() as usize)
    }

    #[inline(always)]
    pub(super) fn has_writes(&self) -> bool {
        #[inline(never)]
        fn in_full(piece: &Piece) -> bool {
            // SAFETY: both have the piece's length.
            let differs = |[ours, _]: [usize; 2]| unsafe { differ(piece.ours, ours, piece.len) };
            piece.agreed().is_some_and(differs) && piece.is_live()
        }
        match self.agreed_of_array() {
            // SAFETY: both have that length.
            Some(agreed) => unsafe { differ(self.ours, agreed, ARRAY) },
            None => in_full(self),
        }
    }

    #[inline(always)]
    pub(super) fn has_changes(&self) -> bool {
        #[inline(never)]
        fn in_full(piece: &Piece) -> bool {
            // SAFETY: both have the piece's length.
            let differs = |[_, old]: [usize; 2]| unsafe { differ(piece.theirs, old, piece.len) };
            let has_grown = |(measure, was): (Measure, usize)| measure(piece.owner) != was;
            piece.is_live()
                && (piece.is_in_doubt.get()
                    || piece.agreed().is_none_or(differs)
                    || piece.depends_on.get().is_some_and(has_grown))
        }
        let is_plain = |_: &usize| !self.is_in_doubt.get() && self.depends_on.get().is_none();
        match self.agreed_of_array().filter(is_plain) {
            // SAFETY: both have that length.
            Some(agreed) => unsafe { differ(self.theirs, agreed + ARRAY, ARRAY) },
            None => in_full(self),
        }
    }

    /// Gives `action` each special word, with the plain bytes before it. The last bytes come alone.
    #[inline]
    fn each_part(
        &self,
        mut action: impl FnMut(Range<usize>, Option<Special>) -> Res<()>,
    ) -> Res<()> {
        let mut done = 0;
        let mut word =
            |at: usize, kind| action(std::mem::replace(&mut done, at + WORD)..at, Some(kind));
        match &self.layout {
            Layout::Struct(words) => {
                words.iter().take_while(|it| it.0 < self.len).try_for_each(|it| word(it.0, it.1))?
            }
            Layout::Items { item, offset, .. } => {
                for start in (offset / item.size * item.size..offset + self.len).step_by(item.size)
                {
                    let first = item.objects.partition_point(|at| start + at < *offset);
                    let all = item.objects[first..].iter().map(|at| start + at - offset);
                    all.take_while(|at| *at < self.len)
                        .try_for_each(|at| word(at, Special::Reference))?;
                }
            }
        }
        action(done..self.len, None)
    }

    /// Takes the host's changes into C's copy, which is at `place` for now. With no way to `show`
    /// objects it takes the plain bytes alone, and runs no other part of the bridge.
    ///
    /// # Safety
    /// The place has what C's copy has.
    #[inline]
    pub(in crate::numpy) unsafe fn load(&self, place: usize, mut show: Option<Show>) -> Res<()> {
        let is_first = self.agreed().is_none();
        if !self.is_live() || is_first && show.is_none() {
            return Ok(());
        }
        self.is_in_doubt.set(true);
        // SAFETY: the memory has the piece's length and layout.
        unsafe {
            if is_first {
                self.copy_whole(place);
            }
            let Some([ours, theirs]) = self.agreed() else { return Ok(()) };
            let loaded = self.each_part(|plain, special| {
                let offset = plain.end;
                if !is_first {
                    carry([self.theirs, theirs], [place, ours], plain);
                }
                let Some((special, show)) = special.zip(show.as_mut()) else { return Ok(()) };
                let word = read(self.theirs + offset);
                let new = match (special, HostRef::new(word as *mut u8)) {
                    (Special::Reference, Some(object)) => {
                        twins::find_tagged(object.twin(), Tag::Shown)
                            .map_or_else(|| show(object), Ok)?
                            .ptr() as usize
                    }
                    (Special::Converted { for_c, .. }, _) => for_c(self, word)?,
                    _ => 0,
                };
                write(theirs + offset, word);
                if new != read(ours + offset) {
                    [place, ours].into_iter().for_each(|to| write(to + offset, new));
                }
                Ok(())
            });
            self.is_in_doubt.set(show.is_none() || loaded.is_err());
            loaded
        }
    }

    /// Takes the host's bytes as they are.
    #[inline]
    unsafe fn copy_whole(&self, place: usize) {
        // SAFETY: no reference to the bytes is kept, and all that they have room for is written.
        unsafe {
            let (agreed, words) = (&mut *self.agreed.get(), (2 * self.len).div_ceil(WORD));
            agreed.reserve_exact(words);
            agreed.as_mut_ptr().add(words - 1).write(0);
            for to in [place, agreed.as_mut_ptr() as usize, agreed.as_mut_ptr() as usize + self.len]
            {
                match self.len {
                    ARRAY => (to as *mut [u8; ARRAY]).copy_from(self.theirs as *const _, 1),
                    len => (to as *mut u8).copy_from(self.theirs as *const u8, len),
                }
            }
            agreed.set_len(words);
        }
    }

    /// Gives the host what C has written, apart from references, which it adds to `writes`.
    pub(super) fn store(self: &Rc<Self>, writes: &mut Vec<Write>) -> Res<()> {
        let Some([ours, theirs]) = self.agreed() else { return Ok(()) };
        // SAFETY: the memory has the piece's length and layout.
        self.each_part(|plain, special| unsafe {
            let offset = plain.end;
            carry([self.ours, ours], [self.theirs, theirs], plain);
            let Some(special) = special.filter(|_| read(self.ours + offset) != read(ours + offset))
            else {
                return Ok(());
            };
            let (old, new) = (read(ours + offset), read(self.ours + offset));
            write(ours + offset, new);
            match special {
                Special::Reference => writes.push(Write {
                    piece: Rc::clone(self),
                    offset,
                    old: Obj::new(old as *mut u8),
                }),
                Special::Hidden => {}
                Special::Converted { for_host, .. } => {
                    let word = for_host(self, new).inspect_err(|_| self.is_in_doubt.set(true))?;
                    [self.theirs, theirs].into_iter().for_each(|to| write(to + offset, word));
                }
            }
            Ok(())
        })
    }
}

/// Stores references in the host's memory. One that fails is undone when C next has the turn.
pub(super) fn store_references(writes: Vec<Write>, replaced: &mut Replaced) -> Res<()> {
    // An object that has only moved must be C's before its new place takes it.
    for old in writes.iter().filter_map(|write| write.old) {
        old.own().into_ptr();
        // C may have released it already, and so it is this release that settles its link.
        replaced.given_up.push(old.own());
    }
    let mut outcome = Ok(());
    for Write { piece, offset, .. } in writes {
        let Some([ours, theirs]) = piece.agreed() else { continue };
        // SAFETY: C gave up the reference by writing it there, and the host's word owns its own.
        unsafe {
            let new = Own::new(read(ours + offset) as *mut u8);
            let twin = outcome.and_then(|()| new.as_deref().copied().map(to_host).transpose());
            outcome = twin.map(|twin| {
                twin.as_ref().map(|twin| twins::tag(twin.twin(), Tag::Shown, true));
                replaced.of_the_host.extend(Host::new(read(piece.theirs + offset) as *mut u8));
                let word = twin.map_or(0, |twin| twin.into_ptr() as usize);
                [piece.theirs, theirs].into_iter().for_each(|to| write(to + offset, word));
            });
            piece.is_in_doubt.set(piece.is_in_doubt.get() || outcome.is_err());
            replaced.given_up.extend(new);
        }
    }
    outcome
}
