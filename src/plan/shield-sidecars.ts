import { includesEntities } from '../bids/entities.js';
import { groupBy } from '../support/collections.js';
import { folderOf } from '../support/paths.js';
import { targetOf, type Item } from './items.js';
import type { Write } from './operations.js';

/**
 * By inheritance, sub-1_T1w.json applies to sub-1_acq-fast_T1w.nii.gz too, unless that has a sidecar
 * of its own. An empty one keeps another scan's echo time from being taken for its.
 */
export function shieldSidecars(mapped: readonly Item[], targets: ReadonlySet<string>): Write[] {
  const hasSidecar = (item: Item): boolean => targets.has(targetOf(item, '.json'));
  return [...groupBy(mapped, (item) => `${folderOf(targetOf(item))}/${item.name.suffix}`).values()].flatMap(
    (alike) =>
      alike
        .filter((item) => !hasSidecar(item))
        .filter((item) =>
          alike.some(
            (other) => includesEntities(item.name.entities, other.name.entities) && hasSidecar(other),
          ),
        )
        .map((item): Write => ({
          op: 'write',
          target: targetOf(item, '.json'),
          subject: item.name.entities.sub,
          json: {},
        })),
  );
}
