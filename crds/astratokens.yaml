apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astratokens.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AstraToken
    listKind: AstraTokenList
    plural: astratokens
    singular: astratoken
    shortNames:
      - atoken
    categories:
      - astra
  scope: Namespaced
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: User
          type: string
          jsonPath: .spec.userRef.name
        - name: Secret
          type: string
          jsonPath: .status.secretName
        - name: Rotates
          type: string
          jsonPath: .status.rotatesAt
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
          description: An API token of an Astra Control user, kept in a Secret with the keys token, url, accountID and config.yaml.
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
              description: The token as it should be.
              type: object
              properties:
                userRef:
                  type: object
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      description: The name of the AstraUser, in the same namespace.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                  required:
                    - name
                  description: The user whom the token acts as.
                name:
                  description: "The name that Astra shows. Default: the name of this resource."
                  type: string
                  minLength: 1
                  maxLength: 63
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
                rotation:
                  description: When to replace the credential.
                  type: object
                  properties:
                    every:
                      nullable: true
                      description: "How often to rotate. Unset: only when revision changes."
                      type: string
                      maxLength: 24
                      x-kubernetes-validations:
                        - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                          message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                    overlap:
                      description: "How long the old credential keeps working. Default: 1h, or every if shorter."
                      type: string
                      maxLength: 24
                      x-kubernetes-validations:
                        - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                          message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                  x-kubernetes-validations:
                    - rule: "size(dyn(self)) == (has(self.every) ? 1 : 0) + (has(self.overlap) ? 1 : 0)"
                      message: "every has no value, so it would limit nothing: write one, or remove the field"
                accountRef:
                  default:
                    name: default
                  description: The AstraAccount to work in. It cannot change.
                  type: object
                  properties:
                    name:
                      default: default
                      description: The name of the AstraAccount.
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
              required:
                - userRef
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
                principal:
                  description: The kind and name of the resource that it was made for.
                  type: string
                userID:
                  description: The id of the token's user.
                  type: string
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
