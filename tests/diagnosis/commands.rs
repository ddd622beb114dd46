//! `ssoscope decode` and `ssoscope explain`.

use openssl::hash::MessageDigest;
use openssl::sha::sha256;
use openssl::sign::Verifier;

use crate::support::*;

#[test]
fn decode_gives_the_exact_bytes() {
    let with_cr = response().swap("Basic", "Basic\r\nPlus");
    assert_eq!(given(form(&with_cr)).stdout("decode"), with_cr);
    assert_eq!(given(login()).stdout("decode"), format!("{}\n{}\n", request(), response()));
    assert_eq!(given(login()).stdout("decode --message 2"), response());
}

#[test]
fn decode_indents_without_changing_a_value() {
    let pretty = given(query(&request())).stdout("decode --pretty");
    assert!(pretty.contains(&format!("\n  <saml:Issuer>{SP}</saml:Issuer>\n")), "{pretty}");
}

#[test]
fn decode_puts_the_plaintext_in_place_and_it_still_verifies() {
    let ciphertext = encrypted(&response());
    let closed = given(&ciphertext).with_sp_key();
    assert_eq!(closed.stdout("decode"), ciphertext);
    let opened = closed.stdout("decode --decrypted");
    assert!(opened.contains(&response().element("saml:Assertion")) && !opened.contains("CipherValue"), "{opened}");
    check(&[("decrypted", given(opened).trusting_idp(), &[Healthy, Signatures("Assertion valid trusted")])]);
}

#[test]
fn the_canonical_bytes_are_the_ones_that_xmlsec1_digested() {
    for input in [given(response()), given(encrypted(&response())).with_sp_key()] {
        assert_eq!(base64(sha256(&input.run("decode --canonical").stdout)), response().text_of("ds:DigestValue"));
    }
    let key = private_key("idp");
    let value = openssl::base64::decode_block(&response().text_of("ds:SignatureValue")).unwrap();
    let signed_info = given(response()).run("decode --signed-info").stdout;
    assert!(Verifier::new(MessageDigest::sha256(), &key).unwrap().verify_oneshot(&value, &signed_info).unwrap());
}

#[test]
fn decode_says_what_it_cannot_do() {
    for (input, command, status, words) in [
        (given(encrypted(&response())), "decode --decrypted", 2, "could not be decrypted"),
        (given(request()), "decode --canonical", 2, "no signed message"),
        (given(response()), "decode --canonical --signature 2", 2, "has 1 signature"),
        (given(login()), "decode --message 3", 2, "has 2 messages"),
        (given(&base64(response())[..2000]), "decode", 1, "cut off"),
    ] {
        let output = input.run(command);
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && complaint.contains(words), "{command}: {complaint}");
    }
}

#[test]
fn explain_knows_codes_fields_and_urns() {
    for (topic, words) in [
        ("audience-mismatch", "SAML core 2.5.1.4"),
        ("Conditions/@NotOnOrAfter", "NotOnOrAfter"),
        ("IsPassive", "Adobe Pass"),
        ("urn:oasis:names:tc:SAML:2.0:status:NoPassive", "without showing a page"),
        ("NoPassive", "without showing a page"),
        ("urn:tve:xacml:2.0:obligations:restrict-pc", "arental"),
    ] {
        let text = unwrapped(&Given::default().args(topic).stdout("explain"));
        assert!(text.contains(words), "{topic}: {text}");
    }
    let output = Given::default().run("explain audience-mismach");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("audience-mismatch"));
}
