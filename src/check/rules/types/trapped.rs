//! Dead cycles that no collector can free, since a type hides one of their references.
//!
//! The hidden references are the pointers in an instance, or in a block that is its alone, that
//! `tp_traverse` does not visit. They are added to the cycle finder's graph to see what is dead.

use std::ffi::CStr;

use hashbrown::{HashMap, HashSet};

use super::traverse;
use crate::abi::PyObject;
use crate::check::books::blocks;
use crate::check::books::ledger::{self, LEDGER};
use crate::check::books::{pointers, quarantine};
use crate::check::place::sites::{Place, Site};
use crate::check::place::{libraries, members, symbols};
use crate::check::report::faults::{self, Kind};
use crate::host::reclaim::cycles::survey::{Entity, Survey};
use crate::host::support::persist;
use crate::object::statics::is_pinned;
use crate::object::{Gil, Obj, Origin, Ty, memory, tracking, world};

const WORD: usize = size_of::<usize>();

struct Hidden {
    holder: Obj,
    /// Of the instance's own field that holds the pointer, or leads to it.
    offset: usize,
    target: Obj,
    /// The block that has the pointer, unless the instance itself does.
    block: Option<usize>,
}

/// Reports each instance once. Ordinary garbage should just have been collected.
pub(crate) fn search(gil: Gil) {
    let hidden = hidden_references(gil);
    let mut edges: HashMap<Obj, Vec<Obj>> = HashMap::new();
    hidden.iter().for_each(|edge| edges.entry(edge.holder).or_default().push(edge.target));
    let is_new = |holder: &Obj| ledger::read(*holder, |account| account.is_trapped) != Some(true);
    if !edges.keys().any(is_new) {
        return;
    }
    let Ok(survey) = Survey::with_edges(gil, edges) else { return };
    let mut components = HashMap::new();
    for (index, component) in survey.garbage.components().enumerate() {
        components.extend(component.nodes.iter().map(|node| (*node, index)));
    }
    let component = |object: Obj| components.get(&survey.node(Entity::Mirror(object))?);
    let mut trapping: Vec<&Hidden> = hidden.iter().filter(|edge| is_new(&edge.holder)).collect();
    trapping
        .retain(|edge| component(edge.holder).is_some_and(|at| component(edge.target) == Some(at)));
    trapping.iter().for_each(|edge| ledger::edit(edge.holder, |account| account.is_trapped = true));
    report(gil, trapping);
}

/// Reports each hidden reference that would trap a cycle, since its target `is_open` to one.
pub(crate) fn search_open(gil: Gil, is_open: fn(Obj) -> bool) {
    report(gil, hidden_references(gil).iter().filter(|edge| is_open(edge.target)));
}

fn report<'a>(gil: Gil, edges: impl IntoIterator<Item = &'a Hidden>) {
    let mut notes = HashMap::new();
    for edge in edges {
        let ty = edge.holder.ty();
        let (place, note) = notes.entry((ty.obj(), edge.offset)).or_insert_with(|| blame(ty, edge));
        let stored = ledger::read(edge.target, |account| account.takes.last()?.site).flatten();
        let steps =
            [("not visited", place.map(|place| Site::new(gil, place, 0))), ("stored", stored)];
        faults::explain(
            gil,
            Kind::UntraversedCycle,
            Some(edge.holder),
            &steps,
            1,
            Some(note.clone()),
        );
    }
}

fn hidden_references(gil: Gil) -> Vec<Hidden> {
    let is_live = |object: &Obj| blocks::holds(*object) && !quarantine::is_freed(*object);
    let mut held: Vec<Obj> = LEDGER.with_default(gil, |ledger| {
        ledger.accounts.iter().filter(|entry| entry.1.balance > 0).map(|entry| *entry.0).collect()
    });
    held.retain(|object| is_live(object) && !object.is_atom() && !is_pinned(*object));
    let targets: HashMap<usize, Obj> = (held.iter())
        .filter(|object| object.as_type().is_none())
        .map(|object| (object.ptr() as usize, *object))
        .collect();
    if targets.is_empty() {
        return Vec::new();
    }
    let mut objects: HashSet<Obj> = held.into_iter().chain(memory::containers(gil)).collect();
    world::for_each_link(gil, world::Among::All, |mirror| _ = objects.insert(mirror));
    let off_limits = tracking::off_limits(gil);
    let is_object = |address: usize| {
        // SAFETY: it is only compared.
        unsafe { Obj::new(address as *mut u8) }.is_some_and(|object| objects.contains(&object))
    };
    let is_instance = |object: &&Obj| {
        !object.ty().is_host_only() && object.as_type().is_none() && !off_limits.contains(*object)
    };
    let mut estate = Estate { targets: &targets, is_object: &is_object, blocks: HashMap::new() };
    let mut reader = pointers::Blocks::new();
    let mut found = Vec::new();
    for holder in objects.iter().filter(is_instance) {
        let mut own = estate.pointers_from(*holder, &mut reader);
        if !own.is_empty() {
            let mut visits: HashMap<Obj, usize> = HashMap::new();
            for visit in traverse::visits_of(*holder) {
                *visits.entry(visit.0).or_default() += 1;
            }
            let mut is_visited = |target| {
                visits.get_mut(&target).filter(|left| **left > 0).map(|left| *left -= 1).is_some()
            };
            own.retain(|edge| !is_visited(edge.target));
            found.append(&mut own);
        }
    }
    estate.owning(found)
}

/// A block that an instance reaches.
struct Reached {
    /// The first instance that did, and the pointers to the block that were found on its way.
    holder: Obj,
    pointers: isize,
    /// The blocks that it points at.
    next: Vec<usize>,
}

/// Which instance each block belongs to. Each is read once.
struct Estate<'a> {
    targets: &'a HashMap<usize, Obj>,
    is_object: &'a dyn Fn(usize) -> bool,
    blocks: HashMap<usize, Reached>,
}

impl Estate<'_> {
    fn pointers_from(&mut self, holder: Obj, reader: &mut pointers::Blocks) -> Vec<Hidden> {
        let (mut found, mut unread) = (Vec::new(), Vec::new());
        reader.read(holder.ptr() as usize, |words| {
            let fields = words.iter().enumerate().skip(size_of::<PyObject>() / WORD);
            unread.extend(fields.map(|(index, word)| (index * WORD, *word, None)));
        });
        while let Some((offset, word, block)) = unread.pop() {
            // As in the search for pointers, the low bits may be flags.
            let address = word & !(WORD - 1);
            if let Some(target) = self.targets.get(&word) {
                found.push(Hidden { holder, offset, target: *target, block });
                continue;
            } else if let Some(known) = self.blocks.get_mut(&address) {
                known.pointers += isize::from(known.holder == holder);
            } else if address != 0
                && !(self.is_object)(address)
                && blocks::get(address as *mut _).is_some()
            {
                self.blocks.insert(address, Reached { holder, pointers: 1, next: Vec::new() });
                reader.read(address, |words| {
                    let inner = words.iter().filter(|word| **word != 0);
                    unread.extend(inner.map(|word| (offset, *word, Some(address))));
                });
            } else {
                continue;
            }
            if let Some(outer) = block.and_then(|block| self.blocks.get_mut(&block)) {
                outer.next.push(address);
            }
        }
        found
    }

    /// Leaves out what may be borrowed: a pointer to an object that has more of them than C has
    /// references, and one in a block that others reach too.
    fn owning(mut self, mut hidden: Vec<Hidden>) -> Vec<Hidden> {
        if hidden.iter().all(|edge| edge.block.is_none()) {
            self.blocks.clear();
        }
        let targets = hidden.iter().map(|edge| edge.target.ptr() as usize);
        let all = Vec::from_iter(targets.chain(self.blocks.keys().copied()));
        let counts: HashMap<_, _> = all.iter().copied().zip(pointers::count(&all)).collect();
        let is_shared = |entry: &(&usize, &Reached)| counts[entry.0].elsewhere > entry.1.pointers;
        let mut shared = Vec::from_iter(self.blocks.iter().filter(is_shared).map(|entry| *entry.0));
        while let Some(block) = shared.pop() {
            shared.extend(self.blocks.remove(&block).into_iter().flat_map(|it| it.next));
        }
        hidden.retain(|edge| {
            let to_target = counts[&(edge.target.ptr() as usize)];
            let owned =
                ledger::balance(edge.target).min(edge.target.owners() - to_target.in_tuples);
            to_target.elsewhere <= owned
                && edge.block.is_none_or(|it| self.blocks.contains_key(&it))
        });
        hidden
    }
}

/// The function of the type that declares the field, and what is wrong with that type.
fn blame(ty: Ty, edge: &Hidden) -> (Option<Place>, String) {
    let (gil, offset) = (ty.gil(), edge.offset);
    let own = || ty.lineage().filter(|base| base.origin() == Origin::C);
    let owner = own().filter(|base| offset < base.tp_basicsize as usize).last();
    let owner = owner.or_else(|| own().next()).unwrap_or(ty);
    let traverse = owner.tp_traverse.filter(|_| owner.has(crate::abi::Py_TPFLAGS_HAVE_GC));
    let functions = [
        traverse.map(|function| function as usize),
        owner.tp_dealloc.map(|function| function as usize),
        owner.tp_init.map(|function| function as usize),
        owner.tp_new.map(|function| function as usize),
    ];
    let functions = functions.into_iter().flatten().filter(|at| libraries::is_extension(*at));
    let in_struct = |function: usize| {
        let (library, start) = libraries::locate(function)?;
        let name = symbols::frames(gil, &library, start).pop()?.0?;
        members::name(&library, &name, owner.tp_basicsize as u64, offset as u64)
    };
    // SAFETY: a type's members end with an entry that has no name.
    let in_members = || unsafe {
        let mut members = persist::entries(owner.tp_members).map(|def| &*def);
        let def = members.find(|def| def.offset as usize == offset)?;
        Some(CStr::from_ptr(def.name).to_string_lossy().into_owned())
    };
    let is_item = offset >= owner.tp_basicsize as usize;
    let name = (!is_item).then(|| functions.clone().find_map(in_struct).or_else(in_members));
    let field = match name {
        Some(Some(name)) => format!("the field `{name}`"),
        Some(None) => format!("the field at offset {offset}"),
        None => "an item".into(),
    };
    let field = if edge.block.is_none() { field } else { format!("memory behind {field}") };
    let fault = match (traverse, owner.tp_traverse) {
        (Some(_), _) => "its tp_traverse skips that",
        (None, Some(_)) => "it lacks Py_TPFLAGS_HAVE_GC",
        (None, None) => "it has no tp_traverse",
    };
    let note = format!("{} holds the cycle by {field}, and {fault}", owner.name());
    (functions.clone().next().map(Place::of_function), note)
}
