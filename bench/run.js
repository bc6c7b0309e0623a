// `npm run bench -- --help`. docs/performance.md describes the method.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Command } from 'commander';
import { GRIDS, writeArchive, writeGiant } from './archives.js';
import { CASES } from './cases.js';
import { run } from './measure.js';

const ARCHIVES = {
  large: (folder) => writeArchive(folder, { sessions: 8, grid: GRIDS.real }),
  few: (folder) => writeArchive(folder, { sessions: 8, grid: GRIDS.tiny }),
  many: (folder) => writeArchive(folder, { sessions: 400, grid: GRIDS.tiny }),
  huge: (folder) => writeArchive(folder, { sessions: 4000, grid: GRIDS.tiny }),
  vast: (folder) => writeArchive(folder, { sessions: 17_860, grid: GRIDS.tiny }),
  giant: writeGiant,
};

const program = new Command('bench')
  .argument('[cases...]', `some of ${Object.keys(CASES).join(', ')}; by default all but vast`)
  .option('--rounds <n>', 'timed runs of each command', Number, 5)
  .option('--in <dir>', 'the disk to measure; it needs 30 GB, and 50 more for vast', os.tmpdir())
  .option(
    '--archive <name=dir>',
    `use this Iowa archive for one of ${Object.keys(ARCHIVES).join(', ')}; it is not changed`,
    (text, earlier) => ({ ...earlier, ...Object.fromEntries([text.split(/=(.*)/s)]) }),
    {},
  )
  .parse();
const options = program.opts();
const names =
  program.args.length > 0 ? program.args : Object.keys(CASES).filter((name) => !CASES[name].isOptional);
const unknown = names.find((name) => !Object.hasOwn(CASES, name));
if (unknown) program.error(`There is no case named ${unknown}.`);

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(options.in, 'bids-migrate-bench-')));
const archiveAt = (name) => path.resolve(options.archive[name] ?? path.join(scratch, `archive-${name}`));

const elsewhere = [];

/** A folder to work in, beside an archive. */
function open(name, parent = scratch) {
  const folder = fs.mkdtempSync(path.join(parent, `bids-migrate-${name}-`));
  if (parent !== scratch) elsewhere.push(folder);
  const at = (file) => path.join(folder, file);
  // Without a journal, ext4 is slow to create files for a while after many were deleted. So they wait.
  const clear = (file) => {
    if (!fs.existsSync(at(file))) return;
    if (name === 'large' || name === 'giant') fs.rmSync(at(file), { recursive: true });
    else fs.renameSync(at(file), path.join(fs.mkdtempSync(at('old-')), file));
  };
  return { archive: archiveAt(name), out: at('out'), plan: at('plan.jsonl'), at, clear };
}

const megabytes = (bytes) => (bytes ? `${Math.round(bytes / 1e6)} MB` : '');
const time = ({ seconds, range }) =>
  `${seconds.toPrecision(3)} s${range ? ` (${range.map((each) => each.toPrecision(3)).join(' to ')})` : ''}`;
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

try {
  console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.version}\n`);
  for (const name of new Set(names.flatMap((each) => CASES[each].archives))) {
    if (!options.archive[name]) await ARCHIVES[name](archiveAt(name));
    const sizes = run(['find', archiveAt(name), '-type', 'f', '-printf', '%s\n'])
      .stdout.trim()
      .split('\n');
    console.log(
      `- ${name}: ${sizes.length} files, ${megabytes(sizes.reduce((sum, size) => sum + +size, 0))}`,
    );
  }
  console.log();
  printRow(['Work', 'Time', 'Processor', 'Memory', 'Read', 'Against', 'Its time', 'Ratio']);
  printRow(Array(8).fill('---'));
  for (const name of names) {
    for (const [work, rival, own, other] of CASES[name].run(open, options.rounds)) {
      const comparison = other ? [time(other), (own.seconds / other.seconds).toFixed(2)] : ['', ''];
      printRow([
        work,
        time(own),
        time({ seconds: own.cpu }),
        megabytes(own.memory),
        megabytes(own.read),
        rival,
        ...comparison,
      ]);
    }
  }
} finally {
  run(['rm', '-rf', scratch, ...elsewhere]);
}
