//! Builds the copy. Every field is named and none is cloned from the original, so one that is added to these types
//! does not compile until someone has said what it holds.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::gate::{Clean, Gate};
use super::shape::Shape;
use super::{adobe, bodies, headers, json_message, oauth, record, xml};
use crate::analysis::Analysis;
use crate::capture::{Capture, CaptureIssue, Item, LoggedError, SignInEvent};
use crate::crypto::CheckedMessage;
use crate::decode::layers::Layer;
use crate::decode::masks::REMOVED;
use crate::diagnosis::RankedFinding;
use crate::error_text::{ErrorMatch, RecordFacts};
use crate::flow::{Flow, MessageId, SignalKind};
use crate::http::{BlockedCookie, Exchange, Headers, Page, Place};
use crate::knowledge::products;
use crate::protocol::adobe::Call;
use crate::scan::{Binding, Origin, Payload, QuerySignature, Recorded, Syntax, Transport};

/// The exchanges that the copy holds, each with what it asked of Adobe Pass.
pub(super) type Needed<'a> = HashMap<*const Exchange, Option<&'a Call>>;

pub(super) fn build(capture: &Capture, analysis: &Analysis, needed: &Needed, gate: &mut Gate) -> Capture {
    let signals = analysis.flow.logins.iter().flat_map(|login| &login.sp_evidence.signals);
    let greetings = signals.filter(|signal| signal.kind == SignalKind::GreetedUser);
    let greetings = greetings.map(|signal| Arc::as_ptr(&analysis.flow.exchanges[signal.exchange])).collect();
    let mut builder =
        Builder { gate, records: HashMap::new(), sources: HashMap::new(), oauth: HashMap::new(), greetings };
    builder.messages(analysis);
    let joined: HashSet<_> = analysis
        .flow
        .errors
        .iter()
        .filter_map(|error| error.origin())
        .map(|origin| (&origin.source, origin.line))
        .collect();
    let is_incidental = |record: &RecordFacts| record.needs_failed_request || record.is_access_line;
    let is_joined = |error: &LoggedError| joined.contains(&(&error.origin.source, error.origin.line));
    let request_ids = request_ids(&analysis.flow);
    let mut copy = Capture::default();
    for item in &capture.items {
        copy.items.extend(match item {
            Item::Loose(payload) => builder.loose(payload).map(|payload| Item::Loose(payload.into())),
            Item::ErrorText(loose) if is_incidental(&loose.quote.record) && !is_joined(loose) => None,
            Item::ErrorText(loose) => {
                let copy = LoggedError { quote: builder.quote(&loose.quote), origin: builder.origin(&loose.origin) };
                Some(Item::ErrorText(copy.into()))
            }
            Item::SignIn(event) => {
                Some(Item::SignIn(builder.sign_in(event, request_ids.get(&Arc::as_ptr(event)).copied()).into()))
            }
            Item::Exchange(exchange) => {
                let call = needed.get(&Arc::as_ptr(exchange));
                call.map(|call| Item::Exchange(builder.exchange(exchange, *call).into()))
            }
        });
    }
    copy.issues = capture.issues.iter().map(|issue| builder.issue(issue)).collect();
    for (source, limit) in &analysis.flow.refused {
        copy.note_limit(&builder.source(source), *limit);
    }
    copy
}

/// For each sign-in event of a captured login, the ID of that login's first message. The page or the user name that
/// joined the two may not be in the copy.
fn request_ids(flow: &Flow) -> HashMap<*const SignInEvent, (Shape, &str)> {
    let mut ids = HashMap::new();
    for login in flow.captured_logins() {
        let Some(id) = login.first_message().and_then(|message| flow.messages[message].id()) else { continue };
        let shape = if login.protocol.is_oauth() { Shape::Opaque } else { Shape::Id };
        let events = login.sign_ins.iter().flat_map(|sign_ins| &sign_ins.events);
        ids.extend(events.map(|event| (Arc::as_ptr(event), (shape, id))));
    }
    ids
}

struct Builder<'a> {
    gate: &'a mut Gate,
    /// By the trimmed text of the message's copy.
    records: HashMap<String, Recorded>,
    /// The first input that had each file name.
    sources: HashMap<String, String>,
    /// The OAuth messages of each exchange, which are not among its payloads.
    oauth: HashMap<*const Exchange, Vec<(Place, &'a CheckedMessage)>>,
    /// The exchanges whose pages greet the user, which may be all that shows that a login succeeded.
    greetings: HashSet<*const Exchange>,
}

impl<'a> Builder<'a> {
    fn pass(&mut self, shape: Shape, text: &str) -> String {
        self.gate.pass(shape, text).release()
    }

    /// The final check must know the program's own words, or it would take a value that equals one for a leak.
    fn literal(&mut self, text: &'static str) -> String {
        self.gate.literal(text).release()
    }

    fn optional(&mut self, shape: Shape, text: &Option<String>) -> Option<String> {
        text.as_ref().map(|text| self.pass(shape, text))
    }

    fn messages(&mut self, analysis: &'a Analysis) {
        let mut findings: HashMap<MessageId, Vec<&RankedFinding>> = HashMap::new();
        // What rests on an error text is concluded again from the copy of that text.
        for finding in
            analysis.findings.iter().filter(|finding| finding.rule.needs_original && finding.reported_error.is_none())
        {
            if let Some(message) = finding.message {
                findings.entry(message).or_default().push(finding);
            }
        }
        for (index, message) in analysis.flow.messages.iter_enumerated() {
            let copy = match message.payload.syntax {
                Syntax::Xml => xml::rewrite(message, self.gate),
                Syntax::Json => json_message::rewrite(&message.document, self.gate),
                Syntax::Adobe => adobe::rewrite(&message.payload.text, self.gate).unwrap_or_default(),
                Syntax::Oauth(_) => {
                    self.note_sightings(&analysis.flow, index);
                    oauth::rewrite(message, self.gate)
                }
            };
            let recorded = record::of(message, &findings.remove(&index).unwrap_or_default(), self.gate);
            self.records.insert(copy.as_str().trim().to_owned(), recorded);
            self.gate.add_message(&message.payload.text, copy);
        }
    }

    fn note_sightings(&mut self, flow: &'a Flow, id: MessageId) {
        let links = &flow.links[id];
        let delivered = links.deliveries.iter().map(|&at| (at, Place::Request));
        for (at, place) in delivered.chain(links.issued.map(|at| (at, Place::Response))) {
            self.oauth.entry(Arc::as_ptr(&flow.exchanges[at])).or_default().push((place, &flow.messages[id]));
        }
    }

    /// Puts the exchange's OAuth messages that are not in its URLs into the copy, and the records of all of them.
    fn add_oauth(&mut self, original: &Exchange, copy: &mut Exchange) {
        let Some(messages) = self.oauth.remove(&std::ptr::from_ref(original)) else { return };
        copy.records = vec![Recorded::default(); 2];
        for (place, message) in messages {
            let text = self.gate.message(&message.payload.text).cloned().unwrap_or_default();
            copy.records[usize::from(place == Place::Response)] = self.record_of(text.as_str()).unwrap_or_default();
            let body = if place == Place::Request { &mut copy.request_body } else { &mut copy.response_body };
            *body = oauth::body(message, place, self.gate).map(Clean::release).or(body.take());
            if message.binding() == Some(Binding::Header) {
                copy.request_headers
                    .push(&self.literal("Authorization"), (self.gate.literal("Bearer ") + text).as_str());
            }
        }
    }

    fn record_of(&self, copy: &str) -> Option<Recorded> {
        Some(self.records.get(copy.trim()).cloned().unwrap_or_default())
    }

    /// Folders are often named after people. Two inputs stay two, since each has a cookie jar of its own.
    fn source(&mut self, source: &str) -> String {
        let file = source.rsplit(['/', '\\']).next().unwrap_or(source);
        let is_first = self.sources.entry(file.to_owned()).or_insert_with(|| source.to_owned()) == source;
        if is_first { self.pass(Shape::Name, file) } else { self.pass(Shape::Opaque, source) }
    }

    fn issue(&mut self, issue: &CaptureIssue) -> CaptureIssue {
        CaptureIssue {
            kind: issue.kind,
            is_cut: issue.is_cut,
            source: self.source(&issue.source),
            text: self.pass(Shape::Remark, &issue.text),
            advice: self.pass(Shape::Remark, &issue.advice.replace('`', "")),
        }
    }

    fn exchange(&mut self, original: &Exchange, call: Option<&Call>) -> Exchange {
        let mut copy = Exchange {
            source: self.source(&original.source).into(),
            started: original.started,
            duration: original.duration,
            method: self.pass(Shape::Name, &original.method),
            url: self.pass(Shape::Address, &original.url),
            request_headers: self.request_headers(original, call),
            request_body: bodies::request(original, self.gate).map(Clean::release),
            status: original.status,
            response_headers: self.headers(original, &original.response_headers),
            response_type: headers::media_type(&original.response_type, self.gate).release(),
            response_body: bodies::response(original, call, self.gate).map(Clean::release),
            page: original.page.as_ref().map(|page| self.page(original, page)),
            resource_type: self.pass(Shape::Name, &original.resource_type),
            error: self.optional(Shape::Prose, &original.error),
            cached: original.cached,
            typed_password: original.sends_password(),
            shows_cookies: original.shows_cookies,
            cookies_left_out: original.cookies_left_out,
            blocked_cookies: original.blocked_cookies.iter().map(|cookie| self.blocked_cookie(cookie)).collect(),
            payloads: Vec::new(),
            quotes: original.quotes.iter().map(|quote| self.quote(quote)).collect(),
            records: Vec::new(),
        };
        self.add_oauth(original, &mut copy);
        crate::capture::examine(&mut copy);
        for (_, payload) in &mut copy.payloads {
            Arc::make_mut(payload).recorded = self.record_of(&payload.text);
        }
        copy
    }

    fn request_headers(&mut self, exchange: &Exchange, call: Option<&Call>) -> Headers {
        let mut copy = self.headers(exchange, &exchange.request_headers);
        let Some(call) = call else { return copy };
        for header in &call.headers {
            copy.push(&self.literal(header.name.spelling()), adobe::header(header, self.gate).as_str());
        }
        if let Some(address) = exchange.request_headers.get("x-forwarded-for") {
            copy.push(&self.literal("X-Forwarded-For"), &self.pass(Shape::Opaque, address));
        }
        copy
    }

    fn headers(&mut self, exchange: &Exchange, original: &Headers) -> Headers {
        let mut copy = Headers::default();
        for (name, value) in original.iter() {
            if let Some(value) = headers::value(name, value, exchange, self.gate) {
                copy.push(self.gate.pass(Shape::Keyword, name).as_str(), value.as_str());
            }
        }
        copy
    }

    fn blocked_cookie(&mut self, cookie: &BlockedCookie) -> BlockedCookie {
        BlockedCookie { name: self.pass(Shape::Name, &cookie.name), reason: self.pass(Shape::Name, &cookie.reason) }
    }

    /// Only an error page keeps its text.
    fn page(&mut self, exchange: &Exchange, page: &Page) -> Page {
        let is_rejection = exchange.page_kind().tells_of_failure();
        let mut words = |text: &str| match text.len() {
            _ if is_rejection => self.pass(Shape::Prose, text),
            0..=20 => String::new(),
            21..40 => self.literal("[this page's text was removed]"),
            _ => self.literal("[the text of this page was removed from the copy]"),
        };
        let mut copy = Page {
            title: words(&page.title),
            heading: words(&page.heading),
            text: words(page.whole_words()),
            vendor_error: page.vendor_error.as_deref().map(&mut words),
            alert: page.alert.as_deref().map(&mut words),
            offers_logout: page.offers_logout,
            offers_login: page.offers_login,
            password_fields: page.password_fields.iter().map(|name| self.pass(Shape::Name, name)).collect(),
            asks: page.asks,
            prompt: page.prompt,
            refresh: page.refresh.as_ref().map(|target| self.pass(Shape::Address, &exchange.url().join(target))),
        };
        if self.greetings.contains(&std::ptr::from_ref(exchange)) {
            copy.text.insert_str(0, &self.literal("[you are signed in] "));
        }
        // The word that showed the failure may have been part of something that was replaced.
        if page.looks_like_error() && !copy.looks_like_error() {
            copy.title.insert_str(0, &self.literal("[error] "));
        }
        if page.is_login() && page.is_titled_login() && !copy.is_titled_login() {
            copy.title.insert_str(0, &self.literal("[login] "));
        }
        copy
    }

    fn loose(&mut self, payload: &Payload) -> Option<Payload> {
        let text = self.gate.message(&payload.text)?.clone().release();
        let layer = |layer: &Layer| match layer {
            Layer::Charset(name) => Layer::Charset(self.pass(Shape::Charset, name)),
            nameless => nameless.clone(),
        };
        Some(Payload {
            layers: payload.layers.iter().map(layer).collect(),
            recorded: self.record_of(&text),
            text: text.into(),
            bytes: None,
            syntax: payload.syntax,
            repairs: payload.repairs.iter().map(|repair| self.pass(Shape::Remark, repair)).collect(),
            closed: payload.closed,
            stream_cut: payload.stream_cut,
            miscoded: false,
            transport: self.transport(&payload.transport),
            origin: self.origin(&payload.origin),
        })
    }

    fn origin(&mut self, origin: &Origin) -> Origin {
        Origin { source: self.source(&origin.source).into(), line: origin.line, logged: origin.logged }
    }

    fn sign_in(&mut self, event: &SignInEvent, request_id: Option<(Shape, &str)>) -> SignInEvent {
        let product = if products::named(&event.product).is_some() { Shape::BuiltIn } else { Shape::Label };
        let is_display_name = event.application.as_ref().is_some_and(|name| name.contains(' '));
        let state = self.optional(Shape::Opaque, &event.state);
        SignInEvent {
            product: self.pass(product, &event.product),
            outcome: event.outcome,
            user: self.optional(Shape::Personal, &event.user),
            application: self.optional(if is_display_name { Shape::Prose } else { Shape::Entity }, &event.application),
            client_id: self.optional(Shape::Entity, &event.client_id),
            correlation: self.optional(Shape::Id, &event.correlation),
            session: self.optional(Shape::Opaque, &event.session),
            state: request_id.map(|(shape, id)| self.pass(shape, id)).or(state),
            protocol: event.protocol,
            reason: event.reason.as_ref().map(|reason| self.quote(reason).into()),
            origin: self.origin(&event.origin),
        }
    }

    /// The names are taken from the products' files, since a saved capture could hold anything under them.
    fn quote(&mut self, quote: &ErrorMatch) -> ErrorMatch {
        let listed_by = quote.listed_by.as_deref().and_then(products::named);
        let [listed_by, product] = [listed_by, quote.writer()].map(|product| Some(product?.name.clone()));
        ErrorMatch {
            text: self.pass(Shape::Prose, &quote.text),
            listed_by: self.optional(Shape::BuiltIn, &listed_by),
            entry_name: self.pass(Shape::BuiltIn, quote.entry().name()),
            product: self.optional(Shape::BuiltIn, &product),
            vendor_code: self.optional(Shape::Prose, &quote.vendor_code),
            expected: self.optional(Shape::Prose, &quote.expected),
            actual: self.optional(Shape::Prose, &quote.actual),
            is_user_recoverable: quote.is_user_recoverable,
            protocol: quote.protocol,
            other_faults: quote.other_faults.iter().map(|fault| self.pass(Shape::BuiltIn, fault)).collect(),
            // Its path may name a user, so the copy is joined to its request by its time.
            record: RecordFacts { path: None, ids: Vec::new(), time: None, ..quote.record },
            ..ErrorMatch::default()
        }
    }

    fn transport(&mut self, transport: &Transport) -> Transport {
        let signature = transport.signature.as_ref().map(|signature| QuerySignature {
            signed: Vec::new(),
            algorithm: self.pass(Shape::Label, &signature.algorithm),
            value: REMOVED.into(),
            re_encoded: signature.re_encoded,
            raw_plus: signature.raw_plus,
        });
        Transport {
            binding: transport.binding,
            parameter: self.optional(Shape::Name, &transport.parameter),
            url: self.optional(Shape::Address, &transport.url),
            relay_state: self.optional(Shape::Opaque, &transport.relay_state),
            signature,
            raw_plus: transport.raw_plus,
        }
    }
}
