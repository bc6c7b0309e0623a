// The one rule by which the plan's cells join a table that the lab has extended. docs/safety.md states it.
import { cached, groupBy, unique } from '../../support/collections.js';
import type { Claim } from '../journal/journal-format.js';
import type { Sheet } from './sheets.js';

/** The column that says who a row stands for. */
export const SOURCE_ID = 'source_id';

type Row = Map<string, string>;

export interface Merge {
  sheet: Sheet;
  /** The cells of the result that are the plan's. */
  claim: Claim;
  /** Cells of the plan's that the lab has changed. They stay as the lab has them. */
  conflicts: string[];
  /** Rows with values of the lab's that may now be another person's. */
  doubts: string[];
}

export function cellsOf({ rows }: Sheet): Claim {
  return [...rows].flatMap(([key, row]) =>
    [...row].map(([column, value]): Claim[number] => [key, column, value]),
  );
}

/** A spreadsheet saves 007 as 7, and '=x as =x. */
export const isRespelled = (saved: string, written: string): boolean =>
  `'${saved}` === written || (/^\d+$/.test(saved) && saved === written.replace(/^0+(?=\d)/, ''));

/** A cell lists every spelling of an ID, and may gain one. */
export const isSamePerson = (a = '', b = ''): boolean =>
  a.split(', ').some((id) => b.split(', ').includes(id));

/** `claimed` are the cells that this tool has written before. */
export function mergeSheets(theirs: Sheet, planned: Sheet, claimed: Claim): Merge {
  const [keyColumn = ''] = theirs.columns;
  const written = groupBy(claimed, ([key, column]) => `${key}\t${column}`);
  const writtenAt = (key: string, column: string): string[] =>
    written.get(`${key}\t${column}`)?.map(([, , value]) => value) ?? [];
  const isOurs = (key: string, column: string, value: string): boolean =>
    writtenAt(key, column).some((own) => own === value || isRespelled(value, own));
  const labCells = (key: string, row: Row): Row =>
    new Map([...row].filter(([column, value]) => column !== keyColumn && !isOurs(key, column, value)));
  const rows = new Map<string, Row>();
  const { claim, conflicts, doubts }: Omit<Merge, 'sheet'> = { claim: [], conflicts: [], doubts: [] };

  for (const [key, row] of theirs.rows) {
    const [own, wanted] = [labCells(key, row), planned.rows.get(key)];
    const [was, now] = [writtenAt(key, SOURCE_ID).at(-1) ?? row.get(SOURCE_ID), wanted?.get(SOURCE_ID)];
    if (wanted || !isOurs(key, keyColumn, key)) {
      const isConfirmed =
        now === undefined || was === undefined || isSamePerson(was, now) || row.get(SOURCE_ID) === now;
      if (own.size > 0 && !isConfirmed)
        doubts.push(`${key} stood for ${was}, and its ${SOURCE_ID} must now be ${now}`);
      rows.set(key, own.set(keyColumn, key));
    } else if (own.size > 0) {
      // The lab's values follow a person who has only been given another label.
      const [heir] =
        [...planned.rows].find(([, other]) => was && isSamePerson(was, other.get(SOURCE_ID))) ?? [];
      if (heir !== undefined && (theirs.rows.has(heir) || rows.has(heir)))
        doubts.push(`${key} is now ${heir}, and its row must go`);
      rows.set(heir ?? key, heir === undefined ? row : own.set(keyColumn, heir));
    }
  }
  for (const [key, column, value] of cellsOf(planned)) {
    const row = cached(rows, key, (): Row => new Map());
    const [before, wasOurs] = [theirs.rows.get(key), writtenAt(key, column).length > 0];
    const isBlanked = wasOurs && before?.has(column) === false && theirs.columns.includes(column);
    const current = isBlanked ? undefined : (row.get(column) ?? value);
    if (current !== value && wasOurs)
      conflicts.push(`${column} of ${key} is "${current ?? 'n/a'}", not "${value}"`);
    if (wasOurs || !before?.has(column)) claim.push([key, column, value]);
    if (current !== undefined) row.set(column, current);
  }
  const ourColumns = new Set(claimed.map(([, column]) => column));
  const isSpent = (column: string): boolean =>
    column !== keyColumn && ourColumns.has(column) && ![...rows.values()].some((row) => row.has(column));
  const columns = unique([
    ...theirs.columns.filter((column) => planned.columns.includes(column) || !isSpent(column)),
    ...planned.columns,
  ]);
  return { sheet: { columns, rows }, claim, conflicts, doubts };
}

/** What is left of a table when the plan's cells are taken out. */
export function withoutClaim(sheet: Sheet, claimed: Claim): Sheet {
  return mergeSheets(sheet, { columns: [], rows: new Map() }, claimed).sheet;
}

export function isBare({ columns, rows }: Sheet): boolean {
  return rows.size === 0 && columns.length <= 1;
}
