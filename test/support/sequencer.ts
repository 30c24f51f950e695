import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** The longest files, which would otherwise be left to finish alone. Size, Vitest's guess, does not find them. */
const LONGEST = [
  'cluster/astra/availability',
  'cluster/astra/crashes',
  'cluster/ship/permissions',
  'cluster/kube/api-server',
  'alibaba/lifecycle.test',
  'schedules.test',
  'lifecycle.test',
];

function rankOf({ moduleId }: TestSpecification) {
  const index = LONGEST.findIndex((part) => moduleId.includes(part));
  return index === -1 ? LONGEST.length : index;
}

export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).toSorted((one, other) => rankOf(one) - rankOf(other));
  }
}
