import { undoMigration } from '../../apply/undo/undo.js';
import { isFolder, openSite } from '../../migration/plan-store.js';
import { shownPath } from '../../support/paths.js';
import { plural } from '../../support/words.js';
import { confirm } from '../confirm.js';
import { commandFor, EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { showFindings } from '../show-findings.js';
import { print, printJson } from '../terminal.js';

export async function run(given: string | undefined, options: CommonOptions): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const isOutput = await isFolder(planFile);
  const site = await openSite(planFile, options.archive);
  const [archive, out] = [shownPath(site.archive), shownPath(site.out)];
  await confirm(
    planFile,
    `This takes back everything that was ever migrated from ${archive} to ${out}.`,
    options,
  );
  const result = await undoMigration(site, { ...options, progress: createProgress() });
  const { restored, removed, stayed, findings } = result;
  if (options.json) printJson(result);
  else if (restored + removed + findings.length === 0)
    print(`Nothing to undo in ${out}. For an earlier plan's output: migrate undo FOLDER`);
  else {
    showFindings(findings);
    print(
      `${restored > 0 ? `Moved ${plural(restored, 'file')} back to ${archive}, and removed` : 'Removed'} ${plural(removed, 'file')} from ${out}, counting any manifest.`,
    );
    if (stayed > 0)
      print(
        `The manifest, and the sidecars and tables of what was left alone, stay too: ${plural(stayed, 'file')}.`,
      );
    print(
      findings.length > 0
        ? `Not taken back: ${plural(findings.length, 'file')}. When you have seen to them: ${commandFor('undo', planFile)}`
        : `To migrate again: ${isOutput ? 'migrate plan' : commandFor('apply', planFile)}`,
    );
  }
  return findings.length > 0 ? EXIT.failed : EXIT.done;
}
