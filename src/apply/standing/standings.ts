import type { Code } from '../../findings/catalogue.js';
import { finding, FormatError, type Finding } from '../../findings/finding.js';
import { readWhole } from '../../formats/bytes/file-bytes.js';
import { parseSidecar } from '../../formats/text/json.js';
import { recipeAt, transferRecipe } from '../../plan-file/identity.js';
import type { Making } from '../../plan-file/make.js';
import type { Plan } from '../../plan-file/operation-list.js';
import {
  DESCRIPTION,
  inputsOf,
  MANIFEST,
  type Placement,
  type Transfer,
  type Write,
} from '../../plan-file/operations.js';
import { methodFor, recipeOf } from '../../plan-file/recipes.js';
import { cachedForNow, lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, below, folderOf, joinPath } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { listSome } from '../../support/words.js';
import type { Entry, History } from '../journal/history.js';
import { Holdings, type Holding, type HoldingsContext } from './holdings.js';
import { hasBlankSector } from './lost-write.js';
import { fileAt, linkText } from './presence.js';
import { descriptionMisfit, mergeInto, type SharedFile } from './shared-file.js';
import { sheetFormOf, type SheetForm } from './sheets.js';

/**
 * Whether a target is what its operation describes: this source, this content, this mode.
 * - done: it is
 * - absent: nothing of it has been written, or it is gone
 * - occupied: something else is at its path
 * - unfinished: the bytes are right, but the journal does not say so, or a move has still to delete the source
 * - outdated: this tool's file, but of another mode or content
 * - edited: someone else has changed it
 * - blocked: it cannot be brought up to date without a loss or a guess
 */
export type State = 'done' | 'absent' | 'occupied' | 'unfinished' | 'outdated' | 'edited' | 'blocked';

export interface Standing {
  state: State;
  /** What `verify` says of it. A file that is done has one only if it lies under another name. */
  problem?: Finding | undefined;
  /** The record of its file, which an earlier plan may have put at another path. */
  entry?: Entry | undefined;
  holding?: Holding | undefined;
  /** For a table that the lab may extend. */
  shared?: SharedFile;
}

type Judgement = [state: State, code?: Code, message?: string];

const DONE: Judgement = ['done'];
const UNRECORDED: Judgement = ['unfinished', 'file-outdated', 'The run that wrote it has not finished.'];
/** Its flush may have failed. It would still read right from the cache, so it is written anew. */
const UNFLUSHED: Judgement = ['outdated', 'file-outdated', 'The run that wrote it has not finished.'];
const FOREIGN: Judgement = ['occupied', 'file-unexpected', 'It stands where the plan wants to put a file.'];

const describesDataset = (target: string): boolean => [DESCRIPTION, 'README'].includes(baseName(target));

/** The one judge of operations, for `plan`, `status`, `apply` and `verify`. It writes nothing. */
export class Standings {
  readonly holdings: Holdings;
  readonly #contents = new Map<string, Promise<string | undefined>>();

  constructor(private readonly context: HoldingsContext & { plan: Plan; history: History }) {
    this.holdings = new Holdings(context);
  }

  /** The record of the one file in the output that holds a source's bytes. */
  copyOf(source: string): Entry | undefined {
    const entry = this.context.history.copyOf(source);
    return entry?.intent.method === 'symlink' ? undefined : entry;
  }

  recordOf({ op, source, target }: Placement): Entry | undefined {
    const there = this.context.history.entries.get(target);
    const isMade = there?.intent.method === 'make';
    if (op !== 'transfer') return isMade ? there : undefined;
    return there && !isMade && there.intent.source === source ? there : this.copyOf(source);
  }

  /** Without a record, only a table or a description can be there already and count. */
  mayExist(operation: Placement): boolean {
    if (this.recordOf(operation)) return true;
    return (
      operation.op === 'write' && (sheetFormOf(operation) !== undefined || describesDataset(operation.target))
    );
  }

  async #judgeTransfer(operation: Transfer, entry: Entry, holding: Holding): Promise<Judgement> {
    const { archive, out, plan } = this.context;
    const [{ intent, done }, { state, why, form, original, isAlias }] = [entry, holding];
    const [method, recipe] = [methodFor(operation, plan.header.mode), transferRecipe(operation)];
    const [file, source] = [below(out, intent.target), below(archive, operation.source)];
    if (isAlias) {
      const kind = form === 'link' ? 'symlink' : 'hardlink';
      if (!holding.stats) return ['outdated', 'file-missing', why];
      if (state !== 'intact' || (intent.recipe !== recipe && !done))
        return ['outdated', 'file-changed', 'The file that it links to has changed.'];
      if (kind === 'hardlink' && method === 'move' && intent.recipe === recipe)
        return ['unfinished', 'file-outdated', 'Its source has not been moved.'];
      if (kind !== method)
        return [
          'outdated',
          'file-outdated',
          `It is a ${kind} to the archive, and the plan's mode is ${method}.`,
        ];
      if (intent.recipe !== recipe || (form === 'link' && holding.link !== linkText(this.context, intent)))
        return ['outdated', 'file-outdated', 'It links to another file than the plan saw.'];
      return done ? DONE : UNRECORDED;
    }
    if (state === 'cut-short')
      return original
        ? ['outdated', 'file-changed', why]
        : ['blocked', 'file-changed', 'It is empty, and its source has left the archive.'];
    if (!holding.stats || form === 'link')
      return done ? ['edited', form === 'annexed' ? 'file-missing' : 'file-changed', why] : FOREIGN;
    if (state === 'changed' && original?.size === holding.stats.size && (await recipeAt(source)) === recipe) {
      const isCopy = (await this.holdings.checksum(file)) === (await this.holdings.checksum(source));
      if (isCopy) return ['unfinished', 'file-changed', 'It has changed, and so has its source.'];
    }
    if (state === 'changed' && !done) return FOREIGN;
    if (original && !(await this.holdings.isSourceUnchanged(entry, holding)))
      return ['blocked', 'source-replaced', `It has changed since it was migrated to ${intent.target}.`];
    if (state === 'changed') return ['edited', 'file-changed', why];
    if (intent.recipe !== recipe && (await recipeAt(file)) !== recipe)
      return ['blocked', 'stale-source', 'The plan saw another version of it than the output holds.'];
    if (original && !done) return UNFLUSHED;
    if (original && method === 'move')
      return ['unfinished', 'file-outdated', 'Its source has not been moved.'];
    const wantsLink = method === 'symlink' || (method === 'hardlink' && intent.method !== method);
    if (original && wantsLink && form === 'file')
      return ['outdated', 'file-outdated', `It is a copy, and the plan's mode is ${method}.`];
    return done ? DONE : UNRECORDED;
  }

  /** The checksum of a source as it is now, in the archive or else in the output. */
  async #contentOf(source: string): Promise<string | undefined> {
    const { archive, out } = this.context;
    const entry = this.copyOf(source);
    const holding = entry && (await this.holdings.of(entry));
    const isKnown =
      holding?.state === 'intact' &&
      (!holding.original || (await this.holdings.isSourceUnchanged(entry as Entry, holding)));
    if (isKnown && holding.sha256) return holding.sha256;
    const [original, copy] = [
      below(archive, source),
      entry && holding?.stats && below(out, entry.intent.target),
    ];
    const file = (await fileAt(original)) ? original : copy;
    return file && this.holdings.checksum(file);
  }

  async #judgeMade(
    operation: Making,
    { intent, done, earlier = [] }: Entry,
    holding: Holding,
  ): Promise<Judgement> {
    if (holding.state === 'cut-short') return ['outdated', 'file-changed', holding.why];
    if (holding.state === 'changed')
      return done || earlier.length > 0 ? ['edited', 'file-changed', holding.why] : FOREIGN;
    const { plan, history } = this.context;
    // Version 1 spelled some cells of the manifest otherwise.
    if (done && intent.target === MANIFEST && history.runs.every(({ journal }) => journal === 1)) return DONE;
    const isPlanned = intent.recipe === recipeOf(operation, plan) && intent.source === operation.source;
    if (!isPlanned || holding.sha256 !== (done ?? intent).sha256)
      return ['outdated', 'file-outdated', 'It is the version of an earlier plan.'];
    for (const source of inputsOf(operation)) {
      const then = lookUp(intent.madeFrom, source);
      const now = then && (await cachedForNow(this.#contents, source, () => this.#contentOf(source)));
      if (now && now !== then)
        return ['outdated', 'file-outdated', `It was made from an earlier version of ${source}.`];
    }
    return done ? DONE : UNFLUSHED;
  }

  async #ofShared(operation: Write, form: SheetForm, entry: Entry | undefined): Promise<Standing> {
    const { target } = operation;
    try {
      const shared = await mergeInto(below(this.context.out, target), operation, { form, entry });
      const { doubts, conflicts, text } = shared;
      const judged = (state: State, code: Code, message: string): Standing => ({
        state,
        entry,
        shared,
        problem: finding(code, target, message),
      });
      if (doubts.length > 0)
        return judged(
          'blocked',
          'edits-in-doubt',
          `The IDs of rows with your values have changed: ${listSome(doubts, 3)}.`,
        );
      if (text !== undefined)
        return judged('outdated', 'file-outdated', "It lacks some of the plan's rows or values.");
      if (conflicts.length > 0) return judged('edited', 'file-changed', `The ${listSome(conflicts, 3)}.`);
      return { state: 'done', entry, shared };
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const message = `The plan's rows cannot be merged into it. ${error.message}`;
      return {
        state: entry ? 'edited' : 'blocked',
        entry,
        problem: finding(entry ? 'file-changed' : 'target-exists', target, message),
      };
    }
  }

  /** A dataset that another tool began keeps its own description and README. */
  async #ofFound({ target, json = {} }: Write): Promise<Standing | undefined> {
    const { history, out } = this.context;
    const isDescription = baseName(target) === DESCRIPTION;
    if (!describesDataset(target) || !history.found.has(joinPath(folderOf(target), DESCRIPTION)))
      return undefined;
    const file = ['', '.md', '.rst', '.txt']
      .map((ending) => target + ending)
      .find((each) => history.found.has(each));
    if (file === undefined || !(await fileAt(below(out, file)))) return undefined;
    let misfit: string | undefined;
    try {
      if (isDescription)
        misfit = descriptionMisfit(
          parseSidecar(await readWhole(below(out, file), LIMITS.sidecarBytes)),
          json,
        );
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      misfit = error.message;
    }
    return misfit
      ? { state: 'blocked', problem: finding('target-exists', target, misfit) }
      : { state: 'done' };
  }

  async #of(operation: Placement): Promise<Standing> {
    const { target } = operation;
    const entry = this.recordOf(operation);
    if (operation.op === 'write') {
      const found = entry ? undefined : await this.#ofFound(operation);
      if (found) return found;
      const form = sheetFormOf(operation);
      const presence = form && (await this.holdings.presenceAt(target));
      const isMergeable =
        presence?.stats && presence.form !== 'link' && (entry ?? !this.context.history.entries.has(target));
      const isLost =
        isMergeable && entry && !entry.done && (await hasBlankSector(below(this.context.out, target)));
      if (form && isMergeable && !isLost) return this.#ofShared(operation, form, entry);
    }
    const holding = entry && (await this.holdings.of(entry));
    let judgement: Judgement;
    if (entry && holding)
      judgement = await (operation.op === 'transfer'
        ? this.#judgeTransfer(operation, entry, holding)
        : this.#judgeMade(operation, entry, holding));
    else if (await this.holdings.folders.lstat(target))
      judgement = this.context.history.entries.get(target)?.done
        ? ['occupied', 'file-outdated', 'An earlier plan put another file here.']
        : FOREIGN;
    else
      judgement = [
        'absent',
        'file-missing',
        entry?.done ? 'It has been deleted.' : 'It has not been written yet.',
      ];
    const [state, code, message = ''] = judgement;
    const at = holding ? entry.intent.target : target;
    const place = code === 'source-replaced' || code === 'stale-source' ? (operation.source ?? at) : at;
    const misplaced =
      at === target ? undefined : finding('file-outdated', target, `Its file is still at ${at}.`);
    return { state, entry, holding, problem: code ? finding(code, place, message) : misplaced };
  }

  async of(operation: Placement): Promise<Standing> {
    try {
      return await this.#of(operation);
    } catch (error) {
      return {
        state: 'blocked',
        problem: finding(
          'no-permission',
          operation.target,
          `Cannot read it or its source: ${systemCause(error)}.`,
        ),
      };
    }
  }
}
