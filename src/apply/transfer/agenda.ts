import { finding, type Finding } from '../../findings/finding.js';
import { transferRecipe } from '../../plan-file/identity.js';
import { Operations } from '../../plan-file/operation-list.js';
import { keptPath, type Placement } from '../../plan-file/operations.js';
import { methodFor, recipeOf } from '../../plan-file/recipes.js';
import { sum } from '../../support/collections.js';
import { PackedList } from '../../support/packed/list.js';
import { extensionOf, withoutExtension } from '../../support/paths.js';
import type { Counted, Sequence } from '../../support/sequence.js';
import { forEach, runTask, sweep } from '../../support/work.js';
import { originalsOf, type Entry } from '../journal/history.js';
import type { Done, Intent, JournalEvent, Rename } from '../journal/journal-format.js';
import { asRefusal, type Outlook } from '../journal/workspace.js';
import type { Holding } from '../standing/holdings.js';
import { leftoversOf } from '../standing/leftovers.js';
import { UNLOCK } from '../standing/presence.js';
import { Standings, type Standing } from '../standing/standings.js';
import { Phases } from './phases.js';
import { mergedIntent, StepBuilder, type Step } from './steps.js';
import { strandedEdits } from './stranded-edits.js';

/** A file of an earlier run that is to go, or whose entry is to end because it has gone. */
export interface Obsolete {
  entry: Entry;
  holding: Holding | undefined;
}

/** Turns the standing of each operation, and each file that the plan no longer has, into work or a refusal. */
export class Agenda {
  /** How many it was drawn up for. */
  operations = 0;
  readonly steps = new Phases();
  /** Transferred files that the plan wants elsewhere in the output. */
  readonly renames: Rename[] = [];
  obsolete: Obsolete[] = [];
  /** New lines for files that are right, but whose times or cells are not those on record. */
  readonly refreshed = new PackedList<JournalEvent>();
  readonly warnings: Finding[] = [];
  readonly refusals: Finding[] = [];
  /** Operations whose file is to be written from nothing, if their place is free. */
  readonly fresh = new Operations();
  /** The same, but no run and no one else has had a hand in these. */
  untouched: Counted<Placement> = [];
  /** Generated files of a subject that hold something of the lab's. */
  readonly #labFiles: Placement[] = [];
  readonly #editedLeftovers: string[] = [];
  /** Nothing is deleted or replaced on the strength of its size and time. */
  readonly #inFull: Standings;

  constructor(
    private readonly context: Outlook,
    readonly standings: Standings,
    readonly builder: StepBuilder,
  ) {
    this.#inFull = new Standings({ ...context, work: { signal: context.work.signal }, depth: 'output' });
  }

  add(step: Step | Finding): void {
    if ('code' in step) this.refusals.push(step);
    else this.steps.add(step);
  }

  /** A converted file may be replaced or removed only while the plan keeps the original that it was made from. */
  #lastCopyFinding({ intent }: Entry): Finding | undefined {
    const { operations } = this.context.plan;
    const isKept = ([source, recipe]: [string, string]): boolean =>
      transferRecipe(operations.transferOf(source) ?? { size: -1, fingerprint: '' }) === recipe;
    const [lost] = originalsOf(intent).find((original) => !isKept(original)) ?? [];
    return lost === undefined
      ? undefined
      : finding('last-copy', intent.target, `It was made from ${lost}, which is gone or has changed.`);
  }

  #refresh(operation: Placement, { entry, holding, shared }: Standing): void {
    const { target } = operation;
    if (shared && operation.op === 'write') {
      const { current, claim } = shared;
      const { intent: planned } = this.builder.written('merge', operation);
      const intent = mergedIntent(planned, entry, { claim, sha256: current.sha256 });
      const facts = (each?: Intent): string => JSON.stringify([each?.recipe, each?.sha256, each?.claim]);
      if (entry?.done && facts(entry.intent) === facts(intent)) return;
      this.refreshed.push(intent);
      this.refreshed.push({ event: 'done', target, ...current });
    } else if (entry?.done && holding?.stats && entry.intent.target === target) {
      const [done, stats, original] = [entry.done, holding.stats, holding.original];
      // Only a source with another modification time has been read.
      const hasNewTime = original && !holding.isAlias && original.mtimeMs !== done.sourceTimes?.[0];
      const sourceTimes: Done['sourceTimes'] = hasNewTime
        ? [original.mtimeMs, original.ctimeMs]
        : done.sourceTimes;
      if (hasNewTime || done.time !== stats.mtimeMs)
        this.refreshed.push({ event: 'done', target, ...done, time: stats.mtimeMs, sourceTimes });
    }
  }

  async #takeOutdated(operation: Placement, { entry, holding, shared }: Standing): Promise<void> {
    if (shared && operation.op === 'write') this.add(this.builder.written('merge', operation));
    else if (!entry || !holding) return;
    else if (operation.op !== 'transfer')
      this.add(this.#lastCopyFinding(entry) ?? (await this.builder.making('replace', operation)));
    else {
      const why = await this.standings.holdings.whyIndispensable(entry, holding);
      if (why)
        this.add(finding('other-migration', entry.intent.target, `The plan wants a link here. ${why}`));
      else {
        this.obsolete.push({ entry, holding });
        this.fresh.push(operation);
      }
    }
  }

  async #takeEdited(operation: Placement, standing: Standing): Promise<void> {
    const [{ plan }, { entry, holding, shared, problem }] = [this.context, standing];
    const { path: place = '', message = '' } = problem ?? {};
    if (operation.op === 'transfer' && holding?.original && methodFor(operation, plan.header.mode) === 'move')
      this.add(finding('target-exists', place, `It is not a copy of ${operation.source}.`));
    else if (operation.op === 'transfer' || shared)
      this.warnings.push(finding('edited-file', place, message));
    else if (![entry?.done && entry.intent.recipe, entry?.proposed].includes(recipeOf(operation, plan)))
      this.add(await this.builder.making('propose', operation));
    if (shared) this.#refresh(operation, standing);
  }

  async take(operation: Placement): Promise<void> {
    let standing = await this.standings.of(operation);
    if (standing.state === 'outdated' && standing.holding?.isAlias === false)
      standing = await this.#inFull.of(operation);
    const { state, entry, holding, shared, problem } = standing;
    const { target, rule = '' } = operation;
    const isElsewhere = entry && entry.intent.target !== target;
    if (operation.op !== 'transfer' && (state === 'edited' || shared?.hasLabContent))
      this.#labFiles.push(operation);
    if (state === 'blocked') {
      if (problem) this.add(problem);
      return;
    }
    if (state === 'outdated') return this.#takeOutdated(operation, standing);
    if (state === 'absent' || state === 'occupied') {
      if (isElsewhere) this.obsolete.push({ entry, holding: undefined });
      this.fresh.push(operation);
      return;
    }
    if (isElsewhere) {
      const from = entry.intent.target;
      if (state === 'edited' && holding?.original && target === keptPath(operation.source ?? ''))
        this.add(
          finding(
            'edits-in-doubt',
            from,
            `It has been edited, and would go to ${target}. Make that edit in the archive too, and plan again.`,
          ),
        );
      // The link of an annexed file would lead nowhere from another folder.
      if (holding?.form === 'file') this.renames.push({ from, target, rule });
      else
        this.add(
          finding(
            'target-exists',
            from,
            holding?.form === 'annexed' ? UNLOCK : 'It is no longer a plain file.',
          ),
        );
    }
    if (state === 'done') this.#refresh(operation, standing);
    else if (state === 'edited') await this.#takeEdited(operation, standing);
    else if (entry && holding) this.add(await this.builder.finishing(operation, entry, holding));
  }

  async takeLeftover(entry: Entry): Promise<void> {
    const { target, source = '', method } = entry.intent;
    const holding = await this.#inFull.holdings.of(entry);
    const isPlanned = this.context.plan.operations.transferOf(source) !== undefined;
    if (!holding) {
      if (entry.done && method !== 'make' && !isPlanned)
        this.warnings.push(
          finding('file-dropped', target, 'It is gone from the output, and the plan no longer has it.'),
        );
    } else if (method === 'make') {
      if (holding.state === 'changed') return void this.#editedLeftovers.push(target);
      const lastCopy = this.#lastCopyFinding(entry);
      if (lastCopy) return void this.refusals.push(lastCopy);
    } else if (
      isPlanned
        ? await this.standings.holdings.whyIndispensable(entry, holding)
        : !holding.isAlias || holding.stats
    ) {
      const outcome = isPlanned ? 'puts it elsewhere' : 'leaves it out';
      return void this.refusals.push(
        finding('other-migration', target, `An earlier plan put ${source} here, and this one ${outcome}.`),
      );
    }
    this.obsolete.push({ entry, holding });
  }

  /** For what shows only when every operation and leftover has been taken. */
  conclude(): void {
    for (const doubt of strandedEdits(this.#labFiles, this.context)) this.add(doubt);
    const newStems = new Map(
      this.renames.map(({ from, target }) => [withoutExtension(from), withoutExtension(target)]),
    );
    for (const target of this.#editedLeftovers.sort()) {
      const successor = `${newStems.get(withoutExtension(target)) ?? ''}${extensionOf(target)}`;
      const planned = this.context.plan.operations.placementAt(successor);
      const hint =
        planned && (!this.standings.mayExist(planned) || this.fresh.placementAt(successor))
          ? ` The new one is ${successor}.`
          : '';
      this.warnings.push(
        finding('edited-file', target, `The plan no longer has this file, but it has been edited.${hint}`),
      );
    }
  }
}

export function emptyAgenda(context: Outlook): Agenda {
  const standings = new Standings({ ...context, depth: 'times' });
  return new Agenda(context, standings, new StepBuilder(context, standings));
}

/** Judges the operations that an earlier run, or the lab, may have had a hand in. The others are simply fresh. */
export async function drawUpAgenda(operations: Sequence<Placement>, context: Outlook): Promise<Agenda> {
  const agenda = emptyAgenda(context);
  const [{ standings }, isKnown] = [agenda, new Uint8Array(context.plan.operations.length)];
  await sweep(operations, { signal: context.work.signal }, (each) => {
    isKnown[agenda.operations++] = Number(standings.mayExist(each));
  });
  const knownCount = sum(isKnown, Number);
  const those = (mark: number, length: number): Counted<Placement> => ({
    length,
    *[Symbol.iterator]() {
      let at = 0;
      for (const each of length > 0 ? operations : []) if (isKnown[at++] === mark) yield each;
    },
  });
  const known = those(1, knownCount);
  agenda.untouched = those(0, agenda.operations - knownCount);
  const work = context.history.entries.size > 0 ? context.work : { ...context.work, progress: undefined };
  await runTask({ name: 'Comparing', items: known }, work, (each) => agenda.take(each));
  await forEach(leftoversOf(context, standings), context.work, (entry) =>
    agenda.takeLeftover(entry).catch((error: unknown) => {
      throw asRefusal(error, entry.intent.target);
    }),
  );
  agenda.conclude();
  return agenda;
}
