import { migrationStatus, type Status } from '../../apply/verify/status.js';
import { errorsIn } from '../../findings/finding.js';
import { openMigration } from '../../migration/plan-store.js';
import { shownPath } from '../../support/paths.js';
import { formatBytes, formatCount, plural } from '../../support/words.js';
import {
  commandFor,
  EXIT,
  planFileOf,
  replanCommand,
  type CommonOptions,
  type ExitCode,
} from '../context.js';
import { createProgress } from '../progress.js';
import { leftInArchive } from '../show-summary.js';
import { print, printJson } from '../terminal.js';

function verdict({ state, running }: Status, planFile: string, hasErrors: boolean): string {
  const [apply, undo, verify] = ['apply', 'undo', 'verify'].map((command) => commandFor(command, planFile));
  return {
    'not-started': hasErrors
      ? `Not started, for the plan has errors. When they are mended: ${replanCommand(planFile)}`
      : `Not started. Next: ${apply ?? ''}`,
    running: `Running: ${running.map(({ pid, host }) => `process ${pid} on ${host}`).join(', ')}.`,
    incomplete: `Incomplete; a run that was stopped may have done more than this. To finish: ${apply ?? ''}`,
    undoing: `An undo has not finished, so these counts may be too high. To finish it: ${undo ?? ''}`,
    complete: `Complete. To check the files: ${verify ?? ''} --sources`,
  }[state];
}

export async function run(given: string | undefined, options: CommonOptions): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const work = { ...options, progress: createProgress() };
  const migration = await openMigration(planFile, { ...work, needsArchive: false });
  const status = await migrationStatus(migration, work);
  const { done, pending, mode } = status;
  if (options.json) printJson(status);
  else {
    print([
      `${shownPath(migration.archive)} → ${shownPath(migration.out)} (${mode})`,
      `${formatCount(done.files)} of ${plural(done.files + pending.files, 'file')} done, ${formatBytes(done.bytes)} of ${formatBytes(done.bytes + pending.bytes)}.`,
      ...(status.edited > 0 ? [`Edited since: ${plural(status.edited, 'file')}.`] : []),
      ...leftInArchive(migration.plan),
      verdict(status, planFile, errorsIn(migration.plan.findings).length > 0),
    ]);
  }
  return EXIT.done;
}
