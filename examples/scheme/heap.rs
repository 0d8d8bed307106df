//! The interpreter's data. Nothing here knows how the collector works.

use std::fs::File;
use std::io::BufWriter;
use std::sync::Mutex;

use cagelink::heap::{Context, Gc, GcCell, Key, Local, Ref, Slot, Trace};

use crate::Result;

// Null is both the empty list and false, and an integer needs no object.
pub static PAIR: Key = Key::record("pair", 0, 2);
pub static STRING: Key = Key::text("string");
pub static SYMBOL: Key = Key::text("symbol");
pub static FLOAT: Key = Key::float("float");

/// One variable, and through `outer` all that were in scope before it.
#[derive(Trace)]
pub struct Binding {
    pub name: Slot,
    pub value: Slot,
    pub outer: GcCell<Binding>,
}

pub type Builtin = fn(&mut Context, &[Local]) -> Result<Local>;

#[derive(Trace)]
pub enum Procedure {
    Closure { parameters: Slot, body: Slot, scope: Gc<Binding> },
    Builtin(#[trace(skip)] Builtin),
}

/// It has a finalizer, which writes a last line. Dropping it would close the file as well, but
/// could not reach the string.
#[derive(Trace)]
pub struct Port {
    pub file: Mutex<Option<BufWriter<File>>>,
    pub last_line: Slot,
}

/// In a table, strings and symbols go by their text, and all else by identity.
#[derive(Hash, PartialEq, Eq, Trace)]
pub enum TableKey {
    Text { is_symbol: bool, text: String },
    Other(Slot),
}

impl TableKey {
    pub fn of(value: Ref<'_>) -> Self {
        match value.as_str() {
            Some(text) => Self::Text { is_symbol: value.key() == Some(&SYMBOL), text: text.into() },
            None => Self::Other(Slot::new(value.context(), value)),
        }
    }
}

/// The items of a list.
pub fn items(list: Ref<'_>) -> impl Iterator<Item = Ref<'_>> {
    std::iter::successors(list.as_record(&PAIR), |pair| pair.get(1).as_record(&PAIR))
        .map(|pair| pair.get(0))
}

pub fn bind(
    cx: &mut Context,
    name: &Local,
    value: &Local,
    outer: Option<&Gc<Binding>>,
) -> Result<Gc<Binding>> {
    let outer = outer.map_or_else(GcCell::default, |outer| GcCell::new(cx, outer));
    Ok(cx.put(Binding { name: Slot::new(cx, name), value: Slot::new(cx, value), outer })?)
}

/// What `display` prints, to a depth of `levels`.
pub fn show(value: Ref<'_>, levels: u32) -> String {
    match (value.as_int(), value.as_float(), value.as_str()) {
        (Some(int), ..) => int.to_string(),
        (_, Some(float), _) => format!("{float:?}"),
        (.., Some(text)) => text.into(),
        _ => match value.key().filter(|key| *key != &PAIR) {
            Some(key) => format!("<{}>", key.name()),
            None if levels == 0 => "...".into(),
            None => {
                let shown: Vec<_> = items(value).map(|item| show(item, levels - 1)).collect();
                format!("({})", shown.join(" "))
            }
        },
    }
}
