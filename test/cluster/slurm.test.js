import fs from 'node:fs';
import path from 'node:path';
import { succeed } from '../helpers/cli.js';
import { FIXTURE, ROOT, snapshot, tempFolder } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';
import { withMigrate, writeScript } from '../helpers/scripts.js';

function plannedMove() {
  const lab = new Lab({});
  fs.cpSync(FIXTURE, lab.archive, { recursive: true });
  return lab.plan({ mode: 'move' });
}

test('the Slurm script, on a real one-node cluster, gives what a plain apply gives', async () => {
  const [lab, plain] = [await plannedMove(), await plannedMove()];
  writeScript(lab, '--slurm', '3');
  const cluster = ['sh', path.join(ROOT, 'test/cluster/one-node-slurm.sh'), tempFolder()];
  const output = succeed(
    'unshare',
    ['--net', '--pid', '--fork', '--mount-proc', ...cluster, 'sh', 'migrate.sh', '--time=5'],
    { cwd: lab.folder, env: withMigrate() },
  );
  expect(output.trim().split('\n').slice(1).sort()).toEqual([
    ...Array(3).fill('migrate COMPLETED'),
    'migrate-last COMPLETED',
  ]);
  expect(
    fs
      .readdirSync(path.join(lab.out, '.migrate'))
      .map((name) => name.replace(/^journal-\d+-|-[\da-f]{12}/g, ''))
      .sort(),
  ).toEqual(['apply.jsonl', 'shard-1of3.jsonl', 'shard-2of3.jsonl']);
  await plain.apply();
  expect([snapshot(lab.out), snapshot(lab.archive)]).toEqual([snapshot(plain.out), snapshot(plain.archive)]);
});
