//! `#[derive(Trace)]`.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Error, Field, Fields, Ident, Result, parse_quote};

fn is_skipped(field: &Field) -> Result<bool> {
    let mut is_skipped = false;
    for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("trace")) {
        attribute.parse_nested_meta(|option| {
            is_skipped = option.path.is_ident("skip");
            is_skipped.then_some(()).ok_or_else(|| option.error("the only option is `skip`"))
        })?;
    }
    Ok(is_skipped)
}

fn mentions(tokens: TokenStream, name: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), name),
        TokenTree::Ident(ident) => ident == *name,
        _ => false,
    })
}

/// The arm of a `match` that calls `method` on each field of one variant.
fn arm(
    path: &TokenStream,
    fields: &Fields,
    binding: &TokenStream,
    method: &str,
) -> Result<TokenStream> {
    let names: Vec<_> = (0..fields.len()).map(|index| format_ident!("__field{index}")).collect();
    let mut calls = TokenStream::new();
    for (field, name) in fields.iter().zip(&names) {
        let (ty, method) = (&field.ty, format_ident!("{method}"));
        calls.extend(match is_skipped(field)? {
            true => quote_spanned!(ty.span()=> ::cagelink::heap::derived::skip::<#ty>(#name);),
            false => quote_spanned!(ty.span()=> <#ty as ::cagelink::heap::Trace>::#method(#name, __visitor);),
        });
    }
    let members = fields.members();
    Ok(quote!(#path { #(#members: #binding #names),* } => { #calls }))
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
    let (mut traced, mut skipped) = (Vec::new(), Vec::new());
    for field in variants.iter().flat_map(|(_, fields)| fields) {
        if is_skipped(field)? { &mut skipped } else { &mut traced }.push(&field.ty);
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
    let arms = |binding: TokenStream, method| -> Result<TokenStream> {
        variants.iter().map(|(path, fields)| arm(path, fields, &binding, method)).collect()
    };
    let (shared, exclusive) = (arms(quote!(ref), "trace")?, arms(quote!(ref mut), "trace_mut")?);
    let (name, (parameters, arguments, bounds)) = (ident.to_string(), generics.split_for_impl());
    Ok(quote! {
        // SAFETY: each field is visited, or else is `Send` and so holds no handle.
        #[automatically_derived]
        unsafe impl #parameters ::cagelink::heap::Trace for #ident #arguments #bounds {
            const NAME: &'static str = #name;
            const NEEDS_DROP: bool = {
                #[allow(unused_imports)]
                use ::cagelink::heap::derived::Otherwise as _;
                <::cagelink::heap::derived::HasDrop<Self>>::YES
                    #(|| <#traced as ::cagelink::heap::Trace>::NEEDS_DROP)*
                    #(|| ::core::mem::needs_drop::<#skipped>())*
            };

            #[inline]
            fn trace(&self, __visitor: &mut impl ::cagelink::heap::Visitor) {
                match *self { #shared }
            }

            #[inline]
            fn trace_mut(&mut self, __visitor: &mut impl ::cagelink::heap::Visitor) {
                match *self { #exclusive }
            }
        }
    })
}
