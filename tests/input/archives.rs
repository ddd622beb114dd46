//! Fiddler's archives, and captures that were zipped or gzipped, whole or cut off.

use serde_json::{Value, json};

use crate::encode::*;
use crate::login::{assert_whole, entries, har, text};
use crate::message::{assert_refused, each, report, response, said};

type Members = Vec<(String, Vec<u8>)>;

fn chunked(body: &[u8]) -> Vec<u8> {
    let chunk = |part: &[u8]| [format!("{:X}\r\n", part.len()).as_bytes(), part, b"\r\n"].concat();
    body.chunks(700).chain([&[][..]]).flat_map(chunk).collect()
}

fn head(first_line: String, headers: &Value) -> String {
    let line = |header: &Value| format!("{}: {}\r\n", text(&header["name"]), text(&header["value"]));
    format!("{first_line}\r\n{}", headers.as_array().unwrap().iter().map(line).collect::<String>())
}

/// Sessions are numbered from 8, so that their order as text is not their order in time.
fn saz(coding: &str, compress: fn(&[u8]) -> Vec<u8>) -> Members {
    let mut members = vec![("raw/7_c.txt".to_owned(), b"CONNECT news.example:443 HTTP/1.1\r\n\r\n".to_vec())];
    for (entry, number) in entries().iter().zip(8..) {
        let (sent, answer) = (&entry["request"], &entry["response"]);
        let request = head(format!("{} {} HTTP/1.1", text(&sent["method"]), text(&sent["url"])), &sent["headers"]);
        let mut response = head(format!("HTTP/1.1 {} OK", answer["status"]), &answer["headers"]).into_bytes();
        match text(&answer["content"]["text"]).as_bytes() {
            [] => response.extend(b"\r\n"),
            page => {
                response.extend(format!("Transfer-Encoding: chunked\r\nContent-Encoding: {coding}\r\n\r\n").bytes());
                response.extend(chunked(&compress(page)));
            }
        }
        let began = text(&entry["startedDateTime"]).replace("T19", "T20").replace('Z', "0000+01:00");
        let timers = format!(
            "\u{feff}<Session SID=\"1\"><SessionTimers ClientBeginRequest=\"{began}\" \
             ClientDoneResponse=\"0001-01-01T00:00:00\" /></Session>"
        );
        members.extend([
            (format!("raw/{number}_c.txt"), format!("{request}\r\n{}", text(&sent["postData"]["text"])).into_bytes()),
            (format!("raw/{number}_s.txt"), response),
            (format!("raw/{number}_m.xml"), timers.into_bytes()),
        ]);
    }
    members
}

fn plain_saz() -> Members {
    saz("identity", <[u8]>::to_vec)
}

#[test]
fn fiddler_bodies_are_read_as_they_were_on_the_wire() {
    for mut members in [
        saz("GZIP", |page| gzip(page)),
        saz("deflate", |page| zlib(page)),
        saz("br", brotli),
        saz("gzip", <[u8]>::to_vec),
        plain_saz(),
    ] {
        assert_eq!(assert_whole(zip(&members))["messages"][1]["judged_at"], "2026-03-10T19:30:11.84Z");
        // Without the last two sessions, the response is in the IdP's page alone.
        members.truncate(members.len() - 6);
        assert_eq!(report(zip(&members))["messages"][1]["signatures"][0]["status"], "valid");
    }
}

#[test]
fn a_body_that_cannot_be_decoded_is_reported() {
    let report = assert_whole(zip(&saz("zstd", |_| b"\x28\xb5\x2f\xfd\0\x01".to_vec())));
    assert!(said(&report, "capture-incomplete").contains("zstd"));
}

#[test]
fn fiddler_archives_zipped_again() {
    assert_whole(zip(&[("ticket/login.saz", zip(&plain_saz()))]));
    assert_whole(zip(&Vec::from_iter(plain_saz().into_iter().map(|(name, bytes)| (format!("login/{name}"), bytes)))));
}

#[test]
fn tunnels_alone_mean_that_decryption_was_off() {
    assert_refused(zip(&plain_saz()[..1]), "HTTPS decryption");
}

#[test]
fn a_capture_among_other_files() {
    let file = har(&entries());
    let members = [("notes.txt", b"it fails".to_vec()), ("__MACOSX/._a", response().into()), ("a.har.gz", gzip(&file))];
    assert_eq!(assert_whole(zip(&members))["messages"][0]["source"], "standard input/a.har.gz");
    assert_whole([gzip(&file.as_bytes()[..999]), gzip(&file.as_bytes()[999..])].concat());
    assert_whole([gzip(&file), vec![0; 512]].concat());
}

#[test]
fn a_cut_archive_gives_what_is_before_the_cut() {
    let file = [("login.har", har(&entries()))];
    for whole in [zip(&file), streamed_zip(&file), zip(&plain_saz()), streamed_zip(&plain_saz()), gzip(&file[0].1)] {
        let index = whole.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap_or(whole.len() - 4);
        assert!(said(&assert_whole(&whole[..index]), "capture-incomplete").contains("cut off"));
        let half = report(&whole[..index * 11 / 20]);
        assert_eq!(each(&half, "kind")[0], json!("AuthnRequest"));
        assert!(said(&half, "capture-incomplete").contains("cut off"));
        assert_refused(&whole[..20], "cut off");
    }
}

#[test]
fn a_damaged_member_does_not_stop_the_others() {
    let mut archive = zip(&[("a.log", "INFO served\n".repeat(99)), ("login.har", har(&entries()))]);
    archive[40] ^= 0xff;
    assert!(
        said(&assert_whole(archive), "capture-incomplete").contains("a.log: the compressed file is cut off or damaged")
    );
}

#[test]
fn a_password_is_named_as_the_obstacle() {
    for mut archive in [zip(&[("login.har", "x")]), zip(&[("raw/1_c.txt", "x")])] {
        let index = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        // The flag for encryption, in the member's header and in the index.
        archive[6] |= 1;
        archive[index + 8] |= 1;
        assert_refused(archive, "password");
    }
}
