import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parentPort } from 'node:worker_threads';
import { File, ready } from 'h5wasm/node';
import { FormatError } from '../../findings/finding.js';
import { hasStrayBytes, nativePath } from '../../support/byte-names.js';
import { dataOf, readLayout } from './layout.js';
import { UNREADABLE, type Idd, type IddReply, type IddRequest } from './types.js';

// Without this, a file that cannot be opened prints a trace and seems empty.
(await ready).activate_throwing_error_handler();

function read(file: File, request: IddRequest): Idd | Float64Array {
  if (request.read === 'layout') return readLayout(file);
  const values = dataOf(file).slice([[request.start, request.end]]);
  if (!ArrayBuffer.isView(values)) throw new FormatError('Its /data does not hold numbers.');
  return values instanceof BigInt64Array || values instanceof BigUint64Array
    ? Float64Array.from(values, Number)
    : new Float64Array(values);
}

/** The library takes only paths in UTF-8, and resolves links by itself. So any other file is read from a copy, which loses its name once it is open. */
function open(name: string): File {
  if (!hasStrayBytes(name)) return new File(name, 'r');
  const folder = fs.mkdtempSync(path.join(tmpdir(), 'hdf5-'));
  try {
    const copy = path.join(folder, 'copy');
    fs.copyFileSync(nativePath(name), copy, fs.constants.COPYFILE_FICLONE);
    return new File(copy, 'r');
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

function answer(request: IddRequest): Idd | Float64Array {
  const file = open(request.file);
  try {
    return read(file, request);
  } finally {
    file.close();
  }
}

function reply(message: IddReply): void {
  if (parentPort) parentPort.postMessage(message);
  else process.send?.(message);
}

(parentPort ?? process).on('message', (request: IddRequest) => {
  try {
    reply({ kind: 'value', value: answer(request) });
  } catch (error) {
    reply({ kind: 'damage', cause: error instanceof FormatError ? error.message : UNREADABLE });
  }
});
reply({ kind: 'started' });
