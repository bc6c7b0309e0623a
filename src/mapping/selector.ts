import { includesEntities, pickEntities, type Entities } from '../bids/entities.js';
import { parseName, type BidsName } from '../bids/name.js';
import type { Fact } from './types.js';

export interface Selectable {
  name: BidsName;
  ruleName: string;
  /** In the archive. */
  path?: string;
}

/** The entities that tell one segmentation from another, whatever the subject or the space. */
export const SEGMENTATION_KEYS = ['hemi', 'atlas', 'seg', 'scale', 'desc'];

/** `task-rest_bold`, `task-rest` or `bold`. */
function parseSelector(selector: string): { entities: Entities; suffix: string | undefined } | undefined {
  const whole = parseName(selector);
  if (whole) return whole;
  const partial = parseName(`${selector}_any`);
  return partial && { entities: partial.entities, suffix: undefined };
}

export function selects(selector: string, { name, ruleName, path }: Selectable): boolean {
  if (selector === path) return true;
  if (selector === ruleName || selector === name.entities.seg || selector === name.entities.atlas)
    return true;
  const parsed = parseSelector(selector);
  return (
    !!parsed &&
    (parsed.suffix ?? name.suffix) === name.suffix &&
    includesEntities(name.entities, parsed.entities)
  );
}

/** The facts that apply to a file, the one for its path first, and then the one that names most entities. */
export function factsFor<T>(facts: readonly Fact<T>[], file: Selectable): Fact<T>[] {
  const weight = ({ selector }: Fact<T>): number =>
    selector === file.path
      ? Number.MAX_SAFE_INTEGER
      : Object.keys(parseSelector(selector)?.entities ?? {}).length;
  return facts.filter(({ selector }) => selects(selector, file)).sort((a, b) => weight(b) - weight(a));
}

/** As `factsFor`, but a table for `dseg` must not name the labels of `atlas-AAL_dseg` as well. */
export function labelFactsFor<T>(facts: readonly Fact<T>[], file: Selectable): Fact<T>[] {
  return factsFor(facts, file).filter(({ selector }) => {
    const parsed = selector === file.ruleName || selector === file.path ? undefined : parseSelector(selector);
    return (
      parsed?.suffix !== 'dseg' ||
      includesEntities(parsed.entities, pickEntities(file.name.entities, SEGMENTATION_KEYS))
    );
  });
}
