import { Worker } from 'node:worker_threads';
import { FormatError } from '../../findings/finding.js';
import { packageFile } from '../../support/package.js';
import { rowsPerBlock, type Idd, type IddReply, type IddRequest } from './types.js';

// The HDF5 library runs in a thread of its own: a damaged file can make it abort or loop for ever.
const PATIENCE_MS = 60_000;
const UNREADABLE = { damage: 'It is not a readable HDF5 file.' };

let worker: Worker | undefined;
let queue: Promise<unknown> = Promise.resolve();

async function send(request: IddRequest): Promise<Idd | Float64Array> {
  const thread = (worker ??= new Worker(packageFile('dist/formats/idd/worker.js'), {
    execArgv: [],
    resourceLimits: { codeRangeSizeMb: 32 },
  }));
  let timer: NodeJS.Timeout | undefined;
  const reply = await new Promise<IddReply>((resolve) => {
    timer = setTimeout(() => resolve(UNREADABLE), PATIENCE_MS);
    thread.removeAllListeners('message').removeAllListeners('error');
    thread.on('message', resolve).on('error', () => resolve(UNREADABLE));
    thread.unref();
    thread.postMessage(request);
  });
  clearTimeout(timer);
  if ('value' in reply) return reply.value;
  // After a failure the library's state cannot be trusted with the next file.
  worker = undefined;
  await thread.terminate();
  throw new FormatError(reply.damage);
}

function ask(request: IddRequest): Promise<Idd | Float64Array> {
  const answer = queue.then(() => send(request));
  queue = answer.catch(() => undefined);
  return answer;
}

export async function readIdd(file: string): Promise<Idd> {
  return (await ask({ file, read: 'layout' })) as Idd;
}

/** Rows of /data, a block at a time. `start` counts from `firstRow`. */
export async function* readRows(
  file: string,
  idd: Idd,
  firstRow: number,
  count: number,
): AsyncGenerator<{ start: number; values: Float64Array }> {
  const step = rowsPerBlock(idd);
  for (let start = 0; start < count; start += step) {
    yield {
      start,
      values: (await ask({
        file,
        read: 'rows',
        start: firstRow + start,
        end: firstRow + Math.min(start + step, count),
      })) as Float64Array,
    };
  }
}

const WINDOW_VALUES = 16_000_000;

/**
 * Each time point in turn, with row `n` at `places[n]` of `size` values. /data is stored by row,
 * so it is read once for each window of time points that fits in memory.
 */
export async function* readFrames(
  file: string,
  idd: Idd,
  { firstRow, places, size }: { firstRow: number; places: Int32Array; size: number },
): AsyncGenerator<Float64Array> {
  const rows = places.length;
  const window = Math.max(1, Math.floor(WINDOW_VALUES / rows));
  for (let first = 0; first < idd.frames; first += window) {
    const count = Math.min(window, idd.frames - first);
    const gathered = new Float64Array(rows * count);
    for await (const { start, values } of readRows(file, idd, firstRow, rows)) {
      for (let row = 0; row < values.length / idd.frames; row++) {
        for (let at = 0; at < count; at++)
          gathered[at * rows + start + row] = values[row * idd.frames + first + at] ?? NaN;
      }
    }
    for (let at = 0; at < count; at++) {
      const frame = new Float64Array(size);
      for (let row = 0; row < rows; row++) frame[places[row] ?? 0] = gathered[at * rows + row] ?? NaN;
      yield frame;
    }
  }
}
