import type { Placement } from '../../plan-file/operations.js';
import type { Sequence } from '../../support/sequence.js';
import { shardLabel, type History } from './history.js';
import type { Migration } from './workspace.js';

/** Tells a shard from every other, of any split and plan. */
export function scopeOf({ share, digest }: Migration): string | undefined {
  return share && `${share.index}of${share.count}-${digest.slice(0, 12)}`;
}

/** The name of a shard's journals, where it has read only its part of the plan and so may need few others. */
export function labelIfAlone(migration: Migration): string | undefined {
  return migration.share?.readWholePlan && shardLabel(scopeOf(migration) ?? '');
}

/** The operations of the migration's shard, or all of them. */
export function ownOperations({ plan: { operations }, share }: Migration): Sequence<Placement> {
  return operations.placements.filter(
    ({ subject }) => !share || (subject !== undefined && share.subjects.has(subject)),
  );
}

/** Whether the plan, of which a shard may have read only a part, gives a subject's file this path. */
export function isOfSubject({ plan, share }: Migration, target: string): boolean {
  return share?.outline.isOfSubject(target) ?? plan.operations.placementAt(target)?.subject !== undefined;
}

/** What an earlier plan has left in the output can be judged only by the whole of this one. */
export async function withEnoughOfPlan<M extends Migration>(migration: M, history: History): Promise<M> {
  const plan = history.isOfOneSplit ? undefined : await migration.share?.readWholePlan?.();
  return plan ? { ...migration, plan } : migration;
}
