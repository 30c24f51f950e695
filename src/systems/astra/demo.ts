import type { SystemDemo, ShownResource, Stage } from '../../simulation/demo.ts';
import { surveyAccess } from './audit/access.ts';
import { AccountReader } from './audit/reader.ts';
import { HandRunAccount } from './hand-run-account.ts';
import { AstraSimulator } from './simulator/simulator.ts';

export function systemDemo(): SystemDemo {
  const astra = new AstraSimulator();
  return {
    simulator: astra,
    credentials: { token: astra.token },
    address: (url, secret) => ({ url, accountID: astra.accountID, tokenSecretRef: secret, recoveryWindow: '720h' }),
    openTenant: { namespaces: ['*'], maxRole: 'owner' },
    environment: (url) => ({ ASTRA_URL: url, ASTRA_ACCOUNT_ID: astra.accountID, ASTRA_TOKEN: astra.token }),
    runByHand: () => runByHand(astra),
    holds: (resource) => holds(astra, resource) ?? 'nothing',
    story: (stage) => story(astra, stage),
  };
}

async function runByHand(astra: AstraSimulator): Promise<unknown> {
  const account = new HandRunAccount(astra);
  account.fill();
  const { rows } = await surveyAccess(new AccountReader((request) => astra.send(request), astra));
  account.passQuarter();
  return rows;
}

function grantOf(
  astra: AstraSimulator,
  { role, roleConstraints }: { role: string; roleConstraints: string[] },
): string {
  const named = roleConstraints.map((constraint) => {
    const namespace = astra.namespaces.list().find(({ id }) => constraint.includes(id));
    return namespace ? `${astra.clusters.get(namespace.clusterID)?.name}/${namespace.name}` : constraint;
  });
  return `${role} of ${named.map((name) => (name === '*' ? 'everything' : name)).join(', ') || 'nothing'}`;
}

function holds(astra: AstraSimulator, { kind, status }: ShownResource): string | undefined {
  if (kind === 'AstraAccount')
    return `users: ${astra.users.size}, groups: ${astra.groups.size}, bindings: ${astra.bindings.size}`;
  const id = status?.id ?? '';
  const user = astra.users.get(id);
  if (user) return `${user.email}, ${user.isEnabled === 'true' ? 'enabled' : 'disabled'}`;
  const binding = astra.bindings.get(id);
  if (binding) return grantOf(astra, binding);
  const token = astra.tokens.get(id);
  return token ? `token "${token.name}"` : astra.groups.get(id)?.authID;
}

const yesOrNo = (isSo: boolean): string => (isSo ? 'yes' : 'no');

async function story(astra: AstraSimulator, stage: Stage): Promise<void> {
  const ada = astra.users.byEmail('ada@example.com');
  const [binding] = astra.bindings.of(ada?.id ?? '');
  if (!ada || !binding) throw new Error('The samples gave ada@example.com no binding');

  await stage.say('Someone makes Ada an owner by hand, in Astra.');
  astra.bindings.update(binding.id, { role: 'owner', roleConstraints: ['*'] });
  await stage.show('ada-shop');
  await stage.say('The next resync puts it right.');
  await stage.resync();
  await stage.show('ada-shop');

  await stage.say("Ada's last binding is deleted. Astra alone would delete Ada with it.");
  const password = 'her own password';
  astra.credentials.setPassword(ada.id, password);
  const signsIn = () => yesOrNo(astra.canSignIn(ada.email, password));
  const before = signsIn();
  await stage.delete('AstraRoleBinding', 'ada-shop');
  await stage.show('ada');
  const grants = astra.bindings.of(ada.id).map((left) => grantOf(astra, left));
  await stage.note(`Kept with the same id: ${yesOrNo(astra.users.byEmail(ada.email)?.id === ada.id)}`);
  await stage.note(`Can sign in: ${signsIn()} (before: ${before})`);
  await stage.note(`Access: ${grants.join('; ')}`);
  await badCommit(astra, stage, { id: ada.id, email: ada.email, password });
}

async function badCommit(astra: AstraSimulator, stage: Stage, ada: Record<'id' | 'email' | 'password', string>) {
  await stage.say('Ada gets her binding back, and makes a personal token.');
  await stage.applyAll();
  const token = astra.tokens.add({ userID: ada.id, name: 'laptop' });
  const checkOnAda = () =>
    stage.note(
      [
        `Ada has the same id: ${yesOrNo(astra.users.byEmail(ada.email)?.id === ada.id)}.`,
        `Her token is kept: ${yesOrNo(astra.tokens.get(token.id) !== undefined)}.`,
        `She can sign in with her password: ${yesOrNo(astra.canSignIn(ada.email, ada.password))}.`,
      ].join(' '),
    );
  await checkOnAda();

  await stage.say('A bad commit deletes everyone. Their access ends at once, and recoveryWindow keeps the users.');
  await stage.deleteAll();
  await stage.show();
  await checkOnAda();
  await stage.say('The commit is reverted.');
  await stage.applyAll();
  await stage.show();
  await checkOnAda();
}
