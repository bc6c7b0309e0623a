import type { ArchiveFile } from '../../archive/walk.js';
import { finding, type Finding, type Problem } from '../../findings/finding.js';
import {
  DECLARED_BY_ARCHIVE,
  keptPath,
  type Leave,
  type Operation,
  type Placement,
  type Transfer,
} from '../../plan-file/operations.js';
import { hasStrayBytes } from '../../support/byte-names.js';
import { baseName } from '../../support/paths.js';
import { filesOf, type Unit } from '../match/units.js';
import type { Survey } from '../read/survey.js';

/** The rule that is recorded for what no rule matches. */
const NO_RULE = 'unmatched';

/** Records the one fate of each file, and the findings about it. */
export class Ledger {
  readonly operations: Operation[] = [];
  readonly findings: Finding[] = [];
  /** Several units may be parts of one file. */
  readonly #recorded = new Map<string, Transfer | Leave>();

  constructor(
    private readonly mustStay: (source: string) => boolean,
    private readonly subjectOf: (unit: Unit) => string | undefined,
  ) {}

  remark(unit: Unit, { code, message }: Problem, path = unit.file.path): void {
    this.findings.push(finding(code, path, message, unit.match?.rule.name));
  }

  #record(operation: Transfer | Leave): void {
    this.#recorded.set(operation.source, operation);
    this.operations.push(operation);
  }

  leave(unit: Unit, { fate, rule }: Pick<Leave, 'fate' | 'rule'>, { sizes }: Pick<Survey, 'sizes'>): void {
    for (const { path } of filesOf(unit)) {
      if (!this.#recorded.has(path))
        this.#record({ op: 'leave', source: path, fate, rule, size: sizes.get(path) ?? 0 });
    }
  }

  /** A file whose content cannot be had is skipped instead, under the name of the reason. */
  transfer(
    unit: Unit,
    file: ArchiveFile,
    { target, fate, inspections }: Pick<Transfer, 'target' | 'fate'> & Pick<Survey, 'inspections'>,
  ): void {
    const source = file.path;
    const earlier = this.#recorded.get(source);
    if (earlier?.op === 'transfer' && fate === 'mapped') earlier.fate = fate;
    if (earlier) return;
    const inspection = inspections.get(source);
    if (!inspection) throw new Error(`${source} was not inspected.`);
    if ('unavailable' in inspection) {
      this.findings.push(finding(inspection.unavailable.code, source, inspection.unavailable.message));
      this.#record({ op: 'leave', source, fate: 'skipped', rule: inspection.unavailable.code, size: 0 });
      return;
    }
    const { size, fingerprint, gzipName, damage } = inspection;
    const rule = unit.match?.rule;
    if (hasStrayBytes(source))
      this.findings.push(finding('name-not-utf8', source, 'Its path is not valid UTF-8.'));
    if (damage && rule?.action.kind !== 'name')
      this.remark(unit, { code: 'damaged-file', message: damage }, source);
    if (gzipName && target !== keptPath(source) && gzipName !== baseName(target).replace(/\.gz$/, '')) {
      this.findings.push(
        finding('name-in-gzip-header', source, `Its gzip header holds the name "${gzipName}".`),
      );
    }
    // Moving what a link points at would leave the link dangling.
    const stays = file.linkedTo ?? (this.mustStay(source) || undefined);
    this.#record({
      op: 'transfer',
      source,
      target,
      rule: rule?.name ?? NO_RULE,
      subject: this.subjectOf(unit),
      fate,
      size,
      fingerprint,
      stays,
      linked: file.linked,
    });
  }

  isInPlace(source: string): boolean {
    const operation = this.#recorded.get(source);
    return operation?.op === 'transfer' && operation.target === source;
  }

  /** Puts this text where a recorded file was to go, and the file under sourcedata/. */
  rewrite(source: string, text: string): void {
    const operation = this.#recorded.get(source);
    if (operation?.op !== 'transfer') return;
    this.operations.push({ op: 'write', source, target: operation.target, rule: operation.rule, text });
    operation.target = keptPath(source);
  }

  /** Keeps those of these files whose own path is wanted for another. */
  giveWay(sources: ReadonlySet<string>, others: readonly Placement[]): void {
    for (const { source, target, op } of sources.size > 0 ? others : []) {
      const own = this.#recorded.get(target);
      if (
        own?.op === 'transfer' &&
        own.target === target &&
        sources.has(target) &&
        (op !== 'transfer' || source !== target)
      )
        Object.assign(own, { target: keptPath(target), fate: 'kept' });
    }
  }

  /** So that a file which is merely hidden is never counted as valid. */
  markDeclared(declares: (path: string) => boolean): void {
    for (const [source, operation] of this.#recorded)
      if (this.isInPlace(source) && declares(source)) operation.rule = DECLARED_BY_ARCHIVE;
  }

  /** Gives a file that is already recorded its own old path. */
  leaveInPlace(source: string): void {
    const operation = this.#recorded.get(source);
    if (operation?.op === 'transfer') Object.assign(operation, { target: source, fate: 'mapped' });
  }
}
