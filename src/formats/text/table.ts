import { CsvError, parse } from 'csv-parse/sync';
import { FormatError } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';

export interface Row {
  line: number;
  cells: string[];
}

export interface Table {
  header: string[];
  rows: Row[];
  delimiter: string;
}

const DELIMITERS = ['\t', ';', ',', '|'];

/** A header as it is compared: without case, spaces or punctuation. */
export function headerKey(header: string): string {
  return header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function isBlankCell(cell: string): boolean {
  return /^(|n\/a|na|nan|null|#n\/a)$/i.test(cell);
}

/** The rows that hold anything, with their cells trimmed. */
export function splitRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  // Only quotes need a parser, which is slower.
  if (!/["\r]/.test(text))
    return text
      .split('\n')
      .map((line, at) => ({ line: at + 1, cells: line.split(delimiter).map((cell) => cell.trim()) }))
      .filter(({ cells }) => cells.some(Boolean));
  // A spreadsheet pads the quotes of a cell with spaces; trimming tabs would merge empty cells.
  const options = { delimiter, relax_column_count: true, relax_quotes: true, ltrim: delimiter !== '\t' };
  try {
    parse(text, {
      ...options,
      on_record: (cells, { lines }) => {
        rows.push({ line: lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    throw new FormatError(`A quotation mark after line ${rows.at(-1)?.line ?? 0} is never closed.`, {
      cause,
    });
  }
  return rows.filter(({ cells }) => cells.some(Boolean));
}

/** The delimiters that the text may use, the one in most lines first. */
export function likelyDelimiters(text: string): string[] {
  const lines = text.slice(0, 100_000).split('\n');
  const score = (delimiter: string): number => lines.filter((line) => line.includes(delimiter)).length;
  return DELIMITERS.filter((delimiter) => score(delimiter) > 0).sort((a, b) => score(b) - score(a));
}

function withoutTrailingBlanks(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

function checkShape({ header, rows }: Table): void {
  const repeated = [...groupBy(header.filter(Boolean), (name) => name.toLowerCase()).values()].find(
    (same) => same[1],
  );
  if (repeated) throw new FormatError(`It has two columns named "${repeated[0]}".`);
  const long = rows.find(({ cells }) => withoutTrailingBlanks(cells).length > header.length);
  if (long) {
    throw new FormatError(
      `Line ${long.line} has more cells than the header's ${header.length}. Put quotes around a cell that holds the separator.`,
    );
  }
}

/** Finds the header row that the caller recognises, whatever the delimiter and the title rows above it. */
export function findTable(text: string, isHeader: (keys: string[]) => boolean): Table | undefined {
  for (const delimiter of [...likelyDelimiters(text), '\t']) {
    const all = splitRows(text, delimiter);
    const at = all.slice(0, 20).findIndex(({ cells }) => isHeader(cells.map(headerKey)));
    const header = withoutTrailingBlanks(all[at]?.cells ?? []);
    if (header.length === 0) continue;
    const isData = ({ cells }: Row): boolean =>
      withoutTrailingBlanks(cells).join() !== header.join() &&
      !(cells[0]?.startsWith('#') && !cells.slice(1).some(Boolean));
    const table = { header, rows: all.slice(at + 1).filter(isData), delimiter };
    checkShape(table);
    return table;
  }
  return undefined;
}

export function splitWords(text: string): Row[] {
  return text.split('\n').map((content, at) => ({
    line: at + 1,
    cells: (content.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, '$1')),
  }));
}

/** A table aligned with spaces. A cell with a space in it is quoted, or has wider gaps around it. */
export function findAlignedTable(text: string, isHeader: (keys: string[]) => boolean): Table | undefined {
  const [top, ...rest] = splitWords(text).filter(
    ({ cells }) => cells.length > 0 && !cells[0]?.startsWith('#'),
  );
  if (!top || !isHeader(top.cells.map(headerKey))) return undefined;
  const lines = text.split('\n');
  const rows = rest.map(({ line, cells }) => {
    const fitting = [cells, lines[line - 1]?.trim().split(/\s{2,}/) ?? []].find(
      ({ length }) => length === top.cells.length,
    );
    if (!fitting)
      throw new FormatError(`Line ${line} does not fit the header. Put quotes around a name with spaces.`);
    return { line, cells: fitting };
  });
  return { header: top.cells, rows, delimiter: ' ' };
}

/** Reads a table that must have the named columns. */
export function readTable(text: string, columns: readonly string[]): Table {
  const wanted = columns.map(headerKey);
  const isHeader = (keys: string[]): boolean => wanted.every((key) => keys.includes(key));
  const isAligned = /^[^\t,;\n]*\S {2,}[^\t,;\n]*\n/.test(text);
  const table = (isAligned ? findAlignedTable(text, isHeader) : undefined) ?? findTable(text, isHeader);
  if (!table) throw new FormatError(`It has no header row with the columns ${columns.join(', ')}.`);
  return table;
}

export function columnIndex({ header }: Table, name: string): number {
  return header.map(headerKey).indexOf(headerKey(name));
}
