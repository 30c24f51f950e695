import type { Condition, Policy, Selection, Statement } from './model.ts';

const compact = (values: string[]) => (values.length === 1 ? values[0] : values);
const element = (name: string, { negated }: Selection) => (negated ? `Not${name}` : name);

/** The policy as StorageGRID takes it. */
export const toDocument = ({ version, id, statements }: Policy): object => ({
  ...(version !== undefined && { Version: version }),
  ...(id !== undefined && { Id: id }),
  Statement: statements.map(statementDocument),
});

export const toJson = (policy: Policy): string => JSON.stringify(toDocument(policy));

function statementDocument({ sid, effect, principals, actions, resources, conditions }: Statement): object {
  return {
    ...(sid !== undefined && { Sid: sid }),
    Effect: effect,
    ...(principals && {
      [element('Principal', principals)]: principals.values.join() === '*' ? '*' : { AWS: compact(principals.values) },
    }),
    [element('Action', actions)]: compact(actions.values),
    [element('Resource', resources)]: compact(resources.values),
    ...(conditions.length > 0 && { Condition: conditionDocument(conditions) }),
  };
}

function conditionDocument(conditions: Condition[]): object {
  const keysByOperator = new Map<string, [string, unknown][]>();
  for (const { operator, key, values } of conditions) {
    const keys = keysByOperator.get(operator) ?? [];
    keys.push([key, compact(values)]);
    keysByOperator.set(operator, keys);
  }
  return Object.fromEntries([...keysByOperator].map(([operator, keys]) => [operator, Object.fromEntries(keys)]));
}
