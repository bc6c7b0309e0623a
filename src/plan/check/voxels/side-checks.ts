import { crossedPairs, liesLeftOf, sideOf, sidedName } from '../../../bids/voxels/sides.js';
import { merged, regionsOf, type Sketch } from '../../../bids/voxels/sketch.js';
import { memoised } from '../../../support/collections.js';
import { plural } from '../../../support/words.js';
import type { Described } from '../../describe/describe.js';
import {
  headerOf,
  labelsLine,
  oldName,
  regionsIn,
  renamingRule,
  rulesLine,
  selectorOf,
  type Reach,
  type VoxelCheck,
} from './test.js';

const SIDED_ENTITIES = ['hemi', 'label', 'desc', 'seg'];
const MOST_CORRECTED = 3;

function sideIn({
  item: { name, dataset },
}: Described): { side: string; key: string; twins: string } | undefined {
  if (!['mask', 'probseg', 'dseg'].includes(name.suffix)) return undefined;
  for (const key of SIDED_ENTITIES) {
    const sided = name.entities[key] === undefined ? undefined : sideOf(name.entities[key]);
    if (sided)
      return { side: sided.side, key, twins: [dataset, key, sided.rest, selectorOf(name, [key])].join() };
  }
  return undefined;
}

const sideOfFile = memoised(sideIn);

const sidedFiles: VoxelCheck = {
  code: 'sides-exchanged',
  testOf(left, { files }) {
    const own = sideOfFile(left);
    if (own?.side !== 'left' || !headerOf(left)?.affine) return undefined;
    const right = files.find((other) => {
      const twin = other.item.name.suffix === left.item.name.suffix ? sideOfFile(other) : undefined;
      return twin?.side === 'right' && twin.twins === own.twins && headerOf(other)?.affine;
    });
    if (!right) return undefined;
    return {
      needs: [left, right].filter((file) => !regionsIn(file)),
      judge(sketches) {
        const [a, b] = [left, right].map((file) =>
          merged(regionsIn(file) ?? regionsOf(sketches.get(file) as Sketch)),
        );
        if (!a || !b || liesLeftOf(a, b) !== false) return undefined;
        const takes = (file: Described, from: Described, reach: Reach): string | undefined =>
          renamingRule(file, { [own.key]: from.item.name.entities[own.key] ?? '' }, reach);
        return {
          evidence: `It is named left, but by its header it lies ${Math.round(a.centre[0] - b.centre[0])} mm to the right of ${oldName(right)}.`,
          correction: (reach) => rulesLine([takes(left, right, reach), takes(right, left, reach)]),
        };
      },
    };
  },
};

const sidedLabels: VoxelCheck = {
  code: 'sides-exchanged',
  testOf(file, { labelsOf }) {
    const [labels, regions] = [labelsOf(file), regionsIn(file)];
    if (!labels || !regions || !headerOf(file)?.affine) return undefined;
    return {
      judge() {
        const { crossed, judged } = crossedPairs(regions, (label) => sidedName(labels.get(label)));
        const [first] = crossed;
        if (!first) return undefined;
        const example = `label ${first.left.label}, ${first.left.name}, lies to the right of label ${first.right.label}, ${first.right.name}`;
        const nameOf = ({ label }: { label: number }): string => labels.get(label)?.name ?? '';
        const swapped = crossed.flatMap(({ left, right }) => [
          [left.label, nameOf(right)] as const,
          [right.label, nameOf(left)] as const,
        ]);
        const isInNames = crossed.every(({ left, right }) => nameOf(left) !== nameOf(right));
        return {
          evidence: `By its header, left and right are exchanged in ${crossed.length} of ${plural(judged, 'pair')} of labels: ${example}.`,
          correction: (reach) =>
            isInNames && crossed.length <= MOST_CORRECTED ? labelsLine(file, swapped, reach) : undefined,
        };
      },
    };
  },
};

const forms: VoxelCheck = {
  code: 'forms-disagree',
  testOf: (file) =>
    headerOf(file)?.formsMirror && {
      judge: () => ({
        evidence:
          "Its header's qform is the mirror image of its sform, so programs will differ on which side is left.",
      }),
    },
};

export const SIDE_CHECKS = [sidedFiles, sidedLabels, forms];
