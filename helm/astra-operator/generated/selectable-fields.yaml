# Written by `npm run generate`. Do not edit.
AstraAccount:
  - jsonPath: .spec.tokenSecretRef.name
AstraUser:
  - jsonPath: .spec.email
  - jsonPath: .spec.initialPassword.secretRef.name
  - jsonPath: .spec.accountRef.name
AstraGroup:
  - jsonPath: .spec.accountRef.name
AstraRoleBinding:
  - jsonPath: .spec.role
  - jsonPath: .spec.userRef.name
  - jsonPath: .spec.groupRef.name
  - jsonPath: .spec.accountRef.name
AstraToken:
  - jsonPath: .spec.userRef.name
  - jsonPath: .spec.accountRef.name
ElementCluster:
  - jsonPath: .spec.credentialsSecretRef.name
ElementIdpConfiguration:
  - jsonPath: .spec.metadataConfigMapRef.name
  - jsonPath: .spec.accountRef.name
ElementIdpClusterAdmin:
  - jsonPath: .spec.accountRef.name
StorageGridTenant:
  - jsonPath: .spec.s3.credentialsSecretRef.name
  - jsonPath: .spec.management.credentialsSecretRef.name
StorageGridBucketPolicy:
  - jsonPath: .spec.accountRef.name
StorageGridGroupPolicy:
  - jsonPath: .spec.accountRef.name
AlibabaAccount:
  - jsonPath: .spec.credentialsSecretRef.name
AlibabaUser:
  - jsonPath: .spec.email
  - jsonPath: .spec.login.initialPassword.secretRef.name
  - jsonPath: .spec.accountRef.name
AlibabaGroup:
  - jsonPath: .spec.accountRef.name
AlibabaRole:
  - jsonPath: .spec.accountRef.name
AlibabaPolicy:
  - jsonPath: .spec.accountRef.name
AlibabaAccessKey:
  - jsonPath: .spec.userRef.name
  - jsonPath: .spec.accountRef.name
AlibabaRoleSession:
  - jsonPath: .spec.roleRef.name
  - jsonPath: .spec.accountRef.name
