//! The nodes of a survey, and their numbers.

use hashbrown::HashMap;

use crate::host::cpython::HostRef;
use crate::link::cycles::Node;
use crate::object::cell::{self, Cell, Flag, Holders};
use crate::object::{ByAddress, Obj, twins};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Entity {
    Mirror(Obj),
    /// A host container that has no mirror.
    Host(HostRef),
}

impl Entity {
    pub(crate) fn of_host(object: HostRef) -> Self {
        twins::find(object.twin()).map_or(Self::Host(object), Self::Mirror)
    }

    pub(super) fn address(self) -> usize {
        match self {
            Self::Mirror(mirror) => mirror.ptr() as usize,
            Self::Host(object) => object.ptr() as usize,
        }
    }

    pub(crate) fn mirror(self) -> Option<Obj> {
        if let Self::Mirror(mirror) = self { Some(mirror) } else { None }
    }

    pub(crate) fn twin(self) -> Option<HostRef> {
        match self {
            Self::Mirror(mirror) => cell::twin_of(mirror).map(HostRef::from),
            Self::Host(object) => Some(object),
        }
    }

    pub(super) fn count(self) -> isize {
        match self {
            Self::Mirror(mirror) => {
                let Holders { counts, in_host, .. } = Holders::of(mirror);
                counts + in_host
            }
            Self::Host(object) => object.count(),
        }
    }
}

/// Finds an entity's number, which is its place in a list of them.
pub(super) struct Numbers {
    by_address: HashMap<usize, Node, ByAddress>,
    /// Whether a linked entity's is kept in its cell, which is quicker. A later survey overwrites
    /// it, and only a live object can be looked up.
    uses_cells: bool,
}

impl Numbers {
    pub(super) fn new(uses_cells: bool) -> Self {
        Self { by_address: HashMap::default(), uses_cells }
    }

    #[inline]
    fn cell(&self, entity: Entity) -> Option<Cell> {
        Cell::of(entity.mirror().filter(|_| self.uses_cells)?).filter(|it| it.has(Flag::Counted))
    }

    #[inline]
    pub(super) fn get(&self, entity: Entity, all: &[Entity]) -> Option<Node> {
        match self.cell(entity).map(Cell::survey_number) {
            Some(node) if all.get(node as usize) == Some(&entity) => Some(node),
            _ => self.by_address.get(&entity.address()).copied(),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, entity: Entity, node: Node) {
        match self.cell(entity).filter(|_| (node as usize) < cell::SURVEY_NUMBERS) {
            Some(cell) => cell.set_survey_number(node),
            None => _ = self.by_address.insert(entity.address(), node),
        }
    }
}
