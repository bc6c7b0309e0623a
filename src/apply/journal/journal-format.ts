import { z } from 'zod';
import { MODES } from '../../plan-file/choices.js';
import { sourcePath, targetPath } from '../../plan-file/operations.js';

export const JOURNAL_VERSION = 2;
export const JOURNAL_NAME = /^journal-(\d+)(-[\w-]+)?\.jsonl$/;

export const runSchema = z.strictObject({
  /** Version 2 only adds fields and events, so one schema reads both. */
  journal: z.literal([1, JOURNAL_VERSION]),
  command: z.enum(['apply', 'undo']),
  /** Relative to the output. */
  archive: z.string(),
  /** Where the output was, and the marks by which the archive's folder and its disk are known again. */
  landmarks: z.strictObject({ out: z.string(), folder: z.string().optional(), disk: z.string() }).optional(),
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
  /** The content of a made or moved file, written down before it gets its name. */
  sha256: z.string().optional(),
  /** For a converted file, the checksum of each file that it is made from. */
  madeFrom: z.record(z.string(), z.string()).optional(),
  /** For a table that the lab may extend: the row, column and value of each cell that is the plan's. */
  claim: z.array(z.tuple([z.string(), z.string(), z.string()])).optional(),
  /** That table was the lab's before the plan's cells joined it. */
  adopted: z.literal(true).optional(),
});

/** Written only once the file and its folders are flushed. */
const done = z.strictObject({
  event: z.literal('done'),
  target: targetPath,
  bytes: z.int(),
  /** Absent after a rename that was told not to read the file. */
  sha256: z.string().optional(),
  /** The file's modification time, and its source's modification and change times. While they last, no need to read. */
  time: z.number().optional(),
  sourceTimes: z.tuple([z.number(), z.number()]).optional(),
});

/** A file that was in the output before the first apply. */
const found = z.strictObject({ event: z.literal('found'), target: targetPath });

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
  found,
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
export type Claim = NonNullable<Intent['claim']>;
