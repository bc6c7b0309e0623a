import { includesEntities } from '../../bids/entities.js';
import { finding, type Finding } from '../../findings/finding.js';
import type { Write } from '../../plan-file/operations.js';
import { groupBy } from '../../support/collections.js';
import { baseName } from '../../support/paths.js';
import { targetOf, type Item } from '../name/item.js';

const covers = (general: Item, specific: Item): boolean =>
  includesEntities(specific.name.entities, general.name.entities);

function alikeInFolder(items: readonly Item[]): Item[][] {
  const key = ({ dataset, name }: Item): string =>
    [dataset, name.entities.sub, name.entities.ses, name.datatype, name.suffix].join('/');
  return [...groupBy(items, key).values()].filter((alike) => alike.length > 1);
}

function shielded(item: Item, target: string): Finding {
  const message = `It gets an empty sidecar, so that BIDS tools do not take ${baseName(target)} for its own.`;
  return finding('sidecar-shielded', item.file.path, message, item.rule.name);
}

/** Readers that take only the nearest sidecar are stopped by an empty one. */
export function shieldSidecars(
  mapped: readonly Item[],
  withSidecar: ReadonlySet<Item>,
): { shields: Write[]; findings: Finding[] } {
  const [shields, findings]: [Write[], Finding[]] = [[], []];
  for (const alike of alikeInFolder(mapped)) {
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
      findings.push(shielded(item, targetOf(lender, '.json')));
    }
  }
  return { shields, findings };
}
