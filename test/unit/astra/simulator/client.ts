import { AstraSimulator } from '../../../../src/systems/astra/simulator/simulator.ts';

export const MISSING = '11111111-1111-4111-8111-111111111111';

const VERSIONS = { user: '1.2', group: '1.1', roleBinding: '1.1', token: '1.0', credential: '1.1' };

/** Bare requests as one caller. A body gets its `type` and `version` from the path. */
export function clientOf(astra, token = astra.token) {
  async function call(method, path, fields, headers = {}) {
    const kind = path.match(/[a-zA-Z]+(?=s(\/[\da-f-]+)?(\?|$))/)?.[0];
    const api = kind in VERSIONS ? 'core' : 'topology';
    const typed = { type: `application/astra-${kind}`, version: VERSIONS[kind], ...fields };
    const reply = await astra.send({
      method,
      path: `/accounts/${astra.accountID}/${api}/v1/${path}`,
      headers: { authorization: `Bearer ${token}`, 'content-type': `application/astra-${kind}+json`, ...headers },
      body: typeof fields === 'object' ? JSON.stringify(typed) : fields,
    });
    const json = reply.body ? JSON.parse(reply.body) : undefined;
    return { ...reply, json, problem: reply.status >= 400 ? Number(json?.type.split('/').at(-1)) : undefined };
  }
  return {
    get: (path, headers?) => call('GET', path, undefined, headers),
    list: (path, query) => call('GET', `${path}?${new URLSearchParams(query)}`, undefined),
    post: (path, fields, headers?) => call('POST', path, fields, headers),
    put: (path, fields, headers?) => call('PUT', path, fields, headers),
    del: (path) => call('DELETE', path, undefined),
  };
}

export function setUp(switches = {}, options = {}) {
  const astra = new AstraSimulator({ switches, ...options });
  /** A user with a role, and requests in its name. */
  function person(role, email = `${role}@example.com`) {
    const { id } = astra.users.add({ email });
    const binding = astra.bindings.add({ userID: id, role });
    const { token } = astra.tokens.add({ userID: id });
    return { id, binding, token, ...clientOf(astra, token) };
  }
  const grant = (fields) => ({ accountID: astra.accountID, role: 'viewer', ...fields });
  return { astra, person, grant, ...clientOf(astra) };
}
