import { isJsonObject, type Json } from '../bids/metadata.js';
import { matchPattern, type Captures } from './match-pattern.js';
import type { Pattern } from './pattern.js';
import type { Surroundings } from './surroundings.js';
import type { Clue, Rule } from './types.js';

/** A file that a rule's pattern has matched. */
export interface Subject {
  /** The file whose header speaks for it: itself, unless it has been deleted. */
  witness: string;
  /** The folder of the rule's group. */
  folder: string;
  convert: string | undefined;
  surroundings: Surroundings;
}

function valuesAt(value: Json | undefined, [key, ...rest]: string[]): string[] {
  if (Array.isArray(value))
    return value.flatMap((each) => valuesAt(each, key === undefined ? [] : [key, ...rest]));
  if (key !== undefined) return isJsonObject(value) ? valuesAt(value[key], rest) : [];
  return value === undefined ? [] : [typeof value === 'string' ? value : JSON.stringify(value)];
}

/** A value is no path, so a wildcard must not stop at its slashes. */
const matchValue = (pattern: Pattern, value: string, bound?: Captures): Captures | undefined =>
  matchPattern(pattern, value.replaceAll('/', ' '), bound)?.captures;

function withFields(tests: Clue['has'], values: Captures, bound: Captures): Captures | undefined {
  return tests.reduce<Captures | undefined>((known, [field, patterns]) => {
    const value = values[field];
    if (!known || !patterns) return value === undefined ? known : undefined;
    return value === undefined
      ? undefined
      : patterns.map((pattern) => matchValue(pattern, value, known)).find(Boolean);
  }, bound);
}

function withContent(
  { line, header }: Clue,
  path: string,
  subject: Subject,
  bound: Captures,
): Captures | undefined {
  if (!line && !header) return bound;
  const found = subject.surroundings.read({ path, line, convert: subject.convert });
  return found && (header ? withFields(header, found, bound) : { ...found, ...bound });
}

/** Each way in which a clue holds: the captures, with those that it adds. */
function* readingsOf(
  clue: Clue,
  subject: Subject,
  captures: Captures,
  isAgainst = false,
): Generator<Captures> {
  const { surroundings, folder, witness } = subject;
  const bound = withFields(clue.has, captures, captures);
  if (!bound) return;
  const files = clue.beside
    ? surroundings.find(folder, clue.beside, clue.isLoose ? {} : bound)
    : [{ path: witness, captures: bound }];
  for (const file of files) {
    // What the archive's .bidsignore hides is no part of its dataset, and so no evidence against it.
    if (isAgainst && surroundings.self.declares?.(file.path)) continue;
    const found = withContent(clue, file.path, subject, clue.isLoose ? bound : file.captures);
    if (found) yield { ...clue.gives, ...found };
    if (found && Object.keys(found).length === Object.keys(bound).length) return;
  }
}

/** What the first clue that holds adds to the captures. Neighbours that tell different things tell nothing. */
export function firstThatHolds(
  clues: readonly Clue[],
  subject: Subject,
  captures: Captures,
): Captures | undefined {
  for (const clue of clues) {
    const [first, ...others] = readingsOf(clue, subject, captures);
    if (first && others.every((other) => JSON.stringify(other) === JSON.stringify(first))) return first;
  }
  return undefined;
}

/** The captures with all that the rule's evidence adds, or nothing if the rule does not apply. */
export function weighEvidence(
  { described, when }: Rule,
  subject: Subject,
  own: Captures,
): Captures | undefined {
  const isDescribed = described.every(([field, pattern]) => {
    const values = valuesAt(subject.surroundings.self.fields, field.split('.'));
    return pattern ? values.some((value) => matchValue(pattern, value)) : values.length === 0;
  });
  return when.reduce(
    (known, clues) => known && firstThatHolds(clues, subject, known),
    isDescribed ? own : undefined,
  );
}

export function isRuledOut({ unless }: Rule, subject: Subject, captures: Captures): boolean {
  return unless.some((clue) => !readingsOf(clue, subject, captures, true).next().done);
}
