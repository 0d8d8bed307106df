"""The programs that a build runs in place of the compilers, `cargo` and `strip`."""
