<md:EntitiesDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" Name="https://federation.example" validUntil="2045-01-01T00:00:00Z">
  <md:EntityDescriptor entityID="https://login.northcable.example/idp">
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
  <md:EntityDescriptor entityID="https://news.example/saml">
    <md:SPSSODescriptor AuthnRequestsSigned="true" WantAssertionsSigned="true" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <md:KeyDescriptor use="signing">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:KeyDescriptor use="encryption">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://news.example/saml/slo"/>
      <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
      <md:AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://news.example/saml/acs" index="0"/>
    </md:SPSSODescriptor>
  </md:EntityDescriptor>
  <md:EntityDescriptor entityID="https://sports.example/saml">
    <md:SPSSODescriptor AuthnRequestsSigned="false" WantAssertionsSigned="true" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <md:KeyDescriptor use="signing">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://sports.example/saml/slo"/>
      <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
      <md:AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://sports.example/saml/acs" index="0"/>
    </md:SPSSODescriptor>
  </md:EntityDescriptor>
  <md:EntityDescriptor entityID="https://kids.example/saml">
    <md:SPSSODescriptor AuthnRequestsSigned="false" WantAssertionsSigned="true" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <md:KeyDescriptor use="signing">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://kids.example/saml/slo"/>
      <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
      <md:AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://kids.example/saml/acs" index="0"/>
    </md:SPSSODescriptor>
  </md:EntityDescriptor>
  <md:EntityDescriptor entityID="https://sp.tvbroker.example/saml">
    <md:SPSSODescriptor AuthnRequestsSigned="true" WantAssertionsSigned="true" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <md:KeyDescriptor use="signing">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://sp.tvbroker.example/saml/slo"/>
      <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
      <md:AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://sp.tvbroker.example/saml/acs" index="0"/>
    </md:SPSSODescriptor>
  </md:EntityDescriptor>
  <md:EntityDescriptor entityID="https://saml.sp.auth.adobe.com">
    <md:SPSSODescriptor AuthnRequestsSigned="true" WantAssertionsSigned="true" protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <!-- Not Adobe's metadata: its names with a throwaway key, for the samples only. -->
      <md:KeyDescriptor use="signing">
        <ds:KeyInfo>
          <ds:X509Data>
            <ds:X509Certificate>MIIDNDCCAhygAwIBAgIUFAXTS53PGmsxDn05KvpqA8b6C+swDQYJKoZIhvcNAQELBQAwPTEZMBcGA1UECgwQc3Nvc2NvcGUgc2FtcGxlczEgMB4GA1UEAwwXU2FtcGxlIHNlcnZpY2UgcHJvdmlkZXIwHhcNMjUwMTAxMDAwMDAwWhcNNDUwMTAxMDAwMDAwWjA9MRkwFwYDVQQKDBBzc29zY29wZSBzYW1wbGVzMSAwHgYDVQQDDBdTYW1wbGUgc2VydmljZSBwcm92aWRlcjCCASIwDQYJKoZIhvcNAQEBBQADggEPADCCAQoCggEBAKFyy2pvzjiiTBt96GdhWJEHWMX4hqf+8B2bo1g3uYNoxFHvFo8trg6J+zcT8V0ylPC5TG5EENdZ0vHyC9GpdDzlcK0PqQa2KjFyP4Y76WGaKcq4AO+H2K9QKLUZryyDv5wTSFoUywsOkxTluTmLsSbLZa8rDBfF1+UsYu4HFWBupURoivJ1KkyOp/wcEQyqgpA/DDgI0KHhzQGjb8IpK7v91F03JmCSkd1iicT4BIef0lkg8tGeR3twr/iRjvtaksVUvL3SM1ATXUqQnHexy63xrUdRu8eIGEH0e7zouSGySsrMXPiM1n2AHtooxPqCynAU1tKymw/4GpPw42nzy70CAwEAAaMsMCowCQYDVR0TBAIwADAdBgNVHQ4EFgQU8Em5D5b4OgspAeiJvYzd+jRV3bQwDQYJKoZIhvcNAQELBQADggEBAEZgrjiNEA49upnqTSlJWpt8ojngqnuexFK7MMaF4HuSo0ZL+H2Knf2j5vfAalbT0l6szQdCqak1/T8KBv1FJhvA/7k8afuu6axSOBO+nKUH9TKVH7hjI5M2nYKQQJQyEvRZy+TtrysSi4QVDIrzH76xSopw7y0NOLK/BHu1bjfSg0c3E+kHz5kWdfRDrhT3ogQygU4LJbDTOb02fs5SMa0jIheMxdZw7LgIVnaON0rrVhbS+E6kVmxvYXhwbTUlop2i5c/fEk7BdiaymfeiKCPA3sJTXeQyBAGLcyW0Rm9275K3PhiqGib2xuTvfTpsV7bUmnwwJ9C1nJBkQ7dnf2o=</ds:X509Certificate>
          </ds:X509Data>
        </ds:KeyInfo>
      </md:KeyDescriptor>
      <md:SingleLogoutService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://sp.auth.adobe.com/sp/saml/LogoutServiceHTTPRedirectResponse"/>
      <md:NameIDFormat>urn:oasis:names:tc:SAML:2.0:nameid-format:persistent</md:NameIDFormat>
      <md:AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://sp.auth.adobe.com/sp/saml/SAMLAssertionConsumer" index="0"/>
    </md:SPSSODescriptor>
  </md:EntityDescriptor>
</md:EntitiesDescriptor>
