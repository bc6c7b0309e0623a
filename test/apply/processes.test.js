import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { migrate, start } from '../helpers/cli.js';
import { snapshot, writeFiles } from '../helpers/folders.js';
import { codesOf, planned, refusalOf } from '../helpers/lab.js';

const MANY = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`summary/${n}`, `file ${n}`]));
const stateOf = (lab) => fs.readdirSync(path.join(lab.out, '.migrate'));

test('of two applies at once, only one proceeds', async () => {
  const lab = await planned({ 'summary/a': 'a' });
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  const disk = { ...realDisk, link: (...args) => gate.then(() => realDisk.link(...args)) };
  const outcomes = [1, 2].map(() =>
    lab.apply({ disk }).then(
      () => 'proceeded',
      (error) => error.findings[0].code,
    ),
  );
  expect(await Promise.race(outcomes)).toBe('locked');
  release();
  expect((await Promise.all(outcomes)).sort()).toEqual(['locked', 'proceeded']);
});

test("a living process keeps its lock, and a killed one's is taken for dead", async () => {
  const lab = await planned(MANY);
  const first = start(lab.folder, ['apply']);
  await first.printed('Transferring');
  first.child.kill('SIGSTOP');
  const second = migrate(lab.folder, ['apply']);
  const { state } = await lab.status();
  first.child.kill('SIGKILL');
  await first.ended;
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining(`Process ${first.child.pid} `) });
  expect([state, (await lab.status()).state]).toEqual(['running', 'incomplete']);
  expect(migrate(lab.folder, ['apply']).status).toBe(0);
  expect((await lab.verify()).findings).toEqual([]);
});

test("another machine's lock holds while its heartbeat is fresh", async () => {
  const lab = await planned({ 'summary/a': 'a' });
  const lock = '.migrate/lock.all.node7.0123456789ab.4242.1.cafe';
  writeFiles(lab.out, { [lock]: '' });
  expect(codesOf(await refusalOf(lab.apply()))).toEqual(['locked']);
  fs.utimesSync(path.join(lab.out, lock), new Date(), new Date(Date.now() - 180_000));
  await lab.apply();
  expect(stateOf(lab)).toEqual(['journal-0001-apply.jsonl']);
});

test('Ctrl-C stops cleanly, with no lock or draft left', async () => {
  const lab = await planned(MANY);
  const { child, printed, ended } = start(lab.folder, ['apply']);
  await printed('Transferring');
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining('Interrupted') });
  expect(stateOf(lab)).toEqual(['journal-0001-apply.jsonl']);
  expect(Object.keys(snapshot(lab.out)).filter((name) => name.endsWith('.part'))).toEqual([]);
  await lab.apply();
  expect((await lab.verify()).findings).toEqual([]);
});
