//! The encoders and containers that inputs are built with.

use std::io::{Cursor, Read, Write};

use base64::Engine;
use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder, ZlibEncoder};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC};
use zip::write::SimpleFileOptions;

pub fn base64(bytes: impl AsRef<[u8]>) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

pub fn base64_url(bytes: impl AsRef<[u8]>) -> String {
    base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(bytes)
}

pub fn percent(bytes: impl AsRef<[u8]>) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    percent_encoding::percent_encode(bytes.as_ref(), RESERVED).to_string()
}

pub fn unpercent(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8().unwrap().into_owned()
}

pub fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A string literal, with its quotes.
pub fn json(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

fn drain(mut encoder: impl Read) -> Vec<u8> {
    let mut out = Vec::new();
    encoder.read_to_end(&mut out).unwrap();
    out
}

pub fn deflate(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    drain(DeflateEncoder::new(bytes.as_ref(), Compression::default()))
}

pub fn zlib(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    drain(ZlibEncoder::new(bytes.as_ref(), Compression::default()))
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    drain(GzEncoder::new(bytes.as_ref(), Compression::default()))
}

/// One uncompressed meta-block and an empty last one (RFC 7932, 9.2).
pub fn brotli(bytes: &[u8]) -> Vec<u8> {
    let header = (u32::from(u16::try_from(bytes.len() - 1).unwrap()) << 4) | (1 << 20);
    [&header.to_le_bytes()[..3], bytes, &[3]].concat()
}

pub fn utf16le(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn utf16be(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

/// ASCII text in lines of `width`.
pub fn wrap(text: &str, width: usize, line_end: &str) -> String {
    text.as_bytes().chunks(width).map(|line| std::str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(line_end)
}

pub fn prefixed(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines().enumerate().map(|(number, line)| format!("{}{line}\n", prefix(number))).collect()
}

pub fn zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// As Java and macOS write it: each member's length follows its data.
pub fn streamed_zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new_stream(Vec::new());
    for (name, content) in members {
        archive.start_file(name.as_ref(), SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
