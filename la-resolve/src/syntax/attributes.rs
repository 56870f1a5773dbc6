//! The attributes, and the macros like them, that decide whether an item exists, where its file is
//! and how it may be used.

use std::ops::Range;

use super::cfg::{Cfg, first_that_holds};
use super::lexer::{Kind, MAX_NESTING, Token, split_commas};

/// An attribute other than `cfg_attr`.
pub enum Attribute<'a> {
    /// The item exists only under this condition.
    Cfg(Cfg),
    Path(String),
    Other(Vec<Token<'a>>),
}

impl<'a> Attribute<'a> {
    /// Reads what stands inside `#[…]`. A `cfg_attr` gives several attributes, so each comes with
    /// the condition under which it applies.
    pub fn parse(tokens: &[Token<'a>]) -> Vec<(Cfg, Self)> {
        Self::parse_under(tokens, Cfg::TRUE, 0)
    }

    fn parse_under(tokens: &[Token<'a>], when: Cfg, depth: usize) -> Vec<(Cfg, Self)> {
        let other = || Self::Other(tokens.to_vec());
        let attribute = match tokens {
            [name, _, value] if name.text == "path" => {
                value.string().map_or_else(other, Self::Path)
            }
            [name, group] if name.text == "cfg" && group.is_group() => {
                let cfg = Cfg::parse(&group.inside());
                if when != Cfg::TRUE {
                    return vec![(Cfg::TRUE, Self::Cfg((!when).or(cfg)))];
                }
                Self::Cfg(cfg)
            }
            [name, group] if name.text == "cfg_attr" && group.is_group() && depth < MAX_NESTING => {
                let inside = group.inside();
                let mut parts = split_commas(&inside);
                let when = when.and(Cfg::parse(parts.next().unwrap_or_default()));
                let guarded = |part| Self::parse_under(part, when.clone(), depth + 1);
                return parts.flat_map(guarded).collect();
            }
            _ => other(),
        };
        vec![(when, attribute)]
    }
}

/// What all the attributes of an item, a variant or a field say.
#[derive(Clone)]
pub(crate) struct Attributes {
    /// When it exists.
    pub(crate) cfg: Cfg,
    /// When it is `#[non_exhaustive]`.
    pub(crate) non_exhaustive: Cfg,
    /// When it derives `Default`, by the built-in derive or by one such as `SmartDefault`.
    pub(crate) derives_default: Cfg,
    pub(crate) deprecated: bool,
    /// It is `#[doc(hidden)]`.
    pub(crate) hidden: bool,
    /// Each `#[path]`, and when it applies.
    pub(super) paths: Vec<(Cfg, String)>,
}

impl Attributes {
    /// Reads the `[…]` of each attribute.
    pub(super) fn parse(groups: &[Token<'_>]) -> Self {
        let mut all = Self {
            cfg: Cfg::TRUE,
            non_exhaustive: Cfg::FALSE,
            derives_default: Cfg::FALSE,
            deprecated: false,
            hidden: false,
            paths: Vec::new(),
        };
        for group in groups {
            for (when, attribute) in Attribute::parse(&group.inside()) {
                match attribute {
                    Attribute::Cfg(cfg) => all.cfg = all.cfg.and(cfg),
                    Attribute::Path(path) => all.paths.push((when, path)),
                    Attribute::Other(tokens) => all.add(&tokens, when),
                }
            }
        }
        all
    }

    /// Reads the attributes that `tokens` start with, and returns the rest too.
    pub(super) fn strip<'t, 'a>(mut tokens: &'t [Token<'a>]) -> (Self, &'t [Token<'a>]) {
        let mut groups = Vec::new();
        while let [hash, group, rest @ ..] = tokens
            && hash.text == "#"
            && group.kind == Kind::Brackets
        {
            groups.push(*group);
            tokens = rest;
        }
        (Self::parse(&groups), tokens)
    }

    fn add(&mut self, attribute: &[Token<'_>], when: Cfg) {
        match attribute {
            [name] if name.text == "non_exhaustive" => {
                self.non_exhaustive = self.non_exhaustive.clone().or(when);
            }
            [name, list]
                if matches!(name.text, "derive" | "derivative" | "educe")
                    && list.text.contains("Default") =>
            {
                self.derives_default = self.derives_default.clone().or(when);
            }
            [name, list] if name.text == "doc" && when == Cfg::TRUE => {
                self.hidden |= list.inside().iter().any(|word| word.text == "hidden");
            }
            [name, ..] if name.text == "deprecated" => self.deprecated = true,
            _ => {}
        }
    }
}

/// If `name` is a macro that keeps one of several arms: when each is kept, and where its code is.
pub fn arms(name: &str, input: &[Token<'_>]) -> Option<Vec<(Cfg, Range<usize>)>> {
    match name {
        "cfg_if" => Some(first_that_holds(cfg_if(input))),
        "cfg_select" => Some(first_that_holds(cfg_select(input))),
        _ => None,
    }
}

/// `if #[cfg(a)] { … } else if #[cfg(b)] { … } else { … }`
fn cfg_if(input: &[Token<'_>]) -> Vec<(Cfg, Range<usize>)> {
    let arms = input.windows(2).filter(|pair| pair[1].kind == Kind::Braces);
    arms.map(|pair| match pair[0].kind {
        Kind::Brackets => (Attributes::parse(&pair[..1]).cfg, pair[1].inner()),
        _ => (Cfg::TRUE, pair[1].inner()),
    })
    .collect()
}

/// `a => { … } b => …, _ => { … }`
fn cfg_select(mut input: &[Token<'_>]) -> Vec<(Cfg, Range<usize>)> {
    let mut arms = Vec::new();
    while let Some(arrow) = input.iter().position(|token| token.text == "=>") {
        let condition = match &input[..arrow] {
            [.., wildcard] if wildcard.text == "_" => Cfg::TRUE,
            condition => Cfg::parse(condition),
        };
        input = &input[arrow + 1..];
        let (body, length) = match split_commas(input).next().unwrap_or_default() {
            [block, ..] if block.kind == Kind::Braces => (block.inner(), 1),
            all @ ([first, .., last] | [first @ last]) => (first.start..last.end(), all.len()),
            [] => break,
        };
        arms.push((condition, body));
        input = &input[length..];
    }
    arms
}
