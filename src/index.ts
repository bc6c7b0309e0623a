import { applyMigration, type ApplyResult } from './apply/apply.js';
import type { Shard } from './apply/shards.js';
import { undoMigration, type UndoResult } from './apply/undo.js';
import type { VerifyResult } from './apply/verify.js';
import type { Finding } from './findings/finding.js';
import { makePlan, type PlanRequest } from './migration/make-plan.js';
import { checkReplaceable, openMigration, savePlan, verifyPlanFile } from './migration/plan-store.js';
import { DEFAULT_PLAN_FILE } from './plan/choices.js';
import { summarise, type Summary } from './plan/summary.js';
import type { WorkOptions } from './support/work.js';

export { Refusal, type Finding } from './findings/finding.js';
export type { ApplyResult, PlanRequest, Shard, UndoResult, VerifyResult, WorkOptions };

export interface PlanSummary extends Summary {
  planFile: string;
  findings: Finding[];
}

/** Writes the plan file. A plan with errors is returned like any other, but cannot be applied. */
export async function plan(request: PlanRequest, options: WorkOptions = {}): Promise<PlanSummary> {
  const { planFile = DEFAULT_PLAN_FILE } = request;
  await checkReplaceable(planFile);
  const made = await makePlan(request, options);
  await savePlan(made.plan, planFile);
  return { planFile, ...summarise(made.plan, made.litter), findings: made.plan.findings };
}

export async function apply(
  planFile: string,
  options: WorkOptions & { shard?: Shard; checksums?: boolean } = {},
): Promise<ApplyResult> {
  return applyMigration(await openMigration(planFile), options);
}

export async function verify(
  planFile: string,
  options: WorkOptions & { shard?: Shard } = {},
): Promise<VerifyResult> {
  return verifyPlanFile(planFile, options);
}

export async function undo(planFile: string, options: WorkOptions = {}): Promise<UndoResult> {
  return undoMigration(await openMigration(planFile), options);
}
