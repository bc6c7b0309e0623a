import fs from 'node:fs';
import path from 'node:path';
import { verify } from '../../src/index.ts';
import { migrate } from '../helpers/cli.js';
import { writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { flipBit, listed, scan, scanOf, SCANS, study } from '../helpers/study.js';

const judged = (lab) => lab.verify({ sources: true });
const MANIFEST = 'code/migrate/manifest.tsv';

test.each(['copy', 'move', 'hardlink'])(
  'after a %s the archive can be deleted, and verify goes on working',
  async (mode) => {
    const lab = await study({ ...SCANS, 'cache/a': '', 'cache/.DS_Store': '', odd: '' }).migrate({ mode });
    expect(await judged(lab)).toMatchObject({
      findings: [],
      archive: { deletable: true, skipped: 2, unmatched: 1 },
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
])(
  'it cannot for the reason "%s", although the output verifies',
  async (reason, { out = 'bids', ...request }) => {
    const lab = study();
    await lab.migrate({ ...request, out: lab.path(out) });
    expect(listed(await lab.verify())).toEqual([]);
    expect((await judged(lab)).archive).toMatchObject({
      deletable: false,
      reasons: [expect.stringContaining(reason)],
    });
  },
);

test("the migration's own files in the archive are not new", async () => {
  const lab = study();
  fs.renameSync(lab.path('lab.yaml'), lab.path('archive/lab.yaml'));
  Object.assign(lab, { mappings: [lab.path('archive/lab.yaml')], planFile: lab.path('archive/plan.jsonl') });
  expect(listed(await judged(await lab.migrate()))).toEqual([]);
});

test('the command ends in one sentence', async () => {
  const lab = await study({ ...SCANS, 'cache/a': '' }).migrate();
  const ending = () => {
    const { status, stdout } = migrate(lab.folder, ['verify', '--sources']);
    return [status, stdout.trimEnd().split('\n').at(-1)];
  };
  expect(ending()).toEqual([
    0,
    'The archive can be deleted; that destroys 1 skipped and 0 unmatched files, which the output does not have.',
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
