//! The `PyArg_*` functions. A successful parse allocates nothing unless a unit asks it to.

mod keywords;
mod parser;
mod positional;
mod scalars;
mod strings;
mod syntax;

use self::keywords::{Call, Limits, Names};
use self::parser::Parser;
use self::syntax::Label;
use super::Lengths;
use crate::abi::{_PyArg_Parser, VaList};
use crate::capi::dicts::PyDict_Size;
use crate::capi::glue::IntoC;
use crate::capi::observed::Role;
use crate::capi::prelude::*;
use crate::capi::tuples::PyTuple_Size;
use crate::object::tuple::Tuple;

type Args<'a> = &'a [Option<Obj>];

/// The result of these functions, which C reads as true for success.
pub(crate) struct Truth(Res<()>);

impl Truth {
    #[inline]
    fn of(action: impl FnOnce() -> Res<()>) -> Self {
        Self(action())
    }
}

impl IntoC for Truth {
    type Raw = c_int;
    const ROLE: Role = Role::Plain;

    fn failure() -> c_int {
        0
    }

    #[inline]
    fn into_c(self) -> c_int {
        self.0.is_ok().into()
    }
}

#[inline]
fn items_of<'a>(args: &'a Obj, message: &str) -> Res<Args<'a>> {
    Tuple::borrowed(args)
        .map_or_else(|| fail!(PyExc_SystemError, "{message}"), |tuple| Ok(tuple.items()))
}

/// # Safety
/// `args` holds `count` live objects.
#[inline]
unsafe fn array<'a>(args: *const *mut PyObject, count: isize) -> Args<'a> {
    // SAFETY: promised by the caller.
    if count > 0 { unsafe { std::slice::from_raw_parts(args.cast(), count as usize) } } else { &[] }
}

/// # Safety
/// `targets` holds the pointers that `format` documents.
#[inline]
unsafe fn parse_tuple(args: Obj, format: &CStr, targets: VaList, lengths: Lengths) -> Truth {
    let gil = args.gil();
    let args = items_of(&args, "new style getargs format but argument is not a tuple");
    // SAFETY: promised by the caller.
    Truth(unsafe { Parser::run(gil, format, targets, lengths, |parser| parser.positional(args?)) })
}

/// # Safety
/// `names` is null or a list of names, and `targets` holds the pointers that `format` documents.
#[inline(always)]
unsafe fn parse_keywords(
    gil: Gil,
    (args, kwargs): (Obj, Option<Obj>),
    format: &CStr,
    names: *const *const c_char,
    targets: VaList,
    lengths: Lengths,
) -> Res<()> {
    let sound = !names.is_null() && kwargs.is_none_or(Obj::is_dict);
    let Some(args) = Tuple::of(args).filter(|_| sound) else {
        return bad_call("PyArg_ParseTupleAndKeywords");
    };
    // SAFETY: promised by the caller.
    unsafe {
        let mut call = Call::new(Names::new(names)?, args.items());
        call.add_dict(kwargs)?;
        Parser::run(gil, format, targets, lengths, |parser| parser.keywords(&mut call))
    }
}

/// Adds the keywords of a vectorcall, whose values follow the positional arguments.
///
/// # Safety
/// `values` holds an object for each of `kwnames`.
unsafe fn add_kwnames(
    call: &mut Call,
    kwnames: Option<Obj>,
    values: *const *mut PyObject,
) -> Res<()> {
    let Some(kwnames) = kwnames else { return Ok(()) };
    let keys = items_of(&kwnames, "the keyword names are not a tuple")?;
    // SAFETY: promised by the caller.
    let values = unsafe { array(values, keys.len() as isize) };
    let mut pairs = keys.iter().zip(values).filter_map(|(key, value)| key.zip(*value));
    pairs.try_for_each(|(key, value)| call.add_keyword(key, value))
}

/// The format, which is empty if there is none, and the parameter names.
///
/// # Safety
/// `parser` is null, or is filled in as documented.
unsafe fn described<'a>(parser: *const _PyArg_Parser) -> Res<(&'a CStr, *const *const c_char)> {
    // SAFETY: promised by the caller.
    unsafe {
        let Some(parser) = parser.as_ref().filter(|parser| !parser.keywords.is_null()) else {
            return bad_call("_PyArg_Parser");
        };
        Ok((parser.format.as_ref().map_or(c"", |format| CStr::from_ptr(format)), parser.keywords))
    }
}

#[export]
unsafe fn PyArg_VaParse(args: Obj, format: &CStr, targets: VaList) -> Truth {
    // SAFETY: C passes what the format documents.
    unsafe { parse_tuple(args, format, targets, Lengths::Refused) }
}

#[export]
unsafe fn _PyArg_VaParse_SizeT(args: Obj, format: &CStr, targets: VaList) -> Truth {
    // SAFETY: C passes what the format documents.
    unsafe { parse_tuple(args, format, targets, Lengths::Allowed) }
}

#[export]
unsafe fn _PyArg_VaParseOne(
    gil: Gil,
    value: Option<Obj>,
    format: &CStr,
    clean: c_int,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes what the format documents.
    Truth(unsafe {
        Parser::run(gil, format, targets, Lengths::of(clean), |parser| parser.single(value))
    })
}

#[export]
unsafe fn _PyArg_VaParseStack(
    gil: Gil,
    args: *const *mut PyObject,
    count: isize,
    format: &CStr,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes that many arguments, and what the format documents.
    Truth(unsafe {
        let args = array(args, count);
        Parser::run(gil, format, targets, Lengths::Allowed, |parser| parser.positional(args))
    })
}

#[export]
unsafe fn PyArg_VaParseTupleAndKeywords(
    args: Obj,
    kwargs: Option<Obj>,
    format: &CStr,
    names: *mut *mut c_char,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes a list of names, and what the format documents.
    Truth(unsafe {
        parse_keywords(args.gil(), (args, kwargs), format, names.cast(), targets, Lengths::Refused)
    })
}

#[export]
unsafe fn _PyArg_VaParseTupleAndKeywords_SizeT(
    args: Obj,
    kwargs: Option<Obj>,
    format: &CStr,
    names: *mut *mut c_char,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes a list of names, and what the format documents.
    Truth(unsafe {
        parse_keywords(args.gil(), (args, kwargs), format, names.cast(), targets, Lengths::Allowed)
    })
}

#[export]
unsafe fn _PyArg_VaParseTupleAndKeywordsFast(
    args: Obj,
    kwargs: Option<Obj>,
    parser: *mut _PyArg_Parser,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes a parser, and what its format documents.
    Truth::of(|| unsafe {
        let (format, names) = described(parser)?;
        parse_keywords(args.gil(), (args, kwargs), format, names, targets, Lengths::Allowed)
    })
}

#[export]
unsafe fn _PyArg_VaParseTupleAndKeywordsFast_SizeT(
    args: Obj,
    kwargs: Option<Obj>,
    parser: *mut _PyArg_Parser,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes what that function documents.
    unsafe { _PyArg_VaParseTupleAndKeywordsFast(args, kwargs, parser, targets) }
}

#[export]
unsafe fn _PyArg_VaParseStackAndKeywords(
    gil: Gil,
    args: *const *mut PyObject,
    count: isize,
    kwnames: Option<Obj>,
    parser: *mut _PyArg_Parser,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes the arguments of a vectorcall, a parser, and what its format documents.
    Truth::of(|| unsafe {
        let (format, names) = described(parser)?;
        let mut call = Call::new(Names::new(names)?, array(args, count));
        add_kwnames(&mut call, kwnames, args.wrapping_offset(count))?;
        Parser::run(gil, format, targets, Lengths::Allowed, |parser| parser.keywords(&mut call))
    })
}

#[export]
unsafe fn _PyArg_UnpackKeywords(
    args: *const *mut PyObject,
    count: isize,
    kwargs: Option<Obj>,
    kwnames: Option<Obj>,
    parser: *mut _PyArg_Parser,
    min_positional: c_int,
    max_positional: c_int,
    min_keywords: c_int,
    buffer: *mut *mut PyObject,
) -> Res<*const *mut PyObject> {
    let [min_positional, max_positional, min_keywords] =
        [min_positional, max_positional, min_keywords].map(|limit| limit.max(0) as usize);
    // SAFETY: C passes the arguments of a call, a parser, and a slot for each of its parameters.
    unsafe {
        let names = Names::new(described(parser)?.1)?;
        let name = (*parser).fname.as_ref().map(|name| CStr::from_ptr(name).to_bytes());
        let mut call = Call::new(names, array(args, count));
        call.add_dict(kwargs)?;
        add_kwnames(&mut call, kwnames, args.wrapping_offset(count))?;
        let slots = std::slice::from_raw_parts_mut(buffer.cast(), names.len());
        let limits = Limits { min_positional, max_positional, min_keywords };
        call.arrange(Label { name, message: None }, limits, slots)?;
    }
    Ok(buffer.cast_const())
}

#[export]
unsafe fn _PyArg_VaUnpackTuple(
    args: Obj,
    name: Option<&CStr>,
    min: isize,
    max: isize,
    targets: VaList,
) -> Truth {
    let args = items_of(&args, "PyArg_UnpackTuple() argument list is not a tuple");
    // SAFETY: C passes `max` targets.
    Truth::of(|| unsafe { positional::unpack(args?, name, (min, max), targets) })
}

#[export]
unsafe fn _PyArg_VaUnpackStack(
    args: *const *mut PyObject,
    count: isize,
    name: Option<&CStr>,
    min: isize,
    max: isize,
    targets: VaList,
) -> Truth {
    // SAFETY: C passes that many arguments, and `max` targets.
    Truth(unsafe { positional::unpack(array(args, count), name, (min, max), targets) })
}

#[export]
fn _PyArg_CheckPositional(name: Option<&CStr>, count: isize, min: isize, max: isize) -> Truth {
    Truth(positional::check_count(name, count, min, max))
}

#[export]
fn PyArg_ValidateKeywordArguments(kwargs: Obj) -> Truth {
    if !kwargs.is_dict() {
        return Truth(bad_call("PyArg_ValidateKeywordArguments"));
    }
    Truth(keywords::each_entry(kwargs, |key, _| {
        if key.is_str() { Ok(()) } else { keywords::keys_not_strings() }
    }))
}

fn takes_none(name: &CStr, kind: &str, count: Res<isize>) -> Truth {
    Truth::of(|| match count? {
        0 => Ok(()),
        _ => fail!(PyExc_TypeError, "{:.200}() takes no {kind} arguments", name.to_string_lossy()),
    })
}

#[export]
fn _PyArg_NoKeywords(name: &CStr, kwargs: Option<Obj>) -> Truth {
    takes_none(name, "keyword", kwargs.map_or(Ok(0), PyDict_Size))
}

#[export]
fn _PyArg_NoKwnames(name: &CStr, kwnames: Option<Obj>) -> Truth {
    takes_none(name, "keyword", kwnames.map_or(Ok(0), PyTuple_Size))
}

#[export]
fn _PyArg_NoPositional(name: &CStr, args: Option<Obj>) -> Truth {
    takes_none(name, "positional", args.map_or(Ok(0), PyTuple_Size))
}

#[export]
fn _PyArg_BadArgument(name: &CStr, argument: &CStr, expected: &CStr, given: Obj) {
    let [name, argument, expected] = [name, argument, expected].map(CStr::to_string_lossy);
    let _: Res<()> = fail!(
        PyExc_TypeError,
        "{name:.200}() {argument:.200} {}",
        parser::must_be(&expected, given)
    );
}
