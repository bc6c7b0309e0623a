import { FormatError } from '../../../findings/finding.js';
import { groupBy } from '../../../support/collections.js';
import { OtherKindOfTable, twoReadings, type Account } from '../account.js';
import { between, likelySeparators, splitRows, type Row, type Separator } from '../rows.js';
import { hexColor, WHOLE_NUMBER, type Entry } from './entry.js';

/** How one tool writes a line. `read` gives nothing for a line of another form. */
interface LineForm {
  name: string;
  read: (cells: string[], isSpaced: boolean) => Omit<Entry, 'line'> | false;
  /** What must hold of the whole table, too. */
  holds?: (entries: Entry[]) => boolean;
}

const isNumber = (cell = ''): boolean => /^[+-]?[\d.]+(e[+-]\d+)?$/.test(cell);
const areNumbers = (cells: readonly string[]): boolean => cells.every(isNumber);

/** "Left" before "Hippocampus" is part of the name, and "L" beside it is its side. */
function areShortNames(entries: readonly Entry[]): boolean {
  const isWord = ({ abbreviation = '' }: Entry): boolean =>
    /\s|^\p{Lu}?\p{Ll}{2,}$|^([LR]H?|[lr]|LEFT|RIGHT)$/u.test(abbreviation);
  const namesOneIndex = (key: (entry: Entry) => string | undefined): boolean =>
    [...groupBy(entries, key).values()].every((same) => same.every(({ index }) => index === same[0].index));
  return (
    entries.filter(isWord).length < entries.length / 2 &&
    namesOneIndex(({ name }) => name) &&
    entries.filter(({ name, abbreviation = '' }) => abbreviation.length <= name.length).length >
      entries.length / 2
  );
}

/** Unlike a region before its lobe or network, a short name starts as some word of the long one does. */
function abbreviates({ abbreviation = '', name }: Entry): boolean {
  const letters = abbreviation.toLowerCase().match(/\p{L}/gu)?.slice(0, 2) ?? [];
  return new RegExp(`(?<!\\p{L})${letters.join('.*')}`, 'u').test(name.toLowerCase());
}

/** Forms that cannot be taken for `index name`, or that must be tried before it. */
const FORMS: readonly LineForm[] = [
  {
    name: "ITK-SNAP's index, colour, flags and name",
    read: ([index = '', ...rest]) =>
      rest.length === 7 &&
      areNumbers(rest.slice(0, 6)) && { index, name: rest[6] ?? '', color: hexColor(rest.slice(0, 3)) },
  },
  {
    name: "FSLeyes's index, colour and name",
    read: ([index = '', ...rest]) => {
      const color = hexColor(rest.slice(0, 3), 1);
      return rest.length > 3 && color !== undefined && { index, name: rest.slice(3).join(' '), color };
    },
  },
  {
    name: "MRtrix's index, short name, name and colour",
    read: ([index = '', abbreviation, name = '', ...rest]) =>
      rest.length === 4 &&
      areNumbers(rest) &&
      // FreeSurfer's last number is a transparency, and 0.
      (index === '0' || rest[3] !== '0') &&
      !isNumber(name) && { index, abbreviation, name, color: hexColor(rest.slice(0, 3)) },
    holds: areShortNames,
  },
  {
    name: 'index, short name and name',
    read: ([index = '', abbreviation, name = '', ...rest], isSpaced) =>
      !isSpaced && name !== '' && !isNumber(name) && areNumbers(rest) && { index, abbreviation, name },
    holds: (entries) => areShortNames(entries) && entries.filter(abbreviates).length > entries.length / 2,
  },
];

function unclear(line: number): FormatError {
  return new FormatError(
    `It is not clear which part of line ${line} is the name. Use tabs, and a header row with index and name.`,
  );
}

/** How many numbers follow the name on every line. A name may itself end in one, as "Area 4" does. */
function numberColumns(rows: readonly Row[]): number | 'third' {
  const trailing = ({ cells }: Row): number =>
    cells.length -
    1 -
    Math.max(
      1,
      cells.findLastIndex((cell) => !isNumber(cell)),
    );
  const fewest = rows.reduce((least, row) => (trailing(row) < trailing(least) ? row : least));
  if (rows.some((row) => trailing(row) >= 3)) {
    if (trailing(fewest) !== 3 && trailing(fewest) !== 4) throw unclear(fewest.line);
    return trailing(fewest);
  }
  const numbered = rows.filter((row) => trailing(row) === 1);
  const areWords = rows.every((row) => row.cells.length === 2 + trailing(row) && trailing(row) < 2);
  if (!areWords || new Set(rows.map(({ cells }) => cells[1])).size < rows.length) return 0;
  // AAL3 repeats the index, except in the rows that it has retired.
  const repeatsIndex = numbered.length > 2 && numbered.every(({ cells }) => cells[2] === cells[0]);
  if (numbered.length === rows.length || repeatsIndex) return 'third';
  if (numbered.length <= rows.length / 2) return 0;
  throw twoReadings(
    `"${numbered[0]?.cells.slice(1).join(' ') ?? ''}" as a name`,
    'its number as a third column',
    'Use tabs, and a header row with index and name.',
  );
}

/** `index name`, then perhaps a colour (FreeSurfer, Slicer) or a number of no use here (MRIcron). */
function plainEntries(rows: readonly Row[], isSpaced: boolean, account: Account): Entry[] {
  const numbers = isSpaced ? numberColumns(rows) : 'third';
  const entries = rows.map(({ line, cells }) => {
    const end = numbers === 'third' ? 2 : cells.length - numbers;
    if (!areNumbers(cells.slice(end)) || (isNumber(cells[1]) && isNumber(cells[2]))) throw unclear(line);
    return {
      line,
      index: cells[0] ?? '',
      name: cells.slice(1, end).join(' '),
      color: hexColor(cells.slice(end, end + 3)),
    };
  });
  account.say(entries.some(({ color }) => color) ? 'index, name and colour' : 'index and name');
  return entries;
}

/** Workbench gives each label two lines: its name, then its index and colour. */
function pairedEntries(text: string): Entry[] | undefined {
  const lines = text
    .split('\n')
    .flatMap((content, at) => (content.trim() ? { line: at + 1, content: content.trim() } : []));
  const entries = lines.flatMap(({ line, content: name }, at) => {
    const [index = '', ...color] = (at % 2 === 0 && lines[at + 1]?.content.split(/\s+/)) || [];
    return color.length === 4 && areNumbers([index, ...color]) && !/^[\d.]+(\s+[\d.]+)+$/.test(name)
      ? { line, index, name, color: hexColor(color.slice(0, 3)) }
      : [];
  });
  return entries.length > 0 && entries.length * 2 === lines.length ? entries : undefined;
}

function separatorOf(content: string): Separator {
  const found = likelySeparators(content).find((each) =>
    new RegExp(`^"?\\d+"? *[${each}]`, 'm').test(content),
  );
  return found === undefined || (found === '\t' && /^[^\S\n]*\d+ +\S|\d +\d+ +\d+/m.test(content))
    ? ' '
    : found;
}

/** AAL's list for SPM has the short name first, and the index last. */
function withIndexFirst(rows: Row[]): Row[] {
  const isLast = rows.every(
    ({ cells }) =>
      cells.length === 3 && !cells.slice(0, 2).some(isNumber) && WHOLE_NUMBER.test(cells[2] ?? ''),
  );
  return isLast
    ? rows.map(({ line, cells }) => ({ line, cells: [...cells.slice(2), ...cells.slice(0, 2)] }))
    : rows;
}

/** The labels of a table without a header. */
export function entriesOfLines(text: string, account: Account): Entry[] {
  const paired = pairedEntries(text);
  if (paired) {
    account.say("Workbench's two lines for each label");
    return paired;
  }
  const content = text.replace(/(^[^\S\n]*#|(?<![^\S\n])[^\S\n]+# (?![^"\n]*" *$)).*$/gm, '');
  const separator = separatorOf(content);
  const split = splitRows(content, separator);
  const all = withIndexFirst(split);
  const first = all.findIndex(({ cells }) => isNumber(cells[0]));
  const hasOtherHeader = separator !== ' ' && (all[first - 1]?.cells.filter(Boolean).length ?? 0) > 2;
  if (first < 0 || hasOtherHeader)
    throw new OtherKindOfTable(
      'It has neither columns named index and name, nor lines such as "17 Hippocampus".',
    );
  const isSpaced = separator === ' ';
  const rows = all.slice(first).map(({ line, cells }) => ({ line, cells: cells.filter(Boolean) }));
  account.say(between(separator), 'no header').leaveOut(all.slice(0, first), 'above the first label');
  if (all !== split) {
    const entries = rows.map(({ line, cells: [index = '', abbreviation, name = ''] }) => ({
      line,
      index,
      abbreviation,
      name,
    }));
    if (!areShortNames(entries)) throw unclear(rows[0]?.line ?? 0);
    account.say('short name, name and index');
    return entries;
  }
  for (const { name, read, holds } of FORMS) {
    const entries = rows.flatMap(({ line, cells }) => {
      const entry = read(cells, isSpaced);
      return entry ? { line, ...entry } : [];
    });
    if (entries.length < rows.length || holds?.(entries) === false) continue;
    account.say(name);
    return entries;
  }
  return plainEntries(rows, isSpaced, account);
}
