<samlp:AuthnRequest xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_9a2ba17b99a70d823fb7232bb4803092" Version="2.0" IssueInstant="2026-03-10T19:30:02Z" Destination="https://login.northcable.example/idp/sso" ForceAuthn="false" IsPassive="false" ProtocolBinding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" AssertionConsumerServiceURL=https://news.example/saml/acs >
  <saml:Issuer>https://news.example/saml</saml:Issuer>
  <samlp:NameIDPolicy Format="urn:oasis:names:tc:SAML:2.0:nameid-format:persistent" SPNameQualifier="https://news.example/saml" AllowCreate="true">
</samlp:AuthnRequest>
