import { type ImportOptions, importAccount } from '../systems/astra/audit/import.ts';
import { type ConnectionOptions, resolveConnection } from './input/connection.ts';
import { checkNames } from './input/envelope.ts';
import { withAccount } from './live-account.ts';
import { print, remark } from './output/print.ts';
import { counted } from './output/text.ts';
import { yamlDocuments } from './output/yaml.ts';

export type ImportCommandOptions = ConnectionOptions & ImportOptions;

/** The text of a large account is never whole in memory. */
const PRINTED_AT_ONCE = 500;

export async function importCommand(options: ImportCommandOptions): Promise<void> {
  checkNames(options);
  const contents = await withAccount(await resolveConnection(options), (reader) => reader.contents());
  const { manifests, warnings } = importAccount(contents, options);
  for (let start = 0; start === 0 || start < manifests.length; start += PRINTED_AT_ONCE) {
    await print((start > 0 ? '---\n' : '') + yamlDocuments(manifests.slice(start, start + PRINTED_AT_ONCE)));
  }

  for (const warning of warnings) await remark(warning);
  const owned = [...contents.users, ...contents.groups, ...contents.bindings].filter(({ owner }) => owner).length;
  if (owned > 0 && options.unmanaged) {
    await remark(`Left out ${counted(owned, 'object')} with an owner label. Keep the manifests that you already have.`);
  } else if (owned > 0) {
    await remark(
      `Already owned by a resource: ${counted(owned, 'object')}. Applied from another namespace or cluster, each is a Conflict.`,
    );
    await remark(
      'Applied over its resource, each drops what Astra does not store, such as expiresAt. --unmanaged leaves them out.',
    );
  }
  const count = (kind: string, noun: string) => counted(manifests.filter((it) => it.kind === kind).length, noun);
  await remark(
    `Imported ${count('AstraUser', 'user')}, ${count('AstraGroup', 'group')} and ${count('AstraRoleBinding', 'role binding')}.`,
  );
}
