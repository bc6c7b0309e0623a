import path from 'node:path';
import type { PlanRequest } from '../migration/make-plan.js';
import { readSettings } from '../migration/settings.js';

/** The flags that say what to plan. */
export interface RequestOptions extends Pick<
  PlanRequest,
  'mode' | 'ids' | 'participants' | 'labels' | 'exclude' | 'unmatched' | 'inspect'
> {
  out?: string;
  mapping?: string[];
  plan?: string;
  subject?: string[];
}

/** Flags over migrate.yaml. The file is about one archive, so it says nothing of another. */
export function gatherRequest(
  archive: string | undefined,
  options: RequestOptions,
  saved = readSettings(),
): Partial<PlanRequest> {
  const base: Partial<PlanRequest> =
    saved && path.resolve(archive ?? saved.archive) === path.resolve(saved.archive) ? saved : {};
  return {
    archive: archive ?? base.archive,
    out: options.out ?? base.out,
    mappings: options.mapping ?? base.mappings,
    planFile: options.plan ?? base.planFile,
    mode: options.mode ?? base.mode,
    ids: options.ids ?? base.ids,
    participants: options.participants ?? base.participants,
    labels: { ...base.labels, ...options.labels },
    subjects: options.subject ?? base.subjects,
    exclude: options.exclude ?? base.exclude,
    unmatched: options.unmatched ?? base.unmatched,
    inspect: options.inspect ?? base.inspect,
  };
}
