//! Where the machine code of a library calls its imports.

use std::path::Path;

use goblin::elf;
use hashbrown::HashMap;

use super::elf::Elf;

/// x86-64's `call` of an address, its `call` and `jmp` through a slot, and what may precede the jump.
const CALL: &[u8] = &[0xE8];
const CALL_THROUGH: &[u8] = &[0xFF, 0x15];
const JUMP_THROUGH: &[u8] = &[0xFF, 0x25];
const PREFIXES: [&[u8]; 2] = [&[0xF3, 0x0F, 0x1E, 0xFA], &[0xF2]];

/// If `code`, which is at `address`, starts with this instruction: where that ends, and its target.
fn relative(code: &[u8], address: usize, instruction: &[u8]) -> Option<(usize, usize)> {
    let distance = i32::from_le_bytes(*code.strip_prefix(instruction)?.first_chunk()?);
    let end = address + instruction.len() + size_of::<i32>();
    Some((end, end.wrapping_add_signed(distance as isize)))
}

/// The offset that each call returns to, and the name called. There are none on other processors.
pub(crate) fn in_file(path: &Path) -> Option<Vec<(usize, String)>> {
    let bytes = std::fs::read(path).ok().filter(|_| cfg!(target_arch = "x86_64"))?;
    let names: HashMap<_, _> =
        Elf::parse(&bytes).ok()?.slots.into_iter().map(|slot| (slot.offset, slot.symbol)).collect();
    let segments =
        elf::Elf::parse(&bytes).ok()?.program_headers.into_iter().filter(|it| it.is_executable());
    let segments = Vec::from_iter(
        segments.filter_map(|it| Some((it.p_vaddr as usize, bytes.get(it.file_range())?))),
    );
    let code_at = |address: usize| {
        segments.iter().find_map(|(start, code)| code.get(address.checked_sub(*start)?..))
    };
    let slot_of_stub = |stub: usize| {
        let whole = code_at(stub)?;
        let jump =
            PREFIXES.iter().fold(whole, |code, prefix| code.strip_prefix(*prefix).unwrap_or(code));
        relative(jump, stub + whole.len() - jump.len(), JUMP_THROUGH).map(|it| it.1)
    };
    // Bytes that only look like a call would have to lead exactly to an import's slot.
    let call_at = |code: &[u8], address: usize| {
        let by_stub = || {
            relative(code, address, CALL).and_then(|(end, stub)| Some((end, slot_of_stub(stub)?)))
        };
        let (end, slot) = relative(code, address, CALL_THROUGH).or_else(by_stub)?;
        Some((end, names.get(&slot)?.clone()))
    };
    let calls = segments.iter().flat_map(|(start, code)| {
        (0..code.len()).filter_map(move |at| call_at(&code[at..], start + at))
    });
    Some(calls.collect())
}
