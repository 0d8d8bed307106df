//! How the entries of a table are declared. `tests/arrays/test_declarations.py` reads the declarations.

use crate::capi::observed::Export;

/// What C finds at an index.
pub(super) enum Entry {
    /// The mirror of a type.
    Type,
    /// What NumPy has there, since it involves no object.
    Same,
    /// A function of ours that the checker need not see.
    Own(*const ()),
    /// One whose arguments are converted as declared.
    Converted(&'static Export),
}

// SAFETY: the pointers are addresses of functions.
unsafe impl Sync for Entry {}

/// The [`Export`] of a function, with its two stubs.
macro_rules! export {
    ($table:ident $index:literal $name:ident($($parameter:expr),*) -> $outcome:ident $(= $body:path)?) => {{
        use crate::capi::observed::{self, Export, stub};
        #[allow(unused_imports)]
        use crate::numpy::api::call::{self, Count::*, Outcome, Parameter::*};

        static FUNCTION: call::Function = call::Function {
            name: stringify!($name),
            table: crate::numpy::ordinary::Table::$table,
            index: $index,
            parameters: &[$($parameter),*],
            outcome: Outcome::$outcome,
            plan: call::Plan::of(&[$($parameter),*]),
            body: [$($body,)? call::Call::relay][0],
        };

        #[used]
        #[unsafe(link_section = "cagelink_exports")]
        static EXPORT: Export = Export {
            name: stringify!($name),
            raw: raw as *const (),
            observed: observed as *const (),
            arguments: &[$($parameter.role()),*],
            result: Outcome::$outcome.role(),
        };

        #[unsafe(naked)]
        unsafe extern "C" fn raw() {
            stub!(FUNCTION, call::enter)
        }

        #[unsafe(naked)]
        unsafe extern "C" fn observed() {
            stub!(EXPORT, observed::enter::<usize>)
        }

        &EXPORT
    }};
}
pub(super) use export;

/// Defines `ENTRIES`, which has each index with its [`Entry`].
///
/// A converted function is relayed, unless it names a body of its own.
macro_rules! entries {
    (
        $table:ident;
        types { $($type_index:literal $type_name:ident,)* }
        same { $($same_index:literal $same_name:ident,)* }
        own { $($own_index:literal $own_name:ident = $own:path;)* }
        converted { $($index:literal $name:ident($($parameter:expr),*) -> $outcome:ident $(= $body:path)?;)* }
    ) => {
        use super::declare::{Entry, export};

        pub(super) static ENTRIES: &[(usize, Entry)] = &[
            $(($type_index, Entry::Type),)*
            $(($same_index, Entry::Same),)*
            $(($own_index, Entry::Own($own as *const ())),)*
            $(($index, Entry::Converted(export!($table $index $name($($parameter),*) -> $outcome $(= $body)?))),)*
        ];
    };
}
pub(super) use entries;
