import type { Readable } from '../archive/inspect.js';
import { FormatError } from '../findings/finding.js';
import { parseAnnotation } from '../formats/freesurfer/annotation.js';
import { parseStats } from '../formats/freesurfer/stats.js';
import { parseSurface, parseVertexValues } from '../formats/freesurfer/surface.js';
import { parseOctreeMask } from '../formats/octree-mask.js';
import { decodeText } from '../formats/text/text.js';
import { toTsv } from '../formats/text/tsv.js';
import { unique } from '../support/collections.js';
import { folderOf, joinPath } from '../support/paths.js';
import type { Content } from './read/examine.js';
import type { Item } from './name/items.js';

/**
 * The neighbour that a file stands for, if it is what a copy through Windows leaves of a link:
 * its target as plain text, or in the forms of Cygwin, SMB or Interix.
 */
export function stubTarget(path: string, { size, head }: Readable): string | undefined {
  const text =
    head && size < 2048
      ? Buffer.from(head)
          .toString('latin1')
          .replace(/\0|\xff\xfe/g, '')
      : '';
  const name = /^(?:!<symlink>|IntxLNK.|XSym\n\d+\n\w+\n)?(?:\.\/)?([\w.+-]+)\s*$/s.exec(text)?.[1];
  return name && joinPath(folderOf(path), name);
}

function statsContent({ rule }: Item, bytes: Buffer): Partial<Content> {
  const { table, dictionary, measures } = parseStats(decodeText(bytes));
  const wanted = Object.entries(
    rule.action.columns ?? Object.fromEntries(table.header.map((name) => [name, name])),
  );
  // Versions of FreeSurfer differ in their columns.
  const columns = wanted.filter(([, old]) => table.header.includes(old));
  if (columns.length === 0) throw new FormatError("It has none of the rule's columns.");
  const described = Object.fromEntries(columns.map(([name, old]) => [name, dictionary.get(old) ?? {}]));
  return {
    table: { tsv: toTsv(table, columns), text: undefined },
    known: { ...described, Measures: measures },
  };
}

/** Reads a file of a legacy format that is small enough to be read whole. */
export function legacyContent(item: Item, bytes: Buffer): Partial<Content> {
  const { entities, suffix } = item.name;
  const side = { hemisphere: entities.hemi === 'R' ? 'R' : 'L', name: entities.seg ?? suffix } as const;
  switch (item.rule.action.convert) {
    case 'surface': {
      const { points, placement } = parseSurface(bytes);
      return { conversion: { from: 'surface', ...side }, placement, vertices: points.length / 3 };
    }
    case 'curv':
      return { conversion: { from: 'curv', ...side }, vertices: parseVertexValues(bytes).length };
    case 'annot': {
      const { keys, keyTable, confused } = parseAnnotation(bytes);
      return {
        conversion: { from: 'annot', ...side },
        vertices: keys.length,
        embeddedLabels: { values: unique(keys).sort((a, b) => a - b), table: keyTable },
        remarks: confused.map((names) => ({ code: 'labels-confused', message: `${names} have one colour.` })),
      };
    }
    case 'octree': {
      const { shape, spacing, directions } = parseOctreeMask(bytes);
      return { octree: { shape, spacing, directions } };
    }
    default:
      return statsContent(item, bytes);
  }
}
