import { sortedBy } from '../support/collections.js';
import { CATALOGUE, type Code, type Severity } from './catalogue.js';

export interface Finding {
  code: Code;
  severity: Severity;
  /** A file in the archive or the output, or a place in an input such as `lab.yaml:12:5`. */
  path: string;
  message: string;
  rule?: string;
}

/** A finding before it is tied to a file. */
export interface Problem {
  code: Code;
  message: string;
  /** The sidecar fields that the lab could state to mend it. */
  missing?: string[];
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
