import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { Operations } from '../../src/plan-file/operation-list.ts';
import { subjectsOfShard } from '../../src/plan-file/shards.ts';
import { migrate, start } from '../helpers/cli.js';
import { snapshot } from '../helpers/folders.js';
import { codesOf, image, migrated, planned, refusalOf, session } from '../helpers/lab.js';

function subjects(count, logs) {
  const own = (s, sub) => [
    [s.raw('anat', 'T1w.nii.gz'), image([sub])],
    [s.native('T1w_pre-05-seg.nii.gz'), image([0, sub])],
    [s.native('T1w_mask-a.nii.gz'), image([0, 255])],
    ...Array.from({ length: logs }, (_, n) => [`deriv/log/sub-${sub}_ses-1_${n}.log`, `${sub} ${n}`]),
  ];
  return Object.fromEntries([
    ['summary/all.csv', 'x'],
    ...Array.from({ length: count }, (_, at) => own(session(String(at + 1)), at + 1)).flat(),
  ]);
}

test('shards split by subject, balanced by bytes', () => {
  const sizes = { a: [9, 1], b: [5], c: [4], d: [1] };
  const operations = [
    { op: 'write', target: 'README' },
    ...Object.entries(sizes).flatMap(([subject, all]) =>
      all.map((size) => ({ op: 'transfer', target: subject + size, subject, size: size * 1e9 })),
    ),
  ];
  const shard = (index, count) => [...subjectsOfShard(new Operations(operations), { index, count })].join('');
  expect(shard(1, 2)).toBe('a');
  expect(shard(2, 2)).toBe('bcd');
  expect(shard(6, 6)).toBe('');
});

test.each(['copy', 'move'])(
  '8 shards of a %s at once, one of them killed, and a last apply give what a plain apply gives',
  async (mode) => {
    const files = subjects(16, 120);
    const lab = await planned(files, {}, { mode });
    const shards = Array.from({ length: 8 }, (_, at) =>
      start(lab.folder, ['apply', '--yes', '--shard', `${at + 1}/8`]),
    );
    await shards[2].printed('Transferring');
    shards[2].child.kill('SIGKILL');
    const ends = await Promise.all(shards.map(({ ended }) => ended));
    expect(ends.map(({ status, signal }) => signal ?? status)).toEqual([0, 0, 'SIGKILL', 0, 0, 0, 0, 0]);
    expect(
      fs.readdirSync(path.join(lab.out, '.migrate')).filter((name) => /^journal-\d+-shard-\dof8/.test(name)),
    ).toHaveLength(8);
    expect(lab.has('participants.tsv')).toBe(false);
    expect(['2/8', '3/8'].map((shard) => migrate(lab.folder, ['verify', '--shard', shard]).status)).toEqual([
      0, 1,
    ]);

    await lab.apply();
    const plain = await migrated(files, {}, { mode });
    expect([snapshot(lab.out), snapshot(lab.archive), (await lab.verify()).findings]).toEqual([
      snapshot(plain.out),
      snapshot(plain.archive),
      [],
    ]);
  },
);

test('while a shard runs, only the other shards of its split may', async () => {
  const lab = await planned(subjects(2, 0));
  let release, arrive;
  const [gate, arrived] = [
    new Promise((resolve) => (release = resolve)),
    new Promise((resolve) => (arrive = resolve)),
  ];
  const first = lab.apply({
    shard: { index: 1, count: 2 },
    disk: { ...realDisk, link: (...args) => (arrive(), gate.then(() => realDisk.link(...args))) },
  });
  await arrived;
  for (const shard of [undefined, { index: 1, count: 2 }, { index: 2, count: 3 }]) {
    expect(codesOf(await refusalOf(lab.apply({ shard })))).toEqual(['locked']);
  }
  expect((await lab.apply({ shard: { index: 2, count: 2 } })).written).toBeGreaterThan(0);
  release();
  await first;
});

test('a shard refuses a plan that leaves out what an earlier plan has migrated', async () => {
  const lab = await planned(subjects(3, 0));
  const shard = { index: 2, count: 3 };
  await lab.apply();
  await lab.plan({ exclude: ['summary'], out: lab.path('other') });
  const text = fs.readFileSync(lab.planFile, 'utf8').replace('"out":"other"', '"out":"bids"');
  fs.writeFileSync(lab.planFile, text);
  expect(codesOf(await refusalOf(lab.apply({ shard })))).toEqual(['other-migration']);
});

test("a shard refuses a plan that is wrong in another shard's lines", async () => {
  const lab = await planned(subjects(2, 0));
  const [a, b] = ['1', '2'].map((sub) =>
    lab.operations.find(({ op, subject }) => op === 'transfer' && subject === sub),
  );
  fs.writeFileSync(
    lab.planFile,
    fs.readFileSync(lab.planFile, 'utf8').replace(`"target":"${b.target}"`, `"target":"${a.target}"`),
  );
  for (const index of [1, 2])
    expect(codesOf(await refusalOf(lab.apply({ shard: { index, count: 2 } })))).toEqual(['bad-plan']);
  expect(fs.existsSync(lab.out)).toBe(false);
});
