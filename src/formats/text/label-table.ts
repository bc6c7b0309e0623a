import { STANDARD_LABELS } from '../../bids/standard.js';
import { FormatError } from '../../findings/finding.js';
import { editTable, type Edit } from './edits.js';
import {
  findAlignedTable,
  findTable,
  headerKey,
  isBlankCell,
  likelyDelimiters,
  splitRows,
  splitWords,
  type Row,
  type Table,
} from './table.js';

export interface Label {
  name: string;
  abbreviation?: string;
  color?: string;
  /** The number of the standard BIDS label that it belongs to. */
  mapping?: number;
}

export type LabelTable = ReadonlyMap<number, Label>;

/** Whether a name is one that tables give to what lies in no region. */
export function namesNothing(name: string): boolean {
  return /unknown|unclassified|unlabel+ed|background|medial.?wall|^(clear.*|none|nothing|void|empty|air|outside|exterior|bg|\?+)$/i.test(
    name,
  );
}

interface Entry {
  line: number;
  index: string;
  name: string;
  abbreviation?: string | undefined;
  color?: string | undefined;
  mapping?: string | undefined;
}

// Likeliest first: FreeSurfer's statistics have an Index that only counts rows, beside the SegId.
const THING = '(label|roi|region|struct|structure|seg|segment|parcel|class|tissue)';
const INDEX_HEADERS = [
  `${THING}(id|index|code|value|number|no|num)`,
  'index',
  'id|idx|code|value|number|no|label',
];
const NAME_HEADERS = ['name', `${THING}name`, THING, 'description'];
const WHOLE_NUMBER = /^[+-]?\d+([.,]0{1,2})?$/;

function findColumn(keys: string[], patterns: string[], taken = -1): number {
  const found = patterns.map((pattern) =>
    keys.findIndex((key, at) => at !== taken && new RegExp(`^(${pattern})$`).test(key)),
  );
  return found.find((at) => at >= 0) ?? -1;
}

function isHeader(keys: string[]): boolean {
  const index = findColumn(keys, INDEX_HEADERS);
  return index >= 0 && findColumn(keys, NAME_HEADERS, index) >= 0;
}

function hexColor(channels: (string | undefined)[]): string | undefined {
  if (channels.length !== 3 || !channels.every((cell) => /^\d+$/.test(cell ?? '') && Number(cell) < 256))
    return undefined;
  return `#${channels.map((cell) => Number(cell).toString(16).padStart(2, '0')).join('')}`;
}

function entriesUnderHeader({ header, rows }: Table): Entry[] {
  const keys = header.map(headerKey);
  const index = findColumn(keys, INDEX_HEADERS);
  const name = findColumn(keys, NAME_HEADERS, index);
  // A data frame's "index" only counts its rows, so beside "label" or "id" it may not be the one meant.
  const rival = keys.findIndex(
    (key, at) =>
      !new RegExp(`^${INDEX_HEADERS[0] ?? ''}$`).test(keys[index] ?? '') &&
      findColumn([key], INDEX_HEADERS) === 0 &&
      rows.every(({ cells }) => WHOLE_NUMBER.test(cells[at] ?? '')) &&
      rows.some(({ cells }) => cells[at] !== cells[index]),
  );
  if (rival >= 0) {
    throw new FormatError(
      `Either ${header[index] ?? ''} or ${header[rival] ?? ''} could hold the voxel values. Rename the other column.`,
    );
  }
  const [abbreviation, color, mapping, red, green, blue] = [
    ...['abbreviation|abbr|abbrev', 'colou?r', 'mapping'],
    ...['(color)?r|red', '(color)?g|green', '(color)?b|blue'],
  ].map((pattern) => findColumn(keys, [pattern]));
  return rows.map(({ line, cells }) => {
    const cell = (at = -1): string | undefined => (isBlankCell(cells[at] ?? '') ? undefined : cells[at]);
    return {
      line,
      index: cells[index] ?? '',
      name: cells[name] ?? '',
      abbreviation: cell(abbreviation),
      color: cell(color) ?? hexColor([cell(red), cell(green), cell(blue)]),
      mapping: cell(mapping),
    };
  });
}

const isNumber = (cell = ''): boolean => /^[+-]?[\d.]+$/.test(cell);

function unclear(line: number): FormatError {
  return new FormatError(
    `It is not clear which part of line ${line} is the name. Use tabs, and a header row with index and name.`,
  );
}

/** How many numbers follow the name on every line. A name may itself end in one, as "Area 4" does. */
function numberColumns(rows: readonly Row[]): number {
  const trailing = ({ cells }: Row): number =>
    cells.length -
    1 -
    Math.max(
      1,
      cells.findLastIndex((cell) => !isNumber(cell)),
    );
  const fewest = rows.reduce((least, row) => (trailing(row) < trailing(least) ? row : least));
  if (rows.some((row) => trailing(row) >= 3)) {
    if (trailing(fewest) !== 3 && trailing(fewest) !== 4) throw unclear(fewest.line);
    return trailing(fewest);
  }
  const isMricron = rows.every((row) => row.cells.length === 3 && trailing(row) === 1);
  return isMricron && new Set(rows.map(({ cells }) => cells[1])).size === rows.length ? 1 : 0;
}

/** `index name`, then perhaps a colour (FreeSurfer, Slicer) or a number of no use here (MRIcron). */
function entriesWithoutHeader(text: string): Entry[] {
  const content = text.replace(/(^[^\S\n]*#|[^\S\n]+# ).*$/gm, '');
  const delimiter = likelyDelimiters(content).find((each) =>
    new RegExp(`^"?\\d+"? *[${each}]`, 'm').test(content),
  );
  const spaced = delimiter === undefined || (delimiter === '\t' && /^\s*\d+ +\S|\d +\d+ +\d+/m.test(content));
  const all = (spaced ? splitWords(content) : splitRows(content, delimiter)).filter(
    ({ cells }) => cells.length > 0,
  );
  const first = all.findIndex(({ cells }) => isNumber(cells[0]));
  const hasOtherHeader = !spaced && (all[first - 1]?.cells.filter(Boolean).length ?? 0) > 2;
  if (first < 0 || hasOtherHeader)
    throw new FormatError('It has neither columns named index and name, nor lines such as "17 Hippocampus".');
  const rows = all.slice(first).map(({ line, cells }) => ({ line, cells: cells.filter(Boolean) }));
  const numbers = spaced ? numberColumns(rows) : 0;
  return rows.map(({ line, cells }) => {
    const end = spaced ? cells.length - numbers : 2;
    if (!cells.slice(end).every(isNumber) || (isNumber(cells[1]) && isNumber(cells[2]))) throw unclear(line);
    return {
      line,
      index: cells[0] ?? '',
      name: cells.slice(1, end).join(' '),
      color: hexColor(cells.slice(end, end + 3)),
    };
  });
}

function toLabel({ line, name, abbreviation, color, mapping }: Entry): Label {
  if (color !== undefined && !/^#?[\da-f]{6}([\da-f]{2})?$/i.test(color)) {
    throw new FormatError(`Line ${line}: the colour "${color}" is not of the form #rrggbb.`);
  }
  const standard = mapping === undefined || !WHOLE_NUMBER.test(mapping) ? undefined : parseInt(mapping, 10);
  if (mapping !== undefined && STANDARD_LABELS[standard ?? -1] === undefined) {
    throw new FormatError(`Line ${line}: the mapping "${mapping}" is not a standard BIDS label, 0 to 11.`);
  }
  return {
    name: name.replace(/\s+/g, ' ').normalize('NFC'),
    ...(abbreviation !== undefined && { abbreviation }),
    ...(color !== undefined && { color: `#${color.replace('#', '').slice(0, 6).toLowerCase()}` }),
    ...(standard !== undefined && { mapping: standard }),
  };
}

/** Reads BIDS TSV, CSV, FreeSurfer and Slicer colour tables, and plain `index name` text. */
export function parseLabelTable(text: string, edit?: Edit): LabelTable {
  const uncommented = text.replace(/^#(?!.*[\t,;]).*$|^#.*\bR\s+G\s+B\b.*$/gm, '');
  const table =
    findTable(uncommented, isHeader) ?? findAlignedTable(text, (keys) => keys.length > 2 && isHeader(keys));
  const labels = new Map<number, Label>();
  for (const entry of table ? entriesUnderHeader(editTable(table, edit)) : entriesWithoutHeader(text)) {
    if (!WHOLE_NUMBER.test(entry.index)) {
      throw new FormatError(`Line ${entry.line}: the index "${entry.index}" is not a whole number.`);
    }
    if (isBlankCell(entry.name)) continue;
    const [index, label] = [parseInt(entry.index, 10), toLabel(entry)];
    const earlier = labels.get(index)?.name ?? label.name;
    if (earlier !== label.name) {
      throw new FormatError(
        `Line ${entry.line}: the index ${index} is both "${earlier}" and "${label.name}".`,
      );
    }
    labels.set(index, label);
  }
  if ([...labels.values()].every(({ name }) => isNumber(name))) throw new FormatError('It names no label.');
  return labels;
}

/** Whether a table that has been read is already as BIDS wants it. */
export function isBidsLabelTable(text: string, table: LabelTable): boolean {
  const [header = '', ...rows] = text.trimEnd().split('\n');
  const names = new Set([...table.values()].map(({ name }) => name));
  return /^index\tname(\t|$)/.test(header) && !/\tabbr(\t|$)/.test(header) && rows.length === names.size;
}
