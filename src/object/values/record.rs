//! `cagelink.Record`: a managed object with fields and an ordered finalizer.

use crate::abi::PyObject;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::object::handle::statics::{NONE, RECORD};
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::cell::{self, Cell};
use crate::object::links::stores::{self, Dismissed};
use crate::object::links::world::{self, Listing};
use crate::object::memory::Alloc;

const FIELDS: usize = cell::WORDS;
/// The callable to run when the record dies. Null once it has been taken.
const FINALIZER: usize = FIELDS + 1;

static KEY: Key = Key::record("record", FIELDS, 2).linkable();
static FIELDS_KEY: Key = Key::vector("record fields");

#[derive(Clone, Copy)]
pub(crate) struct Record(Obj);

/// Makes a record whose fields all hold `None`.
pub(crate) fn new(gil: Gil, len: usize) -> Alloc<Own> {
    let object = instance::uninitialised(gil, RECORD, size_of::<PyObject>())?;
    world::link(*object, &KEY, FINALIZER + 1, Listing::Watched, 0)?;
    let record = Record(*object);
    let fields = world::alloc_vector(gil, &FIELDS_KEY, len)?;
    world::set_field(record.cell(), FIELDS, fields.into());
    Ok(object)
}

/// The next record whose finalizer the last collections found due.
pub(crate) fn next_due(gil: Gil) -> Option<Own> {
    let due = std::iter::from_fn(|| world::with(gil, |world| world.mutator.next_finalizable()));
    // SAFETY: only the cells of records are registered, and each address was just read.
    due.filter_map(|cell| unsafe { Cell::at(cell) }.surviving_mirror()).next().map(Obj::own)
}

impl Record {
    /// `None` for any other object, and for what remains of a record whose cell has died.
    pub(crate) fn of(object: Obj) -> Option<Self> {
        let cell = Cell::of(object).filter(|_| object.is(RECORD))?;
        // SAFETY: the address was just read.
        std::ptr::eq(unsafe { cell.object().key() }, &KEY).then_some(Self(object))
    }

    #[inline]
    fn gil(self) -> Gil {
        self.0.gil()
    }

    fn cell(self) -> Cell {
        Cell::of(self.0).expect("a record is linked")
    }

    fn field(self, field: usize) -> Value {
        // SAFETY: the cell has the record key.
        unsafe { self.cell().object().field(field) }
    }

    fn fields(self) -> Option<Object> {
        self.field(FIELDS).as_object()
    }

    pub(crate) fn len(self) -> usize {
        // SAFETY: the address was just read.
        self.fields().map_or(0, |fields| unsafe { fields.len() })
    }

    fn cell_at(self, index: usize) -> Option<Cell> {
        let fields = self.fields().filter(|_| index < self.len())?;
        // SAFETY: the index is in range.
        unsafe { Cell::in_slot(fields.item(index)) }
    }

    pub(crate) fn get(self, index: usize) -> Option<Obj> {
        (index < self.len()).then(|| self.cell_at(index).map_or(NONE, Cell::mirror))
    }

    fn replace(self, index: usize, value: Value) -> Option<Own> {
        let fields = self.fields().filter(|_| index < self.len()).expect("the index is in range");
        let old = self.cell_at(index).map(stores::dismiss);
        world::set_item(self.gil(), fields, index, value);
        old
    }

    pub(crate) fn set(self, index: usize, item: Obj) -> Alloc<()> {
        let value = if item.is_none() { Value::NULL } else { stores::admit(self.0, item)? };
        drop(self.replace(index, value));
        Ok(())
    }

    /// Gives a new record its finalizer.
    pub(crate) fn set_finalizer(self, finalizer: Obj) -> Alloc<()> {
        let value = stores::admit(self.0, finalizer)?;
        world::set_field(self.cell(), FINALIZER, value);
        // SAFETY: the address was just read.
        world::with(self.gil(), |world| unsafe {
            world.mutator.register_finalizer(self.cell().object())
        });
        Ok(())
    }

    /// Empties every field.
    pub(crate) fn clear(self) -> Dismissed {
        (0..self.len()).filter_map(|index| self.replace(index, Value::NULL)).collect()
    }

    pub(crate) fn has_finalizer(self) -> bool {
        self.field(FINALIZER) != Value::NULL
    }

    /// Detaches the finalizer, so that it runs once.
    pub(crate) fn take_finalizer(self) -> Option<Own> {
        // SAFETY: the field was just read.
        let finalizer = stores::dismiss(unsafe { Cell::in_slot(self.field(FINALIZER)) }?);
        world::set_field(self.cell(), FINALIZER, Value::NULL);
        Some(finalizer)
    }
}
