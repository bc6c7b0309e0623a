import { createHash, hash } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { FormatError } from '../../findings/finding.js';
import { fileCalls } from '../../support/file-calls.js';
import { errorCode } from '../../support/system-errors.js';
import { formatBytes } from '../../support/words.js';
import { CHUNK_BYTES, inflate, inChunks, inflateBytes, isGzip, type Chunks } from './gzip.js';

const END_BYTES = 4096;

/** A file's size with its first and last 4 KiB: enough for a header, and to tell that the file has changed. */
export interface FileEnds {
  size: number;
  head: Buffer;
  tail: Buffer;
  /** All of it, if it was small enough to be read at once. */
  whole?: Buffer;
}

/**
 * Without O_NONBLOCK, opening a pipe that has taken a file's place would wait for ever. With it, a file is refused
 * while a file server holds a lease on it (open(2), EWOULDBLOCK). That wait ends within a minute.
 */
function openToRead(file: string): Promise<number> {
  return fileCalls.open(file, constants.O_RDONLY | constants.O_NONBLOCK).catch((error: unknown) => {
    if (errorCode(error) !== 'EAGAIN') throw error;
    return fileCalls.open(file, constants.O_RDONLY);
  });
}

export async function withFile<T>(
  file: string,
  use: (descriptor: number, stats: Stats) => Promise<T>,
): Promise<T> {
  const descriptor = await openToRead(file);
  try {
    return await use(descriptor, await fileCalls.fstat(descriptor));
  } finally {
    await fileCalls.close(descriptor);
  }
}

/** Fills the buffer, or as much of it as the file reaches. */
async function readInto(buffer: Buffer, descriptor: number, position: number): Promise<Buffer> {
  for (let filled = 0; filled < buffer.length;) {
    const read = await fileCalls.read(
      descriptor,
      filled ? buffer.subarray(filled) : buffer,
      position + filled,
    );
    if (read === 0) return buffer.subarray(0, filled);
    filled += read;
  }
  return buffer;
}

const readAt = (descriptor: number, position: number, length: number): Promise<Buffer> =>
  readInto(Buffer.allocUnsafe(length), descriptor, position);

/** A file of up to `wholeUpTo` bytes is read whole, so that it need not be opened again. */
export function readEnds(file: string, wholeUpTo = 2 * END_BYTES): Promise<FileEnds> {
  return withFile(file, async (descriptor, { size }) => {
    if (size <= wholeUpTo) {
      const whole = await readAt(descriptor, 0, size);
      return { size, whole, head: whole.subarray(0, END_BYTES), tail: whole.subarray(-END_BYTES) };
    }
    const head = await readAt(descriptor, 0, END_BYTES);
    return { size, head, tail: await readAt(descriptor, size - END_BYTES, END_BYTES) };
  });
}

/** A gzip file ends with the CRC of all its content, so for most images this covers every voxel. */
export function fingerprintOf({ head, tail }: FileEnds): string {
  return hash('sha256', Buffer.concat([head, tail]), 'buffer').toString('hex', 0, 8);
}

export function readWhole(file: string, limit: number): Promise<Buffer> {
  return withFile(file, (descriptor, { size }) => {
    if (size > limit)
      throw new FormatError(`It has ${formatBytes(size)}; the limit is ${formatBytes(limit)}.`);
    return readAt(descriptor, 0, size);
  });
}

export async function* readChunks(file: string): AsyncGenerator<Buffer> {
  const descriptor = await openToRead(file);
  try {
    const { size } = await fileCalls.fstat(descriptor);
    for (let position = 0; position < size; position += CHUNK_BYTES) {
      yield await readAt(descriptor, position, Math.min(CHUNK_BYTES, size - position));
    }
  } finally {
    await fileCalls.close(descriptor);
  }
}

/** Small enough to stay in the processor's cache from being read to being hashed. */
const PASSING_BYTES = 256 * 1024;
const spareBuffers: Buffer[] = [];

/** Passes an open file through one buffer, so a piece is gone once `take` has ended. */
export async function passThrough(
  descriptor: number,
  size: number,
  take: (piece: Buffer) => Promise<void> | void,
): Promise<void> {
  const buffer = spareBuffers.pop() ?? Buffer.allocUnsafeSlow(PASSING_BYTES);
  for (let position = 0; position < size; position += PASSING_BYTES)
    await take(await readInto(buffer.subarray(0, size - position), descriptor, position));
  spareBuffers.push(buffer);
}

/** A file's content, inflated if its bytes are gzip, whatever its name says. */
export function readContent(file: string, { head, whole }: FileEnds): Chunks {
  if (whole) return isGzip(head) ? inflateBytes(whole) : inChunks(whole);
  return isGzip(head) ? inflate(readChunks(file)) : readChunks(file);
}

export function sha256Of(content: Buffer | string): string {
  return hash('sha256', content);
}

export function sha256OfFile(
  file: string,
  onBytes?: (bytes: number) => void,
  most = Infinity,
): Promise<string> {
  return withFile(file, async (descriptor, { size }) => {
    const digest = createHash('sha256');
    await passThrough(descriptor, Math.min(size, most), (piece) => {
      digest.update(piece);
      onBytes?.(piece.length);
    });
    return digest.digest('hex');
  });
}

/** Whether the fingerprint of a file of this size covers all of it. */
export function fingerprintCovers(size: number): boolean {
  return size <= 2 * END_BYTES;
}

/** Reads to the end, for the errors that lie on the way. */
export async function drain(pieces: AsyncGenerator): Promise<void> {
  while (!(await pieces.next()).done);
}

/** Whether a file is gzip, and agrees with the checksum at its end. */
export async function isSoundGzip(file: string): Promise<boolean> {
  try {
    await drain(inflate(readChunks(file)));
    return true;
  } catch (error) {
    if (error instanceof FormatError) return false;
    throw error;
  }
}
