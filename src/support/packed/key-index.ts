/** FNV-1a, stirred so that its low bits are as good as its high ones. Texts that share it are told apart afterwards. */
export function hashOf(text: string, seed = 0x811c9dc5): number {
  let hash = seed;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 1;
}

const FULLEST = 0.75;

/** Finds records by a key of theirs, in about 14 bytes each: it holds hashes and positions, and no key. */
export class KeyIndex<T> {
  /** Pairs of a hash and a position, counted from 1. */
  #slots = new Int32Array(32);
  #used = 0;

  constructor(
    private readonly recordAt: (position: number) => T | undefined,
    private readonly keyOf: (record: T) => string | undefined,
  ) {}

  #insert(hash: number, mark: number): void {
    const slots = this.#slots;
    let at = 2 * (hash % (slots.length / 2));
    while (slots[at + 1]) at = (at + 2) % slots.length;
    slots[at] = hash;
    slots[at + 1] = mark;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(2 * Math.ceil(0.75 * old.length));
    for (let at = 0; at < old.length; at += 2) if (old[at + 1]) this.#insert(old[at] ?? 0, old[at + 1] ?? 0);
  }

  add(record: T, position: number): void {
    const key = this.keyOf(record);
    if (key === undefined) return;
    if (2 * ++this.#used > FULLEST * this.#slots.length) this.#grow();
    this.#insert(hashOf(key), position + 1);
  }

  /** The last record that has the key now. */
  locate(key: string): { record: T; position: number } | undefined {
    const [slots, hash] = [this.#slots, hashOf(key)];
    let found: { record: T; position: number } | undefined;
    for (let at = 2 * (hash % (slots.length / 2)); slots[at + 1]; at = (at + 2) % slots.length) {
      const position = (slots[at + 1] ?? 0) - 1;
      const record =
        slots[at] === hash && position > (found?.position ?? -1) ? this.recordAt(position) : undefined;
      if (record !== undefined && this.keyOf(record) === key) found = { record, position };
    }
    return found;
  }

  get(key: string): T | undefined {
    return this.locate(key)?.record;
  }

  has(key: string): boolean {
    return this.locate(key) !== undefined;
  }
}
