import { type Command, Option } from 'commander';
import { ROLES } from '../systems/astra/api/model.ts';
import type { AccessOptions } from './access.ts';
import { withAccessSystems, withImportSystems, withPlanSystems } from './adoption/options.ts';
import type { ImportCommandOptions } from './import.ts';
import { count, emails, example, outputOption, period, repeated, withTlsOptions } from './options.ts';
import type { PlanOptions } from './plan.ts';
import type { SystemName } from './systems.ts';

const CONNECTING = `
The token is read from ASTRA_TOKEN. With no address, account id or token given, actoolkit's config.yaml is looked
for in $ASTRATOOLKITS_CONF, ~/.config/astra-toolkits and /etc/astra-toolkits. This command only reads.`;

function connecting(command: Command): Command {
  command
    .hook('preAction', async () => (await import('./one-shot.ts')).tuneForOneShot())
    .optionsGroup('Connection:')
    .option('--url <url>', 'such as https://astra.example.com; default: ASTRA_URL')
    .option('--account-id <id>', 'default: ASTRA_ACCOUNT_ID')
    .option('--config <file>', "actoolkit's config.yaml, in place of the address, account id and token");
  return withTlsOptions(command).addHelpText('after', CONNECTING);
}

/** The commands that work on a live Astra account, with no cluster. */
export function addAstraCommands(program: Command): void {
  const importing = program
    .command('import')
    .description('print manifests that adopt the users, groups and role bindings of a live account')
    .option('-n, --namespace <name>', 'write this namespace into each manifest')
    .option('--account <name>', 'the AstraAccount to refer to, if not "default"')
    .option('--unmanaged', 'only the objects that no resource owns');
  withImportSystems(connecting(importing))
    .addHelpText(
      'after',
      example(
        'astra-operator import --namespace identity > identity.yaml',
        'astra-operator import --namespace identity --unmanaged > rest.yaml',
      ),
    )
    .action(async (options: ImportCommandOptions & { system: SystemName }) => {
      const { system } = options;
      if (system === 'astra') return (await import('./import.ts')).importCommand(options);
      return (await import('./adoption/import.ts')).importCommand({ ...options, system });
    });

  const planning = program
    .command('plan')
    .description('show what manifests would change in a live account')
    .option('-f, --filename <path>', 'a file, a folder or -; may be repeated', repeated)
    .option('-k, --kustomize <dir>', 'a kustomization to render; may be repeated', repeated)
    .option('--base <path>', 'the manifests before the change, as for -f; may be repeated', repeated)
    .option('--base-k <dir>', 'the same, for a kustomization', repeated)
    .option('-n, --namespace <name>', 'for manifests that name none; default: default')
    .addOption(outputOption('text', 'markdown', 'json'))
    .option('--prune', 'also show what would go because no manifest names it')
    .option('--max-deletes <n>', 'fail if more users, groups and bindings would go, be disabled or be parked', count)
    .option('--strict', 'fail if any manifest was not planned')
    .addOption(
      new Option('--validate-only', 'only check the manifests, with no connection').conflicts([
        'base',
        'baseK',
        'maxDeletes',
        'strict',
      ]),
    )
    .option('--account <name>', 'the AstraAccount, or its like, to plan for, if the manifests use several')
    .option('--owner-id <id>', "with no AstraAccount among the manifests; default: the only one on Astra's labels")
    .option('--operator-user <email>', 'the user that the operator signs in as; default: the author of its writes');
  withPlanSystems(connecting(planning))
    .addHelpText(
      'after',
      '\nExit status: 0 no changes, 2 changes, 1 an error, a resource that would be stuck, --max-deletes or --strict.',
    )
    .addHelpText(
      'after',
      example(
        'astra-operator plan -f identity/ --namespace identity --prune',
        'astra-operator plan -k overlays/prod --base-k ../main/overlays/prod -o markdown',
        'astra-operator plan -f identity/ --validate-only',
      ),
    )
    .action(async (options: PlanOptions) => (await import('./plan.ts')).planCommand(options));

  const auditing = program
    .command('access')
    .description('list who holds which role and scope, through which group, and whether git manages it')
    .addOption(outputOption('table', 'wide', 'csv', 'json'))
    .option('--user <email>', 'only this user, with a word on their tokens; may be repeated', emails)
    .addOption(new Option('--role <role>', 'only this role and higher ones').choices(ROLES))
    .option('--namespace <cluster/name>', 'only those who can reach this namespace')
    .option('--inactive <period>', 'only users with access and no activity for this long, such as 90d', period)
    .option('--unmanaged', 'only the rows that git does not manage')
    .option('--tokens', 'list the API tokens of the selected users instead')
    .option('--since <file>', 'list what differs from an earlier -o json')
    .addOption(new Option('--expect-none', 'fail if the selection holds access that works').conflicts('since'))
    .option('-f, --filename <path>', 'count as managed only what these manifests declare; may be repeated', repeated)
    .option('-k, --kustomize <dir>', 'the same, for a kustomization', repeated)
    .option('--default-namespace <name>', 'for manifests that name none; default: default');
  withAccessSystems(connecting(auditing))
    .addHelpText('after', '\nExit status: 2 if --since or --expect-none finds anything, 1 an error, else 0.')
    .addHelpText(
      'after',
      example(
        'astra-operator access --namespace prod/shop',
        'astra-operator access --inactive 90d -o csv > idle.csv',
        'astra-operator access --user ada@example.com --expect-none',
      ),
    )
    .action(async (options: AccessOptions & { system: SystemName }) =>
      (
        await (options.system === 'astra' ? import('./access.ts') : import('./adoption/alibaba-access.ts'))
      ).accessCommand(options),
    );
}
