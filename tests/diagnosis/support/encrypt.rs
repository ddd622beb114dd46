//! XML Encryption for the SP's sample key.

use openssl::hash::MessageDigest;
use openssl::rsa::Padding;
use openssl::symm::{Cipher, Crypter, Mode, encrypt_aead};

use super::{DS, Edit, base64, private_key, x509_data};

pub(crate) const XENC: &str = "http://www.w3.org/2001/04/xmlenc#";
pub(crate) const XENC11: &str = "http://www.w3.org/2009/xmlenc11#";

#[derive(Clone)]
pub(crate) struct Encrypter {
    pub(crate) algorithm: String,
    pub(crate) cipher: Cipher,
    pub(crate) transport: String,
    /// The content of the key's EncryptionMethod.
    pub(crate) parameters: String,
    /// The digest and the mask's digest; `None` for RSA 1.5.
    pub(crate) oaep: Option<(MessageDigest, MessageDigest)>,
    pub(crate) label: &'static [u8],
    pub(crate) key_beside: bool,
}

impl Default for Encrypter {
    fn default() -> Self {
        Self {
            algorithm: format!("{XENC}aes128-cbc"),
            cipher: Cipher::aes_128_cbc(),
            transport: format!("{XENC}rsa-oaep-mgf1p"),
            parameters: String::new(),
            oaep: Some((MessageDigest::sha1(), MessageDigest::sha1())),
            label: b"",
            key_beside: false,
        }
    }
}

/// The response with its assertion encrypted in the commonest way.
pub(crate) fn encrypted(response: &str) -> String {
    Encrypter::default().assertion(response)
}

impl Encrypter {
    pub(crate) fn of(namespace: &str, name: &str, cipher: Cipher) -> Self {
        Self { algorithm: format!("{namespace}{name}"), cipher, ..Self::default() }
    }

    pub(crate) fn assertion(&self, response: &str) -> String {
        self.encrypt(response, "saml:Assertion", "saml:EncryptedAssertion")
    }

    /// Puts `holder` in the place of the first element called `name`.
    pub(crate) fn encrypt(&self, xml: &str, name: &str, holder: &str) -> String {
        let session_key: Vec<u8> = (1..).step_by(3).take(self.cipher.key_len()).collect();
        let cipher_data = |bytes| {
            format!("<xenc:CipherData><xenc:CipherValue>{}</xenc:CipherValue></xenc:CipherData>", base64(bytes))
        };
        let key = format!(
            "<xenc:EncryptedKey xmlns:xenc=\"{XENC}\" Id=\"key-{}\"><xenc:EncryptionMethod Algorithm=\"{}\">{}</xenc:EncryptionMethod>\
             <ds:KeyInfo{DS}>{}</ds:KeyInfo>{}</xenc:EncryptedKey>",
            &name[5..],
            self.transport,
            self.parameters,
            x509_data("sp"),
            cipher_data(self.wrap(&session_key)),
        );
        let pointer = format!(r##"<ds:RetrievalMethod Type="{XENC}EncryptedKey" URI="#key-{}"/>"##, &name[5..]);
        let (inside, beside) = if self.key_beside { (&*pointer, &*key) } else { (&*key, "") };
        let data = format!(
            "<xenc:EncryptedData xmlns:xenc=\"{XENC}\" Type=\"{XENC}Element\"><xenc:EncryptionMethod Algorithm=\"{}\"/>\
             <ds:KeyInfo{DS}>{inside}</ds:KeyInfo>{}</xenc:EncryptedData>",
            self.algorithm,
            cipher_data(self.encipher(&session_key, xml.element(name).into_bytes())),
        );
        xml.replacing(name, &format!("<{holder}>{data}{beside}</{holder}>"))
    }

    fn encipher(&self, key: &[u8], mut plain: Vec<u8>) -> Vec<u8> {
        let iv = vec![7; self.cipher.iv_len().unwrap()];
        let block = self.cipher.block_size();
        if block == 1 {
            let mut tag = [0; 16];
            let body = encrypt_aead(self.cipher, key, Some(&iv), &[], &plain, &mut tag).unwrap();
            return [&iv[..], &body, &tag].concat();
        }
        // Any filler is allowed before the padding's last byte, and .NET and Java use random bytes.
        let padding = block - plain.len() % block;
        plain.extend(std::iter::repeat_n(0xa5, padding - 1).chain([padding as u8]));
        let mut crypter = Crypter::new(self.cipher, Mode::Encrypt, key, Some(&iv)).unwrap();
        crypter.pad(false);
        let mut body = vec![0; plain.len() + block];
        let length = crypter.update(&plain, &mut body).unwrap();
        [&iv, &body[..length]].concat()
    }

    fn wrap(&self, session_key: &[u8]) -> Vec<u8> {
        let key = private_key("sp");
        let mut encrypter = openssl::encrypt::Encrypter::new(&key).unwrap();
        encrypter.set_rsa_padding(if self.oaep.is_some() { Padding::PKCS1_OAEP } else { Padding::PKCS1 }).unwrap();
        if let Some((digest, mask)) = self.oaep {
            encrypter.set_rsa_oaep_md(digest).unwrap();
            encrypter.set_rsa_mgf1_md(mask).unwrap();
        }
        if !self.label.is_empty() {
            encrypter.set_rsa_oaep_label(self.label).unwrap();
        }
        let mut wrapped = vec![0; key.size()];
        encrypter.encrypt(session_key, &mut wrapped).unwrap();
        wrapped
    }
}
