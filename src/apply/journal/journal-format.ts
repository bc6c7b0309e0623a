import { z } from 'zod';
import { MODES } from '../../plan-file/choices.js';
import { sourcePath, targetPath } from '../../plan-file/operations.js';

export const JOURNAL_VERSION = 1;
export const JOURNAL_NAME = /^journal-(\d+)(-[\w-]+)?\.jsonl$/;

export const runSchema = z.strictObject({
  journal: z.literal(JOURNAL_VERSION),
  command: z.enum(['apply', 'undo']),
  /** Relative to the output. */
  archive: z.string(),
  started: z.string(),
  /** This run made the output folder, so undo may remove it. */
  madeOutput: z.boolean(),
});

const ownership = { mode: z.int(), uid: z.int(), gid: z.int() };

/** Flushed before the target is touched. */
const intent = z.strictObject({
  event: z.literal('intent'),
  target: targetPath,
  /** `make` is for a generated or converted file. */
  method: z.enum([...MODES, 'make']),
  source: sourcePath.optional(),
  rule: z.string().optional(),
  /** A transfer's size and fingerprint, or a digest of the operation that makes the file. */
  recipe: z.string(),
  /** For a converted file, the recipe of each file that it is made from. */
  originals: z.record(z.string(), z.string()).optional(),
  /** What a moved file had in the archive. */
  attributes: z.strictObject({ ...ownership, mtimeMs: z.number() }).optional(),
  /** The content of a made file, or of a copy across devices, written down before it gets its name. */
  sha256: z.string().optional(),
});

const done = z.strictObject({
  event: z.literal('done'),
  target: targetPath,
  bytes: z.int(),
  /** Absent after a rename, which does not read the file. */
  sha256: z.string().optional(),
});

const gone = z.strictObject({ event: z.literal('gone'), target: targetPath });

/** A folder of the archive that a move has emptied, written down before it is removed. */
const pruned = z.strictObject({ event: z.literal('pruned'), folder: sourcePath, ...ownership });

/** A transferred file gets another path within the output: `renaming` before, `renamed` after. */
const rename = { from: targetPath, target: targetPath, rule: z.string() };
const renaming = z.strictObject({ event: z.literal('renaming'), ...rename });
const renamed = z.strictObject({ event: z.literal('renamed'), ...rename });

/** The lab has edited a made file, and has been given the version with this recipe beside it. */
const proposed = z.strictObject({ event: z.literal('proposed'), target: targetPath, recipe: z.string() });

export const eventSchema = z.discriminatedUnion('event', [
  intent,
  done,
  gone,
  pruned,
  renaming,
  renamed,
  proposed,
]);

export type Run = z.infer<typeof runSchema>;
export type JournalEvent = z.infer<typeof eventSchema>;
export type Intent = z.infer<typeof intent>;
export type Done = z.infer<typeof done>;
export type Rename = Omit<z.infer<typeof renaming>, 'event'>;
export type Pruned = z.infer<typeof pruned>;
