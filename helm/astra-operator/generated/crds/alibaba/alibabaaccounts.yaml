apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alibabaaccounts.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AlibabaAccount
    listKind: AlibabaAccountList
    plural: alibabaaccounts
    singular: alibabaaccount
    shortNames:
      - aliacct
    categories:
      - alibaba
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
        - name: Caller
          type: string
          jsonPath: .status.caller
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
          description: A connection to RAM and STS of one Alibaba Cloud account, and the namespaces that may use it.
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
              description: How to reach the account, and its account-wide settings.
              type: object
              properties:
                accountID:
                  type: string
                  maxLength: 32
                  description: The id of the account. Credentials of another account are refused. It cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[0-9]+$")
                      message: "write the account id: digits, in quotes"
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
                  required:
                    - namespace
                    - name
                  description: A Secret with the keys accessKeyId and accessKeySecret, and for STS credentials securityToken.
                ramURL:
                  default: https://ram.aliyuncs.com
                  description: Where RAM is.
                  type: string
                  maxLength: 2048
                  x-kubernetes-validations:
                    - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                      message: write https://HOST, with no user name or query; http is for a loopback host only
                stsURL:
                  default: https://sts.aliyuncs.com
                  description: Where STS is.
                  type: string
                  maxLength: 2048
                  x-kubernetes-validations:
                    - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                      message: write https://HOST, with no user name or query; http is for a loopback host only
                imsURL:
                  default: https://ims.aliyuncs.com
                  description: Where IMS is. It is called only to switch the login of a deleted user off and on.
                  type: string
                  maxLength: 2048
                  x-kubernetes-validations:
                    - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                      message: write https://HOST, with no user name or query; http is for a loopback host only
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
                      limits:
                        nullable: true
                        description: "What these namespaces may do; * stands for any run of characters. Unset: all that the operator may."
                        type: object
                        properties:
                          names:
                            maxItems: 64
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 128
                            description: The names that its users, groups, roles and policies may have.
                          policies:
                            description: "The policies that it may attach. Unset: none."
                            type: object
                            properties:
                              system:
                                description: "System policies. Unset: none."
                                maxItems: 64
                                type: array
                                items:
                                  type: string
                                  minLength: 1
                                  maxLength: 128
                              custom:
                                description: "Custom policies. Unset: none."
                                maxItems: 64
                                type: array
                                items:
                                  type: string
                                  minLength: 1
                                  maxLength: 128
                          assumableRoles:
                            description: "The roles that it may get sessions of: names in this account, or whole ARNs. Unset: none."
                            maxItems: 64
                            type: array
                            items:
                              type: string
                              minLength: 1
                              maxLength: 128
                          writePolicies:
                            description: Whether it may have AlibabaPolicy resources. Whoever can write a policy and attach it can do anything.
                            type: boolean
                        required:
                          - names
                    required:
                      - namespaces
                    x-kubernetes-validations:
                      - rule: "size(dyn(self)) == (has(self.namespaces) ? 1 : 0) + (has(self.limits) ? 1 : 0)"
                        message: "limits has no value, so it would limit nothing: write one, or remove the field"
                  description: The namespaces that may use this connection. The first match counts.
                recoveryWindow:
                  description: "For how long a deleted user is kept, without access, so that declaring it again revives it. Write 720h. Unset: it is destroyed after handoverPeriod."
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                alias:
                  description: 'The alias of the account; "" clears it. Unset: left as it is.'
                  type: string
                  maxLength: 32
                  x-kubernetes-validations:
                    - rule: self.matches("^([a-z0-9](-?[a-z0-9]){2,}|[a-z0-9]-[a-z0-9])?$")
                      message: write 3 to 32 lower-case letters, digits and single "-"
                passwordPolicy:
                  description: Rules for passwords. An unset field is left as it is.
                  type: object
                  properties:
                    minimumPasswordLength:
                      description: The fewest characters.
                      type: integer
                      minimum: 8
                      maximum: 32
                    requireLowercaseCharacters:
                      description: Whether a lower-case letter is needed.
                      type: boolean
                    requireUppercaseCharacters:
                      description: Whether an upper-case letter is needed.
                      type: boolean
                    requireNumbers:
                      description: Whether a digit is needed.
                      type: boolean
                    requireSymbols:
                      description: Whether a symbol is needed.
                      type: boolean
                    hardExpiry:
                      description: Whether an expired password bars signing in.
                      type: boolean
                    maxPasswordAge:
                      description: Days until a password expires; 0 for never.
                      type: integer
                      minimum: 0
                      maximum: 1095
                    passwordReusePrevention:
                      description: How many earlier passwords may not be used again.
                      type: integer
                      minimum: 0
                      maximum: 24
                    maxLoginAttempts:
                      description: Wrong passwords before a user is locked; 0 for no limit.
                      type: integer
                      minimum: 0
                      maximum: 32
                securityPreference:
                  description: Security settings. An unset field is left as it is.
                  type: object
                  properties:
                    enableSaveMFATicket:
                      description: Whether a browser may skip MFA for seven days.
                      type: boolean
                    allowUserToChangePassword:
                      description: Whether users may change their passwords.
                      type: boolean
                    allowUserToManageAccessKeys:
                      description: Whether users may manage their access keys.
                      type: boolean
                    allowUserToManageMFADevices:
                      description: Whether users may manage their MFA devices.
                      type: boolean
                    allowUserToManagePublicKeys:
                      description: Whether users may manage their public keys.
                      type: boolean
                    loginSessionDuration:
                      description: Hours that a console session lasts.
                      type: integer
                      minimum: 1
                      maximum: 24
                    loginNetworkMasks:
                      description: The networks from which the console may be used. An empty list lifts the limit, as in RAM.
                      maxItems: 40
                      type: array
                      items:
                        type: string
                        maxLength: 43
                        x-kubernetes-validations:
                          - rule: self.matches("^[0-9a-fA-F.:]+(\\/[0-9]{1,3})?$")
                            message: write a CIDR, such as 192.0.2.0/24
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
                - credentialsSecretRef
                - tenants
                - ownerID
              x-kubernetes-validations:
                - rule: has(self.accountID) == has(oldSelf.accountID) && (!has(self.accountID) || self.accountID == oldSelf.accountID)
                  message: "accountID cannot change: write its earlier value again, or make a new resource"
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
                caller:
                  description: The ARN that the operator acts as.
                  type: string
                deleted:
                  description: Deleted users that can still be revived.
                  type: integer
              default:
                observedGeneration: -1
