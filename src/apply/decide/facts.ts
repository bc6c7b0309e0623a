// What `observe` finds on the disk, and what `decide` makes of it. All of it is plain data.
import type { Stats } from 'node:fs';
import type { Finding } from '../../findings/finding.js';
import type { Attributes } from '../disk/move.js';
import type { Entry } from '../journal/history.js';
import type { Intent } from '../journal/journal-format.js';
import type { Presence } from './presence.js';
import type { ObservedTable } from './shared-file.js';

/** The file at a journal entry's path, compared with that entry. */
export interface OutputFile extends Presence {
  /** An `incomplete` file is empty, cut short or not known to be on the disk, and holds nothing of its own. */
  content: 'intact' | 'incomplete' | 'changed';
  /** Why it is not intact. */
  why?: string | undefined;
  /** Absent if the file was not read, and the journal has no checksum of it. */
  sha256?: string | undefined;
  /** It counts as intact only because its size and time are the recorded ones. */
  isUnread?: boolean | undefined;
  /** Present if it is only another name of its source. */
  alias?: 'symlink' | 'hardlink' | undefined;
  /** A transfer's source, while the archive has it. */
  original?: Stats | undefined;
}

/** What lies at a path where a file is to be put. */
export type Place =
  | { kind: 'free' }
  | { kind: 'taken'; owner: Entry | undefined }
  | { kind: 'unreachable'; obstacle: string; isLink: boolean };

/** A source that is as the plan saw it. */
export interface Input {
  /** Its absolute path at the time when the step is carried out. */
  file: string;
  size: number;
  attributes: Attributes;
  ctimeMs: number;
}

export type Inputs = { kind: 'ready'; files: Input[] } | { kind: 'unfit'; refusal: Finding };

/** A generated file that is there, and that the lab or another tool has a share in. */
export type Shared = ObservedTable | { kind: 'description'; misfit: string | undefined };

export interface Facts {
  /** How the plan wants the file put there. */
  method: Intent['method'];
  /** What the plan wants in the file. Present if the journal has an entry. */
  recipe?: string;
  file?: OutputFile | undefined;
  /** Present unless the entry's file is already at the target. */
  place?: Place;
  shared?: Shared | undefined;
  /** A transfer's source now, compared with what was migrated. Absent if it has left the archive. */
  source?: 'unchanged' | 'changed' | 'changed-like-the-copy' | undefined;
  /** Whether a transferred file is the version that the plan saw, and a link leads where it should. */
  isAsPlanned?: boolean;
  /** A source that has changed since this file was made from it. */
  changedInput?: string | undefined;

  // These take much reading, so they are present only once `decide` has asked for them.
  inputs?: Inputs | undefined;
  /** Why something would be lost if the file were deleted. `why` is absent if nothing would. */
  loss?: { why: string | undefined };
}

/** For an entry that no operation of the plan uses. */
export interface LeftoverFacts extends Pick<Facts, 'file' | 'loss'> {
  /** Whether the plan transfers the entry's source, to another place. */
  isSourcePlanned: boolean;
}

interface Reported {
  /** How the output differs from the plan; `verify` reports it. Absent if all is as it should be. */
  difference?: Finding | undefined;
  /** What `apply` warns of. */
  warning?: Finding | undefined;
  /** The file lies at an earlier plan's path, and is first renamed to its target. */
  renames?: boolean;
  /** Something is at the target. `apply` refuses with this, unless the same run takes that away. */
  ifStillTaken?: Finding | undefined;
}

/**
 * - nothing: the file is right
 * - keep-edit: the lab has edited it, and it stays
 * - create: it is written from nothing. `first` says what becomes of the entry's file
 * - finish: its bytes are right; the journal is to say so, or a move is to delete the source
 * - replace: an unedited, earlier version of a generated or converted file is written anew
 * - merge: the plan's cells join the table that is there
 * - propose: the lab has edited the file, so the new version is put aside
 * - remove: the plan no longer has the file; it is deleted if it is there, and its entry ends
 */
export type Action = Reported &
  (
    | { kind: 'nothing' | 'keep-edit' | 'remove' }
    | { kind: StepKind; inputs: Input[]; first?: 'forget' | 'delete' | 'set-aside' | undefined }
    | { kind: 'refuse'; refusal: Finding }
  );

export type StepKind = 'create' | 'finish' | 'replace' | 'merge' | 'propose';

/** The action depends on a fact that has not been read. Whatever the answer, the output has this `difference`. */
export interface Question {
  kind: 'ask';
  about: 'checksum' | 'inputs' | 'loss';
  difference: Finding | undefined;
}

export type Decision = Action | Question;
