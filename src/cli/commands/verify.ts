import type { ArchiveVerdict } from '../../apply/verify/judge-archive.js';
import { isFolder } from '../../migration/plan-store.js';
import { verifyPlanOrFolder } from '../../migration/verify.js';
import { formatCount, plural } from '../../support/words.js';
import { commandFor, EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { showFindings } from '../show-findings.js';
import { print, printJson } from '../terminal.js';

function verdict({ deletable, reasons, skipped }: ArchiveVerdict): string {
  if (!deletable) return `The archive cannot be deleted: ${reasons.join('; ')}.`;
  const lost =
    skipped > 0 ? `; that destroys ${plural(skipped, 'skipped file')}, which the output does not have` : '';
  return `The archive can be deleted${lost}.`;
}

function nextStep(planFile: string, hasPassed: boolean, { shard }: CommonOptions): string {
  const [apply, verify] = [commandFor('apply', planFile), commandFor('verify', planFile)];
  if (!hasPassed) return `To write what is missing or out of date: ${apply}`;
  return shard
    ? `When every shard has ended: ${apply}`
    : `Before you delete the archive: ${verify} --sources`;
}

export async function run(
  given: string | undefined,
  options: CommonOptions & { sources?: boolean },
): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const result = await verifyPlanOrFolder(planFile, { ...options, progress: createProgress() });
  const { intact, records = 0, withoutChecksum, findings, archive } = result;
  if (options.json) printJson(result);
  else {
    // A trial with links gives one finding for each file, and none of them says more than the first.
    showFindings(findings.filter(({ code }) => code !== 'needs-archive'));
    showFindings(
      findings.filter(({ code }) => code === 'needs-archive'),
      'summary',
    );
    const counts = (['changed', 'missing', 'unexpected'] as const).map(
      (kind) => `${formatCount(result[kind])} ${kind}`,
    );
    const own = records > 0 ? ' and the manifest' : '';
    print(`${plural(intact - records, 'file')}${own} intact, ${counts.join(', ')}.`);
    if (withoutChecksum > 0)
      print(
        `Not read in full: ${plural(withoutChecksum, 'file')} moved without a checksum. A change in the middle may go unseen; \`migrate apply --checksums\` records them.`,
      );
    if (archive && result.missing > 0) print(nextStep(planFile, false, options));
    if (archive) print(verdict(archive));
    else if (!(await isFolder(planFile))) print(nextStep(planFile, findings.length === 0, options));
  }
  return findings.length > 0 ? EXIT.failed : EXIT.done;
}
