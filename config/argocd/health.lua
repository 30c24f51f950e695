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
