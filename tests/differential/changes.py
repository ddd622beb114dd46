"""What can happen to a document after it was signed. Each change leaves it well-formed. Whether
it breaks the signature depends on place and algorithm, and is for xmlsec1 to say."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Sequence
from random import Random

from documents import COMMENTS, FOREIGN, INSTRUCTIONS, PREFIXES, XML_ATTRIBUTES
from tree import DS, Document, Element


def _any(dice: Random, document: Document) -> Element:
    """Any element but the leaves of the signature, which hold base64 or nothing."""
    return dice.choice([e for e in document.root.walk() if e.namespace != DS or e.elements()])


def _insert(dice: Random, element: Element, markup: str) -> None:
    element.children.insert(dice.randint(0, len(element.children)), markup)


def _replace_in_text(document: Document, spellings: dict[str, str]) -> None:
    for element in document.root.walk():
        element.children = [
            spellings.get(child, child) if isinstance(child, str) else child
            for child in element.children
        ]


def _flip_bit(dice: Random, element: Element) -> None:
    data = bytearray(b64decode(str(element.children[0])))
    data[dice.randrange(len(data))] ^= 1 << dice.randrange(8)
    element.children = [b64encode(data).decode()]


def respell_tags(dice: Random, document: Document) -> None:
    for element in document.root.walk():
        element.shuffle_attributes(dice)
        element.respell(dice)


def respell_text(dice: Random, document: Document) -> None:
    spellings = {"&amp;": "<![CDATA[&]]>", "&lt;": "&#60;", "📺": "&#128250;", "&#9;": "\t"}
    _replace_in_text(document, spellings)


def convert_to_crlf(dice: Random, document: Document) -> None:
    document.crlf = True


def add_byte_order_mark(dice: Random, document: Document) -> None:
    document.declaration = "\ufeff" + document.declaration


def escape_carriage_returns(dice: Random, document: Document) -> None:
    _replace_in_text(document, {"\r\n": "&#13;\n", "\r": "&#13;"})


def unescape_attribute_spaces(dice: Random, document: Document) -> None:
    for element in document.root.walk():
        for name, value in element.attributes.items():
            element.attributes[name] = value.replace("&#9;", "\t").replace("&#10;", "\n")


def add_comment(dice: Random, document: Document) -> None:
    _insert(dice, _any(dice, document), dice.choice(COMMENTS))


def drop_comments(dice: Random, document: Document) -> None:
    _replace_in_text(document, dict.fromkeys(COMMENTS, ""))


def add_instruction(dice: Random, document: Document) -> None:
    _insert(dice, _any(dice, document), dice.choice(INSTRUCTIONS))


def add_outside_root(dice: Random, document: Document) -> None:
    document.after += dice.choice(COMMENTS + INSTRUCTIONS)


def add_white_space(dice: Random, document: Document) -> None:
    _insert(dice, _any(dice, document), "\n  ")


def declare_on_root(dice: Random, document: Document) -> None:
    """Binds a prefix that the root leaves free, and that a PrefixList may name."""
    free = [prefix for prefix in PREFIXES if prefix not in document.root.scope]
    document.root.declare(dice.choice(free), dice.choice(FOREIGN))


def repeat_declaration(dice: Random, document: Document) -> None:
    element = _any(dice, document)
    element.declare(*dice.choice(list(element.scope.items())))


def set_xml_attribute_on_root(dice: Random, document: Document) -> None:
    name = dice.choice(list(XML_ATTRIBUTES))
    document.root.attributes[name] = dice.choice(XML_ATTRIBUTES[name])


def edit_name_id(dice: Random, document: Document) -> None:
    _insert(dice, document.root.find("NameID"), dice.choice(["7", "\u200b", "&#13;"]))


def extend_validity(dice: Random, document: Document) -> None:
    document.root.find("Conditions").attributes["NotOnOrAfter"] = "2027-03-10T19:35:00Z"


def edit_response(dice: Random, document: Document) -> None:
    document.root.attributes["Destination"] = "https://sp.example/acs"


def damage_digest(dice: Random, document: Document) -> None:
    _flip_bit(dice, document.root.find("DigestValue"))


def damage_signature(dice: Random, document: Document) -> None:
    _flip_bit(dice, document.root.find("SignatureValue"))


USUALLY_HARMLESS = [
    respell_tags,
    respell_text,
    convert_to_crlf,
    add_byte_order_mark,
    add_comment,
    drop_comments,
    add_outside_root,
    repeat_declaration,
]
USUALLY_HARMFUL = [
    escape_carriage_returns,
    unescape_attribute_spaces,
    add_instruction,
    add_white_space,
    declare_on_root,
    set_xml_attribute_on_root,
    edit_name_id,
    extend_validity,
    edit_response,
    damage_digest,
    damage_signature,
]
# Unchanged documents already give acceptances, so the draw leans towards refusals.
CHANGES: Sequence[Callable[[Random, Document], None]] = USUALLY_HARMLESS + 2 * USUALLY_HARMFUL
