import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { BIN, migrate, succeed } from '../helpers/cli.js';
import { diskWithBorder, diskWithout } from '../helpers/faults.js';
import { snapshot, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { lesion, listed, renaming, scanOf, SCANS, study } from '../helpers/study.js';

const FILES = { ...SCANS, 'A/lesion.nii': lesion(5) };
const OTHER_GROUP =
  process.getuid() === 0 ? 4321 : process.getgroups().find((gid) => gid !== process.getgid());

let umask;
beforeAll(() => (umask = process.umask(0o022)));
afterAll(() => process.umask(umask));

/** The files beside the archive that a user in the group `gid`, who owns none of them, can reach and read. */
function readableBy(lab, gid = -1) {
  const allows = (file, bit) => {
    const stats = fs.statSync(lab.path(file));
    return (stats.mode >> (stats.gid === gid ? 3 : 0)) & bit;
  };
  const visit = (folder) =>
    fs.readdirSync(lab.path(folder)).flatMap((name) => {
      const file = path.join(folder, name);
      if (fs.statSync(lab.path(file)).isDirectory()) return allows(file, 1) ? visit(file) : [];
      return allows(file, 4) ? file : [];
    });
  return visit('').filter((file) => !/^(archive\/|lab\.yaml|ids\.csv)/.test(file));
}

const chmod = (lab, file, mode) => fs.chmodSync(path.join(lab.archive, file), mode);

const SETTINGS = [
  ['copy', () => realDisk],
  ['hardlink', () => realDisk],
  ['move', () => realDisk],
  ['move', (lab) => diskWithBorder(lab.out)],
];

test('whatever any command writes of a private archive is private', () => {
  const lab = study(FILES);
  chmod(lab, '', 0o700);
  fs.mkdirSync(lab.out);
  const plan = 'plan archive --out bids --mapping lab.yaml --preview preview';
  for (const command of ['init archive --yes', 'map --yes', plan, 'apply', 'verify', 'report'])
    expect(migrate(lab.folder, command.split(' '))).toMatchObject({ status: 0 });
  expect(readableBy(lab, process.getgid())).toEqual(['.gitignore']);
});

test.each(['copy', 'move'])('so are its script for a %s, and what that writes', async (mode) => {
  const lab = study();
  chmod(lab, '', 0o700);
  fs.mkdirSync(path.join(lab.out, 'sub-A/anat'), { recursive: true });
  await lab.plan({ mode });
  succeed('/bin/sh', ['-c', '"$@" script >migrate.sh && sh migrate.sh', 'sh', process.execPath, BIN], {
    cwd: lab.folder,
  });
  expect(readableBy(lab)).toEqual([]);
});

test('an earlier version stays as private as it was', async () => {
  const lab = study();
  chmod(lab, 'A', 0o700);
  await lab.migrate({ mode: 'move' });
  lab.add({ 'A/notes.txt': 'Open notes' });
  await lab.migrate({ mode: 'move' });
  expect(lab.has('sourcedata/earlier-versions/1/A/notes.txt')).toBe(true);
  expect(readableBy(lab).filter((file) => file.includes('earlier-versions'))).toEqual([]);
});

test('a private mapping keeps only its own copy and the plan private', async () => {
  const lab = study();
  fs.chmodSync(lab.path('lab.yaml'), 0o600);
  const readable = readableBy(await lab.migrate());
  expect(readable).toContain('bids/participants.tsv');
  expect(readable.filter((file) => /yaml|plan/.test(file))).toEqual([]);
});

test('an open archive gives an open output', async () => {
  const lab = await study(FILES).migrate();
  const everything = Object.entries(snapshot(lab.out, { without: /^$/ })).filter(
    ([, kind]) => kind !== 'folder',
  );
  expect(readableBy(lab)).toHaveLength(everything.length + 1);
});

test.each(SETTINGS)(
  "after a %s, one subject's private folder hides that subject, and no other",
  async (mode, diskOf) => {
    const lab = study(FILES);
    chmod(lab, 'A', 0o700);
    const before = snapshot(lab.archive, { exact: true });
    const open = (label) => [`bids/${scanOf(label).replace('.nii', '.json')}`, `bids/${scanOf(label)}`];
    const descriptions = ['bids/README', 'bids/dataset_description.json'];
    await lab.plan({ mode });
    expect(listed(await lab.apply({ disk: diskOf(lab) }))).toEqual([
      expect.stringMatching(/^kept-private .*archive\/A\//),
    ]);
    expect(readableBy(lab).sort()).toEqual([...descriptions, ...open('B'), ...open('C')]);

    await lab.plan({ mode, ...renaming(lab, { A: 'X', B: 'Y', C: 'Z' }) });
    await lab.apply({ disk: diskOf(lab) });
    expect(readableBy(lab).sort()).toEqual([...descriptions, ...open('Y'), ...open('Z')]);
    await lab.undo({ disk: diskOf(lab) });
    expect(snapshot(lab.archive, { exact: true })).toEqual(before);
  },
);

test('what is converted from a private file is private', async () => {
  const lab = study(FILES);
  chmod(lab, 'A/lesion.nii', 0o600);
  const readable = readableBy(await lab.migrate());
  expect(readable.filter((file) => /lesion|participants|manifest|journal|plan/.test(file))).toEqual([]);
  expect(readable).toContain(`bids/${scanOf('A')}`);
});

test('a private table of participants keeps its values private', async () => {
  const lab = study();
  writeFiles(lab.folder, { 'people.csv': 'id,age\nA,1\nB,2\nC,3\n' });
  fs.chmodSync(lab.path('people.csv'), 0o600);
  await lab.migrate({ participants: lab.path('people.csv') });
  expect(readableBy(lab).filter((file) => /participants|plan|journal/.test(file))).toEqual([]);
});

(OTHER_GROUP === undefined ? describe.skip : describe)("a group's archive", () => {
  function ofGroup() {
    const lab = study();
    fs.chownSync(lab.archive, process.getuid(), OTHER_GROUP);
    chmod(lab, '', 0o750);
    return lab;
  }

  test("stays that group's, and does not pass to the user's own", async () => {
    const lab = await ofGroup().migrate();
    expect(readableBy(lab, OTHER_GROUP)).toEqual(
      expect.arrayContaining([`bids/${scanOf('A')}`, 'bids/participants.tsv', 'migration.plan.jsonl']),
    );
    expect(readableBy(lab, process.getgid())).toEqual([]);
  });

  test("becomes the user's alone where files cannot be given to the group", async () => {
    const lab = await ofGroup().plan();
    await lab.apply({ disk: diskWithout({ chown: 'EPERM' }) });
    expect(readableBy(lab, process.getgid())).toEqual([]);
  });
});

test('a file system without permissions is refused for a private archive', async () => {
  const lab = study();
  chmod(lab, '', 0o700);
  const disk = {
    ...diskWithout({ chmod: 'EPERM' }),
    open: (file, flags) => realDisk.open(file, flags),
    ensureFolder: (folder) => realDisk.ensureFolder(folder),
  };
  expect(codesOf(await refusalOf((await lab.plan()).apply({ disk })))).toEqual(['cannot-keep-private']);
  expect(lab.has('')).toBe(false);
});
