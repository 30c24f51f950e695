import type { Candidates } from '../../schema/candidate.ts';
import type { ImportOptions } from '../../systems/astra/audit/import.ts';
import { checkNames } from '../input/envelope.ts';
import { type LiveOptions, type Reach, withReach } from '../live/settings.ts';
import { print, remark } from '../output/print.ts';
import { withProgress } from '../output/terminal.ts';
import { yamlDocuments } from '../output/yaml.ts';
import { adopt } from './manifests.ts';

export interface SystemImportOptions extends LiveOptions, ImportOptions {
  system: keyof typeof SEARCHES;
  operatorUser?: string;
}

/** Each loads its own system alone. */
const SEARCHES = {
  async element(reach: Reach): Promise<Candidates> {
    const { connect } = await import('../live/element.ts');
    const { findCandidates } = await import('../../systems/element/audit/import.ts');
    return findCandidates(connect(reach));
  },

  async storagegrid(reach: Reach): Promise<Candidates> {
    const { connect } = await import('../live/storagegrid.ts');
    const { findCandidates } = await import('../../systems/storagegrid/audit/import.ts');
    return findCandidates(await connect(reach));
  },

  async alibaba(reach: Reach, operatorUser?: string): Promise<Candidates> {
    const { connect } = await import('../live/alibaba.ts');
    const { findCandidates } = await import('../../systems/alibaba/audit/import.ts');
    const { Reader } = await import('../../systems/alibaba/audit/reader.ts');
    const { ram, caller } = await connect(reach);
    return findCandidates(new Reader(ram), operatorUser ? { kind: 'User', name: operatorUser } : caller);
  },
};

export async function importCommand(options: SystemImportOptions): Promise<void> {
  checkNames(options);
  const found = await withProgress((progress) => {
    progress('Reading…');
    return withReach(options, (reach) => SEARCHES[options.system](reach, options.operatorUser));
  });
  const { manifests, remarks } = adopt(found, options);
  await print(yamlDocuments(manifests));
  for (const line of remarks) await remark(line);
}
