import { type Command, Option } from 'commander';
import type { SystemName } from '../systems.ts';
import { UserError } from '../user-error.ts';

type OtherSystem = Exclude<SystemName, 'astra'>;

/** How a command reaches each system besides Astra. */
const CONNECTING: Record<OtherSystem, { flags: string[]; help: string }> = {
  element: { flags: ['--url'], help: '--url or ELEMENT_URL, ELEMENT_USERNAME and ELEMENT_PASSWORD' },
  storagegrid: {
    flags: ['--url', '--s3-url', '--account-id'],
    help: `--account-id or STORAGEGRID_ACCOUNT_ID
    for buckets: --s3-url or STORAGEGRID_S3_URL, STORAGEGRID_ACCESS_KEY_ID and STORAGEGRID_SECRET_ACCESS_KEY
    for groups: --url or STORAGEGRID_URL, STORAGEGRID_USERNAME and STORAGEGRID_PASSWORD`,
  },
  alibaba: {
    flags: ['--url', '--sts-url', '--account-id'],
    help: 'ALIBABA_CLOUD_ACCESS_KEY_ID and ALIBABA_CLOUD_ACCESS_KEY_SECRET',
  },
};

const OWN_OPTIONS = {
  '--s3-url': ['--s3-url <url>', "StorageGRID's S3 endpoint"],
  '--sts-url': ['--sts-url <url>', "Alibaba Cloud's STS endpoint; needed with --url, which names RAM's"],
  '--operator-user': ['--operator-user <name>', "Alibaba Cloud: the operator's RAM user; default: that of the key"],
} as const;

const EVERYWHERE = ['--system', '--ca-file', '--insecure-skip-tls-verify'];

/**
 * Adds `--system` to a command that is Astra's by default. `served` has, for each other system, the command's flags
 * that work there. Any other is refused: ignored, a filter or a check would seem to have been applied.
 */
export function withSystems(command: Command, served: Partial<Record<OtherSystem, string[]>>): Command {
  const systems = Object.keys(served) as OtherSystem[];
  const flagsOf = (system: OtherSystem) => [...EVERYWHERE, ...CONNECTING[system].flags, ...(served[system] ?? [])];
  const added = Object.entries(OWN_OPTIONS).filter(
    ([flag]) => systems.flatMap(flagsOf).includes(flag) && !command.options.some(({ long }) => long === flag),
  );
  command.addOption(
    new Option('--system <name>', 'the system to read').choices(['astra', ...systems]).default('astra'),
  );
  for (const [, [flags, description]] of added) command.option(flags, description);
  const help = systems.map((system) => `  ${system}: ${CONNECTING[system].help}`);

  return command.addHelpText('after', ['\nThe other systems need:', ...help].join('\n')).hook('preAction', () => {
    const { system } = command.opts<{ system: SystemName }>();
    const works = (flag: string) =>
      system === 'astra' ? !added.some(([own]) => own === flag) : flagsOf(system).includes(flag);
    const given = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
    const stray = given.find(({ long = '' }) => !works(long));
    if (stray) throw new UserError(`${stray.long} does not go with --system ${system}.`);
  });
}

const IMPORTING = ['--namespace', '--account', '--unmanaged'];

export const withImportSystems = (command: Command): Command =>
  withSystems(command, { element: IMPORTING, storagegrid: IMPORTING, alibaba: [...IMPORTING, '--operator-user'] });

const PLANNING = [
  '--filename',
  '--kustomize',
  '--base',
  '--base-k',
  '--namespace',
  '--output',
  '--prune',
  '--max-deletes',
  '--strict',
  '--validate-only',
  '--account',
  '--owner-id',
];

export const withPlanSystems = (command: Command): Command =>
  withSystems(command, { element: PLANNING, storagegrid: PLANNING, alibaba: [...PLANNING, '--operator-user'] });

export const withAccessSystems = (command: Command): Command =>
  withSystems(command, { alibaba: ['--output', '--unmanaged'] });
