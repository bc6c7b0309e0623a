import type { FileRule } from '../bids/file-rules.js';
import type { Json, Metadata } from '../bids/metadata.js';
import type { Edit } from '../formats/text/edits.js';
import type { LabelTable } from '../formats/text/label-table.js';
import type { Pattern } from './pattern.js';
import type { About, Atlas, DatasetInput } from './schema.js';

export type LabelSource =
  { table: LabelTable; isDefault?: boolean } | { file: string; offset: number; prefix: string };

/** Points at the files of other rules. `where` replaces "the same text" for the captures that it names. */
export type Reference =
  | { pick: 'file' | 'files' | 'previous' | 'last'; rules: string[]; where: Record<string, string[] | null> }
  | { first: Reference[] }
  | { itself: true };

export type SidecarValue =
  | { kind: 'literal' | 'assume'; value: Json }
  | { kind: 'since'; step: string }
  | { kind: 'references'; references: Reference[] };

export interface Edits {
  json?: Edit | undefined;
  columns?: Edit | undefined;
}

export interface Naming {
  kind: 'name';
  to: string;
  /** Absent for the raw dataset. */
  dataset: string | undefined;
  datatype: string | undefined;
  entities: Record<string, string | null>;
  /** Captures that become entities by themselves. */
  carried: string[];
  sidecar: Record<string, SidecarValue>;
  labels: LabelSource[];
  columns: Record<string, string> | undefined;
  /** Templates of paths from the image's folder. */
  gradients: { bval: string; bvec: string } | undefined;
  alwaysReadVoxels: boolean;
  convert: string | undefined;
  grid: Reference[];
  edit: Edits;
  /** Captures to take from sidecar fields. */
  fields: Record<string, string>;
  /** The rules of the suffixes that the mapping declares. */
  declared: readonly FileRule[];
}

export type Action =
  | Naming /** An empty path is the file's own. */
  | { kind: 'path'; path: string }
  | { kind: 'describes'; suffix: string; edit: Edits }
  | { kind: 'keep' | 'skip'; reason: string };

export interface Rule<A extends Action = Action> {
  /** Its id, or else the text of its pattern: unlike a line number, that survives edits above it. */
  name: string;
  /** The absolute path of its mapping file. */
  file: string;
  /** `file:line:column` */
  location: string;
  patterns: Pattern[];
  /** Files in the group's folder, of which one must exist. */
  beside: Neighbour[] | undefined;
  /** Files of which none may. */
  unless: Neighbour[] | undefined;
  /** Fields of the archive's dataset description, each with the pattern that it must match; null where it must be absent. */
  described: [string, Pattern | null][];
  captureNames: string[];
  values: Record<string, Record<string, string>>;
  warn: string | undefined;
  action: A;
}

/** Something that a lab states about the files that a selector picks. */
export interface Fact<T> {
  selector: string;
  location: string;
  value: T;
}

/** A mapping or table file that was read. */
export interface InputFile {
  /** An absolute path. */
  file: string;
  /** For a built-in file, its path within the package's mappings folder. */
  builtIn: string | undefined;
  text: string;
}

export interface Mapping {
  rules: Rule[];
  about: About;
  datasets: Record<string, DatasetInput>;
  atlases: Record<string, Atlas>;
  declared: readonly FileRule[];
  descriptions: Record<string, string>;
  spaces: Record<string, string>;
  labels: Fact<LabelSource[]>[];
  metadata: Fact<Metadata>[];
  readOnly: Pattern[];
  inputs: InputFile[];
}

/** A file that a rule needs, in its group's folder or from the top of the archive. */
export interface Neighbour {
  pattern: Pattern;
  fromRoot: boolean;
}
