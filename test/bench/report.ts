import { median, percentile } from './statistics.ts';

/** The samples of each measure. */
export type Figures = Record<string, number[]>;

export interface Result {
  contender: string;
  size: number;
  figures: Figures;
}

interface Row {
  label: string;
  measure: string;
  /** Over the samples of all runs. Default: the median. */
  summary?: (samples: number[]) => number;
}

const p99 = (samples: number[]) => percentile(samples, 0.99);
const most = (samples: number[]) => Math.max(...samples);

const behindViewers = (name: string, what: string): Row[] => [
  { label: `An admin's demotion after viewer grants ${what}, most (ms)`, measure: `${name}Demotion`, summary: most },
  { label: '… until every viewer is out (s)', measure: `${name}Seconds` },
];

const besideTrouble = (name: string, what: string): Row[] => [
  { label: `A demotion before ${what}, median (ms)`, measure: `${name}Quiet` },
  { label: `… while ${what}, median (ms)`, measure: `${name}Demotion` },
  { label: '… most (ms)', measure: `${name}Demotion`, summary: most },
  { label: '… failed calls per resync interval', measure: `${name}Calls` },
  { label: '… Event writes per resync interval', measure: `${name}Events` },
  { label: '… log lines per resync interval', measure: `${name}LogLines` },
];

const ROWS: Row[] = [
  { label: 'Start until all are Ready (s)', measure: 'coldSeconds' },
  { label: 'CPU until all are Ready (s)', measure: 'coldCpuSeconds' },
  { label: 'Kubernetes writes per new resource', measure: 'kubeWritesEach' },
  { label: 'Astra writes per new resource', measure: 'astraWritesEach' },
  { label: 'Astra calls per idle resync interval', measure: 'idleCalls' },
  { label: 'CPU per idle resync interval (s)', measure: 'idleCpuSeconds' },
  { label: 'A demotion reaches Astra, median (ms)', measure: 'demotion' },
  { label: '… 99th percentile (ms)', measure: 'demotion', summary: p99 },
  { label: '… during a cold start, 99th (ms)', measure: 'demotionInColdStart', summary: p99 },
  { label: '… during a cold start, most (ms)', measure: 'demotionInColdStart', summary: most },
  { label: '… during a resync, 99th (ms)', measure: 'demotionInResync', summary: p99 },
  { label: "… during another account's outage, 99th (ms)", measure: 'demotionInOutage', summary: p99 },
  { label: '… at the rate limit, 99th (ms)', measure: 'demotionWhenThrottled', summary: p99 },
  { label: 'A demotion made while down, from start (s)', measure: 'offlineDemotionSeconds' },
  { label: 'Peak resident memory (MiB)', measure: 'peakMiB' },
  { label: '… after a restart (MiB)', measure: 'restartPeakMiB' },
  { label: 'Growth with 300 Secrets of 1 MB (MiB)', measure: 'secretsGrowthMiB' },
  { label: 'Kubernetes writes after a restart, most', measure: 'restartKubeWrites', summary: most },
  { label: 'Astra writes after a restart, most', measure: 'restartAstraWrites', summary: most },
  ...behindViewers('expiry', 'expired'),
  ...behindViewers('deletion', 'were deleted'),
  { label: "A demotion during another tenant's churn, most (ms)", measure: 'churnDemotion', summary: most },
  { label: '… a new user and grant, most (ms)', measure: 'churnGrant', summary: most },
  ...besideTrouble('hang', 'another account hangs'),
  ...besideTrouble('rejected', 'users are Rejected'),
  {
    label: 'In a recovery window, per idle resync interval: Astra writes',
    measure: 'recoveryAstraWrites',
    summary: most,
  },
  { label: '… Kubernetes writes', measure: 'recoveryKubeWrites', summary: most },
  { label: '… list pages', measure: 'recoveryPages', summary: most },
  { label: '… other calls', measure: 'recoveryOtherCalls', summary: most },
  { label: '… CPU (s)', measure: 'recoveryCpuSeconds' },
];

export const format = (value: number) =>
  value.toLocaleString('en-US', Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/** One for each size and contender, with the samples of all its runs. */
export function columnsOf(results: Result[]) {
  const keyOf = ({ size, contender }: Result) => `${size} ${contender}`;
  return [...new Map(results.map((result) => [keyOf(result), result])).values()]
    .sort((a, b) => a.size - b.size)
    .map((first) => ({
      size: first.size,
      contender: first.contender,
      samples: (measure: string) =>
        results.filter((result) => keyOf(result) === keyOf(first)).flatMap(({ figures }) => figures[measure] ?? []),
    }));
}

export function markdownTable(results: Result[]) {
  const columns = columnsOf(results);
  // The commands' measures are their own labels.
  const others = [...new Set(results.flatMap(({ figures }) => Object.keys(figures)))]
    .filter((measure) => !ROWS.some((row) => row.measure === measure))
    .map((measure): Row => ({ label: measure, measure }));
  const rows = [...ROWS, ...others].map(({ label, measure, summary = median }) => [
    label,
    ...columns.map(({ samples }) => (samples(measure).length > 0 ? format(summary(samples(measure))) : '')),
  ]);
  return [
    ['', ...columns.map(({ size, contender }) => `${contender}, ${format(size)}`)],
    ['---', ...columns.map(() => '--:')],
    ...rows.filter(([, ...cells]) => cells.some(Boolean)),
  ]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}
