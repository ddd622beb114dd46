//! What users really bring, through the binary: pastes, logs, captures, damage and excess.

#[path = "../common/mod.rs"]
mod common;

mod archives;
mod charsets;
mod copy_as;
mod cut_off;
mod damage;
mod encode;
mod har;
mod limits;
mod login;
mod logs;
mod message;
mod non_payloads;
mod properties;
mod streams;
mod surroundings;
mod tracer;
