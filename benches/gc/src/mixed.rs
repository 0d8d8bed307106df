//! A cache of documents, whose objects have from 24 bytes to 16 KiB. Each step reads one and makes
//! another, of which two in three replace it. The usual size of their texts changes four times.

use cagelink::heap::{Context, Gc, Key, Local, OutOfMemory, Slot, Trace};

use crate::random::{SEED, next};

static LIST: Key = Key::vector("list");
static TEXT: Key = Key::byte_string("text");
const DOCUMENTS: usize = 20_000;
const STEPS: usize = 400_000;
/// By phase, the powers of two that the sizes of texts start from.
const SCALES: [u64; 5] = [3, 5, 4, 6, 3];

#[derive(Trace)]
struct Field {
    number: u64,
    text: Slot,
}

fn field(cx: &mut Context, random: u64, scale: u64) -> Result<Gc<Field>, OutOfMemory> {
    static LETTERS: [u8; 16 << 10] = [b'x'; _];
    let least = 1 << (scale + u64::from((random | 1 << 14).trailing_zeros() / 2));
    let text = cx.alloc_bytes(&TEXT, &LETTERS[..(least + (random >> 20) % least) as usize])?;
    let text = Slot::new(text.context(), text);
    cx.put(Field { number: random >> 50, text })
}

fn document(cx: &mut Context, state: &mut u64, scale: u64) -> Result<Local, OutOfMemory> {
    let random = next(state);
    let len = 1 + (random >> 8) as usize % (8 << (random % 4));
    let fields = cx.alloc_vector(&LIST, len)?.local();
    for index in 0..len {
        let field = field(cx, next(state), scale)?;
        fields.get(cx).set(index, field);
    }
    Ok(fields)
}

pub fn run(cx: &mut Context) -> Result<u64, OutOfMemory> {
    let (cache, mut state, mut total) = (cx.alloc_vector(&LIST, DOCUMENTS)?.local(), SEED, 0);
    for step in 0..STEPS {
        let new = document(cx, &mut state, SCALES[step * SCALES.len() / STEPS])?;
        let (cache, at) = (cache.get(cx), next(&mut state) as usize % DOCUMENTS);
        if !cache.get(at).is_null() {
            let first = cache.get(at).get(0).downcast::<Field>().expect("a document has fields");
            total += first.number + u64::from(first.text.get(cx).as_bytes().map_or(0, |it| it[0]));
        }
        if step % 3 != 0 {
            cache.set(at, new);
        }
    }
    Ok(total)
}
