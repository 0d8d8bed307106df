//! `cagelink.Record`: a managed object with fields and an ordered finalizer.

use crate::abi::PyObject;
use crate::heap::Key;
use crate::heap::raw::{Object, Value};
use crate::object::handle::statics::{NONE, RECORD};
use crate::object::handle::{Gil, Obj, Own};
use crate::object::instances::instance;
use crate::object::links::cell::{self, Cell};
use crate::object::links::ownership;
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
    world::link(*object, &KEY, FINALIZER + 1, Listing::Plain, 0)?;
    let record = Record(*object);
    let fields = world::alloc_vector(gil, &FIELDS_KEY, len)?;
    world::set_field(record.cell(), FIELDS, fields.into());
    Ok(object)
}

/// The next record whose finalizer the last collections found due.
pub(crate) fn next_due(gil: Gil) -> Option<Own> {
    let due = std::iter::from_fn(|| world::with(gil, |world| world.mutator.next_finalizable()));
    due.filter_map(|cell| Cell(cell).surviving_mirror()).next().map(Obj::own)
}

impl Record {
    /// `None` for any other object, and for what remains of a record whose cell has died.
    pub(crate) fn of(object: Obj) -> Option<Self> {
        let cell = Cell::of(object).filter(|_| object.is(RECORD))?;
        // SAFETY: the address was just read.
        std::ptr::eq(unsafe { cell.0.key() }, &KEY).then_some(Self(object))
    }

    #[inline(always)]
    fn gil(self) -> Gil {
        self.0.gil()
    }

    fn cell(self) -> Cell {
        Cell::of(self.0).expect("a record is linked")
    }

    fn field(self, field: usize) -> Value {
        // SAFETY: the cell has the record key.
        unsafe { self.cell().0.field(field) }
    }

    fn fields(self) -> Option<Object> {
        self.field(FIELDS).as_object()
    }

    pub(crate) fn len(self) -> usize {
        // SAFETY: the address was just read.
        self.fields().map_or(0, |fields| unsafe { fields.len() })
    }

    pub(crate) fn get(self, index: usize) -> Option<Obj> {
        let fields = self.fields().filter(|_| index < self.len())?;
        // SAFETY: the index is in range.
        Some(Cell::in_slot(unsafe { fields.item(index) }).map_or(NONE, Cell::mirror))
    }

    pub(crate) fn set(self, index: usize, item: Obj) -> Alloc<()> {
        let value = if item.is_none() { Value::NULL } else { ownership::admit(self.0, item)? };
        let fields = self.fields().filter(|_| index < self.len()).expect("the index is in range");
        // SAFETY: the index is in range.
        let old = ownership::dismiss(unsafe { fields.item(index) });
        world::set_item(self.gil(), fields, index, value);
        drop(old);
        Ok(())
    }

    /// Gives a new record its finalizer.
    pub(crate) fn set_finalizer(self, finalizer: Obj) -> Alloc<()> {
        let value = ownership::admit(self.0, finalizer)?;
        world::set_field(self.cell(), FINALIZER, value);
        // SAFETY: the address was just read.
        world::with(self.gil(), |world| unsafe { world.mutator.register_finalizer(self.cell().0) });
        Ok(())
    }

    /// Empties every field.
    pub(crate) fn clear(self) {
        // Storing `None` allocates nothing.
        (0..self.len()).for_each(|index| _ = self.set(index, NONE));
    }

    pub(crate) fn has_finalizer(self) -> bool {
        self.field(FINALIZER) != Value::NULL
    }

    /// Detaches the finalizer, so that it runs once.
    pub(crate) fn take_finalizer(self) -> Option<Own> {
        let finalizer = Cell::in_slot(self.field(FINALIZER))?.mirror().own();
        drop(ownership::dismiss(self.field(FINALIZER)));
        world::set_field(self.cell(), FINALIZER, Value::NULL);
        Some(finalizer)
    }
}
