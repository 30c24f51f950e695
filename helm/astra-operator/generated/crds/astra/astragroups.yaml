apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: astragroups.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AstraGroup
    listKind: AstraGroupList
    plural: astragroups
    singular: astragroup
    shortNames:
      - agroup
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
        - name: Group
          type: string
          jsonPath: .status.name
        - name: DN
          type: string
          jsonPath: .spec.authID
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
          description: An LDAP group in an Astra Control account. Its members are kept in LDAP.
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
              description: The group as it should be.
              type: object
              properties:
                authID:
                  type: string
                  minLength: 1
                  maxLength: 2048
                  description: The DN of the group, such as CN=SREs,OU=Groups,DC=example,DC=com.
                name:
                  description: "The name that Astra shows. Default: the first CN of the DN."
                  type: string
                  minLength: 1
                  maxLength: 2048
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
                - authID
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
                  description: The name that Astra shows.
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
              default:
                observedGeneration: -1
