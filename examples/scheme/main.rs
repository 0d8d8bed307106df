//! A small Scheme with closures, strings, floats, vectors, tables and a finalized file.
//!
//! `cargo run --no-default-features --example scheme [-- FILE [COLLECTOR]]` runs `demo.scm`, or FILE.

#![forbid(unsafe_code)]

mod builtins;
mod eval;
mod heap;
mod read;

use cagelink::heap::{Config, Context, Heap, Local, Null};

use heap::{Procedure, STRING, SYMBOL};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Runs a program in which `scratch` is the path of a file to write, and gives its last value.
fn run(cx: &mut Context, source: &str, scratch: &str) -> Result<Local> {
    let globals = eval::new_scope(cx, None)?;
    let mut values = vec![("scratch", cx.alloc_str(&STRING, scratch)?.local())];
    for &(name, builtin) in builtins::BUILTINS {
        let procedure = cx.put(Procedure::Builtin(builtin))?;
        values.push((name, cx.local(procedure)));
    }
    for (name, value) in values {
        let name = cx.alloc_str(&SYMBOL, name)?.local();
        eval::define(cx, &globals, &name, &value)?;
    }
    let mut last = cx.local(Null);
    for form in read::read(cx, source)? {
        last = eval::eval(cx, form, globals.clone(), 0)?;
        builtins::run_finalizers(cx)?;
    }
    Ok(last)
}

fn scratch_file() -> String {
    let name = format!("cagelink-scheme-{}.txt", std::process::id());
    std::env::temp_dir().join(name).to_string_lossy().into_owned()
}

fn main() -> Result<()> {
    let mut args = std::env::args().skip(1);
    let source =
        args.next().map_or(Ok(include_str!("demo.scm").into()), std::fs::read_to_string)?;
    let collector = args.next().map_or(Ok(Default::default()), |name| name.parse())?;
    let mut cx = Heap::new(Config { collector, ..Config::default() }).enter();
    let last = run(&mut cx, &source, &scratch_file())?;
    println!("{}", heap::show(last.get(&cx), 20));
    Ok(())
}

#[test]
fn the_demo_runs_while_every_few_allocations_collect() {
    for collector in cagelink::heap::Collector::ALL {
        let mut cx = Heap::new(Config { collector, stress: 13, ..Config::default() }).enter();
        let last = run(&mut cx, include_str!("demo.scm"), &scratch_file()).unwrap();
        assert_eq!(heap::show(last.get(&cx), 2), "(3 500.0 2 1 (kept by its key) 1 301 two 90000)");
        assert_eq!(std::fs::read_to_string(scratch_file()).unwrap(), "hello, world\nthe end\n");
        std::fs::remove_file(scratch_file()).unwrap();
    }
}
