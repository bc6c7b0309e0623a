import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { sum } from '../collections.js';
import { isSystemError } from '../system-errors.js';

/** How lists are packed. The tests make these tiny, so that small archives take every path. */
export const PACKING = {
  /** Packing takes time, so it begins only when a list has so many records. */
  looseRecords: 100_000,
  blockRecords: 128,
  /** So many places in a list can be read side by side. */
  openBlocks: 64,
  /** So many records are sorted in memory at a time. */
  runRecords: 16_384,
  /** So many files are matched, or planned, at a time. */
  filesAtOnce: 1500,
  /** What a list has beyond so many packed bytes goes to a scratch file. */
  bytesInMemory: 1024 * 1024,
};

let isCrowded = false;

/** One long list shows that the work is large, so from then on all lists of this process are packed. */
export function mustPack(length: number): boolean {
  return (isCrowded ||= length >= PACKING.looseRecords);
}

/** Deflated lines, or their place in the scratch file. A string takes no more room than it needs, as a Buffer would. */
export type Parcel = { size: number } & ({ bytes: string } | { offset: number; length: number });

const NEWLINE = 10;
const scratchFiles = new FinalizationRegistry((descriptor: number) => fs.close(descriptor, () => undefined));

/** It loses its name at once, so no one else can read it, and not even a kill leaves it behind. */
function openScratchFile(): number {
  const file = path.join(tmpdir(), randomUUID());
  const descriptor = fs.openSync(file, 'wx+', 0o600);
  fs.unlinkSync(file);
  return descriptor;
}

/** Keeps blocks of lines in little memory. Without room for a scratch file, it only takes more. */
export class Shelf {
  #descriptor: number | undefined;
  #end = 0;
  #bytesLeft = PACKING.bytesInMemory;

  #spill(bytes: Buffer): boolean {
    try {
      if (this.#descriptor === undefined) scratchFiles.register(this, (this.#descriptor = openScratchFile()));
      return fs.writeSync(this.#descriptor, bytes, 0, bytes.length, this.#end) === bytes.length;
    } catch (error) {
      if (!isSystemError(error)) throw error;
      this.#bytesLeft = Infinity;
      return false;
    }
  }

  put(lines: readonly string[]): Parcel {
    // Joined, the lines of some large tables could be too long for a string.
    const text = Buffer.allocUnsafe(sum(lines, (line) => Buffer.byteLength(line) + 1));
    let size = 0;
    for (const line of lines) size = text.writeUInt8(NEWLINE, size + text.write(line, size));
    const bytes = deflateRawSync(text, { level: 1 });
    if ((this.#bytesLeft -= bytes.length) >= 0 || !this.#spill(bytes))
      return { size, bytes: bytes.toString('latin1') };
    this.#end += bytes.length;
    return { size, offset: this.#end - bytes.length, length: bytes.length };
  }

  take(parcel: Parcel): string[] {
    const bytes = 'bytes' in parcel ? Buffer.from(parcel.bytes, 'latin1') : Buffer.allocUnsafe(parcel.length);
    if ('offset' in parcel) fs.readSync(this.#descriptor ?? -1, bytes, 0, bytes.length, parcel.offset);
    const [text, lines] = [inflateRawSync(bytes, { chunkSize: parcel.size + 64 }), [] as string[]];
    for (let start = 0, end; (end = text.indexOf(NEWLINE, start)) >= 0; start = end + 1)
      lines.push(text.toString('utf8', start, end));
    return lines;
  }
}
