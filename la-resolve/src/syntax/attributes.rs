//! The attributes that decide whether an item exists, where its file is and how it may be used.

use super::MAX_NESTING;
use super::cfg::Cfg;
use super::lexer::{Kind, Token};
use super::list::split_commas;

pub(super) struct Attributes {
    /// When the item exists.
    pub(super) cfg: Cfg,
    /// When it is `#[non_exhaustive]`.
    pub(super) non_exhaustive: Cfg,
    /// When it derives `Default`, by the built-in derive or by one such as `SmartDefault`.
    pub(super) derives_default: Cfg,
    pub(super) deprecated: bool,
    /// Each `#[path]`, and when it applies.
    pub(super) paths: Vec<(Cfg, String)>,
}

impl Attributes {
    /// Reads the `[…]` of each attribute.
    pub(super) fn parse(groups: &[Token<'_>]) -> Self {
        let mut attributes = Self {
            cfg: Cfg::TRUE,
            non_exhaustive: Cfg::FALSE,
            derives_default: Cfg::FALSE,
            deprecated: false,
            paths: Vec::new(),
        };
        for group in groups {
            // Documentation is common, and not worth splitting into tokens.
            if !matches!(group.text.as_bytes(), [b'[', b'd', b'o', ..]) {
                attributes.add(&group.inside(), &Cfg::TRUE, 0);
            }
        }
        attributes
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

    fn add(&mut self, attribute: &[Token<'_>], when: &Cfg, depth: usize) {
        match attribute {
            [name] if name.text == "non_exhaustive" => {
                self.non_exhaustive = self.non_exhaustive.clone().or(when.clone());
            }
            [name, list]
                if matches!(name.text, "derive" | "derivative" | "educe")
                    && list.text.contains("Default") =>
            {
                self.derives_default = self.derives_default.clone().or(when.clone());
            }
            [name, ..] if name.text == "deprecated" => self.deprecated = true,
            [name, _, value] if name.text == "path" => {
                if let Some(path) = value.string() {
                    self.paths.push((when.clone(), path));
                }
            }
            [name, group] if name.text == "cfg" && group.is_group() => {
                let inside = group.inside();
                let mut cfg = Cfg::parse(split_commas(&inside).first().unwrap_or(&&[][..]));
                if *when != Cfg::TRUE {
                    cfg = when.clone().not().or(cfg);
                }
                self.cfg = self.cfg.clone().and(cfg);
            }
            [name, group] if name.text == "cfg_attr" && group.is_group() && depth < MAX_NESTING => {
                if let [condition, attributes @ ..] = &split_commas(&group.inside())[..] {
                    let when = when.clone().and(Cfg::parse(condition));
                    for attribute in attributes {
                        self.add(attribute, &when, depth + 1);
                    }
                }
            }
            _ => {}
        }
    }
}
