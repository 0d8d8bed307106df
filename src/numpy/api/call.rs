//! One call of a table's entry, and how its arguments and result cross.

use std::ffi::c_int;
use std::mem::transmute;

use smallvec::SmallVec;

use crate::capi::observed::Role;
use crate::host::cpython::locking;
use crate::host::support::errands;
use crate::host::{Host, HostRef, Res, adopt, error, fail, from_host, to_host};
use crate::numpy::ordinary::structs::{MOST_OPERANDS, Ufunc, ours};
use crate::numpy::ordinary::{self, Table};
use crate::object::{Gil, Obj, Own, observer, statics, turn};

/// How many objects an argument points at.
#[derive(Clone, Copy)]
pub(in crate::numpy) enum Count {
    One,
    /// As many as the argument at this index says.
    At(usize),
    /// One for each operand of the ufunc that is the first argument.
    Operands,
}

/// Any object may be null.
#[derive(Clone, Copy)]
pub(in crate::numpy) enum Parameter {
    Plain,
    Real,
    Object,
    Stolen,
    Objects(Count),
    /// Places that get new references if the call succeeds.
    NewPlaces(Count),
    /// A place that gets a borrowed one.
    LentPlace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::numpy) enum Outcome {
    /// A number that is negative on failure.
    Status,
    /// A word that is zero on failure, or no result.
    Value,
    New,
    /// A new reference, or else a borrowed one to `NotImplemented`.
    NewIfImplemented,
}

impl Parameter {
    pub(in crate::numpy) const fn role(self) -> Role {
        match self {
            Self::Real => Role::Float,
            Self::Object => Role::Borrowed,
            Self::Stolen => Role::Owned,
            _ => Role::Plain,
        }
    }
}

impl Outcome {
    pub(in crate::numpy) const fn role(self) -> Role {
        if matches!(self, Self::Status | Self::Value) { Role::Plain } else { Role::Owned }
    }
}

pub(in crate::numpy) struct Function {
    pub name: &'static str,
    pub table: Table,
    pub index: usize,
    pub parameters: &'static [Parameter],
    pub outcome: Outcome,
    pub body: fn(&mut Call) -> Res<usize>,
}

/// The arguments that are passed in words. No function has more.
pub(in crate::numpy) type Words = [usize; 12];

pub(in crate::numpy) struct Call {
    pub gil: Gil,
    pub function: &'static Function,
    pub words: Words,
    reals: [f64; 3],
}

macro_rules! define_entries {
    ($($word:ident)*) => {
        /// Has a superset of every function's arguments. A stub passes the function in the last.
        pub(in crate::numpy) unsafe extern "C" fn enter(
            $($word: usize,)* x: f64, y: f64, z: f64, _: f64, _: f64, _: f64, function: f64,
        ) -> usize {
            // SAFETY: the stub passed the address of a static.
            let function = unsafe { &*(function.to_bits() as *const Function) };
            let run = |gil| Call { gil, function, words: [$($word),*], reals: [x, y, z] }.run();
            // Some only read fields, and C calls those without the GIL.
            if locking::is_held_by_c() {
                // SAFETY: it is held.
                run(unsafe { Gil::assume() })
            } else {
                errands::with_gil(run)
            }
        }

        impl Call {
            /// Calls NumPy's function with words that it can read.
            ///
            /// # Safety
            /// They are what it documents.
            #[inline]
            pub(in crate::numpy) unsafe fn in_numpy(&self, &[$($word),*]: &Words) -> usize {
                let ([x, y, z], entry) = (self.reals, ordinary::get().entry(self.function.table, self.function.index));
                turn::to_host();
                // SAFETY: a function that takes fewer arguments ignores the rest.
                unsafe { transmute::<usize, unsafe extern "C" fn($($word: usize,)* f64, f64, f64) -> usize>(entry)($($word,)* x, y, z) }
            }
        }
    };
}

define_entries!(a b c d e f g h i j k l);

/// What NumPy is given in place of an argument that points at objects.
type Twins = SmallVec<[Option<Host>; 4]>;

impl Call {
    #[inline]
    fn run(mut self) -> usize {
        let failure = if self.function.outcome == Outcome::Status { usize::MAX } else { 0 };
        let result = error::no_panic(|| (self.function.body)(&mut self)).unwrap_or(failure);
        turn::to_c();
        result
    }

    /// An argument that is null or an object, by the function's declaration.
    #[inline]
    pub(in crate::numpy) fn object(&self, index: usize) -> Option<Obj> {
        debug_assert!(self.function.parameters[index].role() != Role::Plain);
        // SAFETY: C passes what is declared.
        unsafe { Obj::new(self.words[index] as *mut u8) }
    }

    /// The twin of such an argument, which must not be null.
    pub(in crate::numpy) fn twin(&self, index: usize) -> Res<Host> {
        self.object(index).map_or_else(
            || error::check().and_then(|()| error::bad_call(self.function.name)),
            to_host,
        )
    }

    pub(in crate::numpy) fn int(&self, index: usize) -> c_int {
        self.words[index] as c_int
    }

    /// Fails, since the function cannot be served in this case. It still takes what it steals.
    #[cold]
    pub(in crate::numpy) fn refuse<T>(&self, cause: &str) -> Res<T> {
        drop(self.stolen());
        fail!(
            PyExc_NotImplementedError,
            "{} cannot be served by an ordinary NumPy: {cause}. Use `cagelink install numpy`",
            self.function.name
        )
    }

    fn parameters(&self) -> impl Iterator<Item = (usize, Parameter)> + use<> {
        self.function
            .parameters
            .iter()
            .copied()
            .filter(|it| !matches!(it, Parameter::Real))
            .enumerate()
    }

    #[inline]
    fn stolen(&self) -> SmallVec<[Own; 2]> {
        let all = self.parameters().filter(|it| matches!(it.1, Parameter::Stolen));
        // SAFETY: C has given them up.
        all.filter_map(|(index, _)| Some(unsafe { self.object(index)?.assume_owned() })).collect()
    }

    fn count(&self, count: Count) -> usize {
        match count {
            Count::One => 1,
            Count::At(index) => self.int(index).max(0) as usize,
            // SAFETY: the first argument is a ufunc.
            Count::Operands => self
                .object(0)
                .map_or(0, |it| unsafe { ours::<Ufunc>(it) }.operands as usize)
                .min(MOST_OPERANDS),
        }
    }

    /// Converts the arguments by the function's declaration, calls NumPy, and converts the result.
    #[inline]
    pub(in crate::numpy) fn relay(&mut self) -> Res<usize> {
        let (stolen, mut words) = (self.stolen(), self.words);
        let (mut twins, mut arrays) =
            (SmallVec::<[(Host, bool); 4]>::new(), Vec::<(usize, Twins)>::new());
        for (index, parameter) in self.parameters().filter(|it| self.words[it.0] != 0) {
            // SAFETY: C passes what is declared.
            match parameter {
                Parameter::Plain | Parameter::Real => {}
                Parameter::Object | Parameter::Stolen => {
                    let twin = to_host(unsafe { Obj::new_unchecked(words[index] as *mut u8) })?;
                    words[index] = twin.ptr() as usize;
                    twins.push((twin, matches!(parameter, Parameter::Stolen)));
                }
                Parameter::Objects(count) => {
                    let all = unsafe {
                        std::slice::from_raw_parts(
                            words[index] as *const Option<Obj>,
                            self.count(count),
                        )
                    };
                    let all =
                        all.iter().map(|it| it.map(|it| to_host(observer::used(it))).transpose());
                    arrays.push((index, all.collect::<Res<_>>()?));
                }
                Parameter::NewPlaces(count) => {
                    arrays.push((index, smallvec::smallvec![None; self.count(count)]))
                }
                Parameter::LentPlace => arrays.push((index, smallvec::smallvec![None])),
            }
        }
        arrays.iter_mut().for_each(|(index, all)| words[*index] = all.as_mut_ptr() as usize);
        twins.iter().filter(|it| it.1).for_each(|it| _ = it.0.clone().leak());
        // SAFETY: each object has been replaced by its twin.
        let result = unsafe { self.in_numpy(&words) };
        drop((twins, stolen));
        for (index, all) in arrays {
            self.fill_places(index, all, result)?;
        }
        self.convert(result)
    }

    #[cold]
    fn fill_places(&self, index: usize, twins: Twins, result: usize) -> Res<()> {
        let parameter = self.function.parameters[index];
        let status = result as c_int;
        let has_failed =
            if self.function.outcome == Outcome::Status { status < 0 } else { status == 0 };
        for (position, twin) in twins.into_iter().enumerate() {
            let object = match parameter {
                Parameter::Objects(_) => continue,
                _ if has_failed => {
                    twin.map(Host::leak);
                    continue;
                }
                Parameter::LentPlace => {
                    twin.map(|it| from_host(it.leak())).transpose()?.map(Obj::ptr)
                }
                _ => twin.map(adopt).transpose()?.map(Own::into_ptr),
            };
            // SAFETY: C gave so many places.
            unsafe {
                (self.words[index] as *mut usize)
                    .add(position)
                    .write(object.map_or(0, |it| it as usize))
            };
        }
        Ok(())
    }

    /// What C gets for NumPy's result.
    #[inline]
    pub(in crate::numpy) fn convert(&self, result: usize) -> Res<usize> {
        let object = match self.function.outcome {
            Outcome::Status | Outcome::Value => return Ok(result),
            Outcome::NewIfImplemented if result == HostRef::not_implemented().ptr() as usize => {
                statics::NOT_IMPLEMENTED
            }
            // The checker's entry tells it of this reference.
            // SAFETY: the result is a new reference, or null.
            _ => adopt(unsafe { Host::new(result as *mut u8) }?)?.leak(),
        };
        Ok(object.ptr() as usize)
    }
}
