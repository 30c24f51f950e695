apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: alibabapolicies.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: AlibabaPolicy
    listKind: AlibabaPolicyList
    plural: alibabapolicies
    singular: alibabapolicy
    shortNames:
      - alipolicy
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
          description: A custom RAM policy of an Alibaba Cloud account. Users, groups and roles attach it by name.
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
              description: The policy as it should be.
              type: object
              properties:
                name:
                  description: "The name in RAM. It cannot change. Default: the name of this resource."
                  type: string
                  maxLength: 128
                  x-kubernetes-validations:
                    - rule: self.matches("^[A-Za-z0-9-]+$")
                      message: write letters, digits and "-"
                description:
                  description: Free text. The owner label follows it.
                  type: string
                  maxLength: 900
                document:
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
                  description: The policy, of up to 6144 bytes as JSON. It is compared by meaning.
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
              required:
                - document
              x-kubernetes-validations:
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
              default:
                observedGeneration: -1
