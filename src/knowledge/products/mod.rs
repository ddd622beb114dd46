//! What is known of each product, from assets/products: how to recognise it, its error texts, settings and demands.

mod catalogue;
mod error_text;
mod field_path;
mod fix_text;
mod habit;
mod hints;
mod keywords;
mod pattern;
mod placeholder;
mod product;
mod requirement;
mod setting_kind;
mod sign_in_log;

pub(crate) use catalogue::{ProductDetector, add, all, called, derives, error_with_code, lineage, most_derived, named};
pub(crate) use error_text::{ErrorText, Standard, Who};
pub(crate) use field_path::{Condition, FieldPath, Paths};
pub(crate) use fix_text::FixText;
pub(crate) use habit::Habit;
pub(crate) use hints::{ProductHint, Role};
pub(crate) use keywords::squeeze;
pub(crate) use pattern::{Match, Pattern};
pub(crate) use placeholder::Values;
pub(crate) use product::Product;
pub(crate) use requirement::{Level, Part, Requirement};
pub(crate) use setting_kind::SettingKind;
pub(crate) use sign_in_log::{Container, OutcomeRule, SignInLog, SignInOutcome};
