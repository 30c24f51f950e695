apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: elementclusters.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: ElementCluster
    listKind: ElementClusterList
    plural: elementclusters
    singular: elementcluster
    shortNames:
      - elcluster
    categories:
      - element
  scope: Cluster
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Cluster
          type: string
          jsonPath: .status.clusterName
        - name: SSO
          type: boolean
          jsonPath: .status.idpAuthentication
        - name: Unmanaged
          type: integer
          jsonPath: .status.unmanaged
        - name: URL
          type: string
          jsonPath: .spec.url
          priority: 1
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: A connection to one NetApp Element (SolidFire) cluster.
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
                url:
                  type: string
                  maxLength: 2048
                  x-kubernetes-validations:
                    - rule: self.matches('^(https://[^/?#@ ]+|http://(localhost|127([.][0-9]{1,3}){3}|[[]::1[]])(:[0-9]+)?)(/[^?# ]*)?$')
                      message: write https://HOST, with no user name or query; http is for a loopback host only
                  description: The cluster's management virtual IP or its name, as https://HOST.
                credentialsSecretRef:
                  type: object
                  properties:
                    namespace:
                      type: string
                      maxLength: 63
                      description: The namespace of the Secret.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                          message: 'write a namespace name: lower-case letters, digits and "-"'
                    name:
                      type: string
                      maxLength: 253
                      description: The name of the Secret.
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                    usernameKey:
                      default: username
                      description: The key of the user name.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[-._a-zA-Z0-9]+$")
                          message: write a key of letters, digits, "-", "_" and "."
                    passwordKey:
                      default: password
                      description: The key of the password.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[-._a-zA-Z0-9]+$")
                          message: write a key of letters, digits, "-", "_" and "."
                  required:
                    - namespace
                    - name
                  description: The Secret with a local or LDAP cluster admin that has administrator access.
                clusterUUID:
                  description: "The cluster that url must lead to. Unset: the one that it first led to."
                  type: string
                  maxLength: 36
                  x-kubernetes-validations:
                    - rule: self.matches("^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                      message: write a UUID, as in status.clusterUUID
                tenants:
                  maxItems: 256
                  type: array
                  items:
                    type: object
                    properties:
                      namespaces:
                        maxItems: 256
                        type: array
                        items:
                          type: string
                          maxLength: 63
                          pattern: ^[-a-z0-9*]+$
                        description: Namespace names; * stands for any run of characters.
                    required:
                      - namespaces
                  description: The namespaces that may use this connection. The first match counts.
                ownerID:
                  type: string
                  maxLength: 32
                  description: Tells apart the clusters that share a remote account. It starts each owner label, and cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[a-z0-9]([-a-z0-9]*[a-z0-9])?$")
                      message: write lower-case letters, digits and "-"
                caBundle:
                  description: PEM certificates to trust in place of the public CAs.
                  type: string
                  maxLength: 262144
                  x-kubernetes-validations:
                    - rule: self.matches("-----BEGIN |^$")
                      message: write PEM text, which has -----BEGIN CERTIFICATE-----, not its base64
                insecureSkipTLSVerify:
                  description: Accept any certificate. Prefer caBundle.
                  type: boolean
                resyncInterval:
                  default: 1m
                  description: How often to look for hand-made changes.
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                handoverPeriod:
                  default: 10s
                  description: How long a deletion that destroys an identity waits for a renamed resource to claim it.
                  type: string
                  maxLength: 24
                  x-kubernetes-validations:
                    - rule: self.matches(r'^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h))+$') && duration(self) >= duration('1s')
                      message: write a duration of 1s or more in h, m and s, such as 90s or 1h30m
                requestsPerSecond:
                  default: 50
                  description: The most calls to make in a second.
                  type: integer
                  minimum: 1
                  maximum: 10000
                maxConcurrentRequests:
                  default: 16
                  description: The most calls to have in flight.
                  type: integer
                  minimum: 1
                  maximum: 256
              required:
                - url
                - credentialsSecretRef
                - tenants
                - ownerID
              x-kubernetes-validations:
                - rule: has(self.ownerID) == has(oldSelf.ownerID) && (!has(self.ownerID) || self.ownerID == oldSelf.ownerID)
                  message: "ownerID cannot change: write its earlier value again, or make a new resource"
                - rule: "!(has(self.caBundle) && has(self.insecureSkipTLSVerify) && self.insecureSkipTLSVerify)"
                  message: "write either caBundle or insecureSkipTLSVerify: true, not both"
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
                clusterName:
                  description: The name that the cluster gives itself.
                  type: string
                clusterUUID:
                  description: The cluster that this connection is pinned to.
                  type: string
                idpAuthentication:
                  description: Whether the UI signs people in through an IdP.
                  type: boolean
                unmanaged:
                  description: How many IdP configurations and IdP admins no resource here owns.
                  type: integer
              default:
                observedGeneration: -1
