//! Reads a module's items into its outline, stepping over their bodies.

use std::ops::Range;

use super::attributes::{Attributes, arms};
use super::cfg::{Cfg, first_that_holds};
use super::lexer::{Ending, Kind, Lexer, MAX_NESTING, Token};
use super::outline::{Item, ItemKind, Outline};
use super::path::{Path, Visibility, imports};

pub(crate) fn read_outline(source: &str, range: Range<usize>) -> Outline {
    let mut outline = Outline::empty();
    let reader = Reader {
        source,
        lexer: Lexer::new(source, range),
        outline: &mut outline,
        cfg: Cfg::TRUE,
        in_macro_input: false,
        depth: 0,
    };
    reader.read();
    outline
}

/// Reads a run of items: a module's, or those in a macro's input.
struct Reader<'a, 'o> {
    source: &'a str,
    lexer: Lexer<'a>,
    outline: &'o mut Outline,
    cfg: Cfg,
    in_macro_input: bool,
    depth: usize,
}

/// What stands before an item's keyword. It is parsed only for the items that are kept.
#[derive(Default)]
struct Head<'a> {
    attributes: Vec<Token<'a>>,
    public: bool,
    restriction: Option<Token<'a>>,
}

impl<'a> Reader<'a, '_> {
    fn read(mut self) {
        let mut head = Head::default();
        while let Some(token) = self.lexer.next() {
            // Matching on bytes compiles to a tree of jumps, and on strings to a call per arm.
            match token.text.as_bytes() {
                b"#" => self.attribute(&mut head),
                b"pub" => head.public = true,
                [b'(', ..] if head.public => head.restriction = Some(token),
                b"unsafe" | b"auto" | b"async" => {}
                b"const" if self.is_before_function() => {}
                keyword => {
                    let parsed = match keyword {
                        b"fn" => self.function(&head),
                        _ => self.item(token, &head),
                    };
                    self.lexer.broken |= parsed.is_none();
                    head.attributes.clear();
                    (head.public, head.restriction) = (false, None);
                }
            }
        }
        self.outline.broken |= self.lexer.broken && !self.in_macro_input;
    }

    fn is_before_function(&self) -> bool {
        let next = self.lexer.clone().next();
        next.is_some_and(|next| matches!(next.text, "fn" | "unsafe" | "async" | "extern"))
    }

    /// Steps over a function. Only a fixture is kept, and only its name.
    fn function(&mut self, head: &Head<'a>) -> Option<()> {
        let is_fixture = |attribute: &Token<'a>| {
            let path = attribute.text.split(['(', ']']).next();
            matches!(path, Some("[fixture" | "[rstest::fixture"))
        };
        if head.attributes.iter().any(is_fixture) {
            let name = self.name()?;
            self.push(name, ItemKind::Fixture, head, self.attributes(head));
        }
        self.skip(Ending::Braces);
        Some(())
    }

    /// Steps over the rest of an item that may hold code, and returns where its braces are.
    fn skip(&mut self, ending: Ending) -> Option<Range<usize>> {
        let body = self.lexer.skip_item(ending);
        if !self.in_macro_input {
            self.outline.bodies.extend(body.clone());
        }
        body
    }

    fn attribute(&mut self, head: &mut Head<'a>) {
        match self.lexer.next() {
            Some(group) if matches!(group.kind, Kind::Brackets) => head.attributes.push(group),
            Some(bang) if bang.text == "!" => {
                let group = self.lexer.next_if(Token::is_group);
                let Attributes {
                    cfg, deprecated, ..
                } = Attributes::parse(group.as_slice());
                self.outline.deprecated |= deprecated;
                if self.depth == 0 {
                    self.outline.cfg = self.outline.cfg.clone().and(cfg);
                } else {
                    self.cfg = self.cfg.clone().and(cfg);
                }
            }
            _ => self.lexer.broken = true,
        }
    }

    fn attributes(&self, head: &Head<'a>) -> Attributes {
        let mut attributes = Attributes::parse(&head.attributes);
        attributes.cfg = self.cfg.clone().and(attributes.cfg);
        attributes
    }

    /// Reads the item that starts with `first`. `None` if it does not parse.
    fn item(&mut self, first: Token<'a>, head: &Head<'a>) -> Option<()> {
        if first.text == ";" {
            return Some(());
        }
        let attributes = self.attributes(head);
        match first.text.as_bytes() {
            b"struct" | b"enum" | b"type" => {
                let (name, is_alias) = (self.name()?, first.text == "type");
                self.lexer.skip_item(if is_alias {
                    Ending::Semicolon
                } else {
                    Ending::Braces
                });
                let definition = first.start..self.lexer.at;
                self.push(
                    name,
                    ItemKind::Type {
                        definition,
                        is_alias,
                    },
                    head,
                    attributes,
                );
            }
            b"union" | b"trait" => {
                let name = self.name()?;
                self.lexer.skip_item(Ending::Braces);
                self.push(name, ItemKind::OtherType, head, attributes);
            }
            b"const" | b"static" => {
                self.lexer.eat("mut");
                let name = self.name()?;
                self.skip(Ending::Semicolon);
                let definition = first.start..self.lexer.at;
                self.push(name, ItemKind::Constant { definition }, head, attributes);
            }
            b"impl" => {
                let start = self.lexer.at;
                let braces = self
                    .skip(Ending::Braces)
                    .filter(|braces| braces.len() > 1)?;
                // The body of an `impl` that is never closed may end within a character.
                self.source.get(..braces.end - 1)?;
                let kind = ItemKind::Impl {
                    head: start..braces.start,
                    body: braces.start + 1..braces.end - 1,
                };
                self.push("", kind, head, attributes);
            }
            b"mod" => self.module(head, &attributes)?,
            b"use" => self.imports(head, &attributes)?,
            b"extern" if self.lexer.eat("crate") => {
                let krate = self.name()?;
                let name = if self.lexer.eat("as") {
                    self.name()?
                } else {
                    krate
                };
                self.push(
                    name,
                    ItemKind::ExternCrate(krate.to_owned()),
                    head,
                    attributes,
                );
            }
            b"extern" => drop(self.skip(Ending::Braces)),
            b"macro_rules" if self.lexer.eat("!") => {
                let name = self.name()?;
                let rules = self.lexer.next_if(Token::is_group)?.inner();
                self.push(name, ItemKind::MacroRules { rules }, head, attributes);
            }
            // A repetition in a macro's output.
            b"$" => {
                let group = self.lexer.next_if(Token::is_group)?;
                self.nested(group.inner(), attributes.cfg, self.in_macro_input);
            }
            // A macro may take its enums in brackets of any kind.
            [b'(' | b'[' | b'{', ..] if self.in_macro_input && first.text.contains("enum") => {
                self.nested(first.inner(), attributes.cfg, true);
            }
            _ => self.macro_call(first, head, attributes)?,
        }
        Some(())
    }

    fn name(&mut self) -> Option<&'a str> {
        self.lexer.next_if(|token| token.kind == Kind::Word)?.name()
    }

    fn module(&mut self, head: &Head<'a>, attributes: &Attributes) -> Option<()> {
        // `paste!` makes a name of `[<…>]`. Like a `$variable`, it is in no path that we can write.
        let is_pasted = self
            .lexer
            .next_if(|token| token.kind == Kind::Brackets)
            .is_some();
        let name = if is_pasted { "$" } else { self.name()? };
        let body = self
            .lexer
            .next_if(|token| token.kind == Kind::Braces)
            .map(|body| body.inner());
        let paths = attributes
            .paths
            .iter()
            .map(|(when, path)| (when.clone(), Some(path.clone())));
        for (when, path) in first_that_holds(paths.chain([(Cfg::TRUE, None)])) {
            let mut attributes = attributes.clone();
            attributes.cfg = attributes.cfg.and(when);
            let body = body.clone();
            self.push(name, ItemKind::Module { path, body }, head, attributes);
        }
        Some(())
    }

    fn imports(&mut self, head: &Head<'a>, attributes: &Attributes) -> Option<()> {
        let start = self.lexer.at;
        self.lexer.skip_item(Ending::Semicolon);
        let mut tree: Vec<Token<'a>> = Lexer::new(self.source, start..self.lexer.at).collect();
        tree.pop_if(|last| last.text == ";");
        let mut found = Vec::new();
        let parsed = imports(&tree, Path::default(), 0, &mut found);
        for import in found {
            match import.name {
                Some(name) => self.push(
                    &name,
                    ItemKind::Import(import.path),
                    head,
                    attributes.clone(),
                ),
                None => self.push("", ItemKind::Glob(import.path), head, attributes.clone()),
            }
        }
        parsed.then_some(())
    }

    fn macro_call(
        &mut self,
        first: Token<'a>,
        head: &Head<'a>,
        attributes: Attributes,
    ) -> Option<()> {
        let mut name = if first.text == "::" {
            self.name()?
        } else {
            first.name()?
        };
        while self.lexer.eat("::") {
            name = self.name()?;
        }
        self.lexer.next_if(|token| token.text == "!")?;
        let input = self.lexer.next_if(Token::is_group)?;
        let cfg = attributes.cfg.clone();
        let call = ItemKind::MacroCall {
            input: input.inner(),
        };
        self.push(name, call, head, attributes);
        match arms(name, &input.inside()) {
            Some(arms) => {
                for (when, body) in arms {
                    self.nested(body, cfg.clone().and(when), self.in_macro_input);
                }
            }
            None => self.nested(input.inner(), cfg, true),
        }
        Some(())
    }

    /// Reads the items in `body` as this module's.
    fn nested(&mut self, body: Range<usize>, cfg: Cfg, in_macro_input: bool) {
        if self.depth < MAX_NESTING {
            let lexer = Lexer::new(self.source, body);
            Reader {
                source: self.source,
                lexer,
                outline: self.outline,
                cfg,
                in_macro_input,
                depth: self.depth + 1,
            }
            .read();
        }
    }

    fn push(&mut self, name: &str, kind: ItemKind, head: &Head<'a>, attributes: Attributes) {
        let visibility = match &head.restriction {
            Some(group) => Visibility::within(group),
            None if head.public => Visibility::Public,
            None => Visibility::Private,
        };
        self.outline.push(Item {
            name: name.to_owned(),
            kind,
            visibility,
            attributes,
            in_macro_input: self.in_macro_input,
        });
    }
}
