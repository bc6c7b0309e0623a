import { z } from 'zod';
import { isJsonObject, type Metadata } from '../bids/metadata.js';
import { conversionSchema } from '../formats/list.js';
import { formatJson } from '../formats/text/json.js';
import { isContained } from '../support/paths.js';
import { INSPECT_LEVELS, UNMATCHED_POLICIES, type Mode } from './choices.js';

export const STATE_FOLDER = '.migrate';
/** Where the new version of an edited file is put. */
export const PROPOSED_FOLDER = `${STATE_FOLDER}/new`;
export const TRIAL_PREFIX = `${STATE_FOLDER}/trial-`;
export const RECORD_FOLDER = 'code/migrate';
export const MANIFEST = `${RECORD_FOLDER}/manifest.tsv`;

/** Lists the files that were in the output before the first apply, where there were any. */
export const FOUND_LIST = `${RECORD_FOLDER}/already-there.tsv`;
export const DESCRIPTION = 'dataset_description.json';

export const sourcePath = z.string().refine(isContained, 'must be a relative path that stays in the archive');
export const targetPath = z
  .string()
  .refine(isContained, 'must be a relative path that stays in the output')
  .refine(
    (path) => !path.startsWith('.') || path.split('/')[0]?.toLowerCase() !== STATE_FOLDER,
    `must not lie in ${STATE_FOLDER}`,
  );
const size = z.int().nonnegative();
const fields = z.custom<Metadata>(isJsonObject, 'must be a JSON object');
/** The label of the subject that the file belongs to, by which work is split into shards. */
const subject = z.string().optional();
const origin = { source: sourcePath, target: targetPath, rule: z.string(), subject };

/** Puts a file's bytes, unchanged, in the output. Each mapped or kept file has exactly one. */
const transfer = z.strictObject({
  op: z.literal('transfer'),
  ...origin,
  fate: z.enum(['mapped', 'kept']),
  size,
  fingerprint: z.string(),
  /** Present where the plan rests on more of the file than its size and fingerprint cover. */
  sha256: z
    .string()
    .regex(/^[\da-f]{64}$/, 'must be a SHA-256')
    .optional(),
  /** A move copies it, and leaves the original. */
  stays: z.literal(true).optional(),
  /** It is reached through a link, so it is never moved or hard-linked. */
  linked: z.literal(true).optional(),
});

/** `data` holds the source's data, where the source does not: a pair's .img, or what a stub stands for. */
const convert = z.strictObject({
  op: z.literal('convert'),
  ...origin,
  data: sourcePath.optional(),
  /** The files of a run's later volumes, in their order. */
  more: z.array(sourcePath).optional(),
  how: conversionSchema,
});

const sidecar = z.strictObject({
  op: z.literal('sidecar'),
  ...origin,
  set: fields,
  remove: z.array(z.string()).optional(),
});

/** A generated file. It has a source where it is the conversion of one. */
const write = z
  .strictObject({
    op: z.literal('write'),
    ...origin,
    source: sourcePath.optional(),
    rule: z.string().optional(),
    /** The further files that a table is joined from. */
    more: z.array(sourcePath).optional(),
    json: fields.optional(),
    text: z.string().optional(),
    /** For a table of subjects or sessions that must not show their old IDs: those of each row. */
    standsFor: z.record(z.string(), z.string()).optional(),
  })
  .refine(({ json, text }) => (json === undefined) !== (text === undefined), 'must have either json or text');

const leave = z.strictObject({
  op: z.literal('leave'),
  source: sourcePath,
  fate: z.enum(['skipped', 'unmatched']),
  rule: z.string().optional(),
  size,
});

export const operationSchema = z.discriminatedUnion('op', [transfer, convert, sidecar, write, leave]);

export type Operation = z.infer<typeof operationSchema>;
export type Transfer = z.infer<typeof transfer>;
export type Write = z.infer<typeof write>;
export type Leave = z.infer<typeof leave>;
/** An operation that puts a file in the output. */
export type Placement = Exclude<Operation, Leave>;
export type Fate = Transfer['fate'] | Leave['fate'];

export const settingsSchema = z.strictObject({
  mappings: z.array(z.string()),
  labels: z.record(z.string(), z.string()),
  ids: z.string().optional(),
  participants: z.string().optional(),
  subjects: z.array(z.string()),
  unmatched: z.enum(UNMATCHED_POLICIES),
  inspect: z.enum(INSPECT_LEVELS),
  exclude: z.array(z.string()).optional(),
});

export interface PlanHeader {
  mode: Mode;
  /** Relative to the plan file's folder, as are the paths in `settings`. */
  archive: string;
  out: string;
  settings: z.infer<typeof settingsSchema>;
  /** The sha256 of each mapping and table that was read. */
  digests: Record<string, string>;
}

export function textOf({ json, text }: Write): string {
  return text ?? formatJson(json ?? {});
}

/** The rules that are recorded for what `--subject` leaves for later, and for a file or folder that a glob excludes. */
export const OTHER_SUBJECTS = '--subject';
export const exclusionRule = (glob: string): string => `--exclude ${glob}`;

export function keptPath(source: string): string {
  return `sourcedata/${source}`;
}

/** The rule that is recorded for a migrated file whose source has changed since. */
export const EARLIER_VERSION = 'earlier-version';
export const EARLIER_VERSIONS = 'sourcedata/earlier-versions';

/** The first version of a source that was migrated has the number 1. */
export function earlierVersionPath(source: string, number: number): string {
  return `${EARLIER_VERSIONS}/${number}/${source}`;
}

/** The files of the archive that an operation reads when it is applied. */
export function inputsOf(operation: Placement): string[] {
  if (operation.op === 'write') return [];
  return operation.op === 'convert'
    ? [operation.source, operation.data ?? [], operation.more ?? []].flat()
    : [operation.source];
}

/** The files of the archive that a target stems from, whether or not they are read again. */
export function originsOf(operation: Placement): string[] {
  return operation.op === 'write'
    ? [operation.source ?? [], operation.more ?? []].flat()
    : inputsOf(operation);
}

/** The rule that is recorded for a file which keeps its path, hidden by the archive's own .bidsignore. */
export const DECLARED_BY_ARCHIVE = '.bidsignore';
