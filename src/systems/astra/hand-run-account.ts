import { namespaceConstraint } from './kinds/scope.ts';
import type { Role } from './simulator/objects.ts';
import type { AstraSimulator } from './simulator/simulator.ts';

// An account as years of clicking leave one. Everyone in it is named after a bird.

const DAY_MS = 86_400_000;
const ADMINISTRATOR = 'albatross';

/** Members of directory groups, by group. */
const TEAMS = {
  Platform: { role: 'admin', scope: ['*'], members: 'falcon gannet heron' },
  Shop: {
    role: 'member',
    scope: ['prod/shop', 'staging/shop'],
    members: 'ibis jay kestrel lark magpie nightjar oriole',
  },
  Payments: { role: 'member', scope: ['pci=true'], members: 'pelican quail raven starling' },
  'Team A': { role: 'member', scope: ['prod/team-a'], members: 'tern thrush vireo warbler wren' },
  'Team B': { role: 'member', scope: ['prod/team-b'], members: 'avocet bittern crane dunlin egret' },
  Auditors: { role: 'viewer', scope: ['*'], members: 'owl osprey' },
} as const;

/** Local users, each with one binding. */
const LOCALS: Record<string, [Role, ...string[]]> = {
  [ADMINISTRATOR]: ['owner', '*'],
  condor: ['admin', '*'],
  dodo: ['admin', '*'],
  kiwi: ['viewer', 'prod/shop'],
  puffin: ['member', 'staging/shop'],
  robin: ['viewer', 'prod/team-b'],
  'backup-bot': ['member', '*'],
  'ci-bot': ['member', 'staging/shop'],
};

/** Days since the last activity, for those who were not here this month. */
const IDLE_DAYS: Record<string, number | 'never'> = { dodo: 400, kiwi: 'never', oriole: 130, osprey: 200, moa: 100 };

const TOKENS: [user: string, name: string, days: number, creator?: string][] = [
  ['backup-bot', 'nightly backups', 700, ADMINISTRATOR],
  ['ci-bot', 'pipeline', 300, 'condor'],
  ['dodo', 'laptop', 600],
  ['falcon', 'actoolkit', 120],
  ['moa', 'old script', 450],
];

const emailOf = (name: string): string => `${name}@example.com`;
const dnOf = (group: string): string => `CN=${group},OU=Groups,DC=example,DC=com`;
const daysAgo = (days: number): string => `${new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 19)}Z`;

/** Fills a simulator with a few dozen people whom no resource manages, with something to find in each kind of review. */
export class HandRunAccount {
  constructor(private readonly astra: AstraSimulator) {}

  /** The account as it was a quarter ago. */
  fill(): void {
    const { astra } = this;
    astra.namespaces.add({ name: 'payments', cluster: 'prod', kubernetesLabels: { pci: 'true' } });
    astra.namespaces.update(this.#namespaceID('prod/shop'), { kubernetesLabels: { pci: 'true' } });
    for (const [name, [role, ...scope]] of Object.entries(LOCALS))
      this.#grant({ userID: this.#addUser(name, 'local') }, role, scope);
    for (const [team, { role, scope, members }] of Object.entries(TEAMS)) {
      this.#grant({ groupID: astra.groups.add({ authID: dnOf(team) }, this.#idOf(ADMINISTRATOR)).id }, role, scope);
      for (const name of members.split(' ')) this.#join(team, name);
    }
    this.#join('Shop', 'moa');
    this.#grant({ userID: this.#idOf('wren') }, 'viewer', ['prod/shop']);
    for (const [user, name, days, creator = user] of TOKENS) {
      const { id } = astra.tokens.issue({ userID: this.#idOf(user), name }, this.#idOf(creator));
      const token = astra.tokens.get(id);
      const aged = { ...token, id, metadata: { ...token?.metadata, creationTimestamp: daysAgo(days) } };
      astra.load({ tokens: [aged] });
    }
  }

  /** What was done since: a leaver who kept a token, a joiner, a promotion and a disabled user. */
  passQuarter(): void {
    const { astra } = this;
    astra.groups.leave(dnOf('Shop'), emailOf('moa'));
    this.#join('Payments', 'swift');
    for (const { id } of astra.bindings.of(this.#idOf('puffin'))) {
      astra.bindings.update(id, { role: 'admin', roleConstraints: ['*'] }, this.#idOf('condor'));
    }
    astra.users.update(this.#idOf('robin'), { isEnabled: 'false' }, this.#idOf(ADMINISTRATOR));
  }

  #join(team: string, name: string): void {
    this.#addUser(name, 'ldap');
    this.astra.groups.join(dnOf(team), emailOf(name));
  }

  #addUser(name: string, authProvider: 'local' | 'ldap'): string {
    const { users } = this.astra;
    const firstName = name.charAt(0).toUpperCase() + name.slice(1);
    const authID = `CN=${firstName},OU=People,DC=example,DC=com`;
    const { id } = users.add({ email: emailOf(name), firstName, lastName: 'Example', authProvider, authID });
    const idle = IDLE_DAYS[name] ?? users.size % 20;
    if (idle !== 'never') users.recordActivity(id, daysAgo(idle));
    return id;
  }

  #grant(principal: { userID: string } | { groupID: string }, role: Role, scope: readonly string[]): void {
    const roleConstraints = scope.map((word) => {
      if (word.includes('=')) return `namespaces:kubernetesLabels='${word}'.*`;
      return word === '*' ? word : namespaceConstraint(this.#namespaceID(word));
    });
    this.astra.bindings.add({ ...principal, role, roleConstraints }, this.#idOf(ADMINISTRATOR));
  }

  #idOf(name: string): string {
    return this.astra.users.byEmail(emailOf(name))?.id ?? '';
  }

  #namespaceID(fullName: string): string {
    const [cluster = '', name = ''] = fullName.split('/');
    return this.astra.namespaces.byName(name, cluster)?.id ?? '';
  }
}
