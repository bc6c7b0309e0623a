import { ownOperations } from '../../apply/journal/share.js';
import { applyMigration, checkApplicable } from '../../apply/transfer/apply.js';
import { methodFor } from '../../plan-file/recipes.js';
import { openMigration } from '../../migration/plan-store.js';
import { shownPath } from '../../support/paths.js';
import { formatBytes, formatCount, plural } from '../../support/words.js';
import { confirm } from '../confirm.js';
import { commandFor, EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { showFindings } from '../show-findings.js';
import { leftInArchive } from '../show-summary.js';
import { print, printJson } from '../terminal.js';

export async function run(
  given: string | undefined,
  options: CommonOptions & { checksums?: boolean; acceptTimes?: boolean },
): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const work = { ...options, progress: createProgress() };
  const migration = await openMigration(planFile, work);
  const { plan, archive, out } = migration;
  const { shard } = options;
  checkApplicable(migration);
  if (plan.header.mode === 'move') {
    const moves = ownOperations(migration).filter(
      (each) => each.op === 'transfer' && methodFor(each, 'move') === 'move',
    );
    await confirm(
      planFile,
      `This plan moves ${plural(moves.count(), 'file')} out of ${shownPath(archive)}.`,
      options,
    );
  }
  const result = await applyMigration(migration, work);
  if (options.json) printJson(result);
  else {
    const { written, bytes, alreadyDone, findings } = result;
    const before =
      alreadyDone > 0
        ? `; ${formatCount(alreadyDone)} ${alreadyDone === 1 ? 'was' : 'were'} already there`
        : '';
    const size = bytes > 0 ? ` (${formatBytes(bytes)})` : '';
    showFindings(findings);
    if (written === 0)
      print(
        `Nothing to do: ${shownPath(out)} already has the ${plural(alreadyDone, 'file')} of this ${shard ? 'shard' : 'plan'}.`,
      );
    else
      print(
        `Put ${plural(written, 'file')}${size}${shard ? '' : ' and the manifest'} in ${shownPath(out)}${before}.`,
      );
    if (!shard) print(leftInArchive(plan));
    if (shard) print(`When every shard has ended: ${commandFor('apply', planFile)}`);
    else print(`Next: ${commandFor('verify', planFile)} --sources`);
  }
  return EXIT.done;
}
