import { type Command, Option } from 'commander';
import { example, repeated } from './options.ts';
import type { CheckOptions } from './storagegrid-check.ts';

const EXIT_CODES =
  '\nExit codes: 0 all is well, 1 a policy fails its checks or the input is wrong, 2 the request is denied.';

export function addStorageGridCommands(program: Command): void {
  const storagegrid = program.command('storagegrid').description('work with StorageGRID access policies');
  storagegrid
    .command('check')
    .description('check policies as the operator does, and say what decides a request; needs no grid and no cluster')
    .optionsGroup('Policies:')
    .option('-f, --filename <path>', 'manifests: a file, a folder or -; may be repeated', repeated)
    .option('--bucket-policy <bucket=file>', 'a bare policy in JSON or YAML; may be repeated', repeated)
    .option('--group-policy <group=file>', 'the same for a group, such as group/staff=staff.json', repeated)
    .option('--account-id <id>', 'the tenant account; default: that of the StorageGridTenant among the manifests')
    .addOption(
      new Option('--release <release>', "default: the StorageGridTenant's, else 11.8").choices([
        '11.8',
        '11.9',
        '12.0',
      ]),
    )
    .optionsGroup('A request to decide:')
    .option('--action <action>', 'such as s3:GetObject')
    .option('--user <user>', 'anonymous, root, user/NAME or federated-user/NAME')
    .option('--group <group>', 'a group of the user; may be repeated', repeated)
    .option('--user-account <id>', "the user's account, if it is another")
    .option('--user-uuid <uuid>', "the user's UUID")
    .option('--bucket <name>', 'the bucket')
    .option('--bucket-owner <id>', "the bucket's account, if it is another")
    .option('--key <key>', "the object's key")
    .option('--object-exists', 'the key is taken, so a write is an overwrite')
    .option('--context <key=value>', 'a condition key, such as aws:SourceIp=192.0.2.7; may be repeated', repeated)
    .option('--prevent-client-modification', 'the grid setting of that name is on')
    .addHelpText('after', EXIT_CODES)
    .addHelpText(
      'after',
      example(
        'astra-operator storagegrid check -f policies/',
        'astra-operator storagegrid check -f policies/ --user user/ann --group group/staff \\',
        '  --action s3:GetObject --bucket home --key ann/notes.txt',
      ),
    )
    .action(async (options: CheckOptions) => (await import('./storagegrid-check.ts')).check(options));
}
