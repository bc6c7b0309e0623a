import { finding, type Finding } from '../../findings/finding.js';
import { groupBy } from '../../support/collections.js';
import { baseName, folderOf, foldersAbove, withoutExtension } from '../../support/paths.js';
import type { Operation, Placement, Write } from '../../plan-file/operations.js';

const LONGEST_NAME = 255;

/** A path as the least discerning file system sees it. BIDS also takes x.nii and x.nii.gz for one file. */
export function identity(target: string): string {
  const folded = target.normalize('NFC').toLowerCase();
  return /^(derivatives\/[^/]+\/)?sub-/.test(folded) ? folded.replace(/\.nii\.gz$/, '.nii') : folded;
}

function describe({ source, rule }: Placement): string {
  return source === undefined ? 'a generated file' : `${source} (rule ${rule ?? ''})`;
}

/** FNV-1a. Two paths that share it only by chance are told apart afterwards. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}

/** Narrows a million placements to a few, without holding a folded copy of every path. */
function possibleClashes(placements: readonly Placement[]): Placement[] {
  const folders = new Set<number>();
  let lastFolder = '';
  const hashes = Int32Array.from(placements, ({ target }) => {
    const key = identity(target);
    if (folderOf(key) !== lastFolder) for (const folder of foldersAbove(key)) folders.add(hashOf(folder));
    lastFolder = folderOf(key);
    return hashOf(key);
  });
  const shared = new Set(hashes.toSorted().filter((hash, at, sorted) => hash === sorted[at + 1]));
  const blockers = new Set(
    placements.filter((_, at) => folders.has(hashes[at] ?? 0)).map(({ target }) => identity(target)),
  );
  const isBlocked = ({ target }: Placement): boolean =>
    [identity(target), ...foldersAbove(identity(target))].some((path) => blockers.has(path));
  return placements.filter(
    (each, at) => shared.has(hashes[at] ?? 0) || (blockers.size > 0 && isBlocked(each)),
  );
}

/** Errors for files that would take each other's place on any file system. */
export function findCollisions(placements: readonly Placement[]): Finding[] {
  const byTarget = groupBy(possibleClashes(placements), ({ target }) => identity(target));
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
          `${describe(first)} and ${describe(other)} ${outcome}.`,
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
    if (baseName(target) !== baseName(source ?? '') && Buffer.byteLength(baseName(target)) > LONGEST_NAME) {
      findings.push(
        finding('invalid-name', source ?? target, `The new name is longer than ${LONGEST_NAME} bytes.`, rule),
      );
    }
  }
  return findings;
}

/** Several files may generate one and the same sidecar, which is no clash. */
export function withoutRepeats(operations: readonly Operation[]): Operation[] {
  const written = new Map<string, Write>();
  return operations.filter((operation) => {
    if (operation.op !== 'write') return true;
    const earlier = written.get(operation.target);
    written.set(operation.target, operation);
    return !earlier || JSON.stringify(earlier) !== JSON.stringify(operation);
  });
}
