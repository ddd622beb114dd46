"""An XML tree that remembers its spelling, which is what canonicalization has to see through."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random

DS = "http://www.w3.org/2000/09/xmldsig#"


@dataclass
class Element:
    """Attribute values and the strings among the children are markup, written out as they are."""

    namespace: str
    name: str
    children: list["Element | str"] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    prefix: str = ""
    # The namespaces in scope here, by prefix; "" is the default namespace.
    scope: dict[str, str] = field(default_factory=dict)
    quote: str = '"'
    gap: str = " "
    padding: str = ""
    self_closing: bool = True

    def elements(self) -> list["Element"]:
        return [child for child in self.children if isinstance(child, Element)]

    def walk(self) -> Iterator["Element"]:
        yield self
        for child in self.elements():
            yield from child.walk()

    def find(self, name: str) -> "Element":
        return next(element for element in self.walk() if element.name == name)

    def declare(self, prefix: str, namespace: str) -> None:
        self.attributes[f"xmlns:{prefix}" if prefix else "xmlns"] = namespace
        self.scope[prefix] = namespace

    def shuffle_attributes(self, dice: Random) -> None:
        self.attributes = dict(dice.sample(list(self.attributes.items()), len(self.attributes)))

    def respell(self, dice: Random) -> None:
        self.quote = dice.choice('""\'')
        self.gap = dice.choice([" ", " ", "  ", "\t", "\n    ", "\r\n"])
        self.padding = dice.choice(["", "", " ", "\n"])
        self.self_closing = dice.random() < 0.5

    def __str__(self) -> str:
        name = f"{self.prefix}:{self.name}" if self.prefix else self.name
        start = name
        for key, value in self.attributes.items():
            escaped = value.replace(self.quote, "&quot;" if self.quote == '"' else "&apos;")
            start += f"{self.gap}{key}={self.quote}{escaped}{self.quote}"
        if self.self_closing and not self.children:
            return f"<{start}{self.padding}/>"
        content = "".join(map(str, self.children))
        return f"<{start}{self.padding}>{content}</{name}{self.padding}>"


@dataclass
class Document:
    root: Element
    declaration: str = ""
    before: str = ""
    after: str = ""
    crlf: bool = False

    def encode(self) -> bytes:
        text = f"{self.declaration}{self.before}{self.root}{self.after}"
        if self.crlf:
            text = text.replace("\r\n", "\n").replace("\n", "\r\n")
        return text.encode()
