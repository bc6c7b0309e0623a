import fs, { type Dirent, type Stats } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { nativePath } from './byte-names.js';
import { isOutOfDescriptors, unlessMissing } from './system-errors.js';

// A local disk answers in microseconds, and handing a call to Node's pool of threads costs several times that.
// A network share takes a millisecond, which only calls in flight together can hide.
// So calls are made directly while they are quick, and in the pool for a while once they are not.

const SLOW_MS = 0.4;
const QUICK_BYTES_PER_MS = 256 * 1024;
/** A slow call counts as this many quick ones, so that one in ten, as when a thread is preempted, changes nothing. */
const SLOW_WEIGHT = 8;
const PATIENCE = 8 * SLOW_WEIGHT;
const POOLED_CALLS = 4096;
/** Signals and the progress bar need the event loop to turn. */
const TURN_MS = 50;

const DESCRIPTOR_WAITS = 100;

let [slowness, pooledCallsLeft, lastTurn, watchers] = [0, 0, 0, 0];
let turn: Promise<void> | undefined;

function noteCall(started: number, bytes: number): void {
  const now = performance.now();
  const isSlow = now - started > SLOW_MS + bytes / QUICK_BYTES_PER_MS;
  slowness = Math.max(0, slowness + (isSlow ? SLOW_WEIGHT : -1));
  if (slowness >= PATIENCE) [slowness, pooledCallsLeft] = [PATIENCE / 2, POOLED_CALLS];
  if (now - lastTurn < TURN_MS) return;
  turn ??= nextTurn().then(() => {
    [turn, lastTurn] = [undefined, performance.now()];
  });
}

async function call<T>(direct: () => T, pooled: () => Promise<T>, bytes = 0): Promise<T> {
  if (turn) await turn;
  if (watchers > 0) return pooled();
  if (pooledCallsLeft > 0) {
    pooledCallsLeft--;
    return pooled();
  }
  const started = performance.now();
  try {
    return direct();
  } finally {
    noteCall(started, bytes);
  }
}

/** Until the result is called, no call can hold up this thread's timers, however long it stalls. */
export function keepTimersRunning(): () => void {
  watchers++;
  return () => {
    watchers--;
  };
}

/** With every descriptor in use, it waits for other jobs to close theirs. */
async function patiently<T>(attempt: () => Promise<T>): Promise<T> {
  for (let waits = 0; ; waits++) {
    try {
      return await attempt();
    } catch (error) {
      if (!isOutOfDescriptors(error) || waits === DESCRIPTOR_WAITS) throw error;
      await sleep(waits);
    }
  }
}

type Native = string | Buffer;

function onPath<T>(
  path: string,
  direct: (path: Native) => T,
  pooled: (path: Native) => Promise<T>,
): Promise<T> {
  const native = nativePath(path);
  return call(
    () => direct(native),
    () => pooled(native),
  );
}

const pool = {
  open: promisify(fs.open),
  close: promisify(fs.close),
  fstat: promisify(fs.fstat),
  fsync: promisify(fs.fsync),
  read: promisify(fs.read),
  write: promisify(fs.write),
};
const AS_BYTES = { withFileTypes: true, encoding: 'buffer' } as const;

/** The calls that are made for every file. Paths may hold stray bytes. */
export const fileCalls = {
  open: (path: string, flags: string | number, mode?: number): Promise<number> =>
    patiently(() =>
      onPath(
        path,
        (at) => fs.openSync(at, flags, mode),
        (at) => pool.open(at, flags, mode),
      ),
    ),
  stat: (path: string): Promise<Stats> =>
    onPath(
      path,
      (at) => fs.statSync(at),
      (at) => fs.promises.stat(at),
    ),
  lstat: (path: string): Promise<Stats | undefined> =>
    unlessMissing(
      onPath(
        path,
        (at) => fs.lstatSync(at, { throwIfNoEntry: false }),
        (at) => fs.promises.lstat(at),
      ),
    ),
  access: (path: string, mode: number): Promise<void> =>
    onPath(
      path,
      (at) => fs.accessSync(at, mode),
      (at) => fs.promises.access(at, mode),
    ),
  list: (path: string): Promise<Dirent<Buffer>[]> =>
    patiently(() =>
      onPath(
        path,
        (at) => fs.readdirSync(at, AS_BYTES),
        (at) => fs.promises.readdir(at, AS_BYTES),
      ),
    ),
  ensureFolder: async (path: string, mode?: number): Promise<void> => {
    await onPath(
      path,
      (at) => fs.mkdirSync(at, { recursive: true, mode }),
      // This form of the call reports a full disk as a missing folder, so the other finds the cause.
      (at) =>
        fs.promises
          .mkdir(at, { recursive: true, mode })
          .catch(() => fs.mkdirSync(at, { recursive: true, mode })),
    );
  },
  link: (from: string, to: string): Promise<void> =>
    onPath(
      to,
      (at) => fs.linkSync(nativePath(from), at),
      (at) => fs.promises.link(nativePath(from), at),
    ),
  rename: (from: string, to: string): Promise<void> =>
    onPath(
      to,
      (at) => fs.renameSync(nativePath(from), at),
      (at) => fs.promises.rename(nativePath(from), at),
    ),
  unlink: (path: string): Promise<void> => onPath(path, fs.unlinkSync, fs.promises.unlink),
  setTimes(path: string, seconds: number): Promise<void> {
    // Node takes a negative number for the present, so a time before 1970 must be a date.
    const time = seconds < 0 ? new Date(seconds * 1000) : seconds;
    return onPath(
      path,
      (at) => fs.utimesSync(at, time, time),
      (at) => fs.promises.utimes(at, time, time),
    );
  },
  fstat: (descriptor: number): Promise<Stats> =>
    call(
      () => fs.fstatSync(descriptor),
      () => pool.fstat(descriptor),
    ),
  flush: (descriptor: number): Promise<void> =>
    call(
      () => fs.fsyncSync(descriptor),
      () => pool.fsync(descriptor),
    ),
  close: (descriptor: number): Promise<void> =>
    call(
      () => fs.closeSync(descriptor),
      () => pool.close(descriptor),
    ),
  read: (descriptor: number, into: Buffer, position: number): Promise<number> =>
    call(
      () => fs.readSync(descriptor, into, 0, into.length, position),
      async () => (await pool.read(descriptor, into, 0, into.length, position)).bytesRead,
      into.length,
    ),
  write: (descriptor: number, bytes: Buffer): Promise<number> =>
    call(
      () => fs.writeSync(descriptor, bytes),
      async () => (await pool.write(descriptor, bytes)).bytesWritten,
      bytes.length,
    ),
};
