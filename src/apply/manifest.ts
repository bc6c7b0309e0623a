import { formatRow } from '../formats/tsv.js';
import { MANIFEST, type Write } from '../plan/operations.js';
import { hasStrayBytes, printable } from '../support/byte-names.js';
import { sortedBy } from '../support/collections.js';
import type { History } from './history.js';

/** The manifest is UTF-8, so a name that is not has its bytes spelled out. */
const cell = (path = ''): string => (hasStrayBytes(path) ? printable(path) : path);

export function manifestCells({ source, target, rule }: Pick<Write, 'source' | 'target' | 'rule'>): string[] {
  return [source, target, rule].map(cell);
}

export function manifestOf({ entries }: History): Write {
  const rows = sortedBy(entries.values(), ({ intent }) => intent.target).flatMap(({ intent, done }) =>
    done && intent.target !== MANIFEST
      ? `${formatRow([...manifestCells(intent), done.bytes, done.sha256])}\n`
      : [],
  );
  return {
    op: 'write',
    target: MANIFEST,
    text: `source\ttarget\trule\tbytes\tsha256\n${rows.join('')}`,
  };
}
