import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { diskWithBorder, diskWithout, systemError } from '../helpers/faults.js';
import { snapshot, writeFiles } from '../helpers/folders.js';
import { refusalOf } from '../helpers/lab.js';
import { listed, mappingWith, SCANS, study } from '../helpers/study.js';

async function refusedBeforehand(files, disk, mode = 'move') {
  const lab = await study({ ...SCANS, ...files }).plan({ mode });
  const before = snapshot(lab.archive);
  const findings = await refusalOf(lab.apply({ disk }));
  expect([snapshot(lab.archive), lab.has('')]).toEqual([before, false]);
  return listed({ findings });
}

/** Finds a name under any spelling of its letters' case, as exFAT does. */
const caseBlind = {
  ...realDisk,
  lstat(file) {
    if (file.includes('/archive/')) return realDisk.lstat(file);
    let found = '/';
    for (const part of file.split('/').filter(Boolean)) {
      const names = fs.existsSync(found) ? fs.readdirSync(found) : [];
      found = path.join(found, names.find((name) => name.toLowerCase() === part.toLowerCase()) ?? part);
    }
    return realDisk.lstat(found);
  },
};

test('a file system may say with any error that it has no links, permissions or times', async () => {
  const lab = await study().plan({ mode: 'move' });
  const disk = diskWithout(
    { link: 'EIO', chmod: 'EIO', chown: 'EBADF', setModified: 'ENOENT' },
    diskWithBorder(lab.out),
  );
  expect([
    listed(await lab.apply({ disk })),
    listed(await lab.verify()),
    listed(await lab.undo({ disk })),
  ]).toEqual([[], [], []]);
  expect(snapshot(lab.archive)).toEqual(snapshot(study().archive));
});

test('names that the output refuses, or stores otherwise, are all listed before the first write', async () => {
  const open = (file, ...rest) =>
    /[:|]/.test(file)
      ? Promise.reject(systemError('ENOENT'))
      : realDisk.open(file.replace(/\.$/, ''), ...rest);
  const files = { 'A/12:30.txt': '1', 'B/l|r.txt': '2', 'etc./a.txt': '3', 'with space é.txt': '4' };
  expect(await refusedBeforehand(files, { ...realDisk, open })).toEqual(
    ['A/12:30.txt', 'B/l|r.txt', 'etc./a.txt'].map((name) => `unstorable-name sourcedata/${name}`),
  );
});

test('folders that differ only by case are refused where they would be one, and only there', async () => {
  const files = { 'A/QC/a.txt': '1', 'A/qc/b.txt': '2' };
  expect(await refusedBeforehand(files, caseBlind)).toEqual(['unstorable-name sourcedata/A/qc']);
  expect(listed(await (await study(files).migrate()).verify())).toEqual([]);
});

test('so are kept files that differ only by case', async () => {
  const files = { 'B/Notes.txt': '1', 'B/notes.txt': '2' };
  expect(await refusedBeforehand(files, caseBlind)).toEqual(['unstorable-name sourcedata/B/notes.txt']);
  const lab = await study(files).migrate();
  expect(lab.text('sourcedata/B/Notes.txt')).toBe('1');
  expect(lab.text('sourcedata/B/notes.txt')).toBe('2');
});

test('a name is corrected in case only', async () => {
  const lab = study();
  for (const label of ['Fast', 'fast']) {
    writeFiles(lab.folder, { 'lab.yaml': mappingWith(`acq-${label}_T1w`) });
    await (await lab.plan()).apply({ disk: caseBlind });
  }
  expect(fs.readdirSync(path.join(lab.out, 'sub-A/anat'))).toEqual([
    'sub-A_acq-fast_T1w.json',
    'sub-A_acq-fast_T1w.nii',
  ]);
});

test.each([
  ['symlink', 'symlink'],
  ['hardlink', 'link'],
])('a %s is tried before the first write', async (mode, call) => {
  const [refusal] = await refusedBeforehand({}, diskWithout({ [call]: 'EIO' }), mode);
  expect(refusal).toMatch(/^cannot-link /);
});

test('too few inodes are refused, but not on a file system that always reports none', async () => {
  const withInodes = (count) => ({ ...realDisk, freeInodes: async () => count });
  expect(await refusedBeforehand({}, withInodes(15), 'copy')).toEqual([expect.stringMatching(/^no-space /)]);
  expect(listed(await (await study().plan()).apply({ disk: withInodes(0) }))).toEqual([]);
});
