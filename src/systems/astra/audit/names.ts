import { digestOfKey, parseOwnerLabel } from '../../../reconcile/index.ts';
import { objectName } from '../../../schema/fields.ts';
import { type AstraObject, ownedThenOldest } from '../api/model.ts';

const SUFFIX_LENGTH = 6;
/** With a suffix, a name still fits in a Kubernetes label. */
const LONGEST_STEM = 62 - SUFFIX_LENGTH;

/** What a Kubernetes name can keep of `text`. */
export const slug = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, (run) => (run === '.' ? run : '-'))
    .replace(/^[-.]|[-.]$/g, '');

/** The name of the resource that owns the object, when its owner label spells it out. */
function ownersName({ owner }: AstraObject): string | undefined {
  const name = owner && parseOwnerLabel(owner).key?.split('/')[1];
  return objectName.safeParse(name).data;
}

/**
 * A distinct name for each object, by id. An owned object keeps its resource's name. Of others that want one name,
 * the oldest gets it and the rest add a digest of their id, so a new object never renames an old one.
 */
export function assignNames<T extends AstraObject>(objects: T[], wanted: (object: T) => string): Map<string, string> {
  const names = new Map<string, string>();
  const taken = new Set<string>();
  for (const object of objects.toSorted(ownedThenOldest)) {
    const whole = wanted(object);
    const stem = slug(whole.slice(0, LONGEST_STEM));
    let name = (object.owner && ownersName(object)) || (whole.length <= 63 ? whole : '');
    for (let length = SUFFIX_LENGTH; !name || taken.has(name); length++) {
      name = slug(`${stem}-${digestOfKey(object.id).slice(0, length)}`);
    }
    taken.add(name);
    names.set(object.id, name);
  }
  return names;
}
