# For `promtool test rules`. Each check lists all that fires at that time.
rule_files: [../../../helm/astra-operator/files/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a healthy pair, through a change of leader
    interval: 1m
    input_series:
      - series: 'astra_operator_watching{pod="a"}'
        values: 1x10 0x80
      - series: 'astra_operator_watching{pod="b"}'
        values: 0x12 1x78
      - series: 'astra_operator_resources{kind="AstraUser",reason="Synced"}'
        values: 40x90
      - series: 'astra_operator_resources{kind="AstraRoleBinding",reason="Expired"}'
        values: 2x90
      - series: 'astra_operator_queue_depth{priority="routine"}'
        values: 9x90
      - series: 'astra_operator_inventory_age_seconds{system="astra",account="default"}'
        values: 50x90
      - series: 'astra_operator_remote_requests_total{system="astra",status="404"}'
        values: 0+9x90
      - series: 'astra_operator_orphaned_objects{account="default",type="users"}'
        values: 0x90
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
      - expr: *firing
        eval_time: 90m
  - name: a replica runs, but does no work
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 0x10
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="AstraOperatorDown"}', value: 1}
  - name: no pod is scraped
    interval: 1m
    input_series:
      - series: 'up'
        values: 0x10
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="AstraOperatorDown"}', value: 1}
  - name: an outage
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x90
      - series: 'astra_operator_resources{kind="AstraAccount",reason="Unavailable"}'
        values: 1x90
      - series: 'astra_operator_inventory_age_seconds{system="astra",account="default"}'
        values: 0+60x90
      - series: 'astra_operator_remote_requests_total{system="astra",status="none"}'
        values: 0+6x90
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
      - expr: *firing
        eval_time: 11m
        exp_samples:
          - {labels: '{alertname="AstraOperatorCannotConnect"}', value: 1}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="AstraOperatorCannotConnect"}', value: 1}
          - {labels: '{alertname="AstraOperatorRemoteErrors"}', value: 1}
      - expr: *firing
        eval_time: 70m
        exp_samples:
          - {labels: '{alertname="AstraOperatorCannotConnect"}', value: 1}
          - {labels: '{alertname="AstraOperatorRemoteErrors"}', value: 1}
          - {labels: '{alertname="AstraOperatorInventoryStale"}', value: 1}
  - name: one call in twenty fails
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x90
      - series: 'astra_operator_remote_requests_total{system="astra",status="200"}'
        values: 0+19x90
      - series: 'astra_operator_remote_requests_total{system="astra",status="503"}'
        values: 0+1x90
    promql_expr_test:
      - expr: *firing
        eval_time: 60m
  - name: revocations back up
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x90
      - series: 'astra_operator_queue_depth{priority="revocation"}'
        values: 3x10 0x10
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="AstraOperatorRevocationsWaiting"}', value: 1}
      - expr: *firing
        eval_time: 12m
  - name: resources need attention
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x90
      - series: 'astra_operator_resources{kind="AstraUser",reason="Conflict"}'
        values: 1x90
      - series: 'astra_operator_resources{kind="AstraToken",reason="DependencyNotReady"}'
        values: 1x90
      - series: 'astra_operator_orphaned_objects{account="default",type="users"}'
        values: 2x90
    promql_expr_test:
      - expr: *firing
        eval_time: 14m
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="AstraOperatorResourcesStalled"}', value: 1}
      - expr: *firing
        eval_time: 61m
        exp_samples:
          - {labels: '{alertname="AstraOperatorResourcesStalled"}', value: 1}
          - {labels: '{alertname="AstraOperatorResourcesWaiting"}', value: 1}
          - {labels: '{alertname="AstraOperatorOrphans"}', value: 1}
  - name: another tool undoes each repair
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x90
      - series: 'astra_operator_drift_repaired_total{kind="AstraUser"}'
        values: 0+1x90
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="AstraOperatorRepeatedDrift"}', value: 1}
  - name: a lock-out is undone, and the resource is then paused for hours
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x260
      - series: 'astra_operator_lockouts_undone_total{kind="AstraUser"}'
        values: 0x5 1x254
      - series: 'astra_operator_resources{kind="AstraUser",reason="Paused"}'
        values: _x10 1x250
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="AstraOperatorLockOutUndone"}', value: 1}
      - expr: *firing
        eval_time: 4h
      - expr: *firing
        eval_time: 255m
        exp_samples:
          - {labels: '{alertname="AstraOperatorLongPause"}', value: 1}
  - name: many bindings are made by hand, an admin's among them, and LDAP is turned off
    interval: 1m
    input_series:
      - series: 'astra_operator_watching'
        values: 1x50
      - series: 'astra_operator_undeclared_admin_age_seconds{account="default"}'
        values: 9000x4 0+60x45
      - series: 'astra_operator_undeclared_removal_held{account="default",cause="OverLimit"}'
        values: _x5 1x45
      - series: 'astra_operator_directory_unavailable{account="default"}'
        values: 0x4 1x45
    promql_expr_test:
      - expr: *firing
        eval_time: 4m
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="AstraOperatorNewUndeclaredAdmin"}', value: 1}
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="AstraOperatorRemovalHeld"}', value: 1}
          - {labels: '{alertname="AstraOperatorDirectoryUnavailable"}', value: 1}
