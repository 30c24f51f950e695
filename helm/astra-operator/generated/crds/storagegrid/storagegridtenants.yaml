apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: storagegridtenants.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: StorageGridTenant
    listKind: StorageGridTenantList
    plural: storagegridtenants
    singular: storagegridtenant
    shortNames:
      - sgtenant
    categories:
      - storagegrid
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Account
          type: string
          jsonPath: .spec.accountID
        - name: S3
          type: string
          jsonPath: .spec.s3.url
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: A connection to one StorageGRID tenant account, and the namespaces that may use it.
          required:
            - spec
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: How to reach the tenant account.
              type: object
              properties:
                accountID:
                  type: string
                  maxLength: 20
                  description: The ID of the tenant account, in quotes. It cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^\\d{20}$")
                      message: write the 20 digits of the account ID, in quotes
                release:
                  default: "11.8"
                  description: The policy language to check against. 11.9 has that of 11.8; 12.0 adds IfExists and two condition keys.
                  type: string
                  enum:
                    - "11.8"
                    - "11.9"
                    - "12.0"
                s3:
                  description: The S3 API, which bucket policies need.
                  type: object
                  properties:
                    url:
                      type: string
                      maxLength: 2048
                      x-kubernetes-validations:
                        - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                          message: write https://HOST, with no user name or query; http is for a loopback host only
                        - rule: self.matches('^[a-z]+://[^/]+/?$')
                          message: write the host and port alone, with no path
                      description: A load balancer endpoint or a storage node, such as https://s3.example.com:10443.
                    region:
                      default: us-east-1
                      description: The region to sign for.
                      type: string
                      maxLength: 64
                      x-kubernetes-validations:
                        - rule: self.matches("^[-a-zA-Z0-9]+$")
                          message: write letters, digits and "-"
                    credentialsSecretRef:
                      type: object
                      properties:
                        namespace:
                          type: string
                          maxLength: 63
                          description: The namespace of the Secret.
                          x-kubernetes-validations:
                            - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                              message: 'write a namespace name: lower-case letters, digits and "-"'
                        name:
                          type: string
                          maxLength: 253
                          description: The name of the Secret.
                          x-kubernetes-validations:
                            - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                              message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                        accessKeyIDKey:
                          default: accessKeyID
                          description: The key of the access key ID.
                          type: string
                          maxLength: 253
                          x-kubernetes-validations:
                            - rule: self.matches("^[-._a-zA-Z0-9]+$")
                              message: write a key of letters, digits, "-", "_" and "."
                        secretAccessKeyKey:
                          default: secretAccessKey
                          description: The key of the secret access key.
                          type: string
                          maxLength: 253
                          x-kubernetes-validations:
                            - rule: self.matches("^[-._a-zA-Z0-9]+$")
                              message: write a key of letters, digits, "-", "_" and "."
                      required:
                        - namespace
                        - name
                      description: The Secret with the operator's S3 access key.
                    user:
                      type: string
                      maxLength: 1024
                      description: "Whose key it is: root, user/NAME or federated-user/NAME. The lock-out check rests on it."
                      x-kubernetes-validations:
                        - rule: self.matches("^(root|(federated-)?user\\/.+)$")
                          message: write root, user/NAME or federated-user/NAME
                    groups:
                      description: All of that user's groups. Required unless it is root.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        maxLength: 1024
                        x-kubernetes-validations:
                          - rule: self.matches("^(federated-)?group\\/.+$")
                            message: write group/NAME or federated-group/NAME
                    userUUID:
                      description: "That user's UUID. Unset: any UUID in a Deny may be the operator's."
                      type: string
                      maxLength: 36
                      x-kubernetes-validations:
                        - rule: self.matches("^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                          message: write a UUID
                    sourceIP:
                      description: "An address that the grid sees the operator at. Unset: any address in a Deny may be the operator's."
                      type: string
                      maxLength: 45
                      x-kubernetes-validations:
                        - rule: self.matches('^(((25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9])[.]){3}(25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9])|(([0-9a-fA-F]{1,4}:){6}|::([0-9a-fA-F]{1,4}:){5}|(([0-9a-fA-F]{1,4}:){0,0}[0-9a-fA-F]{1,4})?::([0-9a-fA-F]{1,4}:){4}|(([0-9a-fA-F]{1,4}:){0,1}[0-9a-fA-F]{1,4})?::([0-9a-fA-F]{1,4}:){3}|(([0-9a-fA-F]{1,4}:){0,2}[0-9a-fA-F]{1,4})?::([0-9a-fA-F]{1,4}:){2}|(([0-9a-fA-F]{1,4}:){0,3}[0-9a-fA-F]{1,4})?::([0-9a-fA-F]{1,4}:){1}|(([0-9a-fA-F]{1,4}:){0,4}[0-9a-fA-F]{1,4})?::([0-9a-fA-F]{1,4}:){0})([0-9a-fA-F]{1,4}:[0-9a-fA-F]{1,4}|((25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9])[.]){3}(25[0-5]|(2[0-4]|1[0-9]|[1-9])?[0-9]))|(([0-9a-fA-F]{1,4}:){0,5}[0-9a-fA-F]{1,4})?::[0-9a-fA-F]{1,4}|(([0-9a-fA-F]{1,4}:){0,6}[0-9a-fA-F]{1,4})?::)$')
                          message: write one IP address
                  required:
                    - url
                    - credentialsSecretRef
                    - user
                  x-kubernetes-validations:
                    - rule: self.user == 'root' || has(self.groups)
                      message: "list the user's groups, or write groups: [] if it has none"
                management:
                  description: The Tenant Management API, which group policies need.
                  type: object
                  properties:
                    url:
                      type: string
                      maxLength: 2048
                      x-kubernetes-validations:
                        - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                          message: write https://HOST, with no user name or query; http is for a loopback host only
                        - rule: self.matches('^[a-z]+://[^/]+/?$')
                          message: write the host and port alone, with no path
                      description: An admin node, such as https://admin.example.com.
                    credentialsSecretRef:
                      type: object
                      properties:
                        namespace:
                          type: string
                          maxLength: 63
                          description: The namespace of the Secret.
                          x-kubernetes-validations:
                            - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                              message: 'write a namespace name: lower-case letters, digits and "-"'
                        name:
                          type: string
                          maxLength: 253
                          description: The name of the Secret.
                          x-kubernetes-validations:
                            - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                              message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                        usernameKey:
                          default: username
                          description: The key of the user name.
                          type: string
                          maxLength: 253
                          x-kubernetes-validations:
                            - rule: self.matches("^[-._a-zA-Z0-9]+$")
                              message: write a key of letters, digits, "-", "_" and "."
                        passwordKey:
                          default: password
                          description: The key of the password.
                          type: string
                          maxLength: 253
                          x-kubernetes-validations:
                            - rule: self.matches("^[-._a-zA-Z0-9]+$")
                              message: write a key of letters, digits, "-", "_" and "."
                      required:
                        - namespace
                        - name
                      description: The Secret with a tenant user that has the root access permission.
                  required:
                    - url
                    - credentialsSecretRef
                tenants:
                  maxItems: 256
                  type: array
                  items:
                    type: object
                    properties:
                      namespaces:
                        maxItems: 256
                        type: array
                        items:
                          type: string
                          maxLength: 63
                          pattern: ^[-a-z0-9*]+$
                        description: Namespace names; * stands for any run of characters.
                    required:
                      - namespaces
                  description: The namespaces that may use this connection. The first match counts.
                ownerID:
                  type: string
                  maxLength: 32
                  description: Tells apart the clusters that share a remote account. It starts each owner label, and cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                      message: write lower-case letters, digits and "-"
                caBundle:
                  description: PEM certificates to trust in place of the public CAs.
                  type: string
                  maxLength: 262144
                  x-kubernetes-validations:
                    - rule: self.matches("-----BEGIN |^$")
                      message: write PEM text, which has -----BEGIN CERTIFICATE-----, not its base64
                insecureSkipTLSVerify:
                  description: Accept any certificate. Prefer caBundle.
                  type: boolean
                resyncInterval:
                  default: 1m
                  description: How often to look for hand-made changes.
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                handoverPeriod:
                  default: 10s
                  description: How long a deletion that destroys an identity waits for a renamed resource to claim it.
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                requestsPerSecond:
                  default: 50
                  description: The most calls to make in a second.
                  type: integer
                  minimum: 1
                  maximum: 10000
                maxConcurrentRequests:
                  default: 16
                  description: The most calls to have in flight.
                  type: integer
                  minimum: 1
                  maximum: 256
              required:
                - accountID
                - tenants
                - ownerID
              x-kubernetes-validations:
                - rule: has(self.accountID) == has(oldSelf.accountID) && (!has(self.accountID) || self.accountID == oldSelf.accountID)
                  message: "accountID cannot change: write its earlier value again, or make a new resource"
                - rule: has(self.s3) || has(self.management)
                  message: write s3, management or both
                - rule: has(self.ownerID) == has(oldSelf.ownerID) && (!has(self.ownerID) || self.ownerID == oldSelf.ownerID)
                  message: "ownerID cannot change: write its earlier value again, or make a new resource"
                - rule: "!(has(self.caBundle) && has(self.insecureSkipTLSVerify) && self.insecureSkipTLSVerify)"
                  message: "write either caBundle or insecureSkipTLSVerify: true, not both"
            status:
              description: What the operator last saw.
              type: object
              properties:
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
              default:
                observedGeneration: -1
