import type { Finding } from '../findings/finding.js';
import { DEFAULT_PLAN_FILE } from '../plan-file/choices.js';
import type { Plan } from '../plan-file/operations.js';
import { summarise, type Summary } from '../plan-file/summary.js';
import type { WorkOptions } from '../support/work.js';
import { makePlan, type PlanRequest } from './make-plan.js';
import { checkReplaceable, savePlan } from './plan-store.js';

/** Plans a migration, and saves the plan. */
export async function writePlan(
  request: PlanRequest,
  work: WorkOptions,
): Promise<{ planFile: string; plan: Plan; summary: Summary; findings: Finding[] }> {
  const { planFile = DEFAULT_PLAN_FILE } = request;
  await checkReplaceable(planFile);
  const { plan, litter, renames } = await makePlan(request, work);
  await savePlan(plan, planFile);
  return { planFile, plan, summary: summarise(plan, litter), findings: [...renames, ...plan.findings] };
}
