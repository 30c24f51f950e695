import { timestamp } from '../../../kube/cluster.ts';
import { type AstraObject, labelOf } from '../api/model.ts';
import { timeIn } from '../kinds/labels.ts';

/** The time in a label, as a manifest would write it. Undefined if there is none that can be read. */
export function timeOn(object: AstraObject, label: string): string | undefined {
  const time = timeIn(labelOf(object, label));
  return Number.isNaN(time) ? undefined : timestamp(time);
}
