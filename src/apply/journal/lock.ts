import { randomBytes, randomInt } from 'node:crypto';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fs from 'fs-extra';
import { refusal } from '../../findings/finding.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { keepTimersRunning } from '../../support/file-calls.js';
import { shownPath } from '../../support/paths.js';
import { isMissing, unlessMissing } from '../../support/system-errors.js';
import { writeAll, type Disk } from '../disk/disk.js';
import { isRunning, thisProcess, type Owner } from './lock-owner.js';

const HEARTBEAT_MS = 10_000;
/** Twice the time for which NFS may cache a file's attributes. */
const SILENCE_MS = 120_000;
const ATTEMPTS = 4;

interface Claim extends Owner {
  file: string;
  /** `all`, or `2of8-<digest of the plan>` for a shard. */
  scope: string;
}

export interface Lock {
  /** Aborts if another run has taken this one for dead. */
  signal: AbortSignal;
  release: () => Promise<void>;
}

function parseClaim(folder: string, name: string): Claim[] {
  const [, scope = '', host = '', realm = '', pid, birth = ''] =
    /^lock\.([\w-]+)\.([\w-]*)\.(\w+)\.(\d+)\.(\d+)\.\w+$/.exec(name) ?? [];
  return pid ? [{ file: path.join(folder, name), scope, host, realm, pid: Number(pid), birth }] : [];
}

/** Only different shards of one split of one plan may run together. */
function conflict(a: string, b: string): boolean {
  return a === b || a === 'all' || b === 'all' || a.replace(/^\d+/, '') !== b.replace(/^\d+/, '');
}

/** The claims on an output. One from another machine lives as long as its heartbeat, by the clock `now`. */
export async function readClaims(out: string, now: number): Promise<(Claim & { alive: boolean })[]> {
  const folder = path.join(out, STATE_FOLDER);
  const claims = ((await unlessMissing(fs.readdir(folder))) ?? []).flatMap((name) =>
    parseClaim(folder, name),
  );
  const { realm } = thisProcess();
  return Promise.all(
    claims.map(async (claim) => {
      const isHere = claim.realm === realm;
      if (isHere && !isRunning(claim)) return { ...claim, alive: false };
      // Without its time of birth, a process with that ID may be another one, so the heartbeat decides.
      if (isHere && claim.birth !== '0') return { ...claim, alive: true };
      const stats = await unlessMissing(fs.stat(claim.file));
      return { ...claim, alive: stats !== undefined && now - stats.mtimeMs < SILENCE_MS };
    }),
  );
}

function hold(disk: Disk, file: string, descriptor: number): Lock {
  const lost = new AbortController();
  // A write makes the file server stamp the time, so the machines' clocks need not agree.
  const beat = async (): Promise<void> => {
    if (!(await disk.lstat(file)))
      lost.abort(refusal('locked', shownPath(file), 'This run has lost its lock, and has stopped.'));
    await writeAll(disk, descriptor, Buffer.from('.'));
    await disk.flush(descriptor);
  };
  const stopWatching = keepTimersRunning();
  const timer = setInterval(() => void beat().catch(() => undefined), HEARTBEAT_MS).unref();
  return {
    signal: lost.signal,
    async release() {
      clearInterval(timer);
      stopWatching();
      // A lock that cannot be removed does no harm: its owner will be found dead.
      await disk.close(descriptor).catch(() => undefined);
      await disk.unlink(file).catch(() => undefined);
    },
  };
}

/** Dead owners' claims are removed on the way. */
async function findRival(
  disk: Disk,
  out: string,
  own: { file: string; scope: string },
): Promise<Claim | undefined> {
  const now = (await disk.lstat(own.file))?.mtimeMs ?? Date.now();
  const others = (await readClaims(out, now)).filter(({ file }) => file !== own.file);
  for (const { file, alive } of others) if (!alive) await unlessMissing(disk.unlink(file));
  return others.find(({ alive, scope }) => alive && conflict(scope, own.scope));
}

function lockedBy({ file, pid, host }: Claim): Error {
  return refusal('locked', shownPath(file), `Process ${pid} on ${host} is working on this output.`);
}

/** For a disk that has no room even for a lock file. No other run can then take one either. */
export async function goWithoutLock(out: string): Promise<Lock> {
  const rival = (await readClaims(out, Date.now())).find(({ alive }) => alive);
  if (rival) throw lockedBy(rival);
  return { signal: new AbortController().signal, release: () => Promise.resolve() };
}

/**
 * Each run creates a file with a name of its own, then looks for others. Of two runs, at least one
 * sees the other and steps back. That needs no locking from the file system, and no lock is ever taken over.
 */
export async function acquireLock(disk: Disk, out: string, scope: string): Promise<Lock> {
  const { host, realm, pid, birth } = thisProcess();
  const file = path.join(
    out,
    STATE_FOLDER,
    ['lock', scope, host, realm, pid, birth, randomBytes(4).toString('hex')].join('.'),
  );
  for (let attempt = 1; ; attempt++) {
    let lock: Lock | undefined;
    try {
      await disk.ensureFolder(path.dirname(file));
      lock = hold(disk, file, await disk.open(file, 'wx'));
      const rival = await findRival(disk, out, { file, scope });
      if (!rival) return lock;
      if (attempt === ATTEMPTS) throw lockedBy(rival);
    } catch (error) {
      await lock?.release();
      // A run that was refused removes the folder that it made for its lock.
      if (isMissing(error) && attempt < ATTEMPTS) continue;
      throw error;
    }
    await lock.release();
    await sleep(randomInt(5, 40 * attempt));
  }
}
