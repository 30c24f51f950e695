import { type Document, dump, SCALAR_STYLE, visit } from 'js-yaml';
import type { Crd } from './crd.ts';

/** Single quotes spare the escapes in a text that needs quotes and has double ones. */
function chooseQuotes(documents: Document[]): void {
  visit(documents, (node) => {
    const hasOnlyDoubleQuotes = node.kind === 'scalar' && /^[^'\n]*"[^'\n]*$/.test(node.value);
    if (hasOnlyDoubleQuotes && /: |^[[{"]/.test(node.value)) node.style = SCALAR_STYLE.SINGLE_QUOTED;
  });
}

/** For a generated file. It quotes a bare `on` or `no`, which Kubernetes reads as a boolean. */
export const toYaml = (value: unknown): string =>
  dump(value, { noRefs: true, lineWidth: -1, skipInvalid: true, quoteStyle: 'double', transform: chooseQuotes });

export const crdToYaml = (crd: Crd): string => toYaml(crd);
