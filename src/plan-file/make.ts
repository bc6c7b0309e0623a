import { readWhole } from '../formats/bytes/file-bytes.js';
import { convert } from '../formats/list.js';
import { editSidecar, formatJson, parseExactly } from '../formats/text/json.js';
import { LIMITS } from '../support/limits.js';
import { textOf, type Placement, type Transfer } from './operations.js';
import type { LongWrite } from './recipes.js';

export type Making = Exclude<Placement, Transfer>;

/** The text of a generated file, or of a sidecar with its edits. `inputs` are absolute paths. */
export async function madeText(
  operation: Exclude<Making, { op: 'convert' }>,
  [source = '']: readonly string[],
): Promise<string> {
  if (operation.op === 'write') return textOf(operation);
  return formatJson(editSidecar(parseExactly(await readWhole(source, LIMITS.sidecarBytes)), operation));
}

export async function* madeContent(
  operation: Making | LongWrite,
  inputs: readonly string[],
): AsyncGenerator<Buffer> {
  if (operation.op === 'convert') yield* convert(operation.how, inputs);
  else if ('pieces' in operation) yield* operation.pieces();
  else yield Buffer.from(await madeText(operation, inputs));
}
