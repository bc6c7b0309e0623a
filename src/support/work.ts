import pMap from 'p-map';

export const DEFAULT_JOBS = 16;

export interface Progress {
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
  function* untilStopped(): Generator<T> {
    for (const item of items) {
      if (failures.length > 0 || signal?.aborted) return;
      yield item;
    }
  }
  await pMap(untilStopped(), (item) => work(item).catch((error: unknown) => void failures.push(error)), {
    concurrency: jobs,
  });
  signal?.throwIfAborted();
  if (failures.length > 0) throw failures[0];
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

/** `forEach` as one task on the progress bar. */
export function runTask<T>(
  { name, items, bytes }: { name: string; items: readonly T[]; bytes?: number },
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
