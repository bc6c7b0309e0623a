import type { Finding } from '../findings/finding.js';
import { groupPaths } from '../infer/group/group-paths.js';
import { DEFAULT_PLAN_FILE } from '../plan-file/choices.js';
import type { Plan } from '../plan-file/operation-list.js';
import { summarise, type Summary } from '../plan-file/summary.js';
import { futureRealPath } from '../support/real-path.js';
import type { WorkOptions } from '../support/work.js';
import { locateArchive } from './locations.js';
import { makePlan, type PlanRequest } from './make-plan.js';
import { checkReplaceable, planFolder, savePlan } from './plan-store.js';
import { inputFilesOf, readersOfPlan } from './readers.js';
import { forgottenMoves, forgottenTables, reviewOutput } from './review-output.js';

/** Plans a migration, and saves the plan. */
export async function writePlan(
  request: PlanRequest,
  work: WorkOptions,
): Promise<{ planFile: string; plan: Plan; summary: Summary; findings: Finding[] }> {
  const { planFile = DEFAULT_PLAN_FILE } = request;
  await checkReplaceable(planFile);
  const { plan, history, litter, layouts, checked, unchecked } = await makePlan(request, work);
  const site = {
    archive: await locateArchive(request.archive),
    out: await futureRealPath(request.out),
    history,
  };
  const forgotten = [
    ...(await forgottenMoves(planFile, site, plan.operations)),
    ...(await forgottenTables(planFile, site.out, plan.header)),
  ];
  const inputFiles = inputFilesOf(plan.header, await planFolder(planFile));
  await savePlan(plan, planFile, await readersOfPlan({ ...site, plan, inputFiles }, planFile, work));
  const review = await reviewOutput(plan, site, work);
  return {
    planFile,
    plan,
    summary: { ...summarise(plan, groupPaths, litter), layouts, checked, unchecked },
    findings: [...forgotten, ...review, ...plan.findings],
  };
}
