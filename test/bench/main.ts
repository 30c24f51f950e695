import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InvalidArgumentError, program } from 'commander';
import { buildSync } from 'esbuild';
import { milliseconds } from '../../src/schema/duration.ts';
import { type Contender, chartSettings } from './contender.ts';
import { type Figures, markdownTable, type Result } from './report.ts';
import { DEFAULT_REQUESTS_PER_SECOND, Round, ROUND_PARTS } from './round.ts';
import { ACCOUNT_SIZES, SCENARIOS, timeCommands } from './scenarios.ts';
import { soak } from './soak.ts';
import { Stage } from './stage.ts';
import { buildYardstick } from './yardstick.ts';

const PARTS = [...ROUND_PARTS, ...Object.keys(SCENARIOS), 'commands'];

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
  (sizes) => sizes.every((size) => size > 0 && size % 2 === 0),
  'Write even numbers above 0, with commas.',
);
const partList = checked(
  (text) => text.split(','),
  (parts) => parts.every((part) => PARTS.includes(part)),
  `Write some of ${PARTS.join(', ')}, with commas.`,
);

const options = program
  .name('npm run bench --')
  .description('Measures the built operator on a real API server and the Astra simulator. Needs Linux.')
  .option('--sizes <counts>', "with commas; default: each part's own", sizeList)
  .option('--runs <count>', 'for each size and operator', count, 3)
  .option('--against <path>', "in the yardstick's place: a program, or the cli.js of another build", file)
  .option('--previous <path>', 'the cli.js of an earlier build, to take turns as well', file)
  .option('--no-yardstick', 'neither build nor run it')
  .option('--rate <count>', "the account's requestsPerSecond", count, DEFAULT_REQUESTS_PER_SECOND)
  .option('--only <parts>', 'with commas', partList, PARTS)
  .option('--resync <duration>', 'the resync interval, and so the idle time', duration, 60_000)
  .option('--soak [duration]', 'instead, watch memory under churn; default: 1h', duration)
  .option('--node <path>', 'the Node that runs the operator', file, process.execPath)
  .option('--node-flags <flags>', "with spaces; default: the chart's", (text) => text.split(' ').filter(Boolean))
  .option('--save <file>', 'add the samples to this JSON file, and report on all that it holds')
  .parse()
  .opts();

const roundParts = ROUND_PARTS.filter((part) => options.only.includes(part));
const fillsAnAccount = roundParts.length > 0 || ['bare', 'commands'].some((part) => options.only.includes(part));
if (fillsAnAccount && options.sizes?.some((size) => size < 60 || size % 6 !== 0)) {
  program.error('error: these parts need --sizes that are multiples of 6, from 60 up.');
}

const folder = mkdtempSync(join(tmpdir(), 'astra-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** A bundle of its own, so that a build in the meantime cannot change what is measured. */
function build() {
  execFileSync(process.execPath, [fileURLToPath(new URL('../../scripts/build.js', import.meta.url)), folder]);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  return join(folder, 'cli.js');
}

/** Bundled, so that its time holds no compiling. */
function buildBareScript(): Contender {
  const outfile = join(folder, 'bare-script.mjs');
  const entryPoints = [fileURLToPath(new URL('bare-script.ts', import.meta.url))];
  const banner = { js: "const require = (await import('node:module')).createRequire(import.meta.url);" };
  buildSync({ entryPoints, outfile, banner, bundle: true, platform: 'node', format: 'esm' });
  return { name: 'bare script', isOurs: false, command: [options.node, outfile] };
}

const { flags, env } = await chartSettings();

function contenderAt(path: string, name = basename(path)): Contender {
  if (!path.endsWith('.js')) return { name, isOurs: false, command: [path] };
  return { name, isOurs: true, command: [options.node, ...(options.nodeFlags ?? flags), path], env };
}

const ours = contenderAt(build(), 'astra-operator');
const results: Result[] =
  options.save && existsSync(options.save) ? JSON.parse(readFileSync(options.save, 'utf8')) : [];

function rivals(): Contender[] {
  const yardstick = options.yardstick && !options.against && buildYardstick();
  return [
    options.previous && contenderAt(options.previous, 'previous'),
    options.against && contenderAt(options.against),
    yardstick && contenderAt(yardstick, 'yardstick'),
  ].filter(Boolean);
}

type Take = (contender: Contender, size: number) => Promise<Figures>;

/** The contenders take turns, so that a change in the machine's load meets them all. */
async function measure(title: string, contenders: Contender[], sizes: readonly number[], take: Take) {
  for (const size of options.sizes ?? sizes) {
    for (const contender of Array.from({ length: options.runs }, () => contenders).flat()) {
      console.error(`${new Date().toLocaleTimeString('en-GB')} ${title}: ${contender.name}, ${size}`);
      results.push({ contender: contender.name, size, figures: await take(contender, size) });
      if (options.save) writeFileSync(options.save, `[\n${results.map((it) => JSON.stringify(it)).join(',\n')}\n]\n`);
    }
  }
}

async function measureAll() {
  const { only, rate } = options;
  const onNewStage = (play: (stage: Stage) => Promise<Figures>) => new Stage(options.resync / 1000).use(play);
  const all = [ours, ...rivals()];
  if (roundParts.length > 0) {
    await measure(roundParts.join(), all, ACCOUNT_SIZES, (contender, size) =>
      onNewStage((stage) => new Round(stage, contender, size, rate).run(roundParts)),
    );
  }
  const players = { all: () => all, ours: () => [ours], script: () => [buildBareScript()] };
  for (const [name, { play, sizes, by }] of Object.entries(SCENARIOS).filter(([name]) => only.includes(name))) {
    await measure(name, players[by](), sizes, (contender, size) =>
      onNewStage((stage) => play({ stage, contender, size, rate })),
    );
  }
  const builds = all.filter(({ isOurs }) => isOurs);
  if (only.includes('commands')) await measure('commands', builds, ACCOUNT_SIZES, timeCommands);
}

if (options.soak) {
  await soak(ours, options.soak === true ? milliseconds('1h') : options.soak);
} else {
  await measureAll();
  console.log(markdownTable(results));
}
