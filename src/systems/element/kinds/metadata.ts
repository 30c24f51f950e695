import { type Io, type Outcome, outcomeOf, waitFor } from '../../../reconcile/index.ts';
import { CONFIG_MAP, type ConfigMap, hasKubeStatus, keyOf } from '../../../kube/cluster.ts';
import { metadataFault } from '../api/saml.ts';
import type { ConfigurationSpec } from '../definitions.ts';
import type { ElementInput } from './lock-out.ts';

/** The IdP's metadata, or why there is none to use. That is not thrown, since disabling must work without it. */
export async function readMetadata(io: Io<ElementInput<ConfigurationSpec>>): Promise<string | Outcome> {
  const metadata = await readText(io);
  return typeof metadata === 'string' ? (metadataRefusal(metadata, io.spec) ?? metadata) : outcomeOf(metadata);
}

/** Some IdPs publish theirs only once they have the cluster's, so an incomplete one may stand in while sign-on is off. */
function metadataRefusal(xml: string, spec: ConfigurationSpec): Outcome | undefined {
  const { fault, isIncomplete } = metadataFault(xml) ?? {};
  if (!fault || (isIncomplete && spec.enabled === false)) return undefined;
  const message = `The metadata ${fault}. Nobody could sign in with it. Use the XML that the IdP publishes.`;
  return { reason: 'Rejected', message };
}

async function readText({ spec, namespace, cluster }: Io<ElementInput<ConfigurationSpec>>) {
  if (!spec.metadataConfigMapRef) return spec.metadata ?? '';
  const { name, key } = spec.metadataConfigMapRef;
  const title = `ConfigMap ${keyOf({ namespace, name })}`;
  try {
    const configMap = await cluster.get<ConfigMap>(CONFIG_MAP, { namespace, name });
    if (!configMap) return waitFor(`${title} does not exist. Create it.`);
    const metadata = new Map(Object.entries(configMap.data ?? {})).get(key);
    return metadata?.trim()
      ? metadata
      : waitFor(`${title} has no text under the key "${key}". Add the metadata there.`);
  } catch (error) {
    if (!hasKubeStatus(error, 403)) throw error;
    return waitFor(`The operator may not read ${title}. Let it get ConfigMaps in this namespace.`);
  }
}

const normalised = (xml: string): string => xml.replace(/\r\n?/g, '\n').trim();

/** Element may not give metadata back byte for byte. */
export const isSameMetadata = (a: string, b: string): boolean => normalised(a) === normalised(b);
