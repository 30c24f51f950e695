{{- if .Values.crds.enabled }}
{{- $keep := dict
  "helm.sh/resource-policy" "keep"
  "argocd.argoproj.io/sync-options" "Prune=false,Delete=false"
  "kustomize.toolkit.fluxcd.io/prune" "disabled" }}
{{- $annotations := .Values.crds.keep | ternary $keep dict }}
{{- /* Kubernetes 1.29 refuses selectableFields. With no cluster to ask, Helm knows no kinds and guesses a release. */}}
{{- $knowsCluster := .Capabilities.APIVersions.Has "apiextensions.k8s.io/v1/CustomResourceDefinition" }}
{{- $selects := and $knowsCluster (semverCompare ">=1.31.0-0" .Capabilities.KubeVersion.Version) }}
{{- $selectable := .Files.Get "generated/selectable-fields.yaml" | fromYaml }}
{{- range $system := .Values.systems }}
{{- range $path, $_ := $.Files.Glob (printf "generated/crds/%s/*.yaml" $system) }}
{{- $crd := $.Files.Get $path | fromYaml }}
{{- if $selects }}
{{- $_ := set (first $crd.spec.versions) "selectableFields" (get $selectable $crd.spec.names.kind) }}
{{- end }}
---
apiVersion: {{ $crd.apiVersion }}
kind: {{ $crd.kind }}
{{ include "astra-operator.metadata" (dict "root" $ "name" $crd.metadata.name "clusterScoped" true "annotations" $annotations) }}
spec: {{- toYaml $crd.spec | nindent 2 }}
{{- end }}
{{- end }}
{{- end }}
