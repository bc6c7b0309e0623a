import { FormatError } from '../../findings/finding.js';
import { groupBy, unique } from '../../support/collections.js';
import { ByteReader } from '../bytes/byte-reader.js';
import { readSmall, type Format } from '../format.js';
import { sideOf, toGifti } from '../surfaces/format.js';
import { namesNothing, type Label, type LabelTable } from '../tables/labels/label-table.js';

interface Annotation {
  /** By the file's own index. */
  table: LabelTable;
  /** Each vertex's label, and what the labels are called. 0 is always "no region". */
  keys: Int32Array;
  keyTable: LabelTable;
  /** Names that share a colour, and so cannot be told apart. */
  confused: string[];
}

function readEntries(reader: ByteReader): (Label & { index: number; packed: number })[] {
  const text = (): string => reader.take(reader.int()).toString().replace(/\0.*/s, '');
  if (reader.remaining < 8 || reader.int() !== 1) throw new FormatError('It has no colour table.');
  const oldCount = reader.int();
  if (oldCount <= 0 && oldCount !== -2) throw new FormatError('Its colour table is of an unknown version.');
  if (oldCount < 0) reader.int();
  text();
  const [entries, count] = [[], oldCount > 0 ? oldCount : reader.int()] as [
    ReturnType<typeof readEntries>,
    number,
  ];
  for (let position = 0; position < count; position++) {
    const [index, name] = [oldCount > 0 ? position : reader.int(), text().trim()];
    const channels = [...reader.ints(4)].slice(0, 3);
    if (index < 0 || index >= 2 ** 30 || !name || channels.some((value) => value < 0 || value > 255))
      throw new FormatError('Its colour table is not valid.');
    entries.push({
      index,
      name,
      color: `#${Buffer.from(channels).toString('hex')}`,
      packed: Buffer.from(channels).readUIntLE(0, 3),
    });
  }
  if (new Set(entries.map(({ index }) => index)).size < Math.max(1, entries.length))
    throw new FormatError('Its colour table is not valid.');
  return entries;
}

function parseAnnotation(bytes: Buffer): Annotation {
  const reader = new ByteReader(bytes);
  const vertices = reader.int();
  const pairs = reader.ints(vertices * 2);
  const entries = readEntries(reader);
  // In an atlas whose first entry is a region, every index moves up by one to make room for 0.
  const shift = entries.some(({ index, name }) => index === 0 && !namesNothing(name)) ? 1 : 0;
  const byColor = groupBy(entries, ({ packed }) => packed);
  const keys = new Int32Array(vertices);
  for (let at = 0; at < pairs.length; at += 2) {
    const [vertex = -1, packed = 0] = [pairs[at], pairs[at + 1]];
    if (vertex < 0 || vertex >= vertices) throw new FormatError('It labels a vertex that it does not have.');
    const entry = packed === 0 ? undefined : byColor.get(packed)?.[0];
    keys[vertex] = entry ? entry.index + shift : 0;
  }
  const labels = (offset: number): [number, Label][] =>
    entries.map(({ index, name, color }) => [index + offset, { name, color }]);
  return {
    table: new Map(labels(0)),
    keys,
    keyTable: new Map([[0, { name: 'unknown' }], ...labels(shift)]),
    confused: [...byColor.values()]
      .filter((same) => same.length > 1)
      .map((same) => same.map(({ name }) => name).join(' and ')),
  };
}

export const annot: Format = {
  named: { word: 'annot', extension: '.label.gii' },
  async read({ path }, ask) {
    const { keys, keyTable, confused } = parseAnnotation(await readSmall(path));
    return {
      conversion: { from: 'annot', ...sideOf(ask) },
      vertices: keys.length,
      embeddedLabels: { values: unique(keys).sort((a, b) => a - b), table: keyTable },
      remarks: confused.map((names) => ({ code: 'labels-confused', message: `${names} have one colour.` })),
    };
  },
  labels: { extension: '.annot', read: (bytes) => parseAnnotation(bytes).table },
  converters: [
    toGifti('annot', {}, (bytes, { name }) => {
      const { keys, keyTable } = parseAnnotation(bytes);
      return { arrays: [{ intent: 'LABEL', values: keys, metadata: { Name: name } }], labels: keyTable };
    }),
  ],
};
