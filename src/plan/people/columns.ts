import { DECIMAL } from '../../bids/fields/value-types.js';
import type { Metadata } from '../../bids/metadata.js';
import { undescribedCell } from '../../bids/dictionary.js';
import { FormatError, type Problem } from '../../findings/finding.js';
import { isMissingNumber, usesDecimalCommas, withDecimalPoints } from '../../formats/tables/numbers.js';
import { cellsOf, columnIndex, headerKey, isBlankCell, type Table } from '../../formats/tables/table.js';
import { COLUMN_FORMS } from '../../formats/tables/to-tsv.js';
import { textCell } from '../../formats/tables/tsv.js';
import type { PeopleInput } from '../../mapping/schema.js';
import { lookUp } from '../../support/collections.js';
import { didYouMean, listSome } from '../../support/words.js';

export interface Column {
  name: string;
  /** One for each row of the table. */
  cells: (string | undefined)[];
  about: Metadata;
}

interface Standard {
  /** The headers that can mean nothing else, as `headerKey` spells them. */
  headers: RegExp;
  /** A cell as BIDS allows it, or nothing if that would take a guess. */
  read: (cell: string) => string | undefined;
  about: Metadata;
}

/** BIDS allows each word in three cases, and its first letter in two. */
const oneOf =
  (...words: string[]) =>
  (cell: string): string | undefined => {
    const word = words.find((each) => [each, each[0]].includes(cell.toLowerCase()));
    const capitalised = word && word.charAt(0).toUpperCase() + word.slice(1);
    return word && (cell.length === 1 || [word.toUpperCase(), capitalised].includes(cell) ? cell : word);
  };

const STANDARD: Record<string, Standard> = {
  age: {
    headers: /^age((in)?(years|yrs|y))?$/,
    read: (cell) => ((DECIMAL.test(cell) && Number(cell) >= 0) || cell === '89+' ? cell : undefined),
    about: { Description: 'Age', Units: 'year' },
  },
  sex: {
    headers: /^(biological)?sex$/,
    read: oneOf('male', 'female', 'other'),
    about: { Description: 'Sex' },
  },
  handedness: {
    headers: /^(handedness|handed|dominanthand|hand)$/,
    read: (cell) => oneOf('left', 'right', 'ambidextrous')(cell.replace(/[- ]handed$/i, '')),
    about: { Description: 'Handedness' },
  },
  strain_rrid: {
    headers: /^strainrrid$/,
    read: (cell) => (/^RRID:.+_.+$/.test(cell) ? cell : undefined),
    about: { Description: "The strain's research resource identifier" },
  },
  acq_time: {
    headers: /^acqtime$/,
    read: (cell) => [cell.replace(' ', 'T')].find((each) => COLUMN_FORMS.acq_time.test(each)),
    about: { Description: 'When the session was acquired' },
  },
};

/** As in `Sex (1=M, 2=F)`. What an age has in brackets is its unit, and matters. */
const withoutLegend = (header: string): string => header.replace(/\s*[([].*[)\]]\s*$/, '');

const OLDEST = 89;
const FAILED_FORMULA = /^#(DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)$/;

/** An age must be a number. Another column shows decimal commas only by what no list would hold. */
function hasDecimalCommas(table: Table): boolean {
  const isFraction = (cell: string): boolean => /^-?0,\d|,\d{4,}$|\d\d,\d$/.test(cell);
  return usesDecimalCommas(
    table,
    table.header
      .map((_, at) => cellsOf(table, at))
      .filter(
        (cells, at) =>
          STANDARD.age?.headers.test(headerKey(table.header[at] ?? '')) || cells.some(isFraction),
      ),
  );
}

const OURS = ['participant_id', 'session_id', 'source_id'];

export function columnAt({ header }: Table, name: string): number {
  const at = columnIndex({ header }, name);
  if (at >= 0) return at;
  throw new FormatError(`It has no column "${name}", which the mapping names.${didYouMean(name, header)}`);
}

/** A column of the lab's table, and what the mapping says of it. */
interface Wanted {
  at: number;
  name?: string;
  wish?: NonNullable<PeopleInput['columns']>[string];
}

function readColumn(
  table: Table,
  { at, name: stated, wish }: Wanted,
  usesCommas: boolean,
  remarks: Problem[],
): Column {
  const header = table.header[at] ?? '';
  const { values, about: described } = wish ?? {};
  const name =
    stated ??
    Object.keys(STANDARD).find((key) =>
      STANDARD[key]?.headers.test(headerKey(key === 'age' ? header : withoutLegend(header))),
    ) ??
    header.replace(/\s+/g, '_');
  const isMissing = name === 'age' ? isMissingNumber : isBlankCell;
  const typed = cellsOf(table, at)
    .map((cell) => lookUp(values, cell) ?? lookUp(values, cell.replace(/^(\d+)[.,]0+$/, '$1')) ?? cell)
    .map((cell) => (isMissing(cell) || FAILED_FORMULA.test(cell) ? undefined : cell));
  const cells = usesCommas ? withDecimalPoints(typed) : typed;
  const wrong = undescribedCell(described, cells);
  if (wrong !== undefined)
    throw new FormatError(
      `The column "${header}" holds "${wrong}", which the mapping's Units or Levels for it do not allow.`,
    );
  if (name === 'age' && !described?.Units && cells.some((cell) => Number(cell) > OLDEST))
    remarks.push({
      code: 'identifying-value',
      message: `The column "${header}" has ages above ${OLDEST}, which BIDS asks to cap. If they are not years, give the column Units.`,
    });
  const about = { Description: `The column "${header}" of the lab's table.` };
  const asText = cells.map((cell) => (cell === undefined || DECIMAL.test(cell) ? cell : textCell(cell)));
  const standard = lookUp(STANDARD, name);
  const odd = cells.filter((cell) => cell !== undefined && standard?.read(cell) === undefined);
  if (standard && odd.length === 0)
    return {
      name,
      cells: cells.map((cell) => cell && standard.read(cell)),
      about: { ...standard.about, ...described },
    };
  if (standard)
    remarks.push({
      code: 'column-not-standard',
      message: `The column "${header}" holds ${listSome(
        [...new Set(odd)].map((cell) => `"${cell}"`),
        3,
      )}, which BIDS does not allow for ${name}, so it becomes source_${name}.`,
    });
  return {
    name: textCell(standard || OURS.includes(name) ? `source_${name}` : name),
    cells: asText,
    about: { ...about, ...described },
  };
}

/** The columns of the lab's table as BIDS wants them, less those of the IDs and those that tell who a person is. */
export function readColumns(
  table: Table,
  { ids, personal: telling }: Record<'ids' | 'personal', readonly number[]>,
  { columns: wishes = {}, only }: PeopleInput,
  remarks: Problem[],
): Column[] {
  const asked = Object.entries(wishes).map(([name, wish]): Wanted => ({
    at: columnAt(table, wish.from ?? name),
    name,
    wish,
  }));
  const usesCommas = hasDecimalCommas(table);
  const others = [...table.header.keys()].filter(
    (at) => !only && !asked.some((each) => each.at === at) && !ids.includes(at),
  );
  const isPersonal = (at: number): boolean => telling.includes(at);
  const personal = others.filter(isPersonal).map((at) => `"${table.header[at] ?? ''}"`);
  if (personal.length > 0)
    remarks.push({
      code: 'column-left-out',
      message: `Left out, for it may tell who a person is: ${personal.join(', ')}.`,
    });
  const unnamed = others.find((at) => !table.header[at] && table.rows.some(({ cells }) => cells[at]));
  if (unnamed !== undefined)
    remarks.push({
      code: 'column-left-out',
      message: `Column ${unnamed + 1} is left out, for it has no name.`,
    });
  const columns = [
    ...asked,
    ...others.filter((at) => table.header[at] && !isPersonal(at)).map((at) => ({ at })),
  ]
    .sort((a, b) => a.at - b.at)
    .map((wanted) => readColumn(table, wanted, usesCommas, remarks));
  const twice = columns.find(({ name }, at) => columns.findIndex((other) => other.name === name) !== at);
  if (twice)
    throw new FormatError(
      `Two of its columns would both be ${twice.name}. Rename one under participants: in your mapping.`,
    );
  return columns;
}
