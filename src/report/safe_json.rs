//! JSON in which no character can act on a terminal. serde_json escapes only those below U+0020.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use crate::base::text::is_hidden;

const BUFFER_BYTES: usize = 64 << 10;

pub(super) fn write(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, Escaping(out));
    serde_json::to_writer_pretty(&mut buffered, value)?;
    writeln!(buffered)?;
    buffered.flush()
}

pub(super) fn to_string(value: &impl Serialize) -> String {
    collect(|out| write(value, out))
}

/// What `write` writes, as text.
pub(super) fn collect(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).ok().and_then(|()| String::from_utf8(bytes).ok()).unwrap_or_default()
}

/// It gets whole characters, because `BufWriter` never splits one of serde_json's writes.
struct Escaping<'a>(&'a mut dyn Write);

impl Write for Escaping<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = str::from_utf8(bytes).map_err(io::Error::other)?;
        while let Some((at, hidden)) = first_hidden(rest) {
            write!(self.0, "{}\\u{:04x}", &rest[..at], u32::from(hidden))?;
            rest = &rest[at + hidden.len_utf8()..];
        }
        self.0.write_all(rest.as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Looking at blocks of bytes spares decoding the ASCII that nearly all of a report is.
fn first_hidden(json: &str) -> Option<(usize, char)> {
    const BLOCK: usize = 64;
    let is_plain = |block: &[u8]| block.iter().fold(0, |top, &byte| byte.max(top)) < 0x7f;
    let blocks = json.as_bytes().chunks(BLOCK).enumerate().filter(|(_, block)| !is_plain(block));
    let places = blocks.flat_map(|(number, _)| number * BLOCK..(number + 1) * BLOCK);
    let mut characters = places.filter_map(|at| Some((at, json.get(at..)?.chars().next()?)));
    characters.find(|(_, c)| *c >= '\x7f' && is_hidden(*c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_characters_are_escaped_wherever_the_buffer_ends() {
        let mut texts: Vec<String> = (0..3000).map(|length| "é".repeat(length % 97) + "\u{202e}\x7f\u{9b}").collect();
        texts.push("中\u{200b}".repeat(BUFFER_BYTES / 4));
        let json = to_string(&texts);
        assert!(!json.chars().any(|c| c != '\n' && is_hidden(c)));
        assert_eq!(serde_json::from_str::<Vec<String>>(&json).unwrap(), texts);
    }
}
