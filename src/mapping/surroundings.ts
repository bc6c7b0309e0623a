import type { Metadata } from '../bids/metadata.js';
import { cached } from '../support/collections.js';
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

/** A range of paths that is worth remembering. */
const WIDE = 200;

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
  #sorted: [composed: string, path: string][] | undefined;
  readonly #ranges = new Map<string, [string, string][]>();

  constructor(
    private readonly files: readonly { path: string }[] = [],
    readonly self: SelfDescription = {},
    readonly read: Reader = () => undefined,
  ) {}

  #firstFrom(text: string): number {
    const sorted = (this.#sorted ??= this.files
      .map(({ path }): [string, string] => [path.normalize('NFC'), path])
      .sort(([a], [b]) => (a < b ? -1 : 1)));
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((sorted[middle]?.[0] ?? '') < text) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #candidates(prefix: string, { text, needles }: Pattern): [string, string][] {
    const [from, to] = [this.#firstFrom(prefix), this.#firstFrom(`${prefix}\uffff`)];
    const narrow = (): [string, string][] =>
      (this.#sorted ?? []).slice(from, to).filter(([path]) => needles.every((each) => path.includes(each)));
    return to - from < WIDE ? narrow() : cached(this.#ranges, `${prefix}\0${text}`, narrow);
  }

  /** The files that fit, seen from a folder. The captures in `bound` must be the same text in them. */
  *find(folder: string, neighbour: Neighbour, bound: Captures): Generator<Found> {
    const [start, { pattern }] = [startOf(folder, neighbour), neighbour];
    if (start === undefined) return;
    for (const [composed, path] of this.#candidates(start + fixedStart(pattern, bound).text, pattern)) {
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
