import { randomBytes } from 'node:crypto';
import { sleep } from '../../src/remote/retry.ts';
import { SECRET } from '../../src/kube/cluster.ts';
import { faults } from '../../src/simulation/faults.ts';
import { type Contender, type Running, whileRunning } from './contender.ts';
import { nextRequest, prepareDemotion, timeDemotions } from './demotions.ts';
import type { Figures } from './report.ts';
import { PATIENCE_MS, type Stage, until } from './stage.ts';
import { NAMESPACE, person, range, workload } from './workload.ts';

const STRESSES = ['outage', 'resync', 'throttled'] as const;
export const ROUND_PARTS = ['cold', 'demotion', 'idle', 'restart', 'secrets', ...STRESSES] as const;
type Part = (typeof ROUND_PARTS)[number];

const MOST_SAMPLES = 100;
const UNRELATED_SECRETS = 300;
const FAILING_PEOPLE = 250;
export const DEFAULT_REQUESTS_PER_SECOND = 50;

/** One operator on one size of work: a cold start, then each scenario on the state that it left. */
export class Round {
  private readonly figures: Figures = {};
  private readonly samples: number;
  private demoted = 0;

  constructor(
    private readonly stage: Stage,
    private readonly contender: Contender,
    private readonly size: number,
    private readonly rate: number,
  ) {
    this.samples = Math.min(MOST_SAMPLES, Math.floor(size / 30));
  }

  async run(scenarios: Part[]) {
    const { stage, contender } = this;
    const items = workload(this.size);
    // These few are synced ahead, so that the cold start has grants to revoke.
    const early = items.splice(0, 2 * this.samples);
    await stage.create(early);
    const earlyAreReady = await stage.watchReadiness();
    await whileRunning(contender, stage, () => earlyAreReady(early.length).then(() => stage.settledWrites()));
    await stage.create(items);
    // A cold start that is not asked for only prepares the rest, at full speed.
    const timesColdStart = scenarios.includes('cold');
    if (timesColdStart) await stage.setRate(this.rate);

    const allAreReady = await stage.watchReadiness();
    const before = { kube: (await stage.kubeWrites()).resources, astra: stage.account.writes };
    await whileRunning(contender, stage, async (operator) => {
      if (timesColdStart) {
        const demotions = await this.coldStart(operator, allAreReady(this.size));
        // A demotion is an edit, a status write and a PUT.
        const kube = (await stage.settledWrites()).resources - before.kube - 2 * demotions;
        this.figures.kubeWritesEach = [kube / items.length];
        this.figures.astraWritesEach = [(stage.account.writes - before.astra - demotions) / items.length];
      } else {
        await allAreReady(this.size);
        await stage.setRate(this.rate);
      }
      if (scenarios.includes('demotion')) this.figures.demotion = await timeDemotions(stage, this.nextBindings());
      if (scenarios.includes('idle')) await this.idle(operator);
      this.figures.peakMiB = [operator.peakMiB];
      if (contender.isOurs && scenarios.includes('secrets')) await this.secrets(operator);
      await stage.settledWrites();
    });
    if (scenarios.includes('restart')) await this.restart();
    if (contender.isOurs && STRESSES.some((name) => scenarios.includes(name))) await this.stress(scenarios);
    return this.figures;
  }

  private async coldStart(operator: Running, allAreReady: Promise<void>) {
    const ready = allAreReady.then(() => {
      this.figures.coldSeconds = [(Date.now() - operator.startedAt) / 1000];
      this.figures.coldCpuSeconds = [operator.cpuSeconds];
    });
    await nextRequest(this.stage, ({ method }) => method === 'POST');
    const latencies = await timeDemotions(this.stage, this.nextBindings(), {
      // Spread over two thirds of a cold start, which takes about 3 ms a resource unless the rate holds it back.
      cue: () => sleep((((2 / 3) * this.size) / this.samples) * Math.max(3, 1000 / this.rate)),
      giveUpMs: PATIENCE_MS,
      isOver: () => this.figures.coldSeconds !== undefined,
    });
    await ready;
    this.figures.demotionInColdStart = latencies;
    return latencies.length;
  }

  /** Lasts one resync interval, and so holds one resync. */
  private async idle(operator: Running) {
    const { account, resyncSeconds } = this.stage;
    const [calls, cpuSeconds] = [account.calls, operator.cpuSeconds];
    await sleep(resyncSeconds * 1000);
    this.figures.idleCalls = [account.calls - calls];
    this.figures.idleCpuSeconds = [operator.cpuSeconds - cpuSeconds];
  }

  /** The Secrets stay, so the restart meets them too. */
  private async secrets(operator: Running) {
    const before = operator.residentMiB;
    const data = { blob: randomBytes(1_000_000).toString('base64') };
    for (const number of range(UNRELATED_SECRETS)) {
      await this.stage.plane.cluster.create(SECRET, {
        metadata: { namespace: NAMESPACE, name: `blob-${number}` },
        data,
      });
    }
    this.figures.secretsGrowthMiB = [operator.residentMiB - before];
  }

  /** The binding that is demoted meanwhile is the last by name. */
  private async restart() {
    const { stage } = this;
    const { send, arrival } = await prepareDemotion(stage, person(this.size / 3 - 1)[1].name);
    await send();
    const before = { ...(await stage.kubeWrites()), calls: stage.account.calls, astra: stage.account.writes };
    await whileRunning(this.contender, stage, async (operator) => {
      this.figures.offlineDemotionSeconds = [((await arrival) - operator.startedAt) / 1000];
      await this.hasCheckedAll(operator, before.calls);
      // Less the demotion's own.
      this.figures.restartKubeWrites = [(await stage.settledWrites()).resources - before.resources - 1];
      this.figures.restartAstraWrites = [stage.account.writes - before.astra - 1];
      this.figures.restartPeakMiB = [operator.peakMiB];
    });
  }

  /** Either it has read every object by itself, or it has gone quiet. */
  private async hasCheckedAll(operator: Running, callsBefore: number) {
    await until('every resource is checked', async () => {
      const cpuSeconds = operator.cpuSeconds;
      await sleep(1000);
      return this.stage.account.calls - callsBefore >= this.size || operator.cpuSeconds - cpuSeconds < 0.02;
    });
  }

  private stress(scenarios: Part[]) {
    return whileRunning(this.contender, this.stage, async (operator) => {
      await this.hasCheckedAll(operator, this.stage.account.calls);
      if (scenarios.includes('outage')) await this.outage();
      if (scenarios.includes('resync')) await this.resync(operator);
      if (scenarios.includes('throttled')) await this.throttled();
    });
  }

  /** A second account answers every write with a 500, while 500 resources try it again and again. */
  private async outage() {
    const other = await this.stage.addAccount('failing');
    other.astra.intercept(faults.status(500), { write: true });
    await this.stage.create(
      range(FAILING_PEOPLE, this.size).flatMap((number) => person(number, { account: 'failing' })),
    );
    await until('the second account has failed', () => other.writes > 0);
    this.figures.demotionInOutage = await timeDemotions(this.stage, this.nextBindings());
  }

  /** Each demotion is sent as a page of a resync goes out to the operator. */
  private async resync(operator: Running) {
    await this.stage.changeAccount({ resyncInterval: '1s' });
    await sleep(2000);
    const cue = () => nextRequest(this.stage, ({ path }) => path.includes('limit='));
    this.figures.demotionInResync = await timeDemotions(this.stage, this.nextBindings().slice(0, 30), { cue });
    await this.stage.changeAccount({ resyncInterval: `${this.stage.resyncSeconds}s` });
    await this.hasCheckedAll(operator, this.stage.account.calls);
  }

  /** The default rate limit, used up by a backlog of new resources. */
  private async throttled() {
    const { stage } = this;
    await stage.changeAccount({ requestsPerSecond: DEFAULT_REQUESTS_PER_SECOND });
    const backlog = range(500, 2 * this.size).flatMap((number) => person(number));
    await Promise.all([stage.create(backlog), nextRequest(stage, ({ method }) => method === 'POST')]);
    await sleep(2000);
    const cue = () => sleep(150);
    this.figures.demotionWhenThrottled = await timeDemotions(stage, this.nextBindings().slice(0, 30), { cue });
  }

  private nextBindings() {
    this.demoted += this.samples;
    return range(this.samples, this.demoted - this.samples).map((number) => person(number)[1].name);
  }
}
