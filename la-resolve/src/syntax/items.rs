//! Reads a module's items into its outline, stepping over their bodies.

use std::ops::Range;

use super::MAX_NESTING;
use super::attributes::Attributes;
use super::cfg::{Arms, Cfg};
use super::lexer::{Ending, Kind, Lexer, Token};
use super::outline::{Item, ItemKind, Outline};
use super::path::{Path, Visibility, imports};
use crate::lean::IntoVec;

pub(super) fn read_items(source: &str, range: Range<usize>, outline: &mut Outline) {
    let reader = Reader {
        source,
        lexer: Lexer::new(source, range),
        outline,
        cfg: Cfg::TRUE,
        in_macro_input: false,
        depth: 0,
    };
    reader.read();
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
    deprecated: bool,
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
                        _ => self.item(token, &mut head),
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
            let cfg = Attributes::parse(&head.attributes).cfg;
            self.push(name, ItemKind::Fixture, head, self.cfg.clone().and(cfg));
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
                if self.depth == 0 && cfg != Cfg::TRUE {
                    self.outline.cfg = self.outline.cfg.clone().and(cfg);
                } else if cfg != Cfg::TRUE {
                    self.cfg = self.cfg.clone().and(cfg);
                }
            }
            _ => self.lexer.broken = true,
        }
    }

    /// Reads the item that starts with `first`. `None` if it does not parse.
    fn item(&mut self, first: Token<'a>, head: &mut Head<'a>) -> Option<()> {
        if first.text == ";" {
            return Some(());
        }
        let attributes = Attributes::parse(&head.attributes);
        head.deprecated = attributes.deprecated;
        let cfg = self.cfg.clone().and(attributes.cfg);
        match first.text.as_bytes() {
            b"struct" | b"union" | b"trait" | b"enum" | b"type" => {
                let name = self.name()?;
                let start = self.lexer.at;
                self.lexer.skip_item(match first.text {
                    "type" => Ending::Semicolon,
                    _ => Ending::Braces,
                });
                let definition = start..self.lexer.at;
                let kind = match first.text {
                    "enum" => ItemKind::Enum {
                        definition,
                        non_exhaustive: attributes.non_exhaustive,
                    },
                    "struct" => ItemKind::Struct {
                        definition,
                        non_exhaustive: attributes.non_exhaustive,
                        derives_default: attributes.derives_default,
                    },
                    "type" => ItemKind::Alias { definition },
                    _ => ItemKind::OtherType,
                };
                self.push(name, kind, head, cfg);
            }
            b"const" | b"static" => {
                self.lexer.eat("mut");
                let name = self.name()?;
                let start = self.lexer.at;
                self.skip(Ending::Semicolon);
                let kind = ItemKind::Constant {
                    definition: start..self.lexer.at,
                    is_static: first.text == "static",
                };
                self.push(name, kind, head, cfg);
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
                self.push("", kind, head, cfg);
            }
            b"mod" => self.module(head, cfg, attributes.paths)?,
            b"use" => self.imports(head, &cfg)?,
            b"extern" if self.lexer.eat("crate") => {
                let krate = self.name()?;
                let name = if self.lexer.eat("as") {
                    self.name()?
                } else {
                    krate
                };
                self.push(name, ItemKind::ExternCrate(krate.to_owned()), head, cfg);
            }
            b"extern" => drop(self.skip(Ending::Braces)),
            b"macro_rules" if self.lexer.eat("!") => {
                let name = self.name()?;
                let rules = self.lexer.next_if(Token::is_group)?.inner();
                self.push(name, ItemKind::MacroRules { rules }, head, cfg);
            }
            // A repetition in a macro's output.
            b"$" => {
                let group = self.lexer.next_if(Token::is_group)?;
                self.nested(&group, cfg, self.in_macro_input);
            }
            // A macro may take its enums in brackets of any kind.
            [b'(' | b'[' | b'{', ..] if self.in_macro_input && first.text.contains("enum") => {
                self.nested(&first, cfg, true);
            }
            _ => self.macro_call(first, head, cfg)?,
        }
        Some(())
    }

    fn name(&mut self) -> Option<&'a str> {
        self.lexer.next_if(|token| token.kind == Kind::Word)?.name()
    }

    fn module(&mut self, head: &Head<'a>, cfg: Cfg, paths: Vec<(Cfg, String)>) -> Option<()> {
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
        let mut arms = Arms::under(cfg);
        for (when, path) in paths.into_iter().take(MAX_NESTING) {
            let kind = ItemKind::Module {
                path: Some(path),
                body: body.clone(),
            };
            self.push(name, kind, head, arms.next(when));
        }
        self.push(
            name,
            ItemKind::Module { path: None, body },
            head,
            arms.otherwise(),
        );
        Some(())
    }

    fn imports(&mut self, head: &Head<'a>, cfg: &Cfg) -> Option<()> {
        let start = self.lexer.at;
        self.lexer.skip_item(Ending::Semicolon);
        let mut tree: Vec<Token<'a>> = Lexer::new(self.source, start..self.lexer.at).into_vec();
        tree.pop_if(|last| last.text == ";");
        let mut found = Vec::new();
        let parsed = imports(&tree, Path::default(), 0, &mut found);
        for import in found {
            match import.name {
                Some(name) => self.push(&name, ItemKind::Import(import.path), head, cfg.clone()),
                None => self.push("", ItemKind::Glob(import.path), head, cfg.clone()),
            }
        }
        parsed.then_some(())
    }

    fn macro_call(&mut self, first: Token<'a>, head: &Head<'a>, cfg: Cfg) -> Option<()> {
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
        self.push(
            name,
            ItemKind::MacroCall {
                input: input.inner(),
            },
            head,
            cfg.clone(),
        );
        match name {
            "cfg_if" => self.cfg_if(&input.inside(), cfg),
            "cfg_select" => self.cfg_select(&input.inside(), cfg),
            _ => self.nested(&input, cfg, true),
        }
        Some(())
    }

    /// `if #[cfg(…)] { … } else if … else { … }`
    fn cfg_if(&mut self, input: &[Token<'a>], cfg: Cfg) {
        let mut arms = Arms::under(cfg);
        for arm in input
            .split_inclusive(|token| token.kind == Kind::Braces)
            .take(MAX_NESTING)
        {
            match arm {
                [.., condition, body] if condition.kind == Kind::Brackets => {
                    self.nested(
                        body,
                        arms.next(Attributes::parse(&[*condition]).cfg),
                        self.in_macro_input,
                    );
                }
                [.., body] => self.nested(body, arms.next(Cfg::TRUE), self.in_macro_input),
                [] => {}
            }
        }
    }

    /// `unix => { … } _ => { … }`
    fn cfg_select(&mut self, input: &[Token<'a>], cfg: Cfg) {
        let mut arms = Arms::under(cfg);
        for arm in input
            .split_inclusive(|token| token.kind == Kind::Braces)
            .take(MAX_NESTING)
        {
            if let [condition @ .., _arrow, body] = arm {
                let condition = match condition {
                    [.., wildcard] if wildcard.text == "_" => Cfg::TRUE,
                    [comma, rest @ ..] if comma.text == "," => Cfg::parse(rest),
                    all => Cfg::parse(all),
                };
                self.nested(body, arms.next(condition), self.in_macro_input);
            }
        }
    }

    /// Reads the items in `group` as this module's.
    fn nested(&mut self, group: &Token<'a>, cfg: Cfg, in_macro_input: bool) {
        if group.is_group() && self.depth < MAX_NESTING {
            let lexer = Lexer::new(self.source, group.inner());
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

    fn push(&mut self, name: &str, kind: ItemKind, head: &Head<'a>, cfg: Cfg) {
        let visibility = match &head.restriction {
            Some(group) => Visibility::within(group),
            None if head.public => Visibility::Public,
            None => Visibility::Private,
        };
        self.outline.push(Item {
            name: name.to_owned(),
            kind,
            visibility,
            cfg,
            deprecated: head.deprecated,
            in_macro_input: self.in_macro_input,
        });
    }
}
