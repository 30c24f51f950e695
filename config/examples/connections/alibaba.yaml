# Edit before you apply it. It needs a Secret with a key of a RAM user that may manage RAM and assume roles:
#   kubectl -n astra-operator create secret generic alibaba-credentials \
#     --from-file=accessKeyId=./id --from-file=accessKeySecret=./secret
apiVersion: identity.astra-operator.io/v1alpha1
kind: AlibabaAccount
metadata:
  name: default
  annotations: # A deletion cannot be taken back, so no GitOps tool may prune it.
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
    kustomize.toolkit.fluxcd.io/prune: disabled
    helm.sh/resource-policy: keep
spec:
  accountID: "1234567890123456"
  ownerID: prod
  recoveryWindow: 720h
  credentialsSecretRef:
    namespace: astra-operator
    name: alibaba-credentials
  tenants:
    - namespaces: [identity]
    - namespaces: [shop]
      limits:
        names: ["shop-*"]
        policies:
          system: [AliyunOSSReadOnlyAccess]
        assumableRoles: ["shop-*"]
  # Account-wide. A field that is left out keeps its value.
  # passwordPolicy:
  #   minimumPasswordLength: 14
