//! The code that turns value numbers into a call of the body.
//!
//! Most parameters take a `let` with a `match`. That cannot serve listed values that differ in type,
//! or that borrow from a temporary, as the arm would drop it. Those stand in the call itself, and
//! there is one call for each combination of them.

use la_runtime::Model;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Lit, parse2};

use super::tokens::{choose, generated, listed, local, number, switch, without_lifetimes};
use super::{each, generics, typed};
use crate::parameters::{Input, Listed, Parameters, Source};
use crate::parse::{Function, ParameterExt, PlainToken};

/// The most calls to write out. Past it, the values of a parameter must share a type. Each call
/// adds to the build, and a hand-written matrix of generic values has a few dozen.
const MAX_CALLS: usize = 1024;

/// The numbers of values that can be arms of one `match`.
type Class = Vec<usize>;

/// The variable that holds the value of input `index`.
pub(super) fn variable(index: usize, input: &Input) -> Ident {
    local(&format!("__value_{index}"), input.parameter.ty.span())
}

/// Statements that build each argument, and then call `callee` with them.
pub(super) fn call(
    krate: &TokenStream,
    function: &Function,
    parameters: &Parameters,
    model: Option<&Model>,
    callee: &Ident,
) -> TokenStream {
    let branches = branches(parameters);
    // What depends on a generic argument is written out again for each.
    let (mut shared, mut repeated) = (TokenStream::new(), TokenStream::new());
    let mut arguments = Vec::new();
    for (index, input) in parameters.inputs.iter().enumerate() {
        let variable = variable(index, input);
        arguments.push(variable.to_token_stream());
        let span = generated(input.parameter.ty.span());
        let ty = without_lifetimes(&input.parameter.ty, &function.signature.generics);
        let annotation = (!input.is_generic).then(|| quote!(: #ty));
        let is_repeated = generics::affect(input, parameters);
        let statements = if is_repeated {
            &mut repeated
        } else {
            &mut shared
        };
        statements.extend(match &input.source {
            Source::Listed { .. } if branches.iter().any(|it| it.fills(index)) => continue,
            Source::Listed { column, values } => {
                let values = values.iter().map(|value| expression(krate, parameters, input, value));
                let choice = choose(*column, values.enumerate().collect());
                quote!(let #variable #annotation = #choice;)
            }
            Source::Each {
                column,
                expression,
                sequence,
            } => {
                let declaration = quote!(#variable #annotation);
                each::binding(krate, &declaration, input, *column, expression, sequence)
            }
            Source::Type(source) => {
                let mutability = input.parameter.local_reference().map(|it| it.mutability);
                let borrow = mutability.map(|it| it.map_or(quote!(&), |_| quote!(&mut)));
                typed::binding(krate, &variable, borrow, source, span)
            }
            Source::Unread(expression) => {
                let mention = expression.as_ref().map(|it| quote!(let _ = #it;));
                let annotation = annotation.unwrap_or_default();
                quote_spanned!(span=> #mention let #variable #annotation = #krate::__private::unread();)
            }
            Source::Given(_) | Source::Injected(_) => continue,
        });
    }
    let wait = function.is_async().then(|| quote!(.await));
    let instantiation = |generics: TokenStream| {
        let call = |arguments: &[TokenStream]| {
            let passed = arguments.iter().zip(&parameters.inputs);
            let passed = passed.filter(|(_, input)| !matches!(input.source, Source::Given(_)));
            let passed = passed.map(|(argument, _)| argument);
            quote!(#krate::__private::returned!(#callee #generics(#(#passed),*) #wait))
        };
        let calls = calls(krate, parameters, &branches, &mut arguments.clone(), &call);
        quote!(#repeated #calls)
    };
    shared.extend(generics::instantiated(parameters, model, &instantiation));
    shared
}

/// A column whose values stand in the call.
struct Branch<'a> {
    column: usize,
    /// Each input that it fills there, between its index and its values. Only cases fill several.
    inputs: Vec<(usize, &'a Input, &'a [Listed])>,
    is_generic: bool,
    classes: Vec<Class>,
}

impl Branch<'_> {
    fn fills(&self, input: usize) -> bool {
        self.inputs.iter().any(|&(index, ..)| index == input)
    }

    /// Groups the values by their types, as far as those are evident.
    fn classify(&mut self) {
        let mut alike: Vec<(Vec<String>, Class)> = Vec::new();
        for value in 0..self.inputs[0].2.len() {
            let types = self
                .inputs
                .iter()
                .map(|(.., values)| evident_type(&values[value].tokens));
            match types.collect::<Option<Vec<String>>>() {
                Some(types) => match alike.iter_mut().find(|(known, _)| *known == types) {
                    Some((_, class)) => class.push(value),
                    None => alike.push((types, vec![value])),
                },
                None => self.classes.push(vec![value]),
            }
        }
        self.classes
            .extend(alike.into_iter().map(|(_, class)| class));
    }
}

fn branches(parameters: &Parameters) -> Vec<Branch<'_>> {
    let mut branches: Vec<Branch<'_>> = Vec::new();
    for (index, input) in parameters.inputs.iter().enumerate() {
        let Source::Listed { column, values } = &input.source else {
            continue;
        };
        if !input.is_generic && !any_borrows(input, values) {
            continue;
        }
        match branches.iter_mut().find(|it| it.column == *column) {
            Some(branch) => {
                branch.inputs.push((index, input, values));
                branch.is_generic |= input.is_generic;
            }
            None => branches.push(Branch {
                column: *column,
                inputs: vec![(index, input, values)],
                is_generic: input.is_generic,
                classes: Vec::new(),
            }),
        }
    }
    branches.iter_mut().for_each(Branch::classify);
    // Only generic parameters can differ in type, so they are the last to give up their calls.
    branches.sort_by_key(|branch| (!branch.is_generic, branch.classes.len()));
    let mut calls = parameters.instantiations();
    branches.retain_mut(|branch| {
        if calls * branch.classes.len() > MAX_CALLS {
            branch.classes = vec![branch.classes.concat()];
            return branch.is_generic;
        }
        calls *= branch.classes.len();
        true
    });
    branches
}

fn calls(
    krate: &TokenStream,
    parameters: &Parameters,
    branches: &[Branch<'_>],
    arguments: &mut [TokenStream],
    call: &dyn Fn(&[TokenStream]) -> TokenStream,
) -> TokenStream {
    let Some((branch, rest)) = branches.split_first() else {
        return call(arguments);
    };
    let mut arms = Vec::new();
    for class in &branch.classes {
        for &(index, input, values) in &branch.inputs {
            let values = class
                .iter()
                .map(|&value| (value, expression(krate, parameters, input, &values[value])));
            arguments[index] = choose(branch.column, values.collect());
        }
        let class = class.iter().copied().map(number);
        arms.push((
            quote!(#(#class)|*),
            calls(krate, parameters, rest, arguments, call),
        ));
    }
    switch(branch.column, arms)
}

fn expression(
    krate: &TokenStream,
    parameters: &Parameters,
    input: &Input,
    value: &Listed,
) -> TokenStream {
    let takes_text = input.parameter.reference().is_some() || parameters.is_inferred(input);
    listed(krate, value, takes_text)
}

fn any_borrows(input: &Input, values: &[Listed]) -> bool {
    // A type may leave its lifetime out, as `Cow<str>` does.
    let can_borrow = has_any(&PlainToken::list(&input.parameter.ty), &["&", "'"]);
    values.iter().any(|value| {
        let tokens = PlainToken::list(&value.tokens);
        (can_borrow || has_any(&tokens, &["&"])) && may_borrow(&tokens)
    })
}

/// Whether a value may borrow from a temporary that a `let` would not keep alive.
fn may_borrow(value: &[PlainToken]) -> bool {
    fn has_call(tokens: &[PlainToken]) -> bool {
        tokens.iter().any(|token| match token {
            PlainToken::Group(open, contents) => *open == '(' || has_call(contents),
            PlainToken::Word(word) => word == "!",
        })
    }
    let referent = match value {
        [first, rest @ ..] if first.is("&") => rest,
        whole => whole,
    };
    has_any(referent, &["&", "."]) && has_call(referent)
}

fn has_any(tokens: &[PlainToken], words: &[&str]) -> bool {
    tokens
        .iter()
        .any(|token| words.iter().any(|word| token.has(word)))
}

/// A name that two values share only if they have one type. Only literals have one.
fn evident_type(value: &TokenStream) -> Option<String> {
    Some(match parse2(value.clone()).ok()? {
        Lit::Bool(_) => "bool".to_owned(),
        Lit::Str(_) => "str".to_owned(),
        Lit::Char(_) => "char".to_owned(),
        Lit::Int(number) => format!("integer {}", number.suffix()),
        Lit::Float(number) => format!("float {}", number.suffix()),
        _ => return None,
    })
}
