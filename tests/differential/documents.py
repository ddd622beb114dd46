"""Well-formed SAML Responses, written as oddly as XML allows, with a signature left blank."""

from random import Random

from algorithms import DIGESTS, EXCLUSIVE, Canonicalization, Recipe
from tree import DS, Document, Element

URN = "urn:oasis:names:tc:SAML:2.0:"
PROTOCOL = URN + "protocol"
ASSERTION = URN + "assertion"
NOW = "2026-03-10T19:30:00Z"
LATER = "2026-03-10T19:35:00Z"

# Attributes sort by namespace and declarations by prefix, so the two orders must not agree.
FOREIGN = ["urn:example:zulu", "urn:example:alpha", "http://ns.example/Mike"]
USUAL_PREFIXES = {PROTOCOL: "samlp", ASSERTION: "saml", DS: "ds", EXCLUSIVE: "ec"}
PREFIXES = ["a", "b", "Z", "ns1", "ns10", "é", *USUAL_PREFIXES.values()]

WORDS = ["basic", "Cinéma", "e\u0301", "体育", "📺", "𠮷", "\u00a0", "\u0085", "\u2028", "'", '"']
ESCAPES = ["&amp;", "&lt;", "&gt;", "&quot;", "&#13;", "&#xD;&#xA;", "&#9;", "&#10;", "&#x1F4FA;"]
SPACES = [" ", "  ", "\t", "\n", "\r\n", "\r", "\n    "]
COMMENTS = ["<!---->", "<!-- a <b> & é -->", "<!--two\r\nlines-->"]
INSTRUCTIONS = ["<?mark?>", "<?mark   a='<&>' ?>", "<?mark two\r\nlines?>"]
SECTIONS = ["<![CDATA[<a> &amp; ]] ]]>", "<![CDATA[]]>", "<![CDATA[two\r\nlines]]>"]
XML_ATTRIBUTES = {
    "xml:lang": ["en", "fr-CA", ""],
    "xml:space": ["preserve", "default"],
    "xml:base": ["https://base.example/one/two/", "https://base.example/page", "sub/", "/top/"],
}
DECLARATIONS = ["", '<?xml version="1.0"?>', "<?xml version='1.0' encoding='UTF-8'?>\n"]


def attribute_value(dice: Random) -> str:
    return "".join(dice.choices([*WORDS, *ESCAPES, *SPACES, ">"], k=dice.randint(0, 5)))


def text(dice: Random) -> list[Element | str]:
    pieces = WORDS + ESCAPES + SPACES + COMMENTS + INSTRUCTIONS + SECTIONS + [" > "]
    return list(dice.choices(pieces, k=dice.randint(1, 6)))


def _saml(name: str, *children: Element | str, **attributes: str) -> Element:
    return Element(ASSERTION, name, list(children), attributes)


def _ds(name: str, *children: Element | str, **attributes: str) -> Element:
    return Element(DS, name, list(children), attributes)


def _foreign(dice: Random, depth: int) -> Element:
    """Content from another vocabulary, or from none, which calls for xmlns=""."""
    element = Element(dice.choice([*FOREIGN, "", ""]), dice.choice(["item", "größe"]), text(dice))
    if depth:
        element.children += [_foreign(dice, depth - 1) for _ in range(dice.randint(0, 2))]
    return element


def _assertion(dice: Random) -> Element:
    confirmation = _saml("SubjectConfirmationData", NotOnOrAfter=LATER)
    attributes = [
        _saml(
            "Attribute",
            _saml("AttributeValue", *text(dice)),
            _saml("AttributeValue", _foreign(dice, depth=2)),
            Name=f"attribute-{number}",
            FriendlyName=attribute_value(dice),
        )
        for number in range(dice.randint(1, 3))
    ]
    return _saml(
        "Assertion",
        _saml("Issuer", "https://idp.example"),
        _saml(
            "Subject",
            _saml("NameID", "subscriber-", *text(dice)),
            _saml("SubjectConfirmation", confirmation, Method=URN + "cm:bearer"),
        ),
        _saml("Conditions", NotBefore=NOW, NotOnOrAfter=LATER),
        _saml("AttributeStatement", *attributes),
        ID=f"_a{dice.getrandbits(64):x}",
        Version="2.0",
        IssueInstant=NOW,
    )


def _method(dice: Random, name: str, method: Canonicalization) -> Element:
    element = _ds(name, Algorithm=method.uri)
    if method.prefix_list:
        prefixes = dice.sample(PREFIXES, dice.randint(1, 5)) + ["#default"] * dice.randint(0, 1)
        dice.shuffle(prefixes)
        attributes = {"PrefixList": " ".join(prefixes)}
        element.children.append(Element(EXCLUSIVE, "InclusiveNamespaces", [], attributes))
    return element


def _signature(dice: Random, recipe: Recipe, target_id: str, certificate: str) -> Element:
    transforms = _ds("Transforms", _ds("Transform", Algorithm=DS + "enveloped-signature"))
    if recipe.transform:
        transforms.children.append(_method(dice, "Transform", recipe.transform))
    signed_info = _ds(
        "SignedInfo",
        _method(dice, "CanonicalizationMethod", recipe.signed_info),
        _ds("SignatureMethod", Algorithm=recipe.method_uri),
        _ds(
            "Reference",
            transforms,
            _ds("DigestMethod", Algorithm=DIGESTS[recipe.digest]),
            _ds("DigestValue"),
            URI=recipe.reference.format(id=target_id),
        ),
    )
    signature = _ds("Signature", signed_info, _ds("SignatureValue"))
    if dice.random() < 0.5:
        key_info = _ds("KeyInfo", _ds("X509Data", _ds("X509Certificate", certificate)))
        signature.children.append(key_info)
    return signature


def _bind_names(dice: Random, element: Element, inherited: dict[str, str]) -> None:
    """Gives each element a prefix, among declarations that are unused, repeated or shadowing."""
    element.scope = dict(inherited)
    for _ in range(dice.choice([0, 0, 0, 1, 2]) if inherited else dice.randint(1, 5)):
        prefix = dice.choice([*PREFIXES, "", ""])
        namespaces = [*FOREIGN, *USUAL_PREFIXES] + ([] if prefix else ["", ""])
        repeat = prefix in element.scope and dice.random() < 0.4
        element.declare(prefix, element.scope[prefix] if repeat else dice.choice(namespaces))

    bound = [prefix for prefix, uri in element.scope.items() if uri == element.namespace]
    if bound and dice.random() < 0.85:
        element.prefix = dice.choice(bound)
    elif element.namespace:
        usual = USUAL_PREFIXES.get(element.namespace, "a")
        element.prefix = dice.choice([usual, usual, "", dice.choice(PREFIXES)])
        element.declare(element.prefix, element.namespace)
    elif element.scope.get(""):
        element.declare("", "")
    for child in element.elements():
        _bind_names(dice, child, element.scope)


def _add_attributes(dice: Random, element: Element) -> None:
    # These are the ancestors from which an Assertion or a SignedInfo can inherit xml:*.
    chance = 0.35 if element.name in ("Response", "Assertion", "Signature") else 0.02
    for name, values in XML_ATTRIBUTES.items():
        if dice.random() < chance:
            element.attributes[name] = dice.choice(values)
    if element.namespace in (DS, EXCLUSIVE):
        return
    # One prefix for each namespace, or two attributes could turn out to be the same one.
    prefixes = {uri: prefix for prefix, uri in element.scope.items() if prefix and uri in FOREIGN}
    for prefix in prefixes.values():
        if dice.random() < 0.4:
            element.attributes[f"{prefix}:{dice.choice(['a', 'z'])}"] = attribute_value(dice)


def _add_filler(dice: Random, element: Element) -> None:
    if element.elements():
        for place in reversed(range(len(element.children) + 1)):
            if dice.random() < 0.4:
                element.children.insert(place, dice.choice(SPACES * 3 + COMMENTS + INSTRUCTIONS))


def generate(dice: Random, recipe: Recipe, certificate: str) -> Document:
    code = Element(PROTOCOL, "StatusCode", [], {"Value": URN + "status:Success"})
    root = Element(
        PROTOCOL,
        "Response",
        [_saml("Issuer", "https://idp.example"), Element(PROTOCOL, "Status", [code])],
        {"ID": f"_r{dice.getrandbits(64):x}", "Version": "2.0", "IssueInstant": NOW},
    )
    root.children.append(_assertion(dice))
    target = root.find(recipe.target)
    target.children.insert(1, _signature(dice, recipe, target.attributes["ID"], certificate))

    _bind_names(dice, root, {})
    for element in root.walk():
        _add_attributes(dice, element)
        _add_filler(dice, element)
        element.shuffle_attributes(dice)
        if dice.random() < 0.3:
            element.respell(dice)
    before, after = (
        "".join(dice.choices([*COMMENTS, *INSTRUCTIONS, "\n"], k=dice.choice([0, 0, 1, 3])))
        for _ in range(2)
    )
    return Document(root, dice.choice(DECLARATIONS), before, after)
