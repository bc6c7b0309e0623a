// Turns the action that `decide` has chosen into what the journal is told and `execute` carries out.
import { transferRecipe } from '../../plan-file/identity.js';
import type { Making } from '../../plan-file/make.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { inputsOf, type Placement, type Transfer, type Write } from '../../plan-file/operations.js';
import { measure, methodFor, recipeOf } from '../../plan-file/recipes.js';
import { sum } from '../../support/collections.js';
import type { Input, OutputFile, StepKind } from '../decide/facts.js';
import { cellsOf, hiddenCells, plannedSheet } from '../decide/merge.js';
import type { Judged } from '../decide/observe.js';
import type { SharedFile } from '../decide/shared-file.js';
import { sheetFormOf } from '../decide/sheets.js';
import type { Entry } from '../journal/history.js';
import type { Done, Intent, JournalEvent } from '../journal/journal-format.js';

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

/** What a made file's intent says of the files that it comes from. */
function originOf(operation: Making, { operations }: Plan): Pick<Intent, 'source' | 'originals'> {
  const { source } = operation;
  if (source === undefined) return {};
  const originals = [source, ...inputsOf(operation)].flatMap((name) => operations.transferOf(name) ?? []);
  return {
    source,
    originals: Object.fromEntries(originals.map((each) => [each.source, transferRecipe(each)])),
  };
}

function writeStep(kind: StepKind, operation: Write, plan: Plan): Step {
  const { target, rule } = operation;
  const { bytes, sha256 } = measure(operation);
  const intent: Intent = {
    event: 'intent',
    target,
    method: 'make',
    rule,
    recipe: sha256,
    sha256,
    ...originOf(operation, plan),
  };
  const form = sheetFormOf(operation);
  const sheet = form && plannedSheet(operation, form);
  if (sheet) intent.claim = [...hiddenCells(sheet), ...cellsOf(sheet)];
  return { kind, operation, intent, inputs: NONE, bytes };
}

function transferStep(
  kind: StepKind,
  operation: Transfer,
  { file, size, attributes, ctimeMs }: Input,
  plan: Plan,
): Step {
  const { target, source, rule } = operation;
  const method = methodFor(operation, plan.header.mode);
  const intent: Intent = { event: 'intent', target, method, source, rule, recipe: transferRecipe(operation) };
  if (method === 'move') intent.attributes = attributes;
  const inputs = kind === 'finish' && method === 'move' ? [file] : NONE;
  return { kind, operation, intent, inputs, bytes: size, sourceTimes: [attributes.mtimeMs, ctimeMs] };
}

export function stepFor(
  operation: Placement,
  { kind, inputs }: { kind: StepKind; inputs: readonly Input[] },
  { entry, facts, plan }: Omit<Judged, 'decision'> & { plan: Plan },
): Step {
  const { target, rule } = operation;
  if (operation.op === 'write') return writeStep(kind, operation, plan);
  if (operation.op !== 'transfer') {
    const recipe = recipeOf(operation, plan);
    const intent: Intent = {
      event: 'intent',
      target,
      method: 'make',
      rule,
      recipe,
      ...originOf(operation, plan),
    };
    return {
      kind,
      operation,
      intent,
      inputs: inputs.map(({ file }) => file),
      bytes: sum(inputs, ({ size }) => size),
    };
  }
  const [source] = inputs;
  // Without a source, there is only a move's entry left to finish.
  const step: Step = source
    ? transferStep(kind, operation, source, plan)
    : { kind, operation, intent: { ...(entry as Entry).intent, target, rule }, inputs: NONE, bytes: 0 };
  if (kind === 'finish') step.intent.sha256 = facts.file?.sha256;
  return step;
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

function refreshedTable(
  operation: Write,
  entry: Entry | undefined,
  { current, claim }: SharedFile,
  plan: Plan,
): JournalEvent[] {
  const intent = mergedIntent(writeStep('merge', operation, plan).intent, entry, {
    claim,
    sha256: current.sha256,
  });
  const essence = (each: Intent): string => JSON.stringify([each.recipe, each.sha256, each.claim]);
  if (entry?.done && essence(entry.intent) === essence(intent)) return [];
  return [intent, { event: 'done', target: operation.target, ...current }];
}

function refreshedTimes({ intent, done }: Entry, { stats, original, alias }: OutputFile): JournalEvent[] {
  if (!done || !stats) return [];
  // A source with other times has been read, and found unchanged.
  const [modified, touched] = done.sourceTimes ?? [];
  const hasNewTime = original && !alias && (original.mtimeMs !== modified || original.ctimeMs !== touched);
  if (!hasNewTime && done.time === stats.mtimeMs) return [];
  const sourceTimes: Done['sourceTimes'] = hasNewTime
    ? [original.mtimeMs, original.ctimeMs]
    : done.sourceTimes;
  return [{ event: 'done', target: intent.target, ...done, time: stats.mtimeMs, sourceTimes }];
}

/** New lines for a file that stays as it is, but whose times or cells are not those on record. */
export function refreshedRecord(
  operation: Placement,
  { entry, facts, decision }: Judged,
  plan: Plan,
): JournalEvent[] {
  const { shared, file } = facts;
  if (operation.op === 'write' && shared?.kind === 'table')
    return refreshedTable(operation, entry, shared, plan);
  return entry && file && decision.kind === 'nothing' && !decision.renames ? refreshedTimes(entry, file) : [];
}
