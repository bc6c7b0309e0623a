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

/** What an archive that is BIDS says of itself. */
export interface SelfDescription {
  /** Its dataset_description.json. */
  fields?: Metadata | undefined;
  /** Its .bidsignore, and whether that hides a path. */
  ignoreLines?: string[] | undefined;
  declares?: ((path: string) => boolean) | undefined;
}

/** What a rule's `beside`, `unless` and `described` can ask of the archive as a whole. */
export class Surroundings {
  readonly #paths: ReadonlySet<string>;
  readonly #found = new Map<string, boolean>();

  constructor(
    paths: Iterable<string> = [],
    private readonly self: SelfDescription = {},
  ) {
    this.#paths = new Set(paths);
  }

  #holds(group: string, { pattern, fromRoot }: Neighbour, except?: (path: string) => boolean): boolean {
    const folder = fromRoot ? '' : group;
    if (!/[*{[\\]/.test(pattern.text)) {
      const path = joinPath(folder, pattern.text);
      return this.#paths.has(path) && !except?.(path);
    }
    const start = folder && `${folder}/`;
    const isMatch = (path: string): boolean =>
      path.startsWith(start) && !!matchPattern(pattern, path.slice(start.length)) && !except?.(path);
    return cached(this.#found, `${folder}\0${pattern.text}\0${!except}`, () =>
      [...this.#paths].some(isMatch),
    );
  }

  allows({ beside, unless, described }: Rule, folder: () => string): boolean {
    const isDescribed = ([field, pattern]: Rule['described'][number]): boolean => {
      const values = valuesAt(this.self.fields, field.split('.'));
      return pattern
        ? values.some((value) => matchPattern(pattern, value.replaceAll('/', ' ')))
        : values.length === 0;
    };
    return (
      described.every(isDescribed) &&
      (beside?.some((each) => this.#holds(folder(), each)) ?? true) &&
      // What the archive's .bidsignore hides is no part of its dataset, and so no evidence against it.
      !unless?.some((each) => this.#holds(folder(), each, this.self.declares))
    );
  }
}
