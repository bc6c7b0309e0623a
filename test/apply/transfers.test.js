import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { migrate } from '../helpers/cli.js';
import { diskWithBorder, diskWithout, failingDisk } from '../helpers/faults.js';
import { OTHER_DEVICE, sha256, snapshot, tempFolder } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, planned, refusalOf, session } from '../helpers/lab.js';

const s = session();
const [RAW, STEP] = [s.raw('anat', 'T1w.nii.gz'), s.native('T1w_pre-01-dn.nii.gz')];
const TARGET = s.derived('iowa', 'desc-dn_T1w.nii.gz');
const FILES = {
  [RAW]: image([1]),
  [STEP]: image([2]),
  'dicom/a.zip': 'zip',
  'deriv/log/a.log': 'log',
  'deriv/odd.txt': 'unmatched',
};
const inArchive = (lab, file = STEP) => fs.lstatSync(path.join(lab.archive, file));
const inOutput = (lab, file = TARGET) => fs.lstatSync(path.join(lab.out, file));

test('a move renames, removes the folders that it empties, and leaves the read-only ones', async () => {
  const lab = await planned(FILES, {}, { mode: 'move' });
  fs.mkdirSync(path.join(lab.archive, 'was-empty'));
  const { ino } = inArchive(lab);
  await lab.apply();
  expect(inOutput(lab).ino).toBe(ino);
  expect(Object.keys(snapshot(lab.archive)).sort()).toEqual([
    'deriv',
    'deriv/odd.txt',
    'dicom',
    'dicom/a.zip',
    'nifti',
    'nifti/01',
    'nifti/01/1',
    'nifti/01/1/anat',
    RAW,
    'was-empty',
  ]);
});

test('a rename has a checksum unless it is declined', async () => {
  const checksumWith = async (options) => {
    const lab = await planned(FILES, {}, { mode: 'move' });
    await lab.apply(options);
    return lab.rows('code/migrate/manifest.tsv').find(({ source }) => source === STEP).sha256;
  };
  expect([
    await checksumWith({ checksums: false }),
    await checksumWith({}),
    await checksumWith({ checksums: true }),
  ]).toEqual(['n/a', sha256(FILES[STEP]), sha256(FILES[STEP])]);
});

test('links are hard, or symbolic and relative', async () => {
  const hard = await migrated(FILES, {}, { mode: 'hardlink' });
  expect(inOutput(hard).ino).toBe(inArchive(hard).ino);
  const soft = await migrated(FILES, {}, { mode: 'symlink' });
  expect(fs.readlinkSync(path.join(soft.out, TARGET))).toBe(`../../../../../../archive/${STEP}`);
});

describe('a move across devices', () => {
  test('keeps the source if the copy reads back wrong', async () => {
    const lab = await planned({ 'summary/a': 'right' }, {}, { mode: 'move' });
    const write = (descriptor, bytes) =>
      realDisk.write(descriptor, bytes.toString() === 'right' ? Buffer.from('wrong') : bytes);
    const [finding] = await refusalOf(lab.apply({ disk: { ...diskWithBorder(lab.out), write } }));
    expect(finding.message).toContain('does not read back');
    expect([inArchive(lab, 'summary/a').size, lab.has('sourcedata/summary/a')]).toEqual([5, false]);
  });

  (OTHER_DEVICE ? test : test.skip)('cannot be a hard link', async () => {
    const lab = await new Lab(FILES, {}, { out: path.join(tempFolder(OTHER_DEVICE), 'bids') }).plan({
      mode: 'hardlink',
    });
    expect(codesOf(await refusalOf(lab.apply()))).toEqual(Array(4).fill('cannot-link'));
  });
});

test('a copy and its undo work on a share without links, chmod, fsync or times', async () => {
  const expected = snapshot((await migrated(FILES)).out);
  const lab = await planned(FILES);
  const before = snapshot(lab.archive);
  const disk = diskWithout(
    { link: 'EPERM', chmod: 'ENOTSUP', chown: 'EPERM', flush: 'EINVAL', setModified: 'EPERM' },
    diskWithBorder(lab.out),
  );
  expect(codesOf((await lab.apply({ disk })).findings)).toEqual(['not-flushed']);
  expect(snapshot(lab.out)).toEqual(expected);
  expect((await lab.undo({ disk })).findings).toEqual([]);
  expect(snapshot(lab.archive)).toEqual(before);
});

test("a reflink is used where there is one, and gets a new file's permissions", async () => {
  const lab = await planned({ [STEP]: image() });
  fs.chmodSync(path.join(lab.archive, STEP), 0o444);
  const { disk, calls } = failingDisk(
    {},
    { ...realDisk, clone: (from, to) => fs.promises.copyFile(from, to, fs.constants.COPYFILE_EXCL) },
  );
  await lab.apply({ disk });
  expect(calls.filter(([name, , bytes]) => name === 'write' && bytes.equals(image()))).toEqual([]);
  expect([lab.bytes(TARGET), inOutput(lab).mode]).toEqual([image(), inOutput(lab, 'README').mode]);
  expect((await lab.verify()).findings).toEqual([]);
});

test('copies honour the umask and a setgid folder, and keep their modification time', async () => {
  const lab = await planned(FILES);
  fs.utimesSync(path.join(lab.archive, STEP), 1e9, 1e9);
  const group = process.getuid() === 0 ? 4321 : process.getgroups().at(-1);
  fs.mkdirSync(lab.out);
  fs.chownSync(lab.out, process.getuid(), group);
  fs.chmodSync(lab.out, 0o2770);
  const previous = process.umask(0o007);
  try {
    expect(migrate(lab.folder, ['apply']).status).toBe(0);
  } finally {
    process.umask(previous);
  }
  expect(inOutput(lab)).toMatchObject({ mode: 0o100660, gid: group, mtimeMs: 1e12 });
  expect(inOutput(lab, path.dirname(TARGET))).toMatchObject({ mode: 0o42770, gid: group });
});

test.each([
  ['with', {}],
  ['without', { link: 'EPERM' }],
])('a file that appears during the run is not overwritten, %s hard links', async (_, lacking) => {
  const lab = await planned(FILES);
  const setModified = () => fs.promises.writeFile(path.join(lab.out, TARGET), 'theirs');
  const findings = await refusalOf(
    lab.apply({ disk: diskWithout(lacking, { ...realDisk, setModified }), jobs: 1 }),
  );
  expect([codesOf(findings), lab.text(TARGET)]).toEqual([['target-exists'], 'theirs']);
  expect(codesOf(await refusalOf(lab.apply()))).toEqual(['target-exists']);
  await lab.undo();
  expect(lab.text(TARGET)).toBe('theirs');
});

test('a move after a copy deletes the sources that it can prove copied, and undo brings them back', async () => {
  const lab = new Lab(FILES);
  fs.chmodSync(path.join(lab.archive, STEP), 0o600);
  const before = snapshot(lab.archive, { exact: true });
  await lab.migrate();
  await lab.migrate({ mode: 'move' });
  expect(fs.existsSync(path.join(lab.archive, STEP))).toBe(false);
  await lab.undo();
  expect(snapshot(lab.archive, { exact: true })).toEqual(before);
});
