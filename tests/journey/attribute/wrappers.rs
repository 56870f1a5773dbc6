//! Attributes that act on a test from outside its body, as those of test frameworks do.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Fails the test at its end, if the body set `crate::EXPECTATION_FAILED`.
#[proc_macro_attribute]
pub fn expectations(_: TokenStream, item: TokenStream) -> TokenStream {
    let check = "assert!(!crate::EXPECTATION_FAILED.get());";
    wrap(item, "", "", check)
}

/// The same, by giving the test a result to return.
#[proc_macro_attribute]
pub fn expectations_result(_: TokenStream, item: TokenStream) -> TokenStream {
    let check = "if crate::EXPECTATION_FAILED.get() { Err(7) } else { Ok(()) }";
    wrap(item, "-> Result<(), u8>", "", check)
}

/// Takes only a test that returns `Result<(), impl Display>`.
#[proc_macro_attribute]
pub fn displayed(_: TokenStream, item: TokenStream) -> TokenStream {
    let check = "fn takes<E: std::fmt::Display>(_: &Result<(), E>) {} takes(&result); result";
    wrap(item, "", "let result =", check)
}

/// Passes the test without running its body.
#[proc_macro_attribute]
pub fn skip(_: TokenStream, item: TokenStream) -> TokenStream {
    wrap(item, "", "if false", "")
}

fn wrap(item: TokenStream, output: &str, before: &str, after: &str) -> TokenStream {
    let mut head: Vec<TokenTree> = item.into_iter().collect();
    let body = head.pop().unwrap();
    let rest = format!("{output} {{ {before} {body}; {after} }}");
    let rest: TokenStream = rest.parse().unwrap();
    head.into_iter().chain(rest).collect()
}

/// Makes a test of a function that takes a `&mut Vec<u8>`, as a project's own test macro does.
#[proc_macro_attribute]
pub fn with_buffer(_: TokenStream, item: TokenStream) -> TokenStream {
    let test: TokenStream = "#[test]".parse().unwrap();
    test.into_iter().chain(inject_buffer(TokenStream::new(), item)).collect()
}

/// The same, but it leaves `#[test]` to the user.
#[proc_macro_attribute]
pub fn inject_buffer(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut head: Vec<TokenTree> = item.into_iter().collect();
    let keyword = head.iter().position(|token| token.to_string() == "fn").unwrap();
    let inner = head.split_off(keyword);
    head.extend_from_slice(&inner[..2]);
    let call: TokenStream = format!("{}(&mut vec![7])", inner[1]).parse().unwrap();
    let body = inner.into_iter().chain(call).collect();
    head.push(Group::new(Delimiter::Parenthesis, TokenStream::new()).into());
    let mut body = Group::new(Delimiter::Brace, body);
    body.set_span(head[keyword].span());
    head.push(body.into());
    head.into_iter().collect()
}

/// [`inject_buffer`], under a name that suggests that it makes a test.
#[proc_macro_attribute]
pub fn buffer_test(arguments: TokenStream, item: TokenStream) -> TokenStream {
    inject_buffer(arguments, item)
}

/// Moves the whole function into a test, with its attributes.
#[proc_macro_attribute]
pub fn nests(_: TokenStream, item: TokenStream) -> TokenStream {
    let name = from_keyword(&item).nth(1).unwrap();
    format!("#[test] fn {name}() {{ {item} {name}(&mut vec![7]) }}").parse().unwrap()
}

/// The same, but it forgets the attributes.
#[proc_macro_attribute]
pub fn forgets(arguments: TokenStream, item: TokenStream) -> TokenStream {
    nests(arguments, from_keyword(&item).collect())
}

/// Makes a test of an `async` function, and forgets its attributes.
#[proc_macro_attribute]
pub fn runtime(_: TokenStream, item: TokenStream) -> TokenStream {
    let function: TokenStream = from_keyword(&item).collect();
    format!("#[tokio::test] async {function}").parse().unwrap()
}

fn from_keyword(item: &TokenStream) -> impl Iterator<Item = TokenTree> {
    item.clone().into_iter().skip_while(|token| token.to_string() != "fn")
}
