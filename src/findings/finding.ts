import { sortedBy } from '../support/collections.js';
import { CATALOGUE, type Code } from './catalogue.js';
import type { Severity } from './entry.js';

export interface Finding {
  code: Code;
  severity: Severity;
  /** A file in the archive or the output, or a place in an input such as `lab.yaml:12:5`. */
  path: string;
  message: string;
  rule?: string;
  /** For an image whose name is in doubt. */
  claim?: Claim | undefined;
}

/** What an image was to be published as, so that a report can draw it though it is kept. */
export interface Claim {
  target: string;
  /** The names of the labels that are in doubt. */
  labels?: Record<string, string> | undefined;
  /** How it would be converted, and the file that holds its voxels. */
  how?: { from: string } | undefined;
  data?: string | undefined;
}

/** A finding before it is tied to a file. */
export interface Problem {
  code: Code;
  message: string;
  /** The sidecar fields that the lab could state to mend it. */
  missing?: string[];
  claim?: Claim | undefined;
  /** The message to give instead if every file of this kind has the same one. */
  forKind?: { kind: string; lines: string; message: string } | undefined;
}

export function finding(code: Code, path: string, message: string, rule?: string): Finding {
  return { code, severity: CATALOGUE[code].severity, path, message, ...(rule === undefined ? {} : { rule }) };
}

export function sortFindings(findings: readonly Finding[]): Finding[] {
  return sortedBy(findings, ({ code, path, message }) => `${code}\0${path}\0${message}`);
}

export function errorsIn(findings: readonly Finding[]): Finding[] {
  return findings.filter(({ severity }) => severity === 'error');
}

/** The tool will not or cannot go on, for reasons that the user can mend. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly findings: readonly Finding[],
    options?: ErrorOptions,
  ) {
    super(
      findings
        .slice(0, 20)
        .map(({ path, message }) => `${path}: ${message}`)
        .join('\n'),
      options,
    );
  }
}

export function refusal(code: Code, path: string, message: string, cause?: unknown): Refusal {
  return new Refusal([finding(code, path, message)], { cause });
}

/** A file's content is not what its format allows. The reader knows why; its caller knows which file. */
export class FormatError extends Error {
  override readonly name = 'FormatError';
}
