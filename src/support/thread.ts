// The side of `forEachInThreads` that runs in a worker thread.
import { errorCode } from './system-errors.js';
import type { Watcher } from './work.js';

/** Work on one file that needs nothing but its input. Inputs and outputs are plain data. */
export interface Job<Input, Output> {
  /** The module below src/ that exports it under the name `job`. */
  file: string;
  /** Called once for each batch. */
  start: (watcher: Watcher) => (input: Input) => Promise<Output>;
}

export interface Batch {
  file: string;
  inputs: unknown[];
  /** Shared with the main thread: a flag that it raises, and a count that it collects. */
  stopped: Int32Array;
  bytes: BigInt64Array;
}

export interface BatchResult<Output> {
  /** Fewer than the inputs if the batch failed or was stopped. */
  outputs: Output[];
  error?: Pick<Error, 'name' | 'message' | 'stack'> & { code: string | undefined };
}

class Stopped extends Error {}

export async function runBatch({ file, inputs, stopped, bytes }: Batch): Promise<BatchResult<unknown>> {
  const { job } = (await import(`../${file}.js`)) as { job: Job<unknown, unknown> };
  const throwIfAborted = (): void => {
    if (Atomics.load(stopped, 0)) throw new Stopped();
  };
  const run = job.start({
    signal: { throwIfAborted },
    progress: { advance: (done) => void Atomics.add(bytes, 0, BigInt(done.bytes ?? 0)) },
  });
  const outputs: unknown[] = [];
  try {
    for (const input of inputs) {
      throwIfAborted();
      outputs.push(await run(input));
    }
  } catch (error) {
    const { name, message, stack } = error as Error;
    if (!(error instanceof Stopped))
      return { outputs, error: { name, message, stack, code: errorCode(error) } };
  }
  return { outputs };
}
