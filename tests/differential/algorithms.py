"""The ways of signing, and which of them each document gets."""

from dataclasses import dataclass
from itertools import product
from random import Random

from tree import DS

MORE = "http://www.w3.org/2001/04/xmldsig-more#"
XENC = "http://www.w3.org/2001/04/xmlenc#"
EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#"
INCLUSIVE_10 = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
INCLUSIVE_11 = "http://www.w3.org/2006/12/xml-c14n11"

# By name, the arguments of `openssl req -newkey`.
KEYS = {
    "rsa": ["rsa:2048"],
    **{c: ["ec", "-pkeyopt", f"ec_paramgen_curve:{c}"] for c in ("P-256", "P-384", "P-521")},
}
DIGESTS = {
    "sha1": DS + "sha1",
    "sha224": MORE + "sha224",
    "sha256": XENC + "sha256",
    "sha384": MORE + "sha384",
    "sha512": XENC + "sha512",
}
# Only the XPointer form lets comments reach the canonicalizer.
REFERENCES = ["#{id}", "", "#xpointer(id('{id}'))"]


@dataclass(frozen=True)
class Canonicalization:
    uri: str
    prefix_list: bool = False

    def __str__(self) -> str:
        return self.uri.rsplit("/", 1)[1] + (" with PrefixList" if self.prefix_list else "")


CANONICALIZATIONS = [
    Canonicalization(EXCLUSIVE),
    Canonicalization(EXCLUSIVE + "WithComments"),
    Canonicalization(EXCLUSIVE, prefix_list=True),
    Canonicalization(EXCLUSIVE + "WithComments", prefix_list=True),
    Canonicalization(INCLUSIVE_10),
    Canonicalization(INCLUSIVE_10 + "#WithComments"),
    Canonicalization(INCLUSIVE_11),
    Canonicalization(INCLUSIVE_11 + "#WithComments"),
]


@dataclass(frozen=True)
class Recipe:
    key: str
    hash: str
    transform: Canonicalization | None
    reference: str
    digest: str
    signed_info: Canonicalization
    target: str

    @property
    def method(self) -> str:
        """The signature method under xmlsec1's name, which is also the end of its URI."""
        return f"{'rsa' if self.key == 'rsa' else 'ecdsa'}-{self.hash}"

    @property
    def method_uri(self) -> str:
        return (DS if self.method == "rsa-sha1" else MORE) + self.method

    def __str__(self) -> str:
        return (
            f"{self.target}, {self.method} ({self.key}), digest {self.digest}, "
            f"URI {self.reference!r}, transform {self.transform}, SignedInfo {self.signed_info}"
        )


def recipes(dice: Random, supported: set[str]) -> list[Recipe]:
    """Every combination of key, hash, transform and reference once; the rest is drawn."""
    digests = [name for name in DIGESTS if name in supported]
    result = []
    for key, hash_name, transform, reference in product(
        KEYS, digests, [*CANONICALIZATIONS, None], REFERENCES
    ):
        # An empty URI means the whole document, so only the root can be signed that way.
        target = "Assertion" if reference and dice.random() < 0.75 else "Response"
        drawn = dice.choice(digests), dice.choice(CANONICALIZATIONS), target
        result.append(Recipe(key, hash_name, transform, reference, *drawn))
    return [recipe for recipe in result if recipe.method in supported]
