// A journal that has lost whole lines still reads well. Only what else is known of the output shows the loss.
import { FormatError, refusal } from '../../findings/finding.js';
import { readChunks } from '../../formats/bytes/file-bytes.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { MANIFEST, STATE_FOLDER } from '../../plan-file/operations.js';
import { fileCalls } from '../../support/file-calls.js';
import { below, shownPath } from '../../support/paths.js';
import { unlessMissing } from '../../support/system-errors.js';
import type { History } from './history.js';
import type { Site } from './known-archive.js';
import { parseManifest, pathOfCell } from './manifest.js';

const sizeOfManifest = async (out: string): Promise<number | undefined> =>
  (await unlessMissing(fileCalls.stat(below(out, MANIFEST))))?.size;

/** A quick test, by size alone, that the manifest is the one which the journals have recorded. */
export async function knowsManifest({ entries }: History, out: string): Promise<boolean> {
  const size = await sizeOfManifest(out);
  return size === undefined || size === entries.get(MANIFEST)?.done?.bytes;
}

async function isForgotten(target: string, { entries, found }: History, out: string): Promise<boolean> {
  return (
    !entries.has(target) && !found.has(target) && (await fileCalls.lstat(below(out, target))) !== undefined
  );
}

function forgotten({ journals }: History, out: string, evidence: string): Error {
  return journals.length === 0
    ? refusal('not-applied', shownPath(out), `It has no journal, although ${evidence}.`)
    : refusal(
        'bad-journal',
        shownPath(below(out, STATE_FOLDER)),
        `The journals lack some lines: ${evidence}.`,
      );
}

/** Refuses journals that do not know the manifest, or a file that it lists and the output has. */
export async function checkAgainstManifest(history: History, out: string): Promise<void> {
  if ((await sizeOfManifest(out)) === undefined || history.found.has(MANIFEST)) return;
  const rows = await parseManifest(readChunks(below(out, MANIFEST))).catch((error: unknown) => {
    // A damaged manifest says nothing about the journals; verify reports it.
    if (error instanceof FormatError) return [];
    throw error;
  });
  for (const row of rows) {
    const target = pathOfCell(row.target);
    if (await isForgotten(target, history, out))
      throw forgotten(history, out, `the manifest lists ${target} as migrated`);
  }
  if (!history.entries.has(MANIFEST)) throw forgotten(history, out, `${MANIFEST} has been written`);
}

/** The same for a run that never got as far as the manifest: a file that the plan moves has moved, and no journal says so. */
export async function checkAgainstPlan(history: History, { archive, out }: Site, plan: Plan): Promise<void> {
  for (const operation of plan.header.mode === 'move' ? plan.operations : []) {
    if (operation.op !== 'transfer' || history.copyOf(operation.source)) continue;
    const { source, target } = operation;
    if ((await isForgotten(target, history, out)) && !(await fileCalls.lstat(below(archive, source))))
      throw forgotten(history, out, `${source} has been moved to ${target}`);
  }
}
