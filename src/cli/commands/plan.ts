import { errorsIn } from '../../findings/finding.js';
import { makePlan, type PlanRequest } from '../../migration/make-plan.js';
import { checkReplaceable, savePlan } from '../../migration/plan-store.js';
import { locatePreview, writePreview } from '../../migration/preview.js';
import { DEFAULT_PLAN_FILE } from '../../plan/choices.js';
import { summarise } from '../../plan/summary.js';
import { sum } from '../../support/collections.js';
import { shownPath } from '../../support/paths.js';
import { plural } from '../../support/words.js';
import { commandFor, EXIT, UsageError, type CommonOptions, type ExitCode } from '../context.js';
import { createProgress } from '../progress.js';
import { showFindings } from '../show-findings.js';
import { showSummary } from '../show-summary.js';
import { colorsFor, print, printJson } from '../terminal.js';

export interface PlanOptions
  extends CommonOptions, Pick<PlanRequest, 'mode' | 'ids' | 'labels' | 'unmatched' | 'inspect'> {
  out?: string;
  mapping?: string[];
  plan?: string;
  subject?: string[];
  preview?: string;
  verbose?: boolean;
}

export async function run(archive: string | undefined, options: PlanOptions): Promise<ExitCode> {
  const { out, plan: planFile = DEFAULT_PLAN_FILE, mapping: mappings, subject: subjects } = options;
  if (archive === undefined || out === undefined)
    throw new UsageError('plan needs an archive and --out DIR.');
  const request = { ...options, archive, out, planFile, mappings, subjects };
  await checkReplaceable(planFile);
  const preview = options.preview === undefined ? undefined : await locatePreview(options.preview, request);
  const { plan, litter } = await makePlan(request, { ...options, progress: createProgress() });
  await savePlan(plan, planFile);
  const previewed = preview === undefined ? undefined : await writePreview(plan, preview, request);
  const summary = summarise(plan, litter);
  const errors = errorsIn(plan.findings).length;
  const exit = errors > 0 ? EXIT.failed : EXIT.done;
  if (options.json) {
    printJson({ planFile, mode: plan.header.mode, ...summary, findings: plan.findings });
    return exit;
  }
  const { bold } = colorsFor(process.stdout);
  const files = plural(
    sum(Object.values(summary.counts), (count) => count),
    'file',
  );
  print(bold(`${files} in ${shownPath(archive)}, to ${plan.header.mode} into ${shownPath(out)}`));
  showSummary(summary);
  showFindings(plan.findings, options.verbose ? Infinity : 1);
  if (preview !== undefined)
    print(`The ${plural(previewed ?? 0, 'generated file')} can be read in ${shownPath(preview)}.`);
  const more = plan.findings.length > 1 && !options.verbose ? ' --verbose lists every finding.' : '';
  if (errors > 0) print(`The plan has ${plural(errors, 'error')} and cannot be applied.${more}`);
  else
    print([
      `Only ${shownPath(planFile)} was written.${more}`,
      `Next: ${bold(commandFor('apply', planFile))}`,
    ]);
  return exit;
}
