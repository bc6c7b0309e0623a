import type { Placement } from '../../plan-file/operations.js';
import type { Place } from '../../plan-file/shards.js';
import type { Sequence } from '../../support/sequence.js';
import type { History } from './history.js';
import type { Migration } from './workspace.js';

/** Tells a shard from every other, of any split and plan. */
export function scopeOf({ share, digest }: Migration): string | undefined {
  return share && `${share.index}of${share.count}-${digest.slice(0, 12)}`;
}

/** The operations of the migration's shard, or all of them. */
export function ownOperations({ plan: { operations }, share }: Migration): Sequence<Placement> {
  return operations.placements.filter(
    ({ subject }) => !share || (subject !== undefined && share.subjects.has(subject)),
  );
}

/** The targets of the whole plan, of which a shard may have read only a part. */
export function placesOf({ plan: { operations }, share }: Migration): {
  all: Sequence<Place>;
  at: (target: string) => Place | undefined;
} {
  return share
    ? { all: share.places, at: (target) => share.places.get(target) }
    : { all: operations.placements, at: (target) => operations.placementAt(target) };
}

/** What an earlier plan has left in the output can be judged only by the whole of this one. */
export async function withEnoughOfPlan<M extends Migration>(migration: M, history: History): Promise<M> {
  const plan = history.isOfOneSplit ? undefined : await migration.share?.readWholePlan?.();
  return plan ? { ...migration, plan } : migration;
}
