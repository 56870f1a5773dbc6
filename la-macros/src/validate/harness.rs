//! Whether the function can be a test, and how the harness is to run each row.

use syn::{Attribute, Error, Expr, Meta, MetaNameValue, Result, Safety};

use crate::parameters::Parameters;
use crate::parse::{AttributeExt, Function, Role, Wrapper, entries};

/// Refuses a function that could not be a test whatever its parameters' values were.
pub(crate) fn check_signature(function: &Function) -> Result<()> {
    let (name, signature) = (function.name(), &function.signature);
    if let Some(receiver) = signature.receiver() {
        let message =
            "a test cannot take `self`; make this a free function, and build the value in its body";
        return Err(Error::new_spanned(receiver, message));
    }
    let generics = &signature.generics;
    if signature.inputs.is_empty() && generics.params.len() == generics.lifetimes().count() {
        // rstest gives each of its tests our attribute. Without a name, their errors are shown as one.
        let message = "this function has no parameters to combine; add some, or use `#[test]`\n\
             if it has some, an attribute such as `#[serial]` or `#[rstest]` removed them: put `#[locating_tests]` first";
        return Err(Error::new(name.span(), message));
    }
    if let Safety::Unsafe(keyword) = signature.safety {
        let message = "a test cannot be `unsafe`; use an `unsafe` block in its body";
        return Err(Error::new(keyword.span, message));
    }
    let mut attributes = function.attributes.iter();
    if let Some(second) = attributes.find(|attribute| attribute.name() == "locating_tests") {
        let message = "`#[locating_tests]` is given twice; put all of its arguments in one";
        return Err(Error::new_spanned(second, message));
    }
    Ok(())
}

/// What each row asks of the test harness.
pub(crate) struct Harness<'a> {
    /// The user's attributes for each row, in order.
    pub(crate) attributes: Vec<&'a Attribute>,
    /// Whether one of them is known to make the row a test, so that we must not.
    pub(crate) has_test_attribute: bool,
    /// Whether a macro that we do not know seems to make the rows tests, so that a `#[test]` of
    /// ours would make each run twice. The compiler then checks that it did.
    pub(crate) trusts_a_macro: bool,
    pub(crate) expect: Expect,
}

/// How a row must end to pass.
pub(crate) enum Expect {
    Return,
    Panic,
    PanicWith(Box<Expr>),
}

impl<'a> Harness<'a> {
    pub(crate) fn new(function: &'a Function, parameters: &Parameters) -> Result<Self> {
        let signature = &function.signature;
        let has_runtime = function.has(Role::Runtime);
        let has_test_attribute =
            has_runtime || function.has(Role::Rstest) || function.has(Role::ScopedTest);
        // The built-in `#[test]` could take neither parameters nor an `async` function.
        let seems_a_test = |unknown: &&Attribute| {
            parameters.has_injected() || function.is_async() || unknown.name().ends_with("_test")
        };
        let trusts_a_macro =
            !has_test_attribute && function.with_role(Role::Other).iter().any(seems_a_test);
        if let Some(keyword) = signature.asyncness
            && !has_test_attribute
            && !trusts_a_macro
        {
            let message = "an `async` test needs a runtime; add its attribute, such as `#[tokio::test]`, below `#[locating_tests]`";
            return Err(Error::new(keyword.span, message));
        }
        if let Some(wrapper) = Wrapper::find(&function.body)
            && (function.is_async() || parameters.has_injected())
        {
            let message = "this attribute must be the last on an `async` function, or on one with `#[injected]` parameters; move it below the others";
            return Err(Error::new(wrapper.attribute, message));
        }

        let expect = match function.with_role(Role::ShouldPanic).first() {
            Some(_) if function.has_output() => {
                let message = "a test with `#[should_panic]` must return `()`; remove the return type, or the attribute";
                return Err(Error::new_spanned(&signature.output, message));
            }
            Some(should_panic) => expected_panic(should_panic)?,
            None => Expect::Return,
        };

        let is_for_rows = |attribute: &&Attribute| match Role::of(attribute) {
            Role::Ignore | Role::ShouldPanic => true,
            Role::Runtime | Role::Rstest | Role::Modifier | Role::Other => true,
            // Beside a runtime's attribute, it would make each row run twice.
            Role::ScopedTest => !has_runtime,
            Role::Case | Role::Lint | Role::Body | Role::BuiltInTest => false,
        };
        let mut attributes: Vec<&Attribute> =
            function.attributes.iter().filter(is_for_rows).collect();
        // ntest's time limit takes only a function that is not `async` and has no parameters.
        if function.is_async() || parameters.has_injected() {
            attributes.sort_by_key(|attribute| attribute.name() == "timeout");
        }
        Ok(Self {
            attributes,
            has_test_attribute,
            trusts_a_macro,
            expect,
        })
    }
}

fn expected_panic(attribute: &Attribute) -> Result<Expect> {
    let text = match &attribute.meta {
        Meta::Path(_) => return Ok(Expect::Panic),
        Meta::NameValue(text) => Some(text.clone()),
        Meta::List(list) => match &entries::<MetaNameValue>(list.tokens.clone())[..] {
            [only] => syn::parse2::<MetaNameValue>(only.clone())
                .ok()
                .filter(|text| text.path.is_ident("expected")),
            _ => None,
        },
    };
    let message = "expected `#[should_panic]` or `#[should_panic(expected = \"text\")]`";
    text.map(|text| Expect::PanicWith(Box::new(text.value)))
        .ok_or_else(|| Error::new_spanned(attribute, message))
}
