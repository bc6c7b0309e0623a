import { finding, type Finding } from '../../findings/finding.js';
import { recipeAt, transferRecipe } from '../../plan-file/identity.js';
import type { Making } from '../../plan-file/make.js';
import { inputsOf, textOf, type Placement, type Transfer, type Write } from '../../plan-file/operations.js';
import { measure, methodFor, recipeOf } from '../../plan-file/recipes.js';
import { cachedForNow, sum } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { below } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { Folders } from '../disk/folders.js';
import type { Entry } from '../journal/history.js';
import type { Done, Intent } from '../journal/journal-format.js';
import type { Outlook } from '../journal/workspace.js';
import type { Holding } from '../standing/holdings.js';
import { cellsOf } from '../standing/merge.js';
import { UNLOCK } from '../standing/presence.js';
import { sheetFormOf } from '../standing/sheets.js';
import type { Standings } from '../standing/standings.js';
import { seenOf, type Seen } from './source-job.js';

/**
 * - create: nothing is at the target, or will be once the output has been rearranged
 * - finish: the target is in place; the journal does not say so yet, or a move has still to delete the source
 * - replace: an earlier, unedited version of a made file is there
 * - merge: the plan's cells join the table that is there
 * - propose: the lab has edited the file, so the new version is put aside
 */
export type StepKind = 'create' | 'finish' | 'replace' | 'merge' | 'propose';

export interface Step {
  kind: StepKind;
  operation: Placement;
  intent: Intent;
  /** The absolute paths of what a file is made from, or of the source that a move has still to delete. */
  inputs: readonly string[];
  /** The size of the operation's inputs, or of a generated file. */
  bytes: number;
  sourceTimes?: Done['sourceTimes'];
}

const NONE: readonly string[] = [];

/** A source that is as the plan saw it. */
interface Source extends Seen {
  /** Where it is when the steps are carried out. */
  file: string;
  size: number;
  inArchive: boolean;
}

/** Builds steps, once their sources are found to be what the plan saw. It writes nothing. */
export class StepBuilder {
  readonly archiveFolders: Folders;
  readonly #sources = new Map<string, Promise<Source | Finding>>();

  constructor(
    private readonly context: Outlook,
    private readonly standings: Standings,
  ) {
    this.archiveFolders = new Folders(context.disk, context.archive);
  }

  async #checkSource(transfer: Transfer, seen?: Seen): Promise<Source | Finding> {
    const [{ archive, out }, { source, size, linked, target }] = [this.context, transfer];
    const stale = (message: string): Finding => finding('stale-source', source, message);
    const file = below(archive, source);
    try {
      if (seen && (await this.archiveFolders.above(source)).exists)
        return { file, size, attributes: seen.attributes, ctimeMs: seen.ctimeMs, inArchive: true };
      const original = await (linked
        ? unlessMissing(fileCalls.stat(file))
        : this.archiveFolders.lstat(source));
      const copy = original?.isFile() ? undefined : this.standings.copyOf(source)?.intent.target;
      const stats = copy === undefined ? original : (await this.standings.holdings.presenceAt(copy))?.stats;
      if (!stats) {
        const { obstacle } = await this.archiveFolders.above(source);
        return stale(obstacle?.isLink ? 'A folder above it has become a link.' : 'It is missing.');
      }
      if (!stats.isFile()) return stale('It is no longer a plain file.');
      const inArchive = copy === undefined;
      return (await recipeAt(inArchive ? file : below(out, copy))) === transferRecipe(transfer)
        ? { file: inArchive ? file : below(out, target), size, ...seenOf(stats), inArchive }
        : stale('It has changed since the plan was made.');
    } catch (error) {
      return finding('no-permission', source, `Cannot read it: ${systemCause(error)}.`);
    }
  }

  /** `seen` is what a thread found of a sound source. */
  async transfer(kind: StepKind, operation: Transfer, seen?: Seen): Promise<Step | Finding> {
    const { target, source, rule } = operation;
    const found = await this.#checkSource(operation, seen);
    if ('code' in found) return found;
    if (!found.inArchive) return finding('stale-source', source, 'It is missing.');
    const method = methodFor(operation, this.context.plan.header.mode);
    const intent: Intent = {
      event: 'intent',
      target,
      method,
      source,
      rule,
      recipe: transferRecipe(operation),
    };
    if (method === 'move') intent.attributes = found.attributes;
    const inputs = kind === 'finish' && method === 'move' ? [found.file] : NONE;
    return {
      kind,
      operation,
      intent,
      inputs,
      bytes: found.size,
      sourceTimes: [found.attributes.mtimeMs, found.ctimeMs],
    };
  }

  /** What a made file's intent says of the files that it comes from. */
  #originOf(operation: Making): Pick<Intent, 'source' | 'originals'> {
    const { source } = operation;
    if (source === undefined) return {};
    const originals = [source, ...inputsOf(operation)].flatMap(
      (name) => this.context.plan.operations.transferOf(name) ?? [],
    );
    return {
      source,
      originals: Object.fromEntries(originals.map((each) => [each.source, transferRecipe(each)])),
    };
  }

  written(kind: StepKind, operation: Write): Step {
    const [{ target, rule }, { bytes, sha256 }] = [operation, measure(operation)];
    const intent: Intent = {
      event: 'intent',
      target,
      method: 'make',
      rule,
      recipe: sha256,
      sha256,
      ...this.#originOf(operation),
    };
    const form = sheetFormOf(operation);
    if (form) intent.claim = cellsOf(form.parse(textOf(operation)));
    return { kind, operation, intent, inputs: NONE, bytes };
  }

  async making(kind: StepKind, operation: Making): Promise<Step | Finding> {
    if (operation.op === 'write') return this.written(kind, operation);
    const sources: Source[] = [];
    for (const name of inputsOf(operation)) {
      const transfer = this.context.plan.operations.transferOf(name);
      if (!transfer) return finding('stale-source', name, 'The plan does not identify it.');
      const found = await cachedForNow(this.#sources, name, () => this.#checkSource(transfer));
      if ('code' in found) return found;
      sources.push(found);
    }
    const [{ target, rule }, recipe] = [operation, recipeOf(operation, this.context.plan)];
    const intent: Intent = {
      event: 'intent',
      target,
      method: 'make',
      rule,
      recipe,
      ...this.#originOf(operation),
    };
    return {
      kind,
      operation,
      intent,
      inputs: sources.map(({ file }) => file),
      bytes: sum(sources, ({ size }) => size),
    };
  }

  creation(operation: Placement, seen?: Seen): Promise<Step | Finding> {
    return operation.op === 'transfer'
      ? this.transfer('create', operation, seen)
      : this.making('create', operation);
  }

  /** For a file whose bytes are right. */
  async finishing(
    operation: Placement,
    entry: Entry,
    { original, form, sha256 }: Holding,
  ): Promise<Step | Finding> {
    const { target, rule } = operation;
    if (operation.op !== 'transfer' || !original)
      return {
        kind: 'finish',
        operation,
        intent: { ...entry.intent, target, rule, sha256 },
        inputs: NONE,
        bytes: 0,
      };
    const step = await this.transfer('finish', operation);
    if ('code' in step) return step;
    step.intent.sha256 = sha256;
    return form === 'annexed' && step.inputs.length > 0
      ? finding('target-exists', entry.intent.target, UNLOCK)
      : step;
  }
}

/** The intent of a table that holds the plan's cells among the lab's. */
export function mergedIntent(
  planned: Intent,
  entry: Entry | undefined,
  merged: Pick<Intent, 'claim' | 'sha256'>,
): Intent {
  return {
    ...planned,
    claim: merged.claim,
    sha256: merged.sha256,
    adopted: entry ? entry.intent.adopted : true,
  };
}
