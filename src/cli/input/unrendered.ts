import { join } from 'node:path';
import * as z from 'zod';
import { plain } from '../output/text.ts';
import { type InputError, refusal } from './mistakes.ts';
import { parseDocuments } from './yaml.ts';

export const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

export const RENDER_KUSTOMIZATION =
  'is a kustomization, so its files are not what gets applied. Render it first: use plan -k, or pipe kustomize build to -f -';

const onlyResources = z.strictObject({
  apiVersion: z.string().optional(),
  kind: z.literal('Kustomization').optional(),
  resources: z.array(z.string()),
});

/** Refuses a Helm chart. `names` are the entries of the folder. */
export function chartRefusal(folder: string, names: string[]): InputError | undefined {
  if (!names.includes('Chart.yaml') || !names.includes('templates')) return undefined;
  return refusal(plain(folder), 'is a Helm chart. Render it first: pipe helm template to -f -');
}

/** Whether a kustomization does no more than list these entries of its folder, so that reading them is rendering it. */
export function onlyLists(text: string, file: string, entries: string[]): boolean {
  const listed = onlyResources.safeParse(parseDocuments(text, file)[0]?.value).data?.resources;
  const names = new Set(listed?.map((name) => join(name).replace(/[\\/]$/, '')));
  return listed !== undefined && names.size === entries.length && entries.every((name) => names.has(name));
}
