# Written by `npm run generate`. Do not edit.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: astra-operator
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: astra-operator
      app.kubernetes.io/instance: astra-operator
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: astra-operator
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: astra-operator-view
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astraaccounts
      - astrausers
      - astragroups
      - astrarolebindings
      - astratokens
    verbs:
      - get
      - list
      - watch
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: astra-operator-edit
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astrausers
      - astragroups
      - astrarolebindings
      - astratokens
    verbs:
      - get
      - list
      - watch
      - create
      - update
      - patch
      - delete
      - deletecollection
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
rules:
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astraaccounts
    verbs:
      - get
      - list
      - watch
      - patch
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astraaccounts/status
    verbs:
      - patch
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astrausers
      - astragroups
      - astrarolebindings
      - astratokens
    verbs:
      - get
      - list
      - watch
      - patch
  - apiGroups:
      - identity.astra-operator.io
    resources:
      - astrausers/status
      - astragroups/status
      - astrarolebindings/status
      - astratokens/status
    verbs:
      - patch
  - apiGroups:
      - ""
    resources:
      - events
    verbs:
      - create
  - apiGroups:
      - ""
    resources:
      - secrets
    verbs:
      - get
      - list
      - watch
      - create
      - patch
      - delete
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: astra-operator
subjects:
  - kind: ServiceAccount
    name: astra-operator
    namespace: astra-operator
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: astra-operator-election
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
rules:
  - apiGroups:
      - coordination.k8s.io
    resources:
      - leases
    verbs:
      - create
  - apiGroups:
      - coordination.k8s.io
    resources:
      - leases
    resourceNames:
      - astra-operator
    verbs:
      - get
      - patch
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: astra-operator-election
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: astra-operator-election
subjects:
  - kind: ServiceAccount
    name: astra-operator
    namespace: astra-operator
---
apiVersion: v1
kind: Service
metadata:
  name: astra-operator-metrics
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
spec:
  selector:
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/instance: astra-operator
  ports:
    - name: http
      port: 8080
      targetPort: http
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: astra-operator
  namespace: astra-operator
  labels:
    app.kubernetes.io/instance: astra-operator
    app.kubernetes.io/name: astra-operator
    app.kubernetes.io/version: 0.1.0
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: astra-operator
      app.kubernetes.io/instance: astra-operator
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: astra-operator
        app.kubernetes.io/name: astra-operator
        app.kubernetes.io/version: 0.1.0
    spec:
      serviceAccountName: astra-operator
      automountServiceAccountToken: true
      enableServiceLinks: false
      nodeSelector:
        kubernetes.io/os: linux
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: astra-operator
                    app.kubernetes.io/instance: astra-operator
      containers:
        - name: operator
          image: astra-operator:0.1.0
          imagePullPolicy: IfNotPresent
          command:
            - node
            - --max-semi-space-size=4
            - --heap-growing-percent=20
            - --no-separate-gc-phases
            - --liftoff-only
            - --v8-pool-size=1
            - /app/dist/cli.js
          args:
            - run
            - --systems=astra
            - --listen=:8080
            - --log-level=info
            - --leader-elect
            - --leader-election-id=astra-operator
          env:
            - name: MALLOC_ARENA_MAX
              value: "1"
            - name: NODE_OPTIONS
              value: --max-old-space-size=256
          ports:
            - name: http
              containerPort: 8080
          terminationMessagePolicy: FallbackToLogsOnError
          livenessProbe:
            failureThreshold: 6
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 20
            timeoutSeconds: 5
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            limits:
              memory: 384Mi
            requests:
              cpu: 50m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
                - ALL
            readOnlyRootFilesystem: true
