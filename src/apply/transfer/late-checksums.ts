import { finding } from '../../findings/finding.js';
import { sum } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { below } from '../../support/paths.js';
import { runTask } from '../../support/work.js';
import { commit } from '../journal/commit.js';
import type { JournalEvent } from '../journal/journal-format.js';
import { asRefusal } from '../journal/workspace.js';
import { isProvenUnchanged, ONLY_TIME_DIFFERS, OutputFiles } from '../decide/output-files.js';
import type { Execution } from './execute.js';

/** Records the checksums of files that earlier runs moved without one, where they cannot have changed since. */
export async function addChecksums(context: Execution, acceptTimes = false): Promise<void> {
  const { history, files, out, work, warnings } = context;
  const items = new PackedList(
    history.entries.filter(
      ({ intent, done }) => intent.method === 'move' && done && done.sha256 === undefined,
    ),
  );
  const output = new OutputFiles({ ...context, depth: 'times' });
  const events = new PackedList<JournalEvent>();
  const bytes = sum(items, ({ done }) => done?.bytes ?? 0);
  await runTask({ name: 'Adding checksums', items, bytes }, work, async (entry) => {
    const { target } = entry.intent;
    const file = below(out, target);
    try {
      const { content, stats, why } = (await output.of(entry)) ?? {};
      // What has plainly changed stays for verify to report.
      if (!stats || (content !== 'intact' && why !== ONLY_TIME_DIFFERS)) return;
      const isProven = content === 'intact' && (await isProvenUnchanged(entry, stats, file));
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
