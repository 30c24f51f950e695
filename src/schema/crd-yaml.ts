import { stringify } from 'yaml';
import type { Crd } from './crd.ts';

/** Kubernetes reads YAML 1.1, in which a bare `on` or `no` is a boolean. */
export const crdToYaml = (crd: Crd): string =>
  stringify(crd, { version: '1.1', aliasDuplicateObjects: false, lineWidth: 0 });
