import { RamClient } from '../../../src/systems/alibaba/api/ram.ts';
import { signedRequest } from '../../../src/systems/alibaba/api/sign.ts';
import { StsClient } from '../../../src/systems/alibaba/api/sts.ts';
import { ACTIONS, AlibabaSimulator } from '../../../src/systems/alibaba/simulator/simulator.ts';

export const allow = (Action, Resource = '*') => ({ Version: '1', Statement: [{ Effect: 'Allow', Action, Resource }] });

export const trust = (arn = 'acs:ram::1234567890123456:root', more = {}) => ({
  Version: '1',
  Statement: [{ Effect: 'Allow', Action: 'sts:AssumeRole', Principal: { RAM: [arn] }, ...more }],
});

export function clientsOf(sim, credentials = sim.operator) {
  const route = { send: sim.send, url: 'http://127.0.0.1', credentials };
  /** Any action over the wire: its reply's body, with the status. */
  const raw = async (action, params = {}) => {
    const call = {
      host: '127.0.0.1',
      version: ACTIONS.get(action)?.version ?? '2015-05-01',
      action: action.replace('ims:', ''),
      params,
    };
    const reply = await sim.send(signedRequest(call, credentials));
    return { status: reply.status, ...JSON.parse(reply.body) };
  };
  return { ram: new RamClient(route), sts: new StsClient(route), raw };
}

export function simulated(quirks = {}) {
  const sim = new AlibabaSimulator(quirks);
  return { sim, ...clientsOf(sim) };
}

export const credentialsOf = (issued) => ({
  accessKeyId: issued.AccessKeyId,
  accessKeySecret: issued.AccessKeySecret,
  securityToken: issued.SecurityToken,
});

export const deny = (Action) => ({ Version: '1', Statement: [{ Effect: 'Deny', Action, Resource: '*' }] });
