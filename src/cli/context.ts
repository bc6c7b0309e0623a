import path from 'node:path';
import type { Shard } from '../plan-file/shards.js';
import { DEFAULT_PLAN_FILE } from '../plan-file/choices.js';
import { shownPath } from '../support/paths.js';
import { shellWord } from '../support/words.js';

export const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** The command line is wrong in a way that commander cannot know. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** The options that several commands share. */
export interface CommonOptions {
  plan?: string;
  json?: boolean;
  jobs?: number;
  yes?: boolean;
  shard?: Shard;
  archive?: string;
  signal: AbortSignal;
}

/** The plan that the argument or `--plan` names, or else migrate.yaml. */
export async function planFileOf(argument: string | undefined, { plan }: CommonOptions): Promise<string> {
  if (argument !== undefined && plan !== undefined) throw new UsageError('Name the plan once.');
  return (
    argument ??
    plan ??
    (await import('../migration/settings.js')).readSettings()?.planFile ??
    DEFAULT_PLAN_FILE
  );
}

/** A command on a plan, as the user can paste it. */
export function commandFor(command: string, planFile: string): string {
  const isDefault = path.resolve(planFile) === path.resolve(DEFAULT_PLAN_FILE);
  return `migrate ${command}${isDefault ? '' : ` ${shellWord(shownPath(planFile))}`}`;
}

/** `plan` takes its arguments from migrate.yaml or the saved plan. */
export function replanCommand(planFile: string): string {
  return commandFor('plan', planFile).replace(/^migrate plan /, '$&--plan ');
}
