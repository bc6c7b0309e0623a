import type { Metadata } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { readSmall, type Format } from '../format.js';
import type { LabelTable } from '../tables/labels/label-table.js';
import type { Table } from '../tables/table.js';
import { decodeText } from '../text/text.js';
import { toTsv } from '../tables/to-tsv.js';

interface Stats {
  table: Table;
  /** By column, its entry for a data dictionary. */
  dictionary: Map<string, Metadata>;
  /** Measures of the whole brain or cortex, such as eTIV. */
  measures: Metadata;
}

const unitsOf = (text = ''): Metadata => (/^(NA|unitless|)$/.test(text) ? {} : { Units: text });

/** The header's host, user and paths are left behind. */
function parseStats(text: string): Stats {
  const header = /^# ColHeaders +(.*)/m.exec(text)?.[1]?.trim().split(/\s+/);
  if (!header) throw new FormatError('It has no ColHeaders line, so it is not FreeSurfer statistics.');
  const rows = text
    .split('\n')
    .flatMap((content, at) =>
      /^\s*(#|$)/.test(content) ? [] : [{ line: at + 1, cells: content.trim().split(/\s+/) }],
    );
  const ragged = rows.find(({ cells }) => cells.length !== header.length);
  if (ragged)
    throw new FormatError(`Line ${ragged.line} does not have the ${header.length} columns of the header.`);
  if (rows.length !== Number(/^# NRows +(\d+)/m.exec(text)?.[1] ?? rows.length) || !text.endsWith('\n'))
    throw new FormatError('It is cut short.');

  const about = (column: number, key: string): string | undefined =>
    new RegExp(`^# TableCol +${column} +${key} +(.*)`, 'm').exec(text)?.[1]?.trim();
  const dictionary = header.map((name, at): [string, Metadata] => [
    name,
    { Description: about(at + 1, 'FieldName') ?? name, ...unitsOf(about(at + 1, 'Units')) },
  ]);
  // Version 6 leaves out the comma after one key, so the value and the unit are read from the right.
  const measures = [
    ...text.matchAll(/^# Measure [^,\n]*, *([\w-]+),? *(.*), *(-?[\d.]+), *([^,\n]*)$/gm),
  ].map(([, key = '', description = '', value, unit]): [string, Metadata] => [
    key,
    { Description: description, Value: Number(value), ...unitsOf(unit?.trim()) },
  ]);
  return {
    table: { header, rows, separator: ' ' },
    dictionary: new Map(dictionary),
    measures: Object.fromEntries(measures),
  };
}

function labelsInStats({ table: { header, rows } }: Stats): LabelTable {
  const [index, name] = [header.indexOf('SegId'), header.indexOf('StructName')];
  if (index < 0 || name < 0) throw new FormatError('It has no SegId and StructName columns.');
  return new Map(rows.map(({ cells }) => [Number(cells[index]), { name: cells[name] ?? '' }]));
}

export const stats: Format = {
  named: { word: 'stats', extension: '.tsv' },
  async read({ path }, ask) {
    const { table, dictionary, measures } = parseStats(decodeText(await readSmall(path)));
    const wanted = ask.columns
      ? Object.entries(ask.columns)
      : table.header.map((name) => [name, name] as const);
    // Versions of FreeSurfer differ in their columns.
    const columns = wanted.filter(([, old]) => table.header.includes(old));
    if (columns.length === 0) throw new FormatError("It has none of the rule's columns.");
    const described = Object.fromEntries(columns.map(([name, old]) => [name, dictionary.get(old) ?? {}]));
    return {
      table: { tsv: toTsv(table, columns), text: undefined },
      known: { ...described, Measures: measures },
    };
  },
  labels: { extension: '.stats', read: (bytes) => labelsInStats(parseStats(decodeText(bytes))) },
};
