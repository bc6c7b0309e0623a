import { FormatError } from '../findings/finding.js';
import { lookUp } from '../support/collections.js';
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

export function formatTsv({ header, rows }: Tsv): string {
  return [header, ...rows].map((row) => `${row.map(formatCell).join('\t')}\n`).join('');
}

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i;
const DIGITS_AND_SEPARATORS = /^[+-]?\d[\d.,'’\s]*$/;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Columns whose form BIDS fixes. */
const NUMERIC_COLUMNS = { index: /^-?\d+(\.0{1,2})?$/, onset: PLAIN, duration: PLAIN };

/** Spells a column of numbers with decimal points. Where "1,234" could be either, it refuses. */
function plainNumbers(
  cells: (string | undefined)[],
  name: string,
  delimiter: string,
): (string | undefined)[] {
  const present = cells.filter((cell) => cell !== undefined);
  if (
    !present.every((cell) => PLAIN.test(cell) || DECIMAL_COMMA.test(cell) || DIGITS_AND_SEPARATORS.test(cell))
  ) {
    return cells;
  }
  const odd = present.filter((cell) => !PLAIN.test(cell));
  if (odd.length === 0) return cells;
  const surelyDecimal = delimiter === ';' || odd.some((cell) => !MAYBE_THOUSANDS.test(cell));
  if (surelyDecimal && present.every((cell) => DECIMAL_COMMA.test(cell))) {
    return cells.map((cell) => cell?.replace(',', '.'));
  }
  throw new FormatError(
    `The number "${odd[0] ?? ''}" in the column ${name} is ambiguous. Save numbers without separators for thousands.`,
  );
}

/** A table as BIDS wants it. `columns` gives each new column the old one that it comes from. */
export function toTsv(table: Table, columns: readonly (readonly [string, string])[]): Tsv {
  const values = columns.map(([name, old]) => {
    const at = table.header.includes(old) ? table.header.indexOf(old) : columnIndex(table, old);
    const cells = table.rows.map(({ cells: row }) => (isBlankCell(row[at] ?? '') ? undefined : row[at]));
    const numbers = plainNumbers(cells, old, table.delimiter);
    const form = lookUp(NUMERIC_COLUMNS, name);
    const odd = form ? numbers.findIndex((cell) => cell !== undefined && !form.test(cell)) : -1;
    if (odd >= 0)
      throw new FormatError(
        `Line ${table.rows[odd]?.line ?? 0}: "${cells[odd] ?? ''}" is not a valid ${name}.`,
      );
    return name === 'index' ? numbers.map((cell) => cell?.replace(/\..*/, '')) : numbers;
  });
  return {
    header: columns.map(([name]) => name),
    rows: table.rows.map((_, row) => values.map((cells) => cells[row])),
  };
}
