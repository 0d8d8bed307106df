//! What a report says of an object, which may be half built or freed. No code of its type runs.

use crate::check::books::{guards, quarantine};
use crate::check::place::libraries;
use crate::host::kinds::named;
use crate::host::{Host, HostRef};
use crate::object::bytes::Bytes;
use crate::object::dict::ManagedDict;
use crate::object::list::ManagedList;
use crate::object::statics::{BYTES, FLOAT, STR, TUPLE};
use crate::object::text::Text;
use crate::object::tuple::Tuple;
use crate::object::{Guarded, Obj, cell, number};

const MOST_CHARACTERS: usize = 40;
const MOST_ITEMS: usize = 4;

#[derive(Default, Guarded)]
pub(crate) struct Description {
    pub(crate) type_name: String,
    pub(crate) text: String,
    /// A host object, whose own `repr` says more.
    pub(crate) twin: Option<Host>,
    /// Whether it is a module or a class, which an import may have given.
    pub(crate) is_importable: bool,
    pub(crate) is_immortal: bool,
}

impl Description {
    pub(crate) fn of(object: Obj) -> Self {
        let has_repr = !quarantine::is_freed(object) && object.ty().is_host_only();
        guards::open(object.ty().ptr() as usize);
        guards::open(object.ty().tp_name as usize);
        let twin = has_repr.then(|| cell::twin_of(object)).flatten().filter(|_| !object.is(TUPLE));
        Self {
            type_name: object.ty().name(),
            text: show(object, 2),
            is_importable: object.as_type().is_some() || object.is(named::MODULE),
            is_immortal: libraries::is_immortal(object),
            twin: twin.map(|twin| HostRef::from(twin).own()),
        }
    }
}

fn show(object: Obj, depth: usize) -> String {
    let is_live = !quarantine::is_freed(object);
    let item = |item: Option<Obj>| item.map_or("<NULL>".into(), |item| show(item, depth - 1));
    let more = |len| if len > MOST_CHARACTERS { "..." } else { "" };
    if let Some(value) = number::int_value(object) {
        value.to_string()
    } else if let Some(value) = object.is(FLOAT).then(|| number::float_value(object)).flatten() {
        format!("{value:?}")
    } else if let Some(text) =
        Text::of(object).filter(|t| object.is(STR) && (is_live || t.is_compact()))
    {
        let start = text.chars().iter().take(MOST_CHARACTERS);
        let start: String = start.map(|code| char::from_u32(code).unwrap_or('?')).collect();
        format!("'{}{}'", start.escape_debug(), more(text.len()))
    } else if let Some(bytes) = Bytes::of(object).filter(|_| object.is(BYTES)) {
        let start = &bytes.as_slice()[..bytes.len().min(MOST_CHARACTERS)];
        format!("b'{}{}'", start.escape_ascii(), more(bytes.len()))
    } else if object.is_none() {
        "None".into()
    } else if !is_live {
        format!("<freed {}>", object.ty().name())
    } else if let Some(tuple) = Tuple::of(object).filter(|_| depth > 0 && object.is(TUPLE)) {
        let close = if tuple.len() == 1 { ",)" } else { ")" };
        listed("(", tuple.items().iter().copied().map(item), close)
    } else if let Some(list) = ManagedList::of(object).filter(|_| depth > 0) {
        listed("[", (0..list.len()).map(|index| item(list.get(index))), "]")
    } else if let Some(dict) = ManagedDict::of(object).filter(|_| depth > 0) {
        let pair = |(key, value)| format!("{}: {}", item(Some(key)), item(Some(value)));
        listed("{", dict.items().map(pair), "}")
    } else {
        format!("<{} object>", object.ty().name())
    }
}

fn listed(open: &str, items: impl Iterator<Item = String>, close: &str) -> String {
    let mut items: Vec<_> = items.take(MOST_ITEMS + 1).collect();
    if let Some(extra) = items.get_mut(MOST_ITEMS) {
        *extra = "...".into();
    }
    format!("{open}{}{close}", items.join(", "))
}
