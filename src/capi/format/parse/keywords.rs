//! Matching positional and keyword arguments to a list of parameter names.

use smallvec::SmallVec;

use super::parser::Parser;
use super::syntax::{Label, counted};
use crate::capi::dicts;
use crate::capi::format::printf::TextBuilder;
use crate::capi::prelude::*;
use crate::object::text::Text;

/// A function's parameter names. The leading empty ones are positional-only.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    all: &'a [*const c_char],
    unnamed: usize,
}

impl<'a> Names<'a> {
    /// # Safety
    /// `list` is an array of C strings that ends in null.
    #[inline]
    pub(super) unsafe fn new(list: *const *const c_char) -> Res<Self> {
        let (mut len, mut unnamed) = (0, 0);
        // SAFETY: promised by the caller.
        while let Some(first) = unsafe { (*list.add(len)).as_ref() } {
            if *first == 0 {
                if unnamed < len {
                    return fail!(PyExc_SystemError, "Empty keyword parameter name");
                }
                unnamed += 1;
            }
            len += 1;
        }
        // SAFETY: that many were just read.
        Ok(Self { all: unsafe { std::slice::from_raw_parts(list, len) }, unnamed })
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    fn get(&self, index: usize) -> &'a CStr {
        // SAFETY: `new` was promised C strings.
        unsafe { CStr::from_ptr(self.all[index]) }
    }

    /// Whether a parameter has this name. One that is no string, or has no UTF-8 form, is nobody's.
    #[inline]
    fn has(&self, index: usize, name: Obj) -> bool {
        let spelling = Text::borrowed(&name).and_then(|text| text.utf8().ok()?);
        // SAFETY: `new` was promised C strings.
        let first = unsafe { self.all[index].cast::<u8>().read() };
        spelling.is_some_and(|it| it.first() == Some(&first) && it == self.get(index).to_bytes())
    }
}

/// The arguments of one call.
pub(super) struct Call<'a> {
    names: Names<'a>,
    positional: &'a [Option<Obj>],
    /// Each key with its value. Those that a parameter has taken come first.
    keywords: SmallVec<[(Own, Own); 16]>,
    /// How many no parameter has taken yet.
    waiting: usize,
    /// The keywords' dict, if a key in it has its own idea of equality. Each name is then looked up
    /// there, and only `waiting` counts.
    odd_dict: Option<Obj>,
}

impl<'a> Call<'a> {
    #[inline]
    pub(super) fn new(names: Names<'a>, positional: &'a [Option<Obj>]) -> Self {
        Self { names, positional, keywords: SmallVec::new(), waiting: 0, odd_dict: None }
    }

    #[inline(always)]
    pub(super) fn add_keyword(&mut self, key: Obj, value: Obj) -> Res<()> {
        // The key keeps its UTF-8 form, so that only this can fail.
        Text::borrowed(&key).map(Text::utf8).transpose()?;
        self.keywords.push((key.own(), value.own()));
        self.waiting += 1;
        Ok(())
    }

    #[inline]
    pub(super) fn add_dict(&mut self, kwargs: Option<Obj>) -> Res<()> {
        kwargs.map_or(Ok(()), |kwargs| self.add_entries(kwargs))
    }

    #[inline(never)]
    fn add_entries(&mut self, kwargs: Obj) -> Res<()> {
        each_entry(kwargs, |key, value| {
            if !key.is(statics::STR) {
                self.odd_dict = Some(kwargs);
            }
            self.add_keyword(key, value)
        })
    }

    /// The argument for a parameter. The caller's tuple or dict keeps it alive.
    #[inline]
    fn take(&mut self, index: usize) -> Res<Option<Obj>> {
        self.positional.get(index).map_or_else(|| self.take_keyword(index), |value| Ok(*value))
    }

    fn take_keyword(&mut self, index: usize) -> Res<Option<Obj>> {
        if self.waiting == 0 || index < self.names.unnamed {
            return Ok(None);
        }
        let value = match self.odd_dict {
            Some(dict) => self.look_up(dict, index)?,
            None => self.find(index).map(|found| {
                let first = self.keywords.len() - self.waiting;
                let passed = &mut self.keywords[first..=first + found];
                if found != 0 {
                    passed.rotate_right(1);
                }
                *passed[0].1
            }),
        };
        self.waiting -= usize::from(value.is_some());
        Ok(value)
    }

    #[cold]
    fn look_up(&self, dict: Obj, index: usize) -> Res<Option<Obj>> {
        dicts::_PyDict_GetItemStringWithError(dict, self.names.get(index))
    }

    #[inline]
    fn untaken(&self) -> &[(Own, Own)] {
        &self.keywords[self.keywords.len() - self.waiting..]
    }

    /// Where a parameter's keyword is among those.
    #[inline(always)]
    fn find(&self, index: usize) -> Option<usize> {
        self.untaken().iter().position(|(key, _)| self.names.has(index, **key))
    }

    #[inline]
    fn is_overfull(&self) -> bool {
        self.positional.len() + self.waiting > self.names.len()
    }

    #[cold]
    fn too_many(&self, label: Label) -> Res<()> {
        let most =
            counted(self.names.len(), if self.positional.is_empty() { "keyword " } else { "" });
        let given = self.positional.len() + self.waiting;
        fail!(PyExc_TypeError, "{} takes at most {most} ({given} given)", subject(label))
    }

    /// `inexact` is how to put the bound if other counts would do too.
    #[cold]
    fn wrong_positional(&self, label: Label, bound: usize, inexact: Option<&str>) -> Res<()> {
        let (function, given) = (subject(label), self.positional.len());
        if bound == 0 {
            return fail!(PyExc_TypeError, "{function} takes no positional arguments");
        }
        let (how, bound) = (inexact.unwrap_or("exactly"), counted(bound, "positional "));
        fail!(PyExc_TypeError, "{function} takes {how} {bound} ({given} given)")
    }

    #[cold]
    fn missing(&self, label: Label, index: usize) -> Res<()> {
        let (function, name) = (subject(label), self.names.get(index).to_string_lossy());
        fail!(PyExc_TypeError, "{function} missing required argument '{name}' (pos {})", index + 1)
    }

    /// The error for keywords that are left when every parameter has had its turn.
    #[cold]
    fn left_over(&self, label: Label) -> Res<()> {
        for index in self.names.unnamed..self.positional.len() {
            let is_given_twice = match self.odd_dict {
                Some(dict) => self.look_up(dict, index)?.is_some(),
                None => self.find(index).is_some(),
            };
            if is_given_twice {
                let (function, name) = (subject(label), self.names.get(index).to_string_lossy());
                return fail!(
                    PyExc_TypeError,
                    "argument for {function} given by name ('{name}') and position ({})",
                    index + 1
                );
            }
        }
        let Some(dict) = self.odd_dict else { return self.unknown(label, *self.untaken()[0].0) };
        each_entry(dict, |key, _| {
            let spelling = Text::borrowed(&key).map(Text::utf8).transpose()?.flatten();
            let mut named = self.names.unnamed..self.names.len();
            let is_known = named.any(|index| spelling == Some(self.names.get(index).to_bytes()));
            if is_known { Ok(()) } else { self.unknown(label, key) }
        })?;
        fail!(
            PyExc_TypeError,
            "invalid keyword argument for {}",
            label.function(200, "this function")
        )
    }

    fn unknown(&self, label: Label, key: Obj) -> Res<()> {
        let Some(text) = Text::of(key) else { return keys_not_strings() };
        let function = label.function(200, "this function");
        let (before, after) = match cfg!(Py_3_13) {
            true => (format!("{function} got an unexpected keyword argument '"), "'".to_owned()),
            false => ("'".to_owned(), format!("' is an invalid keyword argument for {function}")),
        };
        let mut message = TextBuilder::default();
        message.push_str(&before)?;
        message.push_chars(text.chars().iter())?;
        message.push_str(&after)?;
        if let Some(meant) =
            cfg!(Py_3_13).then(|| error::shielded(|| self.nearest(key).ok())).flatten()
        {
            message.push_str(&format!(". Did you mean '{meant}'?"))?;
        }
        message.raise(exception!(PyExc_TypeError))
    }

    /// The name that the host would suggest for a misspelt one. If there is none, it fails.
    fn nearest(&self, key: Obj) -> Res<String> {
        let names = host!(PyList_New(0_isize))?;
        for index in self.names.unnamed..self.names.len() {
            host!(PyList_Append(&names, host!(PyUnicode_FromString(self.names.get(index)))?))?;
        }
        let suggest = Host::import(c"_suggestions", c"_generate_suggestions")?;
        let found = host!(PyObject_CallObject(
            suggest,
            Host::tuple([Ok(names), to_host(key)].into_iter())?
        ))?;
        Ok(found.utf8()?.to_string_lossy().into_owned())
    }

    /// `_PyArg_UnpackKeywords`: puts each argument at its parameter's index in `slots`.
    pub(super) fn arrange(
        &mut self,
        label: Label,
        limits: Limits,
        slots: &mut [Option<Obj>],
    ) -> Res<()> {
        let Limits { min_positional, max_positional, min_keywords } = limits;
        let fewest = self.names.unnamed.min(min_positional);
        if self.is_overfull() {
            return self.too_many(label);
        } else if self.positional.len() > max_positional {
            let inexact = (min_positional < max_positional).then_some("at most");
            return self.wrong_positional(label, max_positional, inexact);
        } else if self.positional.len() < fewest {
            return self.wrong_positional(
                label,
                fewest,
                (fewest < max_positional).then_some("at least"),
            );
        }
        let required_keywords = max_positional..max_positional + min_keywords;
        for (index, slot) in slots.iter_mut().enumerate() {
            *slot = self.take(index)?;
            if slot.is_none() && (index < min_positional || required_keywords.contains(&index)) {
                return self.missing(label, index);
            }
        }
        if self.waiting == 0 { Ok(()) } else { self.left_over(label) }
    }
}

/// What `|` and `$` say in a format, given as numbers.
pub(super) struct Limits {
    pub(super) min_positional: usize,
    pub(super) max_positional: usize,
    pub(super) min_keywords: usize,
}

/// Which of the marks `|` and `$` have been passed, and at which parameter.
#[derive(Default)]
struct Marks {
    optional: Option<usize>,
    keyword_only: Option<usize>,
}

impl Parser<'_> {
    /// `PyArg_ParseTupleAndKeywords`.
    ///
    /// The format is read only as far as the call needs. Extensions get away with a format and a
    /// list of names that disagree beyond that point.
    #[inline]
    pub(super) fn keywords(&mut self, call: &mut Call) -> Res<()> {
        if call.is_overfull() {
            return call.too_many(self.cursor.label());
        }
        let mut marks = Marks::default();
        for index in 0..call.names.len() {
            if !self.cursor.peek().is_ascii_alphabetic() {
                self.pass_marks(&mut marks, call, index)?;
                if marks.keyword_only == Some(index) && call.positional.len() > index {
                    let inexact = marks.optional.and(Some("at most"));
                    return call.wrong_positional(self.cursor.label(), index, inexact);
                }
                self.expect_unit(call, index)?;
            }
            match call.take(index)? {
                value @ Some(_) => self.argument(value, index + 1)?,
                None if marks.optional.is_none() => return self.absent(marks, call, index),
                None if call.waiting == 0 => return Ok(()),
                None => self.skip()?,
            }
        }
        if !self.cursor.at_end() && !matches!(self.cursor.peek(), b'|' | b'$') {
            return fail!(
                PyExc_SystemError,
                "more argument specifiers than keyword list entries (remaining format:'{}')",
                self.cursor.remainder()
            );
        }
        if call.waiting == 0 { Ok(()) } else { call.left_over(self.cursor.label()) }
    }

    #[inline]
    fn pass_marks(&mut self, marks: &mut Marks, call: &Call, index: usize) -> Res<()> {
        let invalid = |why| fail!(PyExc_SystemError, "Invalid format string ({why})");
        if self.cursor.eat(b'|') {
            if marks.optional.replace(index).is_some() {
                return invalid("| specified twice");
            } else if marks.keyword_only.is_some() {
                return invalid("$ before |");
            }
        }
        if self.cursor.eat(b'$') {
            if marks.keyword_only.replace(index).is_some() {
                return invalid("$ specified twice");
            } else if index < call.names.unnamed {
                return fail!(PyExc_SystemError, "Empty parameter name after $");
            }
        }
        Ok(())
    }

    #[inline]
    fn expect_unit(&self, call: &Call, index: usize) -> Res<()> {
        if self.cursor.at_end() {
            let names = call.names.len();
            return fail!(
                PyExc_SystemError,
                "More keyword list entries ({names}) than format specifiers ({index})"
            );
        }
        Ok(())
    }

    /// The error for a required argument. One with no name is put as a count, which means reading on.
    #[cold]
    fn absent(&mut self, mut marks: Marks, call: &Call, mut index: usize) -> Res<()> {
        if index >= call.names.unnamed {
            return call.missing(self.cursor.label(), index);
        }
        while index < call.names.len() && marks.keyword_only.is_none() {
            self.expect_unit(call, index)?;
            self.skip()?;
            index += 1;
            if index < call.names.len() {
                self.pass_marks(&mut marks, call, index)?;
            }
        }
        let fewest = call.names.unnamed.min(marks.optional.unwrap_or(usize::MAX));
        call.wrong_positional(self.cursor.label(), fewest, (fewest < index).then_some("at least"))
    }
}

fn subject(label: Label) -> String {
    label.function(200, "function")
}

pub(super) fn keys_not_strings() -> Res<()> {
    fail!(PyExc_TypeError, "keywords must be strings")
}

/// Visits the keys and values of a dict, which keeps them alive.
#[inline]
pub(super) fn each_entry(dict: Obj, mut visit: impl FnMut(Obj, Obj) -> Res<()>) -> Res<()> {
    let mut position = 0;
    while let Some((Some(key), Some(value))) = dicts::next(dict, &mut position, true, true)? {
        visit(key, value)?;
    }
    Ok(())
}
