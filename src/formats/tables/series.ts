import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { listSome } from '../../support/words.js';
import { twoReadings, type Account } from './account.js';
import type { Row } from './rows.js';
import { checkCellCount } from './table.js';
import type { Tsv } from './tsv.js';

/**
 * In a time series each row is a volume, so an empty one must stay. pandas writes it as separators alone, or as "".
 * `first` is the line on which the rows may start.
 */
export function withEmptyRows(
  rows: readonly Row[],
  { text, first, width }: { text: string; first: number; width: number },
  account: Account,
): Row[] {
  const last = rows.at(-1)?.line ?? 0;
  if (last - first + 1 === rows.length) return [...rows];
  const lines = text
    .split('\n', last)
    .flatMap((content, at) => (at + 1 >= first ? { line: at + 1, content } : []));
  const blank = lines.find(({ line, content }) => content === '' && line > (rows[0]?.line ?? 0));
  if (blank && width === 1)
    throw twoReadings(
      `line ${blank.line} as a missing value`,
      'it as no row at all',
      'Write n/a there, or remove it.',
    );
  const emptyLines = lines.filter(({ content }) => /^[\t,;"]+$/.test(content));
  checkCellCount(rows.length + emptyLines.length, width);
  const empty = emptyLines.map(({ line }) => ({ line, cells: Array<string>(width).fill('') }));
  if (empty.length > 0)
    account.remarks.push({
      code: 'repaired',
      message: `Empty rows become rows of n/a: line ${listSome(empty.map(({ line }) => line))}.`,
    });
  return [...rows, ...empty].sort((a, b) => a.line - b.line);
}

/** A row of units or totals would pass for a volume. */
export function checkSeries({ header, rows }: Tsv, lines: readonly Row[]): void {
  for (const [column, name] of header.entries()) {
    const cells = rows.map((row) => row[column]);
    const odd = cells.flatMap((cell, at) =>
      typeof cell === 'string' && !DECIMAL.test(cell) ? { cell, at } : [],
    );
    const [first] = odd;
    if (first && odd.length <= cells.filter(Boolean).length / 2)
      throw new FormatError(
        `Line ${lines[first.at]?.line ?? 0} holds "${first.cell}" among the numbers of ${name}.`,
      );
  }
}
