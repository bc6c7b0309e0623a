// The library. Its types are spelled out here, so that no change inside can alter them unnoticed.
import { applyMigration } from './apply/transfer/apply.js';
import { undoMigration } from './apply/undo/undo.js';
import type { Finding } from './findings/finding.js';
import { loadMapping as loadRules } from './mapping/load/load.js';
import { explainByMapping } from './migration/explain.js';
import { openMigration, openSite } from './migration/plan-store.js';
import { verifyPlanOrFolder } from './migration/verify.js';
import { writePlan } from './migration/write-plan.js';

export { Refusal, type Finding } from './findings/finding.js';

export type Fate = 'mapped' | 'kept' | 'skipped' | 'unmatched';

export interface Mapping {
  /** In the order in which they are tried. `location` is `file:line:column`. */
  rules: { name: string; location: string }[];
  /** What the rules make of a path within an archive. The file's content may still have it kept. */
  match: (path: string) => { fate: Fate; rule: string | undefined; target: string | undefined };
}

/** The arguments of `migrate plan`. Paths are relative to the working folder. */
export interface PlanRequest {
  archive: string;
  out: string;
  mappings?: readonly string[];
  planFile?: string;
  mode?: 'copy' | 'move' | 'hardlink' | 'symlink';
  ids?: string;
  /** The lab's table of who is who: CSV, TSV or .xlsx. */
  participants?: string;
  labels?: Readonly<Record<string, string>>;
  subjects?: readonly string[];
  exclude?: readonly string[];
  unmatched?: 'leave' | 'keep' | 'error';
  inspect?: 'headers' | 'labels' | 'images' | 'all';
}

export interface Options {
  /** How many files are worked on at once. */
  jobs?: number;
  /** Stops the work at the next safe point. */
  signal?: AbortSignal;
  progress?: {
    start(task: string, total: { files: number; bytes: number }): void;
    advance(done: { files?: number; bytes?: number }): void;
    finish(): void;
  };
}

export interface OutputOptions extends Options {
  /** The output's archive, where it cannot be known again by itself. */
  archive?: string;
}

/** `index` counts from 1. */
export interface Shard {
  index: number;
  count: number;
}

export interface PlanResult {
  planFile: string;
  counts: Record<Fate, number>;
  bytes: Record<Fate, number>;
  findings: Finding[];
}

export interface ApplyResult {
  written: number;
  bytes: number;
  alreadyDone: number;
  findings: Finding[];
}

export interface VerifyResult {
  intact: number;
  changed: number;
  missing: number;
  unexpected: number;
  withoutChecksum: number;
  /** With `sources`: whether the archive can be deleted, why not, and how many files only it has. */
  archive?: { deletable: boolean; reasons: string[]; skipped: number; unmatched: number; excluded: string[] };
  findings: Finding[];
}

export interface UndoResult {
  restored: number;
  removed: number;
  /** Sidecars, tables and records that stay with the files that were left alone. */
  stayed: number;
  findings: Finding[];
}

/** Loads mappings by built-in name or by path. Throws a `Refusal` with every mistake in them. */
export function loadMapping(...names: [string, ...string[]]): Mapping {
  const mapping = loadRules(names);
  return {
    rules: mapping.rules.map(({ name, location }) => ({ name, location })),
    match(path) {
      const { fate, rule, targets } = explainByMapping(path, [], mapping);
      return { fate, rule: rule?.name, target: targets[0] };
    },
  };
}

/** Writes the plan file. A plan with errors is returned like any other, but cannot be applied. */
export async function plan(request: PlanRequest, options: Options = {}): Promise<PlanResult> {
  const { planFile, summary, findings } = await writePlan(request, options);
  return { planFile, counts: summary.counts, bytes: summary.bytes, findings };
}

/** Carries out a plan, or what is left of it. It does not ask before a move. */
export async function apply(
  planFile: string,
  {
    jobs,
    signal,
    progress,
    shard,
    checksums,
    acceptTimes,
    archive,
  }: OutputOptions & { shard?: Shard; checksums?: boolean; acceptTimes?: boolean } = {},
): Promise<ApplyResult> {
  return applyMigration(await openMigration(planFile, { archive, shard, progress }), {
    jobs,
    signal,
    progress,
    checksums,
    acceptTimes,
  });
}

/** Checks the output of a plan, or a dataset against its manifest. */
export function verify(
  planFileOrOutput: string,
  {
    jobs,
    signal,
    progress,
    shard,
    sources,
    archive,
  }: OutputOptions & { shard?: Shard; sources?: boolean } = {},
): Promise<VerifyResult> {
  return verifyPlanOrFolder(planFileOrOutput, { jobs, signal, progress, shard, sources, archive });
}

/** Takes back everything that was migrated to an output. */
export async function undo(
  planFileOrOutput: string,
  { jobs, signal, progress, archive }: OutputOptions = {},
): Promise<UndoResult> {
  return undoMigration(await openSite(planFileOrOutput, archive), { jobs, signal, progress });
}
