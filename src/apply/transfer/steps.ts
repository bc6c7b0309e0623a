import type { Stats } from 'node:fs';
import path from 'node:path';
import fs from 'fs-extra';
import { finding, type Finding } from '../../findings/finding.js';
import { inputsOf, type Placement, type Transfer } from '../../plan-file/operations.js';
import { nativePath } from '../../support/byte-names.js';
import { cached, sum } from '../../support/collections.js';
import { below } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { attributesOf, type Attributes, type Files } from '../disk/files.js';
import { Folders } from '../disk/folders.js';
import type { Entry } from '../journal/history.js';
import { recipeAt, transferRecipe } from '../../plan-file/identity.js';
import type { Intent } from '../journal/journal-format.js';
import type { Making } from '../../plan-file/make.js';
import { measure, methodFor, originalsOf, recipeOf, transfersOf } from '../../plan-file/recipes.js';
import { differenceFrom, isOwnLink } from '../standing/recognise.js';
import type { Migration, Workspace } from '../journal/workspace.js';

/**
 * - create: nothing is at the target
 * - finish: the target is in place; the journal does not say so yet, or a move has still to delete the source
 * - replace: an earlier, unedited version of a made file is there
 * - propose: the lab has edited that version, so the new one is put aside
 */
export type StepKind = 'create' | 'finish' | 'replace' | 'propose';

export interface Step {
  kind: StepKind;
  operation: Placement;
  intent: Intent;
  /** The absolute paths of what a file is made from, or of the source that a move has still to delete. */
  inputs: readonly string[];
  /** The size of the operation's inputs, or of a generated file. */
  bytes: number;
}

const NONE: readonly string[] = [];

export function bytesOf(steps: readonly Step[]): number {
  return sum(steps, ({ operation, bytes }) => (operation.op === 'transfer' ? bytes : 0));
}

/** A source that is as the plan saw it. */
interface Source {
  file: string;
  size: number;
  attributes: Attributes;
  inArchive: boolean;
}

type Context = Migration & Pick<Workspace, 'disk' | 'history'> & { files: Pick<Files, 'checksum'> };

export function sourceReplaced(source: string, target: string): Finding {
  return finding('source-replaced', source, `It has changed since it was migrated to ${target}.`);
}

/** Works out what an operation still needs, from the journal and the disk. It writes nothing. */
export class StepFinder {
  readonly archiveFolders: Folders;
  readonly outFolders: Folders;
  readonly #transfers: ReadonlyMap<string, Transfer>;
  #copies: Map<string, string> | undefined;
  readonly #sources = new Map<string, Promise<Source | Finding>>();

  constructor(private readonly context: Context) {
    this.archiveFolders = new Folders(context.disk, context.archive);
    this.outFolders = new Folders(context.disk, context.out);
    this.#transfers = transfersOf(context.plan);
  }

  async #inArchive({ source, linked }: Transfer): Promise<Stats | undefined> {
    if (linked) return unlessMissing(fs.stat(nativePath(path.join(this.context.archive, source))));
    return this.archiveFolders.lstat(source);
  }

  async #checkSource(source: string, seen?: Attributes): Promise<Source | Finding> {
    const stale = (message: string): Finding => finding('stale-source', source, message);
    const transfer = this.#transfers.get(source);
    if (!transfer) return stale('The plan does not identify it.');
    const { size } = transfer;
    try {
      if (seen && (await this.archiveFolders.above(source)).exists)
        return { file: below(this.context.archive, source), size, attributes: seen, inArchive: true };
      const original = await this.#inArchive(transfer);
      const copy = original?.isFile()
        ? undefined
        : (this.#copies ??= this.context.history.copies()).get(source);
      const stats = copy === undefined ? original : await this.outFolders.lstat(copy);
      if (!stats)
        return stale(
          (await this.archiveFolders.above(source)).obstacle?.isLink
            ? 'A folder above it has become a link.'
            : 'It is missing.',
        );
      if (!stats.isFile()) return stale('It is no longer a plain file.');
      const inArchive = stats === original;
      const file = inArchive ? below(this.context.archive, source) : below(this.context.out, copy ?? '');
      return (await recipeAt(file)) === transferRecipe(transfer)
        ? { file, size, attributes: attributesOf(stats), inArchive }
        : stale('It has changed since the plan was made.');
    } catch (error) {
      return finding('no-permission', source, `Cannot read it: ${systemCause(error)}.`);
    }
  }

  async #transferStep(kind: StepKind, operation: Transfer, seen?: Attributes): Promise<Step | Finding> {
    const { target, source, rule } = operation;
    const found = await this.#checkSource(source, seen);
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
    return { kind, operation, intent, inputs: kind === 'create' ? NONE : [found.file], bytes: found.size };
  }

  /** What a made file's intent says of the files that it comes from. */
  #originOf(operation: Making): Pick<Intent, 'source' | 'originals'> {
    const { source } = operation;
    if (source === undefined) return {};
    const originals = [source, ...inputsOf(operation)].flatMap((name) => this.#transfers.get(name) ?? []);
    return {
      source,
      originals: Object.fromEntries(originals.map((each) => [each.source, transferRecipe(each)])),
    };
  }

  async #makingStep(kind: StepKind, operation: Making): Promise<Step | Finding> {
    const { target, rule } = operation;
    const origin = this.#originOf(operation);
    if (operation.op === 'write') {
      const { bytes, sha256 } = measure(operation);
      const intent: Intent = {
        event: 'intent',
        target,
        method: 'make',
        rule,
        recipe: sha256,
        sha256,
        ...origin,
      };
      return { kind, operation, intent, inputs: NONE, bytes };
    }
    const sources: Source[] = [];
    for (const name of inputsOf(operation)) {
      const found = await cached(this.#sources, name, () => this.#checkSource(name));
      if ('code' in found) return found;
      sources.push(found);
    }
    const recipe = recipeOf(operation, this.context.plan);
    const intent: Intent = { event: 'intent', target, method: 'make', rule, recipe, ...origin };
    return {
      kind,
      operation,
      intent,
      inputs: sources.map(({ file }) => file),
      bytes: sum(sources, ({ size }) => size),
    };
  }

  async #afterTransfer(operation: Transfer, entry: Entry, stats: Stats): Promise<Step | Finding | undefined> {
    const { intent, done } = entry;
    const { source, target } = operation;
    const method = methodFor(operation, this.context.plan.header.mode);
    if (intent.source !== source || intent.method === 'make') {
      return finding(
        'other-migration',
        target,
        `It was made from ${intent.source ?? 'no file'}, and this plan wants ${source} there.`,
      );
    }
    if (intent.method === 'symlink' && method !== 'symlink')
      return finding('other-migration', target, 'An earlier plan made it a link.');
    const isInArchive = (await this.#inArchive(operation))?.isFile() === true;
    if (intent.recipe !== transferRecipe(operation) && isInArchive && intent.method !== 'symlink') {
      // A hard link shows the change under both names.
      const isSame = (await recipeAt(path.join(this.context.out, target))) === transferRecipe(operation);
      if (!isSame) return sourceReplaced(source, target);
    }
    const mustDelete = method === 'move' && isInArchive;
    if (done && !mustDelete) return undefined;
    const isOwn =
      (await isOwnLink(this.context, intent, stats)) || !(await differenceFrom(entry, stats, this.context));
    if (!isOwn) return finding('target-exists', target, `It is not a copy of ${source}.`);
    return mustDelete
      ? this.#transferStep('finish', operation)
      : { kind: 'finish', operation, intent, inputs: [], bytes: 0 };
  }

  async #afterMaking(operation: Making, entry: Entry, stats: Stats): Promise<Step | Finding | undefined> {
    const { intent, done, earlier = [] } = entry;
    const recipe = recipeOf(operation, this.context.plan);
    const isCurrent = intent.method === 'make' && intent.recipe === recipe;
    if ((done && isCurrent) || entry.proposed === recipe) return undefined;
    if (await isOwnLink(this.context, intent, stats)) return this.#makingStep('replace', operation);
    if (intent.method !== 'make') {
      return finding(
        'other-migration',
        operation.target,
        `An earlier plan put ${intent.source ?? ''} there, and this one rewrites it.`,
      );
    }
    if (!(await differenceFrom(entry, stats, this.context))) {
      const isFinished =
        isCurrent &&
        intent.sha256 === (await this.context.files.checksum(path.join(this.context.out, intent.target)));
      return isFinished
        ? { kind: 'finish', operation, intent, inputs: [], bytes: 0 }
        : (this.lastCopyFinding(entry) ?? this.#makingStep('replace', operation));
    }
    if (done || earlier.length > 0) return this.#makingStep('propose', operation);
    return finding(
      'target-exists',
      operation.target,
      'It is not the file that an interrupted run was writing.',
    );
  }

  /** A converted file may be replaced or removed only while the plan keeps the original that it was made from. */
  lastCopyFinding({ intent }: Entry): Finding | undefined {
    const [lost] =
      originalsOf(intent).find(
        ([source, recipe]) =>
          transferRecipe(this.#transfers.get(source) ?? { size: -1, fingerprint: '' }) !== recipe,
      ) ?? [];
    return lost === undefined
      ? undefined
      : finding('last-copy', intent.target, `It was made from ${lost}, which is gone or has changed.`);
  }

  /** The step that is still to do, or why it cannot be done, or nothing. `seen` is what a thread found of a sound source. */
  async stepFor(operation: Placement, seen?: Attributes): Promise<Step | Finding | undefined> {
    const { target } = operation;
    try {
      const { obstacle } = await this.outFolders.above(target);
      if (obstacle?.isLink)
        return finding('unsafe-path', obstacle.path, 'It is a link, and nothing is written through a link.');
      if (obstacle) return finding('target-exists', obstacle.path, 'It is a file where a folder must be.');
      const [stats, entry] = [await this.outFolders.lstat(target), this.context.history.entries.get(target)];
      if (!stats)
        return await (operation.op === 'transfer'
          ? this.#transferStep('create', operation, seen)
          : this.#makingStep('create', operation));
      if (!entry)
        return finding(
          'target-exists',
          target,
          'Something that this migration did not write is already there.',
        );
      return await (operation.op === 'transfer'
        ? this.#afterTransfer(operation, entry, stats)
        : this.#afterMaking(operation, entry, stats));
    } catch (error) {
      return finding('no-permission', target, `Cannot look at it: ${systemCause(error)}.`);
    }
  }
}
