//! Runs the binary as a user would, in samples/.
// Each test file uses its own part of this.
#![allow(dead_code)]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")
}

pub fn sample(path: &str) -> String {
    std::fs::read_to_string(samples().join(path)).unwrap()
}

/// `SSOSCOPE_UNDER_TEST` names another build to run, such as the one for Windows.
pub fn command(arguments: &[&str]) -> Command {
    let program = std::env::var_os("SSOSCOPE_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_ssoscope").into());
    let mut command = Command::new(program);
    command.args(arguments).current_dir(samples()).env_remove("SSOSCOPE_KEY_PASSPHRASE");
    command
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut child =
        command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    std::thread::scope(|scope| {
        // It may refuse before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    })
}

/// The JSON report of `check`. `input` is read where the arguments name `-`, or no file.
#[track_caller]
pub fn check(arguments: &[&str], input: impl AsRef<[u8]>) -> Value {
    let output = run(&[&["check", "--format", "json"], arguments].concat(), input);
    let report: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    assert_eq!(output.status.code(), Some(i32::from(!report["cause"].is_null())));
    report
}

pub fn codes(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}
