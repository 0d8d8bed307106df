//! One call of a table's entry, and how its arguments and result cross.

use std::ffi::c_int;
use std::marker::PhantomData;
use std::mem::transmute;

use crate::capi::observed::{Role, positions};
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
    pub plan: Plan,
}

/// A bit for each word that is an object, for each that is a stolen one, and for each that points at some.
pub(in crate::numpy) struct Plan {
    objects: u32,
    stolen: u32,
    arrays: u32,
}

impl Plan {
    /// No function has both a real number and an object.
    pub(in crate::numpy) const fn of(parameters: &[Parameter]) -> Self {
        let (mut plan, mut index) = (Self { objects: 0, stolen: 0, arrays: 0 }, 0);
        while index < parameters.len() {
            match parameters[index] {
                Parameter::Plain | Parameter::Real => {}
                Parameter::Object => plan.objects |= 1 << index,
                Parameter::Stolen => {
                    (plan.objects, plan.stolen) =
                        (plan.objects | 1 << index, plan.stolen | 1 << index)
                }
                _ => plan.arrays |= 1 << index,
            }
            index += 1;
        }
        plan
    }
}

/// The references that a call holds, each in the word of its argument.
struct Held<T> {
    words: Words,
    /// A bit for each that has one.
    which: u32,
    kind: PhantomData<T>,
}

impl<T> Drop for Held<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: such a word is null or a `T`.
        positions(self.which).for_each(|index| unsafe {
            self.words.as_mut_ptr().add(index).cast::<Option<T>>().drop_in_place()
        });
    }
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
type Twins = Vec<Option<Host>>;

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

    #[inline]
    fn stolen(&self) -> Held<Own> {
        Held { words: self.words, which: self.function.plan.stolen, kind: PhantomData }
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
        let (plan, stolen) = (&self.function.plan, self.stolen());
        let mut twins = Held::<Host> { words: self.words, which: 0, kind: PhantomData };
        for index in positions(plan.objects) {
            if let Some(object) = self.object(index) {
                twins.words[index] = to_host(object)?.into_ptr() as usize;
                twins.which |= 1 << index;
            }
        }
        let result = if plan.arrays == 0 {
            twins.which &= !plan.stolen;
            // SAFETY: each object has been replaced by its twin, and NumPy takes those that it steals.
            unsafe { self.in_numpy(&twins.words) }
        } else {
            self.with_arrays(&mut twins)?
        };
        drop(twins);
        drop(stolen);
        self.convert(result)
    }

    /// The rest of a relay, for a function with arguments that point at objects.
    #[cold]
    fn with_arrays(&self, twins: &mut Held<Host>) -> Res<usize> {
        let convert = |index: usize| -> Res<Twins> {
            match self.function.parameters[index] {
                Parameter::Objects(count) => {
                    // SAFETY: C passes what is declared.
                    let all = unsafe {
                        std::slice::from_raw_parts(
                            self.words[index] as *const Option<Obj>,
                            self.count(count),
                        )
                    };
                    all.iter()
                        .map(|it| it.map(|it| to_host(observer::used(it))).transpose())
                        .collect()
                }
                Parameter::NewPlaces(count) => Ok(vec![None; self.count(count)]),
                _ => Ok(vec![None]),
            }
        };
        let given = positions(self.function.plan.arrays).filter(|index| self.words[*index] != 0);
        let mut arrays: Vec<_> =
            given.map(|index| Ok((index, convert(index)?))).collect::<Res<_>>()?;
        arrays.iter_mut().for_each(|(index, all)| twins.words[*index] = all.as_mut_ptr() as usize);
        twins.which &= !self.function.plan.stolen;
        // SAFETY: each object has been replaced by its twin, and NumPy takes those that it steals.
        let result = unsafe { self.in_numpy(&twins.words) };
        arrays
            .into_iter()
            .try_for_each(|(index, all)| self.fill_places(index, all, result))
            .map(|()| result)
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
