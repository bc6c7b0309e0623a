// Runs in a process of its own, so that a reader that hangs or eats memory can be stopped. It reads the built code.
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { deserialize } from 'node:v8';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { sheetFormOf } from '../../../dist/apply/decide/sheets.js';
import { readHistory } from '../../../dist/apply/journal/read-history.js';
import { inspectFile } from '../../../dist/archive/inspect.js';
import { conversionSchema, convert, formatNamed } from '../../../dist/formats/list.js';
import { parseLabelTable } from '../../../dist/formats/tables/labels/label-table.js';
import { readTableFile } from '../../../dist/formats/tables/table-file.js';
import { formatJson, parseSidecar } from '../../../dist/formats/text/json.js';
import { decodeText } from '../../../dist/formats/text/text.js';
import { loadPlan } from '../../../dist/migration/plan-store.js';
import { formatPlan } from '../../../dist/plan-file/plan-file.js';
import { sheetParser } from '../../../dist/plan/people/sheet.js';
import { mutate, randomSource } from './mutate.js';

const MOST_KIB = 768 * 1024;
const GRID = { shape: [3, 4, 2], affine: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], name: 'grid' };

/** Inspects a file as `plan` does, and converts it as `apply` would. Tells whether it was accepted. */
async function inspect(file, { ask }, below) {
  const read = ['header', 'stream', 'voxels'][below(3)];
  const found = await inspectFile(file, { ...ask, source: file, read });
  if (!found.content) return false;
  const content = {
    ...found.content,
    ...formatNamed(ask.convert)?.place?.(found.content, GRID, ask.name.suffix),
  };
  if (content.problem || !content.conversion) return !content.problem;
  // A plan holds the conversion as JSON, and must load again.
  const how = conversionSchema.parse(JSON.parse(JSON.stringify(content.conversion)));
  await buffer(convert(how, [file, ask.data]));
  return true;
}

const READERS = {
  inspect,
  sidecar: (file) => formatJson(parseSidecar(fs.readFileSync(file))),
  labels: (file) => readTableFile(fs.readFileSync(file), parseLabelTable),
  people: (file) => readTableFile(fs.readFileSync(file), sheetParser(file, {})),
  merged: (file) => sheetFormOf({ target: file }).parse(decodeText(fs.readFileSync(file))),
  plan: async (file) => [...formatPlan((await loadPlan(file)).plan)],
  history: () => readHistory('.'),
};

function write(files) {
  for (const [name, bytes] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(name), { recursive: true });
    fs.writeFileSync(name, bytes);
  }
}

/** A sample's files with one of them changed. Compression comes afterwards, or its checksum would stop most changes. */
function filesOf({ files, zipAs }, below) {
  const names = Object.keys(files);
  const changed = below && names[below(names.length)];
  const entries = names.map((name) => {
    const bytes = name === changed ? mutate(files[name], below) : files[name];
    if (!/\.(gz|mgz)$/.test(name)) return [name, bytes];
    return [
      name,
      name === changed && below(5) === 0 ? mutate(gzipSync(files[name]), below) : gzipSync(bytes),
    ];
  });
  return zipAs ? { [zipAs]: zipSync(Object.fromEntries(entries)) } : Object.fromEntries(entries);
}

async function attempt(sample, seed) {
  const below = randomSource(seed ?? 0);
  const files = filesOf(sample, seed === undefined ? undefined : below);
  write(files);
  try {
    return (await READERS[sample.reader](Object.keys(files)[0], sample, below)) ? 'accepted' : 'refused';
  } catch (error) {
    if (['FormatError', 'Refusal'].includes(error.name)) return 'refused';
    return error.stack.split('\n', 8).join('\n');
  }
}

async function fuzz(name, sample, { runs, seed }) {
  const report = { unchanged: await attempt(sample), tried: 0, accepted: 0, faults: [] };
  // Each workbook starts a process.
  const count = sample.zipAs ? Math.ceil(runs / 25) : runs;
  for (let run = seed; run < seed + count; run++) {
    // The last line names the input on which the process died.
    fs.writeSync(2, `FUZZ_SEED=${run} (${name})\n`);
    const outcome = await attempt(sample, run);
    if (process.resourceUsage().maxRSS > MOST_KIB) throw new Error('The input took too much memory.');
    report.tried++;
    if (outcome === 'accepted') report.accepted++;
    else if (outcome !== 'refused' && !report.faults.some(({ error }) => error === outcome))
      report.faults.push({ seed: run, error: outcome });
  }
  return report;
}

const { samples, ...options } = deserialize(await buffer(process.stdin));
const scratch = process.cwd();
const reports = {};
for (const [name, sample] of Object.entries(samples)) {
  process.chdir(fs.mkdtempSync(path.join(scratch, 'sample-')));
  reports[name] = await fuzz(name, sample, options);
}
process.stdout.write(JSON.stringify(reports));
