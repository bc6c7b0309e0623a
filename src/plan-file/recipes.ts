import { createHash } from 'node:crypto';
import { sha256Of } from '../formats/bytes/file-bytes.js';
import type { Mode } from './choices.js';
import { transferRecipe } from './identity.js';
import { inputsOf, textOf, type Placement, type Plan, type Transfer, type Write } from './operations.js';

/** A generated file that is too long to hold in memory. */
export interface LongWrite extends Write {
  pieces: () => Iterable<Buffer>;
}

export function measure(operation: Write | LongWrite): { bytes: number; sha256: string } {
  if (!('pieces' in operation)) {
    const text = textOf(operation);
    return { bytes: Buffer.byteLength(text), sha256: sha256Of(text) };
  }
  const hash = createHash('sha256');
  let bytes = 0;
  for (const piece of operation.pieces()) {
    hash.update(piece);
    bytes += piece.length;
  }
  return { bytes, sha256: hash.digest('hex') };
}

export function methodFor({ linked, stays }: Transfer, mode: Mode): Mode {
  if (mode === 'move') return linked || stays ? 'copy' : 'move';
  return mode === 'hardlink' && linked ? 'copy' : mode;
}

const transfersByPlan = new WeakMap<Plan['operations'], Map<string, Transfer>>();

export function transfersOf({ operations }: Plan): ReadonlyMap<string, Transfer> {
  let transfers = transfersByPlan.get(operations);
  if (transfers) return transfers;
  transfersByPlan.set(operations, (transfers = new Map<string, Transfer>()));
  for (const operation of operations)
    if (operation.op === 'transfer') transfers.set(operation.source, operation);
  return transfers;
}

/** A recipe stands for an operation's result: two with the same recipe give the same bytes. */
export function recipeOf(operation: Placement, plan: Plan): string {
  if (operation.op === 'transfer') return transferRecipe(operation);
  if (operation.op === 'write') return measure(operation).sha256;
  const inputs = inputsOf(operation).flatMap((source) => transfersOf(plan).get(source) ?? []);
  const change = operation.op === 'convert' ? operation.how : [operation.set, operation.remove ?? []];
  return sha256Of(JSON.stringify([inputs.map(transferRecipe), change]));
}
