import { pickEntities } from '../../bids/entities.js';
import { cached } from '../../support/collections.js';
import { groupOf } from './groups.js';
import type { Item } from './item.js';
import { datasetSpelling, type Names } from './name-units.js';

export const byTurn = (a: { turn: number }, b: { turn: number }): number => a.turn - b.turn;

/**
 * The first item of each visit, and of each kind of name in each dataset. They tell all that the dataset's own files
 * and the checks of the whole plan need, so the other items can be forgotten.
 */
export class Examples {
  /** With a dataset, the item stands only for its visit there. */
  readonly #examples: { item: Item; turn: number; dataset?: string }[] = [];
  /** The earliest turn in which each was seen. */
  readonly #kinds = new Map<string, number>();
  readonly #visits = new Map<string, { first: Item; datasets: string[] }>();

  constructor(private readonly mapping: Names) {}

  #isNewKind(item: Item, turn: number): boolean {
    const { dataset, name, rule } = item;
    const kind = [dataset, rule.location, datasetSpelling(item, this.mapping), name.suffix];
    for (const [key, label] of Object.entries(name.entities))
      if (key !== 'sub' && key !== 'ses') kind.push(key, label);
    const key = kind.join('\0');
    return turn < (this.#kinds.get(key) ?? Infinity) && !!this.#kinds.set(key, turn);
  }

  /** `turn` is the place of these subjects among all, which may come late. */
  add(items: Iterable<Item>, turn = 0): void {
    for (const item of items) {
      const { dataset, ids } = item;
      const key = [ids.sub, ids.ses, groupOf(item)].join('\0');
      const { first, datasets } = cached(this.#visits, key, () => ({
        first: item,
        datasets: [] as string[],
      }));
      const isNewVisit = !datasets.includes(dataset);
      if (isNewVisit) datasets.push(dataset);
      if (this.#isNewKind(item, turn) || first === item) this.#examples.push({ item, turn });
      else if (isNewVisit) this.#examples.push({ item: first, turn, dataset });
    }
  }

  /** The items themselves, without those that only stand for a visit in another dataset. */
  get own(): Item[] {
    return this.#examples.flatMap(({ item, dataset }) => (dataset === undefined ? item : []));
  }

  /** Each dataset has all its visits, though some only as a subject and session with another dataset's file. */
  get byDataset(): Item[] {
    return this.#examples.toSorted(byTurn).map(({ item, dataset }) =>
      dataset === undefined
        ? item
        : {
            ...item,
            dataset,
            name: { ...item.name, entities: pickEntities(item.name.entities, ['sub', 'ses']) },
          },
    );
  }
}
