import type { Readable } from 'node:stream';
import type * as z from 'zod';
import { apiVersionOf, keyOf, type Manifest, type ResourceType } from '../../kube/cluster.ts';
import { plain } from '../output/text.ts';
import { blankLimits } from './blank-limits.ts';
import { isMapping } from './builder.ts';
import { envelope, secretEnvelope, type WrittenMetadata } from './envelope.ts';
import { displayName, listFiles, readText } from './files.ts';
import { shortened } from './locator.ts';
import { InputError, type Mistake } from './mistakes.ts';
import { renderingName, renderKustomization } from './render.ts';
import { RENDER_KUSTOMIZATION } from './unrendered.ts';
import { suggestion, validate } from './validate.ts';
import { type Document, eachDocument, type ParsedDocument, problemAt } from './yaml.ts';

export interface ManifestKind {
  type: ResourceType;
  spec: z.ZodType;
}

export interface LoadedManifest {
  type: ResourceType;
  /** A namespaced kind always has its namespace here, and the spec has its defaults. */
  manifest: { metadata: Manifest['metadata']; spec: unknown };
  /** `file:line`. */
  source: string;
}

export interface Input {
  manifests: LoadedManifest[];
  /** The readable Secrets among the documents, with `stringData` folded into `data`. */
  secrets: { metadata: Manifest['metadata']; data: Record<string, string> }[];
  configMaps: Input['secrets'];
  /** How many documents were of other kinds. */
  skipped: number;
}

export interface ReadOptions {
  /** For resources that name none; `default` when unset. */
  namespace?: string;
  /** Folders to render with kustomize, and to read after the paths. */
  kustomize?: string[];
  stdin?: Readable;
  onFile?: (name: string) => void;
}

/** The resources of `kinds` in files, folders and `-`. Throws one InputError that lists every mistake. */
export async function readManifests(
  paths: string[],
  kinds: readonly ManifestKind[],
  options?: ReadOptions,
): Promise<LoadedManifest[]> {
  return (await readInput(paths, kinds, options)).manifests;
}

/** As `readManifests`, along with what else the files hold. */
export async function readInput(
  paths: string[],
  kinds: readonly ManifestKind[],
  { namespace = 'default', kustomize = [], stdin, onFile }: ReadOptions = {},
): Promise<Input> {
  const collector = new Collector(kinds, namespace);
  const seen = new Set<string>();
  const note = (error: unknown): [] => {
    if (!(error instanceof InputError)) throw error;
    for (const mistake of error.mistakes) collector.problems.push(mistake);
    return [];
  };
  const read = async (file: string, load: () => Promise<string>, mayBeUnrelated: boolean) => {
    onFile?.(file);
    for (const document of eachDocument(await load(), file)) collector.addDocument(document, mayBeUnrelated);
  };
  for (const given of paths) {
    for (const { path, found } of await listFiles(given, seen).catch(note)) {
      await read(displayName(path), () => readText(path, stdin), found).catch(note);
    }
  }
  for (const folder of kustomize)
    await read(renderingName(folder), () => renderKustomization(folder), false).catch(note);
  if (collector.problems.length > 0) throw new InputError(collector.problems);
  return collector.input;
}

/** Sorts documents into resources, Secrets, ConfigMaps, other kinds and mistakes. */
class Collector {
  readonly input: Input = { manifests: [], secrets: [], configMaps: [], skipped: 0 };
  readonly problems: Mistake[] = [];
  private readonly sources = new Map<string, string>();
  private readonly kinds: Map<string, { type: ResourceType; spec: z.ZodType; schema: ReturnType<typeof envelope> }>;

  constructor(
    kinds: readonly ManifestKind[],
    private readonly namespace: string,
  ) {
    this.kinds = new Map(kinds.map(({ type, spec }) => [type.kind, { type, spec, schema: envelope(spec) }]));
  }

  addDocument(document: ParsedDocument, mayBeUnrelated: boolean): void {
    const [earlier, resources] = [this.problems.length, this.input.manifests.length];
    this.add(document, mayBeUnrelated);
    // How another tool's document is read is not ours to judge.
    if (this.problems.length === earlier && this.input.manifests.length === resources) return;
    for (const { path, message } of document.doubts) {
      const { items } = isMapping(document.value) ? document.value : {};
      const within: unknown = path[0] === 'items' && Array.isArray(items) ? items[Number(path[1])] : document.value;
      this.problems.push({ ...problemAt(document, path, message), ...this.identify(within) });
    }
    const lineOf = ({ source }: Mistake) => Number(source.slice(source.lastIndexOf(':') + 1));
    for (const problem of this.problems.splice(earlier).sort((a, b) => lineOf(a) - lineOf(b)))
      this.problems.push(problem);
  }

  /** The kind and the name as they are written, valid or not. */
  private identify(value: unknown): Pick<Mistake, 'kind' | 'resource'> {
    const { kind, metadata } = isMapping(value) ? value : {};
    const { name, namespace } = isMapping(metadata) ? metadata : {};
    if (typeof kind !== 'string' || typeof name !== 'string') return {};
    const written = { name, namespace: typeof namespace === 'string' ? namespace : undefined };
    const resource = keyOf(this.metadataOf(written, this.kinds.get(kind)?.type.namespaced ?? true));
    return { kind: plain(shortened(kind)), resource: plain(shortened(resource)) };
  }

  private add(document: Document, mayBeUnrelated: boolean): void {
    const fields = isMapping(document.value) ? document.value : {};
    const { apiVersion, kind, items } = fields;
    if (typeof kind === 'string' && kind.endsWith('List') && (kind === 'List' || Array.isArray(items))) {
      this.addItems(document, fields);
    } else if (typeof apiVersion === 'string' && typeof kind === 'string') {
      const earlier = this.problems.length;
      this.addResource(document, apiVersion, kind);
      for (const problem of this.problems.slice(earlier)) Object.assign(problem, this.identify(fields));
    } else if (mayBeUnrelated && !this.resemblesResource(document.value)) {
      this.input.skipped++;
    } else if (isMapping(document.value)) {
      this.report(document, typeof apiVersion === 'string' ? 'kind' : 'apiVersion', 'is required');
    } else {
      const message = 'is not a resource: write each as its own document, or under "items" of a "kind: List"';
      this.problems.push(problemAt(document, [], message));
    }
  }

  /** A folder may hold a Chart.yaml or a values.yaml, which must not hide a resource that lacks a field. */
  private resemblesResource(value: unknown): boolean {
    if (Array.isArray(value)) return value.some((item) => this.resemblesResource(item));
    if (!isMapping(value)) return false;
    return ('spec' in value && 'metadata' in value) || this.kinds.has(String(value.kind));
  }

  private addItems(list: Document, fields: Record<string, unknown>): void {
    if (!('items' in fields)) return this.report(list, 'items', 'is required');
    const { items = [] } = fields;
    if (!Array.isArray(items)) return this.report(list, 'items', 'must be a list');
    for (const [index, value] of items.entries()) {
      this.add({ value, placeOf: (path) => list.placeOf(['items', index, ...path]) }, false);
    }
  }

  private addResource(document: Document, apiVersion: string, kind: string): void {
    const known = this.kinds.get(kind);
    if (!known) return this.addOther(document, apiVersion, kind);
    const { type, schema } = known;
    if (apiVersion !== apiVersionOf(type)) {
      this.report(document, 'apiVersion', `must be ${apiVersionOf(type)} for ${kind}`);
    }
    this.problems.push(...blankLimits(document, known.spec));
    const resource = validate(document, schema, this.problems);
    if (!resource) return;
    const metadata = this.metadataOf(resource.metadata, type.namespaced);
    const name = `${kind} ${keyOf(metadata)}`;
    const source = document.placeOf([]);
    const first = this.sources.get(name);
    if (first) this.problems.push(problemAt(document, ['metadata', 'name'], `${name} is already declared at ${first}`));
    else this.sources.set(name, source);
    this.input.manifests.push({ type, manifest: { metadata, spec: resource.spec }, source });
  }

  private addOther(document: Document, apiVersion: string, kind: string): void {
    const group = apiVersion.split('/')[0];
    const siblings = [...this.kinds.values()].filter(({ type }) => type.group === group).map(({ type }) => type.kind);
    if (siblings.length > 0) {
      const hint = suggestion(kind, siblings) || `; its kinds are ${siblings.join(', ')}`;
      this.report(document, 'kind', `unknown in ${group}${hint}`);
    } else if (group === 'kustomize.config.k8s.io') {
      this.problems.push(problemAt(document, [], RENDER_KUSTOMIZATION));
    } else if (apiVersion === 'v1' && kind === 'Secret') {
      this.addSecret(document.value);
    } else if (apiVersion === 'v1' && kind === 'ConfigMap') {
      this.addConfigMap(document.value);
    } else {
      this.input.skipped++;
    }
  }

  /** A Secret is not ours to check: one that is encrypted or malformed is only skipped. */
  private addSecret(value: unknown): void {
    const secret = isMapping(value) && !('sops' in value) ? secretEnvelope.safeParse(value).data : undefined;
    if (!secret) {
      this.input.skipped++;
      return;
    }
    const written = Object.entries(secret.stringData ?? {});
    const encoded = Object.fromEntries(written.map(([key, text]) => [key, Buffer.from(text).toString('base64')]));
    this.input.secrets.push({ metadata: this.metadataOf(secret.metadata, true), data: { ...secret.data, ...encoded } });
  }

  private addConfigMap(value: unknown): void {
    const { metadata, data = {} } = secretEnvelope.safeParse(value).data ?? {};
    if (metadata) this.input.configMaps.push({ metadata: this.metadataOf(metadata, true), data });
    else this.input.skipped++;
  }

  private metadataOf({ name, namespace, labels, annotations }: WrittenMetadata, namespaced: boolean) {
    return {
      name,
      ...(namespaced && { namespace: namespace || this.namespace }),
      ...(labels && { labels }),
      ...(annotations && { annotations }),
    };
  }

  private report(document: Document, field: string, message: string): void {
    this.problems.push({ ...problemAt(document, [field], message), ...this.identify(document.value) });
  }
}
