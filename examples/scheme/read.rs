//! From source text to lists in the heap.

use cagelink::heap::raw::Value;
use cagelink::heap::{Context, Int, Local, Null};

use crate::Result;
use crate::heap::{FLOAT, PAIR, STRING, SYMBOL};

/// The expressions of a program.
pub fn read(cx: &mut Context, mut rest: &str) -> Result<Vec<Local>> {
    let (mut items, mut open) = (Vec::new(), Vec::new());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            ';' => rest.find('\n').unwrap_or(rest.len()),
            '"' => rest[1..].find('"').ok_or("a string does not end")? + 2,
            _ => rest.find(|c: char| c.is_whitespace() || "()".contains(c)).unwrap_or(rest.len()),
        };
        let token;
        (token, rest) = rest.split_at(length.max(first.len_utf8()));
        match first {
            '(' => open.push(std::mem::take(&mut items)),
            ')' => {
                let list = list_of(cx, &items)?;
                items = open.pop().ok_or("a `)` has no `(`")?;
                items.push(list);
            }
            '"' => items.push(cx.alloc_str(&STRING, &token[1..length - 1])?.local()),
            _ if first == ';' || first.is_whitespace() => {}
            _ => items.push(atom(cx, token)?),
        }
    }
    Ok(open.is_empty().then_some(items).ok_or("a `(` has no `)`")?)
}

pub fn list_of(cx: &mut Context, items: &[Local]) -> Result<Local> {
    let mut list = cx.local(Null);
    for item in items.iter().rev() {
        list = cx.alloc_with(&PAIR, (item, list))?.local();
    }
    Ok(list)
}

fn atom(cx: &mut Context, token: &str) -> Result<Local> {
    let int = token.parse().ok().filter(|int| Value::try_int(*int).is_some());
    Ok(match (int, token.parse()) {
        (Some(int), _) => cx.local(Int(int)),
        (_, Ok(float)) => cx.alloc_float(&FLOAT, float)?.local(),
        _ => cx.alloc_str(&SYMBOL, token)?.local(),
    })
}
