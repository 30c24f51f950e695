import type { HttpReply } from '../../../remote/message.ts';
import { isJsonObject, type Json } from '../../../simulation/json.ts';
import { emptyReply } from '../../../simulation/reply.ts';
import { failure, success } from './envelope.ts';
import type { Grid, GridGroup } from './grid.ts';
import { policyFault, respelled } from './policies.ts';

const MAX_POLICY_BYTES = 5_120;

const objectOrNull = (value: unknown): Json | null => (isJsonObject(value) ? value : null);

/** The groups of one account. */
export class GroupsApi {
  constructor(
    private readonly grid: Grid,
    private readonly account: string,
  ) {}

  list(query: URLSearchParams): HttpReply {
    const limit = Number(query.get('limit') ?? 25);
    const [type, marker] = [query.get('type'), query.get('marker')];
    const descending = query.get('order') === 'desc';
    if (!Number.isInteger(limit) || limit < 1 || limit > 500) return failure(400, 'limit must be from 1 to 500');
    if (descending && marker === null) return failure(400, 'a descending list needs a marker');
    const before = (one: string, other: string) => one < other !== descending;
    const reached = (urn: string) =>
      marker === null || (urn === marker ? query.get('includeMarker') === 'true' : before(marker, urn));
    const groups = this.grid
      .groupsIn(this.account)
      .filter(({ federated, groupURN }) => (type === null || federated === (type === 'federated')) && reached(groupURN))
      .sort((one, other) => (before(one.groupURN, other.groupURN) ? -1 : 1));
    return success(groups.slice(0, limit).map((group) => this.#view(group)));
  }

  create(body: Json): HttpReply {
    const { uniqueName } = body;
    if (typeof uniqueName !== 'string' || uniqueName.length > 1024 || !/^(federated-)?group\/./.test(uniqueName)) {
      return failure(422, 'Validation failed.', ['uniqueName is invalid']);
    }
    if (this.#find(uniqueName)) return failure(this.grid.switches.duplicateGroupStatus, 'The name is taken.');
    const refusal = this.#refusal(body, uniqueName.startsWith('group/'));
    return refusal ?? success(this.#view(this.grid.addGroup(this.account, uniqueName, writable(body))), 201);
  }

  /** `reference` is an id or, for a read, a unique name. */
  onGroup(method: string, reference: string, body: Json): HttpReply {
    const group = this.#find(reference);
    if (!group) return failure(404, 'The group was not found.');
    if (method === 'GET') return success(this.#view(group));
    if (method === 'PUT' && reference === group.id) return this.#replace(group, body);
    if (method !== 'DELETE' || reference !== group.id) return failure(405, 'The method is not allowed.');
    this.grid.groups.delete(group.id);
    return emptyReply();
  }

  #find(reference: string): GridGroup | undefined {
    return this.grid.groupsIn(this.account).find(({ id, uniqueName }) => reference === id || reference === uniqueName);
  }

  /** Whatever the body leaves out is lost. */
  #replace({ id, accountId, uniqueName, groupURN, federated, displayName }: GridGroup, body: Json): HttpReply {
    if (federated && body.displayName !== displayName) {
      return failure(422, 'Validation failed.', ['the displayName of a federated group cannot change']);
    }
    const refusal = this.#refusal(body, !federated);
    if (refusal) return refusal;
    const group = { ...writable(body), id, accountId, uniqueName, groupURN, federated };
    this.grid.groups.set(id, group);
    return success(this.#view(group));
  }

  #refusal({ displayName, policies }: Json, local: boolean): HttpReply | undefined {
    const invalid = (detail: string, status = 422) => failure(status, 'Validation failed.', [detail]);
    if (local && (typeof displayName !== 'string' || !/^.{1,32}$/u.test(displayName))) {
      return invalid('displayName must have 1 to 32 characters');
    }
    const s3 = objectOrNull(policies)?.s3 ?? null;
    if (s3 === null) return undefined;
    if (!isJsonObject(s3)) return invalid('policies.s3 must be an object');
    if (Buffer.byteLength(JSON.stringify(s3)) > MAX_POLICY_BYTES) {
      return invalid('policies.s3 is too long', this.grid.switches.oversizedGroupStatus);
    }
    const fault = policyFault(this.grid, s3);
    return fault === undefined ? undefined : invalid(`policies.s3: ${fault}`);
  }

  #view(group: GridGroup): GridGroup {
    const s3 = group.policies?.s3;
    if (!s3 || this.grid.switches.returnsVerbatim) return group;
    return { ...group, policies: { ...group.policies, s3: respelled(this.grid, s3) } };
  }
}

function writable(body: Json): Json & Pick<GridGroup, 'policies'> {
  const policies = objectOrNull(body.policies);
  const rights = objectOrNull(policies?.management);
  const management = rights && Object.fromEntries(Object.entries(rights).filter(([, granted]) => granted === true));
  return { managementReadOnly: false, ...body, policies: policies && { ...policies, management } };
}
