import { finding, type Finding } from '../../findings/finding.js';
import { EARLIER_VERSION, earlierVersionPath, type Placement } from '../../plan-file/operations.js';
import { PackedList } from '../../support/packed/list.js';
import { extensionOf, withoutExtension } from '../../support/paths.js';
import type { OutputFile } from '../decide/facts.js';
import { Observer, type Judged } from '../decide/observe.js';
import type { Depth } from '../decide/output-files.js';
import type { Entry } from '../journal/history.js';
import type { JournalEvent, Rename } from '../journal/journal-format.js';
import type { RunContext } from '../journal/workspace.js';
import { Phases } from './phases.js';
import { refreshedRecord, stepFor, type Step } from './steps.js';
import { strandedEdits } from './stranded-edits.js';

/** A file of an earlier run that is to go, or an entry that is to end because its file has gone. */
export interface Obsolete {
  entry: Entry;
  file: OutputFile | undefined;
}

/** The actions of one run, sorted by when they are carried out. It decides nothing about a single file. */
export class Agenda {
  readonly observer: Observer;
  /** How many operations have been added. */
  operations = 0;
  readonly steps = new Phases();
  /** Files that get another path within the output. */
  readonly renames: Rename[] = [];
  obsolete: Obsolete[] = [];
  /** Files whose source has changed, before they are renamed to the place of an earlier version. */
  readonly setAside: { entry: Entry; file: OutputFile }[] = [];
  readonly refreshed = new PackedList<JournalEvent>();
  readonly warnings: Finding[] = [];
  readonly refusals: Finding[] = [];
  /** The refusals that stand unless this run vacates their paths. */
  readonly takenTargets: Finding[] = [];
  /** Generated files that hold something of the lab's. */
  readonly #labFiles: Placement[] = [];
  readonly #editedLeftovers: Finding[] = [];

  constructor(
    private readonly context: RunContext,
    depth: Depth = 'touched',
  ) {
    this.observer = new Observer({ ...context, depth });
  }

  #setAside(entry: Entry, file: OutputFile): void {
    const { history, plan } = this.context;
    const { source = '', target: from, method } = entry.intent;
    const name = method === 'make' ? from : source;
    const isTaken = (path: string): boolean =>
      history.entries.has(path) || !!plan.operations.placementAt(path);
    let number = 1;
    while (isTaken(earlierVersionPath(name, number))) number++;
    const target = earlierVersionPath(name, number);
    this.setAside.push({ entry, file });
    this.renames.push({ from, target, rule: EARLIER_VERSION });
    this.warnings.push(
      finding(
        'earlier-version',
        source,
        `It has changed since it was migrated. The earlier version goes to ${target}.`,
      ),
    );
  }

  /** Gives the step that the action needs, if any. */
  add(operation: Placement, judged: Judged): Step | undefined {
    const { entry, facts, decision } = judged;
    const { plan } = this.context;
    this.operations++;
    const isEdited = decision.kind === 'keep-edit' || decision.kind === 'propose';
    const hasLabContent = facts.shared?.kind === 'table' && facts.shared.hasLabContent;
    if (operation.op !== 'transfer' && (isEdited || hasLabContent)) this.#labFiles.push(operation);
    if (decision.warning) this.warnings.push(decision.warning);
    if (decision.ifStillTaken) this.takenTargets.push(decision.ifStillTaken);
    if (decision.renames && entry)
      this.renames.push({ from: entry.intent.target, target: operation.target, rule: operation.rule ?? '' });
    switch (decision.kind) {
      case 'refuse':
        this.refusals.push(decision.refusal);
        return undefined;
      case 'nothing':
      case 'keep-edit':
      case 'remove':
        for (const event of refreshedRecord(operation, judged, plan)) this.refreshed.push(event);
        return undefined;
      default: {
        const { first } = decision;
        if (entry && facts.file && first === 'set-aside') this.#setAside(entry, facts.file);
        else if (entry && first)
          this.obsolete.push({ entry, file: first === 'delete' ? facts.file : undefined });
        const step = stepFor(operation, decision, { entry, facts, plan });
        this.steps.add(step);
        return step;
      }
    }
  }

  addLeftover(entry: Entry, { facts, decision }: Judged): void {
    if (decision.kind === 'refuse') this.refusals.push(decision.refusal);
    if (decision.kind === 'remove') this.obsolete.push({ entry, file: facts.file });
    if (decision.warning)
      (decision.kind === 'keep-edit' ? this.#editedLeftovers : this.warnings).push(decision.warning);
  }

  /** For what shows only when every operation and leftover has been added. */
  conclude(): void {
    const { plan, history } = this.context;
    for (const doubt of strandedEdits(this.#labFiles, this.context)) this.refusals.push(doubt);
    const newStems = new Map(
      this.renames.map(({ from, target }) => [withoutExtension(from), withoutExtension(target)]),
    );
    for (const warning of this.#editedLeftovers) {
      const successor = `${newStems.get(withoutExtension(warning.path)) ?? ''}${extensionOf(warning.path)}`;
      const isNew = plan.operations.placementAt(successor) && !history.entries.get(successor)?.done;
      this.warnings.push(
        isNew ? { ...warning, message: `${warning.message} The new one is ${successor}.` } : warning,
      );
    }
  }
}
