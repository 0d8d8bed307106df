//! Operations on strings: joining, cutting, searching and comparing.

use super::bytes::replace;
use super::prelude::*;
use super::strings::{PyUnicode_FromObject, as_text, borrowed_text, resized};
use crate::object::Chars;
use crate::object::OutOfMemory;
use crate::object::text::{self, Text};

/// Joins strings that need no check.
fn concatenate(gil: Gil, parts: impl Iterator<Item = Text> + Clone) -> Res<Own> {
    let (mut len, mut max_char, mut last) = (0_usize, 0, None);
    for part in parts.clone().filter(|part| part.len() != 0) {
        len = len.checked_add(part.len()).ok_or(OutOfMemory)?;
        (max_char, last) = (max_char.max(part.max_char()), Some(part));
    }
    match last {
        None => return Ok(text::from_ascii(gil, &[])?),
        Some(only) if only.len() == len => return PyUnicode_FromObject(only.obj()),
        Some(_) => {}
    }
    let (object, joined) = text::unfilled(gil, len, max_char)?;
    parts.fold(0, |at, part| {
        joined.write_all(at, part.chars());
        at + part.len()
    });
    Ok(object)
}

#[export]
fn PyUnicode_Concat(left: Obj, right: Obj) -> Res<Own> {
    match Text::of(left).zip(Text::of(right)) {
        Some((left, right)) => concatenate(left.gil(), [left, right].iter().copied()),
        None => adopt(host!(PyUnicode_Concat(left, right))?),
    }
}

#[export]
fn PyUnicode_Append(gil: Gil, place: &mut *mut PyObject, tail: Option<Obj>) -> Void {
    let appended = replace(place, |head| {
        let parts = head.as_ref().and_then(|head| Text::of(**head)).zip(tail.and_then(Text::of));
        let (Some(head), Some((first, second))) = (head, parts) else {
            return error::check().and_then(|()| bad_call("PyUnicode_Append"));
        };
        if first.len() == 0 {
            return Ok(second.obj().own());
        }
        if second.len() == 0 {
            return Ok(head);
        }
        if second.max_char() > first.max_char() || *head == second.obj() {
            return concatenate(gil, [first, second].iter().copied());
        }
        let start = first.len();
        let joined = resized(head, start + second.len())?;
        as_text(*joined)?.write_all(start, second.chars());
        Ok(joined)
    });
    appended.into()
}

#[export]
fn PyUnicode_AppendAndDel(gil: Gil, place: &mut *mut PyObject, tail: Option<Own>) -> Void {
    PyUnicode_Append(gil, place, tail.as_deref().copied())
}

#[export]
fn PyUnicode_Substring(object: Obj, start: isize, stop: isize) -> Res<Own> {
    let chars = borrowed_text(&object)?.chars();
    if start < 0 || stop < 0 {
        return fail!(PyExc_IndexError, "string index out of range");
    }
    match super::tuples::clamp(start, stop, chars.len()) {
        whole if whole.len() == chars.len() => PyUnicode_FromObject(object),
        part => Ok(text::new(object.gil(), chars.slice(part))?),
    }
}

#[export]
fn PyUnicode_Join(separator: Option<Obj>, items: Obj) -> Res<Own> {
    let gil = items.gil();
    let local = super::lists::local_items(items)?;
    match (separator.and_then(Text::of), local) {
        (Some(separator), Some(parts)) if parts.iter().all(|part| part.is_str()) => {
            let parts = parts.iter().copied().filter_map(Text::of);
            concatenate(gil, parts.flat_map(|part| [separator, part]).skip(1))
        }
        _ => adopt(host!(PyUnicode_Join(separator, items))?),
    }
}

forwarded! {
    PyUnicode_Split(text: Obj, separator: Option<Obj>, limit: isize) -> Own;
    PyUnicode_RSplit(text: Obj, separator: Option<Obj>, limit: isize) -> Own;
    PyUnicode_Splitlines(text: Obj, keep_ends: c_int) -> Own;
    PyUnicode_Partition(text: Obj, separator: Obj) -> Own;
    PyUnicode_RPartition(text: Obj, separator: Obj) -> Own;
    PyUnicode_Replace(text: Obj, old: Obj, new: Obj, limit: isize) -> Own;
    PyUnicode_Translate(text: Obj, table: Option<Obj>, errors: Option<&CStr>) -> Own;
    PyUnicode_Format(format: Obj, args: Obj) -> Own;
    PyUnicode_Tailmatch(text: Obj, part: Obj, start: isize, stop: isize, direction: c_int) -> isize;
    PyUnicode_Count(text: Obj, part: Obj, start: isize, stop: isize) -> isize;
    PyUnicode_Contains(text: Obj, part: Obj) -> c_int;
    PyUnicode_RichCompare(left: Obj, right: Obj, operator: c_int) -> Own;
}

/// Searches give -1 for no match, so their error is -2.
const SEARCH_FAILED: isize = -2;

#[export]
fn PyUnicode_Find(text: Obj, part: Obj, start: isize, stop: isize, direction: c_int) -> isize {
    host_raw!(PyUnicode_Find(text, part, start, stop, direction)).unwrap_or(SEARCH_FAILED)
}

#[export]
fn PyUnicode_FindChar(
    object: Obj,
    character: u32,
    start: isize,
    stop: isize,
    direction: c_int,
) -> isize {
    let Ok(chars) = borrowed_text(&object).map(Text::chars) else { return SEARCH_FAILED };
    let from_end =
        |index: isize| if index < 0 { index.saturating_add(chars.len() as isize) } else { index };
    let range = super::tuples::clamp(from_end(start), from_end(stop), chars.len());
    let found = chars.slice(range.clone()).find(character, direction > 0);
    found.map_or(-1, |index| (range.start + index) as isize)
}

fn order(left: Chars, right: Chars) -> c_int {
    match (left, right) {
        (Chars::Ucs1(left), Chars::Ucs1(right)) => left.cmp(right) as c_int,
        _ => left.iter().cmp(right.iter()) as c_int,
    }
}

#[export]
fn PyUnicode_Compare(left: Obj, right: Obj) -> Res<c_int> {
    match Text::of(left).zip(Text::of(right)) {
        Some((left, right)) => Ok(order(left.chars(), right.chars())),
        None => {
            fail!(PyExc_TypeError, "Can't compare {} and {}", left.ty().name(), right.ty().name())
        }
    }
}

#[export]
fn PyUnicode_CompareWithASCIIString(left: Obj, right: &CStr) -> Res<c_int> {
    Ok(order(as_text(left)?.chars(), Chars::Ucs1(right.to_bytes())))
}

#[export]
fn PyUnicode_IsIdentifier(object: Obj) -> Res<c_int> {
    host!(PyUnicode_IsIdentifier(as_text(object)?.obj()))
}
