# Written by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astraaccounts.identity.astra-operator.io
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: identity.astra-operator.io
  names:
    categories:
      - astra
    kind: AstraAccount
    listKind: AstraAccountList
    plural: astraaccounts
    shortNames:
      - aacct
    singular: astraaccount
  scope: Cluster
  versions:
    - additionalPrinterColumns:
        - jsonPath: .spec.url
          name: URL
          type: string
        - jsonPath: .status.unmanaged.users
          name: Unmanaged users
          type: integer
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].reason
          name: Reason
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
        - jsonPath: .status.conditions[?(@.type=="Ready")].message
          name: Message
          priority: 1
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: A connection to one Astra Control account, and the namespaces that may use it.
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: How to reach the account.
              properties:
                accountID:
                  description: The id of the account. It cannot change.
                  maxLength: 36
                  type: string
                  x-kubernetes-validations:
                    - message: write the account id, which is a UUID
                      rule: self.matches("^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                caBundle:
                  description: PEM certificates to trust in place of the public CAs.
                  maxLength: 262144
                  type: string
                  x-kubernetes-validations:
                    - message: write PEM text, which has -----BEGIN CERTIFICATE-----, not its base64
                      rule: self.matches("-----BEGIN |^$")
                handoverPeriod:
                  default: 10s
                  description: How long a deletion that destroys an identity waits for a renamed resource to claim it.
                  maxLength: 24
                  type: string
                  x-kubernetes-validations:
                    - message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                      rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                insecureSkipTLSVerify:
                  description: Accept any certificate. Prefer caBundle.
                  type: boolean
                maxConcurrentRequests:
                  default: 16
                  description: The most calls to have in flight.
                  maximum: 256
                  minimum: 1
                  type: integer
                ownerID:
                  description: Tells apart the clusters that share a remote account. It starts each owner label, and cannot change.
                  maxLength: 32
                  type: string
                  x-kubernetes-validations:
                    - message: write lower-case letters, digits and "-"
                      rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                protectedUsers:
                  description: The emails of users who are never deleted, disabled or demoted, nor given another email or password.
                  items:
                    maxLength: 254
                    type: string
                    x-kubernetes-validations:
                      - message: write an email address, such as ada@example.com
                        rule: self.matches("^[^@\\s]+@[^@\\s]+$")
                  maxItems: 256
                  type: array
                recoveryWindow:
                  description: "For how long a deleted user is kept, without access, so that declaring it again revives it. Write 720h. Unset: it is destroyed after handoverPeriod."
                  maxLength: 24
                  type: string
                  x-kubernetes-validations:
                    - message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                      rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                requestsPerSecond:
                  default: 50
                  description: The most calls to make in a second.
                  maximum: 10000
                  minimum: 1
                  type: integer
                resyncInterval:
                  default: 1m
                  description: How often to look for hand-made changes.
                  maxLength: 24
                  type: string
                  x-kubernetes-validations:
                    - message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                      rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                tenants:
                  description: The namespaces that may use this connection. The first match counts.
                  items:
                    properties:
                      clusters:
                        description: "The managed clusters on which the entries of scope.namespaces resolve. Unset: all of them."
                        items:
                          maxLength: 253
                          minLength: 1
                          type: string
                        maxItems: 64
                        nullable: true
                        type: array
                      maxRole:
                        description: The highest role that these namespaces may grant.
                        enum:
                          - viewer
                          - member
                          - admin
                          - owner
                        type: string
                      namespaces:
                        description: Namespace names; * stands for any run of characters.
                        items:
                          maxLength: 63
                          pattern: ^[-a-z0-9*]+$
                          type: string
                        maxItems: 256
                        type: array
                      ownNamespaceOnly:
                        description: A binding's scope must name the binding's own namespace and no other.
                        nullable: true
                        type: boolean
                      requireScope:
                        description: 'A viewer or member binding must have a scope. Everywhere is roleConstraints: ["*"].'
                        type: boolean
                    required:
                      - namespaces
                      - maxRole
                    type: object
                    x-kubernetes-validations:
                      - message: "ownNamespaceOnly or clusters has no value, so it would limit nothing: write one, or remove the field"
                        rule: "size(dyn(self)) == (has(self.namespaces) ? 1 : 0) + (has(self.maxRole) ? 1 : 0) + (has(self.ownNamespaceOnly) ? 1 : 0) + (has(self.requireScope) ? 1 : 0) + (has(self.clusters) ? 1 : 0)"
                  maxItems: 256
                  type: array
                tokenSecretRef:
                  description: The API token of an owner, or of an admin if no owner is to be managed.
                  properties:
                    key:
                      default: token
                      description: The key that holds the token.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: write a key of letters, digits, "-", "_" and "."
                          rule: self.matches("^[-._a-zA-Z0-9]+$")
                    name:
                      description: The name of the Secret.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                    namespace:
                      description: The namespace of the Secret.
                      maxLength: 63
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a namespace name: lower-case letters, digits and "-"'
                          rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                  required:
                    - namespace
                    - name
                  type: object
                undeclaredBindings:
                  description: "What becomes of role bindings with no owner label. Unset: Report."
                  properties:
                    limit:
                      default: 20
                      description: With more than this many to remove, none is removed.
                      maximum: 1000
                      minimum: 0
                      type: integer
                    policy:
                      default: Report
                      description: RemoveFromManaged removes those of users and groups that a resource manages; Remove, all of them.
                      enum:
                        - Report
                        - RemoveFromManaged
                        - Remove
                      type: string
                  type: object
                url:
                  description: Where Astra Control is, such as https://astra.example.com.
                  maxLength: 2048
                  type: string
                  x-kubernetes-validations:
                    - message: write https://HOST, with no user name or query; http is for a loopback host only
                      rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
              required:
                - url
                - accountID
                - tokenSecretRef
                - tenants
                - ownerID
              type: object
              x-kubernetes-validations:
                - message: "accountID cannot change: write its earlier value again, or make a new resource"
                  rule: has(self.accountID) == has(oldSelf.accountID) && (!has(self.accountID) || self.accountID == oldSelf.accountID)
                - message: "ownerID cannot change: write its earlier value again, or make a new resource"
                  rule: has(self.ownerID) == has(oldSelf.ownerID) && (!has(self.ownerID) || self.ownerID == oldSelf.ownerID)
                - message: "write either caBundle or insecureSkipTLSVerify: true, not both"
                  rule: "!(has(self.caBundle) && has(self.insecureSkipTLSVerify) && self.insecureSkipTLSVerify)"
            status:
              default:
                observedGeneration: -1
              description: What the operator last saw.
              properties:
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  items:
                    properties:
                      lastTransitionTime:
                        format: date-time
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      reason:
                        type: string
                      status:
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        type: string
                      type:
                        type: string
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    type: object
                  type: array
                  x-kubernetes-list-map-keys:
                    - type
                  x-kubernetes-list-type: map
                deleted:
                  description: Deleted users that can still be revived.
                  type: integer
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                orphaned:
                  description: Objects in Astra with this cluster's owner label, whose resource is gone.
                  properties:
                    bindings:
                      description: Role bindings.
                      type: integer
                    groups:
                      description: Groups.
                      type: integer
                    users:
                      description: Users.
                      type: integer
                  required:
                    - users
                    - groups
                    - bindings
                  type: object
                secretVersion:
                  description: The UID and resourceVersion of the Secret that userID goes with.
                  type: string
                unmanaged:
                  description: Objects in Astra with no owner label.
                  properties:
                    bindings:
                      description: Role bindings.
                      type: integer
                    groups:
                      description: Groups.
                      type: integer
                    users:
                      description: Users.
                      type: integer
                  required:
                    - users
                    - groups
                    - bindings
                  type: object
                userID:
                  description: The id of the token's own user, once a write has shown it.
                  type: string
              type: object
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astragroups.identity.astra-operator.io
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: identity.astra-operator.io
  names:
    categories:
      - astra
    kind: AstraGroup
    listKind: AstraGroupList
    plural: astragroups
    shortNames:
      - agroup
    singular: astragroup
  scope: Namespaced
  versions:
    - additionalPrinterColumns:
        - jsonPath: .status.name
          name: Group
          type: string
        - jsonPath: .spec.authID
          name: DN
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].reason
          name: Reason
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
        - jsonPath: .status.conditions[?(@.type=="UndeclaredBinding")].status
          name: Undeclared
          type: string
        - jsonPath: .status.id
          name: ID
          priority: 1
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].message
          name: Message
          priority: 1
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: An LDAP group in an Astra Control account. Its members are kept in LDAP.
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: The group as it should be.
              properties:
                accountRef:
                  default:
                    name: default
                  description: The AstraAccount to work in. It cannot change.
                  properties:
                    name:
                      default: default
                      description: The name of the AstraAccount.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  type: object
                  x-kubernetes-validations:
                    - message: "name cannot change: write its earlier value again, or make a new resource"
                      rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                adoptionPolicy:
                  default: Never
                  description: Whether to take over a matching remote object. Always also takes one from another ownerID.
                  enum:
                    - Never
                    - IfUnowned
                    - Always
                  type: string
                authID:
                  description: The DN of the group, such as CN=SREs,OU=Groups,DC=example,DC=com.
                  maxLength: 2048
                  minLength: 1
                  type: string
                deletionPolicy:
                  default: Delete
                  description: Whether deleting this resource deletes the remote object. Retain also frees a blocked deletion.
                  enum:
                    - Delete
                    - Retain
                  type: string
                labels:
                  additionalProperties:
                    maxLength: 256
                    type: string
                  description: Labels in Astra. Those that others set stay; one that is dropped from here goes.
                  maxProperties: 32
                  type: object
                  x-kubernetes-validations:
                    - message: write label names that do not start with astra-operator.io/ or astra.netapp.io/labels/read-only/
                      rule: self.all(name, name != '' && !name.startsWith('astra-operator.io/') && !name.startsWith('astra.netapp.io/labels/read-only/'))
                managementPolicy:
                  default: Manage
                  description: Observe writes nothing, and lists the fields that differ in status.drift.
                  enum:
                    - Manage
                    - Observe
                  type: string
                name:
                  description: "The name that Astra shows. Default: the first CN of the DN."
                  maxLength: 2048
                  minLength: 1
                  type: string
              required:
                - authID
              type: object
            status:
              default:
                observedGeneration: -1
              description: What the operator last saw.
              properties:
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  items:
                    properties:
                      lastTransitionTime:
                        format: date-time
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      reason:
                        type: string
                      status:
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        type: string
                      type:
                        type: string
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    type: object
                  type: array
                  x-kubernetes-list-map-keys:
                    - type
                  x-kubernetes-list-type: map
                creating:
                  description: Set while an object that can carry no owner label is being created.
                  type: string
                drift:
                  description: While it is observing or paused, the fields that differ.
                  items:
                    type: string
                  type: array
                id:
                  description: The id of the remote object.
                  type: string
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
                managedAs:
                  description: The email or DN that the spec and the object last agreed on. A change to Observe follows that object.
                  items:
                    type: string
                  type: array
                managedLabels:
                  description: The names of the labels that the spec has set.
                  items:
                    type: string
                  type: array
                name:
                  description: The name that Astra shows.
                  type: string
                observedAs:
                  description: "With managementPolicy: Observe, the email or DN that led to the object. It is followed until the spec names another."
                  items:
                    type: string
                  type: array
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                owned:
                  description: True when this resource created, adopted or inherited that object.
                  type: boolean
              type: object
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astrarolebindings.identity.astra-operator.io
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: identity.astra-operator.io
  names:
    categories:
      - astra
    kind: AstraRoleBinding
    listKind: AstraRoleBindingList
    plural: astrarolebindings
    shortNames:
      - arb
    singular: astrarolebinding
  scope: Namespaced
  versions:
    - additionalPrinterColumns:
        - jsonPath: .status.principal
          name: Principal
          type: string
        - jsonPath: .spec.role
          name: Role
          type: string
        - jsonPath: .status.scope
          name: Scope
          type: string
        - jsonPath: .spec.expiresAt
          name: Expires
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].reason
          name: Reason
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
        - jsonPath: .status.id
          name: ID
          priority: 1
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].message
          name: Message
          priority: 1
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: Grants a role in an Astra Control account to a user or a group.
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: The grant as it should be.
              properties:
                accountRef:
                  default:
                    name: default
                  description: The AstraAccount to work in. It cannot change.
                  properties:
                    name:
                      default: default
                      description: The name of the AstraAccount.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  type: object
                  x-kubernetes-validations:
                    - message: "name cannot change: write its earlier value again, or make a new resource"
                      rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                adoptionPolicy:
                  default: Never
                  description: Whether to take over a matching remote object. Always also takes one from another ownerID.
                  enum:
                    - Never
                    - IfUnowned
                    - Always
                  type: string
                deletionPolicy:
                  default: Delete
                  description: Whether deleting this resource deletes the remote object. Retain also frees a blocked deletion.
                  enum:
                    - Delete
                    - Retain
                  type: string
                expiresAt:
                  description: When the grant ends, such as 2027-01-31T00:00:00Z.
                  maxLength: 40
                  nullable: true
                  type: string
                  x-kubernetes-validations:
                    - message: write a time with its zone, such as 2027-01-31T00:00:00Z
                      rule: self.matches("^(?:(?:\\d\\d[2468][048]|\\d\\d[13579][26]|\\d\\d0[48]|[02468][048]00|[13579][26]00)-02-29|\\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\\d|30)|(?:02)-(?:0[1-9]|1\\d|2[0-8])))T(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?(?:Z|([+-](?:[01]\\d|2[0-3]):[0-5]\\d)))$")
                groupRef:
                  description: The group that gets the role. Write this or userRef.
                  properties:
                    name:
                      description: The name of the AstraGroup, in the same namespace.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  required:
                    - name
                  type: object
                labels:
                  additionalProperties:
                    maxLength: 256
                    type: string
                  description: Labels in Astra. Those that others set stay; one that is dropped from here goes.
                  maxProperties: 32
                  type: object
                  x-kubernetes-validations:
                    - message: write label names that do not start with astra-operator.io/ or astra.netapp.io/labels/read-only/
                      rule: self.all(name, name != '' && !name.startsWith('astra-operator.io/') && !name.startsWith('astra.netapp.io/labels/read-only/'))
                managementPolicy:
                  default: Manage
                  description: Observe writes nothing, and lists the fields that differ in status.drift.
                  enum:
                    - Manage
                    - Observe
                  type: string
                role:
                  description: The role, from viewer, the lowest, to owner.
                  enum:
                    - viewer
                    - member
                    - admin
                    - owner
                  type: string
                scope:
                  description: "Where a viewer or member holds the role: the union of the lists. Unset: everywhere."
                  nullable: true
                  properties:
                    namespaceLabels:
                      description: Namespaces by label, as key=value.
                      items:
                        maxLength: 381
                        type: string
                        x-kubernetes-validations:
                          - message: write a Kubernetes label as key=value
                            rule: self.matches("^[-./\\w]+=[-.\\w]*$")
                      maxItems: 64
                      type: array
                    namespaces:
                      description: Namespaces by name, with everything in them.
                      items:
                        properties:
                          cluster:
                            description: "The name of a managed cluster. Unset: every cluster that has the namespace."
                            maxLength: 253
                            minLength: 1
                            nullable: true
                            type: string
                          name:
                            description: The name of the namespace.
                            maxLength: 63
                            type: string
                            x-kubernetes-validations:
                              - message: 'write a namespace name: lower-case letters, digits and "-"'
                                rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                        required:
                          - name
                        type: object
                        x-kubernetes-validations:
                          - message: "cluster has no value, so it would limit nothing: write one, or remove the field"
                            rule: "size(dyn(self)) == (has(self.name) ? 1 : 0) + (has(self.cluster) ? 1 : 0)"
                      maxItems: 256
                      type: array
                    roleConstraints:
                      description: Astra's own constraint strings, sent as they are.
                      items:
                        maxLength: 1024
                        minLength: 1
                        type: string
                      maxItems: 256
                      type: array
                  type: object
                  x-kubernetes-validations:
                    - message: "write namespaces, namespaceLabels or roleConstraints. For every namespace remove scope; for none write roleConstraints: []"
                      rule: has(self.namespaces) || has(self.namespaceLabels) || has(self.roleConstraints)
                userRef:
                  description: The user who gets the role. Write this or groupRef.
                  properties:
                    name:
                      description: The name of the AstraUser, in the same namespace.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  required:
                    - name
                  type: object
              required:
                - role
              type: object
              x-kubernetes-validations:
                - message: "scope or expiresAt has no value, so it would limit nothing: write one, or remove the field"
                  rule: "size(dyn(self)) == (has(self.userRef) ? 1 : 0) + (has(self.groupRef) ? 1 : 0) + (has(self.role) ? 1 : 0) + (has(self.scope) ? 1 : 0) + (has(self.expiresAt) ? 1 : 0) + (has(self.labels) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                - message: write exactly one of userRef and groupRef
                  rule: has(self.userRef) != has(self.groupRef)
                - message: "an admin or owner has the whole account: remove scope, or write role: member or viewer"
                  rule: "!has(self.scope) || self.role in ['viewer', 'member']"
            status:
              default:
                observedGeneration: -1
              description: What the operator last saw.
              properties:
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  items:
                    properties:
                      lastTransitionTime:
                        format: date-time
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      reason:
                        type: string
                      status:
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        type: string
                      type:
                        type: string
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    type: object
                  type: array
                  x-kubernetes-list-map-keys:
                    - type
                  x-kubernetes-list-type: map
                creating:
                  description: Set while an object that can carry no owner label is being created.
                  type: string
                drift:
                  description: While it is observing or paused, the fields that differ.
                  items:
                    type: string
                  type: array
                id:
                  description: The id of the remote object.
                  type: string
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
                managedLabels:
                  description: The names of the labels that the spec has set.
                  items:
                    type: string
                  type: array
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                owned:
                  description: True when this resource created, adopted or inherited that object.
                  type: boolean
                principal:
                  description: The kind and name of the resource that it was made for.
                  type: string
                scope:
                  description: The scope, in short.
                  type: string
              type: object
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astratokens.identity.astra-operator.io
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: identity.astra-operator.io
  names:
    categories:
      - astra
    kind: AstraToken
    listKind: AstraTokenList
    plural: astratokens
    shortNames:
      - atoken
    singular: astratoken
  scope: Namespaced
  versions:
    - additionalPrinterColumns:
        - jsonPath: .spec.userRef.name
          name: User
          type: string
        - jsonPath: .status.secretName
          name: Secret
          type: string
        - jsonPath: .status.rotatesAt
          name: Rotates
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].reason
          name: Reason
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
        - jsonPath: .status.id
          name: ID
          priority: 1
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].message
          name: Message
          priority: 1
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: An API token of an Astra Control user, kept in a Secret with the keys token, url, accountID and config.yaml.
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: The token as it should be.
              properties:
                accountRef:
                  default:
                    name: default
                  description: The AstraAccount to work in. It cannot change.
                  properties:
                    name:
                      default: default
                      description: The name of the AstraAccount.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  type: object
                  x-kubernetes-validations:
                    - message: "name cannot change: write its earlier value again, or make a new resource"
                      rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                adoptionPolicy:
                  default: Never
                  description: Whether to take over a matching remote object. Always also takes one from another ownerID.
                  enum:
                    - Never
                    - IfUnowned
                    - Always
                  type: string
                deletionPolicy:
                  default: Delete
                  description: Whether deleting this resource deletes the remote object. Retain also frees a blocked deletion.
                  enum:
                    - Delete
                    - Retain
                  type: string
                managementPolicy:
                  default: Manage
                  description: Observe writes nothing, and lists the fields that differ in status.drift.
                  enum:
                    - Manage
                    - Observe
                  type: string
                name:
                  description: "The name that Astra shows. Default: the name of this resource."
                  maxLength: 63
                  minLength: 1
                  type: string
                revision:
                  default: 1
                  description: Change it to rotate now.
                  minimum: 0
                  type: integer
                rotation:
                  description: When to replace the credential.
                  properties:
                    every:
                      description: "How often to rotate. Unset: only when revision changes."
                      maxLength: 24
                      nullable: true
                      type: string
                      x-kubernetes-validations:
                        - message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                          rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                    overlap:
                      description: "How long the old credential keeps working. Default: 1h, or every if shorter."
                      maxLength: 24
                      type: string
                      x-kubernetes-validations:
                        - message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                          rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                  type: object
                  x-kubernetes-validations:
                    - message: "every has no value, so it would limit nothing: write one, or remove the field"
                      rule: "size(dyn(self)) == (has(self.every) ? 1 : 0) + (has(self.overlap) ? 1 : 0)"
                secretName:
                  description: "The Secret to write, in the same namespace. Default: the name of this resource."
                  maxLength: 253
                  type: string
                  x-kubernetes-validations:
                    - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                      rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                userRef:
                  description: The user whom the token acts as.
                  properties:
                    name:
                      description: The name of the AstraUser, in the same namespace.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  required:
                    - name
                  type: object
              required:
                - userRef
              type: object
            status:
              default:
                observedGeneration: -1
              description: What the operator last saw.
              properties:
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  items:
                    properties:
                      lastTransitionTime:
                        format: date-time
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      reason:
                        type: string
                      status:
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        type: string
                      type:
                        type: string
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    type: object
                  type: array
                  x-kubernetes-list-map-keys:
                    - type
                  x-kubernetes-list-type: map
                creating:
                  description: Set while an object that can carry no owner label is being created.
                  type: string
                drift:
                  description: While it is observing or paused, the fields that differ.
                  items:
                    type: string
                  type: array
                id:
                  description: The id of the remote object.
                  type: string
                issuedAt:
                  description: When the present credential was issued.
                  format: date-time
                  type: string
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                owned:
                  description: True when this resource created, adopted or inherited that object.
                  type: boolean
                principal:
                  description: The kind and name of the resource that it was made for.
                  type: string
                rotatesAt:
                  description: When it will be replaced.
                  format: date-time
                  type: string
                secretName:
                  description: The Secret that holds the credential.
                  type: string
                userID:
                  description: The id of the token's user.
                  type: string
              type: object
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astrausers.identity.astra-operator.io
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
  annotations:
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
spec:
  group: identity.astra-operator.io
  names:
    categories:
      - astra
    kind: AstraUser
    listKind: AstraUserList
    plural: astrausers
    shortNames:
      - auser
    singular: astrauser
  scope: Namespaced
  versions:
    - additionalPrinterColumns:
        - jsonPath: .spec.email
          name: Email
          type: string
        - jsonPath: .status.authProvider
          name: Provider
          type: string
        - jsonPath: .status.state
          name: State
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].status
          name: Ready
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].reason
          name: Reason
          type: string
        - jsonPath: .metadata.creationTimestamp
          name: Age
          type: date
        - jsonPath: .status.conditions[?(@.type=="UndeclaredBinding")].status
          name: Undeclared
          type: string
        - jsonPath: .status.id
          name: ID
          priority: 1
          type: string
        - jsonPath: .status.conditions[?(@.type=="Ready")].message
          name: Message
          priority: 1
          type: string
      name: v1alpha1
      schema:
        openAPIV3Schema:
          description: A user of an Astra Control account. An optional field that is unset is left as it is in Astra.
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: The user as it should be.
              properties:
                accountRef:
                  default:
                    name: default
                  description: The AstraAccount to work in. It cannot change.
                  properties:
                    name:
                      default: default
                      description: The name of the AstraAccount.
                      maxLength: 253
                      type: string
                      x-kubernetes-validations:
                        - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                          rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                  type: object
                  x-kubernetes-validations:
                    - message: "name cannot change: write its earlier value again, or make a new resource"
                      rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                adoptionPolicy:
                  default: Never
                  description: Whether to take over a matching remote object. Always also takes one from another ownerID.
                  enum:
                    - Never
                    - IfUnowned
                    - Always
                  type: string
                authID:
                  description: The DN of an LDAP user.
                  maxLength: 2048
                  type: string
                authProvider:
                  description: "How the user signs in. Unset: the server's default. It cannot change."
                  enum:
                    - local
                    - ldap
                    - cloud-central
                  type: string
                companyName:
                  description: The company.
                  maxLength: 63
                  minLength: 1
                  type: string
                deletionPolicy:
                  default: Delete
                  description: Whether deleting this resource deletes the user. Purge skips the recoveryWindow. Retain also frees a blocked deletion.
                  enum:
                    - Delete
                    - Retain
                    - Purge
                  type: string
                email:
                  description: Unique in the account, without regard to case.
                  maxLength: 254
                  type: string
                  x-kubernetes-validations:
                    - message: write an email address, such as ada@example.com
                      rule: self.matches("^[^@\\s]+@[^@\\s]+$")
                enabled:
                  default: true
                  description: Whether the user may sign in. A parked user is disabled either way.
                  nullable: true
                  type: boolean
                firstName:
                  description: The first name.
                  maxLength: 63
                  type: string
                initialPassword:
                  description: The first password of a local user. It is set once.
                  properties:
                    mustChange:
                      default: true
                      description: Whether the person must choose another at the first sign-in.
                      type: boolean
                    revision:
                      default: 1
                      description: Raise it to set the password again.
                      minimum: 0
                      type: integer
                    secretRef:
                      description: Where the password is.
                      properties:
                        key:
                          default: password
                          description: The key that holds the password. One final line break is dropped.
                          maxLength: 253
                          type: string
                          x-kubernetes-validations:
                            - message: write a key of letters, digits, "-", "_" and "."
                              rule: self.matches("^[-._a-zA-Z0-9]+$")
                        name:
                          description: The name of the Secret, in the same namespace.
                          maxLength: 253
                          type: string
                          x-kubernetes-validations:
                            - message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                              rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                      required:
                        - name
                      type: object
                  required:
                    - secretRef
                  type: object
                labels:
                  additionalProperties:
                    maxLength: 256
                    type: string
                  description: Labels in Astra. Those that others set stay; one that is dropped from here goes.
                  maxProperties: 32
                  type: object
                  x-kubernetes-validations:
                    - message: write label names that do not start with astra-operator.io/ or astra.netapp.io/labels/read-only/
                      rule: self.all(name, name != '' && !name.startsWith('astra-operator.io/') && !name.startsWith('astra.netapp.io/labels/read-only/'))
                lastBindingPolicy:
                  default: Park
                  description: Astra deletes a local user with its last role binding. Park keeps the user, disabled and without access.
                  enum:
                    - Park
                    - DeleteUser
                  type: string
                lastName:
                  description: The last name.
                  maxLength: 63
                  type: string
                managementPolicy:
                  default: Manage
                  description: Observe writes nothing, and lists the fields that differ in status.drift.
                  enum:
                    - Manage
                    - Observe
                  type: string
                phone:
                  description: The phone number.
                  maxLength: 63
                  minLength: 1
                  type: string
                postalAddress:
                  description: The postal address.
                  properties:
                    addressCountry:
                      description: Two letters, such as GB.
                      maxLength: 2
                      minLength: 2
                      type: string
                    addressLocality:
                      description: The town or city.
                      maxLength: 63
                      minLength: 1
                      type: string
                    addressRegion:
                      description: The state or region.
                      maxLength: 63
                      minLength: 1
                      type: string
                    postalCode:
                      description: The postal code.
                      maxLength: 63
                      minLength: 1
                      type: string
                    streetAddress1:
                      description: The first line of the address.
                      maxLength: 63
                      minLength: 1
                      type: string
                    streetAddress2:
                      description: The second line.
                      maxLength: 63
                      minLength: 1
                      type: string
                  required:
                    - addressCountry
                    - addressLocality
                    - addressRegion
                    - postalCode
                    - streetAddress1
                  type: object
                sendWelcomeEmail:
                  description: Whether a new cloud-central user gets a welcome email.
                  type: boolean
              required:
                - email
              type: object
              x-kubernetes-validations:
                - message: "enabled has no value, so it would limit nothing: write one, or remove the field"
                  rule: "size(dyn(self)) == (has(self.email) ? 1 : 0) + (has(self.authProvider) ? 1 : 0) + (has(self.authID) ? 1 : 0) + (has(self.firstName) ? 1 : 0) + (has(self.lastName) ? 1 : 0) + (has(self.companyName) ? 1 : 0) + (has(self.phone) ? 1 : 0) + (has(self.postalAddress) ? 1 : 0) + (has(self.sendWelcomeEmail) ? 1 : 0) + (has(self.enabled) ? 1 : 0) + (has(self.labels) ? 1 : 0) + (has(self.initialPassword) ? 1 : 0) + (has(self.lastBindingPolicy) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                - message: "authProvider cannot change: write its earlier value again, or make a new resource"
                  rule: has(self.authProvider) == has(oldSelf.authProvider) && (!has(self.authProvider) || self.authProvider == oldSelf.authProvider)
                - message: "authID is the DN of an LDAP user: write authProvider: ldap, or remove authID"
                  rule: "!has(self.authID) || self.authID == '' || (has(self.authProvider) && self.authProvider == 'ldap')"
                - message: "only a local user has a password: write authProvider: local, or remove initialPassword"
                  rule: "!has(self.initialPassword) || !has(self.authProvider) || self.authProvider == 'local'"
            status:
              default:
                observedGeneration: -1
              description: What the operator last saw.
              properties:
                authProvider:
                  description: How the user signs in.
                  type: string
                conditions:
                  description: Ready is always there; Reconciling while work is pending; Stalled when only a person can help.
                  items:
                    properties:
                      lastTransitionTime:
                        format: date-time
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      reason:
                        type: string
                      status:
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        type: string
                      type:
                        type: string
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    type: object
                  type: array
                  x-kubernetes-list-map-keys:
                    - type
                  x-kubernetes-list-type: map
                creating:
                  description: Set while an object that can carry no owner label is being created.
                  type: string
                drift:
                  description: While it is observing or paused, the fields that differ.
                  items:
                    type: string
                  type: array
                id:
                  description: The id of the remote object.
                  type: string
                initialPassword:
                  description: Records that the initial password needs no more work.
                  properties:
                    revision:
                      description: The revision that was settled.
                      type: integer
                    userID:
                      description: The user that it was settled for.
                      type: string
                  required:
                    - userID
                    - revision
                  type: object
                lastHandledReconcileAt:
                  description: The last value of the annotation astra-operator.io/reconcile-at that was acted on.
                  type: string
                managedAs:
                  description: The email or DN that the spec and the object last agreed on. A change to Observe follows that object.
                  items:
                    type: string
                  type: array
                managedLabels:
                  description: The names of the labels that the spec has set.
                  items:
                    type: string
                  type: array
                observedAs:
                  description: "With managementPolicy: Observe, the email or DN that led to the object. It is followed until the spec names another."
                  items:
                    type: string
                  type: array
                observedGeneration:
                  default: -1
                  description: The generation that this status describes.
                  type: integer
                owned:
                  description: True when this resource created, adopted or inherited that object.
                  type: boolean
                removedAtGeneration:
                  description: The generation at which the user went with its last binding.
                  type: integer
                state:
                  description: Astra's active, pending or suspended; or disabled, or parked.
                  type: string
              type: object
          required:
            - spec
          type: object
      served: true
      storage: true
      subresources:
        status: {}
