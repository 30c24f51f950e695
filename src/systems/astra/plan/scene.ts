import { keyOf, type Manifest } from '../../../kube/cluster.ts';
import { type Declared, PlanError, type PlanRequest } from '../../../plan/request.ts';
import type { Settings } from '../../../plan/settings.ts';
import { labelOf } from '../api/model.ts';
import { emailKey } from '../api/natural-keys.ts';
import { by, groupBy } from '../../../plan/order.ts';
import { CREATED_IN_LABEL } from '../kinds/labels.ts';
import type { AccountSpec } from '../schemas/account.ts';
import type { UserSpec } from '../schemas/user.ts';
import type { LiveAccount } from './live.ts';
import { StandIns } from './stand-ins.ts';

/** All that a plan knows, or takes for granted, before it rehearses. */
export class Scene {
  readonly standIns: StandIns;
  /** The resources that are deleted. */
  readonly going: Set<Declared>;
  /** Those among the manifests, by key. */
  readonly secrets: Map<string, Manifest>;
  /** Unset if the operator signs in as none of the account's users. */
  readonly operatorUserID?: string;
  /** By mark: the id of each user that has a password. */
  readonly #withPassword: Map<string | undefined, string>;

  constructor(
    readonly request: PlanRequest,
    readonly settings: Settings<AccountSpec>,
    readonly live: LiveAccount,
  ) {
    this.standIns = new StandIns(settings, live, request.prune === true);
    this.going = new Set([...settings.deleted, ...(request.prune ? this.standIns.resources : [])]);
    this.secrets = new Map(request.secrets?.map((it) => [keyOf(it.metadata), it]));
    this.operatorUserID = operatorUserID(request, live, settings.spec.ownerID);
    const ids = new Set(live.passwords.map(({ name }) => name));
    this.#withPassword = new Map(live.contents.users.filter(({ id }) => ids.has(id)).map((it) => [it.owner, it.id]));
  }

  /** The status remembers which labels and which password the earlier spec asked for. */
  statusOf(resource: Declared): object | undefined {
    const { labels, initialPassword } = this.settings.earlier(resource as Declared<Partial<UserSpec>>) ?? {};
    const userID = initialPassword && this.#withPassword.get(this.standIns.markOf(resource.manifest.metadata));
    if (!labels && !userID) return undefined;
    return {
      ...(labels && { managedLabels: Object.keys(labels) }),
      ...(userID && { initialPassword: { userID, revision: initialPassword?.revision } }),
    };
  }
}

/** The id of the user that the operator signs in as: the one named, else the usual author of this cluster's objects. */
function operatorUserID({ operatorUser }: PlanRequest, live: LiveAccount, ownerID: string): string | undefined {
  const { users, groups, bindings } = live.contents;
  if (operatorUser) {
    const user = users.find(({ email }) => emailKey(email) === emailKey(operatorUser));
    if (!user) throw new PlanError(`--operator-user: the account has no user ${operatorUser}.`);
    return user.id;
  }
  const userIDs = new Set(users.map(({ id }) => id));
  const authors = [...users, ...groups, ...bindings]
    .filter(({ owner }) => owner?.startsWith(`${ownerID}.`))
    .map((object) => {
      const { createdBy = '', modifiedBy = createdBy } = live.originals.get(object.id)?.metadata ?? {};
      return labelOf(object, CREATED_IN_LABEL) ? createdBy : modifiedBy;
    })
    .filter((id) => userIDs.has(id));
  const [mostFrequent] = [...groupBy(authors, (id) => id).values()].sort(by(({ length }) => -length));
  return mostFrequent?.[0];
}
