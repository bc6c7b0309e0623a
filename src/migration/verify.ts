import path from 'node:path';
import type { Migration, RunOptions } from '../apply/journal/workspace.js';
import type { Setup } from '../apply/verify/account-for-archive.js';
import type { ArchiveVerdict } from '../apply/verify/judge-archive.js';
import type { VerifyResult } from '../apply/verify/tally.js';
import { verifyFolder } from '../apply/verify/verify-folder.js';
import { verifyMigration } from '../apply/verify/verify.js';
import { refusal } from '../findings/finding.js';
import type { Shard } from '../plan-file/shards.js';
import { unique } from '../support/collections.js';
import { relativePath, shownPath } from '../support/paths.js';
import { realPath } from '../support/real-path.js';
import { inputsStillThere, isTable, standInFor } from './inputs.js';
import { ownFiles } from './make-plan.js';
import { isFolder, openMigration, planFolder } from './plan-store.js';
import { requestOf } from './settings.js';

/** The mappings and tables as they are now. If they can no longer be read, those in the archive count as new files. */
async function setupOf({ plan, inputFiles }: Migration, planFile: string): Promise<Setup> {
  const request = requestOf(plan.header, await planFolder(planFile));
  const { mapping, inputs = [] } = inputsStillThere(request) ?? {};
  const own = inputs.filter(({ builtIn }) => builtIn === undefined);
  function outlivesArchive(file: string): boolean {
    const transfer = plan.operations.transferOf(relativePath(request.archive, file));
    return transfer !== undefined && standInFor(request)(file) === path.resolve(request.out, transfer.target);
  }
  return {
    mapping,
    mappingFiles: own.filter((input) => !isTable(input)),
    tables: unique([...own.filter(isTable).map(({ file }) => file), ...(inputFiles?.tables ?? [])]).filter(
      (file) => !outlivesArchive(file),
    ),
    remakeable: await ownFiles(planFile, []),
  };
}

/** Verifies the output of a plan, or a dataset by its manifest. */
export async function verifyPlanOrFolder(
  given: string,
  options: RunOptions & {
    sources?: boolean | undefined;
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
  return verifyMigration(migration, {
    ...options,
    sources: sources ? await setupOf(migration, given) : undefined,
  });
}
