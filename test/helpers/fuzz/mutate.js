// Seeded changes to a sound file, of the kinds that reach a reader's sizes, counts and offsets.

const EDGES = [
  0,
  1,
  2,
  3,
  7,
  8,
  16,
  255,
  256,
  1024,
  32767,
  32768,
  65535,
  2 ** 24,
  2 ** 31 - 1,
  -1,
  -2,
  -(2 ** 31),
];
const FLOATS = [0, -1, 0.5, 1e-40, 1e9, 3e38, NaN, Infinity, -Infinity];
const WORDS = [
  ...['', '0', '-1', '1.5', '1,5', '1e999', 'NaN', '1024', '32767', '4294967296', '99999999999999999999'],
  ...['null', '[]', '{}', '{"toString":1}', '"', '<', '\t', '\n', '\0', '..', '__proto__', 'constructor'],
];

/** Gives whole numbers below its argument. */
export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

const pick = (list, below) => list[below(list.length)];

function replaceRange(bytes, start, end, replacement) {
  return Buffer.concat([bytes.subarray(0, start), Buffer.from(replacement), bytes.subarray(end)]);
}

function overwrite(bytes, below, width, write) {
  const changed = Buffer.from(bytes);
  const places = Math.floor(bytes.length / width);
  // Most of a header's sizes lie near its start.
  const at = below(pick([places, Math.min(places, 128 / width)], below)) * width;
  if (places > 0) write(new DataView(changed.buffer, changed.byteOffset), at, below(2) === 0);
  return changed;
}

function replaceMatch(bytes, below, pattern, replacement) {
  const match = pick([...bytes.toString('latin1').matchAll(pattern)], below);
  return match
    ? replaceRange(bytes, match.index, match.index + match[0].length, replacement(match[0]))
    : bytes;
}

const JSON_VALUE = /(?<=":)("[^"]*"|[\w.]+)/g;

const MUTATIONS = [
  (bytes, below) => overwrite(bytes, below, 1, (view, at) => view.setUint8(at, below(256))),
  (bytes, below) =>
    overwrite(bytes, below, 2, (view, at, order) => view.setInt16(at, pick(EDGES, below), order)),
  (bytes, below) =>
    overwrite(bytes, below, 4, (view, at, order) => view.setInt32(at, pick(EDGES, below), order)),
  (bytes, below) =>
    overwrite(bytes, below, 4, (view, at, order) => view.setFloat32(at, pick(FLOATS, below), order)),
  (bytes, below) =>
    overwrite(bytes, below, 8, (view, at, order) => view.setFloat64(at, pick(FLOATS, below), order)),
  (bytes, below) => bytes.subarray(0, below(bytes.length)),
  (bytes, below) => {
    const start = below(bytes.length);
    return replaceRange(bytes, start, start + 1 + below(16), '');
  },
  (bytes, below) => {
    const start = below(bytes.length);
    const piece = bytes.subarray(start, start + 1 + below(12));
    return replaceRange(bytes, start, start, Buffer.concat(Array(pick([1, 3, 50, 2000], below)).fill(piece)));
  },
  (bytes, below) => replaceMatch(bytes, below, /-?\d[\d.]*/g, () => pick(WORDS, below)),
  (bytes, below) => replaceMatch(bytes, below, /-?\d[\d.]*/g, () => String(pick(EDGES, below))),
  (bytes, below) => replaceMatch(bytes, below, /\w+/g, () => pick(WORDS, below)),
  (bytes, below) => replaceMatch(bytes, below, /.*\n/g, (line) => line.repeat(pick([0, 2], below))),
  (bytes, below) => replaceMatch(bytes, below, JSON_VALUE, () => pick(WORDS, below)),
  (bytes, below) => replaceMatch(bytes, below, JSON_VALUE, () => '['.repeat(20_000) + ']'.repeat(20_000)),
];

export function mutate(bytes, below) {
  let changed = bytes;
  for (let left = 1 + below(3); left > 0; left--) changed = pick(MUTATIONS, below)(changed, below);
  return changed;
}
