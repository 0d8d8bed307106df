//! The procedures that are written in Rust.

use std::fs::File;
use std::io::{BufWriter, Write};

use cagelink::heap::raw::Value;
use cagelink::heap::{
    Context, GcMap, GcVec, Int, Local, Null, Ref, Scope, Slot, Trace, View, WeakMap,
};

use crate::Result;
use crate::heap::{Builtin, FLOAT, PAIR, Port, STRING, TableKey, show};
use crate::read::list_of;

type Table = GcMap<TableKey, Slot>;

pub const BUILTINS: &[(&str, Builtin)] = &[
    ("+", |cx, it| arithmetic(cx, it, isize::checked_add, |a, b| a + b)),
    ("-", |cx, it| arithmetic(cx, it, isize::checked_sub, |a, b| a - b)),
    ("*", |cx, it| arithmetic(cx, it, isize::checked_mul, |a, b| a * b)),
    ("/", |cx, it| arithmetic(cx, it, |_, _| None, |a, b| a / b)),
    ("<", |cx, it| {
        let [a, b] = exactly(it)?.each_ref().map(|each| number(each.get(cx)));
        Ok(cx.local((a? < b?).then_some(Int(1))))
    }),
    ("cons", |cx, it| Ok(cx.alloc_with(&PAIR, exactly::<2>(it)?.each_ref())?.local())),
    ("car", |cx, it| part(cx, it, 0)),
    ("cdr", |cx, it| part(cx, it, 1)),
    ("list", list_of),
    ("string-append", |cx, it| {
        let joined = joined(cx, it, "");
        Ok(cx.alloc_str(&STRING, &joined)?.local())
    }),
    ("display", |cx, it| {
        writeln!(std::io::stdout(), "{}", joined(cx, it, " "))?;
        Ok(cx.local(Null))
    }),
    ("make-weak-table", |cx, _| {
        let table = WeakMap::new(cx).and_then(|table| cx.put(table))?;
        Ok(cx.local(table))
    }),
    ("make-table", |cx, _| Ok(Table::new(cx).map(|table| cx.local(table))?)),
    ("table-set!", |cx, it| {
        let [table, key, value] = exactly(it)?;
        if let Some(table) = Table::of(table.get(cx)) {
            let (key, value) = (TableKey::of(key.get(cx)), Slot::new(cx, value));
            table.insert(cx, key, value)?;
        } else {
            key.get(cx).key().ok_or("a weak key must be an object")?;
            typed::<WeakMap>(table.get(cx))?.value().clone().insert(cx, key, value)?;
        }
        Ok(cx.local(Null))
    }),
    ("table-ref", |cx, it| {
        let [table, key] = exactly(it)?.each_ref().map(|each| each.get(cx));
        Ok(cx.local(match Table::of(table) {
            Some(table) => table.with(cx, &TableKey::of(key), |value| value.get(cx)),
            None => typed::<WeakMap>(table)?.get(cx, key),
        }))
    }),
    ("table-size", |cx, it| {
        let [table] = exactly(it)?.each_ref().map(|each| each.get(cx));
        let size = match Table::of(table) {
            Some(table) => table.len(cx),
            None => typed::<WeakMap>(table)?.iter(cx).count(),
        };
        Ok(cx.local(Int(size.try_into()?)))
    }),
    ("vector", |cx, it| {
        let vector = GcVec::new(cx)?;
        for item in it {
            let item = Slot::new(cx, item);
            vector.push(cx, item)?;
        }
        Ok(cx.local(vector))
    }),
    ("vector-push!", |cx, it| {
        let [vector, item] = exactly(it)?;
        let item = Slot::new(cx, item);
        as_vector(vector.get(cx))?.push(cx, item)?;
        Ok(cx.local(Null))
    }),
    ("vector-set!", |cx, it| {
        let [vector, index, item] = exactly(it)?;
        let (vector, index) = place(vector.get(cx), index.get(cx))?;
        let item = Slot::new(cx, item);
        Ok(vector.set(cx, index, item)?.get(cx).local())
    }),
    ("vector-ref", |cx, it| {
        let [vector, index] = exactly(it)?;
        let (vector, index) = place(vector.get(cx), index.get(cx))?;
        Ok(vector.with(cx, |items| items[index].get(cx)).local())
    }),
    ("vector-length", |cx, it| {
        let [vector] = exactly(it)?;
        Ok(cx.local(Int(as_vector(vector.get(cx))?.len(cx).try_into()?)))
    }),
    ("open-output-file", |cx, it| {
        let [path, last_line] = exactly(it)?;
        let file = Some(BufWriter::new(File::create(show(path.get(cx), 1))?)).into();
        let port = cx.put(Port { file, last_line: Slot::new(cx, last_line) })?;
        port.get(cx).reference().register_finalizer();
        Ok(cx.local(port))
    }),
    ("write-line", |cx, it| {
        let [port, line] = exactly(it)?;
        write_line(typed(port.get(cx))?, line.get(cx)).map(|()| cx.local(Null))
    }),
    ("collect", |cx, _| {
        cx.collect(Scope::Full);
        run_finalizers(cx).map(|closed| cx.local(Int(closed)))
    }),
];

fn exactly<const N: usize>(arguments: &[Local]) -> Result<&[Local; N]> {
    Ok(arguments.try_into().map_err(|_| format!("{N} arguments were expected"))?)
}

fn typed<T: Trace>(value: Ref<'_>) -> Result<View<'_, T>> {
    Ok(value.downcast().ok_or_else(|| format!("{} is no {}", show(value, 1), T::NAME))?)
}

fn as_vector(value: Ref<'_>) -> Result<GcVec<Slot>> {
    Ok(GcVec::of(value).ok_or_else(|| format!("{} is no vector", show(value, 1)))?)
}

/// A vector, and an index that it has.
fn place(vector: Ref<'_>, index: Ref<'_>) -> Result<(GcVec<Slot>, usize)> {
    let (vector, cx) = (as_vector(vector)?, vector.context());
    let index = index.as_int().and_then(|int| usize::try_from(int).ok());
    let index =
        index.filter(|index| *index < vector.len(cx)).ok_or("the vector has no such index")?;
    Ok((vector, index))
}

fn number(value: Ref<'_>) -> Result<f64> {
    let number = value.as_float().or(value.as_int().map(|int| int as f64));
    Ok(number.ok_or_else(|| format!("{} is no number", show(value, 1)))?)
}

/// An integer while the result is exact and fits in one, and otherwise a float.
fn arithmetic(
    cx: &mut Context,
    arguments: &[Local],
    exact: fn(isize, isize) -> Option<isize>,
    inexact: fn(f64, f64) -> f64,
) -> Result<Local> {
    let [a, b] = exactly(arguments)?.each_ref().map(|each| each.get(cx));
    let int = a.as_int().zip(b.as_int()).and_then(|(a, b)| exact(a, b));
    if let Some(int) = int.filter(|int| Value::try_int(*int).is_some()) {
        return Ok(cx.local(Int(int)));
    }
    let float = inexact(number(a)?, number(b)?);
    Ok(cx.alloc_float(&FLOAT, float)?.local())
}

fn part(cx: &Context, arguments: &[Local], field: usize) -> Result<Local> {
    let [pair] = exactly(arguments)?;
    Ok(pair.get(cx).as_record(&PAIR).ok_or("a pair was expected")?.get(field).local())
}

fn joined(cx: &Context, values: &[Local], separator: &str) -> String {
    values.iter().map(|value| show(value.get(cx), 20)).collect::<Vec<_>>().join(separator)
}

fn write_line(port: View<'_, Port>, line: Ref<'_>) -> Result<()> {
    let mut file = port.file.lock().map_err(|_| "the port is broken")?;
    Ok(writeln!(file.as_mut().ok_or("the port is closed")?, "{}", show(line, 20))?)
}

/// Closes the ports that have died, and counts them.
pub fn run_finalizers(cx: &Context) -> Result<isize> {
    let mut closed = 0;
    while let Some(port) = cx.next_finalizable().and_then(Ref::downcast::<Port>) {
        write_line(port, port.last_line.get(cx))?;
        let file = port.file.lock().map_err(|_| "the port is broken")?.take();
        file.map(|mut file| file.flush()).transpose()?;
        closed += 1;
    }
    Ok(closed)
}
