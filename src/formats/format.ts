import type { z } from 'zod';
import type { Entities } from '../bids/entities.js';
import type { Metadata } from '../bids/metadata.js';
import type { BidsName } from '../bids/name.js';
import type { Recording } from '../bids/proposed-file.js';
import { FormatError, type Problem } from '../findings/finding.js';
import { LIMITS } from '../support/limits.js';
import { readWhole } from './bytes/file-bytes.js';
import type { Chunks } from './bytes/gzip.js';
import type { OpenFile } from './nifti/file.js';
import type { NiftiHeader } from './nifti/header.js';
import type { RepairOrder } from './nifti/repair.js';
import type { Depth, Study } from './nifti/study.js';
import type { Grid, NiftiStream } from './nifti/write.js';
import type { Edit } from './text/edits.js';
import type { LabelTable } from './tables/labels/label-table.js';
import type { Tsv } from './tables/tsv.js';

/** Every parameter of a conversion. The plan decides them, so that applying decides nothing. */
export interface Conversion extends RepairOrder {
  from: string;
  [parameter: string]: unknown;
}

/** What a file holds, whatever its format. It is plain data, for it may come from another thread. */
export interface Content extends Study {
  /** A volume, as it is in NIfTI. */
  header?: NiftiHeader;
  /** Texts of its header that a rule may ask about. */
  attributes?: Record<string, string> | undefined;
  /** A volume that does not state its origin. */
  unplaced?: { shape: number[]; spacing: number[]; directions: number[] | undefined };
  /** A surface, or data on one. */
  vertices?: number | undefined;
  /** The volume whose centre a surface's points are measured from; `as-is` where they need no shift. */
  placement?: Grid | 'as-is' | undefined;
  embeddedLabels?: { values: number[]; table: LabelTable } | undefined;
  /** A table in its BIDS form, the text that the writer gives for it if the file can stay as it is, and how it was understood. */
  table?: { tsv: Tsv; text: string | undefined; understood?: string[] } | undefined;
  recording?: Recording;
  /** The time between the points of a series that has no NIfTI header. */
  seconds?: number | undefined;
  /** A container. If it does not say enough of its parts: what it lacks, and an example of a name that would do. */
  parts?: Part[] | { lacks: string; example: string };
  /** How the file becomes its BIDS form, where it is not that already. */
  conversion?: Conversion;
  /** It rests on the format's `neighbour`, too. */
  usesNeighbour?: boolean;
  /** Sidecar fields that the file itself states. */
  known?: Metadata;
  remarks?: Problem[];
  /** Why it must be kept, though it is not damaged. */
  problem?: Problem;
}

/** One BIDS file that a container holds. */
export interface Part {
  /** The rule's sidecar is for `data`. The `mask` of the stored voxels is what their space refers to. */
  role: 'data' | 'mask' | 'other';
  entities: Entities;
  /** The suffix and the extension. */
  ending: string;
  content: Content;
  /** Several containers may hold one and the same part; equal digests show it. */
  digest?: string;
}

export const MASK_DESC = 'inclusion';

/** What the planner wants to know of a file, and what the mapping says of it. */
export interface Ask {
  read: Depth;
  /** It will be compared with other images, so its sketch is wanted. */
  isCompared?: boolean;
  /** Its path in the archive. */
  source?: string;
  name?: BidsName;
  /** Its old name followed BIDS, so that what is valid in it stays. */
  wasBids?: boolean;
  /** The rule's `convert`, `columns` and `edit.columns`. */
  convert?: string | undefined;
  columns?: Record<string, string> | undefined;
  edit?: Edit | undefined;
  /** The sidecar fields that the mapping states, for a format that `consults` them. */
  stated?: Metadata | undefined;
  /** The absolute paths of a pair's .img, and of the format's `neighbour`. */
  data?: string | undefined;
  neighbour?: string | undefined;
}

/** `data` is where the source's data lie, if not in it: a pair's .img, or what a stub stands for. A run has more. */
export type Files = [source: string, data?: string | undefined, ...more: string[]];

export interface Converter {
  schema: z.ZodObject;
  run: (how: Conversion, ...files: Files) => Promise<Chunks>;
  /** For a volume: the image before it is compressed. */
  open?: (how: Conversion, ...files: Files) => Promise<NiftiStream>;
}

export interface Format {
  /** Its word for `convert:`, and the extension that it then gives; none for a container. */
  named?: { word: string; extension: string };
  /** For a format that needs no `convert:`: whether a file with this extension and new name may be of it. */
  fits?: (extension: string, name: BidsName | undefined) => boolean;
  /** Tells it by its bytes from a later format that fits too. */
  recognises?: (file: OpenFile) => Promise<boolean>;
  /** The extension of a file of the same name that it reads too, if there is one. Unless a rule takes that file, it goes along. */
  neighbour?: string;
  /** It reads `Ask.stated`. */
  consults?: true;
  /** Throws a `FormatError` for a damaged file. */
  read: (file: OpenFile, ask: Ask) => Promise<Content>;
  /** Completes content that takes its place in space from the image that the rule's `grid` names. */
  place?: (content: Content, grid: NamedGrid | undefined, suffix: string) => Content;
  needsGrid?: true;
  /** For a format that may serve as another file's label table. */
  labels?: { extension: string; read: (bytes: Buffer) => LabelTable };
  converters?: Converter[];
}

export type NamedGrid = Grid & { name: string };

export const NOT_PLACED: Problem = {
  code: 'missing-companion',
  message: 'It does not state its place in space, and no one readable image beside it does.',
};

export function converter<S extends z.ZodObject>(
  schema: S,
  run: (how: z.output<S>, ...files: Files) => Promise<Chunks>,
): Converter {
  return { schema, run: (how, ...files) => run(schema.parse(how), ...files) };
}

export const EMPTY = 'It is empty.';

/** All of a file that is small enough for that. */
export async function readSmall(file: string, limit = LIMITS.legacyBytes): Promise<Buffer> {
  const bytes = await readWhole(file, limit);
  if (bytes.length === 0) throw new FormatError(EMPTY);
  return bytes;
}
