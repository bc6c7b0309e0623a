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

/** `forEach` as one task on the progress bar. */
export async function runTask<T>(
  task: { name: string; items: readonly T[]; bytes?: number },
  options: WorkOptions,
  work: (item: T) => Promise<void>,
): Promise<void> {
  if (task.items.length === 0) return;
  options.progress?.start(task.name, { files: task.items.length, bytes: task.bytes ?? 0 });
  try {
    await forEach(task.items, options, async (item) => {
      await work(item);
      options.progress?.advance({ files: 1 });
    });
  } finally {
    options.progress?.finish();
  }
}
