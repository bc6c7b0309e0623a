import { finding, type Finding } from '../../findings/finding.js';
import type { Placement } from '../../plan-file/operations.js';
import { withoutExtension } from '../../support/paths.js';
import type { RunContext } from '../journal/workspace.js';

const subjectIn = (file = ''): string | undefined =>
  /^(?:derivatives\/[^/]+\/)?(sub-[^/]+)\//.exec(file)?.[1];

/** What the lab wrote about one person or scan must not come to stand beside another. `edited` are generated files. */
export function strandedEdits(edited: readonly Placement[], { plan, history }: RunContext): Finding[] {
  if (edited.length === 0) return [];
  // By subject, and by a file's path without its extension.
  const newcomers = new Map<string | undefined, string>();
  for (const { source, target: from } of history.transfers) {
    const [was, now] = [subjectIn(from), subjectIn(plan.operations.transferOf(source)?.target)];
    if (was && now && was !== now) newcomers.set(now, source);
  }
  for (const { source, target } of plan.operations.placements) {
    const was = history.entries.get(target)?.intent.source;
    if (source && was && source !== was) newcomers.set(withoutExtension(target), source);
  }
  return edited.flatMap(({ target }) => {
    const source = newcomers.get(withoutExtension(target)) ?? newcomers.get(subjectIn(target));
    const message = `It has been edited, and would come to describe ${source ?? ''}. Move it out of the output.`;
    return source ? finding('edits-in-doubt', target, message) : [];
  });
}
