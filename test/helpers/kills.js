import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { start } from './cli.js';
import { lostFiles, partialFiles } from './faults.js';
import { FIXTURE, OTHER_DEVICE, snapshot, tempFolder } from './folders.js';
import { Lab } from './lab.js';

const SETTINGS = [
  ...['move', 'copy', 'hardlink', 'symlink'].map((mode) => ({ mode })),
  ...(OTHER_DEVICE ? ['move', 'move', 'copy'].map((mode) => ({ mode, device: OTHER_DEVICE })) : []),
];

/** Starts a command, and kills it at `fraction` of `duration` after its first line of progress. */
async function runAndKill(lab, command, fraction = Infinity, duration = 0) {
  const { child, printed, ended } = start(lab.folder, [command, '--yes']);
  await printed(':');
  const began = performance.now();
  if (fraction < Infinity)
    await Promise.race([sleep(fraction * duration), ended]).then(() => child.kill('SIGKILL'));
  const outcome = await ended;
  if (outcome.signal === null) expect(outcome).toMatchObject({ status: 0 });
  return { killed: outcome.signal !== null, duration: performance.now() - began };
}

async function prepare({ mode, device }, extraFiles) {
  const lab = new Lab({}, {}, { out: device && path.join(tempFolder(device), 'bids') });
  fs.cpSync(FIXTURE, lab.archive, { recursive: true });
  lab.add(
    Object.fromEntries(Array.from({ length: extraFiles }, (_, n) => [`summary/${n % 20}/${n}`, `file ${n}`])),
  );
  await lab.plan({ mode });
  const state = () => ({ archive: snapshot(lab.archive, { exact: true }), out: snapshot(lab.out) });
  const [ends, durations] = [{ undo: state() }, {}];
  durations.apply = (await runAndKill(lab, 'apply')).duration;
  ends.apply = state();
  durations.undo = (await runAndKill(lab, 'undo')).duration;
  return { lab, state, ends, durations };
}

/** Kills real runs of apply and undo at seeded moments, until `count` kills have hit a running process. */
export async function killAtRandom(count, { extraFiles = 0 } = {}) {
  const fractions = fc
    .sample(fc.noBias(fc.integer({ min: 0, max: 950 })), { seed: 8, numRuns: count * 20 })
    .map((n) => n / 1000);
  const prepared = [];
  let kills = 0;
  for (let round = 0; kills < count; round++) {
    const setting = round % SETTINGS.length;
    const { lab, state, ends, durations } = (prepared[setting] ??= await prepare(
      SETTINGS[setting],
      extraFiles,
    ));
    for (const command of ['apply', 'undo']) {
      // The second kill hits the run that is recovering from the first.
      for (let attempt = 0; attempt < 2; attempt++) {
        expect(fractions.length).toBeGreaterThan(0);
        if (!(await runAndKill(lab, command, fractions.pop(), durations[command])).killed) break;
        kills++;
        const { archive, out } = state();
        expect([lostFiles(ends.undo.archive, archive, out), partialFiles(out, ends.apply.out)]).toEqual([
          [],
          [],
        ]);
      }
      expect((await lab[command]()).findings).toEqual([]);
      expect(state()).toEqual(ends[command]);
    }
  }
  return kills;
}
