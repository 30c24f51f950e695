# Edit before you apply it. The simulator makes a tenant of its own, so this one is kept apart from the samples.
apiVersion: identity.astra-operator.io/v1alpha1
kind: StorageGridTenant
metadata:
  name: default
  annotations: # A deletion cannot be taken back, so no GitOps tool may prune it.
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
    helm.sh/resource-policy: keep
spec:
  accountID: "27182818284590452353"
  ownerID: prod
  s3:
    url: https://s3.example.com:10443
    credentialsSecretRef: # keys: accessKeyID, secretAccessKey
      namespace: astra-operator
      name: storagegrid-credentials
    user: user/operator
    groups: [group/policy-admins]
  management:
    url: https://admin.example.com
    credentialsSecretRef: # keys: username, password
      namespace: astra-operator
      name: storagegrid-credentials
  tenants:
    - namespaces: [storage]
