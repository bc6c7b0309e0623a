import { groupBy, memoised, unique } from '../support/collections.js';
import { DECIMAL } from './fields/value-types.js';

/** An ID of the archive that the lab's table replaces, and the label that it gets. */
export interface Replacement {
  key: 'sub' | 'ses';
  old: string;
  label: string;
}

/** A smaller number may be a measurement that equals an ID by chance. */
const FEWEST_SURE_DIGITS = 6;

const lettersOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
const digitsIn = (id: string): number => id.replace(/\D/g, '').length;

/** An ID such as 7, or a visit called baseline, is also an ordinary number or word. */
function isDistinctive({ key, old }: Replacement): boolean {
  if (key === 'ses') return digitsIn(old) >= 4;
  return old.length >= 4 || (/\d/.test(old) && /\p{L}/u.test(old));
}

/** Whether the new label gives no sign of the old ID. One that only adds a prefix or zeros keeps no secret. */
export function isHidden(replacement: Replacement): boolean {
  const plain = (id: string): string => lettersOf(id).replace(/^0+(?=.)/, '');
  const old = plain(replacement.old);
  const label = plain(replacement.label);
  return old !== '' && (isDistinctive(replacement) ? !label.includes(old) : label !== old);
}

/** Finds an ID however its parts are joined, but not within a longer word or number. */
function patternOf(replacement: Replacement): string {
  const { key, old } = replacement;
  const body = (old.match(/[\p{L}\p{N}]+/gu) ?? []).join('[-_. ]?');
  if (!isDistinctive(replacement)) return `(?<=(?<!\\p{L})${key}-)${body}(?![\\p{L}\\p{N}])`;
  // Programs glue letters to a file's name, and no word holds such an ID by chance.
  const isUnmistakable = digitsIn(old) >= (/\p{L}/u.test(old) ? 3 : FEWEST_SURE_DIGITS);
  const neighbour = isUnmistakable ? '\\p{N}' : '[\\p{L}\\p{N}]';
  const before = /^\d/.test(old) ? `(?<!${neighbour}|\\d\\.)` : isUnmistakable ? '' : `(?<!${neighbour})`;
  return `${before}${body}(?!${neighbour}|\\.\\d)`;
}

const searchFor = memoised((replacement: Replacement) => new RegExp(patternOf(replacement), 'giu'));

/** The headers and keys under which any value may be an ID. */
const ID_HEADERS = {
  sub: /^((sub|subj|subject|participant|patient)[-_ .]?(id|nr|no|number|code|name)?|id)$/i,
  ses: /^(ses|session|visit|exam)[-_ .]?(id|nr|no|number|code)?$/i,
};

/** The old IDs that a file must not publish. */
export class ReplacedIds {
  readonly #byLetters: Map<string, Replacement[]>;
  readonly #lengths: number[];

  constructor(readonly replacements: readonly Replacement[]) {
    this.#byLetters = groupBy(replacements, ({ old }) => lettersOf(old));
    this.#lengths = unique([...this.#byLetters.keys()].map(({ length }) => length));
  }

  /** A table may have thousands of IDs, so only those whose letters occur are searched for. */
  #candidatesIn(text: string): Set<Replacement> {
    const letters = lettersOf(text);
    const candidates = new Set<Replacement>();
    for (const length of this.#lengths)
      for (let start = 0; start + length <= letters.length; start++)
        for (const each of this.#byLetters.get(letters.slice(start, start + length)) ?? [])
          candidates.add(each);
    return candidates;
  }

  /** In their order, and the longer first. */
  #placesIn(text: string): { start: number; end: number; label: string }[] {
    return [...this.#candidatesIn(text)]
      .flatMap((each) =>
        [...text.matchAll(searchFor(each))].map(({ 0: found, index }) => ({
          start: index,
          end: index + found.length,
          label: each.label,
        })),
      )
      .sort((a, b) => a.start - b.start || b.end - a.end);
  }

  isIn(text: string): boolean {
    return this.#placesIn(text).length > 0;
  }

  /** The text with the new labels. */
  hideIn(text: string): string {
    let hidden = '';
    let done = 0;
    for (const { start, end, label } of this.#placesIn(text)) {
      if (start < done) continue;
      hidden += text.slice(done, start) + label;
      done = end;
    }
    return hidden + text.slice(done);
  }

  /** The same for a value under a header or a key. */
  hideInCell(cell: string, header: string): string {
    const whole = this.#byLetters
      .get(lettersOf(cell))
      ?.find(({ key, old }) => old === cell && ID_HEADERS[key].test(header));
    if (whole) return whole.label;
    const mayBeMeasured = DECIMAL.test(cell) && (cell.length < FEWEST_SURE_DIGITS || /\D/.test(cell));
    return mayBeMeasured ? cell : this.hideIn(cell);
  }
}
