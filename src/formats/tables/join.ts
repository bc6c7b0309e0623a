import type { Problem } from '../../findings/finding.js';
import type { Content } from '../format.js';
import type { Tsv } from './tsv.js';

/** The cells that tell one file's rows from the others', by column. */
export type Marks = Record<string, string | undefined>;

interface TablePart {
  name: string;
  /** An empty file has no table. */
  content: Content;
  marks: Marks;
}

/** FSL needs a file for a condition that never occurred, and takes one row of zeros. */
const isPlaceholder = ({ header, rows }: Tsv): boolean =>
  header.includes('onset') &&
  header.length > 2 &&
  rows.length === 1 &&
  rows.flat().every((cell) => Number(cell) === 0);

/** The rows of several files as one table; events in the order of their onsets. */
export function joinTables(parts: readonly TablePart[]): Content | Problem {
  const refuse = (message: string): Problem => ({
    code: 'wrong-content',
    message: `Its files cannot be joined: ${message}`,
  });
  const first = parts.find(({ content }) => content.table);
  const table = first?.content.table;
  if (!table) return refuse('none has a row.');
  const [{ header }, added] = [table.tsv, Object.keys(first.marks)];
  const taken = added.find((column) => header.includes(column));
  if (taken) return refuse(`${first.name} already has a column ${taken}.`);
  const [rows, remarks]: [Tsv['rows'], Problem[]] = [[], []];
  for (const { name, content, marks } of parts) {
    const own = content.table?.tsv;
    if (own && own.header.join('\t') !== header.join('\t'))
      return refuse(`${name} has other columns than ${first.name}.`);
    remarks.push(
      ...(content.remarks ?? []).map((each) => ({ ...each, message: `${name}: ${each.message}` })),
    );
    if (!own || isPlaceholder(own))
      remarks.push({
        code: 'table-trimmed',
        message: `${name} gives no row: it is empty, or holds only zeros.`,
      });
    else for (const row of own.rows) rows.push([...row, ...added.map((column) => marks[column])]);
  }
  const onset = header.indexOf('onset');
  const timeOf = (row: Tsv['rows'][number]): number => Number(row[onset] ?? Number.MAX_VALUE);
  if (onset >= 0) rows.sort((a, b) => timeOf(a) - timeOf(b));
  return { table: { ...table, tsv: { header: [...header, ...added], rows }, text: undefined }, remarks };
}
