import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Counted } from './sequence.js';

export const DEFAULT_JOBS = 16;

export interface Progress {
  /** A total is 0 where it is not known. */
  start(task: string, total: { files: number; bytes: number }): void;
  advance(done: { files?: number; bytes?: number }): void;
  finish(): void;
}

export interface WorkOptions {
  /** How many files are worked on at once. */
  jobs?: number;
  progress?: Progress;
  /** Stops the work at the next safe point. */
  signal?: AbortSignal;
}

/** What work on a single file needs of those. */
export interface Watcher {
  progress?: Pick<Progress, 'advance'> | undefined;
  signal?: Pick<AbortSignal, 'throwIfAborted'> | undefined;
}

/**
 * Works through items, several at once. After a failure no new item starts, and the failure is thrown
 * only when the running ones have ended, so that nothing writes once the caller has given up its lock.
 */
export async function forEach<T>(
  items: Iterable<T>,
  { jobs = DEFAULT_JOBS, signal }: WorkOptions,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  const iterator = items[Symbol.iterator]();
  async function takeTurns(): Promise<void> {
    try {
      while (failures.length === 0 && !signal?.aborted) {
        const next = iterator.next();
        if (next.done) return;
        await work(next.value);
      }
    } catch (error) {
      failures.push(error);
    }
  }
  await Promise.all(Array.from({ length: jobs }, takeTurns));
  signal?.throwIfAborted();
  if (failures.length > 0) throw failures[0];
}

/** Work on fewer files is over before a bar could be read. */
export const MANY_FILES = 5000;
const MANY_BYTES = 10e6;

/** For work that waits for nothing. Now and then it lets signals, the bar and the lock's heartbeat have their turn. */
export async function sweep<T>(
  items: Iterable<T>,
  { signal, progress }: Watcher,
  work: (item: T) => void,
): Promise<void> {
  let files = 0;
  for (const item of items) {
    work(item);
    if (++files < MANY_FILES) continue;
    progress?.advance({ files });
    files = 0;
    await nextTurn();
    signal?.throwIfAborted();
  }
  progress?.advance({ files });
}

/** Throws the first failure only when all have ended, for the reason that `forEach` does. */
export async function allEnded(...running: (Promise<unknown> | undefined)[]): Promise<void> {
  for (const outcome of await Promise.allSettled(running.filter((each) => each !== undefined)))
    if (outcome.status === 'rejected') throw outcome.reason;
}

/** Shows work as one task on the progress bar. */
export async function asTask(
  { name, files, bytes = 0 }: { name: string; files: number; bytes?: number | undefined },
  { progress }: WorkOptions,
  work: () => Promise<void>,
): Promise<void> {
  if (files === 0) return;
  progress?.start(name, { files, bytes });
  try {
    await work();
  } finally {
    progress?.finish();
  }
}

/** A task that is shown only where it is long. `run` gets the options to report through. */
export async function asMinorTask<T>(
  { name, files = 0, bytes = 0 }: { name: string; files?: number; bytes?: number },
  options: WorkOptions,
  run: (work: WorkOptions) => Promise<T>,
): Promise<T> {
  const progress = files >= MANY_FILES || bytes >= MANY_BYTES ? options.progress : undefined;
  progress?.start(name, { files, bytes });
  try {
    return await run({ jobs: options.jobs, signal: options.signal, progress });
  } finally {
    progress?.finish();
  }
}

/** `forEach` as one task on the progress bar. */
export function runTask<T>(
  { name, items, bytes }: { name: string; items: Counted<T>; bytes?: number },
  options: WorkOptions,
  work: (item: T) => Promise<void>,
): Promise<void> {
  return asTask({ name, files: items.length, bytes }, options, () =>
    forEach(items, options, async (item) => {
      await work(item);
      options.progress?.advance({ files: 1 });
    }),
  );
}
