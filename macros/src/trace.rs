//! `#[derive(Trace)]`.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Field, Fields, Ident, Result, parse_quote};

/// How a field is treated. Each is also the name of a function in `cagelink::heap::derived`.
const TRACED: &str = "trace";
const SKIPPED: &str = "skip";
const LOCAL: &str = "local";

fn treatment(field: &Field) -> Result<&'static str> {
    let mut treatment = TRACED;
    for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("trace")) {
        attribute.parse_nested_meta(|option| {
            let found = [SKIPPED, LOCAL].into_iter().find(|name| option.path.is_ident(name));
            treatment = found.ok_or_else(|| option.error("the options are `skip` and `local`"))?;
            Ok(())
        })?;
    }
    Ok(treatment)
}

fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), name),
        TokenTree::Ident(ident) => ident == *name,
        _ => false,
    })
}

/// The arm of a `match` that visits each field of one variant.
fn arm(path: &TokenStream, fields: &Fields, is_mutable: bool) -> Result<TokenStream> {
    let names: Vec<_> = (0..fields.len()).map(|index| format_ident!("__field{index}")).collect();
    let mut calls = TokenStream::new();
    for (field, name) in fields.iter().zip(&names) {
        let (ty, function) = (&field.ty, format_ident!("{}", treatment(field)?));
        calls.extend(match is_mutable {
            false => quote_spanned!(ty.span()=> ::cagelink::heap::derived::#function::<#ty>(#name, __visitor);),
            true if function != TRACED => quote!(),
            true => quote_spanned!(ty.span()=> <#ty as ::cagelink::heap::Trace>::trace_mut(#name, __visitor);),
        });
    }
    let (members, binding) = (fields.members(), is_mutable.then(|| quote!(mut)));
    Ok(quote!(#path { #(#members: ref #binding #names),* } => { #calls }))
}

pub fn expand(DeriveInput { ident, data, mut generics, .. }: DeriveInput) -> Result<TokenStream> {
    if let Some(lifetime) = generics.lifetimes().next() {
        return Err(Error::new(lifetime.span(), "a value in the heap cannot borrow"));
    }
    let variants: Vec<(TokenStream, Fields)> = match data {
        Data::Struct(item) => vec![(quote!(Self), item.fields)],
        Data::Enum(item) => {
            let named = |syn::Variant { ident, fields, .. }| (quote!(Self::#ident), fields);
            item.variants.into_iter().map(named).collect()
        }
        Data::Union(_) => return Err(Error::new(ident.span(), "a union cannot be traced")),
    };
    let [mut traced, mut skipped, mut local] = [const { Vec::new() }; 3];
    for field in variants.iter().flat_map(|(_, fields)| fields) {
        match treatment(field)? {
            TRACED => traced.push(&field.ty),
            SKIPPED => skipped.push(&field.ty),
            _ => local.push(&field.ty),
        }
    }
    for parameter in generics.type_params_mut() {
        let is_traced = traced.iter().any(|ty| mentions(ty.to_token_stream(), &parameter.ident));
        parameter.bounds.push(match is_traced {
            true => parse_quote!(::cagelink::heap::Trace),
            false => parse_quote!('static),
        });
    }
    let bounds = skipped.iter().map(|ty| -> syn::WherePredicate {
        parse_quote!(#ty: ::core::marker::Send + ::core::marker::Sync)
    });
    generics.make_where_clause().predicates.extend(bounds);
    let arms = |is_mutable| -> Result<TokenStream> {
        variants.iter().map(|(path, fields)| arm(path, fields, is_mutable)).collect()
    };
    let (shared, exclusive) = (arms(false)?, arms(true)?);
    let has_drop = quote!({
        #[allow(unused_imports)]
        use ::cagelink::heap::derived::Otherwise as _;
        <::cagelink::heap::derived::HasDrop<Self>>::YES
    });
    let (name, (parameters, arguments, bounds)) = (ident.to_string(), generics.split_for_impl());
    Ok(quote! {
        // SAFETY: each field is visited, or else is `Send` and so holds no handle, or is local.
        #[automatically_derived]
        unsafe impl #parameters ::cagelink::heap::Trace for #ident #arguments #bounds {
            const NAME: &'static str = #name;
            const NEEDS_DROP: bool = (#has_drop)
                #(|| <#traced as ::cagelink::heap::Trace>::NEEDS_DROP)*
                #(|| ::core::mem::needs_drop::<#skipped>())*
                #(|| ::core::mem::needs_drop::<#local>())*;
            const HAS_HANDLES: bool = false #(|| <#traced as ::cagelink::heap::Trace>::HAS_HANDLES)*;
            const TELLS_OF_DROP: bool = true;

            #[inline]
            fn trace(&self, __visitor: &mut impl ::cagelink::heap::Visitor) {
                ::cagelink::heap::derived::runs_code_if(#has_drop, __visitor);
                match *self { #shared }
            }

            #[inline]
            fn trace_mut(&mut self, __visitor: &mut impl ::cagelink::heap::Visitor) {
                match *self { #exclusive }
            }
        }
    })
}
