<md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" entityID="https://login.northcable.example/idp">
  <md:IDPSSODescriptor WantAuthnRequestsSigned="false" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
    <md:KeyDescriptor use="signing">
      <ds:KeyInfo>
        <ds:X509Data>
          <ds:X509Certificate>MIIDLDCCAhSgAwIBAgIUI5zUpblk6oWT4uvMcjeXO5fW/gowDQYJKoZIhvcNAQELBQAwOTEUMBIGA1UECgwLTm9ydGggQ2FibGUxITAfBgNVBAMMGGxvZ2luLm5vcnRoY2FibGUuZXhhbXBsZTAeFw0yNTAxMDEwMDAwMDBaFw00NTAxMDEwMDAwMDBaMDkxFDASBgNVBAoMC05vcnRoIENhYmxlMSEwHwYDVQQDDBhsb2dpbi5ub3J0aGNhYmxlLmV4YW1wbGUwggEiMA0GCSqGSIb3DQEBAQUAA4IBDwAwggEKAoIBAQDMjCgiSYorquuKaBBmD3U3RzmBEfrs2MC5XNI1AIEhcovzyICod8IpRvmITAoCmOm77zbBotlxgxG1Tr+SIvD0aqHYajDWoil4+xisqR3d6iXLsEqiFkjpaE6lputL5pK4KCgjs2Pb7Z9DLUR2RXu3eY1vtYdDwXoc4TClx1ny9fLoW+BtQj2w6o8F9f8rktKCz8JrRCxbjry8uqXSFdCNzSYfBNWfJPKi5rrgsWwPloCXR0dlfvR9RUgt0ZiPFVm2DgbIVtzdut5BHHYcOXJTFldU11OvatbhOvxXCembm8BERy2o8iSYRtUe4zpd85qtr7e9HdtWgVAXWQ6mu2CjAgMBAAGjLDAqMAkGA1UdEwQCMAAwHQYDVR0OBBYEFGB9J+GwB/FXQ0dnViFFxoFTkHBcMA0GCSqGSIb3DQEBCwUAA4IBAQAXa+E79x2ovnoBt71pxpCdzk1v64s3zwV6GsJ3eh5GECNN5/tiPB1PjYw84QnZfQzpOWSlhIU0ZCohw8PZWj+blNSidtIntNbsXoZ1HETFxktfTENFuSEtj6q9I4eAqI2lLBfPCKzZE64olApJPtROfSZjmd19fNRP+uqRtKRbFuLmXZA+YZ3+S4n6XvYg32EX3OrrK7/ptM+LJcBkWit1VipxM18nF7pVJCo37os28IzbN657xgViIWFzhw4ygeZutDbBKTQSxMZi4Oz2X3xStALv5e8UMF4gBtQFnK+LX6NsEVCEq9XczW3SLe1EChfDZ/KBosN9/f406ST0Z9Fu</ds:X509Certificate>
        </ds:X509Data>
      </ds:KeyInfo>
    </md:KeyDescriptor>
    <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://login.northcable.example/idp/slo"/>
    <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
    <md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://login.northcable.example/idp/sso"/>
    <md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://login.northcable.example/idp/sso"/>
  </md:IDPSSODescriptor>
</md:EntityDescriptor>
