import { finding } from '../../findings/finding.js';
import { recipeAt, transferRecipe } from '../../plan-file/identity.js';
import type { Making } from '../../plan-file/make.js';
import {
  FOUND_LIST,
  inputsOf,
  MANIFEST,
  type Placement,
  type Transfer,
  type Write,
} from '../../plan-file/operations.js';
import { methodFor, recipeOf } from '../../plan-file/recipes.js';
import { cachedForNow, lookUp } from '../../support/collections.js';
import { below } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { isEarlierVersion, originalsOf, type Entry } from '../journal/history.js';
import type { RunContext } from '../journal/workspace.js';
import { decide, decideLeftover } from './decide.js';
import type { Action, Decision, Facts, LeftoverFacts, OutputFile, Place, Shared } from './facts.js';
import { describesDataset, foundDescription } from './found-description.js';
import { OutputFiles, type ReadingContext } from './output-files.js';
import { fileAt, linkText } from './presence.js';
import { observeTable } from './shared-file.js';
import { sheetFormOf } from './sheets.js';
import type { Seen } from './source-job.js';
import { Sources } from './sources.js';

/** A decision, with the journal's entry and the facts that it rests on. */
export interface Judged<D extends Decision = Action> {
  entry: Entry | undefined;
  facts: Partial<Pick<Facts, 'file' | 'shared' | 'method'>>;
  decision: D;
}

function unreadable(target: string, entry: Entry | undefined, error: unknown): Judged {
  const refusal = finding('no-permission', target, `Cannot read it or its source: ${systemCause(error)}.`);
  return { entry, facts: {}, decision: { kind: 'refuse', refusal, difference: refusal } };
}

/** Reads from the disk what `decide` must know. It writes nothing. */
export class Observer {
  readonly output: OutputFiles;
  readonly sources: Sources;
  readonly #inFull: OutputFiles;
  readonly #checksums = new Map<string, Promise<string | undefined>>();

  constructor(private readonly context: RunContext & Pick<ReadingContext, 'depth' | 'confirmed'>) {
    this.output = new OutputFiles(context);
    this.sources = new Sources(context, this.output);
    this.#inFull = new OutputFiles({ ...context, work: { signal: context.work.signal }, depth: 'output' });
  }

  /** The journal's entry for an operation's file, which an earlier plan may have put at another path. */
  entryOf({ op, source, target }: Placement): Entry | undefined {
    const { history } = this.context;
    const there = history.entries.get(target);
    const isMade = there?.intent.method === 'make';
    if (op !== 'transfer') return isMade ? there : undefined;
    return there && !isMade && there.intent.source === source ? there : history.realCopyOf(source);
  }

  /** Without an entry, only a table or a description can be there already and count. */
  mayExist(operation: Placement): boolean {
    if (this.entryOf(operation)) return true;
    return (
      operation.op === 'write' && (sheetFormOf(operation) !== undefined || describesDataset(operation.target))
    );
  }

  /** The entries that no operation of the plan uses. Where only shards of this plan have run, there are none. */
  leftovers(): Iterable<Entry> {
    const { history, plan } = this.context;
    const isUsed = ({ intent }: Entry): boolean => {
      const { method, source = '', target } = intent;
      if (target === MANIFEST || target === FOUND_LIST) return true;
      if (method === 'make') return (plan.operations.placementAt(target)?.op ?? 'transfer') !== 'transfer';
      const transfer = isEarlierVersion(intent) ? undefined : plan.operations.transferOf(source);
      return !!transfer && (transfer.target === target || this.entryOf(transfer)?.intent.target === target);
    };
    return history.isOfOneSplit ? [] : history.entries.filter((entry) => !isUsed(entry));
  }

  async placeAt(target: string): Promise<Place> {
    const { folders } = this.output;
    const { obstacle } = await folders.above(target);
    if (obstacle) return { kind: 'unreachable', obstacle: obstacle.path, isLink: obstacle.isLink };
    if (!(await folders.lstat(target))) return { kind: 'free' };
    return { kind: 'taken', owner: this.context.history.entries.get(target) };
  }

  async #observeShared(operation: Write, entry: Entry | undefined): Promise<Shared | undefined> {
    const { out, history } = this.context;
    const { target } = operation;
    if (describesDataset(target)) return entry ? undefined : foundDescription(operation, this.context);
    const form = sheetFormOf(operation);
    const presence = form && (await this.output.presenceAt(target));
    if (!form || !presence?.stats || presence.form === 'link') return undefined;
    const isPlainFile = entry ? await this.output.isUnfinishedWrite(entry) : history.entries.has(target);
    return isPlainFile ? undefined : observeTable(below(out, target), operation, { form, entry });
  }

  async #compareSource(
    operation: Transfer,
    entry: Entry,
    file: OutputFile,
    output: OutputFiles,
  ): Promise<Facts['source']> {
    const { original, stats, content } = file;
    if (!original) return undefined;
    if (file.alias || content === 'incomplete' || !stats || file.form === 'link') return 'unchanged';
    const { archive, out } = this.context;
    const { source = '', target } = entry.intent;
    if (content === 'changed' && original.size === stats.size) {
      const ofCopy = file.sha256 ?? (await this.output.checksum(below(out, target)));
      if (ofCopy === (await this.output.checksum(below(archive, source)))) return 'changed-like-the-copy';
    }
    const isInDoubt = operation.sha256 !== undefined && operation.sha256 !== entry.done?.sha256;
    return (await output.isSourceUnchanged(entry, file, { isInDoubt })) ? 'unchanged' : 'changed';
  }

  async #isAsPlanned(operation: Transfer, { intent }: Entry, file: OutputFile): Promise<boolean> {
    const recipe = transferRecipe(operation);
    if (file.content !== 'intact') return false;
    if (operation.sha256 && file.sha256 && operation.sha256 !== file.sha256) return false;
    if (file.alias === 'symlink' && file.link !== linkText(this.context, intent)) return false;
    if (intent.recipe === recipe) return true;
    return !file.alias && (await recipeAt(below(this.context.out, intent.target))) === recipe;
  }

  /** The checksum of a source as it is now, in the archive or else in the output. */
  async #checksumNow(source: string): Promise<string | undefined> {
    const { archive, out, history } = this.context;
    const entry = history.realCopyOf(source);
    const file = entry && (await this.output.of(entry));
    if (entry && file?.content === 'intact' && file.sha256) {
      if (!file.original || (await this.output.isSourceUnchanged(entry, file))) return file.sha256;
    }
    if (await fileAt(below(archive, source))) return this.output.checksum(below(archive, source));
    return entry && file?.stats && this.output.checksum(below(out, entry.intent.target));
  }

  async #changedInput(operation: Making, { intent }: Entry): Promise<string | undefined> {
    for (const [source, recipe] of originalsOf(intent)) {
      const transfer = this.context.plan.operations.transferOf(source);
      if (transfer && transferRecipe(transfer) !== recipe) return source;
    }
    for (const source of inputsOf(operation)) {
      const then = lookUp(intent.madeFrom, source);
      const now = then && (await cachedForNow(this.#checksums, source, () => this.#checksumNow(source)));
      if (now && now !== then) return source;
    }
    return undefined;
  }

  async observe(operation: Placement, entry: Entry | undefined, output = this.output): Promise<Facts> {
    const { plan } = this.context;
    const facts: Facts = {
      method: operation.op === 'transfer' ? methodFor(operation, plan.header.mode) : 'make',
    };
    if (entry) facts.recipe = recipeOf(operation, plan);
    if (operation.op === 'write') facts.shared = await this.#observeShared(operation, entry);
    if (facts.shared) return facts;
    const file = (facts.file = entry && (await output.of(entry)));
    if (!entry || !file || entry.intent.target !== operation.target)
      facts.place = await this.placeAt(operation.target);
    if (!entry || !file) return facts;
    if (operation.op === 'transfer') {
      facts.source = await this.#compareSource(operation, entry, file, output);
      facts.isAsPlanned = await this.#isAsPlanned(operation, entry, file);
    } else if (file.content === 'intact') facts.changedInput = await this.#changedInput(operation, entry);
    return facts;
  }

  /** Whether the output has, or is about to have, this version of a source. */
  async #keepsOriginal(source: string, recipe: string): Promise<boolean> {
    const { plan, history } = this.context;
    const transfer = plan.operations.transferOf(source);
    if (transfer && transferRecipe(transfer) === recipe) return true;
    for (const entry of [transfer && history.realCopyOf(source), ...history.earlierVersionsOf(source)])
      if (entry?.intent.recipe === recipe && (await this.#inFull.of(entry))?.content === 'intact')
        return true;
    return false;
  }

  /** A converted file may go only while the output keeps the original that it was made from. */
  async #lossWith(entry: Entry, file: OutputFile): Promise<Facts['loss']> {
    if (entry.intent.method !== 'make') return { why: await this.#inFull.whyIndispensable(entry, file) };
    for (const [source, recipe] of originalsOf(entry.intent))
      if (!(await this.#keepsOriginal(source, recipe)))
        return { why: `It was made from ${source}, which is gone or has changed.` };
    return { why: undefined };
  }

  /** The first decision, which is enough to report on a file. */
  async report(operation: Placement): Promise<Judged<Decision>> {
    const entry = this.entryOf(operation);
    try {
      const facts = await this.observe(operation, entry);
      return { entry, facts, decision: decide(operation, entry, facts) };
    } catch (error) {
      return unreadable(operation.target, entry, error);
    }
  }

  /** The action for a file, with every question of `decide` answered. */
  async settle(operation: Placement, seen?: Seen): Promise<Judged> {
    const entry = this.entryOf(operation);
    try {
      let facts = await this.observe(operation, entry);
      for (;;) {
        const decision = decide(operation, entry, facts);
        if (decision.kind !== 'ask') return { entry, facts, decision };
        if (decision.about === 'checksum') facts = await this.observe(operation, entry, this.#inFull);
        else if (decision.about === 'inputs') facts.inputs = await this.sources.of(operation, seen);
        else facts.loss = await this.#lossWith(entry as Entry, facts.file as OutputFile);
      }
    } catch (error) {
      return unreadable(operation.target, entry, error);
    }
  }

  /** The same for one of the `leftovers`. */
  async settleLeftover(entry: Entry): Promise<Judged> {
    const { source = '', target } = entry.intent;
    const isSourcePlanned = this.context.plan.operations.transferOf(source) !== undefined;
    try {
      const facts: LeftoverFacts = { isSourcePlanned, file: await this.output.of(entry) };
      for (;;) {
        const decision = decideLeftover(entry, facts);
        if (decision.kind !== 'ask') return { entry, facts, decision };
        if (decision.about === 'checksum') facts.file = await this.#inFull.of(entry);
        else facts.loss = await this.#lossWith(entry, facts.file as OutputFile);
      }
    } catch (error) {
      return unreadable(target, entry, error);
    }
  }
}
