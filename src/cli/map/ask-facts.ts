import path from 'node:path';
import { SUFFIXES } from '../../bids/check-name.js';
import { entityValueProblem } from '../../bids/entities.js';
import { fieldProblem } from '../../bids/fields/field-types.js';
import type { Json } from '../../bids/metadata.js';
import { STANDARD_TEMPLATES } from '../../bids/standard.js';
import { Refusal } from '../../findings/finding.js';
import { parseLabelTable } from '../../formats/tables/labels/label-table.js';
import type { MapSession } from '../../infer/map-session.js';
import type { DraftName } from '../../infer/propose/draft.js';
import { builtInNames, isBuiltInName, readTableInput, resolveInput } from '../../mapping/load/input-files.js';
import { printable } from '../../support/byte-names.js';
import { relativePath } from '../../support/paths.js';
import { didYouMean, plural } from '../../support/words.js';
import type { Prompts } from '../prompts.js';
import { typedPath } from '../typed-path.js';

const UNKNOWN = { name: "I don't know", value: undefined };
const SECONDS = /Time\d?$|Spacing$|TimeExcitation$|TimePreparation$/;

/** The first reading of typed text that BIDS allows for the field. */
function valueOf(field: string, text: string): Json {
  const items = text.split(/\s*,\s*/);
  const readings: Json[] = [
    ...(text && Number.isFinite(Number(text)) ? [Number(text)] : []),
    text,
    items.map(Number),
    items,
  ];
  return (
    (field === 'Columns' ? items : readings.find((reading) => !fieldProblem(field, reading))) ??
    readings[0] ??
    text
  );
}

async function askField(field: string, prompts: Prompts): Promise<Json | undefined> {
  if (field === 'SkullStripped') {
    return prompts.select('Has everything but the brain been removed from these images?', [
      { name: 'No', value: false },
      { name: 'Yes', value: true },
      UNKNOWN,
    ]);
  }
  const hint =
    field === 'LabelMap'
      ? 'one name for each volume, with commas'
      : SECONDS.test(field)
        ? 'in seconds'
        : 'for all these files';
  const check = (text: string): string | undefined =>
    text ? fieldProblem(field, valueOf(field, text)) : undefined;
  const text = await prompts.text(`BIDS requires ${field} (${hint}; empty if you don't know):`, { check });
  // In a rule's sidecar, braces would be taken for a capture.
  return text ? valueOf(field, text.replace(/[{}]/g, '\\$&')) : undefined;
}

async function askReference(name: DraftName, prompts: Prompts): Promise<DraftName> {
  const choices = [
    UNKNOWN,
    { name: 'Another one, that has an address', value: '' },
    ...STANDARD_TEMPLATES.map((value) => ({ name: value, value })),
  ];
  const template = await prompts.select<string | undefined>(
    `Which template is the space "${name.entities.space ?? ''}"?`,
    choices,
  );
  if (template !== '') return template ? { ...name, entities: { ...name.entities, space: template } } : name;
  const check = (text: string): string | undefined =>
    /^[a-z][a-z\d+.-]+:[^\s{}]+$/i.test(text) ? undefined : 'Give a URI, such as https://… or bids:raw:….';
  return {
    ...name,
    sidecar: {
      ...name.sidecar,
      SpatialReference: await prompts.text("The URI of the space's reference image:", { check }),
    },
  };
}

/** Asks for each required field that nothing states. One that the user does not know stays missing. */
export async function askMissing(
  name: DraftName,
  missing: readonly string[],
  prompts: Prompts,
): Promise<DraftName> {
  let result = name;
  for (const field of missing) {
    if (field === 'SpatialReference') result = await askReference(result, prompts);
    else {
      const value = await askField(field, prompts);
      if (value !== undefined) result = { ...result, sidecar: { ...result.sidecar, [field]: value } };
    }
  }
  return result;
}

/** The table as the mapping file should name it, or nothing. */
export async function askLabelTable(mappingFile: string, prompts: Prompts): Promise<string | undefined> {
  const check = (typed: string): string | undefined => {
    const name = typedPath(typed);
    try {
      if (name) readTableInput(resolveInput(name, 'table', { from: '.', citedAt: name }), parseLabelTable);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return error.findings[0]?.message;
    }
  };
  const name = typedPath(
    await prompts.text(
      `A table that names the labels: a file, or one of ${builtInNames('table').join(', ')} (empty for none):`,
      { check },
    ),
  );
  if (!name || isBuiltInName(name)) return name || undefined;
  const relative = relativePath(path.dirname(mappingFile), name);
  return isBuiltInName(relative) ? `./${relative}` : relative;
}

function labelProblem(capture: string, text: string): string | undefined {
  if (capture !== 'scan') return entityValueProblem(capture === 'task' ? 'task' : 'space', text);
  return SUFFIXES.includes(text) ? undefined : `"${text}" is no BIDS suffix.${didYouMean(text, SUFFIXES)}`;
}

export async function askLabel(
  capture: string,
  question: string,
  assumed: string,
  prompts: Prompts,
): Promise<string> {
  const check = (text: string): string | undefined => (text ? labelProblem(capture, text) : undefined);
  return prompts.text(`${question} (empty if you don't know: "${assumed}", with a warning)`, { check });
}

/** Asks what the packages' rules have had to assume. Returns how many facts it saved. */
export async function askOpenFacts(session: MapSession, prompts: Prompts): Promise<number> {
  let saved = 0;
  for (const fact of await session.openFacts()) {
    prompts.say(['', `${fact.include}: ${plural(fact.files, 'file')}, such as ${printable(fact.example)}`]);
    const answer = await askLabel(fact.capture, fact.question, fact.assumed, prompts);
    if (answer) await session.give(fact, answer);
    if (answer) saved++;
  }
  return saved;
}
