//! The word lists in assets/words.toml, and the one way in which a text is matched against a list.

use std::sync::LazyLock;

use serde::Deserialize;

const FILE: &str = include_str!(concat!(env!("OUT_DIR"), "/words.json"));

// A test parses the file.
pub(crate) static WORDS: LazyLock<Words> = LazyLock::new(|| serde_json::from_str(FILE).unwrap_or_default());

/// The file says what each list is for.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Words {
    pub(crate) sso: WordList,
    pub(crate) failure: WordList,
    pub(crate) login: WordList,
    pub(crate) logged_in: WordList,
    pub(crate) login_title: WordList,
    pub(crate) login_endpoint: WordList,
    pub(crate) login_label: WordList,
    pub(crate) login_with_label: WordList,
    pub(crate) logout_label: WordList,
    pub(crate) response_endpoint: WordList,
    pub(crate) logout_link: WordList,
    pub(crate) error_in_url: WordList,
    pub(crate) message_in_url: WordList,
    pub(crate) flash_cookie: WordList,
    pub(crate) one_time_code_control: WordList,
    pub(crate) discovery_control: WordList,
    pub(crate) consent_control: WordList,
    pub(crate) one_time_code_heading: WordList,
    pub(crate) discovery_heading: WordList,
    pub(crate) consent_heading: WordList,
    pub(crate) sign_up_heading: WordList,
    pub(crate) hidden_value: WordList,
    pub(crate) callback_path: WordList,
    pub(crate) error_field: WordList,
    pub(crate) failure_mark: WordList,
    pub(crate) correlation_header: WordList,
    pub(crate) reference_label: WordList,
    pub(crate) message_id_label: WordList,
    pub(crate) redirect_uri: WordList,
    pub(crate) not_registered: WordList,
    pub(crate) cors_error: WordList,
    pub(crate) tls_error: WordList,
    pub(crate) lost_state: WordList,
    pub(crate) message_fault: WordList,
    pub(crate) account_fault: WordList,
    pub(crate) unrelated_cookie: WordList,
    pub(crate) reason_in_script: WordList,
    pub(crate) groups_link: WordList,
    pub(crate) password_field: WordList,
    pub(crate) password_field_ending: WordList,
    pub(crate) placeholder_label: WordList,
    pub(crate) omitted_part: WordList,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct WordList {
    words: Vec<String>,
    starts: Vec<String>,
    parts: Vec<String>,
    except: Vec<String>,
}

impl WordList {
    pub(crate) fn occurs_in(&self, text: &str) -> bool {
        let mut text =
            if text.is_ascii() { text.to_ascii_lowercase() } else { text.to_lowercase().replace('’', "'") };
        for exception in &self.except {
            if text.contains(exception) {
                text = text.replace(exception, " ");
            }
        }
        if self.parts.iter().any(|part| text.contains(part)) {
            return true;
        }
        if self.words.is_empty() && self.starts.is_empty() {
            return false;
        }
        let is_separator = |c: char| if c.is_ascii() { !c.is_ascii_alphanumeric() } else { c.is_whitespace() };
        let mut words = text.split(is_separator).filter(|word| !word.is_empty());
        while let Some(word) = words.next() {
            let may_start = |phrase: &&String| phrase.as_bytes().first() == word.as_bytes().first();
            let starts_here = |phrase: &String| {
                let mut found = std::iter::once(word).chain(words.clone());
                phrase.starts_with(word) && phrase.split(' ').all(|wanted| found.next() == Some(wanted))
            };
            let has_phrase = self.words.iter().filter(may_start).any(starts_here);
            if has_phrase || self.starts.iter().any(|start| word.starts_with(start)) {
                return true;
            }
        }
        false
    }

    /// Whether the last words of the text are one of its `words`.
    pub(crate) fn ends(&self, text: &str) -> bool {
        let last_words = || text.rsplit(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let Some(last) = last_words().next().and_then(|word| word.bytes().next_back()) else { return false };
        let may_end =
            |phrase: &&String| phrase.bytes().next_back().is_some_and(|byte| byte.eq_ignore_ascii_case(&last));
        let is_ending = |phrase: &String| {
            let mut found = last_words();
            phrase.rsplit(' ').all(|wanted| found.next().is_some_and(|word| word.eq_ignore_ascii_case(wanted)))
        };
        self.words.iter().filter(may_end).any(is_ending)
    }

    /// Everything that the list can match, for a search that only rules texts out.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &str> {
        self.words.iter().chain(&self.starts).chain(&self.parts).map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_entry_matches_only_in_its_own_way() {
        serde_json::from_str::<Words>(FILE).map(drop).unwrap();
        let list: WordList =
            toml::from_str("words = ['sso', 'sign in']\nstarts = ['auth']\nparts = ['error']\nexcept = ['terror']")
                .unwrap();
        for text in ["/SSO/start", "Sign-in", "Authentication", "loginError"] {
            assert!(list.occurs_in(text), "{text}");
        }
        for text in ["processor", "design industry", "coauthor", "Terror films"] {
            assert!(!list.occurs_in(text), "{text}");
        }
    }
}
