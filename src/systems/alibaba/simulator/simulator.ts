import { randomUUID } from 'node:crypto';
import type { HttpReply, HttpRequest } from '../../../remote/message.ts';
import { type RequestKind, Simulator } from '../../../simulation/simulator.ts';
import { groupActions } from './actions/groups.ts';
import { imsActions } from './actions/ims.ts';
import { mfaActions } from './actions/mfa.ts';
import { policyActions } from './actions/policies.ts';
import { roleActions } from './actions/roles.ts';
import { settingsActions } from './actions/settings.ts';
import { stsActions } from './actions/sts.ts';
import { userActions } from './actions/users.ts';
import { type Actions, type Caller, Context, type Result } from './context.ts';
import { Gateway } from './gateway.ts';
import { Input } from './input.ts';
import { mayCall, resourceOf } from './permissions.ts';
import { defaultQuirks, defaultQuotas, type Quirks } from './quirks.ts';
import { forbidden, missing, Refusal } from './refusal.ts';
import { render, shaped } from './render.ts';
import { type Address, addressOf, type Envelope, openEnvelope } from './signature.ts';
import { newState, type State } from './state.ts';

const RAM = '2015-05-01';
const IMS = '2019-08-15';
const STS = '2015-04-01';
const ramActions = {
  ...userActions,
  ...mfaActions,
  ...groupActions,
  ...roleActions,
  ...policyActions,
  ...settingsActions,
};

export const ACTIONS = new Map<string, { version: string; run: Actions[string] }>([
  ...Object.entries(ramActions).map(([name, run]) => [name, { version: RAM, run }] as const),
  ...Object.entries(stsActions).map(([name, run]) => [name, { version: STS, run }] as const),
  ...Object.entries(imsActions).map(([name, run]) => [name, { version: IMS, run }] as const),
]);

const actionOf = ({ action, version }: Address): string => (version === IMS ? `ims:${action}` : action);
const isWrite = (action: string) => !/^(ims:)?(Get|List)/.test(action);

export interface KeyPair {
  accessKeyId: string;
  accessKeySecret: string;
}

/** One Alibaba Cloud account, with RAM, STS and IMS behind one address. */
export class AlibabaSimulator extends Simulator {
  readonly accountId = '1234567890123456';
  readonly quirks: Quirks;
  readonly quotas = { ...defaultQuotas };
  readonly state = newState();
  readonly keyUses = new Map<string, string>();
  /** A RAM user that may manage RAM and assume roles. */
  readonly operator: KeyPair & { userName: string };

  readonly #gateway = new Gateway(this);
  /** The state as it was before each write that has not spread yet, oldest first. */
  #history: { until: number; state: State }[] = [];

  constructor(quirks: Partial<Quirks> = {}) {
    super();
    this.quirks = { ...defaultQuirks };
    const UserName = 'astra-operator';
    this.call('CreateUser', { UserName });
    for (const PolicyName of ['AliyunRAMFullAccess', 'AliyunSTSAssumeRoleAccess']) {
      this.call('AttachPolicyToUser', { UserName, PolicyName, PolicyType: 'System' });
    }
    const key = this.call('CreateAccessKey', { UserName }).AccessKey as {
      AccessKeyId: string;
      AccessKeySecret: string;
    };
    this.operator = { userName: UserName, accessKeyId: key.AccessKeyId, accessKeySecret: key.AccessKeySecret };
    Object.assign(this.quirks, quirks);
  }

  /** Gives the account itself a key. */
  addRootKey({ accessKeyId, accessKeySecret }: KeyPair): void {
    this.#gateway.rootKeys.set(accessKeyId, accessKeySecret);
  }

  /** Acts as the account's owner in the console: unsigned, unlogged, and with reads that never lag. */
  call(action: string, params: Record<string, string | number | boolean> = {}): Result {
    const input = new Input(new Map(Object.entries(params).map(([name, value]) => [name, String(value)])));
    return this.#run(action, { type: 'Account' }, input, this.state);
  }

  protected classify(request: HttpRequest): RequestKind {
    const action = actionOf(addressOf(request));
    const known = ACTIONS.has(action);
    return { route: known ? action : 'unknown', write: known && isWrite(action), loggedPath: '/' };
  }

  protected handle(request: HttpRequest): HttpReply {
    const envelope = openEnvelope(request);
    const RequestId = randomUUID().toUpperCase();
    const root = (name: string) => (envelope.wantsJson ? undefined : name);
    try {
      return render(200, { RequestId, ...this.#serve(request, envelope) }, root(`${envelope.action}Response`));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const body = { RequestId, HostId: request.headers.host ?? '', Code: error.code, Message: error.message };
      const reply = render(error.status, body, root('Error'));
      return { ...reply, headers: { ...reply.headers, ...error.headers } };
    }
  }

  #serve({ method, path }: HttpRequest, envelope: Envelope): Result {
    const [action, { version }] = [actionOf(envelope), envelope];
    if (!envelope.action || !version) throw missing(envelope.action ? 'Version' : 'Action');
    if (!['GET', 'POST'].includes(method) || !/^\/(\?|$)/.test(path) || ACTIONS.get(action)?.version !== version) {
      throw new Refusal(400, 'InvalidParameter', 'No such action in this version.');
    }
    const spread = this.#spreadState();
    const caller = this.#gateway.authenticate(envelope.proof(), spread);
    const input = new Input(envelope.params);
    if (version !== STS) this.#authorize(envelope.action, new Context(this, spread, caller, input));
    return this.#run(action, caller, input, isWrite(action) ? this.state : spread);
  }

  #authorize(action: string, call: Context): void {
    if (!this.quirks.enabled) throw new Refusal(404, 'Inactive', 'RAM is not enabled for this account.');
    if (action !== 'ChangePassword' && !mayCall(call, `ram:${action}`, resourceOf(call, action))) throw forbidden();
  }

  #run(action: string, caller: Caller, input: Input, state: State): Result {
    const run = ACTIONS.get(action)?.run;
    if (!run) throw new Refusal(400, 'InvalidParameter', 'No such action.');
    if (isWrite(action) && this.quirks.lagMs > 0) {
      // Sessions work at once, so every copy shares them.
      const before = { ...structuredClone({ ...state, sessions: undefined }), sessions: state.sessions };
      this.#history.push({ until: Date.now() + this.quirks.lagMs, state: before });
    }
    return shaped(run(new Context(this, state, caller, input)) ?? {}, this.quirks);
  }

  /** The state without the writes of the last `lagMs`. */
  #spreadState(): State {
    this.#history = this.#history.filter(({ until }) => until > Date.now());
    return this.#history[0]?.state ?? this.state;
  }
}
