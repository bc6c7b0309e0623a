import { groupBy, memoised, unique } from '../support/collections.js';
import { DECIMAL } from './fields/value-types.js';

/** An ID of the archive that the lab's table replaces, and the label that it gets. */
export interface Replacement {
  key: 'sub' | 'ses';
  old: string;
  label: string;
  /** It is of the subject whose file is searched. */
  isOwn?: boolean;
}

/** A smaller number may be a measurement that equals an ID by chance. */
const FEWEST_SURE_DIGITS = 6;

const lettersOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
const digitsIn = (id: string): number => id.replace(/\D/g, '').length;

/**
 * - unmistakable: it means the person wherever it stands, as H4471902 does
 * - ambiguous: it may also be a word, a number or a date, as White, P1, 2048 and the session 20190304 may
 * - ordinary: it mostly is one, as 7 and the session baseline are
 */
function kindOf({ key, old }: Replacement): 'unmistakable' | 'ambiguous' | 'ordinary' {
  const digits = digitsIn(old);
  const hasLetter = /\p{L}/u.test(old);
  if (key === 'ses') return digits >= 4 ? 'ambiguous' : 'ordinary';
  if (digits >= (hasLetter ? 3 : FEWEST_SURE_DIGITS)) return 'unmistakable';
  return old.length >= 4 || (hasLetter && digits > 0) ? 'ambiguous' : 'ordinary';
}

/** Whether the new label gives no sign of the old ID. One that only adds a prefix or zeros keeps no secret. */
export function isHidden(replacement: Replacement): boolean {
  const plain = (id: string): string => lettersOf(id).replace(/^0+(?=.)/, '');
  const old = plain(replacement.old);
  const label = plain(replacement.label);
  return old !== '' && (kindOf(replacement) === 'ordinary' ? label !== old : !label.includes(old));
}

const spellingsOf = ({ old }: Replacement): string => (old.match(/[\p{L}\p{N}]+/gu) ?? []).join('[-_. ]?');
const WORD_START = '(?<![\\p{L}\\p{N}])';
const WORD_END = '(?![\\p{L}\\p{N}])';
/** Not within a longer number, such as 0.2048 or the 1.3.2048.5 of a UID. */
const NUMBER_START = '(?<!\\d\\.?)';
const NUMBER_END = '(?!\\.?\\d)';

/** Where an ID surely stands for the person or the visit. */
const surePlaces = memoised((replacement: Replacement): RegExp => {
  const id = spellingsOf(replacement);
  const kind = kindOf(replacement);
  // Programs glue letters to a file's name, as in wH4471902.nii.
  if (kind === 'unmistakable')
    return new RegExp(`${/^\d/.test(id) ? NUMBER_START : ''}${id}${NUMBER_END}`, 'giu');
  const asEntity = `(?<=${WORD_START}${replacement.key}-)${id}${WORD_END}`;
  const asFolder = `(?<=/)${id}(?=/)|(?<=^|\\s)${id}(?=/\\S*[./])`;
  return new RegExp(kind === 'ambiguous' ? `${asEntity}|${asFolder}` : asEntity, 'gu');
});

/** Where it may: as a word of its own. */
const likelyPlaces = memoised((replacement: Replacement): RegExp => {
  const word = `${WORD_START}${spellingsOf(replacement)}${WORD_END}`;
  return new RegExp(/^\d+$/.test(replacement.old) ? `${NUMBER_START}${word}${NUMBER_END}` : word, 'u');
});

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
        [...text.matchAll(surePlaces(each))].map(({ 0: found, index }) => ({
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

  /** Whether a text has one of the subject's own IDs, or an ordinary word or number that is spelt alike. */
  mayBeIn(text: string): boolean {
    const isLikely = (each: Replacement): boolean =>
      each.isOwn === true && kindOf(each) === 'ambiguous' && likelyPlaces(each).test(text);
    return [...this.#candidatesIn(text)].some((each) => text.search(surePlaces(each)) >= 0 || isLikely(each));
  }

  /** The text with the new labels, where it surely has the old IDs. */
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
