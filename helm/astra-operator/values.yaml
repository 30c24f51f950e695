# `npm run generate` makes values.schema.json and docs/reference/values.md from this file.
# A key with a comment is a value. A key with none is a group, which takes only the keys shown.
---
# The systems to manage. One that is not listed gets no CRD and no permission.
systems: [astra]
# Serve only these namespaces, with a Role in each. They must exist. Empty: every namespace, with a ClusterRole.
watchNamespaces: []
# The least to log.
logLevel: info

image:
  # Where you pushed the image. A released chart names its own.
  repository: astra-operator
  # Empty: the chart's appVersion.
  tag: ""
  # `sha256:...`. Takes the place of the tag.
  digest: ""
  # When the kubelet pulls the image.
  pullPolicy: IfNotPresent
# Secrets to pull the image with, each as `{name: NAME}`.
imagePullSecrets: []

crds:
  # Install and upgrade the CRDs with the release.
  enabled: true
  # Keep the CRDs on uninstall, and when a system is turned off. Deleting a CRD deletes its resources,
  # and an operator that is still running then deletes their users.
  keep: true

rbac:
  # Create the operator's roles and bindings.
  create: true
  # Add the kinds to the built-in `view`, `edit` and `admin` roles. None gets to write a status or a connection.
  aggregate: true
  # With `watchNamespaces`, the only Secrets that the operator may read in its own namespace. Empty: any.
  credentialSecrets: []

serviceAccount:
  # Create the ServiceAccount.
  create: true
  # Empty: the release's full name. Required when `create` is false.
  name: ""
  # Annotations of the ServiceAccount.
  annotations: {}

# One replica works, and the others stand by.
replicaCount: 2
leaderElection:
  # Elect the working replica by Lease. Without it there can be only one replica, which is replaced by `Recreate`.
  enabled: true
# The Deployment's update strategy.
strategy: {}
podDisruptionBudget:
  # Create a PodDisruptionBudget.
  enabled: true
  # How many replicas a drain may take at once, as a number or a percentage.
  maxUnavailable: 1

# The container's resources. Node's heap limit is four fifths of what the memory limit has above 64Mi.
resources:
  requests:
    cpu: 50m
    memory: 128Mi
  limits:
    memory: 384Mi
# Flags for Node itself. A `--max-old-space-size` here overrules the derived heap limit.
nodeFlags:
  - --max-semi-space-size=4
  - --heap-growing-percent=20
  - --no-separate-gc-phases
  - --liftoff-only
  - --v8-pool-size=1
# Restarts a replica that has long been unable to list or watch.
livenessProbe:
  httpGet: {path: /healthz, port: http}
  periodSeconds: 20
  timeoutSeconds: 5
  failureThreshold: 6
# The leader is ready once it has read every resource, a standby once it has read the Lease.
readinessProbe:
  httpGet: {path: /readyz, port: http}
  periodSeconds: 5
  timeoutSeconds: 5

# The pod's security context. It names no user, so that a platform may assign one. The image's own is 65532.
podSecurityContext:
  runAsNonRoot: true
  seccompProfile: {type: RuntimeDefault}
# The container's security context.
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}

proxy:
  # `HTTPS_PROXY` for calls to remote systems. Calls to Kubernetes never use it.
  httpsProxy: ""
  # `NO_PROXY`: hosts to reach directly, with commas.
  noProxy: ""

networkPolicy:
  # Create a NetworkPolicy for the operator's pods.
  enabled: false
  # The peers that may read the metrics. Empty: any.
  metricsFrom: []
  # Egress rules. They must let through DNS, the API server, and each remote system or the proxy.
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - {port: 443, protocol: TCP}
        - {port: 6443, protocol: TCP}

metrics:
  # The port of `/metrics`, `/healthz` and `/readyz`.
  port: 8080
  service:
    # Create a Service for the metrics.
    enabled: true
    # Annotations of the Service.
    annotations: {}
  serviceMonitor:
    # Create a ServiceMonitor. Needs the Prometheus Operator.
    enabled: false
    # Labels by which your Prometheus selects it.
    labels: {}
    # How often to scrape.
    interval: 30s
  prometheusRule:
    # Create a PrometheusRule with the alerts. Needs the Prometheus Operator.
    enabled: false
    # Labels by which your Prometheus selects it.
    labels: {}
  dashboard:
    # Create a ConfigMap with the Grafana dashboard.
    enabled: false
    # Labels by which Grafana's sidecar finds it.
    labels:
      grafana_dashboard: "1"

# Takes the place of the chart's name in names and labels.
nameOverride: ""
# Takes the place of the whole generated name.
fullnameOverride: ""
# Install into this namespace and not the release's.
namespaceOverride: ""
# Labels of every object.
commonLabels: {}
# Labels of the pods.
podLabels: {}
# Annotations of the pods.
podAnnotations: {}

# The pods' node selector.
nodeSelector:
  kubernetes.io/os: linux
# The pods' tolerations.
tolerations: []
# The pods' affinity. Empty: the replicas prefer different nodes.
affinity: {}
# The pods' topology spread constraints.
topologySpreadConstraints: []
# The pods' priority class.
priorityClassName: ""

# More arguments for `astra-operator run`.
extraArgs: []
# More environment variables, as in a container's `env`.
extraEnv: []
# More volumes.
extraVolumes: []
# More mounts for the operator's container.
extraVolumeMounts: []
# More containers.
extraContainers: []
# More objects, as maps or strings, each run through `tpl`. Not for the operator's own kinds:
# uninstalling would delete them.
extraObjects: []
