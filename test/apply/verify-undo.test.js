import fs from 'node:fs';
import path from 'node:path';
import { FIXTURE, snapshot, writeFiles } from '../helpers/folders.js';
import { image, Lab, migrated, planned, session } from '../helpers/lab.js';

const LONG = 'x'.repeat(20_000);
const FILES = { 'summary/a': LONG, 'summary/b': 'b', 'summary/c': 'c' };
const kept = (lab, name) => path.join(lab.out, 'sourcedata/summary', name);
const listed = ({ findings }) => findings.map(({ code, path: file }) => `${code} ${file}`);

/** Neither the size nor the ends of the file change. */
function changeMiddle(file) {
  fs.writeFileSync(file, `${LONG.slice(0, 10_000)}!${LONG.slice(10_001)}`);
  fs.utimesSync(file, 2e9, 2e9);
}

test.each(['copy', 'move', 'hardlink', 'symlink'])(
  'verify names each changed, missing and unexpected file after %s',
  async (mode) => {
    const lab = await migrated(FILES, {}, { mode });
    expect(listed(await lab.verify())).toEqual([]);
    changeMiddle(kept(lab, 'a'));
    fs.rmSync(kept(lab, 'b'));
    writeFiles(lab.out, { 'stray.txt': 'x', '.DS_Store': 'x' });
    expect(listed(await lab.verify())).toEqual([
      'file-changed sourcedata/summary/a',
      'file-missing sourcedata/summary/b',
      'file-unexpected stray.txt',
    ]);
  },
);

test('apply writes again what has been deleted from the output', async () => {
  const lab = await migrated(FILES);
  fs.rmSync(kept(lab, 'b'));
  expect((await lab.apply()).written).toBe(1);
  expect(listed(await lab.verify())).toEqual([]);
});

test('status follows a migration from start to end', async () => {
  const lab = await planned(FILES);
  expect(await lab.status()).toMatchObject({
    state: 'not-started',
    done: { files: 0 },
    pending: { bytes: 20_002 },
  });
  await lab.apply();
  expect((await lab.status()).state).toBe('complete');
  lab.add({ 'summary/d': 'd' });
  await lab.plan();
  expect(await lab.status()).toMatchObject({ state: 'incomplete', pending: { files: 1 } });
});

test('move then undo gives back an identical archive, and no output', async () => {
  const lab = new Lab({});
  fs.cpSync(FIXTURE, lab.archive, { recursive: true });
  fs.chmodSync(path.join(lab.archive, 'deriv/anat'), 0o2750);
  const before = snapshot(lab.archive, { exact: true });
  await lab.migrate({ mode: 'move' });
  expect(fs.existsSync(path.join(lab.archive, 'deriv/anat'))).toBe(false);
  expect(await lab.undo()).toMatchObject({ restored: 35, findings: [] });
  expect([snapshot(lab.archive, { exact: true }), lab.has('')]).toEqual([before, false]);
});

test.each(['copy', 'move'])(
  "undo of a %s leaves alone what has changed, and what is not the migration's",
  async (mode) => {
    const lab = await migrated(FILES, {}, { mode });
    changeMiddle(kept(lab, 'a'));
    writeFiles(lab.out, { README: 'edited', 'notes.txt': 'mine' });
    expect(listed(await lab.undo())).toEqual(['left-alone README', 'left-alone sourcedata/summary/a']);
    expect(Object.keys(snapshot(lab.out, { without: /^(\.migrate|code)$/ }))).toEqual([
      'README',
      'notes.txt',
      'sourcedata',
      'sourcedata/summary',
      'sourcedata/summary/a',
    ]);
    expect(fs.readFileSync(path.join(lab.archive, 'summary/b'), 'utf8')).toBe('b');
  },
);

test.each(['copy', 'hardlink'])(
  'undo never deletes a %s whose original is gone or different',
  async (mode) => {
    const lab = await migrated(FILES, {}, { mode });
    for (const name of ['a', 'b']) fs.rmSync(path.join(lab.archive, 'summary', name));
    lab.add({ 'summary/b': 'B' });
    expect(listed(await lab.undo())).toEqual([
      'left-alone sourcedata/summary/a',
      'left-alone sourcedata/summary/b',
    ]);
  },
);

test('undo never deletes a copy that the archive now only links to', async () => {
  const lab = await migrated(FILES);
  fs.rmSync(path.join(lab.archive, 'summary'), { recursive: true });
  fs.symlinkSync(kept(lab, ''), path.join(lab.archive, 'summary'));
  expect((await lab.undo()).findings).toHaveLength(3);
  expect(lab.text('sourcedata/summary/b')).toBe('b');
});

test('undo does not overwrite a new file in the archive, and finishes once the way is clear', async () => {
  const lab = await migrated(FILES, {}, { mode: 'move' });
  lab.add({ 'summary/b': 'new' });
  expect(listed(await lab.undo())).toEqual(['left-alone sourcedata/summary/b']);
  fs.renameSync(path.join(lab.archive, 'summary/b'), lab.path('aside'));
  expect(await lab.undo()).toMatchObject({ restored: 1, findings: [] });
  expect(lab.has('')).toBe(false);
});

test('undo reports a moved file that is nowhere', async () => {
  const lab = await migrated(FILES, {}, { mode: 'move' });
  fs.rmSync(kept(lab, 'b'));
  expect((await lab.undo()).findings).toMatchObject([{ message: expect.stringContaining('missing') }]);
  expect(lab.has('')).toBe(false);
});

test('a move leaves the read-only folders of a mapping that is included under a folder', async () => {
  const scan = `DM1/${session().raw('anat', 'T1w.nii.gz')}`;
  const lab = await migrated(
    { [scan]: image() },
    { 'lab.yaml': 'version: 1\ninclude: [{ file: iowa, under: DM1 }]\n' },
    { mode: 'move' },
  );
  expect([lab.has(session().bids('T1w.nii.gz')), fs.existsSync(path.join(lab.archive, scan))]).toEqual([
    true,
    true,
  ]);
});

test('an edited sidecar whose image is renamed is told where the new one is', async () => {
  const rule = (to) => `version: 1\nrules: [{ match: '{sub}.nii.gz', to: ${to}, sidecar: { Note: x } }]\n`;
  const lab = await migrated({ '01.nii.gz': image() }, { 'lab.yaml': rule('T1w') });
  writeFiles(lab.out, { 'sub-01/anat/sub-01_T1w.json': '{"Note": "mine"}' });
  writeFiles(lab.folder, { 'lab.yaml': rule('T2w') });
  await lab.plan();
  expect((await lab.apply()).findings).toMatchObject([
    { code: 'edited-file', message: expect.stringContaining('The new one is sub-01/anat/sub-01_T2w.json') },
  ]);
});
