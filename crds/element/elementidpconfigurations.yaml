apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: elementidpconfigurations.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: ElementIdpConfiguration
    listKind: ElementIdpConfigurationList
    plural: elementidpconfigurations
    singular: elementidpconfiguration
    shortNames:
      - elidp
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
        - name: IdP
          type: string
          jsonPath: .spec.idpName
        - name: Enabled
          type: boolean
          jsonPath: .status.enabled
        - name: Certificate expires
          type: string
          jsonPath: .status.certificateExpiresAt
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
          description: A SAML identity provider (IdP) that an Element cluster trusts for sign-in to its UI.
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
                idpName:
                  type: string
                  minLength: 1
                  maxLength: 256
                  description: The name of the configuration in Element.
                metadata:
                  description: The IdP's SAML 2.0 metadata, as XML.
                  type: string
                  minLength: 1
                  maxLength: 524288
                metadataConfigMapRef:
                  description: Where to read the metadata instead. It is read again at each resync.
                  type: object
                  properties:
                    name:
                      type: string
                      maxLength: 253
                      description: The name of the ConfigMap, in the same namespace.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                    key:
                      default: metadata.xml
                      description: The key of the metadata.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[-._a-zA-Z0-9]+$")
                          message: write a key of letters, digits, "-", "_" and "."
                  required:
                    - name
                enabled:
                  description: "Whether the UI signs people in through this IdP alone. Set it to true only once the IdP has loaded status.spMetadataURL. A change signs everyone out. Unset: not managed."
                  type: boolean
                certificateRevision:
                  default: 1
                  description: Raise it to replace the cluster's service provider certificate once. Sign-in then fails until the IdP loads status.spMetadataURL again.
                  type: integer
                  minimum: 0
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
                - idpName
              x-kubernetes-validations:
                - rule: has(self.metadata) != has(self.metadataConfigMapRef)
                  message: write exactly one of metadata and metadataConfigMapRef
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
                enabled:
                  description: Whether the UI signs people in through this IdP.
                  type: boolean
                spMetadataURL:
                  description: Where the IdP's administrator gets the cluster's own metadata.
                  type: string
                certificateExpiresAt:
                  description: When the service provider certificate expires.
                  type: string
                certificateRevision:
                  description: The highest revision that has been dealt with.
                  type: integer
                rotation:
                  description: "Set while the certificate is being replaced: the revision, and a SHA-256 of the old certificate."
                  type: object
                  properties:
                    revision:
                      type: integer
                    replaces:
                      type: string
                  required:
                    - revision
                    - replaces
              default:
                observedGeneration: -1
