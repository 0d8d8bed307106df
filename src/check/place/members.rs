//! The name of a field in an instance's struct, from a library's debugging information.

use std::path::Path;

use addr2line::gimli::{self, AttributeValue, EndianSlice, NativeEndian, UnitOffset};
use goblin::elf::Elf;
use goblin::elf::section_header::SHF_COMPRESSED;

type Reader<'a> = EndianSlice<'a, NativeEndian>;
type Unit<'a> = gimli::UnitRef<'a, Reader<'a>>;
type Entry<'a> = gimli::DebuggingInformationEntry<Reader<'a>>;

/// No chain of pointers, qualifiers and enclosing structs is followed further than this.
const MOST_STEPS: usize = 16;

/// The field at `offset` in a struct of `size` bytes that starts with an object's header.
///
/// The struct is one that `function` has a pointer to. If it has none, all the structs that fit, of
/// those that were compiled along with it, must agree.
pub(crate) fn name(library: &Path, function: &str, size: u64, offset: u64) -> Option<String> {
    let bytes = std::fs::read(library).ok()?;
    let elf = Elf::parse(&bytes).ok()?;
    let section = |id: gimli::SectionId| {
        let mut plain = elf.section_headers.iter().filter(|header| {
            elf.shdr_strtab.get_at(header.sh_name) == Some(id.name())
                && header.sh_flags & u64::from(SHF_COMPRESSED) == 0
        });
        let data = plain.next().and_then(|header| bytes.get(header.file_range()?));
        gimli::Result::Ok(EndianSlice::new(data.unwrap_or_default(), NativeEndian))
    };
    let dwarf = gimli::Dwarf::load(section).ok()?;
    let function = function.split('(').next()?.rsplit("::").next()?;
    let mut headers = dwarf.units();
    while let Some(header) = headers.next().ok()? {
        let unit = dwarf.unit(header).ok()?;
        if let Some(found) = in_unit(unit.unit_ref(&dwarf), function, size, offset) {
            return Some(found);
        }
    }
    None
}

fn in_unit(unit: Unit, function: &str, size: u64, offset: u64) -> Option<String> {
    let (mut used, mut all, mut has_function) = (Vec::new(), Vec::new(), false);
    let (mut entries, mut inside) = (unit.entries(), None);
    while let Some(entry) = entries.next_dfs().ok()? {
        inside = inside.filter(|depth| entry.depth() > *depth);
        match entry.tag() {
            gimli::DW_TAG_subprogram if name_of(unit, entry).as_deref() == Some(function) => {
                (inside, has_function) = (Some(entry.depth()), true);
            }
            gimli::DW_TAG_formal_parameter | gimli::DW_TAG_variable if inside.is_some() => {
                used.extend(struct_of(unit, entry, true));
            }
            gimli::DW_TAG_structure_type | gimli::DW_TAG_class_type => all.push(entry.offset()),
            _ => {}
        }
    }
    let names = |structs: Vec<UnitOffset>| -> Vec<String> {
        let fits = |at: &UnitOffset| {
            unit.entry(*at).is_ok_and(|entry| number(&entry, gimli::DW_AT_byte_size) == Some(size))
                && field_at(unit, *at, 0).is_some_and(|first| first.contains("ob_refcnt"))
        };
        structs.into_iter().filter(fits).filter_map(|at| field_at(unit, at, offset)).collect()
    };
    let found = Some(names(used)).filter(|found| !found.is_empty()).unwrap_or_else(|| names(all));
    found.first().filter(|first| has_function && found.iter().all(|name| name == *first)).cloned()
}

fn name_of<'a>(unit: Unit<'a>, entry: &Entry<'a>) -> Option<String> {
    let name = unit.attr_string(entry.attr_value(gimli::DW_AT_name)?).ok()?;
    Some(name.to_string_lossy().into_owned())
}

fn number(entry: &Entry, attribute: gimli::DwAt) -> Option<u64> {
    entry.attr_value(attribute)?.udata_value()
}

/// The struct that a variable or member is or, if `through_pointers`, points at.
fn struct_of(unit: Unit, entry: &Entry, through_pointers: bool) -> Option<UnitOffset> {
    let mut link = entry.attr_value(gimli::DW_AT_type);
    for _ in 0..MOST_STEPS {
        let AttributeValue::UnitRef(at) = link? else { return None };
        let ty = unit.entry(at).ok()?;
        match ty.tag() {
            gimli::DW_TAG_structure_type | gimli::DW_TAG_class_type => return Some(at),
            gimli::DW_TAG_pointer_type if !through_pointers => return None,
            gimli::DW_TAG_array_type => return None,
            _ => link = ty.attr_value(gimli::DW_AT_type),
        }
    }
    None
}

/// The path, such as `state.callback`, to the member that holds `offset`.
fn field_at(unit: Unit, mut within: UnitOffset, mut offset: u64) -> Option<String> {
    let mut path = Vec::new();
    for _ in 0..MOST_STEPS {
        let mut tree = unit.entries_tree(Some(within)).ok()?;
        let (mut members, mut last) = (tree.root().ok()?.children(), None);
        while let Some(member) = members.next().ok()? {
            let entry = member.entry();
            let start = number(entry, gimli::DW_AT_data_member_location);
            if let Some(start) = start.filter(|start| *start <= offset) {
                last = Some((start, name_of(unit, entry), struct_of(unit, entry, false)));
            }
        }
        let Some((start, name, inner)) = last else { break };
        path.extend(name);
        let Some(inner) = inner else { break };
        (within, offset) = (inner, offset - start);
    }
    Some(path.join(".")).filter(|path| !path.is_empty())
}
