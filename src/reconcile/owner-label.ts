import { createHash } from 'node:crypto';

/** The label that says whose a remote object, or a Secret, is. Its value is a stored format: never change it. */
export const OWNER_LABEL = 'astra-operator.io/owner';

const LONGEST_LABEL = 63;
const DIGEST_LENGTH = 16;
/** No Kubernetes name has two dots in a row, so a shortened label cannot be mistaken for a whole one. */
const CUT = '..';

/** With the longest ownerID, a key of this length is the longest that is sure to stay whole. */
export const LONGEST_WHOLE_KEY = 30;

export const digestOfKey = (key: string): string =>
  createHash('sha256').update(key).digest('hex').slice(0, DIGEST_LENGTH);

/** `ownerID.namespace.name`; when that is too long, its start and a digest of `namespace/name`. */
export function ownerLabelFor(ownerID: string, key: string): string {
  const whole = `${ownerID}.${key.replace('/', '.')}`;
  if (whole.length <= LONGEST_LABEL) return whole;
  return whole.slice(0, LONGEST_LABEL - CUT.length - DIGEST_LENGTH) + CUT + digestOfKey(key);
}

export interface ParsedOwnerLabel {
  ownerID: string;
  /** Unset when the label was cut within it. */
  namespace?: string;
  /** `namespace/name` of a whole label. */
  key?: string;
  /** Set for a shortened label. */
  digest?: string;
}

const PARTS = /^([^.]*)(?:\.([^.]*)(?:\.(.*))?)?$/s;

export function parseOwnerLabel(label: string): ParsedOwnerLabel {
  const cut = label.lastIndexOf(CUT);
  const [, ownerID = '', namespace, name] = PARTS.exec(cut < 0 ? label : label.slice(0, cut)) ?? [];
  if (cut < 0) return { ownerID, namespace, key: `${namespace}/${name ?? ''}` };
  return { ownerID, namespace: name === undefined ? undefined : namespace, digest: label.slice(cut + CUT.length) };
}
