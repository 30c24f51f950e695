import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { TestProject } from 'vitest/node';
import { startControlPlane } from '../../control-plane/index.ts';
import { type Loan, startLender } from '../../control-plane/lender.ts';
import { prepare } from '../../control-plane/programs.ts';
import { startOperator } from './operator.ts';

const BUILD = fileURLToPath(new URL('../../../scripts/build.js', import.meta.url));

async function withOperator(): Promise<Loan> {
  const plane = await startControlPlane({ controllerManager: true });
  const operator = await startOperator(plane.kubeconfig);
  return {
    kubeconfig: plane.kubeconfig,
    async stop() {
      await operator.kill();
      await plane.stop();
      if ((await operator.exited) === null) return;
      throw new Error(`The shared operator exited by itself:\n${operator.output.slice(-4000)}`);
    },
  };
}

async function withEverySystem(): Promise<Loan> {
  const plane = await startControlPlane();
  await plane.installCrds(['crds/alibaba', 'crds/element', 'crds/storagegrid']);
  return plane;
}

export async function setup(project: TestProject) {
  prepare();
  execFileSync(process.execPath, [BUILD], { stdio: 'inherit' });
  // The API servers, kubectl and Helm collect garbage less often, which trades memory for CPU time.
  process.env.GOGC ??= '300';
  const lender = await startLender({ operated: withOperator, bare: withEverySystem });
  project.provide('lender', lender.url);
  return () => lender.stop();
}
