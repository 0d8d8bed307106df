//! The settings that the host started with.

use super::prelude::*;
use crate::abi::{PyConfig, PyWideStringList};
use crate::host::cpython::invoke::same_function;

#[export]
fn _Py_GetConfig(_: Gil) -> *const PyConfig {
    // SAFETY: all of its fields are integers or nullable pointers.
    static mut COPY: PyConfig = unsafe { std::mem::zeroed() };
    let theirs = same_function!(_Py_GetConfig() -> *const sys::PyConfig);
    let mut ours = PyConfig::default();
    // SAFETY: the host's settings last as long as the interpreter.
    let theirs = unsafe { &*theirs };
    macro_rules! copy {
        ($($field:ident)*) => { $(ours.$field = theirs.$field;)* };
    }
    macro_rules! copy_lists {
        ($($field:ident)*) => {$(
            ours.$field = PyWideStringList { length: theirs.$field.length, items: theirs.$field.items };
        )*};
    }
    copy! {
        base_exec_prefix base_executable base_prefix buffered_stdio bytes_warning
        check_hash_pycs_mode code_debug_ranges configure_c_stdio dev_mode dump_refs dump_refs_file
        exec_prefix executable faulthandler filesystem_encoding filesystem_errors hash_seed home
        import_time inspect install_signal_handlers interactive isolated malloc_stats
        module_search_paths_set optimization_level parse_argv parser_debug pathconfig_warnings
        platlibdir prefix program_name pycache_prefix pythonpath_env quiet run_command run_filename
        run_module safe_path show_ref_count site_import skip_source_first_line stdio_encoding
        stdio_errors stdlib_dir tracemalloc use_environment use_frozen_modules use_hash_seed
        user_site_directory verbose warn_default_encoding write_bytecode
    }
    copy_lists!(argv module_search_paths orig_argv warnoptions xoptions);
    #[cfg(Py_3_12)]
    copy!(int_max_str_digits perf_profiling);
    #[cfg(Py_3_13)]
    copy!(cpu_count);
    // SAFETY: only a thread with the GIL reads or writes it.
    unsafe { COPY = ours };
    &raw const COPY
}
