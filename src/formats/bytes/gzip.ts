import { pipeline } from 'node:stream';
import zlib from 'node:zlib';
import { FormatError } from '../../findings/finding.js';
import { errorCode } from '../../support/system-errors.js';

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Large pieces inflate about three times faster than Node's default of 16 KiB. */
export const CHUNK_BYTES = 1024 * 1024;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The original file name that gzip stores unless told not to (RFC 1952, FNAME). */
export function storedName(head: Buffer): string | undefined {
  const [FEXTRA, FNAME] = [4, 8];
  const flags = head[3] ?? 0;
  if (!isGzip(head) || !(flags & FNAME) || head.length < 12) return undefined;
  const start = flags & FEXTRA ? 12 + head.readUInt16LE(10) : 10;
  const end = head.indexOf(0, start);
  return end > start ? head.toString('latin1', start, end) : undefined;
}

/** Whether the trailer declares this inflated size, which it stores modulo 2^32. */
export function trailerDeclares(tail: Buffer, bytes: number): boolean {
  return tail.length >= 4 && tail.readUInt32LE(tail.length - 4) === bytes % 2 ** 32;
}

function asFormatError(cause: unknown): unknown {
  const code = errorCode(cause);
  if (!code?.startsWith('Z_')) return cause;
  return new FormatError(`Its gzip stream ${code === 'Z_BUF_ERROR' ? 'is cut short' : 'is corrupt'}.`, {
    cause,
  });
}

export function inflatePrefix(prefix: Buffer): Buffer {
  try {
    return zlib.gunzipSync(prefix, { finishFlush: zlib.constants.Z_SYNC_FLUSH, chunkSize: 4000 });
  } catch (cause) {
    throw asFormatError(cause);
  }
}

// Reading the returned stream throws whatever the pipeline fails with.
const reportedByTheStream = (): void => undefined;

export async function* inflate(chunks: Chunks): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(chunks, zlib.createGunzip({ chunkSize: CHUNK_BYTES }), reportedByTheStream) as Chunks;
  } catch (cause) {
    throw asFormatError(cause);
  }
}

export function* inChunks(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
    yield bytes.subarray(start, start + CHUNK_BYTES);
}

/** A small content is inflated in one call, because setting up a stream would take longer. */
export function inflateBytes(bytes: Buffer): Chunks {
  try {
    if (bytes.readUInt32LE(bytes.length - 4) < CHUNK_BYTES)
      return [zlib.gunzipSync(bytes, { maxOutputLength: CHUNK_BYTES })];
  } catch {
    // The stream meets the same fault, after the content that lies before it.
  }
  return inflate(inChunks(bytes));
}

export function deflate(chunks: Chunks): Chunks {
  return pipeline(chunks, zlib.createGzip({ chunkSize: CHUNK_BYTES }), reportedByTheStream);
}
