apiVersion: identity.astra-operator.io/v1alpha1
kind: ElementIdpConfiguration
metadata:
  name: corporate
spec:
  idpName: corporate
  metadataConfigMapRef:
    name: idp-metadata
  # Set it to true once the IdP has loaded status.spMetadataURL.
  enabled: false
  # Lets a restore without status find the configuration again.
  adoptionPolicy: IfUnowned
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: idp-metadata
data:
  # Replace it with the metadata that your IdP publishes.
  metadata.xml: |
    <EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="https://idp.example.com/saml">
      <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
        <KeyDescriptor use="signing">
          <KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>
            MIIBiTCCAS+gAwIBAgIUMg30yGd6c42/pVhUgyzLcLHg0r8wCgYIKoZIzj0EAwIwGjEYMBYGA1UEAwwPaWRwLmV4YW1wbGUu
            Y29tMB4XDTI2MTIyNDIwNTM1M1oXDTM2MTIyMTIwNTM1M1owGjEYMBYGA1UEAwwPaWRwLmV4YW1wbGUuY29tMFkwEwYHKoZI
            zj0CAQYIKoZIzj0DAQcDQgAEHSHGhm6uZZ02UGe/0uQ5NWv/snyen3JWmO7sq6yNY65dUDV3dpvceKKS5IPhMEn63lCtgYpt
            E5KIzX4Xdzu1wKNTMFEwHQYDVR0OBBYEFNG8u8bW/GHobVLhILn32Qg0ra4LMB8GA1UdIwQYMBaAFNG8u8bW/GHobVLhILn3
            2Qg0ra4LMA8GA1UdEwEB/wQFMAMBAf8wCgYIKoZIzj0EAwIDSAAwRQIhANgQwLAset8z21SQm4I6DDW89dxKYQDhWcQCDJHV
            y/ZyAiBWnXR6nb5ycIz7DCB5NwJDH4fTPpGpwAjhwI6nOAX+Pg==
          </X509Certificate></X509Data></KeyInfo>
        </KeyDescriptor>
        <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
                             Location="https://idp.example.com/saml/sso"/>
      </IDPSSODescriptor>
    </EntityDescriptor>
