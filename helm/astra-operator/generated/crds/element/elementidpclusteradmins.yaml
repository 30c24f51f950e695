apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: elementidpclusteradmins.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: ElementIdpClusterAdmin
    listKind: ElementIdpClusterAdminList
    plural: elementidpclusteradmins
    singular: elementidpclusteradmin
    shortNames:
      - eladmin
    categories:
      - element
  scope: Namespaced
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Username
          type: string
          jsonPath: .spec.username
        - name: Access
          type: string
          jsonPath: .spec.access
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
          description: Access to an Element cluster for everyone whose SAML assertion holds one name=value pair.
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
              description: The desired state.
              type: object
              properties:
                username:
                  type: string
                  maxLength: 1024
                  description: A SAML name=value, such as group=storage-admins. Case counts. It cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[^=\\s]([^=]*[^=\\s])?=\\S(.*\\S)?$")
                      message: write a SAML name=value, such as group=storage-admins
                access:
                  minItems: 1
                  maxItems: 11
                  type: array
                  items:
                    type: string
                    enum:
                      - accounts
                      - administrator
                      - clusterAdmins
                      - drives
                      - nodes
                      - read
                      - reporting
                      - repositories
                      - supportAdmin
                      - volumes
                      - write
                  description: The access levels. Taking one away signs out everyone who signed in through this pair.
                acceptEula:
                  description: "Must be true, except with Observe: you accept NetApp's End User License Agreement for this admin."
                  type: boolean
                accountRef:
                  default:
                    name: default
                  description: The ElementCluster to work in. It cannot change.
                  type: object
                  properties:
                    name:
                      default: default
                      description: The name of the ElementCluster.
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
                - username
                - access
              x-kubernetes-validations:
                - rule: has(self.username) == has(oldSelf.username) && (!has(self.username) || self.username == oldSelf.username)
                  message: "username cannot change: write its earlier value again, or make a new resource"
                - rule: self.managementPolicy == 'Observe' || (has(self.acceptEula) && self.acceptEula)
                  message: "write acceptEula: true to accept NetApp's End User License Agreement; Element adds no admin without it"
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
                endingSessions:
                  description: Set from just before access narrows until the sign-ins have ended.
                  type: boolean
                impliedRead:
                  description: True when Element adds read to this access by itself.
                  type: boolean
              default:
                observedGeneration: -1
