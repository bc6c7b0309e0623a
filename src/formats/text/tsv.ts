import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { lookUp } from '../../support/collections.js';
import { columnIndex, isBlankCell, type Table } from './table.js';

type Cell = string | number | undefined;

export interface Tsv {
  header: string[];
  rows: Cell[][];
}

function formatCell(cell: Cell): string {
  const text = String(cell ?? '');
  if (text === '') return 'n/a';
  return /[\t\n\r]|^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Whether a spreadsheet would evaluate a cell with this text. */
export function looksLikeFormula(text: string): boolean {
  return /^\s*[=+\-@]/.test(text);
}

/** A user's text as a cell that a spreadsheet shows, and does not evaluate. */
export function textCell(text: string): string {
  return looksLikeFormula(text) ? `'${text}` : text;
}

/** One row, with every character of its cells. */
export function formatRow(cells: readonly Cell[]): string {
  return cells.map(formatCell).join('\t');
}

/** BIDS lets a quoted cell hold a tab, but not a line break, which becomes a space. */
export function formatTsv({ header, rows }: Tsv): string {
  const onOneLine = (cell: Cell): Cell => (typeof cell === 'string' ? cell.replace(/[\r\n]+/g, ' ') : cell);
  return [header, ...rows].map((row) => `${formatRow(row.map(onOneLine))}\n`).join('');
}

const DECIMAL_COMMA = /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i;
const DIGITS_AND_SEPARATORS = /^[+-]?\d[\d.,'’\s]*$/;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Columns whose form BIDS fixes. */
export const COLUMN_FORMS = {
  index: /^-?\d+(\.0{1,2})?$/,
  onset: DECIMAL,
  duration: /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i,
  acq_time:
    /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d{1,6})?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)?$/,
};

/** Spells a column of numbers with decimal points. Where "1,234" could be either, it refuses. */
function plainNumbers(
  cells: (string | undefined)[],
  name: string,
  delimiter: string,
): (string | undefined)[] {
  const present = cells.filter((cell) => cell !== undefined);
  if (
    !present.every(
      (cell) => DECIMAL.test(cell) || DECIMAL_COMMA.test(cell) || DIGITS_AND_SEPARATORS.test(cell),
    )
  ) {
    return cells;
  }
  const odd = present.filter((cell) => !DECIMAL.test(cell));
  if (odd.length === 0) return cells;
  const surelyDecimal = delimiter === ';' || odd.some((cell) => !MAYBE_THOUSANDS.test(cell));
  if (surelyDecimal && present.every((cell) => DECIMAL_COMMA.test(cell))) {
    return cells.map((cell) => cell?.replace(',', '.'));
  }
  throw new FormatError(
    `The number "${odd[0] ?? ''}" in the column ${name} is ambiguous. Save numbers without separators for thousands.`,
  );
}

/** Numbers that a spreadsheet wrote between semicolons. In any other column, "1,2" may well be a list. */
function hasDecimalCommas(cells: (string | undefined)[], { delimiter }: Table): boolean {
  return delimiter === ';' && cells.every((cell) => cell === undefined || DECIMAL_COMMA.test(cell));
}

/** A column with decimal points, if it is surely one of numbers with decimal commas. */
export function withDecimalPoints(cells: (string | undefined)[], delimiter: string): (string | undefined)[] {
  const present = cells.filter((cell) => cell !== undefined);
  const isSure =
    present.every((cell) => DECIMAL_COMMA.test(cell)) &&
    (delimiter === ';' || present.some((cell) => /,(\d\d|\d{4,})$|\d\d,\d$/.test(cell)));
  return isSure ? cells.map((cell) => cell?.replace(',', '.')) : cells;
}

/**
 * A table as BIDS wants it. `columns` gives each new column the old one that it comes from. Where they are
 * `measurements`, NA is a missing value and numbers are respelled; else a cell's text is the lab's, and stays.
 */
export function toTsv(
  table: Table,
  columns: readonly (readonly [string, string])[],
  { measurements = true } = {},
): Tsv {
  const values = columns.map(([name, old]) => {
    const at = table.header.includes(old) ? table.header.indexOf(old) : columnIndex(table, old);
    const form = lookUp(COLUMN_FORMS, name);
    const isData = measurements || form !== undefined;
    const isBlank = (cell = ''): boolean => (isData ? isBlankCell(cell) : cell === '' || cell === 'n/a');
    const typed = table.rows.map(({ cells }) => (isBlank(cells[at]) ? undefined : cells[at]));
    const cells =
      isData || hasDecimalCommas(typed, table) ? plainNumbers(typed, old, table.delimiter) : typed;
    const odd = form ? cells.findIndex((cell) => cell !== undefined && !form.test(cell)) : -1;
    if (odd >= 0)
      throw new FormatError(
        `Line ${table.rows[odd]?.line ?? 0}: "${typed[odd] ?? ''}" is not a valid ${name}.`,
      );
    return name === 'index' ? cells.map((cell) => cell?.replace(/\..*/, '')) : cells;
  });
  return {
    header: columns.map(([name]) => name),
    rows: table.rows.map((_, row) => values.map((cells) => cells[row])),
  };
}
