apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astrausers.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AstraUser
    listKind: AstraUserList
    plural: astrausers
    singular: astrauser
    shortNames:
      - auser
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
        - name: Email
          type: string
          jsonPath: .spec.email
        - name: Provider
          type: string
          jsonPath: .status.authProvider
        - name: State
          type: string
          jsonPath: .status.state
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Undeclared
          type: string
          jsonPath: .status.conditions[?(@.type=="UndeclaredBinding")].status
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
          description: A user of an Astra Control account. An optional field that is unset is left as it is in Astra.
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
                email:
                  type: string
                  maxLength: 254
                  description: Unique in the account, without regard to case.
                  x-kubernetes-validations:
                    - rule: self.matches("^[^@\\s]+@[^@\\s]+$")
                      message: write an email address, such as ada@example.com
                authProvider:
                  description: "How the user signs in. Unset: the server's default. It cannot change."
                  type: string
                  enum:
                    - local
                    - ldap
                    - cloud-central
                authID:
                  description: The DN of an LDAP user.
                  type: string
                  maxLength: 2048
                firstName:
                  description: The first name.
                  type: string
                  maxLength: 63
                lastName:
                  description: The last name.
                  type: string
                  maxLength: 63
                companyName:
                  description: The company.
                  type: string
                  minLength: 1
                  maxLength: 63
                phone:
                  description: The phone number.
                  type: string
                  minLength: 1
                  maxLength: 63
                postalAddress:
                  description: The postal address.
                  type: object
                  properties:
                    addressCountry:
                      type: string
                      minLength: 2
                      maxLength: 2
                      description: Two letters, such as GB.
                    addressLocality:
                      type: string
                      minLength: 1
                      maxLength: 63
                      description: The town or city.
                    addressRegion:
                      type: string
                      minLength: 1
                      maxLength: 63
                      description: The state or region.
                    postalCode:
                      type: string
                      minLength: 1
                      maxLength: 63
                      description: The postal code.
                    streetAddress1:
                      type: string
                      minLength: 1
                      maxLength: 63
                      description: The first line of the address.
                    streetAddress2:
                      description: The second line.
                      type: string
                      minLength: 1
                      maxLength: 63
                  required:
                    - addressCountry
                    - addressLocality
                    - addressRegion
                    - postalCode
                    - streetAddress1
                sendWelcomeEmail:
                  description: Whether a new cloud-central user gets a welcome email.
                  type: boolean
                enabled:
                  default: true
                  nullable: true
                  description: Whether the user may sign in. A parked user is disabled either way.
                  type: boolean
                labels:
                  description: Labels in Astra. Those that others set stay; one that is dropped from here goes.
                  type: object
                  additionalProperties:
                    type: string
                    maxLength: 256
                  maxProperties: 32
                  x-kubernetes-validations:
                    - rule: self.all(name, name != '' && !name.startsWith('astra-operator.io/') && !name.startsWith('astra.netapp.io/labels/read-only/'))
                      message: write label names that do not start with astra-operator.io/ or astra.netapp.io/labels/read-only/
                initialPassword:
                  description: The first password of a local user. It is set once.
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
                lastBindingPolicy:
                  default: Park
                  description: Astra deletes a local user with its last role binding. Park keeps the user, disabled and without access.
                  type: string
                  enum:
                    - Park
                    - DeleteUser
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
              required:
                - email
              x-kubernetes-validations:
                - rule: "size(dyn(self)) == (has(self.email) ? 1 : 0) + (has(self.authProvider) ? 1 : 0) + (has(self.authID) ? 1 : 0) + (has(self.firstName) ? 1 : 0) + (has(self.lastName) ? 1 : 0) + (has(self.companyName) ? 1 : 0) + (has(self.phone) ? 1 : 0) + (has(self.postalAddress) ? 1 : 0) + (has(self.sendWelcomeEmail) ? 1 : 0) + (has(self.enabled) ? 1 : 0) + (has(self.labels) ? 1 : 0) + (has(self.initialPassword) ? 1 : 0) + (has(self.lastBindingPolicy) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                  message: "enabled has no value, so it would limit nothing: write one, or remove the field"
                - rule: has(self.authProvider) == has(oldSelf.authProvider) && (!has(self.authProvider) || self.authProvider == oldSelf.authProvider)
                  message: "authProvider cannot change: write its earlier value again, or make a new resource"
                - rule: "!has(self.authID) || self.authID == '' || (has(self.authProvider) && self.authProvider == 'ldap')"
                  message: "authID is the DN of an LDAP user: write authProvider: ldap, or remove authID"
                - rule: "!has(self.initialPassword) || !has(self.authProvider) || self.authProvider == 'local'"
                  message: "only a local user has a password: write authProvider: local, or remove initialPassword"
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
                authProvider:
                  description: How the user signs in.
                  type: string
                state:
                  description: Astra's active, pending or suspended; or disabled, or parked.
                  type: string
                managedLabels:
                  description: The names of the labels that the spec has set.
                  type: array
                  items:
                    type: string
                observedAs:
                  description: "With managementPolicy: Observe, the email or DN that led to the object. It is followed until the spec names another."
                  type: array
                  items:
                    type: string
                managedAs:
                  description: The email or DN that the spec and the object last agreed on. A change to Observe follows that object.
                  type: array
                  items:
                    type: string
                initialPassword:
                  description: Records that the initial password needs no more work.
                  type: object
                  properties:
                    userID:
                      type: string
                      description: The user that it was settled for.
                    revision:
                      type: integer
                      description: The revision that was settled.
                  required:
                    - userID
                    - revision
                removedAtGeneration:
                  description: The generation at which the user went with its last binding.
                  type: integer
              default:
                observedGeneration: -1
