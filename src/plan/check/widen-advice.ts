import type { Finding, Problem } from '../../findings/finding.js';
import { selects, type Selectable } from '../../mapping/selector.js';
import { cached, groupBy, sum } from '../../support/collections.js';
import { selectable, type Item } from '../name/item.js';
import { selectorFor } from './mapping-lines.js';

/** A line for a whole kind would make its sound files wrong, so it is offered only once all of them have needed it. */
export class Advice {
  readonly #kinds = new Map<string, { example: Selectable; files: number }>();
  readonly #warnings: ({ finding: Finding } & NonNullable<Problem['forKind']>)[] = [];

  count(items: Iterable<Item>): void {
    for (const item of items)
      cached(this.#kinds, selectorFor(item, 'kind'), () => ({ example: selectable(item), files: 0 })).files++;
  }

  add(finding: Finding, { forKind }: Problem): void {
    if (forKind) this.#warnings.push({ finding, ...forKind });
  }

  /** Rewrites those findings, once every file has been counted. */
  widen(): void {
    for (const alike of groupBy(this.#warnings, ({ lines }) => lines).values()) {
      if (alike.length < 2) continue;
      const picked = [...this.#kinds.values()].filter(({ example }) => selects(alike[0].kind, example));
      if (alike.length < sum(picked, ({ files }) => files)) continue;
      for (const { finding, message } of alike) finding.message = message;
    }
  }
}
