import { ask } from './library.js';
import { rowsPerBlock, type Idd } from './types.js';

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
