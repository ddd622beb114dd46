//! One product's file. Its head, which recognises the product, is parsed apart from the much longer rest.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde::Deserialize;

use super::error_text::{ErrorText, Standard, TextTable};
use super::habit::Habit;
use super::hints::{ProductPatterns, Role};
use super::keywords;
use super::pattern::Pattern;
use super::requirement::Requirement;
use super::setting_kind::SettingKind;
use super::sign_in_log::{Container, SignInLog, SignInMark};
use crate::base;

#[derive(Debug)]
pub(crate) struct Product {
    pub(crate) name: String,
    /// The product whose error texts and settings this one shares.
    pub(crate) built_on: Option<String>,
    /// Lower-case texts that give it away in a log or on a page, such as its package name.
    pub(crate) marks: Vec<String>,
    /// That of its error texts, unless one names its own.
    pub(crate) protocol: Option<Standard>,
    idp: Option<ProductPatterns>,
    sp: Option<ProductPatterns>,
    /// Parts of its published issuer, each with what its tokens may have there. `*` is any one path segment.
    pub(crate) issuer_spellings: BTreeMap<String, String>,
    pub(crate) habits: Vec<Habit>,
    sign_in_marks: Vec<SignInMark>,
    unparsed: &'static str,
    keywords: Cow<'static, str>,
    details: OnceLock<Details>,
}

/// A file in assets/products, as build.rs prepares it: its two parts as JSON, and the keywords of its wordings.
pub(super) struct Compiled {
    pub(super) head: &'static str,
    pub(super) details: &'static str,
    pub(super) keywords: &'static str,
}

#[derive(Debug, Default)]
struct Details {
    settings: Settings,
    errors: Vec<ErrorText>,
    requirements: Vec<Requirement>,
    sign_in_logs: Vec<SignInLog>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    sources: Vec<String>,
    log: Option<String>,
    /// The way to the settings through the product's menus, or their file.
    under: Option<String>,
    idp: BTreeMap<SettingKind, String>,
    sp: BTreeMap<SettingKind, String>,
    /// The same three for OpenID Connect.
    oidc_under: Option<String>,
    provider: BTreeMap<SettingKind, String>,
    client: BTreeMap<SettingKind, String>,
}

/// A whole file, or either part of one.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    name: String,
    built_on: Option<String>,
    marks: Vec<String>,
    protocol: Option<Standard>,
    idp: Option<ProductPatterns>,
    sp: Option<ProductPatterns>,
    issuer_spellings: BTreeMap<String, String>,
    habit: Vec<Habit>,
    settings: Settings,
    error: Vec<ErrorText>,
    texts: Vec<TextTable>,
    demand: Vec<Requirement>,
    sign_in_log: Vec<SignInLog>,
    /// Only in a head that build.rs has made.
    sign_in_marks: Vec<SignInMark>,
}

impl Details {
    fn new(
        settings: Settings,
        errors: Vec<ErrorText>,
        tables: Vec<TextTable>,
        requirements: Vec<Requirement>,
        sign_in_logs: Vec<SignInLog>,
    ) -> Self {
        let errors = errors.into_iter().chain(tables.into_iter().flat_map(TextTable::into_entries));
        Self { settings, errors: errors.map(ErrorText::with_uncoded_texts).collect(), requirements, sign_in_logs }
    }
}

impl Product {
    /// Reads the head of a file in assets/products. A test reads each of them whole.
    pub(super) fn built_in(compiled: &Compiled) -> Self {
        let head = Self::of(serde_json::from_str(compiled.head).unwrap_or_default());
        Self { unparsed: compiled.details, keywords: compiled.keywords.into(), details: OnceLock::new(), ..head }
    }

    /// Reads and checks a whole file.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let file: File = base::toml::parse(text).map_err(|mistake| mistake.with_line(text))?;
        let of_errors = file.error.iter().flat_map(|error| &error.texts);
        of_errors.chain(file.texts.iter().flat_map(TextTable::patterns)).try_for_each(Pattern::check)?;
        let product = Self::of(file);
        if product.name.trim().is_empty() {
            return Err("the product has no `name`".into());
        }
        if product.marks.iter().any(|mark| mark.trim().len() < 3) {
            return Err("each of `marks` needs three characters or more".into());
        }
        for (number, error) in (1..).zip(product.errors()) {
            error.check().map_err(|fault| format!("[[error]] number {number}: {fault}"))?;
        }
        for (number, demand) in (1..).zip(product.requirements()) {
            demand.check().map_err(|fault| format!("[[demand]] number {number}: {fault}"))?;
        }
        for (number, log) in (1..).zip(product.sign_in_logs()) {
            log.check(number == 1).map_err(|fault| format!("[[sign_in_log]] number {number}: {fault}"))?;
        }
        let lines: Vec<String> =
            product.errors().iter().flat_map(ErrorText::wordings).flat_map(keywords::lines).collect();
        Ok(Self { keywords: lines.join("\n").into(), ..product })
    }

    fn of(file: File) -> Self {
        Self {
            name: file.name,
            built_on: file.built_on,
            marks: file.marks.iter().map(|mark| mark.to_ascii_lowercase()).collect(),
            protocol: file.protocol,
            idp: file.idp,
            sp: file.sp,
            issuer_spellings: file.issuer_spellings,
            habits: file.habit,
            sign_in_marks: file.sign_in_log.iter().map(SignInLog::head).chain(file.sign_in_marks).collect(),
            unparsed: "",
            keywords: "".into(),
            details: Details::new(file.settings, file.error, file.texts, file.demand, file.sign_in_log).into(),
        }
    }

    fn details(&self) -> &Details {
        self.details.get_or_init(|| {
            let file: File = serde_json::from_str(self.unparsed).unwrap_or_default();
            Details::new(file.settings, file.error, file.texts, file.demand, file.sign_in_log)
        })
    }

    pub(crate) fn roles(&self) -> impl Iterator<Item = Role> {
        [Role::Idp, Role::Sp].into_iter().filter(|role| self.hints(*role).is_some())
    }

    pub(super) fn hints(&self, role: Role) -> Option<&ProductPatterns> {
        match role {
            Role::Idp => self.idp.as_ref(),
            Role::Sp => self.sp.as_ref(),
        }
    }

    /// `text` must be in lower case.
    pub(crate) fn is_marked_in(&self, text: &str) -> bool {
        self.marks.iter().any(|mark| text.contains(mark))
    }

    /// Whether one of its marks is this host, or a domain above it.
    pub(crate) fn is_hosted_at(&self, host: &str) -> bool {
        self.marks
            .iter()
            .any(|mark| mark.contains('.') && (host == mark || mark.starts_with('.') && host.ends_with(mark)))
    }

    pub(crate) fn marks(&self) -> &[String] {
        &self.marks
    }

    /// For each of its sign-in logs in this container, a text that such a file contains.
    pub(crate) fn sign_in_marks(&self, container: Container) -> impl Iterator<Item = &str> {
        self.sign_in_marks.iter().filter(move |head| head.containers.contains(&container)).map(|head| &*head.mark)
    }

    pub(crate) fn sign_in_logs(&self) -> &[SignInLog] {
        &self.details().sign_in_logs
    }

    /// A line for each wording, with words that a text must have for it to match.
    pub(crate) fn keywords(&self) -> &str {
        &self.keywords
    }

    pub(crate) fn errors(&self) -> &[ErrorText] {
        &self.details().errors
    }

    pub(crate) fn requirements(&self) -> &[Requirement] {
        &self.details().requirements
    }

    /// Every finding code that the file names.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &String> {
        let of_errors = self.errors().iter().flat_map(|error| &error.faults);
        of_errors.chain(self.requirements().iter().flat_map(|demand| &demand.fault))
    }

    pub(crate) fn settings(&self, protocol: Standard, role: Role) -> impl Iterator<Item = (SettingKind, &str)> {
        let settings = &self.details().settings;
        let names = match (protocol, role) {
            (Standard::Saml, Role::Idp) => &settings.idp,
            (Standard::Saml, Role::Sp) => &settings.sp,
            (Standard::Oidc, Role::Idp) => &settings.provider,
            (Standard::Oidc, Role::Sp) => &settings.client,
        };
        names.iter().map(|(kind, name)| (*kind, name.as_str()))
    }

    pub(crate) fn settings_place(&self, protocol: Standard) -> Option<&str> {
        let settings = &self.details().settings;
        match protocol {
            Standard::Saml => settings.under.as_deref(),
            Standard::Oidc => settings.oidc_under.as_deref(),
        }
    }

    /// Where it writes the reason for a refusal.
    pub(crate) fn log(&self) -> Option<&str> {
        self.details().settings.log.as_deref()
    }

    pub(crate) fn sources(&self) -> &[String] {
        &self.details().settings.sources
    }
}
