import type { Stats } from 'node:fs';
import { finding } from '../../findings/finding.js';
import { fingerprintCovers, isSoundGzip, readEnds } from '../../formats/bytes/file-bytes.js';
import { isGzip } from '../../formats/bytes/gzip.js';
import { keptPath } from '../../plan-file/operations.js';
import { sum } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { below } from '../../support/paths.js';
import { runTask } from '../../support/work.js';
import { commit } from '../journal/commit.js';
import type { Entry } from '../journal/history.js';
import type { JournalEvent } from '../journal/journal-format.js';
import { asRefusal } from '../journal/workspace.js';
import { hasOldTime, Holdings, ONLY_TIME_DIFFERS } from '../standing/holdings.js';
import type { Execution } from './execute.js';

/** Whether a file whose ends are right is known to hold what was moved. Any write sets its change time, which no one can set back. */
async function isProvenUnchanged(
  { intent, movedBy = 0 }: Entry,
  stats: Stats,
  file: string,
): Promise<boolean> {
  if (fingerprintCovers(stats.size)) return true;
  const isUntouched = hasOldTime(intent, stats) && stats.ctimeMs <= movedBy;
  if (!isGzip((await readEnds(file)).head)) return isUntouched;
  // A kept file may have been damaged all along.
  return (await isSoundGzip(file)) || (isUntouched && intent.target === keptPath(intent.source ?? ''));
}

/** Records the checksums of files that earlier runs moved without one, where they cannot have changed since. */
export async function addChecksums(context: Execution, acceptTimes = false): Promise<void> {
  const { history, files, out, work, warnings } = context;
  const items = new PackedList(
    history.entries.filter(
      ({ intent, done }) => intent.method === 'move' && done && done.sha256 === undefined,
    ),
  );
  const [holdings, events] = [new Holdings({ ...context, depth: 'times' }), new PackedList<JournalEvent>()];
  const bytes = sum(items, ({ done }) => done?.bytes ?? 0);
  await runTask({ name: 'Adding checksums', items, bytes }, work, async (entry) => {
    const { target } = entry.intent;
    const file = below(out, target);
    try {
      const { state, stats, why } = (await holdings.of(entry)) ?? {};
      // What has plainly changed stays for verify to report.
      if (!stats || (state !== 'intact' && why !== ONLY_TIME_DIFFERS)) return;
      const isProven = state === 'intact' && (await isProvenUnchanged(entry, stats, file));
      if (isProven || acceptTimes)
        events.push({
          event: 'done',
          target,
          bytes: stats.size,
          sha256: await files.checksum(file, true),
          time: stats.mtimeMs,
        });
      const outcome = acceptTimes ? 'The checksum is of what it holds now' : 'It gets no checksum';
      if (!isProven)
        warnings.push(finding('time-changed', target, `It may have changed since it was moved. ${outcome}.`));
    } catch (error) {
      throw asRefusal(error, target);
    }
  });
  await commit({ events }, context);
}
