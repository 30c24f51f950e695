import { describe } from 'vitest';
import { SYSTEM_NAMES } from '../../../src/cli/systems.ts';
import { permissionsSuite, TENANTS } from './permissions-suite.ts';

describe('the operator as the chart runs it, for named namespaces', () => {
  permissionsSuite({ watchNamespaces: TENANTS, rbac: { credentialSecrets: [...SYSTEM_NAMES, 'site'] } });
});
