import fs from 'node:fs';
import path from 'node:path';
import type { Migration } from '../../apply/journal/workspace.js';
import { checkApplicable } from '../../apply/transfer/apply.js';
import { clusterScript } from '../../export/cluster-script.js';
import { shellScript } from '../../export/shell-script.js';
import { openMigration } from '../../migration/plan-store.js';
import { readersOfMigration } from '../../migration/readers.js';
import { checkedLocator } from '../../migration/sources.js';
import { restrictTo } from '../../support/readers.js';
import { realPath } from '../../support/real-path.js';
import { systemCause } from '../../support/system-errors.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { print } from '../terminal.js';

const USUAL_ARRAY_LIMIT = 1000;

/** The script holds all that the plan does. If it is being sent to a file, that file gets no more readers than the plan. */
async function restrictStdout(migration: Migration): Promise<void> {
  const stats = fs.fstatSync(process.stdout.fd);
  if (!stats.isFile()) return;
  const file = await realPath('/dev/stdout').catch(() => undefined);
  // The file may be someone else's, or on a file system without permissions.
  if (file) await restrictTo(await readersOfMigration(migration, file), file).catch(systemCause);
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
    const isPrivate = (await readersOfMigration(migration, migration.out)) !== 'everyone';
    await restrictStdout(migration);
    const context = { planName: path.basename(planFile), locate: await checkedLocator(migration), isPrivate };
    for await (const line of shellScript(migration.plan, context)) print([line]);
  }
  return EXIT.done;
}
