import { undescribedCell } from '../../bids/dictionary.js';
import { isJsonObject, type Metadata } from '../../bids/metadata.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import { isMissingNumber, type Cells } from '../../formats/tables/numbers.js';
import { cellsOf, isBlankCell, type Table } from '../../formats/tables/table.js';
import { textCell } from '../../formats/tables/tsv.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { lookUp, unique } from '../../support/collections.js';
import { listSome, plural } from '../../support/words.js';
import { readNumbers, type DecimalCommas } from './decimal-signs.js';
import { judgeColumn, type Verdict } from './publishable.js';
import { columnName, STANDARD } from './standard-columns.js';

export interface Column {
  name: string;
  /** One for each row of the table. */
  cells: Cells;
  about: Metadata;
}

/** A column of the lab's table. `wish` is present if the mapping lists it. */
export interface Wanted {
  at: number;
  name: string;
  wish?: NonNullable<PeopleInput['columns']>[string];
}

export interface Reading {
  table: Table;
  personOfRow: readonly string[];
  commas: DecimalCommas;
  remarks: Problem[];
}

const OLDEST = 89;
const FAILED_FORMULA = /^#(DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)$/;
const OURS = ['participant_id', 'session_id', 'source_id'];
/** Unlike an empty cell, it counts as a value, so that another visit's value does not take its place. */
const WITHHELD = 'n/a';
const AMBIGUOUS: Verdict = {
  kind: 'left-out',
  reason:
    'a comma or point in its numbers can be read in two ways. Save them without separators for thousands',
};

/** Says what is left out, without quoting a cell, and gives the line that publishes the column. */
export function leftOut(header: string, what: string): Problem {
  const inYaml = (text: string): string => (/^\p{L}[\p{L}\d_]*$/u.test(text) ? text : JSON.stringify(text));
  const line = `participants: { columns: { ${inYaml(columnName(header))}: { from: ${JSON.stringify(header)} } } }`;
  return {
    code: 'column-left-out',
    message: `The column "${header}" ${what}. To publish all of it, add \`${line}\` to your mapping.`,
  };
}

function typedCells(table: Table, { at, name, wish }: Wanted): Cells {
  const { values } = wish ?? {};
  const isMissing = name === 'age' ? isMissingNumber : isBlankCell;
  return cellsOf(table, at)
    .map((cell) => lookUp(values, cell) ?? lookUp(values, cell.replace(/^(\d+)[.,]0+$/, '$1')) ?? cell)
    .map((cell) => (isMissing(cell) || FAILED_FORMULA.test(cell) ? undefined : cell));
}

/** A dictionary must spell a column's Levels as the table's writer spells its cells. */
function asWritten(about: Metadata): Metadata {
  if (!isJsonObject(about.Levels)) return about;
  const levels = Object.entries(about.Levels).map(([level, meaning]) => [textCell(level), meaning] as const);
  return { ...about, Levels: Object.fromEntries(levels) };
}

/** Gives a column the name and the forms that BIDS has for it, if that takes no guess. */
function nameColumn(
  { name, cells, about }: Column,
  { header, withheld }: { header: string; withheld: ReadonlySet<string> },
  remarks: Problem[],
): Column {
  const standard = lookUp(STANDARD, name);
  // An unknown code casts doubt on the others, as H does on M (mujer). A remark does not.
  const isRemark = (cell: string): boolean => withheld.has(cell) && (name === 'age' || /\s/.test(cell));
  const odd = unique(cells.flatMap((cell) => cell ?? [])).filter(
    (cell) => standard && standard.read(cell) === undefined && !isRemark(cell),
  );
  if (odd.length > 0) {
    const quoted = odd.filter((cell) => !withheld.has(cell)).map((cell) => `"${cell}"`);
    remarks.push({
      code: 'column-not-standard',
      message: `The column "${header}" holds ${listSome(quoted, 3) || 'a value'}, which BIDS does not allow for ${name}, so it becomes source_${name}.`,
    });
  }
  const form = odd.length === 0 ? standard : undefined;
  const isTaken = odd.length > 0 || OURS.includes(name);
  return {
    // The name is also a key of the dictionary, which must match the table's header.
    name: textCell(isTaken ? `source_${name}` : name),
    cells: cells.map((cell) => cell && (withheld.has(cell) ? WITHHELD : (form?.read(cell) ?? cell))),
    about: {
      ...(form?.about ?? { Description: `The column "${header}" of the lab's table.` }),
      ...asWritten(about),
    },
  };
}

/** A column as it is published, or nothing if it is left out. */
export function readColumn(wanted: Wanted, { table, personOfRow, commas, remarks }: Reading): Column[] {
  const { at, name, wish } = wanted;
  const header = table.header[at] ?? '';
  const { cells, isAmbiguous } = readNumbers(typedCells(table, wanted), commas);
  const about = wish?.about ?? {};
  const wrong = undescribedCell(about, cells);
  if (wrong !== undefined)
    throw new FormatError(
      `The column "${header}" holds "${wrong}", which the mapping's Units or Levels for it do not allow.`,
    );
  const standard = lookUp(STANDARD, name);
  // One letter is another language's code, such as w for weiblich.
  const isDefined = (cell: string): boolean =>
    standard !== undefined && (standard.read(cell) !== undefined || /^\p{L}$/u.test(cell));
  const judge = (): Verdict =>
    isAmbiguous ? AMBIGUOUS : judgeColumn(cells, personOfRow, { header, isDefined });
  const verdict: Verdict = wish ? { kind: 'published', withheld: new Set() } : judge();
  if (verdict.kind === 'left-out') {
    remarks.push(leftOut(header, `is left out, because ${verdict.reason}`));
    return [];
  }
  const { withheld } = verdict;
  const lines = table.rows.filter((_, row) => withheld.has(cells[row] ?? '')).map(({ line }) => line);
  if (lines.length > 0)
    remarks.push(
      leftOut(
        header,
        `gets n/a in place of ${plural(lines.length, 'cell')} (line ${listSome(lines)}), because text that few people share may be a name or a remark`,
      ),
    );
  if (name === 'age' && !about.Units && cells.some((cell) => Number(cell) > OLDEST))
    remarks.push({
      code: 'identifying-value',
      message: `The column "${header}" has ages above ${OLDEST}, which BIDS asks to cap. If they are not years, give the column Units.`,
    });
  return [nameColumn({ name, cells, about }, { header, withheld }, remarks)];
}
