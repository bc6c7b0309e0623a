import { FormatError, type Problem } from '../../findings/finding.js';
import { columnIndex, type Table } from '../../formats/tables/table.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { groupBy } from '../../support/collections.js';
import { didYouMean } from '../../support/words.js';
import { decimalCommasIn } from './decimal-signs.js';
import { leftOut, readColumn, type Column, type Wanted } from './read-column.js';
import { columnName } from './standard-columns.js';

export type { Column };

export function columnAt({ header }: Table, name: string): number {
  const at = columnIndex({ header }, name);
  if (at >= 0) return at;
  throw new FormatError(`It has no column "${name}", which the mapping names.${didYouMean(name, header)}`);
}

interface Roles {
  /** The columns of the subject and the session. */
  ids: readonly number[];
  /** The columns whose headers say that they identify a person. */
  personal: readonly number[];
  /** Empty for a row that is nobody's. */
  personOfRow: readonly string[];
}

/** The columns of the lab's table that may be published, as BIDS wants them. */
export function readColumns(
  table: Table,
  { ids, personal, personOfRow }: Roles,
  { columns: wishes = {}, only }: PeopleInput,
  remarks: Problem[],
): Column[] {
  const wanted = Object.entries(wishes).map(([name, wish]): Wanted => ({
    at: columnAt(table, wish.from ?? name),
    name,
    wish,
  }));
  const settled = new Set([...ids, ...wanted.map(({ at }) => at)]);
  for (const [at, header] of table.header.entries()) {
    if (only || settled.has(at)) continue;
    if (!header) {
      const message = `Column ${at + 1} is left out, because it has no name. To publish it, give it a header.`;
      if (table.rows.some(({ cells }) => cells[at])) remarks.push({ code: 'column-left-out', message });
    } else if (personal.includes(at))
      remarks.push(leftOut(header, 'is left out, because its header says that it identifies a person'));
    else wanted.push({ at, name: columnName(header) });
  }
  const reading = { table, personOfRow, commas: decimalCommasIn(table), remarks };
  const columns = wanted.sort((a, b) => a.at - b.at).flatMap((each) => readColumn(each, reading));
  const byName = groupBy(columns, ({ name }) => name);
  const twice = [...byName].find(([, same]) => same.length > 1)?.[0];
  if (twice !== undefined)
    throw new FormatError(
      `Two of its columns would both be ${twice}. Rename one under participants: in your mapping.`,
    );
  return columns;
}
