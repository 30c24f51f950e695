// Draws saved samples as an SVG: tsx test/bench/chart.ts SAMPLES.json > CHART.svg
import { readFileSync } from 'node:fs';
import { columnsOf, format } from './report.ts';
import { median } from './statistics.ts';

const PANELS = {
  coldSeconds: 'Start until all are Ready (s)',
  demotion: 'A demotion reaches Astra (ms)',
  offlineDemotionSeconds: 'A demotion made while down (s)',
  idleCalls: 'Astra calls per idle resync',
  idleCpuSeconds: 'CPU per idle resync (s)',
  peakMiB: 'Peak resident memory (MiB)',
};
const COLOURS = ['#0b62d6', '#a5adb8', '#d69a0b'];
const [ACROSS, PANEL_WIDTH, LABEL_WIDTH, LONGEST_BAR, BAR, GAP, TOP] = [3, 290, 56, 170, 16, 8, 64];

const columns = columnsOf(JSON.parse(readFileSync(process.argv[2], 'utf8'))).filter(({ samples }) =>
  Object.keys(PANELS).every((measure) => samples(measure).length > 0),
);
const contenders = [...new Set(columns.map(({ contender }) => contender))];
const sizes = [...new Set(columns.map(({ size }) => size))];
const groupHeight = contenders.length * BAR + GAP;
const panelHeight = sizes.length * groupHeight + 44;

const text = (x: number, y: number, content: string, attributes = '') =>
  `<text x="${x}" y="${y}"${attributes}>${content}</text>`;
const box = (x: number, y: number, width: number, colour: string) =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" fill="${colour}"/>`;

function panel([measure, title]: [string, string], index: number) {
  const values = columns.map(({ samples }) => median(samples(measure)));
  const bars = columns.map(({ size, contender }, column) => {
    const place = contenders.indexOf(contender);
    const y = 10 + sizes.indexOf(size) * groupHeight + place * BAR;
    const width = Math.max(1, (values[column] / Math.max(...values)) * LONGEST_BAR);
    const value = text(Math.round(LABEL_WIDTH + width + 5), y + 11, format(values[column]));
    return box(LABEL_WIDTH, y, width, COLOURS[place]) + value;
  });
  const labels = sizes.map((size, row) => text(0, 10 + row * groupHeight + groupHeight / 2, format(size)));
  const [x, y] = [16 + (index % ACROSS) * PANEL_WIDTH, TOP + Math.floor(index / ACROSS) * panelHeight];
  return `<g transform="translate(${x} ${y})">${[text(0, 0, title, ' font-weight="bold"'), ...labels, ...bars].join('\n')}</g>`;
}

const legend = contenders.map(
  (name, index) => box(16 + index * 130, 16, 14, COLOURS[index]) + text(36 + index * 130, 27, name),
);
const panels = Object.entries(PANELS).map(panel);
const height = TOP + Math.ceil(panels.length / ACROSS) * panelHeight - 24;

console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${ACROSS * PANEL_WIDTH + 16}" height="${height}" font-family="sans-serif" font-size="12" fill="#1f2328">
<title>Medians for ${contenders.join(' and ')}, by the count of resources</title>
<rect width="100%" height="100%" fill="#fff"/>
${[...legend, text(16 + PANEL_WIDTH, 27, 'Medians, by the count of resources. Shorter is better.'), ...panels].join('\n')}
</svg>`);
