<md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" entityID="https://saml.sp.auth.adobe.com">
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
