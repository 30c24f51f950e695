/** Self-signed for idp.example.com. Nobody has its key. */
export const IDP_CERTIFICATE =
  'MIIBiTCCAS+gAwIBAgIUMg30yGd6c42/pVhUgyzLcLHg0r8wCgYIKoZIzj0EAwIwGjEYMBYGA1UEAwwPaWRwLmV4YW1wbGUuY29tMB4XDTI2MTIyNDIwNTM1M1oXDTM2MTIyMTIwNTM1M1owGjEYMBYGA1UEAwwPaWRwLmV4YW1wbGUuY29tMFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAEHSHGhm6uZZ02UGe/0uQ5NWv/snyen3JWmO7sq6yNY65dUDV3dpvceKKS5IPhMEn63lCtgYptE5KIzX4Xdzu1wKNTMFEwHQYDVR0OBBYEFNG8u8bW/GHobVLhILn32Qg0ra4LMB8GA1UdIwQYMBaAFNG8u8bW/GHobVLhILn32Qg0ra4LMA8GA1UdEwEB/wQFMAMBAf8wCgYIKoZIzj0EAwIDSAAwRQIhANgQwLAset8z21SQm4I6DDW89dxKYQDhWcQCDJHVy/ZyAiBWnXR6nb5ycIz7DCB5NwJDH4fTPpGpwAjhwI6nOAX+Pg==';

export const samlMetadata = (host = 'idp.example.com') => `<?xml version="1.0"?>
<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="https://${host}/saml?a=1&amp;b=é">
  <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
    <KeyDescriptor use="signing">
      <ds:KeyInfo xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
        <ds:X509Data><ds:X509Certificate>${IDP_CERTIFICATE}</ds:X509Certificate></ds:X509Data>
      </ds:KeyInfo>
    </KeyDescriptor>
    <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://${host}/sso"/>
  </IDPSSODescriptor>
</EntityDescriptor>
`;
