import { packLines } from '../../formats/lines.js';
import { formatRow } from '../../formats/tsv.js';
import { MANIFEST, type Write } from '../../plan-file/operations.js';
import { hasStrayBytes, printable } from '../../support/byte-names.js';
import type { History } from './history.js';
import type { LongWrite } from '../../plan-file/recipes.js';

/** The manifest is UTF-8, so a name that is not has its bytes spelled out. */
const cell = (path = ''): string => (hasStrayBytes(path) ? printable(path) : path);

export function manifestCells({ source, target, rule }: Pick<Write, 'source' | 'target' | 'rule'>): string[] {
  return [source, target, rule].map(cell);
}

export function manifestOf({ entries }: History): LongWrite {
  const targets = [...entries.keys()].sort();
  function* lines(): Generator<string> {
    yield formatRow(['source', 'target', 'rule', 'bytes', 'sha256']);
    for (const target of targets) {
      const { intent, done } = entries.get(target) ?? {};
      if (intent && done && target !== MANIFEST)
        yield formatRow([...manifestCells(intent), done.bytes, done.sha256]);
    }
  }
  return { op: 'write', target: MANIFEST, pieces: () => packLines(lines()) };
}
