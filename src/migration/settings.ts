import path from 'node:path';
import fs from 'fs-extra';
import { z } from 'zod';
import { isBuiltInName, readInput } from '../mapping/load/input-files.js';
import { oneOrMore, text } from '../mapping/schema.js';
import { checkVersion, validate } from '../mapping/load/validate.js';
import { parseYaml } from '../mapping/load/yaml-source.js';
import { INSPECT_LEVELS, MODES, SETTINGS_FILE, UNMATCHED_POLICIES } from '../plan-file/choices.js';
import type { PlanHeader } from '../plan-file/operations.js';
import type { PlanRequest } from './make-plan.js';

export const SETTINGS_VERSION = 1;

const schema = z.strictObject({
  version: text,
  archive: text,
  out: text,
  mappings: oneOrMore(text).optional(),
  plan: text.optional(),
  mode: z.enum(MODES).optional(),
  ids: text.optional(),
  participants: text.optional(),
  labels: z.record(z.string(), text).optional(),
  subjects: oneOrMore(text).optional(),
  exclude: oneOrMore(text).optional(),
  unmatched: z.enum(UNMATCHED_POLICIES).optional(),
  inspect: z.enum(INSPECT_LEVELS).optional(),
});

/** The arguments of `plan` that the working folder's migrate.yaml holds, if there is one. */
export function readSettings(): PlanRequest | undefined {
  if (!fs.existsSync(SETTINGS_FILE)) return undefined;
  return readInput(path.resolve(SETTINGS_FILE), { kind: 'settings' }, (content, name) => {
    const source = parseYaml(content, name, 'bad-settings');
    checkVersion(source, { code: 'bad-settings', noun: name, supported: SETTINGS_VERSION });
    const { plan, ...request } = validate(schema, source, { code: 'bad-settings' });
    return { ...request, planFile: plan };
  }).content;
}

/** The arguments that a plan was made with. `folder` is the plan's. */
export function requestOf({ archive, out, mode, settings }: PlanHeader, folder: string): PlanRequest {
  const input = (name: string): string => (isBuiltInName(name) ? name : path.resolve(folder, name));
  return {
    ...settings,
    mode,
    archive: path.resolve(folder, archive),
    out: path.resolve(folder, out),
    mappings: settings.mappings.map(input),
    labels: Object.fromEntries(
      Object.entries(settings.labels).map(([selector, name]) => [selector, input(name)]),
    ),
    ids: settings.ids && path.resolve(folder, settings.ids),
    participants: settings.participants && path.resolve(folder, settings.participants),
  };
}
