// FUZZ_RUNS sets how many changed inputs each reader gets, and FUZZ_SEED the number of the first.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { serialize } from 'node:v8';
import { ROOT, tempFolder } from '../helpers/folders.js';
import { SAMPLES } from '../helpers/fuzz/samples.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 150);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

let reports;

beforeAll(() => {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=512', path.join(ROOT, 'test/helpers/fuzz/run.js')],
    {
      cwd: tempFolder(),
      input: serialize({ samples: SAMPLES, runs: RUNS, seed: SEED }),
      maxBuffer: 1 << 28,
      // It only ends a reader that hangs.
      timeout: 120_000 + 500 * RUNS,
    },
  );
  const log = stderr.toString();
  if (status !== 0)
    throw new Error(`A reader hung or died: ${log.slice(Math.max(0, log.lastIndexOf('FUZZ_SEED')))}`);
  reports = JSON.parse(stdout.toString());
});

test.each(Object.keys(SAMPLES))('%s: any change gives a result or a coded finding', (name) => {
  expect(reports[name]).toMatchObject({ unchanged: 'accepted', faults: [] });
});
