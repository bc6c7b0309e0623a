import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import type { Tinypool } from 'tinypool';
import { batchesOf } from './collections.js';
import { packageFile } from './package.js';
import type { Counted } from './sequence.js';
import type { Batch, BatchResult, Job } from './thread.js';
import { DEFAULT_JOBS, forEach, type WorkOptions } from './work.js';

/** Four threads hash faster than any disk delivers. */
const MOST_THREADS = 4;
const BATCH_FILES = 128;
const BATCH_BYTES = 8 * 1024 * 1024;
const PROGRESS_MS = 100;

let pool: Promise<Tinypool> | undefined;

async function startPool(): Promise<Tinypool> {
  const { Tinypool } = await import('tinypool');
  const threads = Math.min(availableParallelism(), MOST_THREADS);
  const started = new Tinypool({
    filename: pathToFileURL(packageFile('dist/support/thread.js')).href,
    name: 'runBatch',
    minThreads: threads,
    maxThreads: threads,
    // `jobs` limits the batches in flight.
    concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
    execArgv: [],
    trackUnmanagedFds: false,
    // Grid Engine limits virtual memory, of which a thread would reserve half a gigabyte for code.
    resourceLimits: { maxYoungGenerationSizeMb: 12, codeRangeSizeMb: 32 },
  });
  // This is a thread that failed while idle. One that fails at work rejects its batches.
  return started.on('error', () => undefined);
}

/** Whether the work outlasts the start of the threads, which takes about a tenth of a second. */
export function isWorthThreads(
  { files, bytes = 0 }: { files: number; bytes?: number },
  { jobs }: WorkOptions,
): boolean {
  return jobs !== 1 && (files >= 500 || bytes >= 100e6);
}

/** Has the threads load a job, while this one prepares the work. A failure shows again when the work begins. */
export function warmThreads({ file }: Pick<Job<never, unknown>, 'file'>): void {
  const idle = { file, inputs: [] };
  (pool ??= startPool())
    .then((threads) => Promise.all(threads.threads.map(() => threads.run(idle))))
    .catch(() => undefined);
}

export interface ThreadTask<T, Input, Output> {
  job: Job<Input, Output>;
  items: Counted<T>;
  inputOf: (item: T) => Input;
  bytesOf?: (item: T) => number;
  done: (item: T, output: Output) => Promise<void> | void;
  /** The error to throw for an item whose job threw. */
  failed?: (item: T, error: Error) => unknown;
}

/** As `forEach`, in worker threads. A message costs as much as a small file, so items travel in batches. */
export async function forEachInThreads<T, Input, Output>(
  {
    job,
    items,
    inputOf,
    bytesOf = () => 0,
    done,
    failed = (_, error) => error,
  }: ThreadTask<T, Input, Output>,
  work: WorkOptions,
): Promise<void> {
  const threads = await (pool ??= startPool());
  const [stopped, bytes] = [
    new Int32Array(new SharedArrayBuffer(4)),
    new BigInt64Array(new SharedArrayBuffer(8)),
  ];
  const stop = (): void => void Atomics.store(stopped, 0, 1);
  const report = (): void => work.progress?.advance({ bytes: Number(Atomics.exchange(bytes, 0, 0n)) });

  async function runBatch(batch: T[]): Promise<void> {
    const message: Batch = { file: job.file, inputs: batch.map(inputOf), stopped, bytes };
    const { outputs, error } = (await threads.run(message)) as BatchResult<Output>;
    for (const [at, output] of outputs.entries()) await done(batch[at] as T, output);
    if (error) throw failed(batch[outputs.length] as T, Object.assign(new Error(), error));
  }

  const files = Math.min(BATCH_FILES, Math.ceil(items.length / (2 * (work.jobs ?? DEFAULT_JOBS))));
  const timer = setInterval(report, PROGRESS_MS);
  work.signal?.addEventListener('abort', stop);
  try {
    await forEach(batchesOf(items, { files, bytes: BATCH_BYTES }, bytesOf), work, (batch) =>
      runBatch(batch).catch((error: unknown) => {
        stop();
        throw error;
      }),
    );
  } finally {
    work.signal?.removeEventListener('abort', stop);
    clearInterval(timer);
    report();
  }
}
