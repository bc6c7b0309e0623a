import { isJsonObject, type Json, type Metadata } from '../bids/metadata.js';
import { cached } from '../support/collections.js';
import { joinPath } from '../support/paths.js';
import { matchPattern } from './match-pattern.js';
import type { Neighbour, Rule } from './types.js';

function valuesAt(value: Json | undefined, [key, ...rest]: string[]): string[] {
  if (Array.isArray(value))
    return value.flatMap((each) => valuesAt(each, key === undefined ? [] : [key, ...rest]));
  if (key !== undefined) return isJsonObject(value) ? valuesAt(value[key], rest) : [];
  return value === undefined ? [] : [typeof value === 'string' ? value : JSON.stringify(value)];
}

/** What a rule's `beside` and `described` can ask of the archive as a whole. */
export class Surroundings {
  readonly #paths: ReadonlySet<string>;
  readonly #found = new Map<string, boolean>();

  constructor(
    paths: Iterable<string> = [],
    private readonly description: Metadata = {},
  ) {
    this.#paths = new Set(paths);
  }

  #holds(group: string, { pattern, fromRoot }: Neighbour): boolean {
    const folder = fromRoot ? '' : group;
    if (!/[*{[\\]/.test(pattern.text)) return this.#paths.has(joinPath(folder, pattern.text));
    const start = folder && `${folder}/`;
    const isMatch = (path: string): boolean =>
      path.startsWith(start) && !!matchPattern(pattern, path.slice(start.length));
    return cached(this.#found, `${folder}\0${pattern.text}`, () => [...this.#paths].some(isMatch));
  }

  allows({ beside, described }: Rule, folder: () => string): boolean {
    const isDescribed = ([field, pattern]: Rule['described'][number]): boolean =>
      valuesAt(this.description, field.split('.')).some((value) =>
        matchPattern(pattern, value.replaceAll('/', ' ')),
      );
    return described.every(isDescribed) && (beside?.some((each) => this.#holds(folder(), each)) ?? true);
  }
}
