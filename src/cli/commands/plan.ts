import fs from 'fs-extra';
import { errorsIn, type Finding } from '../../findings/finding.js';
import { isBuiltInName } from '../../mapping/load/input-files.js';
import type { PlanRequest } from '../../migration/make-plan.js';
import { loadPlan, planFolder } from '../../migration/plan-store.js';
import { locatePreview, writePreview } from '../../migration/preview.js';
import { requestOf } from '../../migration/settings.js';
import { writePlan } from '../../migration/write-plan.js';
import { DEFAULT_MAPPING, DEFAULT_PLAN_FILE, LAB_MAPPING_FILE } from '../../plan-file/choices.js';
import { sum } from '../../support/collections.js';
import { shownPath } from '../../support/paths.js';
import { plural, shellWord } from '../../support/words.js';
import { checkPlan } from '../check-plan.js';
import {
  commandFor,
  EXIT,
  replanCommand,
  UsageError,
  type CommonOptions,
  type ExitCode,
} from '../context.js';
import { createProgress } from '../progress.js';
import { createPrompts } from '../prompts.js';
import { gatherRequest, type RequestOptions } from '../request.js';
import { showFindings } from '../show-findings.js';
import { describeChecks, NOT_FOR_SHARING, showSummary } from '../show-summary.js';
import { canPrompt, colorsFor, print, printJson } from '../terminal.js';

export interface PlanOptions extends CommonOptions, RequestOptions {
  preview?: string;
  check?: boolean;
  verbose?: boolean;
}

type Request = PlanRequest & { planFile: string };

async function completeRequest(archive: string | undefined, options: PlanOptions): Promise<Request> {
  let request = gatherRequest(archive, options);
  const { planFile = DEFAULT_PLAN_FILE } = request;
  // A plan knows its own arguments, which is enough to repeat or check it.
  if (request.out === undefined && (options.check ?? fs.existsSync(planFile))) {
    request = gatherRequest(
      archive,
      options,
      requestOf((await loadPlan(planFile)).plan.header, await planFolder(planFile)),
    );
  }
  if (request.archive === undefined || request.out === undefined) {
    throw new UsageError('plan needs an archive and --out DIR, or the migrate.yaml that init writes.');
  }
  return { ...request, archive: request.archive, out: request.out, planFile };
}

const isPrivate = ({ code }: Finding): boolean => code === 'personal-field' || code === 'column-left-out';

const labMapping = ({ mappings }: Request): string | undefined =>
  mappings?.find((name) => !isBuiltInName(name));

/** Resolves to the request to plan again with, if rules were added. */
async function offerMap(request: Request, options: PlanOptions): Promise<Request | undefined> {
  const prompts = await createPrompts(options);
  const file = labMapping(request) ?? LAB_MAPPING_FILE;
  if (!(await prompts.confirm(`Write rules for the unmatched files now, in ${shownPath(file)}?`, true)))
    return undefined;
  const { mapInteractively, openSession } = await import('./map.js');
  const mappings = [file, ...(request.mappings ?? [DEFAULT_MAPPING]).filter((name) => name !== file)];
  const saved = await mapInteractively(
    await openSession({ ...request, mappings }, file, options),
    file,
    prompts,
  );
  if (saved > 0 && !labMapping(request)) print(`From now on, plan with --mapping ${file}.`);
  return saved > 0 ? { ...request, mappings: labMapping(request) ? mappings : [file] } : undefined;
}

async function planAndShow(request: Request, options: PlanOptions, mayAsk: boolean): Promise<ExitCode> {
  const { archive, out, planFile } = request;
  const preview = options.preview === undefined ? undefined : await locatePreview(options.preview, request);
  const { plan, summary, findings } = await writePlan(request, { ...options, progress: createProgress() });
  const previewed = preview === undefined ? 0 : await writePreview(plan, preview, request);
  const errors = errorsIn(findings).length;
  const exit = errors > 0 ? EXIT.failed : EXIT.done;
  if (options.json) {
    printJson({ planFile, mode: plan.header.mode, ...summary, findings });
    return exit;
  }
  const { bold } = colorsFor(process.stdout);
  const files = plural(
    sum(Object.values(summary.counts), (count) => count),
    'file',
  );
  print(bold(`${files} in ${shownPath(archive)}, to ${plan.header.mode} into ${shownPath(out)}`));
  showSummary(summary);
  showFindings(findings, options.verbose ? 'all' : 'summary');
  const amended = mayAsk && summary.counts.unmatched > 0 ? await offerMap(request, options) : undefined;
  if (amended) return planAndShow(amended, options, false);

  print(describeChecks(summary));
  if (plan.header.settings.ids !== undefined || findings.some(isPrivate)) print(NOT_FOR_SHARING);
  if (preview !== undefined)
    print(`The ${plural(previewed, 'generated file')} can be read in ${shownPath(preview)}.`);
  if (summary.counts.unmatched > 0) {
    const mappings = [
      labMapping(request) ?? LAB_MAPPING_FILE,
      ...(request.mappings ?? [DEFAULT_MAPPING]).filter(isBuiltInName),
    ];
    print(
      `For the unmatched files: migrate map ${shellWord(archive)}${mappings.map((name) => ` --mapping ${shellWord(name)}`).join('')}`,
    );
  }
  const more = findings.length > 1 && !options.verbose ? ' --verbose lists every finding.' : '';
  const again = replanCommand(planFile);
  if (errors > 0)
    print([
      `The plan has ${plural(errors, 'error')} and cannot be applied.${more}`,
      `When that is mended: ${bold(again)}`,
    ]);
  else if (summary.counts.mapped + summary.counts.kept === 0)
    print(`The plan migrates no file. To see which mapping fits: migrate init ${shellWord(archive)}`);
  else
    print([
      `The plan is in ${shownPath(planFile)}; the archive and the output are as they were.${more}`,
      `Next: ${bold(commandFor('apply', planFile))}`,
    ]);
  return exit;
}

export async function run(archive: string | undefined, options: PlanOptions): Promise<ExitCode> {
  const request = await completeRequest(archive, options);
  return options.check ? checkPlan(request, options) : planAndShow(request, options, canPrompt());
}
