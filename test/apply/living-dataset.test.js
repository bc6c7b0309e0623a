import fs from 'node:fs';
import path from 'node:path';
import { verify } from '../../src/index.ts';
import { Link, outputOnDisk, sha256, snapshot, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { flipBit, listed, renaming, scan, scanOf, SCANS, study } from '../helpers/study.js';

const TABLE = 'participants.tsv';
const tsv = (...lines) => lines.map((line) => `${line.replaceAll(' ', '\t')}\n`).join('');
const WITH_AGES = tsv(
  'participant_id source_id age',
  'sub-A A 41',
  'sub-B B 42',
  'sub-C C n/a',
  'sub-X n/a 44',
);

async function withAges(content = WITH_AGES) {
  const lab = await study().migrate();
  writeFiles(lab.out, { [TABLE]: content });
  return lab;
}

test.each([
  ['as BIDS has it', WITH_AGES],
  [
    'by Excel as Unicode text',
    Buffer.from(`\ufeff${WITH_AGES.replaceAll('n/a', '').replaceAll('\n', '\r\n')}`, 'utf16le'),
  ],
  ['with quotes and semicolons', WITH_AGES.replace(/[^\t\n]+/g, '"$&"').replaceAll('\t', ';')],
])("the lab's rows and columns, saved %s, stay when a subject is added", async (_, content) => {
  const lab = await withAges(content);
  const age = { Description: 'Years' };
  writeFiles(lab.out, { 'participants.json': { ...lab.json('participants.json'), age } });
  expect(listed(await lab.verify())).toEqual([]);
  lab.add({ 'D/t1.nii': scan(4) });
  await lab.migrate();
  expect([lab.text(TABLE), lab.json('participants.json').age]).toEqual([WITH_AGES + tsv('sub-D D n/a'), age]);
  expect([listed(await lab.verify()), listed(await verify(lab.out))]).toEqual([[], []]);
  expect(listed(await lab.undo())).toEqual(['left-alone participants.json', `left-alone ${TABLE}`]);
});

test("the lab's formula and ditto mark stay as they are when a subject is added", async () => {
  const edited = WITH_AGES.replace('41', '=2019-1978').replace('42', '""""');
  const lab = await withAges(edited);
  lab.add({ 'D/t1.nii': scan(4) });
  await lab.migrate();
  expect(lab.text(TABLE)).toBe(edited + tsv('sub-D D n/a'));
});

test('an edit that is made while the scans are on their way stays too', async () => {
  const lab = await study().migrate();
  lab.add({ 'D/t1.nii': scan(4) });
  const start = (task) => task === 'Transferring' && writeFiles(lab.out, { [TABLE]: WITH_AGES });
  await (await lab.plan()).apply({ progress: { start, advance() {}, finish() {} } });
  expect(lab.text(TABLE)).toBe(WITH_AGES + tsv('sub-D D n/a'));
});

test('leading zeros that a spreadsheet has dropped come back, and any other change stays and is named', async () => {
  const lab = await study({ '007/t1.nii': scan(1), '008/t1.nii': scan(2) }).migrate();
  writeFiles(lab.out, { [TABLE]: tsv('participant_id source_id age', 'sub-007 7 41', 'sub-008 eight 42') });
  expect(listed(await lab.apply())).toEqual([`edited-file ${TABLE}`]);
  expect(lab.text(TABLE)).toBe(tsv('participant_id source_id age', 'sub-007 007 41', 'sub-008 eight 42'));
  expect(listed(await lab.verify())).toEqual([`file-changed ${TABLE}`]);
});

test("the lab's values follow a subject to a new label", async () => {
  const lab = await withAges();
  await lab.migrate(renaming(lab, { A: '1', B: '2', C: '3' }));
  expect(lab.text(TABLE)).toBe(tsv('participant_id age', 'sub-1 41', 'sub-2 42', 'sub-X 44', 'sub-3 n/a'));
  await lab.migrate(renaming(lab, { A: '7', B: '2', C: '3' }));
  expect(lab.text(TABLE)).toBe(tsv('participant_id age', 'sub-7 41', 'sub-2 42', 'sub-X 44', 'sub-3 n/a'));
});

test('where IDs are exchanged, the lab must say whose its values are', async () => {
  const lab = await withAges();
  await lab.plan(renaming(lab, { A: 'B', B: 'A', C: 'C' }));
  expect(listed({ findings: await refusalOf(lab.apply()) })).toEqual([`edits-in-doubt ${TABLE}`]);
  writeFiles(lab.out, { [TABLE]: tsv('participant_id source_id age', 'sub-C C 43') });
  await lab.apply();
  expect(lab.text(TABLE)).toBe(tsv('participant_id age', 'sub-C 43', 'sub-A n/a', 'sub-B n/a'));
  expect(listed(await lab.verify())).toEqual([]);
});

test("a row whose scans are withheld keeps the lab's values, and loses its old ID", async () => {
  const lab = await withAges();
  lab.add({ 'B/t1.nii': 'no image' });
  await lab.migrate(renaming(lab, { A: '1', B: '2', C: '3' }));
  expect(lab.text(TABLE)).toBe(tsv('participant_id age', 'sub-1 41', 'sub-B 42', 'sub-X 44', 'sub-3 n/a'));
});

test('a table that shows no old IDs still knows whom each row stands for', async () => {
  const lab = study();
  await lab.migrate(renaming(lab, { A: '1', B: '2', C: '3' }));
  const exchanged = () => renaming(lab, { A: '2', B: '1', C: '3' });
  await lab.migrate(exchanged());
  const withAge = tsv('participant_id age', 'sub-1 42', 'sub-2 41', 'sub-3 n/a');
  writeFiles(lab.out, { [TABLE]: withAge });
  await lab.migrate(exchanged());
  expect(lab.text(TABLE)).toBe(withAge);
  await lab.plan(renaming(lab, { A: '1', B: '2', C: '3' }));
  expect(listed({ findings: await refusalOf(lab.apply()) })).toEqual([`edits-in-doubt ${TABLE}`]);
});

test("an edited sidecar does not come to stand beside another person's scan", async () => {
  const lab = await study().migrate();
  writeFiles(lab.out, { 'sub-A/anat/sub-A_T1w.json': { Lesion: 'left' } });
  expect(codesOf(await refusalOf(lab.migrate(renaming(lab, { A: 'B', B: 'A', C: 'C' }))))).toEqual([
    'edits-in-doubt',
  ]);
});

test.each([
  ['two rows for one subject', WITH_AGES + tsv('sub-A A 50')],
  ['a quotation mark that joins rows', WITH_AGES.replace('41', '"41').replace('42', '42"')],
  ['a line of totals', WITH_AGES + tsv('mean n/a 42')],
])('a table with %s is left as it is', async (_, content) => {
  const lab = await withAges(content);
  lab.add({ 'D/t1.nii': scan(4) });
  expect(listed(await (await lab.plan()).apply())).toEqual([`edited-file ${TABLE}`]);
  expect([lab.text(TABLE), listed(await lab.verify())]).toEqual([content, [`file-changed ${TABLE}`]]);
});

describe('a dataset that another tool began', () => {
  const THEIRS = {
    'dataset_description.json': { Name: 'Earlier', BIDSVersion: '1.9.0' },
    'README.md': 'Theirs',
    [TABLE]: tsv('participant_id age', 'sub-Z 33', 'sub-A 41'),
    [scanOf('Z')]: scan(9),
  };

  test('is extended, verifies, and is as it was after undo', async () => {
    const lab = study();
    const before = snapshot(writeFiles(lab.out, THEIRS));
    await lab.migrate({ mode: 'move' });
    expect(lab.text(TABLE)).toBe(
      tsv('participant_id age source_id', 'sub-Z 33 n/a', 'sub-A 41 A', 'sub-B n/a B', 'sub-C n/a C'),
    );
    expect([lab.has('README'), lab.json('dataset_description.json').Name]).toEqual([false, 'Earlier']);
    writeFiles(lab.out, { 'later.txt': '' });
    for (const given of [lab.planFile, lab.out])
      expect(listed(await verify(given))).toEqual(['file-unexpected later.txt']);
    fs.rmSync(path.join(lab.out, 'later.txt'));
    expect([listed(await lab.undo()), snapshot(lab.out)]).toEqual([[], before]);
  });

  test('is refused if it is of another type', async () => {
    const lab = study();
    writeFiles(lab.out, {
      ...THEIRS,
      'dataset_description.json': { Name: 'Earlier', DatasetType: 'derivative' },
    });
    expect(listed({ findings: await refusalOf(lab.migrate()) })).toEqual([
      'target-exists dataset_description.json',
    ]);
  });
});

describe('an output whose files git-annex has locked', () => {
  async function annexed(mode) {
    const lab = await study(SCANS, { out: outputOnDisk() }).migrate({ mode });
    for (const [name, kind] of Object.entries(snapshot(lab.out, { without: /^$/ }))) {
      if (kind === 'folder') continue;
      const [file, stored] = [name, `.git/annex/objects/${sha256(name)}`].map((each) =>
        path.join(lab.out, each),
      );
      fs.mkdirSync(path.dirname(stored), { recursive: true });
      fs.renameSync(file, stored);
      writeFiles(lab.out, { [name]: new Link(path.relative(path.dirname(file), stored)) });
    }
    writeFiles(lab.out, { '.gitattributes': '', '.datalad/config': '' });
    return lab;
  }

  test('takes a new subject with no write to the store, and still shows damage', async () => {
    const lab = await annexed('copy');
    const store = snapshot(path.join(lab.out, '.git'));
    lab.add({ 'D/t1.nii': scan(4) });
    await lab.migrate();
    expect([snapshot(path.join(lab.out, '.git')), lab.rows(TABLE).length]).toEqual([store, 4]);
    expect((await lab.verify({ sources: true })).archive.deletable).toBe(true);
    flipBit(lab.out, scanOf('A'));
    expect(listed(await lab.verify())).toEqual([`file-changed ${scanOf('A')}`]);
  });

  test('must be unlocked before a file is renamed or moved back', async () => {
    const lab = await annexed('move');
    const findings = [
      ...(await refusalOf(lab.migrate({ mode: 'move', ...renaming(lab, { A: 'Q', B: 'B', C: 'C' }) }))),
      ...(await lab.undo()).findings,
    ];
    expect(findings.map(({ message }) => message.includes('unlock'))).toEqual(Array(5).fill(true));
  });
});

test('no cell of the manifest or the tables is a formula', async () => {
  const lab = await study({
    ...SCANS,
    '=D/t1.nii': scan(4),
    '=SUM(A1).txt': '1',
    '-a.txt': '2',
    '@b.txt': '3',
  }).migrate();
  const cells = [TABLE, 'code/migrate/manifest.tsv'].flatMap((name) => lab.rows(name).flatMap(Object.values));
  expect(cells.filter((cell) => /^[=+@-]/.test(cell))).toEqual([]);
  expect(cells).toEqual(expect.arrayContaining(["'=D", './=SUM(A1).txt']));
});

test('a cell that the lab has blanked stays blank', async () => {
  const content = WITH_AGES.replace('sub-A\tA', 'sub-A\tn/a');
  const lab = await withAges(content);
  expect([listed(await lab.apply()), lab.text(TABLE)]).toEqual([[`edited-file ${TABLE}`], content]);
});

test("a row that was there before, and stands for another person, does not take a subject's scans", async () => {
  const lab = study();
  writeFiles(lab.out, { [TABLE]: tsv('participant_id source_id age', 'sub-A XY7 50') });
  expect(codesOf(await refusalOf(lab.migrate()))).toEqual(['edits-in-doubt']);
});

test('an edited sidecar does not come to describe another scan of its subject', async () => {
  const rules = (...runs) =>
    `version: 1\nrules:\n${runs.map((run, at) => `  - { match: '{sub}/${at}.nii', to: run-${run}_T1w, sidecar: { Site: A } }`).join('\n')}`;
  const lab = study({ 'A/0.nii': scan(1), 'A/1.nii': scan(2) });
  writeFiles(lab.folder, { 'lab.yaml': rules(1, 2) });
  await lab.migrate();
  writeFiles(lab.folder, {
    'lab.yaml': rules(2, 1),
    'bids/sub-A/anat/sub-A_run-1_T1w.json': { Note: 'Moved' },
  });
  expect(codesOf(await refusalOf(lab.migrate()))).toEqual(['edits-in-doubt']);
});

test('an edited copy of a sidecar is not put aside for one made from the unedited source', async () => {
  const lab = study({ 'A/t1.nii': scan(1), 'A/t1.json': { Site: 'A' } });
  await lab.migrate();
  writeFiles(lab.out, { 'sub-A/anat/sub-A_T1w.json': { Site: 'A', EchoTime: 0.1 } });
  fs.appendFileSync(lab.path('lab.yaml'), 'metadata: { T1w: { FlipAngle: 9 } }\n');
  expect(codesOf(await refusalOf(lab.migrate()))).toEqual(['edits-in-doubt']);
});
