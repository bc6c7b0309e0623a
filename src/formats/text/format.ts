import { REQUIRED_COLUMNS } from '../../bids/tables.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import { groupBy, lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { readSmall, type Ask, type Format } from '../format.js';
import { editTable } from './edits.js';
import { headerKey, readTable, type Table } from './table.js';
import { decodeText, isPlainUtf8 } from './text.js';
import { toTsv, type Tsv } from './tsv.js';

/** Spreadsheets put a space where BIDS has a T. */
function mendDates({ header, rows }: Table, column: string, remarks: Problem[]): void {
  const at = header.indexOf(column);
  const spaced = rows.filter(({ cells }) => /^\d{4}-\d\d-\d\d \d\d:/.test(cells[at] ?? ''));
  for (const { cells } of spaced) cells[at] = cells[at]?.replace(' ', 'T') ?? '';
  if (spaced.length > 0)
    remarks.push({ code: 'repaired', message: 'Its acq_time gets a T between date and time.' });
}

function readAsTsv(bytes: Buffer, { name, columns, edit }: Ask, remarks: Problem[]): Tsv {
  const text = decodeText(bytes);
  const required = lookUp(REQUIRED_COLUMNS, name?.suffix ?? '') ?? [];
  const { rename = {} } = edit ?? {};
  const oldName = (column: string): string =>
    Object.keys(rename).find((old) => rename[old] === column && text.includes(old)) ?? column;
  const found = editTable(readTable(text, (columns ? Object.values(columns) : required).map(oldName)), edit);
  if (!columns && found.header.includes('')) throw new FormatError('A column has no name.');
  mendDates(found, columns?.acq_time ?? 'acq_time', remarks);
  const others = found.header.filter((column) => !required.map(headerKey).includes(headerKey(column)));
  const pairs = columns
    ? Object.entries(columns)
    : [...required, ...others].map((column) => [column, column] as const);
  const tsv = toTsv(found, pairs, { measurements: columns !== undefined });
  const byFile = groupBy(name?.suffix === 'scans' ? tsv.rows : [], ([file]) => file);
  const [, twice] = [...byFile.values()].find((same) => same[1]) ?? [];
  if (twice) throw new FormatError(`It lists ${twice[0] ?? ''} twice.`);
  return tsv;
}

/** Any delimited text that is to become a TSV. */
export const table: Format = {
  fits: (_, name) => name?.extension === '.tsv',
  async read({ path }, ask) {
    const bytes = await readSmall(path, LIMITS.tableBytes);
    const remarks: Problem[] = [];
    const tsv = readAsTsv(bytes, ask, remarks);
    return { table: { tsv, text: isPlainUtf8(bytes) ? bytes.toString() : undefined }, remarks };
  },
};
