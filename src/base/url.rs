//! URLs taken apart without normalising them, since the exact spelling is the evidence.

use std::borrow::Cow;
use std::net::IpAddr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Url<'a> {
    pub(crate) scheme: &'a str,
    /// Host and port.
    pub(crate) authority: &'a str,
    pub(crate) path: &'a str,
    pub(crate) query: &'a str,
}

impl<'a> Url<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        let text = text.split_once('#').map_or(text, |(before, _)| before);
        let (text, query) = text.split_once('?').unwrap_or((text, ""));
        let (scheme, rest) = match text
            .split_once('/')
            .and_then(|(scheme, rest)| Some((scheme, rest.strip_prefix('/')?)))
        {
            Some((scheme, rest)) if scheme.is_empty() || scheme.ends_with(':') => (scheme.trim_end_matches(':'), rest),
            _ => return Self { path: text, query, ..Self::default() },
        };
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        Self { scheme, authority: authority.rsplit('@').next().unwrap_or(authority), path, query }
    }

    pub(crate) fn host(&self) -> &'a str {
        match self.authority.rsplit_once(':') {
            Some((host, port)) if !port.contains(']') => host,
            _ => self.authority,
        }
    }

    /// Host and port, without a port that the scheme implies.
    pub(crate) fn server(&self) -> &'a str {
        let implied = if self.scheme == "http" { ":80" } else { ":443" };
        self.authority.strip_suffix(implied).unwrap_or(self.authority)
    }

    /// The registrable domain, which is what SameSite compares.
    pub(crate) fn site(&self) -> &'a str {
        let host = self.host();
        if host.parse::<std::net::Ipv4Addr>().is_ok() { host } else { psl::domain_str(host).unwrap_or(host) }
    }

    pub(crate) fn origin(&self) -> String {
        format!("{}://{}", self.scheme, self.server())
    }

    fn address(&self) -> Option<IpAddr> {
        ip_address(self.host())
    }

    /// Whether it names the machine that uses it.
    pub(crate) fn is_loopback(&self) -> bool {
        let is_by_name = self.host().rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case("localhost"));
        is_by_name || self.address().is_some_and(|address| address.is_loopback() || address.is_unspecified())
    }

    /// Whether its host means something only inside one network, as a container's name does.
    pub(crate) fn is_private(&self) -> bool {
        const INNER_DOMAINS: [&str; 4] = ["internal", "local", "localdomain", "svc"];
        match (self.address(), self.host().rsplit_once('.')) {
            (Some(IpAddr::V4(address)), _) => address.is_private() || address.is_link_local(),
            (Some(IpAddr::V6(address)), _) => address.is_unique_local() || address.is_unicast_link_local(),
            (None, Some((_, last))) => INNER_DOMAINS.iter().any(|inner| last.eq_ignore_ascii_case(inner)),
            (None, None) => !self.host().is_empty(),
        }
    }

    pub(crate) fn without_query(&self) -> String {
        match (self.scheme, self.authority) {
            (_, "") => self.path.to_owned(),
            ("", authority) => format!("//{authority}{}", self.path),
            (scheme, authority) => format!("{scheme}://{authority}{}", self.path),
        }
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<Cow<'a, str>> {
        raw_parameter(self.query, name).map(form_decode)
    }

    /// As `join`, but with the fragment, which only the page's scripts get.
    pub(crate) fn join_with_fragment(&self, target: &str) -> String {
        // An app's own scheme need not have two slashes after it (RFC 8252, 7.1).
        if target.split(['/', '?', '#']).next().is_some_and(|first| first.ends_with(':')) {
            return target.to_owned();
        }
        self.join(target) + target.find('#').map_or("", |mark| &target[mark..])
    }

    /// Where a `Location` header or a form's action leads from this URL.
    pub(crate) fn join(&self, target: &str) -> String {
        let target = target.split_once('#').map_or(target, |(before, _)| before);
        let Self { scheme, authority, path, .. } = self;
        if !Url::parse(target).scheme.is_empty() {
            return target.to_owned();
        }
        if target.starts_with("//") {
            return format!("{scheme}:{target}");
        }
        let path_and_query = match target.chars().next() {
            Some('/') => target.to_owned(),
            Some('?') | None => format!("{path}{target}"),
            Some(_) => join_paths(if path.is_empty() { "/" } else { path }, target),
        };
        format!("{scheme}://{authority}{path_and_query}")
    }
}

/// Merges a relative path into a base path, and removes dot segments (RFC 3986, 5.2).
pub(crate) fn join_paths(base: &str, relative: &str) -> String {
    let merged = format!("{}{relative}", &base[..base.rfind('/').map_or(0, |at| at + 1)]);
    let mut kept: Vec<&str> = Vec::new();
    for segment in merged.split('/') {
        match (segment, kept.as_slice()) {
            (".", _) | ("..", [""]) => {}
            ("..", [.., last]) if *last != ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    let ends_in_dots = matches!(merged.rsplit('/').next(), Some("." | ".."));
    kept.join("/") + if ends_in_dots { "/" } else { "" }
}

/// `None` for a host that is a name.
pub(crate) fn ip_address(host: &str) -> Option<IpAddr> {
    host.trim_matches(['[', ']']).parse().ok()
}

/// The first value of that name in a query or form body, still encoded.
pub(crate) fn raw_parameter<'a>(query: &'a str, name: &str) -> Option<&'a str> {
    pairs(query).find(|(key, _)| *key == name).map(|(_, value)| value)
}

/// The names and values of a query or form body, still encoded.
pub(crate) fn pairs(query: &str) -> impl Iterator<Item = (&str, &str)> {
    query.split('&').filter(|pair| !pair.is_empty()).map(|pair| pair.split_once('=').unwrap_or((pair, "")))
}

pub(crate) fn percent_decode(text: &str) -> Cow<'_, str> {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy()
}

pub(crate) fn form_decode(text: &str) -> Cow<'_, str> {
    if text.contains('+') { percent_decode(&text.replace('+', " ")).into_owned().into() } else { percent_decode(text) }
}

pub(crate) fn percent_encode(text: &str) -> String {
    const RESERVED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    percent_encoding::utf8_percent_encode(text, RESERVED).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_locations_resolve() {
        let base = Url::parse("https://a.example:8443/x/y?q=1");
        assert_eq!(base.join("../z?k"), "https://a.example:8443/z?k");
        assert_eq!(base.join("/z#top"), "https://a.example:8443/z");
        assert_eq!(base.join("//b.example/"), "https://b.example/");
        assert_eq!(base.join("/go?to=https://b.example/"), "https://a.example:8443/go?to=https://b.example/");
    }

    #[test]
    fn sites_follow_the_public_suffix_list() {
        assert_eq!(Url::parse("https://login.cable.co.uk/").site(), "cable.co.uk");
        assert_eq!(Url::parse("http://127.0.0.2:80/").site(), "127.0.0.2");
    }
}
