import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { checkApplicable } from '../../apply/transfer/apply.js';
import { clusterScript } from '../../export/cluster-script.js';
import { shellScript } from '../../export/shell-script.js';
import { openMigration } from '../../migration/plan-store.js';
import { readersOfMigration } from '../../migration/readers.js';
import { checkedLocator } from '../../migration/sources.js';
import { modeFor } from '../../support/readers.js';
import { systemCause } from '../../support/system-errors.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { print } from '../terminal.js';

const USUAL_ARRAY_LIMIT = 1000;

/** Where the output has been sent to a file. */
async function keepToOwner({ fd }: typeof process.stdout): Promise<void> {
  const stats = fs.fstatSync(fd);
  // The file may be someone else's, or on a file system without permissions.
  if (stats.isFile())
    await promisify(fs.fchmod)(fd, modeFor(stats.mode, 'owner') & 0o7777).catch(systemCause);
}

export async function run(
  given: string | undefined,
  options: CommonOptions & { slurm?: number; sge?: number },
): Promise<ExitCode> {
  const { slurm, sge } = options;
  const planFile = await planFileOf(given, options);
  const migration = await openMigration(planFile);
  checkApplicable(migration);
  const count = slurm ?? sge;
  if (slurm !== undefined && slurm > USUAL_ARRAY_LIMIT)
    print(
      `Slurm refuses more than ${USUAL_ARRAY_LIMIT} shards, unless its MaxArraySize has been raised.`,
      process.stderr,
    );
  if (count !== undefined) print(clusterScript(slurm ? 'slurm' : 'sge', { count, planFile }));
  else {
    // The script holds all that the plan does, and its output all of the archive.
    const isPrivate = (await readersOfMigration(migration, migration.out)) !== 'everyone';
    if (isPrivate) await keepToOwner(process.stdout);
    const context = { planName: path.basename(planFile), locate: await checkedLocator(migration), isPrivate };
    for await (const line of shellScript(migration.plan, context)) print([line]);
  }
  return EXIT.done;
}
