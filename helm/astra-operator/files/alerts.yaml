groups:
  - name: astra-operator
    rules:
      - alert: AstraOperatorDown
        expr: absent(astra_operator_watching == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No replica of astra-operator is working.
          description: Nothing is granted, revoked or expired. No replica leads, or the leader cannot read its resources. See the pods' logs.

      - alert: AstraOperatorCannotConnect
        expr: sum by (kind, reason) (astra_operator_resources{reason=~"Unavailable|Unauthorized"}) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} resources are {{ $labels.reason }}."
          description: Changes, revocations among them, are not getting through. Their Ready condition says why.

      - alert: AstraOperatorRevocationsWaiting
        expr: sum(astra_operator_queue_depth{priority="revocation"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} revocations wait in the queue."
          description: Access that was taken away is still held. Check the remote system's latency and requestsPerSecond.

      - alert: AstraOperatorResourcesStalled
        expr: sum by (kind, reason) (astra_operator_resources{reason=~"AlreadyExists|Conflict|NotPermitted|Protected|Rejected|RemovedWithLastBinding"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} resources are stalled as {{ $labels.reason }}."
          description: Only a person can help. Their Ready condition says what to do.

      - alert: AstraOperatorResourcesWaiting
        expr: sum by (kind, reason) (astra_operator_resources{reason=~"Progressing|DependencyNotReady|NotFound"}) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} resources have long been {{ $labels.reason }}."
          description: Their Ready condition names what they wait for.

      - alert: AstraOperatorLongPause
        expr: sum by (kind) (astra_operator_resources{reason="Paused"}) > 0
        for: 4h
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} resources have been paused for hours."
          description: Git does not reach them, and revocations may be waiting. Their Ready condition names the annotation to remove.

      - alert: AstraOperatorLockOutUndone
        expr: sum by (kind) (increase(astra_operator_lockouts_undone_total[30m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "The operator gave back access that was taken away by hand, through a {{ $labels.kind }}."
          description: If the lock-out was meant, pause the resource and repeat it. The LockOutUndone Event has the command.

      - alert: AstraOperatorNewUndeclaredAdmin
        expr: min by (account) (astra_operator_undeclared_admin_age_seconds) < 1800
        labels: {severity: critical}
        annotations:
          summary: "Account {{ $labels.account }} got an admin or owner that git does not declare."
          description: List it with astra-operator access --unmanaged --role admin. If it was removed, the AstraAccount's Events name it.

      - alert: AstraOperatorRemovalHeld
        expr: max by (account, cause) (astra_operator_undeclared_removal_held) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Undeclared bindings in account {{ $labels.account }} are not being removed: {{ $labels.cause }}."
          description: They keep their access. The AstraAccount's RemovalHeld condition says what to do.

      - alert: AstraOperatorDirectoryUnavailable
        expr: max by (account) (astra_operator_directory_unavailable) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The LDAP connection of account {{ $labels.account }} is off or in error."
          description: Its LDAP users and the members of its groups may be unable to sign in. Mend the connection in Astra.

      - alert: AstraOperatorInventoryStale
        expr: max by (system, account) (astra_operator_inventory_age_seconds) > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.system }} connection {{ $labels.account }} has not been resynced for over an hour."
          description: Hand-made changes go unnoticed. Look at the connection's Ready condition and its resyncInterval.

      - alert: AstraOperatorRemoteErrors
        expr: |
          sum by (system) (rate(astra_operator_remote_requests_total{status=~"5..|429|none"}[10m]))
            / sum by (system) (rate(astra_operator_remote_requests_total[10m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls to {{ $labels.system }} fail."
          description: The operator retries them. If the status is 429, lower the connection's requestsPerSecond.

      - alert: AstraOperatorRepeatedDrift
        expr: sum by (kind) (increase(astra_operator_drift_repaired_total[1h])) > 10
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Something keeps changing what {{ $labels.kind }} resources declare."
          description: A person or another tool is working against git. The operator's log names the objects and fields.

      - alert: AstraOperatorOrphans
        expr: sum by (account, type) (astra_operator_orphaned_objects) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $value }} {{ $labels.type }} in account {{ $labels.account }} have lost their resource."
          description: They keep their access. Declare them again, or delete them in Astra.
