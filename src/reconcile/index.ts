// All that a system may use of the core.

export type { Connection, Session } from './connection.ts';
export type { Freshness, Goal, Kind, Plan, RemoteObject, Seen } from './contract.ts';
export type { Caller, Input, Io } from './input.ts';
export { MultiMap } from './multimap.ts';
export { Blocked, isKnownError, notShownYet, notYet, outcomeOf, waitFor } from './outcome.ts';
export { digestOfKey, OWNER_LABEL, ownerLabelFor, parseOwnerLabel } from './owner-label.ts';
export { contenders, hasExpired, heldByLabel, holdsByLabel, objectionTo, oldestFirst } from './ownership.ts';
export { isPaused } from '../schema/annotations.ts';
export { decodeSecret, requireSecret, requireValue, secretDependency, versionOf } from './secrets.ts';
export { RecentWrites } from './recent-writes.ts';
export { mayBeReviving, purgeTime, recoverableCondition, sharingOwner } from './recovery.ts';
export { type Change, type Effect, inTurn, type Step, withGuard } from './step.ts';
export { type Chore, definitionsOf, type Sample, type System, type SystemGauge } from './system.ts';
export { firstFew, type Notice, type Outcome } from '../schema/outcome.ts';
