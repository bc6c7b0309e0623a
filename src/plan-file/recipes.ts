import { sha256Of } from '../formats/bytes/file-bytes.js';
import type { Mode } from './choices.js';
import { transferRecipe } from './identity.js';
import type { Plan } from './operation-list.js';
import { inputsOf, textOf, type Placement, type Transfer, type Write } from './operations.js';

/** A generated file that is too long to hold in memory. */
export interface LongWrite extends Write {
  pieces: () => Iterable<Buffer>;
  measured: { bytes: number; sha256: string };
}

export function measure(operation: Write | LongWrite): { bytes: number; sha256: string } {
  if ('pieces' in operation) return operation.measured;
  const text = textOf(operation);
  return { bytes: Buffer.byteLength(text), sha256: sha256Of(text) };
}

export function methodFor({ linked, stays }: Transfer, mode: Mode): Mode {
  if (mode === 'move') return linked || stays ? 'copy' : 'move';
  return mode === 'hardlink' && linked ? 'copy' : mode;
}

/** A recipe stands for an operation's result: two with the same recipe give the same bytes. */
export function recipeOf(operation: Placement, plan: Plan): string {
  if (operation.op === 'transfer') return transferRecipe(operation);
  if (operation.op === 'write') return measure(operation).sha256;
  const inputs = inputsOf(operation).flatMap((source) => plan.operations.transferOf(source) ?? []);
  const change = operation.op === 'convert' ? operation.how : [operation.set, operation.remove ?? []];
  return sha256Of(JSON.stringify([inputs.map(transferRecipe), change]));
}
