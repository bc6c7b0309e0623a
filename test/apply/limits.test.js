import fs from 'node:fs';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { draftOf } from '../../src/formats/bytes/replace-file.ts';
import { acquireLock } from '../../src/apply/journal/lock.ts';
import { fileCalls } from '../../src/support/file-calls.ts';
import { BIN, succeed } from '../helpers/cli.js';
import { tempFolder } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';

test('names that differ only in bytes that are not UTF-8 have drafts of their own', () => {
  expect(draftOf('/out/m\udcfcller.txt')).not.toBe(draftOf('/out/m\udcf6ller.txt'));
});

test('a low limit on open files does not change the plan', () => {
  const lab = new Lab(Object.fromEntries(Array.from({ length: 400 }, (_, at) => [`notes/${at}.txt`, 'x'])));
  const plan = `"$0" "$1" plan archive --out bids --unmatched keep --jobs 400 --json`;
  const output = succeed('sh', ['-c', `ulimit -n 256; ${plan}`, process.execPath, BIN], { cwd: lab.folder });
  expect(JSON.parse(output).counts).toEqual({ mapped: 0, kept: 400, skipped: 0, unmatched: 0 });
});

test("while the lock is held, a call that stalls leaves the heartbeat's timer free", async () => {
  const folder = tempFolder();
  const pipe = `${folder}/pipe`;
  succeed('mkfifo', [pipe]);
  const lock = await acquireLock(realDisk, folder, 'all');
  // Opening a pipe waits for its other end, which only a timer opens. The shell rescues a blocked test.
  succeed('sh', ['-c', '(sleep 20; [ -p pipe ] && : 1<> pipe) > /dev/null 2>&1 &'], { cwd: folder });
  let otherEnd;
  setTimeout(() => (otherEnd = fs.openSync(pipe, 'r+')), 20);
  fs.closeSync(await fileCalls.open(pipe, 'r'));
  await lock.release();
  expect(otherEnd).toBeDefined();
  fs.closeSync(otherEnd);
});
