import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InvalidArgumentError, program } from 'commander';
import { milliseconds } from '../../src/schema/duration.ts';
import { type Contender, chartSettings } from './contender.ts';
import { markdownTable, type Result } from './report.ts';
import { Round, SCENARIOS } from './round.ts';
import { soak } from './soak.ts';
import { Stage } from './stage.ts';

const PARTS = ['cold', ...SCENARIOS];

const checked =
  <T>(convert: (text: string) => T, isValid: (value: T) => boolean, advice: string) =>
  (text: string) => {
    if (isValid(convert(text))) return convert(text);
    throw new InvalidArgumentError(advice);
  };

const count = checked(Number, (value) => Number.isInteger(value) && value > 0, 'Write a whole number above 0.');
const duration = checked(milliseconds, (ms) => ms >= 1000, 'Write a duration of 1s or more, such as 10m.');
const file = checked(resolve, existsSync, 'There is no such file.');
const sizeList = checked(
  (text) => text.split(',').map(Number),
  (sizes) => sizes.every((size) => size >= 60 && size % 6 === 0),
  'Write multiples of 6 from 60 up, with commas.',
);
const partList = checked(
  (text) => text.split(','),
  (parts) => parts.every((part) => PARTS.includes(part)),
  `Write some of ${PARTS.join(', ')}, with commas.`,
);

const options = program
  .name('npm run bench --')
  .description('Measures the built operator on a real API server and the Astra simulator. Needs Linux.')
  .option('--sizes <counts>', 'of resources, with commas', sizeList, [3000, 30_000])
  .option('--runs <count>', 'for each size and operator', count, 3)
  .option('--against <path>', 'another operator to alternate with: a program, or the cli.js of another build', file)
  .option('--only <parts>', 'with commas; a round always begins with cold', partList, PARTS)
  .option('--resync <duration>', 'the resync interval, and so the idle time', duration, 60_000)
  .option('--soak [duration]', 'instead, watch memory under churn; default: 1h', duration)
  .option('--node <path>', 'the Node that runs the operator', file, process.execPath)
  .option('--node-flags <flags>', "with spaces; default: the chart's", (text) => text.split(' ').filter(Boolean))
  .option('--save <file>', 'add the samples to this JSON file, and report on all that it holds')
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'astra-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** A bundle of its own, so that a build in the meantime cannot change what is measured. */
function build() {
  execFileSync(process.execPath, [fileURLToPath(new URL('../../scripts/build.js', import.meta.url)), folder]);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  return join(folder, 'cli.js');
}

const { flags, env } = await chartSettings();

function contenderAt(path: string, name = basename(path)): Contender {
  if (!path.endsWith('.js')) return { name, isOurs: false, command: [path] };
  return { name, isOurs: true, command: [options.node, ...(options.nodeFlags ?? flags), path], env };
}

const ours = contenderAt(build(), 'astra-operator');
const results: Result[] =
  options.save && existsSync(options.save) ? JSON.parse(readFileSync(options.save, 'utf8')) : [];

async function measure(contender: Contender, size: number) {
  console.error(`${new Date().toLocaleTimeString('en-GB')} ${contender.name}, ${size} resources`);
  const play = (stage: Stage) => new Round(stage, contender, size).run(options.only);
  results.push({ contender: contender.name, size, figures: await new Stage(options.resync / 1000).use(play) });
  if (options.save) writeFileSync(options.save, `[\n${results.map((it) => JSON.stringify(it)).join(',\n')}\n]\n`);
}

async function runOnce(size: number) {
  await measure(ours, size);
  if (options.against) await measure(contenderAt(options.against), size);
}

if (options.soak) {
  await soak(ours, options.soak === true ? milliseconds('1h') : options.soak);
} else {
  for (const size of options.sizes) for (let run = 0; run < options.runs; run++) await runOnce(size);
  console.log(markdownTable(results));
}
