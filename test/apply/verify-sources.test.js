import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { verify } from '../../src/index.ts';
import { verifyMigration } from '../../src/apply/verify/verify.ts';
import { openMigration } from '../../src/migration/plan-store.ts';
import { migrate } from '../helpers/cli.js';
import { Link, outputOnDisk, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import {
  flipBit,
  listed,
  mappingWith,
  NO_SETUP,
  scan,
  scanOf,
  SCANS,
  study as anyStudy,
} from '../helpers/study.js';

const study = (files) => anyStudy(files, { out: outputOnDisk() });
const judged = (lab) => lab.verify({ sources: true });
const MANIFEST = 'code/migrate/manifest.tsv';

test.each(['copy', 'move'])(
  'after a %s the archive can be deleted, and verify goes on working',
  async (mode) => {
    const lab = await study({ ...SCANS, 'cache/a': '', 'cache/.DS_Store': '' }).migrate({ mode });
    expect(await judged(lab)).toMatchObject({
      findings: [],
      archive: { deletable: true, skipped: 2, unmatched: 0 },
    });
    fs.rmSync(lab.archive, { recursive: true });
    expect(listed(await lab.verify())).toEqual([]);
  },
);

test.each([
  [
    'a source has changed, though not its size or time',
    (lab) => flipBit(lab.archive, 'A/t1.nii'),
    'source-replaced A/t1.nii',
  ],
  ['a source is new', (lab) => lab.add({ 'D/t1.nii': scan(4) }), 'source-new D/t1.nii'],
  ['a copy is damaged', (lab) => flipBit(lab.out, scanOf('A')), `file-changed ${scanOf('A')}`],
])('it cannot if %s', async (_, change, finding) => {
  const lab = await study().migrate();
  change(lab);
  const result = await judged(lab);
  expect([result.archive.deletable, listed(result)]).toEqual([false, [finding]]);
});

test.each([
  ['through links', { mode: 'symlink' }],
  ['must still be migrated', { subjects: ['A'] }],
  ['the output lies in it', { out: 'archive/bids' }],
])('it cannot for the reason "%s", although the output verifies', async (reason, { out, ...request }) => {
  const lab = study();
  await lab.migrate({ ...request, out: out ? lab.path(out) : lab.out });
  expect(listed(await lab.verify())).toEqual([]);
  expect((await judged(lab)).archive).toMatchObject({
    deletable: false,
    reasons: expect.arrayContaining([expect.stringContaining(reason)]),
  });
});

test.each([
  ['an unmatched scan', { 'A/flair.nii': scan(7) }, {}, 'only-in-archive A/flair.nii'],
  ['an excluded folder', { 'dicom/1': '' }, { exclude: ['dicom'] }, 'unread-in-archive dicom'],
  ['a git repository', { 'code/.git/HEAD': '' }, {}, 'unread-in-archive code/.git'],
  [
    'a file in a folder that is named like litter',
    { '__MACOSX/a.nii': '' },
    {},
    'only-in-archive __MACOSX/a.nii',
  ],
])('%s stands against it, until a rule skips that by name', async (_, files, request, finding) => {
  const lab = await study({ ...SCANS, ...files }).migrate(request);
  expect(listed(await judged(lab))).toEqual([finding]);
  fs.appendFileSync(
    lab.path('lab.yaml'),
    `  - { match: '${finding.split(' ')[1]}[/**]', skip: Not needed }\n`,
  );
  await lab.migrate(request);
  expect(lab.findings('unused-rule').map(({ path: place }) => place)).not.toContain('lab.yaml:8:5');
  expect(await judged(lab)).toMatchObject({ findings: [], archive: { deletable: true } });
});

test.each([
  ['**', 'B'],
  ['B/**', 'B/t1.nii'],
])('a last rule that skips %s does not cover an excluded scan', async (pattern, obstacle) => {
  const lab = study({ ...SCANS, 'B/scratch.tmp': '' });
  fs.appendFileSync(lab.path('lab.yaml'), `  - { match: '${pattern}', skip: The rest }\n`);
  await lab.migrate({ exclude: ['B'] });
  expect(listed(await judged(lab))).toEqual([`unread-in-archive ${obstacle}`]);
});

test('a broken link is no obstacle, until a scan has taken its place', async () => {
  const lab = await study({ ...SCANS, 'D/t1.nii': new Link('nowhere') }).migrate();
  expect((await judged(lab)).archive).toMatchObject({ deletable: true, skipped: 1 });
  fs.rmSync(path.join(lab.archive, 'D/t1.nii'));
  lab.add({ 'D/t1.nii': scan(4) });
  expect(listed(await judged(lab))).toEqual(['source-new D/t1.nii']);
});

test.each([
  ['ids', 'old,new\nA,1\nB,2\nC,3\n'],
  ['participants', 'id,age\nA,1\nB,2\nC,3\n'],
])(
  'a table of %s in the archive stands against it until it is kept, and is then read from the output',
  async (flag, text) => {
    const lab = study({ ...SCANS, 'table.csv': text });
    const request = { [flag]: lab.path('archive/table.csv'), mode: 'move' };
    await lab.migrate(request);
    expect(listed(await judged(lab))).toEqual(['table-in-archive table.csv']);
    await lab.migrate({ ...request, unmatched: 'keep' });
    expect(listed(await judged(lab))).toEqual([]);
    fs.rmSync(path.join(lab.archive, 'table.csv'));
    await lab.plan({ ...request, unmatched: 'keep' });
    expect(await lab.apply()).toMatchObject({ written: 0 });
  },
);

test('an output in memory is no safe copy', async () => {
  const lab = await study().migrate();
  const migration = await openMigration(lab.planFile);
  const disk = { ...realDisk, isInMemory: async () => true };
  const { archive } = await verifyMigration(migration, { sources: NO_SETUP, disk });
  expect(archive).toMatchObject({ deletable: false, reasons: ['the output is on no disk'] });
});

test("the migration's own files in the archive are not new, until they are edited", async () => {
  const lab = study();
  fs.renameSync(lab.path('lab.yaml'), lab.path('archive/lab.yaml'));
  Object.assign(lab, { mappings: [lab.path('archive/lab.yaml')], planFile: lab.path('archive/plan.jsonl') });
  expect(listed(await judged(await lab.migrate()))).toEqual([]);
  lab.add({ 'lab.yaml': mappingWith('T2w') });
  expect(listed(await judged(lab))).toEqual(['source-new lab.yaml']);
});

test('the command ends in one sentence', async () => {
  const lab = await study({ ...SCANS, 'cache/a': '' }).migrate();
  const ending = () => {
    const { status, stdout } = migrate(lab.folder, ['verify', '--sources']);
    return [status, stdout.trimEnd().split('\n').at(-1)];
  };
  expect(ending()).toEqual([
    0,
    'The archive can be deleted; that destroys 1 skipped file, which the output does not have.',
  ]);
  lab.add({ 'D/t1.nii': scan(4) });
  expect(ending()).toEqual([1, 'The archive cannot be deleted: it has 1 file that the plan does not know.']);
});

describe('a folder by its manifest', () => {
  async function received(files) {
    const lab = await study(files).migrate({ mode: 'move' });
    for (const gone of [lab.archive, lab.planFile, path.join(lab.out, '.migrate')])
      fs.rmSync(gone, { recursive: true });
    return lab;
  }

  test('names each changed, missing and unexpected file, whatever the names', async () => {
    const odd = ['tab\t"q".txt', ' line\nbreak .txt', '"quoted".txt'];
    const { out } = await received({ ...SCANS, ...Object.fromEntries(odd.map((name) => [name, name])) });
    expect(listed(await verify(out))).toEqual([]);
    flipBit(out, scanOf('A'));
    fs.rmSync(path.join(out, scanOf('B')));
    writeFiles(out, { 'x.txt': '' });
    expect(listed(await verify(out))).toEqual([
      `file-changed ${scanOf('A')}`,
      `file-missing ${scanOf('B')}`,
      'file-unexpected x.txt',
    ]);
  });

  test.each([
    ['cut short', (text) => text.slice(0, -9)],
    ['empty', () => ''],
    ['leading outside', (text) => text.replace('\tREADME', '\t../README')],
  ])('refuses a manifest that is %s', async (_, change) => {
    const lab = await received();
    writeFiles(lab.out, { [MANIFEST]: change(lab.text(MANIFEST)) });
    expect(codesOf(await refusalOf(verify(lab.out)))).toEqual(['bad-manifest']);
  });
});
