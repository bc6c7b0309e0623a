import type { Metadata } from '../bids/metadata.js';
import { cachedForNow, firstNotBelow } from '../support/collections.js';
import { PackedList } from '../support/packed/list.js';
import { byText, Sorted } from '../support/packed/sort.js';
import { Sequence } from '../support/sequence.js';
import { matchPattern, type Captures } from './match-pattern.js';
import type { Pattern } from './pattern.js';
import type { Neighbour } from './types.js';

/** What an archive that is BIDS says of itself. */
export interface SelfDescription {
  /** Its dataset_description.json. */
  fields?: Metadata | undefined;
  /** Its .bidsignore, and whether that hides a path. */
  ignoreLines?: string[] | undefined;
  declares?: ((path: string) => boolean) | undefined;
}

/** Something in a file that a rule asks about: what its last line of that form holds, or else its header. */
export interface Lookup {
  path: string;
  line?: Pattern | undefined;
  convert?: string | undefined;
}

export type Reader = (lookup: Lookup) => Captures | undefined;

export interface Found {
  path: string;
  captures: Captures;
}

type Spellings = [composed: string, path: string];

function startOf(folder: string, { up, fromRoot }: Neighbour): string | undefined {
  const parts = fromRoot || !folder ? [] : folder.normalize('NFC').split('/');
  return up > parts.length ? undefined : [...parts.slice(0, parts.length - up), ''].join('/');
}

/** The text with which every match starts, and whether only an image's extension can follow. */
function fixedStart({ tokens }: Pattern, bound: Captures): { text: string; isWhole: boolean } {
  let text = '';
  for (const token of tokens) {
    const more =
      token.kind === 'literal' ? token.text : token.kind === 'capture' ? bound[token.name] : undefined;
    if (more === undefined && token.kind !== 'base') return { text, isWhole: token.kind === 'choice' };
    text += more ?? '';
  }
  return { text, isWhole: false };
}

/** The archive around a file, as far as a rule can ask about it. */
export class Surroundings {
  #sorted: PackedList<Spellings> | undefined;
  readonly #ranges = new Map<string, Spellings[]>();

  constructor(
    private readonly files: Iterable<{ path: string }> = [],
    readonly self: SelfDescription = {},
    readonly read: Reader = () => undefined,
  ) {}

  #firstFrom(text: string): number {
    const all = Sequence.of(this.files).map(({ path }): Spellings => [path.normalize('NFC'), path]);
    const sorted = (this.#sorted ??= new PackedList(
      new Sorted<Spellings>(
        byText(([composed]) => composed),
        all,
      ),
    ));
    return firstNotBelow(sorted.length, (at) => (sorted.at(at)?.[0] ?? '') < text);
  }

  #candidates(prefix: string, { needles }: Pattern): Spellings[] {
    const [from, to] = [this.#firstFrom(prefix), this.#firstFrom(`${prefix}\uffff`)];
    const found: Spellings[] = [];
    for (let at = from; at < to; at++) {
      const file = this.#sorted?.at(at);
      if (file && needles.every((each) => file[0].includes(each))) found.push(file);
    }
    return found;
  }

  /** The files that fit, seen from a folder. The captures in `bound` must be the same text in them. */
  *find(folder: string, neighbour: Neighbour, bound: Captures): Generator<Found> {
    const [start, { pattern }] = [startOf(folder, neighbour), neighbour];
    if (start === undefined) return;
    const prefix = start + fixedStart(pattern, bound).text;
    const candidates = cachedForNow(this.#ranges, `${prefix}\0${pattern.text}`, () =>
      this.#candidates(prefix, pattern),
    );
    for (const [composed, path] of candidates) {
      const captures = matchPattern(pattern, composed.slice(start.length), bound)?.captures;
      if (captures) yield { path, captures };
    }
  }

  /** The path that an image would have, where the pattern leaves only its extension open. */
  imagined(folder: string, neighbour: Neighbour, bound: Captures): string | undefined {
    const [start, { text, isWhole }] = [startOf(folder, neighbour), fixedStart(neighbour.pattern, bound)];
    return isWhole && start !== undefined ? `${start}${text}.nii` : undefined;
  }
}
