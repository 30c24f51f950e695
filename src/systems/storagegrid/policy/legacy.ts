import { RESOURCE_PREFIX } from './vocabulary.ts';

// Early releases had names of their own, which grids still take and hold. The parser turns each into its AWS
// spelling, so nothing that compares, evaluates or guards a policy meets two names for one thing.

export const PRINCIPAL_KEYS = ['AWS', 'SGWS'];

export const modernPrincipal = (text: string): string => text.replace(/^urn:sgws:identity::/, 'arn:aws:iam::');

export const modernKey = (key: string): string => key.replace(/^sgws:(?=(SourceIp|username)$)/, 'aws:');

export const modernVariables = (template: string): string =>
  template.replace(/\$\{([^{}]*)\}/g, (_, name: string) => `\${${modernKey(name)}}`);

export const modernResource = (text: string): string =>
  modernVariables(text.replace(/^urn:sgws:s3:::/, RESOURCE_PREFIX));
