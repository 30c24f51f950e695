// How fast a revocation lands while something else keeps the operator busy.
import { sleep } from '../../src/remote/retry.ts';
import { faults } from '../../src/simulation/faults.ts';
import { astraFaults } from '../../src/systems/astra/simulator/faults.ts';
import { type Running, whileRunning } from './contender.ts';
import { GIVE_UP_MS, timeDemotions } from './demotions.ts';
import type { Figures } from './report.ts';
import type { Scenario, Trial } from './scenarios.ts';
import { inParallel, type Stage, until } from './stage.ts';
import { bindingOf, type Item, person, range, TENANT_NAMESPACE } from './workload.ts';

const PROBES = 20;
const FIRST_OF_LOAD = 1000;
const FIRST_JOINER = 500;
const EDITS_PER_SECOND = 100;

/** The admins who are demoted. One set gives the latency on a quiet day, and the other under load. */
const admins = range(2 * PROBES).map((number) => person(number));
const [QUIET, BUSY] = [admins.slice(0, PROBES), admins.slice(PROBES)].map((set) => set.map((it) => bindingOf(it).name));

const people = (count: number, options) => range(count, FIRST_OF_LOAD).map((number) => person(number, options));

/** Syncs the admins and `items` at full speed, and then lets `work` set the rate and measure. */
function whenSynced({ stage, contender }: Trial, items: Item[], work: (operator: Running) => Promise<Figures>) {
  return whileRunning(contender, stage, async (operator) => {
    const areReady = await stage.watchReadiness();
    await stage.create([...admins.flat(), ...items]);
    await areReady(2 * admins.length + items.length);
    return work(operator);
  });
}

async function demoteBehindViewers(stage: Stage, name: string): Promise<Figures> {
  const startedAt = Date.now();
  const latencies = await timeDemotions(stage, BUSY.slice(0, 1), { cue: async () => {} });
  // The demoted admin is a member, and a parked user's binding reaches nothing.
  const grantsViewer = ({ role, roleConstraints }) => role === 'viewer' && roleConstraints.length > 0;
  await until('every viewer is out', () => !stage.account.astra.bindings.list().some(grantsViewer), 100);
  return { [`${name}Demotion`]: latencies, [`${name}Seconds`]: [(Date.now() - startedAt) / 1000] };
}

export const expiry: Scenario = (trial) => {
  const { stage, size, rate } = trial;
  const viewers = people(size, { role: 'viewer' });
  return whenSynced(trial, viewers.flat(), async ({ startedAt }) => {
    // Editing them all takes less time than creating them did.
    const endsAt = Date.now() + (Date.now() - startedAt) + 10_000;
    const expiresAt = new Date(endsAt).toISOString();
    await inParallel(viewers.map(bindingOf), (binding) => stage.edit(binding, { expiresAt }));
    await stage.settledWrites();
    await stage.setRate(rate);
    if (Date.now() > endsAt) throw new Error('The grants expired before the scenario was ready. Is the machine busy?');
    await sleep(endsAt + 100 - Date.now());
    return demoteBehindViewers(stage, 'expiry');
  });
};

export const deletion: Scenario = (trial) => {
  const { stage, size, rate } = trial;
  const viewers = people(size, { role: 'viewer' });
  return whenSynced(trial, viewers.flat(), async () => {
    await stage.setRate(rate);
    await stage.delete(viewers.map(bindingOf));
    return demoteBehindViewers(stage, 'deletion');
  });
};

/** From the sending of a new user and its binding until Astra holds the grant, in milliseconds. */
async function timeGrant(stage: Stage, joiner: [Item, Item]) {
  const { users, bindings } = stage.account.astra;
  const sentAt = Date.now();
  await stage.create(joiner);
  const isGranted = () => bindings.of(users.byEmail(joiner[0].spec.email)?.id ?? '').length > 0;
  await until('the grant is made', () => isGranted() || Date.now() - sentAt > GIVE_UP_MS);
  return Math.min(Date.now() - sentAt, GIVE_UP_MS);
}

export const churn: Scenario = (trial) => {
  const { stage, size, rate } = trial;
  const members = people(size, { role: 'member', namespace: TENANT_NAMESPACE });
  return whenSynced(trial, members.flat(), async () => {
    await stage.setRate(rate);
    let [sweeps, isOver] = [0, false];
    const keepEditing = async () => {
      for (; !isOver; sweeps++) {
        const role = sweeps % 2 === 0 ? 'viewer' : 'member';
        for (const member of members) {
          await Promise.all([stage.edit(bindingOf(member), { role }), sleep(1000 / EDITS_PER_SECOND)]);
        }
      }
    };
    const probe = async () => {
      await until('the tenant has narrowed and widened', () => sweeps >= 2);
      const endsAt = Date.now() + GIVE_UP_MS;
      const churnDemotion = await timeDemotions(stage, BUSY, {
        cue: () => sleep(500),
        isOver: () => Date.now() > endsAt,
      });
      const churnGrant: number[] = [];
      for (const number of range(PROBES / 4, FIRST_JOINER)) churnGrant.push(await timeGrant(stage, person(number)));
      isOver = true;
      return { churnDemotion, churnGrant };
    };
    return (await Promise.all([probe(), keepEditing()]))[0];
  });
};

/** Demotes before `begin` and for one resync interval after it, and counts what the trouble costs in that interval. */
async function besideTrouble({ stage }: Trial, operator: Running, name: string, begin: () => Promise<() => number>) {
  const intervalMs = stage.resyncSeconds * 1000;
  const quiet = await timeDemotions(stage, QUIET, { cue: () => sleep(200) });
  const failedCalls = await begin();
  const counts = async () => [failedCalls(), (await stage.kubeWrites()).events, operator.logLines];
  const before = await counts();
  const endsAt = Date.now() + intervalMs;
  const pace = { cue: () => sleep(intervalMs / (2 * PROBES)), isOver: () => Date.now() > endsAt };
  const [latencies, after] = await Promise.all([timeDemotions(stage, BUSY, pace), sleep(intervalMs).then(counts)]);
  const costs = ['Calls', 'Events', 'LogLines'].map((what, index) => [name + what, [after[index] - before[index]]]);
  return { [`${name}Quiet`]: quiet, [`${name}Demotion`]: latencies, ...Object.fromEntries(costs) };
}

/** A second account stops answering, and then all its bindings are edited. */
export const hang: Scenario = async (trial) => {
  const { stage, size, rate } = trial;
  const other = await stage.addAccount('hanging');
  const others = people(size / 2, { account: 'hanging' });
  return whenSynced(trial, others.flat(), async (operator) => {
    await stage.setRate(rate, 'hanging');
    await stage.setRate(rate);
    return besideTrouble(trial, operator, 'hang', async () => {
      other.astra.intercept(faults.hang());
      await inParallel(others.map(bindingOf), (binding) => stage.edit(binding, { role: 'member' }));
      return () => other.calls;
    });
  });
};

/** Astra refuses each of a batch of new users. The count starts once all have been tried. */
export const rejected: Scenario = (trial) => {
  const { stage, size, rate } = trial;
  return whenSynced(trial, [], async (operator) => {
    await stage.setRate(rate);
    return besideTrouble(trial, operator, 'rejected', async () => {
      const refuse = astraFaults.problem(9, { invalidFields: [{ name: 'email', reason: 'is not allowed' }] });
      const tried = new Set<string>();
      let refusals = 0;
      stage.account.astra.intercept(
        (request, next) => {
          refusals++;
          tried.add(JSON.parse(request.body).email);
          return refuse(request, next);
        },
        { method: 'POST', route: 'users' },
      );
      await stage.create(people(size, {}).map(([user]) => user));
      await until('every user was refused', () => tried.size >= size);
      await sleep(1000);
      return () => refusals;
    });
  });
};
