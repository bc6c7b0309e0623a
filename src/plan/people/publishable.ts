// Decides by its values which cells of the lab's table give no one away. docs/tables.md states the rules.
import { DECIMAL } from '../../bids/fields/value-types.js';
import type { Cells } from '../../formats/tables/numbers.js';
import { groupBy } from '../../support/collections.js';

export type Verdict =
  | { kind: 'left-out'; reason: string }
  /** The column is published without the cells that have these values. */
  | { kind: 'published'; withheld: ReadonlySet<string> };

/** A leading zero, a country code, or the eight digits of 19510723. */
const CODE = /^0\d\d|^\+\d{6}|^\+?\d{8}/;
/** An e-mail address, a year, three groups of digits as in 3/7/51, or five digits in all. */
const DATE_OR_CONTACT = /\S@\S|(19|20)\d\d|\d\D\d\d?\D\d|^(\P{Nd}*\p{Nd}){5}/u;
/** A column of categories may have this share of rare values. */
const MOST_RARE = 1 / 4;
/** So many people with repeated values show a category, however many others have an empty cell. */
const ENOUGH_PEOPLE = 10;

/** Whether numbers may be dates, or telephone, postal or record numbers, and so measure nothing. */
function mayBeCodes(cells: readonly string[]): boolean {
  const whole = cells.map(Number).filter(Number.isInteger);
  const areAllWhole = whole.length === cells.length;
  return (
    cells.some((cell) => CODE.test(cell)) ||
    whole.filter((value) => value >= 10_000).length > cells.length / 2 ||
    (areAllWhole && whole.some((value) => value >= 100_000)) ||
    whole.filter((value) => value >= 1900 && value < 2100).length > cells.length * (1 - MOST_RARE)
  );
}

/** Volumes in whole mm³ look like record numbers, and only their header tells them apart. */
const OF_VOLUMES = /vol(ume[ns]?)?(?![a-z])|(?<![a-z])(icv|e?tiv)(?![a-z])|mm.?[3³]/i;

/** How many people must share a text. A larger study has larger families, whose members share names and remarks. */
function leastSharing(people: number): number {
  if (people < 9) return 2;
  return people < 50 ? 3 : 5;
}

interface Entry {
  person: string;
  value: string;
}

/** The texts, in lower case, that are levels of a category. Many small groups are families, and give none. */
function levelsOf(entries: readonly Entry[], people: number): Set<string> {
  const levels = [...groupBy(entries, ({ value }) => value.toLowerCase())]
    .filter(([, same]) => new Set(same.map(({ person }) => person)).size >= leastSharing(people))
    .map(([level]) => level)
    .filter((level) => !DATE_OR_CONTACT.test(level));
  return new Set(levels.length <= Math.round(Math.sqrt(people)) ? levels : []);
}

/** Each value once for each person, so that a name does not repeat by a person's visits. */
function entriesOf(cells: Cells, personOfRow: readonly string[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const [row, value] of cells.entries()) {
    const person = personOfRow[row] ?? '';
    if (value !== undefined) entries.set(`${person}\0${value}`, { person, value });
  }
  return [...entries.values()];
}

/** `isDefined` tells the words that BIDS defines for this column. */
export function judgeColumn(
  cells: Cells,
  personOfRow: readonly string[],
  { header, isDefined }: { header: string; isDefined: (cell: string) => boolean },
): Verdict {
  const entries = entriesOf(cells, personOfRow);
  const people = new Set(personOfRow.filter(Boolean)).size;
  const numbers = entries.map(({ value }) => value).filter((value) => DECIMAL.test(value));
  const isOfNumbers = numbers.length >= entries.length / 2;
  const isMeasured = isOfNumbers && (OF_VOLUMES.test(header) || !mayBeCodes(numbers));
  const isPlain = ({ value }: Entry): boolean => (DECIMAL.test(value) ? isMeasured : isDefined(value));
  const others = entries.filter((entry) => !isPlain(entry));
  const levels = levelsOf(others, people);
  const isLevel = ({ value }: Entry): boolean => levels.has(value.toLowerCase());
  const rare = others.filter((entry) => !isLevel(entry));

  const words = entries.filter((entry) => isLevel(entry) || (!isOfNumbers && isPlain(entry)));
  const holders = new Set(words.map(({ person }) => person)).size;
  const isFilledIn = holders > people / 2 || holders >= ENOUGH_PEOPLE;
  const isCategory = isFilledIn && rare.length <= entries.length * MOST_RARE;
  // Among measurements, a remark that two siblings share is no category.
  const withheld = new Set((isFilledIn ? rare : others).map(({ value }) => value));
  if (isCategory || others.length <= entries.length / 2) return { kind: 'published', withheld };
  return {
    kind: 'left-out',
    reason: isOfNumbers
      ? 'its numbers may be dates, or telephone, postal or record numbers'
      : 'it holds neither numbers nor categories that several people share, and may hold names, dates or remarks',
  };
}
