apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alibabausers.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AlibabaUser
    listKind: AlibabaUserList
    plural: alibabausers
    singular: alibabauser
    shortNames:
      - aliuser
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
        - name: RAM name
          type: string
          jsonPath: .status.name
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
          description: A RAM user of an Alibaba Cloud account. An optional field that is unset is left as it is in RAM.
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
              description: The user as it should be.
              type: object
              properties:
                name:
                  description: "The name in RAM. It cannot change. Default: the name of this resource."
                  type: string
                  maxLength: 64
                  x-kubernetes-validations:
                    - rule: self.matches("^[A-Za-z0-9._-]+$")
                      message: write letters, digits, ".", "_" and "-"
                displayName:
                  description: The name that the console shows.
                  type: string
                  minLength: 1
                  maxLength: 128
                email:
                  description: The email address. China site only.
                  type: string
                  maxLength: 254
                  x-kubernetes-validations:
                    - rule: self.matches("^([^@\\s]+@[^@\\s]+)?$")
                      message: write an email address, such as ada@example.com
                mobilePhone:
                  description: The mobile number. China site only.
                  type: string
                  maxLength: 32
                  x-kubernetes-validations:
                    - rule: self.matches("^([0-9]+-[0-9]+)?$")
                      message: write the country code, "-" and the number, such as 86-18600008888
                comments:
                  description: Free text. The owner label follows it, and the two must fit in RAM's 128 characters.
                  type: string
                  maxLength: 100
                groups:
                  description: RAM names of the groups to join. Memberships that others add stay; one dropped from here goes.
                  maxItems: 64
                  type: array
                  items:
                    type: string
                    maxLength: 64
                    x-kubernetes-validations:
                      - rule: self.matches("^[A-Za-z0-9._-]+$")
                        message: write letters, digits, ".", "_" and "-"
                policies:
                  description: The policies to attach. Those that others attach stay; one that is dropped from here goes.
                  type: object
                  properties:
                    system:
                      description: Names of Alibaba Cloud's own policies.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        maxLength: 128
                        x-kubernetes-validations:
                          - rule: self.matches("^[A-Za-z0-9-]+$")
                            message: write letters, digits and "-"
                    custom:
                      description: Names of the account's policies.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        maxLength: 128
                        x-kubernetes-validations:
                          - rule: self.matches("^[A-Za-z0-9-]+$")
                            message: write letters, digits and "-"
                login:
                  description: Signing in to the console.
                  type: object
                  properties:
                    enabled:
                      default: true
                      nullable: true
                      description: False removes the login, and with it the password.
                      type: boolean
                    initialPassword:
                      description: The first password. It is set once.
                      type: object
                      properties:
                        secretRef:
                          type: object
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              description: The name of the Secret, in the same namespace.
                              x-kubernetes-validations:
                                - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                                  message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                            key:
                              default: password
                              description: The key that holds the password. One final line break is dropped.
                              type: string
                              maxLength: 253
                              x-kubernetes-validations:
                                - rule: self.matches("^[-._a-zA-Z0-9]+$")
                                  message: write a key of letters, digits, "-", "_" and "."
                          required:
                            - name
                          description: Where the password is.
                        mustChange:
                          default: true
                          description: Whether the person must choose another at the first sign-in.
                          type: boolean
                        revision:
                          default: 1
                          description: Raise it to set the password again.
                          type: integer
                          minimum: 0
                      required:
                        - secretRef
                    requireMFA:
                      nullable: true
                      description: Whether the person must bind an MFA device to sign in.
                      type: boolean
                  x-kubernetes-validations:
                    - rule: "size(dyn(self)) == (has(self.enabled) ? 1 : 0) + (has(self.initialPassword) ? 1 : 0) + (has(self.requireMFA) ? 1 : 0)"
                      message: "enabled or requireMFA has no value, so it would limit nothing: write one, or remove the field"
                    - rule: "!self.enabled || has(self.initialPassword)"
                      message: "a login needs a password: write initialPassword, or enabled: false"
                mfa:
                  nullable: true
                  description: A virtual MFA device, bound to the user.
                  type: object
                  properties:
                    enabled:
                      default: true
                      description: False removes the device that the operator made, and its Secret.
                      type: boolean
                    secretName:
                      description: "The Secret to write, with the keys seed, uri and serialNumber. Default: the name of this resource and -mfa."
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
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
                  description: Whether deleting this resource deletes the user. Purge skips the recoveryWindow. Retain also frees a blocked deletion.
                  type: string
                  enum:
                    - Delete
                    - Retain
                    - Purge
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
                - rule: "size(dyn(self)) == (has(self.name) ? 1 : 0) + (has(self.displayName) ? 1 : 0) + (has(self.email) ? 1 : 0) + (has(self.mobilePhone) ? 1 : 0) + (has(self.comments) ? 1 : 0) + (has(self.groups) ? 1 : 0) + (has(self.policies) ? 1 : 0) + (has(self.login) ? 1 : 0) + (has(self.mfa) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                  message: "mfa has no value, so it would limit nothing: write one, or remove the field"
                - rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                  message: "name cannot change: write its earlier value again, or make a new resource"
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
                name:
                  description: The name in RAM.
                  type: string
                granted:
                  description: The memberships and attachments that this resource holds, as Group/NAME, System/NAME or Custom/NAME.
                  type: array
                  items:
                    type: string
                unmanaged:
                  description: Those that someone else made. They are left as they are.
                  type: array
                  items:
                    type: string
                unmanagedKeys:
                  description: Its access keys that no AlibabaAccessKey made. They are left as they are.
                  type: array
                  items:
                    type: string
                passwordRevision:
                  description: The revision of initialPassword that needs no more work.
                  type: integer
                mfaSecretName:
                  description: The Secret that got the MFA device's seed.
                  type: string
              default:
                observedGeneration: -1
