import {
  isAnatomical,
  isStereotaxic,
  shareOutsideTemplate,
  strayMiddle,
  tissueOf,
} from '../../../bids/voxels/head.js';
import { maskFit } from '../../../bids/voxels/mask-fit.js';
import { percent, pointsWhere } from '../../../bids/voxels/sketch.js';
import { affineInMillimetres } from '../../../formats/nifti/header.js';
import type { Described } from '../../describe/describe.js';
import { fieldOf, headerOf, oldName, scansBeneath, type VisitCheck } from './test.js';

const isBrainMask = (file: Described): boolean =>
  file.item.name.suffix === 'mask' && fieldOf(file, 'Type') === 'Brain';

/** A lesion may be absent, but not a brain. */
const emptyImage: VisitCheck = (file) =>
  ['mask', 'dseg'].includes(file.item.name.suffix) &&
  file.candidate.content.voxels?.values?.every((value) => value === 0) && {
    judge: () =>
      isBrainMask(file)
        ? {
            code: 'mask-off-brain',
            evidence: 'It is named a brain mask, but all its voxels are 0.',
            isOfOneFile: true,
          }
        : { code: 'empty-image', evidence: 'All its voxels are 0.', isOfOneFile: true },
  };

/** The head may have moved between two scans on one grid, so the scan that fits best decides. */
const maskOnBrain: VisitCheck = (file, visit) => {
  const scans = isBrainMask(file) ? scansBeneath(file, visit) : [];
  return (
    scans.length > 0 && {
      needs: [file, ...scans],
      judge(sketchOf) {
        const [best] = scans
          .flatMap((scan) => {
            const fit = maskFit(sketchOf(file), sketchOf(scan));
            return fit ? { scan, ...fit } : [];
          })
          .sort((a, b) => a.share - b.share);
        if (!best?.isOff) return undefined;
        const better = best.better ? `; ${best.better.how}, only ${percent(best.better.share)} would` : '';
        return {
          code: 'mask-off-brain',
          evidence: `It is named a brain mask, but ${percent(best.share)} of it lies on air or bone in ${oldName(best.scan)}${better}.`,
        };
      },
    }
  );
};

const template: VisitCheck = (file) => {
  const { space = '' } = file.item.name.entities;
  const header = headerOf(file);
  const affine = header && affineInMillimetres(header);
  if (!affine || !isStereotaxic(space)) return undefined;
  const outside = (fact: string) =>
    ({
      code: 'outside-template',
      evidence: `It is named as lying in ${space}, but ${fact} outside that head.`,
    }) as const;
  const middle = strayMiddle({ shape: header.shape, affine });
  if (middle) return { judge: () => outside(`its middle is at ${middle.map(Math.round).join(', ')} mm,`) };
  if (!isAnatomical(file.item.name) && !isBrainMask(file)) return undefined;
  return {
    needs: [file],
    judge(sketchOf) {
      const image = sketchOf(file);
      const shown = isBrainMask(file) ? pointsWhere(image, (value) => value >= 0.5) : tissueOf(image);
      const share = shareOutsideTemplate(image, shown);
      return share !== undefined && outside(`${percent(share)} of what it shows is`);
    },
  };
};

export const HEAD_CHECKS = [emptyImage, maskOnBrain, template];
