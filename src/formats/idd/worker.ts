import { parentPort } from 'node:worker_threads';
import { File, ready } from 'h5wasm/node';
import { FormatError } from '../../findings/finding.js';
import { dataOf, readLayout } from './layout.js';
import type { Idd, IddReply, IddRequest } from './types.js';

// Without this, a file that cannot be opened prints a trace and seems empty.
(await ready).activate_throwing_error_handler();

function answer(request: IddRequest): Idd | Float64Array {
  const file = new File(request.file, 'r');
  try {
    if (request.read === 'layout') return readLayout(file);
    const values = dataOf(file).slice([[request.start, request.end]]);
    if (!ArrayBuffer.isView(values)) throw new FormatError('Its /data does not hold numbers.');
    return values instanceof BigInt64Array || values instanceof BigUint64Array
      ? Float64Array.from(values, Number)
      : new Float64Array(values);
  } finally {
    file.close();
  }
}

parentPort?.on('message', (request: IddRequest) => {
  let reply: IddReply;
  try {
    reply = { value: answer(request) };
  } catch (error) {
    reply = { damage: error instanceof FormatError ? error.message : 'It is not a readable HDF5 file.' };
  }
  parentPort?.postMessage(reply);
});
