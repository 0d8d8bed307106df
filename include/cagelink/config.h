/* The settings that the host started with, for reading. From 3.14 PyConfig_Get gives them. */
#ifndef CAGELINK_CONFIG_H
#define CAGELINK_CONFIG_H

#if _Py_SINCE(11) && _Py_BEFORE(14) && !defined(Py_LIMITED_API)

typedef struct {
    Py_ssize_t length;
    wchar_t **items;
} PyWideStringList;

/* It is a copy, so the order is our own. */
typedef struct PyConfig {
    int buffered_stdio, bytes_warning, code_debug_ranges, configure_c_stdio, dev_mode, dump_refs,
        faulthandler, import_time, inspect, install_signal_handlers, interactive, isolated,
        malloc_stats, module_search_paths_set, optimization_level, parse_argv, parser_debug,
        pathconfig_warnings, quiet, safe_path, show_ref_count, site_import, skip_source_first_line,
        tracemalloc, use_environment, use_frozen_modules, use_hash_seed, user_site_directory,
        verbose, warn_default_encoding, write_bytecode;
    unsigned long hash_seed;
    wchar_t *base_exec_prefix, *base_executable, *base_prefix, *check_hash_pycs_mode,
        *dump_refs_file, *exec_prefix, *executable, *filesystem_encoding, *filesystem_errors, *home,
        *platlibdir, *prefix, *program_name, *pycache_prefix, *pythonpath_env, *run_command,
        *run_filename, *run_module, *stdio_encoding, *stdio_errors, *stdlib_dir;
    PyWideStringList argv, module_search_paths, orig_argv, warnoptions, xoptions;
#if _Py_SINCE(12)
    int int_max_str_digits, perf_profiling;
#endif
#if _Py_SINCE(13)
    int cpu_count;
#endif
} PyConfig;

PyAPI_FUNC(const PyConfig *) _Py_GetConfig(void);

#endif

#endif
