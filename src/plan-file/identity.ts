import { fingerprintOf, readEnds } from '../formats/bytes/file-bytes.js';

/** How plans and journals know a file without reading all of it. */
export function transferRecipe({ size, fingerprint }: { size: number; fingerprint: string }): string {
  return `${size}:${fingerprint}`;
}

export async function recipeAt(file: string): Promise<string> {
  const ends = await readEnds(file);
  return transferRecipe({ size: ends.size, fingerprint: fingerprintOf(ends) });
}
