//! The Rust workloads that `run.py` times. Each prints one line of JSON.

mod arena;
mod derived;
mod gcbench;
mod mixed;
mod pauses;
mod random;
mod scaling;
mod splay;
mod table;

use std::error::Error;

use cagelink::heap::{Config, Heap};

const USAGE: &str = "usage: gc-benches (arena-trees | arena-gcbench | derived-trees \
                     | derived-gcbench | (gcbench | splay | table | mixed | pauses MIB | links COUNT | scaling OBJECTS) COLLECTOR)";

fn heap(collector: &str) -> Result<Heap, Box<dyn Error>> {
    Ok(Heap::new(Config { collector: collector.parse()?, ..Config::default() }))
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let line = match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["arena-trees"] => arena::binary_trees(18).to_string(),
        ["arena-gcbench"] => arena::gcbench().to_string(),
        ["derived-trees"] => derived::binary_trees(&mut Heap::default().enter(), 18)?.to_string(),
        ["derived-gcbench"] => derived::gcbench(&mut Heap::default().enter())?.to_string(),
        ["gcbench", collector] => gcbench::run(&mut heap(collector)?.enter())?.to_string(),
        ["splay", collector] => splay::run(&mut heap(collector)?.enter()).to_string(),
        ["table", collector] => table::run(&mut heap(collector)?.enter()).to_string(),
        ["mixed", collector] => mixed::run(&mut heap(collector)?.enter())?.to_string(),
        ["pauses", mib, collector] => pauses::changing_heap(&heap(collector)?, mib.parse()?)?,
        ["links", count, collector] => pauses::old_links(&heap(collector)?, count.parse()?)?,
        ["scaling", objects, collector] => scaling::run(&heap(collector)?, objects.parse()?)?,
        _ => return Err(USAGE.into()),
    };
    println!("{line}");
    Ok(())
}
