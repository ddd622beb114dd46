"""The peer for logs: python3-saml in strict mode, on every line. Prints how many responses it accepts."""

import sys
from pathlib import Path

from onelogin.saml2.response import OneLogin_Saml2_Response
from onelogin.saml2.settings import OneLogin_Saml2_Settings

log, certificate, idp, audience, acs = sys.argv[1:]
settings = OneLogin_Saml2_Settings(
    {
        "strict": True,
        "sp": {"entityId": audience, "assertionConsumerService": {"url": acs}},
        "idp": {"entityId": idp, "singleSignOnService": {"url": idp}, "x509cert": Path(certificate).read_text()},
    }
)
host, path = acs.removeprefix("https://").split("/", 1)
request = {"https": "on", "http_host": host, "script_name": "/" + path}
with open(log) as lines:
    print(sum(OneLogin_Saml2_Response(settings, line.split()[-1]).is_valid(request) for line in lines))
