import { FormatError } from '../../findings/finding.js';

/** Reads big-endian numbers in turn. Every count is checked against the bytes that are left, before anything is allocated. */
export class ByteReader {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  take(length: number): Buffer {
    if (!(length >= 0 && length <= this.remaining))
      throw new FormatError('It is cut short, or its counts are wrong.');
    return this.bytes.subarray(this.position, (this.position += length));
  }

  int(width = 4): number {
    return this.take(width).readIntBE(0, width);
  }

  #words(count: number): ArrayBuffer {
    const copy = new Uint8Array(this.take(count * 4));
    if (new Uint8Array(Uint16Array.of(1).buffer)[0] === 1) Buffer.from(copy.buffer).swap32();
    return copy.buffer;
  }

  ints(count: number): Int32Array {
    return new Int32Array(this.#words(count));
  }

  floats(count: number): Float32Array {
    return new Float32Array(this.#words(count));
  }
}
