//! Compiles the C half of the bridge. The heap alone needs no build step.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "python")]
    build_bridge();
}

#[cfg(feature = "python")]
fn build_bridge() {
    if let Some(host) = unsupported_host() {
        println!(
            "cargo::error=cagelink runs on CPython 3.11 to 3.15 with the GIL, and this is {host}"
        );
        return;
    }
    pyo3_build_config::use_pyo3_cfgs();
    println!("cargo::rerun-if-changed=csrc");
    println!("cargo::rerun-if-changed=include");
    cc::Build::new()
        .files([
            "csrc/check.c",
            "csrc/numpy.c",
            "csrc/opaque.c",
            "csrc/va_list.c",
            "csrc/varargs.c",
        ])
        .include("include")
        .define("CAGELINK_WHOLE_API", None)
        .std("c11")
        .flag("-fvisibility=hidden")
        .flag("-fno-plt")
        .compile("cagelink_c");
}

/// The name of the Python that the build is for, if the bridge cannot run on it.
#[cfg(feature = "python")]
fn unsupported_host() -> Option<String> {
    let config = pyo3_build_config::get();
    let (implementation, version) = (config.implementation(), config.version());
    let has_gil = !config.target_abi().kind().is_free_threaded();
    let is_supported = implementation == pyo3_build_config::PythonImplementation::CPython
        && matches!((version.major, version.minor), (3, 11..=15))
        && has_gil;
    let kind = if has_gil { "" } else { "free-threaded " };
    (!is_supported).then(|| format!("{kind}{implementation} {version}"))
}
