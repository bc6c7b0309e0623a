import { isEntity } from '../../bids/entities.js';
import { lookUp } from '../../support/collections.js';
import type { Captures } from '../../mapping/match-pattern.js';
import { fillTemplate } from '../../mapping/template.js';
import { formatTo, type DraftName } from './draft.js';
import { isGroup } from '../group/shapes.js';

/** A text for each name that a proposal gives, cheaply: two proposals that share one would collide. */
export function nameKeys(name: DraftName, files: readonly Captures[]): string[] {
  const to = formatTo(name);
  return files.map((captures) => {
    const valueOf = (key: string): string | undefined =>
      lookUp(lookUp(name.values, key), captures[key] ?? '') ?? captures[key];
    const carried = Object.keys(captures).filter((key) => isEntity(key) || isGroup(key));
    const entities = carried.sort().map((key) => `${key}-${captures[key] ?? ''}`);
    return [name.dataset === undefined, ...entities, fillTemplate(to, valueOf)].join('/');
  });
}
