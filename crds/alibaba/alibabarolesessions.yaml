apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alibabarolesessions.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AlibabaRoleSession
    listKind: AlibabaRoleSessionList
    plural: alibabarolesessions
    singular: alibabarolesession
    shortNames:
      - alisession
    categories:
      - alibaba
  scope: Namespaced
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Role
          type: string
          jsonPath: .status.roleARN
        - name: Secret
          type: string
          jsonPath: .status.secretName
        - name: Expires
          type: string
          jsonPath: .status.expiresAt
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: ID
          type: string
          jsonPath: .status.id
          priority: 1
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: Short-lived credentials of a RAM role, kept in a Secret with the keys accessKeyId, accessKeySecret, securityToken and expiration, and renewed halfway through their life.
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
              description: The session as it should be.
              type: object
              properties:
                roleRef:
                  description: The role to assume. Write this or roleARN.
                  type: object
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      description: The name of the AlibabaRole, in the same namespace.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                  required:
                    - name
                roleARN:
                  description: The role to assume, which may be in another account.
                  type: string
                  maxLength: 128
                  x-kubernetes-validations:
                    - rule: self.matches("^acs:ram::[0-9]+:role\\/[A-Za-z0-9.-]+$")
                      message: write acs:ram::ACCOUNT:role/NAME
                sessionName:
                  description: "The name in audit logs. Default: the namespace and name of this resource."
                  type: string
                  minLength: 2
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: self.matches("^[A-Za-z0-9.@_-]+$")
                      message: write letters, digits, ".", "@", "_" and "-"
                duration:
                  default: 1h
                  description: How long each session lasts, from 15m to the role's maxSessionDuration.
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                    - rule: duration(self) >= duration('15m') && duration(self) <= duration('12h')
                      message: write a duration from 15m to 12h
                policy:
                  nullable: true
                  description: Narrows the role's permissions. Up to 2048 characters as JSON.
                  type: object
                  properties:
                    Version:
                      default: "1"
                      description: The version of the policy language.
                      type: string
                      enum:
                        - "1"
                    Statement:
                      minItems: 1
                      maxItems: 100
                      type: array
                      items:
                        type: object
                        properties:
                          Effect:
                            type: string
                            enum:
                              - Allow
                              - Deny
                            description: Whether the statement allows or denies.
                        required:
                          - Effect
                        x-kubernetes-preserve-unknown-fields: true
                      description: The statements, in RAM's own grammar.
                  required:
                    - Statement
                externalID:
                  description: The sts:ExternalId that the role's trust policy asks for.
                  type: string
                  minLength: 2
                  maxLength: 1224
                  x-kubernetes-validations:
                    - rule: self.matches("^[A-Za-z0-9_+=,.@:/-]+$")
                      message: write letters, digits and any of _+=,.@:/-
                secretName:
                  description: "The Secret to write, in the same namespace. Default: the name of this resource."
                  type: string
                  maxLength: 253
                  x-kubernetes-validations:
                    - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                      message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                revision:
                  default: 1
                  description: Change it to rotate now.
                  type: integer
                  minimum: 0
                accountRef:
                  default:
                    name: default
                  description: The AlibabaAccount to work in. It cannot change.
                  type: object
                  properties:
                    name:
                      default: default
                      description: The name of the AlibabaAccount.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                  x-kubernetes-validations:
                    - rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                      message: "name cannot change: write its earlier value again, or make a new resource"
                deletionPolicy:
                  default: Delete
                  description: Whether deleting this resource deletes the remote object. Retain also frees a blocked deletion.
                  type: string
                  enum:
                    - Delete
                    - Retain
                adoptionPolicy:
                  default: Never
                  description: Whether to take over a matching remote object. Always also takes one from another ownerID.
                  type: string
                  enum:
                    - Never
                    - IfUnowned
                    - Always
                managementPolicy:
                  default: Manage
                  description: Observe writes nothing, and lists the fields that differ in status.drift.
                  type: string
                  enum:
                    - Manage
                    - Observe
              x-kubernetes-validations:
                - rule: "size(dyn(self)) == (has(self.roleRef) ? 1 : 0) + (has(self.roleARN) ? 1 : 0) + (has(self.sessionName) ? 1 : 0) + (has(self.duration) ? 1 : 0) + (has(self.policy) ? 1 : 0) + (has(self.externalID) ? 1 : 0) + (has(self.secretName) ? 1 : 0) + (has(self.revision) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                  message: "policy has no value, so it would limit nothing: write one, or remove the field"
                - rule: has(self.roleRef) != has(self.roleARN)
                  message: write exactly one of roleRef and roleARN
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
                id:
                  description: The id of the remote object.
                  type: string
                owned:
                  description: True when this resource created, adopted or inherited that object.
                  type: boolean
                creating:
                  description: Set while an object that can carry no owner label is being created.
                  type: string
                drift:
                  description: While it is observing or paused, the fields that differ.
                  type: array
                  items:
                    type: string
                roleARN:
                  description: The role that was assumed.
                  type: string
                expiresAt:
                  description: When the credentials in the Secret stop working.
                  type: string
                  format: date-time
                secretName:
                  description: The Secret that holds the credential.
                  type: string
                issuedAt:
                  description: When the present credential was issued.
                  type: string
                  format: date-time
                rotatesAt:
                  description: When it will be replaced.
                  type: string
                  format: date-time
              default:
                observedGeneration: -1
