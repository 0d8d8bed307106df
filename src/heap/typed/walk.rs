//! The one visitor, which walks through Rust values at any depth in a bounded stack.

use super::trace::{Trace, Visitor, derived};
use crate::heap::memory::key::Survey;
use crate::heap::safe::storable::Sealed;
use crate::heap::system::try_push;

/// What lies under more boxes than this waits in a list.
const DEEPEST: u32 = 64;

/// The bits of a walk's mode: it looks at handles, or at all else, and it leaves out what the
/// values own outside the heap.
pub(in crate::heap) const HANDLES: u8 = 1;
pub(in crate::heap) const SURVEY: u8 = 2;
pub(in crate::heap) const SHALLOW: u8 = 4;

type Part<W> = (*mut (), unsafe fn(*mut (), &mut W));

struct Walk<F, const MODE: u8> {
    visit: F,
    survey: Survey,
    depth: u32,
    later: Vec<Part<Self>>,
}

impl<F, const MODE: u8> Sealed for Walk<F, MODE> {}
impl<F: FnMut(usize) -> usize, const MODE: u8> Visitor for Walk<F, MODE> {
    #[inline(always)]
    fn visits(&self) -> bool {
        MODE & HANDLES != 0
    }

    #[inline(always)]
    fn visit(&mut self, word: usize) -> usize {
        (self.visit)(word)
    }

    #[inline(always)]
    fn survey(&mut self) -> Option<&mut Survey> {
        (MODE & SURVEY != 0).then_some(&mut self.survey)
    }

    #[inline(always)]
    unsafe fn descend(&mut self, part: *mut (), go: unsafe fn(*mut (), &mut Self)) {
        if MODE & SHALLOW == 0 && (self.depth < DEEPEST || !try_push(&mut self.later, (part, go))) {
            self.depth += 1;
            // SAFETY: the caller's promise.
            unsafe { go(part, self) };
            self.depth -= 1;
        }
    }
}

#[inline(always)]
fn walk<F, const MODE: u8>(visit: F, start: impl FnOnce(&mut Walk<F, MODE>)) -> Survey {
    let mut walk = Walk { visit, survey: Survey::default(), depth: 0, later: Vec::new() };
    start(&mut walk);
    while let Some((part, go)) = walk.later.pop() {
        // SAFETY: the values are still borrowed, and own the part.
        unsafe { go(part, &mut walk) };
    }
    walk.survey
}

/// Shows the word of each handle to `f`.
#[inline(always)]
pub(in crate::heap) fn look<const MODE: u8>(
    values: &[impl Trace],
    mut f: impl FnMut(usize),
) -> Survey {
    walk::<_, MODE>(
        #[inline(always)]
        |word| {
            f(word);
            word
        },
        #[inline(always)]
        |walk| {
            for value in values {
                derived::trace(value, walk);
            }
        },
    )
}

/// Replaces the word of each handle by what `f` gives.
#[inline(always)]
pub(in crate::heap) fn change<const MODE: u8>(
    values: &mut [impl Trace],
    f: impl FnMut(usize) -> usize,
) {
    walk::<_, MODE>(
        f,
        #[inline(always)]
        |walk| {
            for value in values {
                value.trace_mut(walk);
            }
        },
    );
}
