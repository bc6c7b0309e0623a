// The one rule by which the plan's cells join a table that the lab has extended. docs/safety.md states it.
import { textOf, type Write } from '../../plan-file/operations.js';
import { cached, groupBy, lookUp, unique } from '../../support/collections.js';
import type { Claim } from '../journal/journal-format.js';
import type { Sheet, SheetForm } from './sheets.js';

/** The column that says who a row stands for. */
export const SOURCE_ID = 'source_id';

/** The same, where the table must not show it. Only the journal has these cells, for no header can hold a tab. */
const HIDDEN_ID = `\t${SOURCE_ID}`;

/** The plan's version of a table. */
export interface PlannedSheet extends Sheet {
  standsFor?: Write['standsFor'];
}

export function plannedSheet(operation: Write, form: SheetForm): PlannedSheet {
  return { ...form.parse(textOf(operation)), standsFor: operation.standsFor };
}

export const oldIdOf = ({ rows, standsFor }: PlannedSheet, key: string): string | undefined =>
  lookUp(standsFor, key) ?? rows.get(key)?.get(SOURCE_ID);

export const hiddenCells = ({ standsFor = {} }: PlannedSheet): Claim =>
  Object.entries(standsFor).map(([key, id]) => [key, HIDDEN_ID, id]);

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
export function mergeSheets(theirs: Sheet, planned: PlannedSheet, claimed: Claim): Merge {
  const [keyColumn = ''] = theirs.columns;
  const written = groupBy(claimed, ([key, column]) => `${key}\t${column}`);
  const writtenAt = (key: string, column: string): string[] =>
    written.get(`${key}\t${column}`)?.map(([, , value]) => value) ?? [];
  const isOurs = (key: string, column: string, value: string): boolean =>
    writtenAt(key, column).some((own) => own === value || isRespelled(value, own));
  const labCells = (key: string, row: Row): Row =>
    new Map([...row].filter(([column, value]) => column !== keyColumn && !isOurs(key, column, value)));
  const isWithdrawn = (column: string): boolean => planned.rows.size > 0 && !planned.columns.includes(column);
  /** A row that the plan has dropped stays for the lab's values, but without what is no longer published. */
  const orphaned = (row: Row, own: Row): Row =>
    new Map([...row].filter(([column]) => own.has(column) || !isWithdrawn(column)));
  const rows = new Map<string, Row>();
  const { claim, conflicts, doubts }: Omit<Merge, 'sheet'> = {
    claim: hiddenCells(planned),
    conflicts: [],
    doubts: [],
  };

  for (const [key, row] of theirs.rows) {
    const [own, wanted] = [labCells(key, row), planned.rows.get(key)];
    const was = [...writtenAt(key, SOURCE_ID), ...writtenAt(key, HIDDEN_ID)].at(-1) ?? row.get(SOURCE_ID);
    const now = oldIdOf(planned, key);
    if (planned.standsFor && !wanted && was !== undefined) claim.push([key, HIDDEN_ID, was]);
    if (wanted || !isOurs(key, keyColumn, key)) {
      const isConfirmed =
        now === undefined || was === undefined || isSamePerson(was, now) || row.get(SOURCE_ID) === now;
      if (own.size > 0 && !isConfirmed)
        doubts.push(
          planned.standsFor
            ? `${key} stood for ${was} and now stands for ${now}, so its row must go until this is applied`
            : `${key} stood for ${was}, and its ${SOURCE_ID} must now be ${now}`,
        );
      rows.set(key, own.set(keyColumn, key));
    } else if (own.size > 0) {
      // The lab's values follow a person who has only been given another label.
      const heir = [...planned.rows.keys()].find(
        (other) => was && isSamePerson(was, oldIdOf(planned, other)),
      );
      if (heir !== undefined && (theirs.rows.has(heir) || rows.has(heir)))
        doubts.push(`${key} is now ${heir}, and its row must go`);
      rows.set(heir ?? key, heir === undefined ? orphaned(row, own) : own.set(keyColumn, heir));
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
