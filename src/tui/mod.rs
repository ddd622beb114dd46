//! The terminal UI. A key becomes an [`action::Action`], the [`App`] changes, and each pane draws from it.
//!
//! The app touches nothing outside itself: it asks for that through [`app::Effect`]s, which `runtime` carries out.

mod action;
mod app;
mod dialog;
mod highlight;
mod input;
mod keys;
mod lesson;
mod list;
mod menus;
mod navigate;
mod panes;
mod runtime;
mod screen;
mod search;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod tree;
mod workspace;

pub(crate) use app::App;
pub(crate) use runtime::run;
pub(crate) use workspace::Workspace;
