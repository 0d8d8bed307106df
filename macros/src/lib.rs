//! The `#[export]` attribute, which gives every C API function the same shape, and two derives.

mod trace;

use proc_macro::TokenStream;
use quote::{format_ident, quote};
use syn::{Data, DeriveInput, Expr, FnArg, ItemFn, ReturnType, parse_macro_input};

/// `PyFoo` links as `PyPyFoo` and `_PyFoo` as `_PyPyFoo`, so neither collides with the host's.
fn link_name(name: &str) -> String {
    match name.strip_prefix('_') {
        Some(rest) => format!("_Py{rest}"),
        None => format!("Py{name}"),
    }
}

/// Exports a Rust function to C under its link name.
///
/// The function stays callable from Rust. Beside it stands a module of the same name whose `raw`
/// is the C entry point: it converts arguments with `FromC` and the result with `IntoC`, and turns
/// a panic into a `SystemError`. Compilation fails unless `raw` has the type of the prototype in
/// `include/`. The module's `observed` is the entry that the reference checker uses.
///
/// A first parameter `gil: Gil` is not one of C's: it says that C must hold the GIL for the call.
///
/// `#[export(shortcut = f)]` tries `f` on the same arguments first. It gives the result of the
/// commonest case without calling anything, or `None`, so that case needs no stack frame.
#[proc_macro_attribute]
pub fn export(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut shortcut: Option<Expr> = None;
    let parser = syn::meta::parser(|option| match option.path.is_ident("shortcut") {
        true => option.value()?.parse().map(|function| shortcut = Some(function)),
        false => Err(option.error("the only option is `shortcut`")),
    });
    parse_macro_input!(options with parser);
    let mut function = parse_macro_input!(item as ItemFn);
    function.vis = syn::parse_quote!(pub(crate));
    let name = &function.sig.ident;
    let label = name.to_string();
    let link = link_name(&label);
    let mut types: Vec<_> = (function.sig.inputs.iter())
        .filter_map(|input| match input {
            FnArg::Typed(input) => Some(&input.ty),
            FnArg::Receiver(_) => None,
        })
        .collect();
    let gil = types.first().is_some_and(|ty| quote!(#ty).to_string() == "Gil").then(|| {
        types.remove(0);
        quote!(crate::object::Gil::assume(),)
    });
    let args: Vec<_> = (0..types.len()).map(|i| format_ident!("arg{i}")).collect();
    let output = match &function.sig.output {
        ReturnType::Default => quote!(()),
        ReturnType::Type(_, output) => quote!(#output),
    };
    let glue = quote!(crate::capi::glue);
    // A function that never returns has no result to convert, and takes its arguments as they are.
    let (result, body) = if output.to_string() == "!" {
        (quote!(!), quote!(super::#name(#(#args),*)))
    } else {
        let body = quote! {
            // SAFETY: C passes what the documentation of this function asks for.
            #glue::enter::<#output>(#label, move || unsafe {
                #(let #args = <#types as #glue::FromC>::from_c(#args, #label);)*
                Ok(super::#name(#gil #(#args?),*))
            })
        };
        (quote!(<#output as #glue::IntoC>::Raw), body)
    };
    let body = match shortcut {
        None => body,
        Some(shortcut) => quote! {
            #[inline(never)]
            unsafe extern "C" fn in_full(#(#args: <#types as #glue::FromC>::Raw),*) -> #result {
                #body
            }
            // SAFETY: C passes what the documentation of this function asks for.
            unsafe {
                #glue::try_shortcut(|| (#shortcut)(#(#glue::peek::<#types>(#args)?),*))
                    .unwrap_or_else(|| in_full(#(#args),*))
            }
        },
    };
    let observed = (output.to_string() != "!").then(|| {
        quote! {
            #[used]
            #[unsafe(link_section = "cagelink_exports")]
            static EXPORT: crate::capi::observed::Export = crate::capi::observed::Export {
                name: #label,
                raw: raw as *const (),
                observed: observed as *const (),
                arguments: &[#(<#types as #glue::FromC>::ROLE),*],
                result: <#output as #glue::IntoC>::ROLE,
            };

            #[unsafe(naked)]
            pub(crate) unsafe extern "C" fn observed(
                #(#args: <#types as #glue::FromC>::Raw),*
            ) -> #result {
                crate::capi::observed::stub!(EXPORT, crate::capi::observed::enter::<#result>)
            }
        }
    });
    quote! {
        #[allow(non_snake_case, clippy::too_many_arguments)]
        #[inline]
        #function

        #[allow(non_snake_case, unused_unsafe, clippy::too_many_arguments)]
        pub(crate) mod #name {
            #[allow(unused_imports)]
            use super::*;

            #[unsafe(export_name = #link)]
            pub(crate) unsafe extern "C" fn raw(
                #(#args: <#types as #glue::FromC>::Raw),*
            ) -> #result {
                #body
            }

            #observed

            const _: () = {
                let _ = [raw, crate::abi::prototypes::#name];
            };
        }
    }
    .into()
}

/// Lets a type stand in a `GilCell`. Compilation fails unless each field is `Send` or `Guarded`.
#[proc_macro_derive(Guarded)]
pub fn guarded(item: TokenStream) -> TokenStream {
    let DeriveInput { ident, data, .. } = parse_macro_input!(item);
    let fields: Vec<_> = match data {
        Data::Struct(item) => item.fields.into_iter().collect(),
        Data::Enum(item) => item.variants.into_iter().flat_map(|variant| variant.fields).collect(),
        Data::Union(item) => item.fields.named.into_iter().collect(),
    };
    let types = fields.iter().map(|field| &field.ty);
    quote! {
        // SAFETY: each field is checked below.
        unsafe impl crate::object::Guarded for #ident {}

        const _: fn() = || {
            use crate::object::guarded::{IsGuarded, IsSend, Probe};
            #((&Probe::<#types>(std::marker::PhantomData)).may_change_threads();)*
        };
    }
    .into()
}

/// Lets a struct or an enum live in a `cagelink` heap. See the trait of the same name.
#[proc_macro_derive(Trace, attributes(trace))]
pub fn trace(item: TokenStream) -> TokenStream {
    trace::expand(parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}
