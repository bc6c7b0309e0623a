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
import { textSharer } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { PackedTable, type PackedSet } from '../../support/packed/table.js';
import { baseName } from '../../support/paths.js';
import { Sequence } from '../../support/sequence.js';
import { Advice } from '../check/widen-advice.js';
import { filesOf, type Unit } from '../match/units.js';
import type { Survey } from '../read/survey.js';

/** The rule that is recorded for what no rule matches. */
const NO_RULE = 'unmatched';

/** Records the one fate of each file, and the findings about it. */
export class Ledger {
  /** The files that are converted or generated. */
  readonly made = new PackedList<Placement>();
  readonly findings: Finding[] = [];
  readonly advice = new Advice();
  /** Several units may be parts of one file. */
  readonly #recorded = new PackedTable<Transfer | Leave>(({ source }) => source);
  readonly #share = textSharer();

  constructor(private readonly mustStay: (source: string) => boolean) {}

  get operations(): Sequence<Operation> {
    return Sequence.of<Operation>(this.#recorded, this.made);
  }

  get length(): number {
    return this.#recorded.size + this.made.length;
  }

  remark(unit: Unit, problem: Problem, path = unit.file.path): void {
    const { code, message, claim } = problem;
    const remark = finding(code, path, this.#share(message), unit.match?.rule.name);
    if (claim) remark.claim = claim;
    this.findings.push(remark);
    this.advice.add(remark, problem);
  }

  #amend(source: string, change: (operation: Transfer) => Partial<Transfer> | false): void {
    this.#recorded.update(source, (operation) => {
      const changes = operation?.op === 'transfer' && change(operation);
      return changes ? { ...operation, ...changes } : undefined;
    });
  }

  leave(unit: Unit, { fate, rule }: Pick<Leave, 'fate' | 'rule'>, { sizes }: Pick<Survey, 'sizes'>): void {
    for (const { path } of filesOf(unit)) {
      if (!this.#recorded.has(path))
        this.#recorded.put({ op: 'leave', source: path, fate, rule, size: sizes.get(path) ?? 0 });
    }
  }

  /** A file whose content cannot be had is skipped instead, under the name of the reason. */
  transfer(
    unit: Unit,
    file: ArchiveFile,
    { target, fate, inspections }: Pick<Transfer, 'target' | 'fate'> & Pick<Survey, 'inspections'>,
  ): void {
    const source = file.path;
    if (this.#recorded.has(source)) return this.#amend(source, () => fate === 'mapped' && { fate });
    const inspection = inspections.get(source);
    if (!inspection) throw new Error(`${source} was not inspected.`);
    if ('unavailable' in inspection) {
      this.findings.push(finding(inspection.unavailable.code, source, inspection.unavailable.message));
      this.#recorded.put({
        op: 'leave',
        source,
        fate: 'skipped',
        rule: inspection.unavailable.code,
        size: 0,
      });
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
    this.#recorded.put({
      op: 'transfer',
      source,
      target,
      rule: rule?.name ?? NO_RULE,
      subject: unit.subject,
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
    this.#amend(source, ({ target, rule }) => {
      this.made.push({ op: 'write', source, target, rule, text });
      return { target: keptPath(source) };
    });
  }

  /** Sends a recorded file to sourcedata/ instead. */
  keep(source: string): void {
    this.#amend(source, () => ({ target: keptPath(source), fate: 'kept' }));
  }

  /** Keeps those of these files whose own path is wanted for another, or for one of `more`. */
  giveWay(sources: PackedSet, more: readonly Placement[]): void {
    for (const other of sources.size > 0 ? Sequence.of(this.operations, more) : []) {
      if (other.op === 'leave' || (other.op === 'transfer' && other.source === other.target)) continue;
      const { target } = other;
      if (sources.has(target))
        this.#amend(target, (own) => own.target === target && { target: keptPath(target), fate: 'kept' });
    }
  }

  /** So that a file which is merely hidden is never counted as valid. */
  markDeclared(declares: (path: string) => boolean): void {
    for (const each of this.#recorded)
      if (each.op === 'transfer' && each.target === each.source && declares(each.source))
        this.#amend(each.source, () => ({ rule: DECLARED_BY_ARCHIVE }));
  }

  /** Gives a file that is already recorded its own old path. */
  leaveInPlace(source: string): void {
    this.#amend(source, () => ({ target: source, fate: 'mapped' }));
  }
}
