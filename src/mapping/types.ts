import type { FileRule } from '../bids/file-rules.js';
import type { Json, Metadata } from '../bids/metadata.js';
import type { DoubtCode } from '../findings/doubts.js';
import type { Account } from '../formats/tables/account.js';
import type { Edit } from '../formats/text/edits.js';
import type { LabelTable } from '../formats/tables/labels/label-table.js';
import type { Captures, PatternMatch } from './match-pattern.js';
import type { Pattern } from './pattern.js';
import type { About, Atlas, DatasetInput, MappingInput, PeopleInput } from './schema.js';

export type LabelSource =
  { table: LabelTable; isDefault?: boolean } | { file: string; offset: number; prefix: string };

/** Points at the files of other rules. `where` replaces "the same text" for the captures that it names. */
export type Reference =
  | { pick: 'file' | 'files' | 'previous' | 'last'; rules: string[]; where: Record<string, string[] | null> }
  | { first: Reference[] }
  | { itself: true }
  | { input: true };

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
  /** The captures in which the volumes of a run differ. The first numbers them. */
  join: string[];
  /** Where another file gets the same name: what to add to `desc`, or what to number runs by. With no text, it is kept. */
  ifTaken: { entity: string; template: string } | undefined;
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
  /** Of each list, one clue must hold. */
  when: Clue[][];
  /** None of these may. */
  unless: Clue[];
  /** Where the file that it was made from may lie, likeliest first. */
  input: Neighbour[] | undefined;
  /** The clues, one of which will do where that file has gone. */
  lost: Clue[];
  /** What the captures that come from the input must be. */
  takes: [string, readonly string[]][];
  /** Templates for captures that nothing states, and what the lab says in their place. */
  assume: Record<string, string>;
  given: Record<string, string>;
  /** The format through which a clue reads a header. */
  convert: string | undefined;
  /** It is of a package's mapping. */
  isPackage: boolean;
  /** Its pattern alone decides. */
  isPlain: boolean;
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
  /** For a table: how it was understood, and what of it was left out. */
  account?: Account;
  /** What the output records of it, if not all: the one sheet of a workbook, or nothing, for it tells who is who. */
  recorded?: 'sheet' | 'nothing' | undefined;
}

export interface Mapping {
  rules: Rule[];
  /** Each is named after the layout that it shows. */
  signs: Rule[];
  /** What the first file says of itself. */
  layout: MappingInput['layout'];
  /** By capture, what to ask the lab where it is assumed. */
  asks: Record<string, string>;
  participants: PeopleInput;
  about: About;
  datasets: Record<string, DatasetInput>;
  atlases: Record<string, Atlas>;
  declared: readonly FileRule[];
  descriptions: Record<string, string>;
  spaces: Record<string, string>;
  labels: Fact<LabelSource[]>[];
  metadata: Fact<Metadata>[];
  confirmed: Fact<DoubtCode[]>[];
  readOnly: Pattern[];
  inputs: InputFile[];
}

/** A file that a rule asks for: so many folders above its group's, or from the top of the archive. */
export interface Neighbour {
  pattern: Pattern;
  fromRoot: boolean;
  up: number;
}

/** A piece of evidence, all parts of which must hold. `line` and `header` are those of `beside`, or else the file's own. */
export interface Clue {
  beside: Neighbour | undefined;
  line: Pattern | undefined;
  /** Fields, each with the patterns of which it must match one; null where it must be absent. */
  header: [string, Pattern[] | null][] | undefined;
  /** The same for captures. */
  has: [string, Pattern[] | null][];
  gives: Captures;
  /** The neighbour's captures are not the rule's. */
  isLoose?: true;
}

export interface RuleMatch extends PatternMatch {
  rule: Rule;
  /** The rule's place in the order of trying. */
  rank: number;
  /** Another subject or session that the pattern could read from the path. */
  ambiguity: Captures | undefined;
  /** For a `bids:` rule, the fields of the old name that it does not mention. */
  carried: string[] | undefined;
  /** The match of what it was made from, and the nearest file of that line which is still there. */
  input?: { path: string | undefined; match: RuleMatch | undefined } | undefined;
  /** The captures that nothing states. */
  assumed?: Captures;
  /** For one volume of a run: what it shares with the others, and its number. */
  volume?: { key: string; position: number } | undefined;
}
