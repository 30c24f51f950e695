import type { Account } from './account.ts';
import type { Bindings } from './bindings.ts';
import type { Caller } from './caller.ts';
import type { Credentials } from './credentials.ts';
import type { Groups } from './groups.ts';
import type { Subset } from './listing.ts';
import { type Credential, type Kind, NIL_ID, type Objects, principalOf, type Stored } from './objects.ts';
import { conflict } from './problems.ts';
import { GROUP_1_0, POST, PUT, PUT_WITH_PARTIAL_ADDRESS, parseBody } from './schemas.ts';
import type { Tokens } from './tokens.ts';
import type { Users } from './users.ts';

export interface Call {
  caller: Caller;
  body?: string;
  /** The user or group that the collection is nested in, innermost. */
  parent?: { kind: Kind; id: string };
}

/** How the API shows and changes one kind: its schemas, its role checks, and the collection that does the work. */
export interface Endpoint<T extends Stored = Stored> {
  /** What belongs to a parent. */
  under?(parentID: string): Subset<T>;
  /** Default: anyone with a role may. `id` is missing for a list. */
  checkRead?(call: Call, id?: string): void;
  create?(call: Call): T;
  replace?(current: T, call: Call): void;
  delete?(current: T, call: Call): void;
}

export type Endpoints = { [K in Kind]: Endpoint<Objects[K]> };

export interface Collections {
  users: Users;
  groups: Groups;
  bindings: Bindings;
  tokens: Tokens;
  credentials: Credentials;
}

function userEndpoint({ users }: Collections, account: Account): Endpoints['user'] {
  return {
    under: (groupID) => ({
      objects: () => account.membersOf(groupID),
      has: (user) => account.groupsOf(user.id).some((group) => group.id === groupID),
    }),
    checkRead({ caller }, id) {
      if (id !== caller.id) caller.mayRead();
    },
    create({ caller, body }) {
      caller.mayManage();
      return users.add(parseBody(POST.user, body), caller.id);
    },
    replace({ id }, { caller, body }) {
      caller.mayActFor(id);
      const schema = account.switches.partialAddress === 'accepted' ? PUT_WITH_PARTIAL_ADDRESS : PUT.user;
      users.replace(id, parseBody(schema, body), caller.id);
    },
    delete({ id }, { caller }) {
      caller.mayManage(id);
      users.delete(id, caller.id);
    },
  };
}

function groupEndpoint({ groups }: Collections, account: Account): Endpoints['group'] {
  const isOld = () => account.switches.newestGroupVersion === '1.0';
  return {
    under(userID) {
      const own = account.groupsOf(userID);
      return { objects: () => own, has: (group) => own.some(({ id }) => id === group.id) };
    },
    create({ caller, body }) {
      caller.mayManage();
      return groups.add(parseBody(isOld() ? GROUP_1_0.post : POST.group, body), caller.id);
    },
    replace({ id }, { caller, body }) {
      caller.mayManage(id);
      groups.update(id, parseBody(isOld() ? GROUP_1_0.put : PUT.group, body), caller.id);
    },
    delete({ id }, { caller }) {
      caller.mayManage(id);
      groups.delete(id, caller.id);
    },
  };
}

function bindingEndpoint({ bindings }: Collections): Endpoints['roleBinding'] {
  return {
    under: (id) => ({ objects: () => bindings.of(id), has: (binding) => principalOf(binding) === id }),
    create({ caller, body, parent }) {
      caller.mayManage();
      const fields = { userID: NIL_ID, groupID: NIL_ID, ...parseBody(POST.roleBinding, body) };
      if (parent) {
        const name = parent.kind === 'user' ? 'userID' : 'groupID';
        if (![NIL_ID, parent.id].includes(fields[name])) throw conflict(name, `must be the ${parent.kind} in the URL`);
        fields[name] = parent.id;
      }
      caller.mayGrant(fields.role, principalOf(fields));
      return bindings.add(fields, caller.id);
    },
    replace(current, { caller, body }) {
      caller.mayManage(principalOf(current));
      const fields = parseBody(PUT.roleBinding, body);
      caller.mayGrant(fields.role, principalOf(current));
      bindings.update(current.id, fields, caller.id);
    },
    delete(current, { caller }) {
      caller.mayManage(principalOf(current));
      bindings.delete(current.id, caller.id);
    },
  };
}

function tokenEndpoint({ tokens }: Collections): Endpoints['token'] {
  const holder = ({ caller, parent }: Call) => {
    const userID = parent?.id ?? NIL_ID;
    caller.mayActFor(userID);
    return userID;
  };
  return {
    under: (userID) => ({ objects: () => tokens.of(userID), has: (token) => token.userID === userID }),
    checkRead: holder,
    create: (call) => tokens.issue({ userID: holder(call), ...parseBody(POST.token, call.body) }, call.caller.id),
    replace({ id, userID }, { caller, body }) {
      caller.mayActFor(userID);
      tokens.update(id, parseBody(PUT.token, body), caller.id);
    },
    delete({ id, userID }, { caller }) {
      caller.mayActFor(userID);
      tokens.delete(id, caller.id);
    },
  };
}

function credentialEndpoint({ credentials }: Collections): Endpoints['credential'] {
  // A credential that is made for a user has the user's id as its name.
  const check = (caller: Caller, { name }: Pick<Credential, 'name'>) => caller.mayActFor(name);
  return {
    create({ caller, body }) {
      const fields = parseBody(POST.credential, body);
      check(caller, fields);
      return credentials.add(fields, caller.id);
    },
    replace(current, { caller, body }) {
      check(caller, current);
      const fields = parseBody(PUT.credential, body);
      check(caller, fields);
      credentials.update(current.id, fields, caller.id);
    },
    delete(current, { caller }) {
      check(caller, current);
      credentials.delete(current.id, caller.id);
    },
  };
}

export function makeEndpoints(collections: Collections, account: Account): Endpoints {
  return {
    user: userEndpoint(collections, account),
    group: groupEndpoint(collections, account),
    roleBinding: bindingEndpoint(collections),
    token: tokenEndpoint(collections),
    credential: credentialEndpoint(collections),
    namespace: {},
    managedCluster: {},
  };
}
