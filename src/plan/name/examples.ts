import { groupOf } from './groups.js';
import type { Item } from './item.js';
import { datasetSpelling, type Names } from './name-units.js';

/**
 * The first item of each visit and of each kind of name, in each dataset. They tell all that the dataset's own files
 * and the checks of the whole plan need, so the other items can be forgotten.
 */
export class Examples {
  readonly items: Item[] = [];
  readonly #seen = new Set<string>();

  constructor(private readonly mapping: Names) {}

  add(items: Iterable<Item>): void {
    for (const item of items) {
      const { dataset, ids, name, rule } = item;
      const visit = [dataset, ids.sub, ids.ses, groupOf(item)];
      const kind = [dataset, rule.location, datasetSpelling(item, this.mapping), name.suffix];
      for (const [key, label] of Object.entries(name.entities))
        if (key !== 'sub' && key !== 'ses') kind.push(key, label);
      const { size } = this.#seen;
      if (this.#seen.add(visit.join('\0')).add(kind.join('\0')).size > size) this.items.push(item);
    }
  }
}
