//! Numbers that stand for objects wherever they move.
//!
//! A header has no room for one, and few objects are ever asked. So tables by address hold them,
//! and grow when a number is given out, never in a collection.

use hashbrown::HashMap;

use crate::heap::memory::object::Object;
use crate::heap::pacing::config::Scope;
use crate::heap::tracing::survivors::Survivors;

#[derive(Default)]
pub(in crate::heap) struct Identities {
    /// The objects that the next collection moves if they survive.
    moving: HashMap<Object, usize>,
    /// The rest. It has room for those too.
    staying: HashMap<Object, usize>,
    given: usize,
}

/// Spreads consecutive numbers over all bits, and keeps distinct ones distinct.
fn scatter(number: usize) -> usize {
    let product = number.wrapping_mul(0x9E37_79B9_7F4A_7C15_u64 as usize);
    product ^ product >> (usize::BITS / 2)
}

impl Identities {
    pub fn get(&self, object: Object, may_move: bool) -> Option<usize> {
        if may_move { &self.moving } else { &self.staying }.get(&object).copied()
    }

    pub fn get_or_give(&mut self, object: Object, may_move: bool) -> usize {
        self.get(object, may_move).unwrap_or_else(|| {
            // Emptying a table takes time for all its room.
            if self.moving.is_empty() && self.moving.capacity() > 4096 {
                self.moving = HashMap::new();
            }
            self.given += 1;
            self.staying.reserve(self.moving.len() + 1);
            let table = if may_move { &mut self.moving } else { &mut self.staying };
            *table.entry(object).or_insert(scatter(self.given))
        })
    }

    /// The room that they take, in entries.
    pub fn len(&self) -> usize {
        2 * self.moving.len() + self.staying.len()
    }

    /// With `all_move`, the survivors may move again.
    ///
    /// # Safety
    /// `survivors` must be this heap's.
    #[allow(unsafe_op_in_unsafe_fn)] // The entries were current when the collection began.
    pub unsafe fn sweep(&mut self, scope: Scope, survivors: &Survivors, all_move: bool) {
        if scope == Scope::Full {
            self.staying.retain(|object, _| survivors.get(*object).is_some());
        }
        if !self.moving.is_empty() {
            for (object, number) in self.moving.drain() {
                survivors.get(object).and_then(|object| self.staying.insert(object, number));
            }
            if all_move {
                std::mem::swap(&mut self.moving, &mut self.staying);
            }
        }
    }

    /// Makes room to follow an evacuation, and says whether there was the memory.
    pub fn reserve_for_evacuation(&mut self) -> bool {
        let all = self.staying.len();
        self.moving.try_reserve(all).is_ok() && self.staying.try_reserve(all).is_ok()
    }

    /// Follows an evacuation, for which room was made.
    pub fn follow(&mut self, moved: impl Fn(Object) -> Object) {
        self.moving.extend(self.staying.extract_if(|object, _| moved(*object) != *object));
        self.staying.extend(self.moving.drain().map(|(object, number)| (moved(object), number)));
    }
}
