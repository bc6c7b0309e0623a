import { sha256Of } from '../formats/file-bytes.js';
import type { Mode } from '../plan/choices.js';
import { inputsOf, textOf, type Placement, type Plan, type Transfer } from '../plan/operations.js';
import type { Intent } from './journal-format.js';

export function methodFor({ linked, stays }: Transfer, mode: Mode): Mode {
  if (mode === 'move') return linked || stays ? 'copy' : 'move';
  return mode === 'hardlink' && linked ? 'copy' : mode;
}

export function transferRecipe({ size, fingerprint }: Pick<Transfer, 'size' | 'fingerprint'>): string {
  return `${size}:${fingerprint}`;
}

export function transfersOf({ operations }: Plan): Map<string, Transfer> {
  return new Map(
    operations.filter((each) => each.op === 'transfer').map((transfer) => [transfer.source, transfer]),
  );
}

/** A recipe stands for an operation's result: two with the same recipe give the same bytes. */
export function recipesOf(plan: Plan): (operation: Placement) => string {
  let transfers: Map<string, Transfer> | undefined;
  return (operation) => {
    if (operation.op === 'transfer') return transferRecipe(operation);
    if (operation.op === 'write') return sha256Of(textOf(operation));
    const inputs = inputsOf(operation).flatMap(
      (source) => (transfers ??= transfersOf(plan)).get(source) ?? [],
    );
    const change = operation.op === 'convert' ? operation.how : [operation.set, operation.remove ?? []];
    return sha256Of(JSON.stringify([inputs.map(transferRecipe), change]));
  };
}

/** The files of the archive whose content an entry's file holds, each with its recipe. */
export function originalsOf({ method, source = '', recipe, originals = {} }: Intent): [string, string][] {
  return method === 'make' ? Object.entries(originals) : [[source, recipe]];
}
