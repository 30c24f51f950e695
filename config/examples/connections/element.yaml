# Edit before you apply it. It needs a Secret with a local or LDAP cluster admin that has administrator access:
#   kubectl -n astra-operator create secret generic element-credentials \
#     --from-literal=username=admin --from-file=password=./password
apiVersion: identity.astra-operator.io/v1alpha1
kind: ElementCluster
metadata:
  name: default
  annotations: # A deletion cannot be taken back, so no GitOps tool may prune it.
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
    helm.sh/resource-policy: keep
spec:
  url: https://element.example.com
  ownerID: prod
  credentialsSecretRef:
    namespace: astra-operator
    name: element-credentials
  tenants:
    - namespaces: [identity]
