import fs from 'node:fs';
import path from 'node:path';
import { apply, undo } from '../../src/index.ts';
import { snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { listed, scan, scanOf, study } from '../helpers/study.js';

const MOVE = { mode: 'move' };
const original = () => snapshot(study().archive);

test('an output that has been moved is undone into its archive, and nowhere else', async () => {
  const lab = study();
  lab.out = path.join(lab.archive, 'bids');
  await lab.migrate(MOVE);
  const elsewhere = tempFolder();
  fs.renameSync(lab.out, path.join(elsewhere, 'bids'));
  expect(listed(await undo(path.join(elsewhere, 'bids')))).toEqual([]);
  expect([snapshot(lab.archive), fs.readdirSync(elsewhere)]).toEqual([original(), []]);
});

test('an archive that has been renamed is known again', async () => {
  const lab = await study().migrate(MOVE);
  fs.renameSync(lab.archive, (lab.archive = lab.path('renamed')));
  await lab.migrate(MOVE);
  expect([listed(await undo(lab.out)), snapshot(lab.archive)]).toEqual([[], original()]);
});

test('an archive that has been copied to another place is known by its files', async () => {
  const lab = await study().migrate();
  fs.cpSync(lab.archive, lab.path('new-server'), { recursive: true });
  fs.rmSync(lab.archive, { recursive: true });
  await lab.plan({ archive: lab.path('new-server') });
  expect(await lab.apply()).toMatchObject({ findings: [] });
});

test('a second archive does not take over when the first has been deleted', async () => {
  const lab = await study().migrate(MOVE);
  fs.rmdirSync(lab.archive);
  const second = writeFiles(lab.path('second'), { 'Z/t1.nii': scan(9), 'A/notes.txt': 'Notes\n' });
  await lab.plan({ ...MOVE, archive: second });
  expect(lab.findings('output-differs')).toMatchObject([
    { message: expect.stringContaining('another archive') },
  ]);
  for (const attempt of [() => lab.apply(), () => lab.undo()])
    expect(codesOf(await refusalOf(attempt))).toEqual(['other-migration']);
  expect(listed(await apply(lab.planFile, { archive: second }))).toEqual([]);
});

test('undo does not fill an empty folder in the place of the archive, unless it is told to', async () => {
  const lab = await study().migrate(MOVE);
  fs.renameSync(lab.archive, lab.path('unmounted'));
  fs.mkdirSync(lab.archive);
  for (const given of [lab.planFile, lab.out])
    expect((await refusalOf(undo(given)))[0].message).toContain('--archive');
  expect((await lab.verify({ sources: true })).archive.deletable).toBe(false);
  expect([listed(await undo(lab.out, { archive: lab.archive })), snapshot(lab.archive)]).toEqual([
    [],
    original(),
  ]);
});

test("a copy of a project is not undone into the original's archive", async () => {
  const [lab, copy] = [await study().migrate(MOVE), tempFolder()];
  fs.cpSync(lab.folder, copy, { recursive: true });
  expect(codesOf(await refusalOf(undo(path.join(copy, 'bids'))))).toEqual(['other-migration']);
  expect(snapshot(lab.archive)).toEqual({});
});

test('plan does not forget moved files while the output is not mounted', async () => {
  const lab = await study().migrate(MOVE);
  fs.renameSync(lab.out, lab.path('unmounted'));
  for (const files of [{}, { 'D/t1.nii': Buffer.concat([scan(4), Buffer.of(0)]) }, {}]) {
    lab.add(files);
    expect(codesOf(await refusalOf(lab.plan(MOVE)))).toEqual(['output-missing']);
  }
  fs.renameSync(lab.path('unmounted'), lab.out);
  await lab.migrate(MOVE);
  expect([lab.has(scanOf('D')), lab.rows('participants.tsv').length]).toEqual([true, 4]);
});

test('folders may be renamed between two plans of a move that has not begun', async () => {
  const lab = await study().plan(MOVE);
  for (const name of 'ABC') fs.renameSync(path.join(lab.archive, name), path.join(lab.archive, `${name}1`));
  expect((await lab.plan(MOVE)).summary.findings.filter(({ code }) => code !== 'unused-rule')).toEqual([]);
});

test('an apply does not make an empty folder in the place of the archive the known one', async () => {
  const lab = await study().migrate(MOVE);
  fs.renameSync(lab.archive, lab.path('unmounted'));
  lab.add({ 'D/t1.nii': scan(4) });
  await lab.migrate(MOVE);
  expect(codesOf(await refusalOf(lab.undo()))).toEqual(['other-migration']);
});
