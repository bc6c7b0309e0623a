import { finding, type Finding } from '../../findings/finding.js';
import { escapePattern } from '../../mapping/pattern.js';
import { keptPath, type Placement } from '../../plan-file/operations.js';
import { groupBy } from '../../support/collections.js';
import { hashOf } from '../../support/packed/key-index.js';
import type { Rows } from '../../support/packed/list.js';
import { baseName, folderOf, foldersAbove, withoutExtension } from '../../support/paths.js';
import type { Sequence } from '../../support/sequence.js';

const LONGEST_NAME = 255;

/**
 * A path as the least discerning file system sees it. BIDS also takes x.nii and x.nii.gz for one file.
 * Kept files have no other name to go to, so `apply` tries whether the output's file system tells theirs apart.
 */
export function identity(target: string): string {
  if (target.startsWith(keptPath(''))) return target;
  const folded = target.normalize('NFC').toLowerCase();
  return /^(derivatives\/[^/]+\/)?sub-/.test(folded) ? folded.replace(/\.nii\.gz$/, '.nii') : folded;
}

function describe({ source, rule }: Placement): string {
  return source === undefined ? 'a generated file' : `${source} (rule ${rule ?? ''})`;
}

function keepingRule({ source }: Placement): string {
  return source === undefined
    ? ''
    : ` To set the second aside: \`{ match: ${JSON.stringify(escapePattern(source))}, keep: Another has its name }\`.`;
}

const isTooLong = (target: string): boolean =>
  target.length * 3 > LONGEST_NAME && Buffer.byteLength(baseName(target)) > LONGEST_NAME;

/** Narrows millions of placements to a few, by hashes of their targets. */
function suspects(placements: Sequence<Placement>, targets: Rows<string>): Placement[] {
  const [hashes, folders] = [new Int32Array(targets.length), new Set<number>()];
  let [count, lastFolder, hasLongName] = [0, '', false];
  for (const target of targets) {
    const key = identity(target);
    if (lastFolder !== (lastFolder = folderOf(key)))
      for (const folder of foldersAbove(key)) folders.add(hashOf(folder));
    hashes[count++] = hashOf(key);
    hasLongName ||= isTooLong(target);
  }
  const shared = new Set(hashes.sort().filter((hash, at) => hash === hashes[at + 1]));
  const blockers = new Set(hashes.filter((hash) => folders.has(hash)));
  const isSuspect = ({ target }: Placement): boolean => {
    const key = identity(target);
    const isBlocked =
      blockers.size > 0 && [key, ...foldersAbove(key)].some((path) => blockers.has(hashOf(path)));
    return isBlocked || shared.has(hashOf(key)) || isTooLong(target);
  };
  return hasLongName || shared.size + blockers.size > 0 ? [...placements.filter(isSuspect)] : [];
}

/** Errors for files that would take each other's place on any file system. `targets` are those of `all`. */
export function findCollisions(all: Sequence<Placement>, targets: Rows<string>): Finding[] {
  const placements = suspects(all, targets);
  const byTarget = groupBy(placements, ({ target }) => identity(target));
  const clashes = [...byTarget.values()].filter((same) => same.length > 1);
  // When two images clash, so do their sidecars; the images alone say it best.
  const isSidecar = ([{ target }]: [Placement, ...Placement[]]): boolean =>
    /\.(json|bval|bvec|tsv)$/.test(target);
  const reported = new Set(
    clashes.filter((same) => !isSidecar(same)).map(([{ target }]) => withoutExtension(identity(target))),
  );
  const findings = clashes
    .filter((same) => !isSidecar(same) || !reported.has(withoutExtension(identity(same[0].target))))
    .flatMap(([first, ...others]) =>
      others.map((other) => {
        const outcome =
          other.target === first.target
            ? `both become ${first.target}`
            : `become ${first.target} and ${other.target}, which count as one name`;
        return finding(
          'target-collision',
          first.source ?? first.target,
          `${describe(first)} and ${describe(other)} ${outcome}.${keepingRule(other)}`,
          first.rule,
        );
      }),
    );
  for (const [key, [placement]] of byTarget) {
    const { source, target, rule } = placement;
    const blocker = foldersAbove(key)
      .map((folder) => byTarget.get(folder)?.[0])
      .find(Boolean);
    if (blocker) {
      const message = `${describe(placement)} needs a folder where ${describe(blocker)} becomes the file ${blocker.target}.`;
      findings.push(finding('target-collision', source ?? target, message, rule));
    }
  }
  for (const { source, target, rule } of placements) {
    if (baseName(target) !== baseName(source ?? '') && isTooLong(target)) {
      findings.push(
        finding('invalid-name', source ?? target, `The new name is longer than ${LONGEST_NAME} bytes.`, rule),
      );
    }
  }
  return findings;
}
