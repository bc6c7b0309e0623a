import fs from 'fs-extra';
import { madeText } from '../plan-file/make.js';
import { manifestCells } from '../apply/journal/manifest.js';
import { methodFor } from '../plan-file/recipes.js';
import { formatRow } from '../formats/tables/tsv.js';
import type { Plan } from '../plan-file/operation-list.js';
import { inputsOf, type Placement } from '../plan-file/operations.js';
import { printable } from '../support/byte-names.js';
import { packageFile, TOOL } from '../support/package.js';
import { byText, Sorted } from '../support/packed/sort.js';
import { folderOf } from '../support/paths.js';
import { quote, QUOTED_TEXT_DIRECTIVE } from './shell-text.js';

export interface ScriptContext {
  /** The plan file's name, without its folder. */
  planName: string;
  /** The absolute path of a source's bytes. */
  locate: (source: string) => string;
  /** Not everyone can read all of the archive, so only its owner may read the output. */
  isPrivate: boolean;
}

function opening({ header: { mode, archive, out } }: Plan, { planName, isPrivate }: ScriptContext): string[] {
  return [
    '#!/bin/sh',
    `# A migration to BIDS (mode: ${mode}), written by ${TOOL.name} from ${printable(planName)}.`,
    '#',
    '#   sh THIS-SCRIPT [ARCHIVE [OUTPUT]]',
    '#',
    '# It never overwrites, and can be run again after an interruption. It keeps no journal, so it has no undo.',
    QUOTED_TEXT_DIRECTIVE,
    'set -eu',
    '',
    "# The plan's paths start from its folder: this one if the plan is here, else the script's.",
    `if [ -e ./${quote(planName)} ]; then base=.; else base=$(dirname -- "$0"); fi`,
    `archive=$base/${quote(archive)}`,
    `out=$base/${quote(out)}`,
    'archive=${1:-$archive}',
    'out=${2:-$out}',
    `mode=${mode} private=${isPrivate ? 'yes' : 'no'}`,
    '',
  ];
}

async function commandFor(
  operation: Placement,
  { header }: Plan,
  { locate }: ScriptContext,
): Promise<string> {
  const [rule, source, target] = [operation.rule ?? '', operation.source ?? '', operation.target].map(
    quote,
  ) as [string, string, string];
  switch (operation.op) {
    case 'transfer':
      return `${methodFor(operation, header.mode)} ${rule} ${operation.size} \\\n    ${source} \\\n    ${target}`;
    case 'convert':
      return `convert ${rule} \\\n    ${source} \\\n    ${target} ${quote(JSON.stringify(operation.how))}${inputsOf(
        operation,
      )
        .slice(1)
        .map((file) => ` ${quote(file)}`)
        .join('')}`;
    default:
      return `write ${rule} ${source} ${target} \\\n${quote(await madeText(operation, [locate(operation.source ?? '')]))}`;
  }
}

/** The plan as a POSIX sh script, line by line. Its steps are in the manifest's order. */
export async function* shellScript(plan: Plan, context: ScriptContext): AsyncGenerator<string> {
  yield* opening(plan, context);
  yield (await fs.readFile(packageFile('templates/functions.sh'), 'utf8')).replace(/^# shellcheck .*\n/, '');
  yield 'steps() {';
  let folder: string | undefined;
  for (const operation of new Sorted<Placement>(
    byText(({ target }) => target),
    plan.operations.placements,
  )) {
    if (folder !== undefined && folder !== folderOf(operation.target)) yield '';
    folder = folderOf(operation.target);
    const cells = formatRow(manifestCells(operation));
    const plain = [operation.source ?? 'n/a', operation.target, operation.rule ?? 'n/a'].join('\t');
    if (cells !== plain) yield `  cells=${quote(cells)}`;
    if (operation.op === 'transfer' && operation.sha256) yield `  planned=${operation.sha256}`;
    yield `  ${await commandFor(operation, plan, context)}`;
  }
  yield* ['}', '', 'main'];
}
