import type { Migration } from '../apply/journal/workspace.js';
import type { ArchiveVerdict } from '../apply/verify/judge-archive.js';
import type { VerifyResult } from '../apply/verify/tally.js';
import { verifyFolder } from '../apply/verify/verify-folder.js';
import { verifyMigration, type VerifyOptions } from '../apply/verify/verify.js';
import { refusal } from '../findings/finding.js';
import type { Shard } from '../plan-file/shards.js';
import { shownPath } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import type { WorkOptions } from '../support/work.js';
import { inputsStillThere } from './inputs.js';
import { ownFiles } from './make-plan.js';
import { isFolder, openMigration, planFolder } from './plan-store.js';
import { requestOf } from './settings.js';

/** The files that `plan` leaves out of the archive. Mappings that can no longer be read count as new files. */
async function ownFilesOf({ plan }: Migration, planFile: string): Promise<string[]> {
  const request = requestOf(plan.header, await planFolder(planFile));
  return ownFiles(planFile, inputsStillThere(request));
}

/** Verifies the output of a plan, or a dataset by its manifest. */
export async function verifyPlanOrFolder(
  given: string,
  options: Pick<VerifyOptions, 'sources' | keyof WorkOptions> & {
    archive?: string | undefined;
    shard?: Shard | undefined;
  },
): Promise<VerifyResult & { archive?: ArchiveVerdict }> {
  const { shard, sources } = options;
  if (shard && sources) throw new RangeError('The archive is judged as a whole, not by shards.');
  if (await isFolder(given)) {
    if (sources || shard)
      throw refusal(
        'no-plan',
        shownPath(given),
        `It is a folder, and ${sources ? '--sources' : '--shard'} needs the plan.`,
      );
    return verifyFolder(await realPath(given), options);
  }
  const migration = await openMigration(given, { ...options, needsArchive: sources === true });
  const own = sources ? await ownFilesOf(migration, given) : [];
  return verifyMigration(migration, { ...options, ownFiles: own });
}
