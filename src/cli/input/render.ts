import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { plain } from '../output/text.ts';
import { decode } from './decode.ts';
import { MAX_FILE_MIB, tooLarge } from './files.ts';
import { refusal } from './mistakes.ts';
import { KUSTOMIZATION_FILES } from './unrendered.ts';

const RENDERERS = [
  ['kustomize', 'build'],
  ['kubectl', 'kustomize'],
] as const;

/** How messages name what a folder renders to. */
export const renderingName = (folder: string): string => `<kustomize ${plain(folder)}>`;

/** The manifests that a kustomization renders to, by `kustomize`, else by `kubectl kustomize`. */
export async function renderKustomization(folder: string, env = process.env): Promise<string> {
  if (!KUSTOMIZATION_FILES.some((name) => existsSync(join(folder, name)))) {
    throw refusal(plain(folder), 'is not a folder with a kustomization.yaml. Give plain manifests with -f.');
  }
  const name = renderingName(folder);
  const options = {
    encoding: 'buffer',
    maxBuffer: MAX_FILE_MIB * 2 ** 20,
    env: { ...env, ASTRA_TOKEN: undefined },
  } as const;
  for (const [program, verb] of RENDERERS) {
    // An absolute path cannot pass for an option or for the address of a repository.
    const result = await promisify(execFile)(program, [verb, resolve(folder)], options).catch((error: unknown) => {
      const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: Buffer };
      if (code === 'ENOENT') return undefined;
      if (code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') throw tooLarge(name);
      const said = (stderr?.toString().trim() || message).replace(/\s*\n\s*/g, ' ');
      throw refusal(plain(folder), `${program} ${verb} failed: ${plain(said)}`);
    });
    if (result) return decode(result.stdout, name);
  }
  throw refusal(plain(folder), 'cannot be rendered: neither kustomize nor kubectl is on the PATH.');
}
