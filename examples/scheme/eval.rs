//! The evaluator. A call in tail position takes no stack.

use cagelink::heap::{Context, Gc, Local, Null, Ref, Slot, View};

use crate::Result;
use crate::heap::{Binding, PAIR, Procedure, SYMBOL, bind, items, show};

const DEEPEST: u32 = 1000;

fn find<'a>(scope: View<'a, Binding>, name: Ref<'_>) -> Result<View<'a, Binding>> {
    let cx = scope.reference().context();
    let mut bindings = std::iter::successors(Some(scope), |binding| binding.outer.get(cx));
    let found = bindings.find(|binding| binding.name.get(cx).as_str() == name.as_str());
    Ok(found.ok_or_else(|| format!("{} is not defined", show(name, 1)))?)
}

/// A scope starts with a binding that has no name, so that `define` can add one after it.
pub fn new_scope(cx: &mut Context, outer: Option<&Gc<Binding>>) -> Result<Gc<Binding>> {
    let nothing = cx.local(Null);
    bind(cx, &nothing, &nothing, outer)
}

pub fn define(cx: &mut Context, scope: &Gc<Binding>, name: &Local, value: &Local) -> Result<()> {
    let outer = scope.get(cx).outer.get(cx).map(View::gc);
    let binding = bind(cx, name, value, outer.as_ref())?;
    scope.get(cx).outer.set(scope.get(cx), Some(binding.get(cx)));
    Ok(())
}

pub fn eval(
    cx: &mut Context,
    mut form: Local,
    mut scope: Gc<Binding>,
    depth: u32,
) -> Result<Local> {
    if depth == DEEPEST {
        return Err("the recursion is too deep".into());
    }
    loop {
        match form.get(cx).key() {
            Some(key) if key == &PAIR => {}
            Some(key) if key == &SYMBOL => {
                return Ok(find(scope.get(cx), form.get(cx))?.value.get(cx).local());
            }
            _ => return Ok(form),
        }
        let parts: Vec<_> = items(form.get(cx)).map(Ref::local).collect();
        let inner =
            |cx: &mut Context, form: &Local| eval(cx, form.clone(), scope.clone(), depth + 1);
        match (parts[0].get(cx).as_str(), &parts[1..]) {
            (Some("quote"), [quoted]) => return Ok(quoted.clone()),
            (Some("if"), [test, yes, no]) => {
                form = if inner(cx, test)?.get(cx).is_null() { no } else { yes }.clone();
            }
            (Some("define"), [name, value]) => {
                let value = inner(cx, value)?;
                return define(cx, &scope, name, &value).map(|()| cx.local(Null));
            }
            (Some("set!"), [name, value]) => {
                let (value, binding) = (inner(cx, value)?, find(scope.get(cx), name.get(cx))?);
                binding.value.set(binding, &value);
                return Ok(value);
            }
            (Some("lambda"), [parameters, _, ..]) => {
                let parameters = Slot::new(cx, parameters);
                let body = Slot::new(cx, form.get(cx).get(1).get(1));
                let closure = cx.put(Procedure::Closure { parameters, body, scope })?;
                return Ok(cx.local(closure));
            }
            _ => {
                let values =
                    parts.iter().map(|part| inner(cx, part)).collect::<Result<Vec<_>>>()?;
                let callee = values[0].get(cx).downcast::<Procedure>();
                let (names, mut body): (Vec<_>, Vec<_>);
                match callee.ok_or("only a procedure can be called")?.value() {
                    &Procedure::Builtin(builtin) => return builtin(cx, &values[1..]),
                    Procedure::Closure { parameters, body: forms, scope: home } => {
                        names = items(parameters.get(cx)).map(Ref::local).collect();
                        body = items(forms.get(cx)).map(Ref::local).collect();
                        scope = home.clone();
                    }
                }
                if names.len() != values.len() - 1 {
                    return Err(format!("{} arguments were expected", names.len()).into());
                }
                for (name, value) in names.iter().zip(&values[1..]) {
                    scope = bind(cx, name, value, Some(&scope))?;
                }
                (scope, form) = (new_scope(cx, Some(&scope))?, body.pop().ok_or("no body")?);
                for step in body {
                    eval(cx, step, scope.clone(), depth + 1)?;
                }
            }
        }
    }
}
