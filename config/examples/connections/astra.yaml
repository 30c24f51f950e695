# Edit before you apply it. The sandbox makes an account of its own, so this one is kept apart from the samples.
apiVersion: identity.astra-operator.io/v1alpha1
kind: AstraAccount
metadata:
  name: default
  annotations: # A deletion cannot be taken back, so no GitOps tool may prune it.
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
    helm.sh/resource-policy: keep
spec:
  url: https://astra.example.com
  accountID: 00000000-0000-4000-8000-000000000000
  ownerID: prod
  recoveryWindow: 720h
  tokenSecretRef:
    namespace: astra-operator
    name: astra-credentials
  tenants:
    - namespaces: [identity]
      maxRole: owner
    - namespaces: ["team-*"]
      maxRole: member
      ownNamespaceOnly: true
  protectedUsers:
    - breakglass@example.com
