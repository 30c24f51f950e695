import type { Mistake } from '../input/mistakes.ts';
import { inlineCode } from './markdown.ts';
import { counted, json, plain } from './text.ts';

/** GitHub refuses a comment of more than 65,536 characters, and there are two lists. */
const MARKDOWN_ROOM = 30_000;

export interface Finding extends Mistake {
  reason: string;
}

/** What a check of manifests found. The counts are unset when the manifests could not all be read. */
export interface Verdict {
  valid?: number;
  skipped?: number;
  problems: Finding[];
  warnings: Finding[];
}

const line = ({ source, kind, resource, reason, message }: Finding): string =>
  `${source}: ${kind && resource ? `${kind} ${resource}: ` : ''}${reason}: ${message}`;

function headline({ valid, skipped, problems, warnings }: Verdict): string {
  const mistakes = problems.length > 0 ? counted(problems.length, 'mistake') : 'no mistakes';
  if (valid === undefined) return `Nothing was planned: the manifests have ${mistakes}.`;
  const found = warnings.length > 0 ? `${mistakes}, ${counted(warnings.length, 'warning')}` : mistakes;
  const skipping = skipped ? ` Skipped ${counted(skipped, 'other document')}.` : '';
  return `Checked ${counted(valid, 'resource')}: ${found}.${skipping}`;
}

function asText(verdict: Verdict): string {
  const section = (title: string, findings: Finding[]) =>
    findings.length > 0 ? [[`${title}:`, ...findings.map((it) => `  ${plain(line(it))}`)].join('\n')] : [];
  return [headline(verdict), ...section('Problems', verdict.problems), ...section('Warnings', verdict.warnings)].join(
    '\n\n',
  );
}

function asMarkdown(verdict: Verdict): string {
  const section = (title: string, findings: Finding[]) => {
    let used = 0;
    const items = findings
      .map((it) => `- ${inlineCode(line(it))}`)
      .filter((it) => (used += it.length + 1) <= MARKDOWN_ROOM);
    const more = findings.length - items.length;
    const rest = more > 0 ? [`…and ${more.toLocaleString('en-US')} more, which \`-o text\` shows.`] : [];
    return findings.length > 0 ? [`#### ${title}`, items.join('\n'), ...rest] : [];
  };
  return [
    '### Astra access plan',
    `**${headline(verdict)}**`,
    ...section('Problems', verdict.problems),
    ...section('Warnings', verdict.warnings),
  ].join('\n\n');
}

function asJson({ valid, skipped, problems, warnings }: Verdict): string {
  const whole = ({ kind, resource, source, reason, message }: Finding) => ({
    kind: kind ?? null,
    resource: resource ?? null,
    source,
    reason,
    message,
  });
  return json({ valid, skipped, problems: problems.map(whole), warnings: warnings.map(whole) });
}

export const VERDICT_FORMATS = { text: asText, markdown: asMarkdown, json: asJson };
