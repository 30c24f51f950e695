# Written by `npm run generate`. Do not edit.
nameReference:
  - version: v1
    kind: Secret
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AstraAccount
        path: spec/tokenSecretRef
      - group: identity.astra-operator.io
        kind: AstraUser
        path: spec/initialPassword/secretRef/name
      - group: identity.astra-operator.io
        kind: ElementCluster
        path: spec/credentialsSecretRef
      - group: identity.astra-operator.io
        kind: StorageGridTenant
        path: spec/s3/credentialsSecretRef
      - group: identity.astra-operator.io
        kind: StorageGridTenant
        path: spec/management/credentialsSecretRef
      - group: identity.astra-operator.io
        kind: AlibabaAccount
        path: spec/credentialsSecretRef
      - group: identity.astra-operator.io
        kind: AlibabaUser
        path: spec/login/initialPassword/secretRef/name
  - version: v1
    kind: ConfigMap
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: ElementIdpConfiguration
        path: spec/metadataConfigMapRef/name
  - group: identity.astra-operator.io
    kind: AstraAccount
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AstraUser
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AstraGroup
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AstraRoleBinding
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AstraToken
        path: spec/accountRef/name
  - group: identity.astra-operator.io
    kind: AstraUser
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AstraRoleBinding
        path: spec/userRef/name
      - group: identity.astra-operator.io
        kind: AstraToken
        path: spec/userRef/name
  - group: identity.astra-operator.io
    kind: AstraGroup
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AstraRoleBinding
        path: spec/groupRef/name
  - group: identity.astra-operator.io
    kind: ElementCluster
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: ElementIdpConfiguration
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: ElementIdpClusterAdmin
        path: spec/accountRef/name
  - group: identity.astra-operator.io
    kind: StorageGridTenant
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: StorageGridBucketPolicy
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: StorageGridGroupPolicy
        path: spec/accountRef/name
  - group: identity.astra-operator.io
    kind: AlibabaAccount
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AlibabaUser
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AlibabaGroup
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AlibabaRole
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AlibabaPolicy
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AlibabaAccessKey
        path: spec/accountRef/name
      - group: identity.astra-operator.io
        kind: AlibabaRoleSession
        path: spec/accountRef/name
  - group: identity.astra-operator.io
    kind: AlibabaUser
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AlibabaAccessKey
        path: spec/userRef/name
  - group: identity.astra-operator.io
    kind: AlibabaRole
    fieldSpecs:
      - group: identity.astra-operator.io
        kind: AlibabaRoleSession
        path: spec/roleRef/name
