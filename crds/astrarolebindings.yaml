apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astrarolebindings.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AstraRoleBinding
    listKind: AstraRoleBindingList
    plural: astrarolebindings
    singular: astrarolebinding
    shortNames:
      - arb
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
        - name: Principal
          type: string
          jsonPath: .status.principal
        - name: Role
          type: string
          jsonPath: .spec.role
        - name: Scope
          type: string
          jsonPath: .status.scope
        - name: Expires
          type: string
          jsonPath: .spec.expiresAt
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
          description: Grants a role in an Astra Control account to a user or a group.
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
              description: The grant as it should be.
              type: object
              properties:
                userRef:
                  description: The user who gets the role. Write this or groupRef.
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
                groupRef:
                  description: The group that gets the role. Write this or userRef.
                  type: object
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      description: The name of the AstraGroup, in the same namespace.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                  required:
                    - name
                role:
                  type: string
                  enum:
                    - viewer
                    - member
                    - admin
                    - owner
                  description: The role, from viewer, the lowest, to owner.
                scope:
                  nullable: true
                  description: "Where a viewer or member holds the role: the union of the lists. Unset: everywhere."
                  type: object
                  properties:
                    namespaces:
                      description: Namespaces by name, with everything in them.
                      maxItems: 256
                      type: array
                      items:
                        type: object
                        properties:
                          name:
                            type: string
                            maxLength: 63
                            description: The name of the namespace.
                            x-kubernetes-validations:
                              - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                                message: 'write a namespace name: lower-case letters, digits and "-"'
                          cluster:
                            nullable: true
                            description: "The name of a managed cluster. Unset: every cluster that has the namespace."
                            type: string
                            minLength: 1
                            maxLength: 253
                        required:
                          - name
                        x-kubernetes-validations:
                          - rule: "size(dyn(self)) == (has(self.name) ? 1 : 0) + (has(self.cluster) ? 1 : 0)"
                            message: "cluster has no value, so it would limit nothing: write one, or remove the field"
                    namespaceLabels:
                      description: Namespaces by label, as key=value.
                      maxItems: 64
                      type: array
                      items:
                        type: string
                        maxLength: 381
                        x-kubernetes-validations:
                          - rule: self.matches("^[-./\\w]+=[-.\\w]*$")
                            message: write a Kubernetes label as key=value
                    roleConstraints:
                      description: Astra's own constraint strings, sent as they are.
                      maxItems: 256
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 1024
                  x-kubernetes-validations:
                    - rule: has(self.namespaces) || has(self.namespaceLabels) || has(self.roleConstraints)
                      message: "write namespaces, namespaceLabels or roleConstraints. For every namespace remove scope; for none write roleConstraints: []"
                expiresAt:
                  nullable: true
                  description: When the grant ends, such as 2027-01-31T00:00:00Z.
                  type: string
                  maxLength: 40
                  x-kubernetes-validations:
                    - rule: self.matches("^(?:(?:\\d\\d[2468][048]|\\d\\d[13579][26]|\\d\\d0[48]|[02468][048]00|[13579][26]00)-02-29|\\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\\d|30)|(?:02)-(?:0[1-9]|1\\d|2[0-8])))T(?:(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?(?:Z|([+-](?:[01]\\d|2[0-3]):[0-5]\\d)))$")
                      message: write a time with its zone, such as 2027-01-31T00:00:00Z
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
                - role
              x-kubernetes-validations:
                - rule: "size(dyn(self)) == (has(self.userRef) ? 1 : 0) + (has(self.groupRef) ? 1 : 0) + (has(self.role) ? 1 : 0) + (has(self.scope) ? 1 : 0) + (has(self.expiresAt) ? 1 : 0) + (has(self.labels) ? 1 : 0) + (has(self.accountRef) ? 1 : 0) + (has(self.deletionPolicy) ? 1 : 0) + (has(self.adoptionPolicy) ? 1 : 0) + (has(self.managementPolicy) ? 1 : 0)"
                  message: "scope or expiresAt has no value, so it would limit nothing: write one, or remove the field"
                - rule: has(self.userRef) != has(self.groupRef)
                  message: write exactly one of userRef and groupRef
                - rule: "!has(self.scope) || self.role in ['viewer', 'member']"
                  message: "an admin or owner has the whole account: remove scope, or write role: member or viewer"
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
                scope:
                  description: The scope, in short.
                  type: string
                managedLabels:
                  description: The names of the labels that the spec has set.
                  type: array
                  items:
                    type: string
              default:
                observedGeneration: -1
