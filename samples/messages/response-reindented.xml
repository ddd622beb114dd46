<samlp:Response xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_5c769227f39ff5e5b24e1c63998f8039" Version="2.0" IssueInstant="2026-03-10T19:30:11Z" Destination="https://news.example/saml/acs" InResponseTo="_9a2ba17b99a70d823fb7232bb4803092">
  <saml:Issuer>https://login.northcable.example/idp</saml:Issuer>
  <samlp:Status>
    <samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/>
  </samlp:Status>
  <saml:Assertion xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_228f95ae72b01f8d78da7b117bd2f157" Version="2.0" IssueInstant="2026-03-10T19:30:11Z">
    <saml:Issuer>https://login.northcable.example/idp</saml:Issuer>
    <ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
      <ds:SignedInfo>
        <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
        <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
        <ds:Reference URI="#_228f95ae72b01f8d78da7b117bd2f157">
          <ds:Transforms>
            <ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
            <ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
          </ds:Transforms>
          <ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
          <ds:DigestValue>lMU/wOGR8V5Mjmxo/nbaktpgj8nOuyr4vaA5ifztSIY=</ds:DigestValue>
        </ds:Reference>
      </ds:SignedInfo>
      <ds:SignatureValue>yK0WROvwr97XNXSYfHnziQmxhc+F2v+qqSr13mSRvxGTNAZ3dLU6npFShVD4Ar+onRNj/nYA4+K66TpYQ13DH6jy2Jf0+1CvjYj2XJz7fA4yYqIAMx1ITu14IPIJ9v1c7WUQsghn8IN+xkXqsXV6Asr8iDVLIwtX0l3iwWe9qaw/aM5mD5spYFKUtadxjXh/icJ7NH/vIFXT+9/lEbjH4tmNYn2z+7/eUIj3193JZQ9OY1zYDR1pouc3pZzFTRrtLwjoHoA3pDhuxze01eBLQvaIRPgS5LtP+I2rAFbHfgD4jvPccljLLHSRMhm/vQJodmcf5AeMoA6kqr2MD7tOmQ==</ds:SignatureValue>
      <ds:KeyInfo>
        <ds:X509Data>
          <ds:X509Certificate>MIIDLDCCAhSgAwIBAgIUI5zUpblk6oWT4uvMcjeXO5fW/gowDQYJKoZIhvcNAQELBQAwOTEUMBIGA1UECgwLTm9ydGggQ2FibGUxITAfBgNVBAMMGGxvZ2luLm5vcnRoY2FibGUuZXhhbXBsZTAeFw0yNTAxMDEwMDAwMDBaFw00NTAxMDEwMDAwMDBaMDkxFDASBgNVBAoMC05vcnRoIENhYmxlMSEwHwYDVQQDDBhsb2dpbi5ub3J0aGNhYmxlLmV4YW1wbGUwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQDMjCgiSYorquuKaBBmD3U3RzmBEfrs2MC5XNI1AIEhcovzyICod8IpRvmITAoCmOm77zbBotlxgxG1Tr+SIvD0aqHYajDWoil4+xisqR3d6iXLsEqiFkjpaE6lputL5pK4KCgjs2Pb7Z9DLUR2RXu3eY1vtYdDwXoc4TClx1ny9fLoW+BtQj2w6o8F9f8rktKCz8JrRCxbjry8uqXSFdCNzSYfBNWfJPKi5rrgsWwPloCXR0dlfvR9RUgt0ZiPFVm2DgbIVtzdut5BHHYcOXJTFldU11OvatbhOvxXCembm8BERy2o8iSYRtUe4zpd85qtr7e9HdtWgVAXWQ6mu2CjAgMBAAGjLDAqMAkGA1UdEwQCMAAwHQYDVR0OBBYEFGB9J+GwB/FXQ0dnViFFxoFTkHBcMA0GCSqGSIb3DQEBCwUAA4IBAQAXa+E79x2ovnoBt71pxpCdzk1v64s3zwV6GsJ3eh5GECNN5/tiPB1PjYw84QnZfQzpOWSlhIU0ZCohw8PZWj+blNSidtIntNbsXoZ1HETFxktfTENFuSEtj6q9I4eAqI2lLBfPCKzZE64olApJPtROfSZjmd19fNRP+uqRtKRbFuLmXZA+YZ3+S4n6XvYg32EX3OrrK7/ptM+LJcBkWit1VipxM18nF7pVJCo37os28IzbN657xgViIWFzhw4ygeZutDbBKTQSxMZi4Oz2X3xStALv5e8UMF4gBtQFnK+LX6NsEVCEq9XczW3SLe1EChfDZ/KBosN9/f406ST0Z9Fu</ds:X509Certificate>
        </ds:X509Data>
      </ds:KeyInfo>
    </ds:Signature>
    <saml:Subject>
      <saml:NameID Format="urn:oasis:names:tc:SAML:2.0:nameid-format:persistent" SPNameQualifier="https://news.example/saml">nc-7f3a9c41e2b85d06</saml:NameID>
      <saml:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
        <saml:SubjectConfirmationData InResponseTo="_9a2ba17b99a70d823fb7232bb4803092" Recipient="https://news.example/saml/acs" NotOnOrAfter="2026-03-10T19:35:11Z"/>
      </saml:SubjectConfirmation>
    </saml:Subject>
    <saml:Conditions NotBefore="2026-03-10T19:29:41Z" NotOnOrAfter="2026-03-10T19:45:11Z">
      <saml:AudienceRestriction>
        <saml:Audience>https://news.example/saml</saml:Audience>
      </saml:AudienceRestriction>
    </saml:Conditions>
    <saml:AuthnStatement AuthnInstant="2026-03-10T19:30:11Z" SessionIndex="_83e0dd858f77fc5e12a9" SessionNotOnOrAfter="2026-03-11T03:30:11Z">
      <saml:AuthnContext>
        <saml:AuthnContextClassRef>urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport</saml:AuthnContextClassRef>
      </saml:AuthnContext>
    </saml:AuthnStatement>
    <saml:AttributeStatement>
      <saml:Attribute Name="urn:oid:0.9.2342.19200300.100.1.3" NameFormat="urn:oasis:names:tc:SAML:2.0:attrname-format:uri" FriendlyName="mail">
        <saml:AttributeValue>subscriber-4821@northcable.example</saml:AttributeValue>
      </saml:Attribute>
      <saml:Attribute Name="packages">
        <saml:AttributeValue>Basic</saml:AttributeValue>
        <saml:AttributeValue>Cinéma</saml:AttributeValue>
        <saml:AttributeValue>中文频道</saml:AttributeValue>
      </saml:Attribute>
    </saml:AttributeStatement>
  </saml:Assertion>
</samlp:Response>
