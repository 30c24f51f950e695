apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: storagegridbucketpolicies.identity.astra-operator.io
spec:
  group: identity.astra-operator.io
  names:
    kind: StorageGridBucketPolicy
    listKind: StorageGridBucketPolicyList
    plural: storagegridbucketpolicies
    singular: storagegridbucketpolicy
    shortNames:
      - sgbucketpolicy
    categories:
      - storagegrid
  scope: Namespaced
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Bucket
          type: string
          jsonPath: .spec.bucket
        - name: Bytes
          type: integer
          jsonPath: .status.bytes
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
          description: The access policy of one bucket in a StorageGRID tenant account.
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
                bucket:
                  type: string
                  maxLength: 63
                  description: The bucket, which must exist. It cannot change.
                  x-kubernetes-validations:
                    - rule: self.matches("^[a-z0-9][-.a-z0-9]+[a-z0-9]$")
                      message: 'write a bucket name: 3 to 63 lower-case letters, digits, "-" and "."'
                allowPublic:
                  description: Consents to an Allow for everyone, or with NotPrincipal.
                  type: boolean
                allowForeign:
                  description: Consents to an Allow that names another account.
                  type: boolean
                policy:
                  description: "The policy as YAML, with the element names of the JSON form: Statement, Effect and so on."
                  type: object
                  properties: {}
                  x-kubernetes-preserve-unknown-fields: true
                policyJSON:
                  description: The policy as JSON text, in place of policy.
                  type: string
                  minLength: 1
                  maxLength: 131072
                expect:
                  description: Tests of the policy. One that fails them is not written.
                  type: object
                  properties:
                    allowed:
                      description: Requests that this policy alone must allow.
                      maxItems: 128
                      type: array
                      items:
                        type: object
                        properties:
                          user:
                            type: string
                            maxLength: 1024
                            description: "Who asks: anonymous, root, user/NAME or federated-user/NAME."
                            x-kubernetes-validations:
                              - rule: self.matches("^(anonymous|root|(federated-)?user\\/.+)$")
                                message: write anonymous, root, user/NAME or federated-user/NAME
                          account:
                            description: "The user's account. Default: the tenant's."
                            type: string
                            maxLength: 20
                            x-kubernetes-validations:
                              - rule: self.matches("^\\d{20}$")
                                message: write the 20 digits of the account ID, in quotes
                          userUUID:
                            description: The user's UUID, for a policy that names it.
                            type: string
                            maxLength: 36
                            x-kubernetes-validations:
                              - rule: self.matches("^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                                message: write a UUID
                          groups:
                            description: "The user's groups. Default: none, or under a group policy that group."
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              maxLength: 1024
                              pattern: ^(federated-)?group\/.+$
                          action:
                            type: string
                            enum:
                              - s3:CreateBucket
                              - s3:ListAllMyBuckets
                              - s3:GetBucketPolicy
                              - s3:PutBucketPolicy
                              - s3:DeleteBucketPolicy
                              - s3:DeleteBucket
                              - s3:DeleteBucketMetadataNotification
                              - s3:DeleteReplicationConfiguration
                              - s3:GetBucketAcl
                              - s3:GetBucketCompliance
                              - s3:GetBucketConsistency
                              - s3:GetBucketCORS
                              - s3:GetBucketLastAccessTime
                              - s3:GetBucketLocation
                              - s3:GetBucketMetadataNotification
                              - s3:GetBucketNotification
                              - s3:GetBucketObjectLockConfiguration
                              - s3:GetBucketTagging
                              - s3:GetBucketVersioning
                              - s3:GetEncryptionConfiguration
                              - s3:GetLifecycleConfiguration
                              - s3:GetReplicationConfiguration
                              - s3:ListBucket
                              - s3:ListBucketMultipartUploads
                              - s3:ListBucketVersions
                              - s3:PutBucketCompliance
                              - s3:PutBucketConsistency
                              - s3:PutBucketCORS
                              - s3:PutBucketLastAccessTime
                              - s3:PutBucketMetadataNotification
                              - s3:PutBucketNotification
                              - s3:PutBucketObjectLockConfiguration
                              - s3:PutBucketTagging
                              - s3:PutBucketVersioning
                              - s3:PutEncryptionConfiguration
                              - s3:PutLifecycleConfiguration
                              - s3:PutReplicationConfiguration
                              - s3:AbortMultipartUpload
                              - s3:BypassGovernanceRetention
                              - s3:ListMultipartUploadParts
                              - s3:RestoreObject
                              - s3:DeleteObject
                              - s3:DeleteObjectTagging
                              - s3:DeleteObjectVersion
                              - s3:DeleteObjectVersionTagging
                              - s3:GetObject
                              - s3:GetObjectAcl
                              - s3:GetObjectLegalHold
                              - s3:GetObjectRetention
                              - s3:GetObjectTagging
                              - s3:GetObjectVersion
                              - s3:GetObjectVersionTagging
                              - s3:PutObject
                              - s3:PutObjectLegalHold
                              - s3:PutObjectRetention
                              - s3:PutObjectTagging
                              - s3:PutObjectVersionTagging
                              - s3:PutOverwriteObject
                            description: One action, such as s3:GetObject.
                          bucket:
                            description: "Default: a bucket policy's own bucket."
                            type: string
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches("^[a-z0-9][-.a-z0-9]+[a-z0-9]$")
                                message: 'write a bucket name: 3 to 63 lower-case letters, digits, "-" and "."'
                          bucketOwner:
                            description: "The bucket's account. Default: the tenant's."
                            type: string
                            maxLength: 20
                            x-kubernetes-validations:
                              - rule: self.matches("^\\d{20}$")
                                message: write the 20 digits of the account ID, in quotes
                          key:
                            description: The object's key, for an action on an object.
                            type: string
                            minLength: 1
                            maxLength: 1024
                          objectExists:
                            description: Whether the key is taken, which makes a write an overwrite.
                            type: boolean
                          context:
                            description: The values of condition keys, such as aws:SourceIp or s3:prefix.
                            type: object
                            additionalProperties:
                              type: string
                              maxLength: 1024
                            maxProperties: 32
                        required:
                          - user
                          - action
                    denied:
                      description: Requests that this policy alone must not allow.
                      maxItems: 128
                      type: array
                      items:
                        type: object
                        properties:
                          user:
                            type: string
                            maxLength: 1024
                            description: "Who asks: anonymous, root, user/NAME or federated-user/NAME."
                            x-kubernetes-validations:
                              - rule: self.matches("^(anonymous|root|(federated-)?user\\/.+)$")
                                message: write anonymous, root, user/NAME or federated-user/NAME
                          account:
                            description: "The user's account. Default: the tenant's."
                            type: string
                            maxLength: 20
                            x-kubernetes-validations:
                              - rule: self.matches("^\\d{20}$")
                                message: write the 20 digits of the account ID, in quotes
                          userUUID:
                            description: The user's UUID, for a policy that names it.
                            type: string
                            maxLength: 36
                            x-kubernetes-validations:
                              - rule: self.matches("^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$")
                                message: write a UUID
                          groups:
                            description: "The user's groups. Default: none, or under a group policy that group."
                            maxItems: 32
                            type: array
                            items:
                              type: string
                              maxLength: 1024
                              pattern: ^(federated-)?group\/.+$
                          action:
                            type: string
                            enum:
                              - s3:CreateBucket
                              - s3:ListAllMyBuckets
                              - s3:GetBucketPolicy
                              - s3:PutBucketPolicy
                              - s3:DeleteBucketPolicy
                              - s3:DeleteBucket
                              - s3:DeleteBucketMetadataNotification
                              - s3:DeleteReplicationConfiguration
                              - s3:GetBucketAcl
                              - s3:GetBucketCompliance
                              - s3:GetBucketConsistency
                              - s3:GetBucketCORS
                              - s3:GetBucketLastAccessTime
                              - s3:GetBucketLocation
                              - s3:GetBucketMetadataNotification
                              - s3:GetBucketNotification
                              - s3:GetBucketObjectLockConfiguration
                              - s3:GetBucketTagging
                              - s3:GetBucketVersioning
                              - s3:GetEncryptionConfiguration
                              - s3:GetLifecycleConfiguration
                              - s3:GetReplicationConfiguration
                              - s3:ListBucket
                              - s3:ListBucketMultipartUploads
                              - s3:ListBucketVersions
                              - s3:PutBucketCompliance
                              - s3:PutBucketConsistency
                              - s3:PutBucketCORS
                              - s3:PutBucketLastAccessTime
                              - s3:PutBucketMetadataNotification
                              - s3:PutBucketNotification
                              - s3:PutBucketObjectLockConfiguration
                              - s3:PutBucketTagging
                              - s3:PutBucketVersioning
                              - s3:PutEncryptionConfiguration
                              - s3:PutLifecycleConfiguration
                              - s3:PutReplicationConfiguration
                              - s3:AbortMultipartUpload
                              - s3:BypassGovernanceRetention
                              - s3:ListMultipartUploadParts
                              - s3:RestoreObject
                              - s3:DeleteObject
                              - s3:DeleteObjectTagging
                              - s3:DeleteObjectVersion
                              - s3:DeleteObjectVersionTagging
                              - s3:GetObject
                              - s3:GetObjectAcl
                              - s3:GetObjectLegalHold
                              - s3:GetObjectRetention
                              - s3:GetObjectTagging
                              - s3:GetObjectVersion
                              - s3:GetObjectVersionTagging
                              - s3:PutObject
                              - s3:PutObjectLegalHold
                              - s3:PutObjectRetention
                              - s3:PutObjectTagging
                              - s3:PutObjectVersionTagging
                              - s3:PutOverwriteObject
                            description: One action, such as s3:GetObject.
                          bucket:
                            description: "Default: a bucket policy's own bucket."
                            type: string
                            maxLength: 63
                            x-kubernetes-validations:
                              - rule: self.matches("^[a-z0-9][-.a-z0-9]+[a-z0-9]$")
                                message: 'write a bucket name: 3 to 63 lower-case letters, digits, "-" and "."'
                          bucketOwner:
                            description: "The bucket's account. Default: the tenant's."
                            type: string
                            maxLength: 20
                            x-kubernetes-validations:
                              - rule: self.matches("^\\d{20}$")
                                message: write the 20 digits of the account ID, in quotes
                          key:
                            description: The object's key, for an action on an object.
                            type: string
                            minLength: 1
                            maxLength: 1024
                          objectExists:
                            description: Whether the key is taken, which makes a write an overwrite.
                            type: boolean
                          context:
                            description: The values of condition keys, such as aws:SourceIp or s3:prefix.
                            type: object
                            additionalProperties:
                              type: string
                              maxLength: 1024
                            maxProperties: 32
                        required:
                          - user
                          - action
                accountRef:
                  default:
                    name: default
                  description: The StorageGridTenant to work in. It cannot change.
                  type: object
                  properties:
                    name:
                      default: default
                      description: The name of the StorageGridTenant.
                      type: string
                      maxLength: 253
                      x-kubernetes-validations:
                        - rule: self.matches("^[a-z0-9]([-.a-z0-9]*[a-z0-9])?$")
                          message: 'write a Kubernetes name: lower-case letters, digits, "-" and "."'
                  x-kubernetes-validations:
                    - rule: has(self.name) == has(oldSelf.name) && (!has(self.name) || self.name == oldSelf.name)
                      message: "name cannot change: write its earlier value again, or make a new resource"
                deletionPolicy:
                  default: Retain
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
                - bucket
              x-kubernetes-validations:
                - rule: has(self.bucket) == has(oldSelf.bucket) && (!has(self.bucket) || self.bucket == oldSelf.bucket)
                  message: "bucket cannot change: write its earlier value again, or make a new resource"
                - rule: has(self.policy) != has(self.policyJSON)
                  message: write exactly one of policy and policyJSON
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
                bytes:
                  description: The size of the policy as compact JSON.
                  type: integer
                accepted:
                  description: The last policy that passed and was in force, as JSON. While the spec is refused, no more is granted.
                  type: string
                warnings:
                  description: Statements that are valid but cannot do what they seem to.
                  type: array
                  items:
                    type: string
              default:
                observedGeneration: -1
