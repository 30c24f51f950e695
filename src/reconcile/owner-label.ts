import { createHash } from 'node:crypto';

/** The label that says whose a remote object, or a Secret, is. Its value is a stored format: never change it. */
export const OWNER_LABEL = 'astra-operator.io/owner';

const LONGEST_MARK = 63;
const DIGEST_LENGTH = 16;
/** No Kubernetes name has two dots in a row, so a shortened mark cannot be mistaken for a whole one. */
const CUT = '..';

/** With the longest ownerID, a key of this length is the longest that is sure to stay whole. */
export const LONGEST_WHOLE_KEY = 30;

export const digestOfKey = (key: string): string =>
  createHash('sha256').update(key).digest('hex').slice(0, DIGEST_LENGTH);

/** `ownerID.namespace.name`; when that is too long, its start and a digest of `namespace/name`. */
export function markFor(ownerID: string, key: string): string {
  const whole = `${ownerID}.${key.replace('/', '.')}`;
  if (whole.length <= LONGEST_MARK) return whole;
  return whole.slice(0, LONGEST_MARK - CUT.length - DIGEST_LENGTH) + CUT + digestOfKey(key);
}

export interface ParsedMark {
  ownerID: string;
  /** Unset when the mark was cut within it. */
  namespace?: string;
  /** `namespace/name` of a whole mark. */
  key?: string;
  /** Set for a shortened mark. */
  digest?: string;
}

export function parseMark(mark: string): ParsedMark {
  const cut = mark.lastIndexOf(CUT);
  const [ownerID = '', namespace, ...name] = (cut < 0 ? mark : mark.slice(0, cut)).split('.');
  if (cut < 0) return { ownerID, namespace, key: `${namespace}/${name.join('.')}` };
  return { ownerID, namespace: name.length > 0 ? namespace : undefined, digest: mark.slice(cut + CUT.length) };
}
