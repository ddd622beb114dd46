//! The report for programs. These fields are a promise: add to them, never rename or remove one.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Write};

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::json_groups::{self, GroupOut};
use super::json_oauth::{self, OauthOut};
use super::safe_json;
use crate::analysis::Analysis;
use crate::base::parallel;
use crate::crypto::{Check, CheckedMessage, Signature, Trust};
use crate::finding::{FindingId, Unchecked};
use crate::flow::clock::validation_time::Clock;
use crate::flow::timeline::{Channel, PartyId, Role};
use crate::flow::{Direction, LoginId, LoginKind, MessageId, Transaction};
use crate::present::{self, narration, verdict};
use crate::protocol::Protocol;
use crate::protocol::xacml::XacmlMessage;
use crate::scan::{Binding, RecordedSignature};

#[derive(Serialize)]
struct Report<'a> {
    schema: u32,
    cause: Option<&'static str>,
    verdict: String,
    unchecked: BTreeSet<Unchecked>,
    profile: &'static str,
    messages: Array<'a, MessageOut<'a>>,
    findings: Array<'a, FindingOut<'a>>,
    logins: Array<'a, LoginOut<'a>>,
    groups: Vec<GroupOut<'a>>,
    chosen: Option<&'a [LoginId]>,
    parties: Vec<PartyOut<'a>>,
    steps: Array<'a, StepOut<'a>>,
}

/// An array of this length, whose elements are made on the other cores while it is written.
struct Array<'a, T>(usize, &'a (dyn Fn(usize) -> T + Sync));

impl<T: Serialize + Send> Serialize for Array<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(length, element) = *self;
        let mut array = serializer.serialize_seq(Some(length))?;
        parallel::stream(length, element, |element| array.serialize_element(&element))?;
        array.end()
    }
}

#[derive(Serialize)]
struct MessageOut<'a> {
    kind: &'a str,
    protocol: Protocol,
    binding: Option<Binding>,
    id: Option<&'a str>,
    in_response_to: Option<&'a str>,
    issuer: Option<&'a str>,
    status: Option<&'a str>,
    name_id: Option<&'a str>,
    attributes: Map<String, Value>,
    signatures: Vec<SignatureOut<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decisions: Option<Vec<Cow<'a, str>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    obligations: Option<Vec<&'a str>>,
    #[serde(flatten)]
    oauth: Option<OauthOut<'a>>,
    layers: Vec<&'a str>,
    source: &'a str,
    line: Option<usize>,
    judged_at: String,
    clock: Clock,
}

#[derive(Serialize)]
struct SignatureOut<'a> {
    covers: &'a str,
    status: &'static str,
    key: Option<&'static str>,
    algorithm: &'a str,
    digest_holds: Option<bool>,
    value_holds: Option<bool>,
    certificate_sha256: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recorded: Option<&'a RecordedSignature>,
}

#[derive(Serialize)]
struct FindingOut<'a> {
    code: &'static str,
    severity: &'static str,
    message: Option<MessageId>,
    text: String,
    fix: String,
    who: &'static str,
    party: Option<&'a str>,
    basis: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    quote: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    product: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    vendor_code: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    actual: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<&'static str>,
    path: Option<String>,
    login: Option<LoginId>,
    step: Option<usize>,
    consequence_of: Option<FindingId>,
    repeat_of: Option<FindingId>,
}

#[derive(Serialize)]
struct LoginOut<'a> {
    sp: Option<&'a str>,
    idp: Option<&'a str>,
    passive: bool,
    outcome: &'static str,
    kind: LoginKind,
    site: &'a str,
    requestor: Option<&'a str>,
    mvpd: Option<&'a str>,
    accepted: Option<bool>,
    sp_product: Option<&'a str>,
    idp_product: Option<&'a str>,
    signs: Vec<SignOut>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    log: Vec<&'a str>,
    cause: Option<&'static str>,
    protocol: Option<Protocol>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sign_in: Option<SignInOut<'a>>,
    parent: Option<LoginId>,
    request: Option<MessageId>,
    response: Option<MessageId>,
}

#[derive(Serialize)]
struct SignInOut<'a> {
    user: Option<&'a str>,
    time: Option<String>,
    correlation_id: Option<&'a str>,
    reason: Option<&'a str>,
    records: usize,
    line: Option<usize>,
}

#[derive(Serialize)]
struct SignOut {
    of: Direction,
    text: String,
}

#[derive(Serialize)]
struct PartyOut<'a> {
    name: &'a str,
    role: Role,
    clock_offset: Option<i64>,
}

#[derive(Serialize)]
struct StepOut<'a> {
    from: PartyId,
    to: PartyId,
    label: &'a str,
    channel: Channel,
    time: Option<String>,
    message: Option<MessageId>,
    login: Option<LoginId>,
    text: String,
}

pub(super) fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let (flow, timeline) = (&analysis.flow, &analysis.timeline);
    let steps: Vec<_> = timeline.steps.iter().filter(|step| step.number.is_some()).collect();
    let report = Report {
        schema: 1,
        cause: analysis.cause().map(|cause| cause.rule.code),
        verdict: verdict::with_flags(analysis),
        unchecked: analysis.unchecked.iter().map(|(_, kind)| kind.as_published()).collect(),
        profile: if analysis.is_adobe_pass { "adobe-pass" } else { "saml" },
        messages: Array(flow.messages.len(), &|index| message(analysis, index.into())),
        findings: Array(analysis.findings.len(), &|index| finding(analysis, index.into())),
        logins: Array(flow.logins.len(), &|index| login(analysis, index.into())),
        groups: json_groups::all(analysis),
        chosen: analysis.chosen.as_deref(),
        parties: Vec::from_iter(timeline.parties.iter().map(|party| PartyOut {
            name: &party.name,
            role: party.role,
            clock_offset: party.clock_offset.map(|offset| offset.as_secs()),
        })),
        steps: Array(steps.len(), &|index| StepOut {
            from: steps[index].from,
            to: steps[index].to,
            label: &steps[index].label,
            channel: steps[index].channel,
            time: steps[index].time.map(|time| time.to_string()),
            message: steps[index].message,
            login: steps[index].transaction.and_then(Transaction::login),
            text: narration::narrate(analysis, steps[index]),
        }),
    };
    safe_json::write(&report, out)
}

fn login(analysis: &Analysis, id: LoginId) -> LoginOut<'_> {
    let (flow, login) = (&analysis.flow, &analysis.flow.logins[id]);
    let signs = login
        .sp_evidence
        .signals
        .iter()
        .map(|sign| SignOut { of: sign.kind.direction(), text: sign.describe(&flow.exchanges) });
    // Only a login with HTTP requests has records joined to them, which keeps this quick for a long log.
    let errors = if login.exchanges.is_empty() { &[][..] } else { &flow.errors.raw };
    let logged =
        errors.iter().filter(|error| error.during.is_some() && error.transaction == Some(Transaction::Login(id)));
    LoginOut {
        sp: login.sp.as_deref(),
        idp: login.idp.as_deref(),
        passive: login.kind == LoginKind::Passive,
        outcome: analysis.outcomes[id].name(),
        kind: login.kind,
        site: &login.site,
        requestor: login.requestor.as_deref(),
        mvpd: login.operator.as_deref(),
        accepted: login.sp_decision().is_acceptance(),
        sp_product: flow.products[id].sp.map(|product| product.name.as_str()),
        idp_product: flow.products[id].idp.map(|product| product.name.as_str()),
        signs: signs.collect(),
        log: logged.map(|error| error.found.text.as_str()).collect(),
        cause: analysis.login_causes[id].map(|cause| analysis.findings[cause].rule.code),
        protocol: login.known_protocol(),
        sign_in: login.sign_ins.as_ref().map(|sign_ins| SignInOut {
            user: sign_ins.user(),
            time: sign_ins.time().map(|time| time.to_string()),
            correlation_id: sign_ins.field(|event| &event.correlation),
            reason: sign_ins.decisive().reason.as_ref().map(|reason| reason.text.as_str()),
            records: sign_ins.events.len(),
            line: sign_ins.decisive().origin.line,
        }),
        parent: login.parent,
        request: login.request,
        response: login.response,
    }
}

fn message(analysis: &Analysis, index: MessageId) -> MessageOut<'_> {
    let message = &analysis.flow.messages[index];
    let mut attributes = Map::new();
    for claim in message.claims() {
        if let Value::Array(values) = attributes.entry(claim.name).or_insert(Value::Array(Vec::new())) {
            values.extend(claim.values.into_iter().map(Value::from));
        }
    }
    let results = message.is_authz_response().then(|| message.results());
    MessageOut {
        kind: message.name(),
        protocol: message.protocol,
        binding: message.binding(),
        id: message.id(),
        in_response_to: message.summary.envelope_in_response_to.as_deref(),
        issuer: message.issuer(),
        status: message.summary.status_code.as_deref(),
        name_id: message.summary.user.as_deref(),
        attributes,
        signatures: message
            .signatures
            .iter()
            .enumerate()
            .map(|(position, checked)| signature(message, position, checked))
            .collect(),
        decisions: results
            .as_ref()
            .map(|results| {
                results.iter().filter(|result| result.is_stated()).map(|result| result.verdict.clone()).collect()
            })
            .or_else(|| Some(message.summary.decisions.as_ref()?.iter().copied().map(Cow::from).collect())),
        obligations: results.as_ref().map(|results| {
            results.iter().flat_map(|result| &result.obligations).map(|obligation| obligation.id).collect()
        }),
        oauth: json_oauth::message(message),
        layers: message.payload.layers.iter().map(|layer| layer.name()).collect(),
        source: &message.payload.origin.source,
        line: message.payload.origin.line,
        judged_at: analysis.flow.validation_times[index].instant.to_string(),
        clock: analysis.flow.validation_times[index].clock,
    }
}

fn signature<'a>(message: &'a CheckedMessage, position: usize, signature: &'a Signature) -> SignatureOut<'a> {
    let holds = |check: &Check| {
        (signature.obstacle.is_none() && !matches!(check, Check::Unchecked(_))).then_some(*check == Check::Passed)
    };
    let key = signature.key.as_ref().filter(|_| signature.obstacle.is_none());
    let digests: Vec<Option<bool>> = signature.references.iter().map(|reference| holds(&reference.digest)).collect();
    // The worst counts: one that fails, else one that was not checked.
    let digest_holds = [Some(false), None, Some(true)].into_iter().find(|verdict| digests.contains(verdict)).flatten();
    SignatureOut {
        covers: &signature.covers,
        status: signature.status().name(),
        key: signature.trust().filter(|_| signature.obstacle.is_none()).map(Trust::name),
        algorithm: &signature.algorithm,
        digest_holds,
        value_holds: holds(&signature.value),
        certificate_sha256: key.and_then(|(key, _)| Some(key.certificate.as_ref()?.sha256.as_str())),
        recorded: message.payload.recorded.as_ref().and_then(|recorded| recorded.signatures.get(position)),
    }
}

fn finding(analysis: &Analysis, index: FindingId) -> FindingOut<'_> {
    let finding = &analysis.findings[index];
    let (comparison, report) = (finding.comparison.as_deref(), finding.quote.as_deref());
    FindingOut {
        code: finding.rule.code,
        severity: finding.severity.name(),
        message: finding.message,
        text: present::finding::paragraph(finding),
        fix: present::fix::paragraph(finding),
        who: finding.fix.actor.code(),
        party: finding.party().map(|party| party.host.as_str()),
        basis: finding.basis.name(),
        quote: report.map(|report| report.text.as_str()),
        product: report.and_then(|report| report.product.as_deref()),
        vendor_code: report.and_then(|report| report.vendor_code.as_deref()),
        explanation: finding.explanation.as_deref(),
        reason: finding.rule.reason,
        error: json_oauth::error(&analysis.flow, finding),
        expected: comparison.map(|both| both.expected.value.as_str()).or_else(|| report?.expected.as_deref()),
        actual: comparison.map(|both| both.actual.value.as_str()).or_else(|| report?.actual.as_deref()),
        difference: comparison.and_then(|both| both.hint),
        path: finding
            .message
            .zip(finding.spot)
            .map(|(message, spot)| analysis.flow.messages[message].document.path(spot)),
        login: finding.login(),
        step: analysis.finding_steps[index]
            .and_then(|step| analysis.timeline.steps[step].number)
            .map(|number| number - 1),
        consequence_of: finding.consequence_of,
        repeat_of: finding.repeat_of,
    }
}
