import {
  headVolume,
  isStereotaxic,
  maskMisfit,
  shareOutsideTemplate,
  strayMiddle,
  strippedVolume,
  tissueOf,
} from '../../../bids/voxels/head.js';
import { litres, percent, pointsWhere, type Sketch } from '../../../bids/voxels/sketch.js';
import { affineInMillimetres } from '../../../formats/nifti/header.js';
import type { Described } from '../../describe/describe.js';
import { fieldOf, headerOf, isAnatomical, oldName, scanUnder, selectorFor, type VoxelCheck } from './test.js';

const isBrainMask = (file: Described): boolean =>
  file.item.name.suffix === 'mask' && fieldOf(file, 'Type') === 'Brain';

const emptyImage: VoxelCheck = {
  code: 'empty-image',
  isOfOneFile: true,
  testOf: ({ item, candidate }) =>
    ['mask', 'dseg'].includes(item.name.suffix) &&
    candidate.content.voxels?.values?.every((value) => value === 0) && {
      judge: () => ({ evidence: 'All its voxels are 0.' }),
    },
};

const maskOnBrain: VoxelCheck = {
  code: 'mask-off-brain',
  testOf(file, scene) {
    const scan = isBrainMask(file) && scanUnder(file, scene, ['T1w', 'T2w', 'FLAIR', 'PDw']);
    return (
      scan && {
        needs: [file, scan],
        judge(sketches) {
          const misfit = maskMisfit(sketches.get(file) as Sketch, sketches.get(scan) as Sketch);
          if (!misfit) return undefined;
          const better = misfit.better
            ? `; ${misfit.better.how}, only ${percent(misfit.better.share)} would`
            : '';
          return {
            evidence: `It is named a brain mask, but ${percent(misfit.share)} of it lies on air or bone in ${oldName(scan)}${better}.`,
          };
        },
      }
    );
  },
};

const skull: VoxelCheck = {
  code: 'skull-differs',
  testOf(file) {
    const claim = fieldOf(file, 'SkullStripped');
    if (typeof claim !== 'boolean' || !isAnatomical(file) || !headerOf(file)?.affine) return undefined;
    return {
      needs: [file],
      judge(sketches) {
        const volume = (claim ? headVolume : strippedVolume)(sketches.get(file) as Sketch);
        if (volume === undefined) return undefined;
        return {
          evidence: claim
            ? `SkullStripped is true, but it shows ${litres(volume)} of tissue, which is a head and no brain.`
            : `SkullStripped is false, but it is 0 all around ${litres(volume)}, which is a brain and no head.`,
          correction: (reach) =>
            `metadata: { ${selectorFor(file.item, reach)}: { SkullStripped: ${String(!claim)} } }`,
        };
      },
    };
  },
};

const template: VoxelCheck = {
  code: 'outside-template',
  testOf(file) {
    const [{ space = '' }, header] = [file.item.name.entities, headerOf(file)];
    const affine = header && affineInMillimetres(header);
    if (!affine || !isStereotaxic(space)) return undefined;
    const middle = strayMiddle({ shape: header.shape, affine });
    const claim = `It is named as lying in ${space}, but`;
    if (middle)
      return {
        judge: () => ({
          evidence: `${claim} its middle is at ${middle.map(Math.round).join(', ')} mm, outside that head.`,
        }),
      };
    return (
      (isAnatomical(file) || isBrainMask(file)) && {
        needs: [file],
        judge(sketches) {
          const image = sketches.get(file) as Sketch;
          const share = shareOutsideTemplate(
            image,
            isBrainMask(file) ? pointsWhere(image, (value) => value >= 0.5) : tissueOf(image),
          );
          return (
            share !== undefined && {
              evidence: `${claim} ${percent(share)} of what it shows is outside that head.`,
            }
          );
        },
      }
    );
  },
};

export const HEAD_CHECKS = [emptyImage, maskOnBrain, skull, template];
