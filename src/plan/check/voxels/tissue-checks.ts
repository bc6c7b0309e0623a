import { pointsWhere, type Sketch } from '../../../bids/voxels/sketch.js';
import {
  CONTRASTS,
  disorderIn,
  pureTissue,
  tissueNamed,
  TISSUES,
  type Tissue,
} from '../../../bids/voxels/tissues.js';
import { memoised } from '../../../support/collections.js';
import type { Described } from '../../describe/describe.js';
import {
  isOneVolume,
  labelsLine,
  oldName,
  renamingRule,
  rulesLine,
  scanUnder,
  selectorOf,
  shareGrid,
  type Scene,
  type VoxelCheck,
} from './test.js';

const tissueOf = memoised(({ item: { name } }: Described): Tissue | undefined =>
  name.suffix === 'probseg' || name.suffix === 'mask' ? tissueNamed(name.entities.label) : undefined,
);
const kindOf = memoised(
  ({ item }: Described): string => `${item.dataset} ${selectorOf(item.name, ['label'])}`,
);

/** The maps that differ from the file only in their tissue, itself among them. */
function fellowMaps(file: Described, { files }: Scene): Described[] {
  return files.filter((other) => tissueOf(other) && kindOf(other) === kindOf(file) && shareGrid(other, file));
}

const inScan = (scan: Described): string => `in the ${scan.item.name.suffix} ${oldName(scan)}`;

const tissueMaps: VoxelCheck = {
  code: 'tissue-order',
  testOf(file, scene) {
    const maps = tissueOf(file) ? fellowMaps(file, scene) : [];
    const scan = maps[0] === file && maps.length > 1 && scanUnder(file, scene, CONTRASTS);
    return (
      scan && {
        needs: [scan, ...maps],
        judge(sketches) {
          const classes = maps.map((map) => ({
            map,
            tissue: tissueOf(map) as Tissue,
            points: pureTissue(sketches.get(map) as Sketch),
          }));
          const found = disorderIn(classes, sketches.get(scan) as Sketch, scan.item.name.suffix);
          if (!found) return undefined;
          const { bright, dark, byBrightness = [] } = found;
          const renamed = [...byBrightness].filter(([{ tissue }, label]) => label !== tissue);
          return {
            evidence: `It is named ${bright.tissue}, but ${inScan(scan)} it is brighter than the map named ${dark.tissue}, ${oldName(dark.map)}.`,
            correction: (reach) =>
              renamed[0] && rulesLine(renamed.map(([{ map }, label]) => renamingRule(map, { label }, reach))),
            about: [bright.map],
          };
        },
      }
    );
  },
};

const tissueLabels: VoxelCheck = {
  code: 'tissue-order',
  testOf(file, scene) {
    const named = [...(scene.labelsOf(file) ?? [])].flatMap(([label, about]) => {
      const tissue = tissueNamed(about?.name);
      return tissue && about ? { label, tissue, name: about.name } : [];
    });
    const scan =
      isOneVolume(file) &&
      new Set(named.map(({ tissue }) => tissue)).size > 1 &&
      scanUnder(file, scene, CONTRASTS);
    return (
      scan && {
        needs: [scan, file],
        judge(sketches) {
          const image = sketches.get(file) as Sketch;
          const classes = named.map((each) => ({
            ...each,
            points: pointsWhere(image, (value) => Math.round(value) === each.label),
          }));
          const found = disorderIn(classes, sketches.get(scan) as Sketch, scan.item.name.suffix);
          if (!found) return undefined;
          const { bright, dark, byBrightness } = found;
          return {
            evidence: `Label ${bright.label} is named ${bright.name}, but ${inScan(scan)} it is brighter than label ${dark.label}, ${dark.name}.`,
            correction: (reach) =>
              byBrightness &&
              labelsLine(
                file,
                [...byBrightness].map(([{ label }, tissue]) => [label, TISSUES[tissue].name]),
                reach,
              ),
          };
        },
      }
    );
  },
};

export const TISSUE_CHECKS = [tissueMaps, tissueLabels];
