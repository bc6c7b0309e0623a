import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { isBlankCell, type Table } from './table.js';

export type Cells = (string | undefined)[];

const DECIMAL_COMMA = /^[+-]?\d+(,\d+)?(e[+-]?\d+)?$/i;
const DIGITS_AND_SEPARATORS = /^[+-]?\d[\d.,'’\s]*$/;
/** As in 1.080,5 or 1 080. */
const GROUPED = /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d+)?$/;
export const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Among numbers, Python's None is a missing value. Among words it is an answer. */
export const isMissingNumber = (cell: string): boolean => isBlankCell(cell) || /^none$/i.test(cell);

export const isNumber = (cell: string): boolean =>
  DECIMAL.test(cell) || DECIMAL_COMMA.test(cell) || DIGITS_AND_SEPARATORS.test(cell);

export function holdsNumbers(cells: readonly string[]): boolean {
  return cells.some(isNumber) && cells.every((cell) => isNumber(cell) || isMissingNumber(cell));
}

/** With both separators in one number, neither can be taken for the other. */
export const hasBothSeparators = (cell = ''): boolean => GROUPED.test(cell) && cell.includes(',');

/** Whether every number of a column can be read with a decimal comma. */
function fitsDecimalCommas(cells: Cells): boolean {
  const isGrouped = cells.some(hasBothSeparators);
  return cells.every(
    (cell) =>
      cell === undefined ||
      DECIMAL_COMMA.test(cell) ||
      isMissingNumber(cell) ||
      (isGrouped && GROUPED.test(cell)),
  );
}

/** Only columns that must hold numbers can show it: in another, "1,2" may be a list. */
export function usesDecimalCommas({ separator }: Table, numberColumns: readonly Cells[]): boolean {
  const isSure = (cell = ''): boolean => cell.includes(',') && !MAYBE_THOUSANDS.test(cell);
  return separator === ';' || numberColumns.some((cells) => cells.some(isSure) && fitsDecimalCommas(cells));
}

/** A column of a table that uses decimal commas. */
export function withDecimalPoints(cells: Cells): Cells {
  if (!fitsDecimalCommas(cells)) return cells;
  return cells.map((cell) => cell?.replace(/[.'’\s]/g, '').replace(',', '.'));
}

/** Refuses a column of numbers in which a separator could also part thousands. */
export function checkPlainNumbers(cells: Cells, name: string): void {
  const others = cells.filter((cell) => cell !== undefined && !DECIMAL.test(cell));
  const odd = others.find((cell = '') => !DECIMAL_COMMA.test(cell)) ?? others[0];
  if (odd !== undefined && holdsNumbers(cells.map((cell) => cell ?? '')))
    throw new FormatError(
      `The number "${odd}" in the column ${name} is ambiguous. Save numbers without separators for thousands.`,
    );
}
