const SLOT_BITS = 14;
const WORDS_AT_ONCE = 64 * 1024;

const passed = new Int32Array(WORDS_AT_ONCE);

/** `recent` holds a pair of words in each slot. Returns how many words it has put in `passed`. */
function sift(words: Int32Array, recent: Int32Array): number {
  let count = 0;
  let first = ~(words[0] ?? 0);
  let second = 0;
  for (let at = 0; at < words.length; at += 2) {
    const low = words[at] ?? 0;
    const high = words[at + 1] ?? 0;
    if (((low ^ first) | (high ^ second)) === 0) continue;
    first = low;
    second = high;
    const slot = 2 * ((Math.imul(low, 0x9e3779b1) + Math.imul(high, 0x85ebca6b)) >>> (32 - SLOT_BITS));
    if (recent[slot] === low && recent[slot + 1] === high) continue;
    passed[count++] = recent[slot] = low;
    passed[count++] = recent[slot + 1] = high;
  }
  return count;
}

/**
 * Drops groups of eight bytes that it has passed before. They hold whole voxels of any type, so every distinct
 * value gets through, and of a segmentation little else.
 */
export class Sieve {
  readonly #recent = new Int32Array(2 << SLOT_BITS);

  constructor() {
    // Zeros belong in the first slot, which must not claim to have seen them.
    this.#recent[0] = 1;
  }

  /** Each result is valid until the next is asked for. */
  *pass(piece: Buffer): Generator<Buffer> {
    const whole = piece.length - (piece.length % 8);
    const { buffer, byteOffset } = piece.byteOffset % 4 === 0 ? piece : new Uint8Array(piece);
    const words = new Int32Array(buffer, byteOffset, whole / 4);
    for (let start = 0; start < words.length; start += WORDS_AT_ONCE)
      yield Buffer.from(
        passed.buffer,
        0,
        4 * sift(words.subarray(start, start + WORDS_AT_ONCE), this.#recent),
      );
    yield piece.subarray(whole);
  }
}
