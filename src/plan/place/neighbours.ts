import { includesEntities } from '../../bids/entities.js';
import { finding, type Finding } from '../../findings/finding.js';
import type { Write } from '../../plan-file/operations.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { targetOf, type Item } from '../name/item.js';

// By inheritance, the metadata of sub-1_T1w also apply to sub-1_acq-fast_T1w. A new name can so
// hand one scan's facts to another, which the legacy layout never did.

const covers = (general: Item, specific: Item): boolean =>
  includesEntities(specific.name.entities, general.name.entities);

function byFolder(items: readonly Item[], kind: (item: Item) => string): Item[][] {
  const key = (item: Item): string => {
    const { entities, datatype } = item.name;
    return [item.dataset, entities.sub, entities.ses, datatype, kind(item)].join('/');
  };
  return [...groupBy(items, key).values()].filter((alike) => alike.length > 1);
}

function inherits(item: Item, target: string): Finding {
  const message = `BIDS tools may take ${baseName(target)} for its own, because it has none.`;
  return finding('inherits-from-neighbour', item.file.path, message, item.rule.name);
}

/** Readers that take only the nearest sidecar are stopped by an empty one. Others merge them, hence the warning. */
export function shieldSidecars(
  mapped: readonly Item[],
  withSidecar: ReadonlySet<Item>,
): { shields: Write[]; findings: Finding[] } {
  const [shields, findings]: [Write[], Finding[]] = [[], []];
  for (const alike of byFolder(mapped, ({ name }) => name.suffix)) {
    if (alike.every((item) => withSidecar.has(item))) continue;
    // Two files may have one sidecar.
    const sidecars = new Set(alike.flatMap((item) => (withSidecar.has(item) ? targetOf(item, '.json') : [])));
    const described = alike.filter((item) => sidecars.has(targetOf(item, '.json')));
    for (const item of alike.filter((each) => !described.includes(each))) {
      const lender = described.find((other) => covers(other, item));
      if (!lender) continue;
      shields.push({
        op: 'write',
        target: targetOf(item, '.json'),
        subject: item.name.entities.sub,
        json: {},
      });
      findings.push(inherits(item, targetOf(lender, '.json')));
    }
  }
  return { shields, findings };
}

/** Series that would get the events of another series. */
export function borrowedEvents(mapped: readonly Item[]): Finding[] {
  const candidates = mapped.filter(
    ({ name, dataset }) => !dataset && ['bold', 'events'].includes(name.suffix),
  );
  return byFolder(candidates, () => '').flatMap((alike) => {
    const [series, tables] = ['bold', 'events'].map((suffix) =>
      alike.filter(({ name }) => name.suffix === suffix),
    ) as [Item[], Item[]];
    const belongsTo = (table: Item, item: Item): boolean => covers(table, item) && covers(item, table);
    return series.flatMap((item) => {
      if (tables.some((table) => belongsTo(table, item))) return [];
      const taken = tables.find(
        (table) => covers(table, item) && series.some((other) => belongsTo(table, other)),
      );
      return taken ? [inherits(item, targetOf(taken))] : [];
    });
  });
}
