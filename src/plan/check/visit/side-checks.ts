import { crossedPairs, liesLeftOf, sideOf, sidedName } from '../../../bids/voxels/sides.js';
import { merged } from '../../../bids/voxels/sketch.js';
import { memoised } from '../../../support/collections.js';
import { plural } from '../../../support/words.js';
import type { Described } from '../../describe/describe.js';
import { labelsLine, renamingRule, rulesLine, selectorOf, type Reach } from '../mapping-lines.js';
import { headerOf, oldName, regionsIn, type Raised, type VisitCheck } from './test.js';

const SIDED_ENTITIES = ['hemi', 'label', 'desc', 'seg'];
/** In pairs of labels. */
const MOST_CORRECTED = 3;
const MOST_DRAWN = 20;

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

const sidedFiles: VisitCheck = (left, { files }) => {
  const own = sideOfFile(left);
  if (own?.side !== 'left' || !headerOf(left)?.affine) return undefined;
  const right = files.find((other) => {
    const twin = other.item.name.suffix === left.item.name.suffix ? sideOfFile(other) : undefined;
    return twin?.side === 'right' && twin.twins === own.twins && headerOf(other)?.affine;
  });
  if (!right) return undefined;
  return {
    needs: [left, right],
    judge() {
      const namedLeft = merged(regionsIn(left) ?? []);
      const namedRight = merged(regionsIn(right) ?? []);
      if (!namedLeft || !namedRight || liesLeftOf(namedLeft, namedRight) !== false) return undefined;
      const distance = Math.round(namedLeft.centre[0] - namedRight.centre[0]);
      const takes = ({ item }: Described, from: Described, reach: Reach): string | undefined =>
        renamingRule(item, { [own.key]: from.item.name.entities[own.key] ?? '' }, reach);
      const doubt = (about: Described, named: string, twin: Described, lies: string): Raised => ({
        code: 'sides-exchanged',
        evidence: `It is named ${named}, but by its header it lies ${distance} mm to the ${lies} of ${oldName(twin)}.`,
        correction: (reach) => rulesLine([takes(left, right, reach), takes(right, left, reach)]),
        sharedWith: [twin.item],
        about,
      });
      return [doubt(left, 'left', right, 'right'), doubt(right, 'right', left, 'left')];
    },
  };
};

const sidedLabels: VisitCheck = (file, { segmentationOf }) => {
  const labels = segmentationOf(file)?.labels;
  const regions = regionsIn(file);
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
      const drawn = crossed.slice(0, MOST_DRAWN).flatMap(({ left, right }) => [left, right]);
      return {
        code: 'sides-exchanged',
        evidence: `By its header, left and right are exchanged in ${crossed.length} of ${plural(judged, 'pair')} of labels: ${example}.`,
        correction: (reach) =>
          isInNames && crossed.length <= MOST_CORRECTED ? labelsLine(file.item, swapped, reach) : undefined,
        labels: Object.fromEntries(drawn.map(({ label, name }) => [label, name])),
      };
    },
  };
};

const forms: VisitCheck = (file) =>
  headerOf(file)?.formsMirror && {
    judge: () => ({
      code: 'forms-disagree',
      evidence:
        "Its header's qform is the mirror image of its sform, so programs will differ on which side is left.",
    }),
  };

export const SIDE_CHECKS = [sidedFiles, sidedLabels, forms];
