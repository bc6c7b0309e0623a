import { createHash } from 'node:crypto';
import fs from 'fs-extra';
import { FormatError } from '../findings/finding.js';
import { nativePath } from '../support/byte-names.js';
import { formatBytes } from '../support/words.js';
import { CHUNK_BYTES, inflate, isGzip, type Chunks } from './gzip.js';

const END_BYTES = 4096;

/** A file's size with its first and last 4 KiB: enough for a header, and to tell that the file has changed. */
export interface FileEnds {
  size: number;
  head: Buffer;
  tail: Buffer;
}

async function withFile<T>(file: string, use: (descriptor: number, size: number) => Promise<T>): Promise<T> {
  // Without O_NONBLOCK, opening a pipe that has taken a file's place would wait for ever.
  const descriptor = await fs.open(nativePath(file), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    return await use(descriptor, (await fs.fstat(descriptor)).size);
  } finally {
    await fs.close(descriptor);
  }
}

async function readAt(descriptor: number, position: number, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(length);
  let filled = 0;
  while (filled < length) {
    const { bytesRead } = await fs.read(descriptor, buffer, filled, length - filled, position + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return buffer.subarray(0, filled);
}

export function readEnds(file: string): Promise<FileEnds> {
  return withFile(file, async (descriptor, size) => {
    const start = await readAt(descriptor, 0, size <= 2 * END_BYTES ? size : END_BYTES);
    const tail =
      size <= 2 * END_BYTES
        ? start.subarray(-END_BYTES)
        : await readAt(descriptor, size - END_BYTES, END_BYTES);
    return { size, head: start.subarray(0, END_BYTES), tail };
  });
}

/** A gzip file ends with the CRC of all its content, so for most images this covers every voxel. */
export function fingerprintOf({ head, tail }: FileEnds): string {
  return createHash('sha256').update(head).update(tail).digest('hex').slice(0, 16);
}

export function readWhole(file: string, limit: number): Promise<Buffer> {
  return withFile(file, (descriptor, size) => {
    if (size > limit)
      throw new FormatError(`It has ${formatBytes(size)}; the limit is ${formatBytes(limit)}.`);
    return readAt(descriptor, 0, size);
  });
}

export async function* readChunks(file: string): AsyncGenerator<Buffer> {
  const descriptor = await fs.open(nativePath(file), 'r');
  try {
    const { size } = await fs.fstat(descriptor);
    for (let position = 0; position < size; position += CHUNK_BYTES) {
      yield await readAt(descriptor, position, Math.min(CHUNK_BYTES, size - position));
    }
  } finally {
    await fs.close(descriptor);
  }
}

/** A file's content, inflated if its bytes are gzip, whatever its name says. */
export function readContent(file: string, { head, size }: FileEnds): Chunks {
  return isGzip(head) ? inflate(readChunks(file), Math.min(CHUNK_BYTES, size * 16 + 64)) : readChunks(file);
}

export function sha256Of(content: Buffer | string): string {
  return createHash('sha256').update(content).digest('hex');
}

export async function sha256OfFile(file: string, onBytes?: (bytes: number) => void): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of readChunks(file)) {
    hash.update(chunk);
    onBytes?.(chunk.length);
  }
  return hash.digest('hex');
}
