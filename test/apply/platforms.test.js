import fs from 'node:fs';
import { constants } from 'node:os';
import path from 'node:path';
import { jest } from '@jest/globals';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { flushPath } from '../../src/apply/disk/flush-job.ts';
import { readEnds } from '../../src/formats/bytes/file-bytes.ts';
import { fileCalls } from '../../src/support/file-calls.ts';
import { isSameFile } from '../../src/support/same-file.ts';
import { BIN, run } from '../helpers/cli.js';
import { diskWithBorder, diskWithout, systemError } from '../helpers/faults.js';
import { snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { listed, scanOf, SCANS, study } from '../helpers/study.js';

afterEach(() => jest.restoreAllMocks());

test('a full quota is named, although Node has no name for it', async () => {
  const lab = await study().plan();
  const disk = diskWithout({ write: `Unknown system error -${constants.errno.EDQUOT}` });
  expect(await refusalOf(lab.apply({ disk }))).toMatchObject([
    { message: expect.stringContaining('quota is used up') },
  ]);
});

test('inode numbers that round to one double are told apart', async () => {
  const folder = writeFiles(tempFolder(), { a: '', b: '' });
  const rounded = (name) => [path.join(folder, name), { dev: 1, ino: 2 ** 57 }];
  expect(await isSameFile(rounded('a'), rounded('b'))).toBe(false);
  expect(await isSameFile(rounded('a'), rounded('a'))).toBe(true);
});

test.each(['copy', 'hardlink'])('a %s goes on where a link is made, but reported as failed', async (mode) => {
  const lab = await study().plan({ mode });
  async function link(from, to) {
    await realDisk.link(from, to);
    if (!to.includes('trial-')) throw systemError('EEXIST');
  }
  expect(listed(await lab.apply({ disk: { ...realDisk, link } }))).toEqual([]);
  expect(snapshot(lab.out)).toEqual(snapshot((await study().migrate()).out));
});

test('a file under a lease is waited for', async () => {
  const file = path.join(writeFiles(tempFolder(), { a: 'abc' }), 'a');
  const { open } = fileCalls;
  jest
    .spyOn(fileCalls, 'open')
    .mockImplementation((name, flags) =>
      flags & fs.constants.O_NONBLOCK ? Promise.reject(systemError('EAGAIN')) : open(name, flags),
    );
  expect((await readEnds(file)).size).toBe(3);
});

test('on Windows a read-only file is flushed, and stays read-only', async () => {
  const file = path.join(writeFiles(tempFolder(), { a: '' }), 'a');
  fs.chmodSync(file, 0o444);
  const open = (name, flags) =>
    flags === 'r+' && fs.statSync(name).mode & 0o200
      ? realDisk.open(name, flags)
      : Promise.reject(systemError('EPERM'));
  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: 'win32' });
  try {
    expect(await flushPath({ ...realDisk, open }, file)).toBe(true);
  } finally {
    Object.defineProperty(process, 'platform', platform);
  }
  expect(fs.statSync(file).mode & 0o777).toBe(0o444);
});

test('a move is undone where the time of birth is only the change time', async () => {
  const { stat } = fileCalls;
  jest.spyOn(fileCalls, 'stat').mockImplementation(async (file) => {
    const stats = await stat(file);
    return Object.assign(stats, { birthtimeMs: stats.ctimeMs });
  });
  const lab = await study().migrate({ mode: 'move' });
  expect(listed(await lab.undo())).toEqual([]);
});

test('a time before 1970 survives a move across devices and back', async () => {
  const lab = await study().plan({ mode: 'move' });
  const file = path.join(lab.archive, 'A/t1.nii');
  const time = new Date('1904-01-01');
  fs.utimesSync(file, time, time);
  const disk = diskWithBorder(lab.out);
  await lab.apply({ disk });
  expect(fs.statSync(path.join(lab.out, scanOf('A'))).mtimeMs).toBe(time.getTime());
  await lab.undo({ disk });
  expect(fs.statSync(file).mtimeMs).toBe(time.getTime());
});

test('an output in memory gets a warning, if its archive is on a disk', async () => {
  const lab = await study().plan();
  const disk = { ...realDisk, isInMemory: async (folder) => folder === lab.out };
  expect(codesOf((await lab.apply({ disk })).findings)).toEqual(['output-in-memory']);
});

test('a script that finds the disk full says so', async () => {
  const lab = await study().plan();
  const { status, stderr } = run('/bin/sh', ['-c', '"$@" script >/dev/full', 'sh', process.execPath, BIN], {
    cwd: lab.folder,
  });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: .*the disk is full \(ENOSPC\)\.\n$/);
});

test.each([
  ['git-annex, with CR LF', '/annex/objects/SHA256E-s9--0a.txt\r\n'],
  ['git-annex, with further lines', '/annex/objects/SHA256E-s9--0a.txt\nSee /annex/ for it.\n'],
  ['Git LFS', 'version https://git-lfs.github.com/spec/v1\noid sha256:0a\nsize 9\n'],
])('a pointer of %s is not migrated as content', async (_, text) => {
  const lab = await study({ ...SCANS, 'A/log.txt': text }).plan();
  expect(lab.findings('unfetched-content')).toMatchObject([{ path: 'A/log.txt' }]);
  expect(lab.fateOf('A/log.txt')).toBe('skipped');
});

test('a subdataset that has not been fetched is named', async () => {
  const entry = (name) => `[submodule "${name}"]\r\n\tpath = ${name}\r\n\turl = ./${name}\r\n`;
  const lab = study({ ...SCANS, '.gitmodules': entry('A') + entry('D 1') });
  fs.mkdirSync(path.join(lab.archive, 'D 1'));
  expect((await lab.plan()).findings('unfetched-content')).toMatchObject([{ path: 'D 1' }]);
});
