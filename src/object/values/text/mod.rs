//! Strings, in PEP 393 form. The data is in the mirror, because C holds raw pointers into it.

mod fields;
mod making;

pub(crate) use fields::{MAX_CHAR, Text};
pub(crate) use making::{
    borrowing, dealloc, fresh, fresh_ascii, from_ascii, from_str, new, resize, unfilled,
    with_max_char,
};
