# Written by `npm run generate`. Do not edit.
# For your own resources: references follow namePrefix, nameSuffix and a generator's hash.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configurations:
  - name-references.yaml
openapi:
  path: cluster-scopes.yaml
