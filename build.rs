//! Compiles the C half of the bridge. The heap alone needs no build step.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "python")]
    build_bridge();
}

#[cfg(feature = "python")]
fn build_bridge() {
    pyo3_build_config::use_pyo3_cfgs();
    println!("cargo::rerun-if-changed=csrc");
    println!("cargo::rerun-if-changed=include");
    cc::Build::new()
        .files(["csrc/check.c", "csrc/va_list.c", "csrc/varargs.c"])
        .include("include")
        .define("CAGELINK_WHOLE_API", None)
        .std("c11")
        .flag("-fvisibility=hidden")
        .flag("-fno-plt")
        .compile("cagelink_c");
}
