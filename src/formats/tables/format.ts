import { KNOWN_COLUMNS, REQUIRED_COLUMNS } from '../../bids/tables.js';
import { FormatError } from '../../findings/finding.js';
import { groupBy, lookUp } from '../../support/collections.js';
import { listSome } from '../../support/words.js';
import { LIMITS } from '../../support/limits.js';
import { readSmall, type Ask, type Content, type Format } from '../format.js';
import { editTable } from '../text/edits.js';
import { isPlainUtf8 } from '../text/text.js';
import { OtherKindOfTable, type Account } from './account.js';
import { readTable } from './read-table.js';
import { checkSeries, withEmptyRows } from './series.js';
import { readTableFile, type TableParser } from './table-file.js';
import { headerKey, type Table } from './table.js';
import { toTsv } from './to-tsv.js';
import { formatTsv, formatVerbatim, textCell, type Tsv } from './tsv.js';

/** Spreadsheets put a space where BIDS has a T. */
function mendDates({ header, rows }: Table, column: string, { remarks }: Account): void {
  const at = header.indexOf(column);
  const spaced = rows.filter(({ cells }) => /^\d{4}-\d\d-\d\d \d\d:/.test(cells[at] ?? ''));
  for (const { cells } of spaced) cells[at] = cells[at]?.replace(' ', 'T') ?? '';
  if (spaced.length > 0)
    remarks.push({ code: 'repaired', message: 'Its acq_time gets a T between date and time.' });
}

/** New name and old: the required columns first, and BIDS's spelling for a name that differs only in case. */
function columnsOf({ header }: Table, { name, wasBids }: Ask): [string, string][] {
  const required = lookUp(REQUIRED_COLUMNS, name?.suffix ?? '') ?? [];
  const known = wasBids ? [] : (lookUp(KNOWN_COLUMNS, name?.suffix ?? '') ?? []);
  const plain = (column: string): string => column.toLowerCase().replaceAll(' ', '_');
  const spelt = (old: string): string =>
    known.find((each) => plain(each) === plain(old) && !header.includes(each)) ?? old;
  const others = header.filter((old) => !required.map(headerKey).includes(headerKey(old)));
  return [
    ...required.map((column): [string, string] => [column, column]),
    ...others.map((old): [string, string] => [spelt(old), old]),
  ];
}

function asTsv(found: Table, text: string, ask: Ask, account: Account): Tsv {
  const { name, columns, wasBids } = ask;
  const isSeries = name?.suffix === 'timeseries' && !wasBids;
  const extent = { text, first: (found.headerLine ?? 0) + 1, width: found.header.length };
  const table = editTable(
    isSeries ? { ...found, rows: withEmptyRows(found.rows, extent, account) } : found,
    ask.edit,
  );
  if (!columns && table.header.includes(''))
    throw new FormatError(`Column ${table.header.indexOf('') + 1} has no name.`);
  const pairs = columns ? Object.entries(columns) : columnsOf(table, ask);
  mendDates(table, pairs.find(([column]) => column === 'acq_time')?.[1] ?? '', account);
  const isMeasured = isSeries || (columns !== undefined && !lookUp(KNOWN_COLUMNS, name?.suffix ?? ''));
  const tsv = toTsv(table, pairs, {
    contents: isMeasured ? 'measurements' : wasBids ? 'fixed' : 'any',
    account,
  });
  if (isSeries) checkSeries(tsv, table.rows);
  const byFile = groupBy(name?.suffix === 'scans' ? tsv.rows : [], ([file]) => file);
  const [, twice] = [...byFile.values()].find((same) => same[1]) ?? [];
  if (twice) throw new FormatError(`It lists ${twice[0] ?? ''} twice.`);
  return tsv;
}

function parse(text: string, ask: Ask, account: Account): Tsv {
  const { rename = {} } = ask.edit ?? {};
  const oldName = (column: string): string =>
    Object.keys(rename).find((old) => rename[old] === column && text.includes(old)) ?? column;
  const wanted = (
    ask.columns ? Object.values(ask.columns) : (lookUp(REQUIRED_COLUMNS, ask.name?.suffix ?? '') ?? [])
  ).map(oldName);
  const tsv = readTable(
    text,
    {
      isHeader:
        wanted.length > 0 ? (keys) => wanted.every((column) => keys.includes(headerKey(column))) : undefined,
      read: (found, own) => asTsv(found, text, ask, own),
    },
    account,
  );
  if (tsv) return tsv;
  throw new OtherKindOfTable(
    wanted.length === 0
      ? 'It has no rows.'
      : `It has no header row with the columns ${wanted.join(', ')}. The rule's columns: can take them from others, and with convert: headerless by number.`,
  );
}

/** The cells as they will be written, so that the checks see them, with a note where that changes one. */
function withoutFormulas({ header, rows }: Tsv, { remarks }: Account): Tsv {
  const changed = new Set<string>();
  const asText = <T>(cell: T, at: number): T | string => {
    const column = header[at] ?? '';
    // An old file name is looked up and replaced.
    if (typeof cell !== 'string' || column === 'filename' || textCell(cell) === cell) return cell;
    changed.add(column);
    return textCell(cell);
  };
  const tsv = { header: header.map(asText), rows: rows.map((row) => row.map(asText)) };
  const message = `Text that a spreadsheet would evaluate gets an apostrophe before it, in ${listSome([...changed])}.`;
  if (changed.size > 0) remarks.push({ code: 'repaired', message });
  return tsv;
}

export async function tableContent(path: string, parser: TableParser<Tsv>): Promise<Content> {
  const bytes = await readSmall(path, LIMITS.tableBytes);
  const { content, account } = readTableFile(bytes, parser);
  const { understood, remarks } = account;
  // A table that is valid as it is keeps every byte, even where a cell looks like a formula.
  const isValid = isPlainUtf8(bytes) && formatVerbatim(content) === bytes.toString();
  const tsv = isValid ? content : withoutFormulas(content, account);
  return { table: { tsv, text: isValid ? formatTsv(tsv) : undefined, understood }, remarks };
}

/** Any table with a header that is to become a TSV. */
export const table: Format = {
  fits: (_, name) => name?.extension === '.tsv',
  read: ({ path }, ask) => tableContent(path, (text, account) => parse(text, ask, account)),
};
