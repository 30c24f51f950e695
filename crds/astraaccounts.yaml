apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astraaccounts.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AstraAccount
    listKind: AstraAccountList
    plural: astraaccounts
    singular: astraaccount
    shortNames:
      - aacct
    categories:
      - astra
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: URL
          type: string
          jsonPath: .spec.url
        - name: Unmanaged users
          type: integer
          jsonPath: .status.unmanaged.users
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
          description: A connection to one Astra Control account, and the namespaces that may use it.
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
              description: How to reach the account.
              type: object
              properties:
                url:
                  type: string
                  maxLength: 2048
                  x-kubernetes-validations:
                    - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                      message: write https://HOST, with no user name or query; http is for a loopback host only
                  description: Where Astra Control is, such as https://astra.example.com.
                accountID:
                  type: string
                  maxLength: 36
                  description: The id of the account. It cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                      message: write the account id, which is a UUID
                tokenSecretRef:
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
                    key:
                      default: token
                      description: The key that holds the token.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[-._a-zA-Z0-9]+$")
                          message: write a key of letters, digits, "-", "_" and "."
                  required:
                    - namespace
                    - name
                  description: The API token of an owner, or of an admin if no owner is to be managed.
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
                      maxRole:
                        type: string
                        enum:
                          - viewer
                          - member
                          - admin
                          - owner
                        description: The highest role that these namespaces may grant.
                      ownNamespaceOnly:
                        nullable: true
                        description: A binding's scope must name the binding's own namespace and no other.
                        type: boolean
                      requireScope:
                        description: 'A viewer or member binding must have a scope. Everywhere is roleConstraints: ["*"].'
                        type: boolean
                      clusters:
                        nullable: true
                        description: "The managed clusters on which the entries of scope.namespaces resolve. Unset: all of them."
                        maxItems: 64
                        type: array
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                    required:
                      - namespaces
                      - maxRole
                    x-kubernetes-validations:
                      - rule: "size(dyn(self)) == (has(self.namespaces) ? 1 : 0) + (has(self.maxRole) ? 1 : 0) + (has(self.ownNamespaceOnly) ? 1 : 0) + (has(self.requireScope) ? 1 : 0) + (has(self.clusters) ? 1 : 0)"
                        message: "ownNamespaceOnly or clusters has no value, so it would limit nothing: write one, or remove the field"
                  description: The namespaces that may use this connection. The first match counts.
                protectedUsers:
                  description: The emails of users who are never deleted, disabled or demoted, nor given another email or password.
                  maxItems: 256
                  type: array
                  items:
                    type: string
                    maxLength: 254
                    x-kubernetes-validations:
                      - rule: self.matches("^[^@\\s]+@[^@\\s]+$")
                        message: write an email address, such as ada@example.com
                recoveryWindow:
                  description: "For how long a deleted user is kept, without access, so that declaring it again revives it. Write 720h. Unset: it is destroyed after handoverPeriod."
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                undeclaredBindings:
                  description: "What becomes of role bindings with no owner label. Unset: Report."
                  type: object
                  properties:
                    policy:
                      default: Report
                      description: RemoveFromManaged removes those of users and groups that a resource manages; Remove, all of them.
                      type: string
                      enum:
                        - Report
                        - RemoveFromManaged
                        - Remove
                    limit:
                      default: 20
                      description: With more than this many to remove, none is removed.
                      type: integer
                      minimum: 0
                      maximum: 1000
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
                - url
                - accountID
                - tokenSecretRef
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
                userID:
                  description: The id of the token's own user, once a write has shown it.
                  type: string
                secretVersion:
                  description: The UID and resourceVersion of the Secret that userID goes with.
                  type: string
                unmanaged:
                  description: Objects in Astra with no owner label.
                  type: object
                  properties:
                    users:
                      type: integer
                      description: Users.
                    groups:
                      type: integer
                      description: Groups.
                    bindings:
                      type: integer
                      description: Role bindings.
                  required:
                    - users
                    - groups
                    - bindings
                deleted:
                  description: Deleted users that can still be revived.
                  type: integer
                orphaned:
                  description: Objects in Astra with this cluster's owner label, whose resource is gone.
                  type: object
                  properties:
                    users:
                      type: integer
                      description: Users.
                    groups:
                      type: integer
                      description: Groups.
                    bindings:
                      type: integer
                      description: Role bindings.
                  required:
                    - users
                    - groups
                    - bindings
              default:
                observedGeneration: -1
