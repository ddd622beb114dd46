//! Reference text for a product and for its error texts.

use super::styled_text::{Line, StyledText, Tone};
use crate::error_text::ErrorMatch;
use crate::knowledge::products::{self, FixText, Level, Product, Standard, Who};
use crate::rules;

pub(crate) fn error_match(out: &mut StyledText, matched: &ErrorMatch) {
    let error = matched.entry();
    let unnamed = if matched.listed_by.is_some() { "Several products" } else { "Unknown product" };
    let origin = matched.product.as_deref().unwrap_or(unnamed);
    let faults: Vec<&str> = matched.faults().map(String::as_str).collect();
    out.heading(&format!("{origin}: {}", matched.text));
    let of_fault = error.only_fault().filter(|_| matched.is_exact()).and_then(rules::by_code).map(|rule| rule.meaning);
    out.text(Tone::Plain, of_fault.filter(|_| error.means.is_empty()).unwrap_or(&error.means));
    let who = error.who.map(|who| match who {
        Who::Idp => "The administrator of the identity provider (IdP)",
        Who::Sp => "The administrator of the application (SP)",
        Who::Either => "Either administrator, because the settings on both sides must match",
        Who::Clocks => "The administrator of the server whose clock is wrong",
        Who::User => "The user",
        Who::Pdp => "The TV provider (MVPD)",
        Who::Subscriber => "The subscriber",
        Who::Programmer => "The programmer",
        Who::Adobe => "Adobe Pass support",
    });
    let details = [
        ("Note", error.misleads.as_deref()),
        ("Expected", matched.expected.as_deref()),
        ("Received", matched.actual.as_deref()),
        (if faults.len() > 1 { "Possible causes" } else { "Finding" }, Some(&faults.join(", "))),
        ("Who must act", who),
        ("Fix", error.fix.as_ref().map(FixText::as_str)),
        ("Log", matched.writer().and_then(Product::log)),
    ];
    for (label, text) in details {
        text.filter(|text| !text.is_empty()).into_iter().for_each(|text| out.labelled(Tone::Accent, label, text));
    }
}

pub(crate) fn product(out: &mut StyledText, product: &'static Product) {
    out.heading(&product.name);
    product.built_on.iter().for_each(|base| out.labelled(Tone::Accent, "Built on", base));
    product.log().into_iter().for_each(|log| out.labelled(Tone::Accent, "Log", log));
    let with_roles = |protocol| product.roles().map(move |role| (protocol, role));
    for (protocol, role) in Standard::ALL.into_iter().flat_map(with_roles) {
        let mut settings = product.settings(protocol, role).peekable();
        if settings.peek().is_some() {
            let place = product.settings_place(protocol).map(|place| format!(", under {place}")).unwrap_or_default();
            out.heading(&format!("{} settings as {}{place}", protocol.name(), role.name()));
        }
        settings.for_each(|(topic, name)| out.field(22, topic.name(), Tone::Plain, name));
    }
    if !product.requirements().is_empty() {
        out.heading("It requires that");
    }
    for requirement in product.requirements() {
        let (tone, mark) = if requirement.level == Level::Error { (Tone::Error, "✗") } else { (Tone::Warning, "!") };
        out.hanging(Line::of(tone, &format!("{mark} ")), 2, Tone::Plain, &requirement.that);
    }
    if !product.errors().is_empty() {
        out.heading("Error texts");
    }
    for wording in product.errors().iter().filter_map(|error| error.wordings().next()) {
        out.hanging(Line::of(Tone::Dim, "- "), 2, Tone::Plain, wording);
    }
    if !product.sources().is_empty() {
        out.gap();
        out.labelled(Tone::Dim, "Sources", &product.sources().join("; "));
    }
}

pub(crate) fn all_products(out: &mut StyledText) {
    out.heading("Products");
    out.text(Tone::Plain, &products::all().map(|product| product.name.as_str()).collect::<Vec<_>>().join(", "));
}
