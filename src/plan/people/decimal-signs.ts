import { DECIMAL } from '../../bids/fields/value-types.js';
import {
  hasBothSeparators,
  isNumber,
  MAYBE_THOUSANDS,
  usesDecimalCommas,
  withDecimalPoints,
  type Cells,
} from '../../formats/tables/numbers.js';
import { cellsOf, type Table } from '../../formats/tables/table.js';
import { columnName } from './standard-columns.js';

/** What a table shows of its decimal sign. Semicolons between its columns only make commas `possible`. */
export type DecimalCommas = 'no' | 'possible' | 'seen';

/** Digits with one comma, or with separators for thousands. A date such as 23.07.1951 has neither. */
const SEPARATED = /^[+-]?(\d+,\d+|[1-9]\d{0,2}([.,'’\s]\d{3})+([.,]\d+)?)$/;

const numbersIn = (cells: Cells): Cells => cells.map((cell) => (cell && isNumber(cell) ? cell : undefined));

/** An age must be a number. Another column shows decimal commas only by what no list would hold. */
export function decimalCommasIn(table: Table): DecimalCommas {
  const isFraction = (cell = ''): boolean =>
    /^-?0,\d|,\d{4,}$|\d\d,\d$/.test(cell) || hasBothSeparators(cell);
  const telling = table.header
    .map((header, at) => ({ header, cells: numbersIn(cellsOf(table, at)) }))
    .filter(({ header, cells }) => columnName(header) === 'age' || cells.some(isFraction))
    .map(({ cells }) => cells);
  if (usesDecimalCommas({ ...table, separator: '\t' }, telling)) return 'seen';
  return usesDecimalCommas(table, []) ? 'possible' : 'no';
}

/** Gives the numbers of a column decimal points, though a remark may stand among them. */
export function readNumbers(cells: Cells, commas: DecimalCommas): { cells: Cells; isAmbiguous: boolean } {
  const typed = numbersIn(cells);
  const numbers = commas === 'no' ? typed : withDecimalPoints(typed);
  const withPoint = typed.filter((cell) => cell?.includes('.'));
  // Beside decimal commas, 1.080 is as likely a thousand as one.
  const mayBeThousands =
    commas === 'seen' &&
    !typed.some(hasBothSeparators) &&
    withPoint.length > 0 &&
    withPoint.every((cell = '') => MAYBE_THOUSANDS.test(cell));
  return {
    cells: cells.map((cell, row) => numbers[row] ?? cell),
    isAmbiguous: mayBeThousands || numbers.some((cell = '') => SEPARATED.test(cell) && !DECIMAL.test(cell)),
  };
}
