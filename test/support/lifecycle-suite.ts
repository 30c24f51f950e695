import { describe, expect, test } from 'vitest';
import type { System } from '../../src/reconcile/index.ts';
import type { OpenTransport } from '../../src/remote/message.ts';
import { PAUSED } from '../../src/schema/annotations.ts';
import type { Simulator } from '../../src/simulation/simulator.ts';
import { type Document, type Mishap, type OperatorWrite, Rig } from './rig.ts';

export interface Step<S> {
  name: string;
  /** What people do in the remote system just before. */
  byHand?(simulator: S): void;
  delete?: Document[];
  apply?: Document[];
  /** Asserts that the step did its job. It runs after every variant of the step, disturbed or not. */
  check(simulator: S, rig: Rig): void | Promise<void>;
}

export interface LifecycleFixture<S extends Simulator> {
  system: System;
  /** A fresh remote system. */
  simulate(): S;
  /** Default: the simulator's own. */
  openTransport?(simulator: S): OpenTransport;
  /** The connection resource and its Secret. */
  connection(simulator: S): Document[];
  /** What the remote system holds, without what differs between two runs, such as ids, times and order. */
  state(simulator: S): unknown;
  /** What a restore must keep as well: ids, passwords, token values. */
  identities(simulator: S): unknown;
  /** The life of every kind, from creation to deletion. Each step writes, and leaves every resource Ready. */
  story: Step<S>[];
}

/** Longer than a resync, a handover period and a few retries. */
const SETTLE_MS = 90_000;
const SIDES: OperatorWrite['side'][] = ['remote', 'kubernetes'];
const MISHAPS: Mishap[] = ['crash before', 'crash after', 'lost'];
const PINO_ERROR = 50;

async function expectSettled(rig: Rig): Promise<void> {
  const unsettled = (await rig.objects()).filter(({ spec, metadata, status }) => {
    const ready = status?.conditions?.find(({ type }) => type === 'Ready');
    const isReady = ready?.status === 'True' && status.observedGeneration === metadata.generation;
    return spec && (!isReady || metadata.deletionTimestamp);
  });
  expect(unsettled.map(({ kind, metadata, status }) => ({ kind, name: metadata.name, status }))).toEqual([]);
  const bugs = rig.logs.filter(({ level, err }) => level >= PINO_ERROR && err?.type !== 'KubeError');
  expect(bugs).toEqual([]);
}

/** One telling of the story. */
class Run<S extends Simulator> {
  readonly simulator: S;
  readonly rig: Rig;
  /** The remote state after each step so far. */
  readonly states: unknown[] = [];
  /** The operator's writes in each step so far. */
  readonly writes: OperatorWrite[][] = [];

  constructor(private readonly fixture: LifecycleFixture<S>) {
    this.simulator = fixture.simulate();
    this.rig = new Rig(fixture.system, this.simulator, fixture.openTransport?.(this.simulator));
  }

  async playUpTo(end: number): Promise<this> {
    if (this.states.length === 0 && !this.rig.isRunning) {
      await this.rig.apply(...this.fixture.connection(this.simulator));
      await this.rig.start();
      await this.rig.advance(1000 + this.fixture.system.lagMs);
    }
    while (this.states.length < end) await this.playStep();
    return this;
  }

  async playStep(): Promise<void> {
    const step = this.fixture.story[this.states.length];
    this.rig.writes = [];
    step.byHand?.(this.simulator);
    await this.rig.delete(...(step.delete ?? []));
    await this.rig.apply(...(step.apply ?? []));
    await this.settle();
    await step.check(this.simulator, this.rig);
    this.writes.push(this.rig.writes);
    this.states.push(structuredClone(this.fixture.state(this.simulator)));
  }

  /** Starts the operator again if it crashes, and expects it to leave nothing for a person to do. */
  async settle(): Promise<void> {
    await this.rig.advance(SETTLE_MS);
    if (!this.rig.isRunning) {
      await this.rig.start();
      await this.rig.advance(SETTLE_MS);
    }
    await expectSettled(this.rig);
  }

  async finish(): Promise<this> {
    await this.playUpTo(this.fixture.story.length);
    this.rig.crash();
    return this;
  }
}

/** Without status, an object that can carry no owner label has to be adopted again, as the docs of its kind say. */
async function allowAdoptionOfUnmarked(rig: Rig): Promise<void> {
  for (const { definition } of rig.system.kinds.filter((kind) => kind.ownership === 'status')) {
    for (const { metadata } of (await rig.store.list(definition.type)).items) {
      await rig.store.patch(definition.type, metadata, { spec: { adoptionPolicy: 'IfUnowned' } });
    }
  }
}

/** Tells the story with a mishap at one position among each step's writes. Says which steps have such a write. */
async function playWithMishaps(run: Run<Simulator>, expected: unknown[], { side, position, mishap }) {
  const hits: (string | undefined)[] = [];
  try {
    await run.playUpTo(0);
    for (const [index, state] of expected.entries()) {
      let seen = 0;
      hits.push(undefined);
      run.rig.mishapFor = (write) => {
        if (write.side !== side || seen++ !== position) return undefined;
        hits[index] = write.what;
        return mishap;
      };
      await run.playStep();
      expect(run.states[index]).toEqual(state);
    }
    return hits.map((hit) => hit !== undefined);
  } catch (error) {
    const story = hits.map((hit, index) => `step ${index + 1}: ${hit ?? 'no such write'}`).join('\n');
    error.message = `${mishap}: ${side} write ${position + 1} of each step\n${story}\n${error.message}`;
    throw error;
  } finally {
    run.rig.crash();
  }
}

/**
 * Holds a system's kinds to the promise that a crash, a lost reply or a restore leaves no duplicate and no step for a
 * person. Each disturbed run goes on to the end of the story, and must pass through the states of an undisturbed one.
 */
export function lifecycleSuite<S extends Simulator>(fixture: LifecycleFixture<S>): void {
  let undisturbed: Run<S> | undefined;
  const undisturbedRun = async () => (undisturbed ??= await new Run(fixture).finish());

  test('the story covers every kind', () => {
    const kinds = fixture.system.kinds.map(({ definition }) => definition.type.kind);
    for (const verb of ['apply', 'delete']) {
      const covered = fixture.story.flatMap((step) => step[verb] ?? []).map(({ kind }) => kind);
      expect(covered).toEqual(expect.arrayContaining(kinds));
    }
  });

  describe.each(MISHAPS)('%s', (mishap) => {
    test.each(SIDES)('each %s write of each step', async (side) => {
      const { states, writes } = await undisturbedRun();
      const counts = writes.map((ofStep) => ofStep.filter((write) => write.side === side).length);
      // Putting a hand-made change right need not change any status.
      const mustWrite = (step: Step<S>) => side === 'remote' || step.apply || step.delete;
      expect(fixture.story.filter((step, index) => mustWrite(step) && counts[index] === 0)).toEqual([]);

      for (let position = 0, hits = [true]; hits.includes(true); position++) {
        hits = await playWithMishaps(new Run(fixture), states, { side, position, mishap });
        const missed = fixture.story.filter((_, index) => position < counts[index] && !hits[index]);
        expect(missed, `the steps that have lost their write ${position + 1}`).toEqual([]);
      }
    });
  });

  describe.each(fixture.story.map(({ name }, index) => [name, index] as const))('%s', (_, index) => {
    test.each([true, false])('then a restore (with status: %s) changes nothing', async (withStatus) => {
      const { states: expected } = await undisturbedRun();
      const run = await new Run(fixture).playUpTo(index + 1);
      const identities = structuredClone(fixture.identities(run.simulator));
      await run.rig.restore({ withStatus });
      if (!withStatus) await allowAdoptionOfUnmarked(run.rig);
      await run.rig.start();
      await run.settle();
      expect(fixture.state(run.simulator)).toEqual(expected[index]);
      expect(fixture.identities(run.simulator)).toEqual(identities);
      expect((await run.finish()).states).toEqual(expected);
    });

    test.each(['connection', 'resources'])('a pause of the %s holds it back, and loses nothing', async (paused) => {
      const { states: expected } = await undisturbedRun();
      const { rig, simulator } = await new Run(fixture).playUpTo(index);
      const step = fixture.story[index];
      const isTarget = ({ kind, spec }: Document) =>
        spec && (kind === fixture.system.connection.type.kind) === (paused === 'connection');
      const annotateAll = async (value: string | null) => {
        for (const it of (await rig.objects()).filter(isTarget)) await rig.annotate(it, 'paused', value);
      };
      await annotateAll('true');
      await rig.advance(0);
      step.byHand?.(simulator);
      const before = structuredClone(fixture.state(simulator));
      await rig.delete(...(step.delete ?? []));
      for (const it of step.apply ?? []) {
        const annotations = isTarget(it) ? { [PAUSED]: 'true' } : undefined;
        await rig.apply({ ...it, metadata: { ...it.metadata, annotations } });
      }
      await rig.advance(SETTLE_MS);
      expect(fixture.state(simulator)).toEqual(before);

      await annotateAll(null);
      await rig.advance(SETTLE_MS);
      await expectSettled(rig);
      expect(fixture.state(simulator)).toEqual(expected[index]);
    });

    test('then resyncs and a restart write nothing', async () => {
      const run = await new Run(fixture).playUpTo(index + 1);
      run.rig.writes = [];
      run.simulator.clearRequests();
      await run.rig.advance(3 * SETTLE_MS);
      expect(run.simulator.requests).not.toEqual([]);
      await run.rig.start();
      await run.settle();
      expect(run.rig.writes).toEqual([]);
    });
  });
}
