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

interface Task {
  name: string;
  files?: number;
  bytes?: number | undefined;
}

async function shown<T>(
  { name, files = 0, bytes = 0 }: Task,
  progress: Progress | undefined,
  run: () => Promise<T>,
): Promise<T> {
  progress?.start(name, { files, bytes });
  try {
    return await run();
  } finally {
    progress?.finish();
  }
}

/** Shows work as one task on the progress bar. */
export async function asTask(task: Task, { progress }: WorkOptions, run: () => Promise<void>): Promise<void> {
  if (task.files !== 0) await shown(task, progress, run);
}

/** A task that is shown only where it is long. `run` gets the options to report through. */
export function asMinorTask<T>(
  task: Task,
  { jobs, signal, ...options }: WorkOptions,
  run: (work: WorkOptions) => Promise<T>,
): Promise<T> {
  const progress =
    (task.files ?? 0) >= MANY_FILES || (task.bytes ?? 0) >= MANY_BYTES ? options.progress : undefined;
  return shown(task, progress, () => run({ jobs, signal, progress }));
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
