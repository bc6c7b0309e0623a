import fs from 'node:fs';
import path from 'node:path';
import { applyMigration } from '../../src/apply/transfer/apply.ts';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { undoMigration } from '../../src/apply/undo/undo.ts';
import { verifyMigration } from '../../src/apply/verify/verify.ts';
import { openMigration } from '../../src/migration/plan-store.ts';
import { Operations } from '../../src/plan-file/operation-list.ts';
import { failingDisk, lostFiles, partialFiles, removeLocks, withSecondDevice } from './faults.js';
import { snapshot, tempFolder, writeFiles } from './folders.js';
import { lossyDisk } from './lossy-disk.js';
import { image, planned, session } from './lab.js';

const s = session();
// One of each kind of work: a read-only scan, a plain transfer, a repair and an edited sidecar.
const FILES = {
  [s.raw('anat', 'T1w.nii.gz')]: image(),
  'summary/table.csv': 'a,b\n',
  [s.native('T1w_mask-a.nii.gz')]: image([0, 255]),
  [s.native('T1w_mask-a.json')]: { Rater: 'A' },
};

/** The private table gets a note. */
const problemsOf = ({ findings }) => findings.filter(({ severity }) => severity !== 'note');

async function smallMigration(mode, devices) {
  const lab = await planned(FILES, {}, { mode });
  const migration = await openMigration(lab.planFile);
  // One generated file stands for all of them.
  migration.plan.operations = new Operations(
    migration.plan.operations.filter(({ op, target }) => op !== 'write' || target === 'README'),
  );
  const archive = path.join(tempFolder(), 'archive');
  const out = path.join(path.dirname(archive), 'bids');
  const reset = () => {
    for (const folder of [archive, out]) fs.rmSync(folder, { recursive: true, force: true });
    writeFiles(archive, FILES);
    for (const name of Object.keys(FILES)) fs.utimesSync(path.join(archive, name), 1e9, 1e9);
    fs.chmodSync(path.join(archive, 'summary'), 0o750);
    fs.chmodSync(path.join(archive, 'summary/table.csv'), 0o440);
  };
  return {
    migration: { ...migration, archive, out },
    reset,
    base: devices === 2 ? withSecondDevice(out) : realDisk,
  };
}

/**
 * Breaks `command` at each of its file-system steps in turn, by a kill and by a passing fault,
 * and checks that nothing is lost and that `next` then ends as an unbroken run would.
 */
export async function breakEveryStep({ mode, devices, command, next, renaming = false }) {
  const { migration, reset, base } = await smallMigration(mode, devices);
  const { archive, out } = migration;
  const run = (name, disk = base) =>
    (name === 'apply' ? applyMigration : undoMigration)(migration, { disk, jobs: 1 });
  const state = () => ({ archive: snapshot(archive, { exact: true }), out: snapshot(out) });
  // An earlier plan put the table elsewhere, and the sidecar unchanged where its rewritten form goes now.
  const edited = migration.plan.operations.find(({ op }) => op === 'sidecar');
  const targets = { [edited.source]: edited.target, 'summary/table.csv': 'sourcedata/table.csv' };
  const operations = migration.plan.operations
    .filter(({ op }) => op !== 'sidecar')
    .map((each) =>
      each.op === 'transfer' ? { ...each, target: targets[each.source] ?? each.target } : each,
    );
  const earlier = { ...migration, plan: { ...migration.plan, operations: new Operations(operations) } };
  const prepare = async () => {
    reset();
    if (renaming) await applyMigration(earlier, { disk: base });
    if (command === 'undo') await run('apply');
  };
  reset();
  const original = state();
  await run('apply');
  const applied = state();

  await prepare();
  const start = state();
  const unbroken = failingDisk({}, base);
  await run(command, unbroken.disk);
  expect(unbroken.calls.length).toBeGreaterThan(20);

  for (let step = 1; step <= unbroken.calls.length; step++) {
    for (const fault of [{ fatal: true }, { code: step % 2 ? 'ENOSPC' : 'EIO' }]) {
      const where = { step, call: unbroken.calls[step - 1][0], ...fault };
      await prepare();
      await run(command, failingDisk({ step, ...fault }, base).disk).catch((error) =>
        expect(error.name).toBe('Refusal'),
      );
      const broken = state();
      expect({ where, lost: lostFiles(original.archive, broken.archive, broken.out) }).toEqual({
        where,
        lost: [],
      });
      expect({
        where,
        partial: partialFiles(broken.out, applied.out).filter((name) => broken.out[name] !== start.out[name]),
      }).toEqual({ where, partial: [] });
      removeLocks(out);
      expect({ where, findings: problemsOf(await run(next)) }).toEqual({ where, findings: [] });
      expect({ where, ...state() }).toEqual({ where, ...(next === 'apply' ? applied : original) });
      if (next === 'apply') expect((await verifyMigration(migration)).findings).toEqual([]);
    }
  }
}

/**
 * Fails each flush of `command` in turn, on a disk that then drops what was not flushed: either at once,
 * or only after a second run has seen it whole in the cache. Nothing may be lost, and a run that succeeds must last.
 */
export async function failEveryFlush({ mode, devices, command }) {
  const { migration, reset, base } = await smallMigration(mode, devices);
  const { archive, out } = migration;
  // A rename whose line in the journal was lost has lost its checksum too.
  const run = (name, disk) =>
    (name === 'apply' ? applyMigration : undoMigration)(migration, { disk, jobs: 1, checksums: true });
  const state = () => ({ archive: snapshot(archive, { exact: true }), out: snapshot(out) });
  const prepare = async () => {
    reset();
    if (command === 'undo') await run('apply', base);
  };
  reset();
  const original = state();
  await prepare();
  const sound = lossyDisk(base);
  await run(command, sound.disk);
  const finished = state();
  expect(sound.state.flushes).toBeGreaterThan(3);

  for (let step = 1; step <= sound.state.flushes; step++) {
    for (const dropsAt of ['once', 'the failure', 'the end']) {
      const where = { step, dropsAt };
      await prepare();
      const { disk, remount } = lossyDisk(base, { step, dropsCache: dropsAt === 'the failure' });
      await run(command, disk).catch((error) => expect(error.name).toBe('Refusal'));
      if (dropsAt === 'once') remount(archive, out);
      expect({ where, findings: problemsOf(await run(command, disk)) }).toEqual({ where, findings: [] });
      remount(archive, out);
      expect({ where, ...state() }).toEqual({ where, ...finished });
      expect(lostFiles(original.archive, state().archive, state().out)).toEqual([]);
    }
  }
}

/** A hard link cannot cross devices; that refusal has a test of its own. */
export const SETTINGS = [
  ...['copy', 'move', 'hardlink', 'symlink'].map((mode) => ({ mode, devices: 1 })),
  ...['copy', 'move', 'symlink'].map((mode) => ({ mode, devices: 2 })),
];
