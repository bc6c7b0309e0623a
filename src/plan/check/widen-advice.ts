import type { Finding, Problem } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import type { Item } from '../name/item.js';
import { selectorFor } from './mapping-lines.js';

/** A line for a whole kind would make its sound files wrong, so it is offered only once all of them have needed it. */
export class Advice {
  readonly #filesOfKind = new Map<string, number>();
  readonly #warnings: ({ finding: Finding } & NonNullable<Problem['forKind']>)[] = [];

  count(items: Iterable<Item>): void {
    for (const item of items) {
      const kind = selectorFor(item, 'kind');
      this.#filesOfKind.set(kind, (this.#filesOfKind.get(kind) ?? 0) + 1);
    }
  }

  add(finding: Finding, { forKind }: Problem): void {
    if (forKind) this.#warnings.push({ finding, ...forKind });
  }

  /** Rewrites those findings, once every file has been counted. */
  widen(): void {
    for (const alike of groupBy(this.#warnings, ({ lines }) => lines).values()) {
      if (alike.length < 2 || alike.length < (this.#filesOfKind.get(alike[0].kind) ?? 0)) continue;
      for (const { finding, message } of alike) finding.message = message;
    }
  }
}
