import path from 'node:path';
import { checkApplicable } from '../../apply/transfer/apply.js';
import { clusterScript } from '../../export/cluster-script.js';
import { shellScript } from '../../export/shell-script.js';
import { openMigration } from '../../migration/plan-store.js';
import { checkedLocator } from '../../migration/sources.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { print } from '../terminal.js';

export async function run(
  given: string | undefined,
  options: CommonOptions & { slurm?: number; sge?: number },
): Promise<ExitCode> {
  const { slurm, sge } = options;
  const planFile = await planFileOf(given, options);
  const migration = await openMigration(planFile);
  checkApplicable(migration);
  const count = slurm ?? sge;
  if (count !== undefined) print(clusterScript(slurm ? 'slurm' : 'sge', { count, planFile }));
  else {
    const context = { planName: path.basename(planFile), locate: await checkedLocator(migration) };
    for await (const line of shellScript(migration.plan, context)) print([line]);
  }
  return EXIT.done;
}
