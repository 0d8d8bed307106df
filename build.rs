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
    cc::Build::new().file("csrc/va_list.c").std("c11").compile("cagelink_c");
}
