import { FormatError } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import { listSome } from '../../support/words.js';
import { Account, attempt, twoReadings } from './account.js';
import { findLayouts, type HeaderTest, type Layout } from './find-header.js';
import { between, withoutTrailingBlanks, type Row } from './rows.js';
import { cellsOf, checkCellCount, headerKey, isBlankCell, isNumeric, type Table } from './table.js';

/** A kind of table. Without `isHeader`, its columns may have any names. */
export interface Dialect<T> {
  isHeader?: HeaderTest | undefined;
  /** Throws a `FormatError` if the table cannot be one of its kind. */
  read: (table: Table, account: Account) => T;
}

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);
const rises = (cells: readonly string[]): boolean =>
  cells.every((cell, at) => isWhole(cell) && (at === 0 || Number(cell) > Number(cells[at - 1])));
/** Sorting and filtering leave the numbers of a data frame's rows in any order. */
const areRowNumbers = (cells: readonly string[]): boolean =>
  cells.every(isWhole) && new Set(cells).size === cells.length;

/** Data frames that were joined each count from 0. */
const isIndex = (cells: readonly string[]): boolean =>
  areRowNumbers(cells) ||
  cells.every((cell, at) => cell === '0' || (at > 0 && Number(cell) === Number(cells[at - 1]) + 1));

/** A first row that is like the next, or that recurs among text, is data. Rising numbers may name regions. */
function isData({ header: { cells: names }, body }: Layout, isAskedFor: boolean): boolean {
  const isMeasured = (): boolean =>
    body.every(({ cells }) => cells.some((cell) => isNumeric(cell) && !/^-?\d+$/.test(cell)));
  if (names.length > 1 && rises(names.filter(Boolean)) && (isAskedFor || isMeasured())) return false;
  const next = body[0]?.cells ?? [];
  const isAlike = names.every(
    (name, at) =>
      isBlankCell(name) ||
      isNumeric(name) === (isNumeric(next[at] ?? '') || (isNumeric(name) && isBlankCell(next[at] ?? ''))),
  );
  if (names.some(isNumeric)) return isAlike;
  const isAllText = !body.some(({ cells }) => cells.some(isNumeric));
  return !isAskedFor && isAllText && body.some(({ cells }) => cells.join() === names.join());
}

/** R writes no name over its row names, so its rows are one cell longer than its header. */
function mayHaveRowNames({ header, body, separator }: Layout, text: string): boolean {
  const [first] = body;
  if (!first || body.some(({ cells }) => cells.length !== header.cells.length + 1)) return false;
  const names = cellsOf({ rows: body }, 0);
  if (/^"\d+"[^"]/.test(text.split('\n', first.line).at(-1) ?? '')) return areRowNumbers(names);
  // Between commas, the cell too many may be half of a decimal number.
  return separator !== ',' && names.every((name, at) => name === String(at + 1));
}

function checkShape(header: readonly string[], rows: readonly Row[]): void {
  checkCellCount(rows.length, header.length);
  const names = groupBy(header.filter(Boolean), (name) => name.toLowerCase());
  const repeated = [...names.values()].find((same) => same[1]);
  if (repeated) throw new FormatError(`It has two columns named "${repeated[0]}".`);
  const long = rows.find(
    ({ cells }) => cells.length > header.length && withoutTrailingBlanks(cells).length > header.length,
  );
  if (long)
    throw new FormatError(
      `Line ${long.line} has more cells than the header's ${header.length}. Name every column, and put quotes around a cell that holds the separator.`,
    );
}

function tableOf(
  layout: Layout,
  hasRowNames: boolean,
  isHeader: HeaderTest | undefined,
  account: Account,
): Table {
  const [{ separator, titles, comments, body }, headerLine] = [layout, layout.header.line];
  const names = withoutTrailingBlanks(layout.header.cells);
  const isRepeat = ({ cells }: Row): boolean =>
    cells[0] === names[0] && withoutTrailingBlanks(cells).join() === names.join() && !names.every(isNumeric);
  const rows = body.filter((row) => !isRepeat(row));
  const header = [
    ...(hasRowNames ? [''] : []),
    ...names.map((name) => name.replace(/^Unnamed: \d+$|^# +/, '')),
  ];
  checkShape(header, rows);
  const rival = rows.find(
    ({ cells }) =>
      cells.some((cell) => cell && names.includes(cell)) &&
      !cells.some(isNumeric) &&
      isHeader?.(cells.map(headerKey), separator),
  );
  if (rival)
    throw new FormatError(
      `Line ${rival.line} is a second header, unlike the first. Give the table one row of headers.`,
    );
  const short = rows.filter(({ cells }) => cells.length < header.length);
  if (short.length > 0)
    account.remarks.push({
      code: 'repaired',
      message: `The last cells are taken as empty where a row is short: line ${listSome(short.map(({ line }) => line))}.`,
    });
  account.leaveOut(titles, 'above the header');
  account.leaveOut(comments, 'a comment');
  account.leaveOut(body.filter(isRepeat), 'the header again');
  const used = [...header.keys()].filter((at) => header[at] || rows.some(({ cells }) => cells[at]));
  const [first = 0] = used;
  if (!header[first] && isIndex(cellsOf({ rows }, first))) {
    used.shift();
    account.say('a first column that numbers the rows');
    const message = 'Its first column is left out: it has no name, and only numbers the rows.';
    account.remarks.push({ code: 'table-trimmed', message });
  }
  if (used.length === header.length) return { header, headerLine, rows, separator };
  const pick = (cells: readonly string[]): string[] => used.map((at) => cells[at] ?? '');
  return {
    header: pick(header),
    headerLine,
    rows: rows.map(({ line, cells }) => ({ line, cells: pick(cells) })),
    separator,
  };
}

/**
 * The one reader of tables with a header. It tries each way in which the text can be parted, and refuses if the
 * dialect accepts more than one. Gives nothing where there is no such header.
 */
export function readTable<T>(
  text: string,
  { isHeader, read }: Dialect<T>,
  account = new Account(),
): T | undefined {
  const readings = findLayouts(text, isHeader).flatMap((layout) =>
    (mayHaveRowNames(layout, text) ? [false, true] : [false]).map((hasRowNames) =>
      attempt(() => {
        if (!hasRowNames && isData(layout, isHeader !== undefined))
          throw new FormatError(
            `Line ${layout.header.line} looks like data, so its columns have no names. Give the rule convert: headerless, and columns: such as { trans_x: 1 }.`,
          );
        const own = new Account().say(
          layout.header.cells.length > 1 || hasRowNames ? between(layout.separator) : 'one column',
          `the header on line ${layout.header.line}`,
        );
        return { value: read(tableOf(layout, hasRowNames, isHeader, own), own), own };
      }),
    ),
  );
  const [one, other] = readings.filter((each) => 'value' in each);
  if (one && other) {
    const [a = '', b = ''] = [
      [one, other],
      [other, one],
    ].map(
      ([own, rival]) =>
        own?.own.understood.filter((fact) => !rival?.own.understood.includes(fact)).join(' and ') ||
        'a separator at the end of each row',
    );
    throw twoReadings(a, b, 'Save it with tabs between columns, and a name over each.');
  }
  if (!one && readings[0] instanceof FormatError) throw readings[0];
  if (one) account.add(one.own);
  return one?.value;
}
