# Written by `npm run generate`. Do not edit.
swagger: "2.0"
definitions: {}
paths:
  /apis/identity.astra-operator.io/v1alpha1/astraaccounts:
    get:
      x-kubernetes-group-version-kind:
        group: identity.astra-operator.io
        version: v1alpha1
        kind: AstraAccount
  /apis/identity.astra-operator.io/v1alpha1/elementclusters:
    get:
      x-kubernetes-group-version-kind:
        group: identity.astra-operator.io
        version: v1alpha1
        kind: ElementCluster
  /apis/identity.astra-operator.io/v1alpha1/storagegridtenants:
    get:
      x-kubernetes-group-version-kind:
        group: identity.astra-operator.io
        version: v1alpha1
        kind: StorageGridTenant
  /apis/identity.astra-operator.io/v1alpha1/alibabaaccounts:
    get:
      x-kubernetes-group-version-kind:
        group: identity.astra-operator.io
        version: v1alpha1
        kind: AlibabaAccount
