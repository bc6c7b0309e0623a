import { verifyPlanFile } from '../../migration/plan-store.js';
import { formatCount, plural } from '../../support/words.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { showFindings } from '../show-findings.js';
import { print, printJson } from '../terminal.js';

export async function run(given: string | undefined, options: CommonOptions): Promise<ExitCode> {
  const planFile = await planFileOf(given, options);
  const result = await verifyPlanFile(planFile, { ...options, progress: createProgress() });
  const { intact, withoutChecksum, findings } = result;
  if (options.json) printJson(result);
  else {
    showFindings(findings);
    const counts = (['changed', 'missing', 'unexpected'] as const).map(
      (kind) => `${formatCount(result[kind])} ${kind}`,
    );
    print(`${plural(intact, 'file')} intact, ${counts.join(', ')}.`);
    if (withoutChecksum > 0) {
      print(
        `${formatCount(withoutChecksum)} were moved by renaming and have no checksum; their size, time, and first and last bytes were compared.`,
      );
    }
  }
  return findings.length > 0 ? EXIT.failed : EXIT.done;
}
