# Written by `npm run generate`. Do not edit.
# A patch that gives Argo CD health.lua for every kind:
#   kubectl -n argocd patch configmap argocd-cm --type merge --patch-file config/argocd/argocd-cm.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
data:
  resource.customizations.health.identity.astra-operator.io_AstraAccount: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AstraUser: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AstraGroup: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AstraRoleBinding: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AstraToken: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_ElementCluster: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_ElementIdpConfiguration: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_ElementIdpClusterAdmin: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_StorageGridTenant: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_StorageGridBucketPolicy: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_StorageGridGroupPolicy: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaAccount: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaUser: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaGroup: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaRole: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaPolicy: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaAccessKey: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
  resource.customizations.health.identity.astra-operator.io_AlibabaRoleSession: |
    -- Degraded fails a waiting sync, so it is kept for what only a person can mend.
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for astra-operator to see this spec." }
    end
    local conditions = {}
    for _, condition in ipairs(status.conditions or {}) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready or {}
    if ready.reason == "Paused" then
      return { status = "Suspended", message = ready.message }
    end
    -- Under PruneLast the old name of a renamed resource is pruned only when the new one is Healthy.
    if conditions.Standby and conditions.Standby.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    if conditions.Stalled and conditions.Stalled.status == "True" then
      return { status = "Degraded", message = ready.message }
    end
    if ready.status == "True" and not obj.metadata.deletionTimestamp then
      return { status = "Healthy", message = ready.message }
    end
    return { status = "Progressing", message = ready.message }
