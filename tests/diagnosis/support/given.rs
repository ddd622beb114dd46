//! The files and options of one run.

use std::process::Output;

use crate::common;

#[derive(Clone)]
enum Argument {
    Word(String),
    File(Vec<u8>),
}

#[derive(Clone, Default)]
pub(crate) struct Given {
    arguments: Vec<Argument>,
    passphrase: Option<&'static str>,
}

pub(crate) fn given(content: impl ToString) -> Given {
    Given::default().and(content)
}

impl Given {
    /// A further input file.
    pub(crate) fn and(mut self, content: impl ToString) -> Self {
        self.arguments.push(Argument::File(content.to_string().into_bytes()));
        self
    }

    /// An option that takes a file.
    pub(crate) fn with(mut self, option: &str, content: impl Into<Vec<u8>>) -> Self {
        self.arguments.extend([Argument::Word(option.into()), Argument::File(content.into())]);
        self
    }

    /// Arguments separated by spaces. Paths are relative to samples/.
    pub(crate) fn args(mut self, words: &str) -> Self {
        self.arguments.extend(words.split_whitespace().map(|word| Argument::Word(word.into())));
        self
    }

    pub(crate) fn trusting_idp(self) -> Self {
        self.args("--metadata metadata/idp.xml")
    }

    pub(crate) fn with_sp_key(self) -> Self {
        self.args("--key keys/sp.key")
    }

    pub(crate) fn passphrase(self, passphrase: &'static str) -> Self {
        Self { passphrase: Some(passphrase), ..self }
    }

    pub(crate) fn run(&self, subcommand: &str) -> Output {
        let folder = tempfile::tempdir().unwrap();
        let mut command = common::command(&Vec::from_iter(subcommand.split(' ')));
        for (number, argument) in self.arguments.iter().enumerate() {
            match argument {
                Argument::Word(word) => command.arg(word),
                Argument::File(content) => {
                    let path = folder.path().join(format!("input-{number}"));
                    std::fs::write(&path, content).unwrap();
                    command.arg(path)
                }
            };
        }
        command.envs(self.passphrase.map(|passphrase| ("SSOSCOPE_KEY_PASSPHRASE", passphrase))).output().unwrap()
    }

    pub(crate) fn stdout(&self, subcommand: &str) -> String {
        String::from_utf8(self.run(subcommand).stdout).unwrap()
    }
}

/// Text on one line, so that words can be found however they were wrapped.
pub(crate) fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}
