import { finding, type Finding } from '../../findings/finding.js';
import { sortedBy, sum } from '../../support/collections.js';
import { below } from '../../support/paths.js';
import { runTask } from '../../support/work.js';
import { Folders } from '../disk/folders.js';
import { differenceFrom, ONLY_TIME_DIFFERS } from '../standing/recognise.js';
import { asRefusal, type Workspace } from '../journal/workspace.js';

/**
 * Records the checksums of files that earlier runs moved by renaming. From then on their times do not matter,
 * which a copy or a restored backup of the output may have lost.
 */
export async function addChecksums(workspace: Workspace): Promise<Finding[]> {
  const { history, journal, files, disk, out, work } = workspace;
  const items = [...history.entries.values()].filter(
    ({ intent, done }) => intent.method === 'move' && done && done.sha256 === undefined,
  );
  if (items.length === 0) return [];
  const [folders, findings] = [new Folders(disk, out), [] as Finding[]];
  await journal.open();
  const bytes = sum(items, ({ done }) => done?.bytes ?? 0);
  await runTask({ name: 'Adding checksums', items, bytes }, work, async (entry) => {
    const { target } = entry.intent;
    try {
      const stats = await folders.lstat(target);
      const difference = stats && (await differenceFrom(entry, stats, workspace));
      // What has plainly changed stays for verify to report.
      if (!stats || (difference && difference !== ONLY_TIME_DIFFERS)) return;
      const sha256 = await files.checksum(below(out, target), true);
      await journal.note({ event: 'done', target, bytes: stats.size, sha256 });
      const message = 'Its time has changed since it was moved. The checksum is of what it holds now.';
      if (difference) findings.push(finding('time-changed', target, message));
    } catch (error) {
      throw asRefusal(error, target);
    }
  });
  return sortedBy(findings, ({ path }) => path);
}
