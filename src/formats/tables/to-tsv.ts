import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { lookUp } from '../../support/collections.js';
import { listSome } from '../../support/words.js';
import { Account } from './account.js';
import {
  checkPlainNumbers,
  holdsNumbers,
  isMissingNumber,
  usesDecimalCommas,
  withDecimalPoints,
} from './numbers.js';
import { cellsOf, columnIndex, isBlankCell, type Table } from './table.js';
import type { Tsv } from './tsv.js';

/** Columns whose form BIDS fixes. */
export const COLUMN_FORMS = {
  index: /^-?\d+(\.0{1,2})?$/,
  onset: DECIMAL,
  duration: /^\+?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  response_time: DECIMAL,
  acq_time:
    /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d{1,6})?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)?$/,
};

/** What the columns hold whose form BIDS leaves open: measurements, the lab's words or numbers, or cells that must stay. */
export type Contents = 'measurements' | 'any' | 'fixed';

const isNone = (cell: string): boolean => cell === '' || cell === 'n/a';

/** A table as BIDS wants it. `columns` gives each new column the old one that it comes from. */
export function toTsv(
  table: Table,
  columns: readonly (readonly [string, string])[],
  { contents = 'measurements', account = new Account() }: { contents?: Contents; account?: Account } = {},
): Tsv {
  const read = columns.map(([name, old]) => {
    const [typed, form] = [cellsOf(table, columnIndex(table, old)), lookUp(COLUMN_FORMS, name)];
    const isData = contents === 'measurements' || form !== undefined;
    const isNumbers = form !== undefined || (contents !== 'fixed' && holdsNumbers(typed));
    const isMissing = isNumbers ? isMissingNumber : isData ? isBlankCell : isNone;
    return {
      name,
      old,
      typed,
      form,
      isData,
      cells: typed.map((cell) => (isMissing(cell) ? undefined : cell)),
    };
  });
  const hasCommas = usesDecimalCommas(
    table,
    read.flatMap(({ isData, cells }) => (isData ? [cells] : [])),
  );
  if (hasCommas && read.some(({ cells }) => cells.some((cell) => /^-?[\d.]+,\d+$/.test(cell ?? ''))))
    account.say('decimal commas');
  const marked = read.filter(({ typed, cells }) =>
    typed.some((cell, at) => !isNone(cell) && cells[at] === undefined),
  );
  if (contents !== 'measurements' && marked.length > 0)
    account.remarks.push({
      code: 'repaired',
      message: `Missing values become n/a in ${listSome(marked.map(({ name }) => name))}.`,
    });
  const values = read.map(({ name, old, typed, form, isData, cells: spelt }) => {
    const cells = hasCommas ? withDecimalPoints(spelt) : spelt;
    if (isData) checkPlainNumbers(cells, old);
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
