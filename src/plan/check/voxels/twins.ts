import { finding, type Finding } from '../../../findings/finding.js';
import { sha256Of } from '../../../formats/bytes/file-bytes.js';
import type { Mapping } from '../../../mapping/types.js';
import type { InspectLevel } from '../../../plan-file/choices.js';
import { groupBy } from '../../../support/collections.js';
import { sharingAKey } from '../../../support/packed/sort.js';
import type { Sequence } from '../../../support/sequence.js';
import { listSome } from '../../../support/words.js';
import type { Trace } from '../../name/item.js';
import type { Sketchable, Sketcher } from '../../read/sketches.js';
import { doubtAsProblem, isConfirmed } from './checker.js';
import { sessionOf } from './test.js';

export type Scan = readonly [Trace, Sketchable];

const AT_ONCE = 32;
const spansSessions = (scans: readonly Scan[]): boolean =>
  new Set(scans.map(([item]) => sessionOf(item))).size > 1;

/** Scans that start alike, in groups that are alike throughout. Files with one checksum need no reading. */
async function sameThroughout(scans: readonly Scan[], sketch: Sketcher | undefined): Promise<Scan[][]> {
  const copies = [...groupBy(scans, ([item, { identity }]) => identity?.whole ?? item).values()];
  if (copies.length === 1 || !sketch) return copies;
  const digests: (string | undefined)[] = [];
  for (let start = 0; start < copies.length; start += AT_ONCE)
    for (const each of await sketch(copies.slice(start, start + AT_ONCE).map(([first]) => first)))
      digests.push(each && sha256Of(Buffer.from(each.values.buffer)));
  return [...groupBy(copies.keys(), (at) => digests[at] ?? at).values()].map((same) =>
    same.flatMap((at) => copies[at] ?? []),
  );
}

/** Raw scans that stand under two subjects or sessions. Noise makes the first voxels of each scan its own. */
export async function findTwins(
  scans: Sequence<Scan>,
  { sketch, level, confirmed }: { sketch: Sketcher; level: InspectLevel; confirmed: Mapping['confirmed'] },
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const alike of sharingAKey(scans, ([, { identity }]) => identity?.start ?? '')) {
    if (!spansSessions(alike)) continue;
    // Every scan whose background has been cleared starts blank.
    const reads = level === 'all' || (level !== 'headers' && !alike[0][1].identity?.isBlank);
    for (const same of (await sameThroughout(alike, reads ? sketch : undefined)).filter(spansSessions)) {
      for (const [item] of same.filter(([item]) => !isConfirmed(confirmed, 'same-scan', item))) {
        const others = same
          .filter(([other]) => sessionOf(other) !== sessionOf(item))
          .map(([{ file }]) => file.path);
        const { message } = doubtAsProblem(
          'same-scan',
          { evidence: `It has the same voxels as ${listSome(others, 1)}.` },
          item,
          'file',
        );
        findings.push(finding('same-scan', item.file.path, message, item.rule.name));
      }
    }
  }
  return findings;
}
