import { loneTissue } from '../../../bids/voxels/lone-tissue.js';
import type { Sketch } from '../../../bids/voxels/sketch.js';
import {
  CONTRASTS,
  pointsOfLabel,
  pureTissue,
  rankTissues,
  tissueNamed,
  TISSUES,
  type Ranking,
  type Tissue,
  type TissueClass,
} from '../../../bids/voxels/tissues.js';
import { memoised, unique } from '../../../support/collections.js';
import type { Described } from '../../describe/describe.js';
import { hasAssumedContrast } from '../../measure/visit.js';
import { labelsLine, renamingRule, rulesLine, selectorOf } from '../mapping-lines.js';
import {
  fieldOf,
  isOneVolume,
  oldName,
  scansBeneath,
  shareGrid,
  type Raised,
  type Visit,
  type VisitCheck,
} from './test.js';

const tissueOfMap = memoised(({ item: { name } }: Described): Tissue | undefined =>
  name.suffix === 'probseg' || name.suffix === 'mask' ? tissueNamed(name.entities.label) : undefined,
);
const kindOf = memoised(
  ({ item }: Described): string => `${item.dataset} ${selectorOf(item.name, ['label'])}`,
);

/** The maps that differ from the file only in their tissue, itself among them. */
function fellowMaps(file: Described, { files }: Visit): Described[] {
  return files.filter(
    (other) => tissueOfMap(other) && kindOf(other) === kindOf(file) && shareGrid(other, file),
  );
}

function witnessesOf(file: Described, visit: Visit): Described[] {
  return scansBeneath(file, visit).filter(
    ({ item }) => CONTRASTS.includes(item.name.suffix) && !hasAssumedContrast(item),
  );
}

/** What the first scan that contradicts the names shows. If another bears them all out, it is that scan's name which is odd. */
function disorderIn<T extends TissueClass>(
  classes: readonly T[],
  scans: readonly Described[],
  sketchOf: (file: Described) => Sketch,
): (Ranking<T> & { where: string }) | undefined {
  let found: (Ranking<T> & { where: string }) | undefined;
  for (const scan of scans) {
    const { suffix } = scan.item.name;
    const ranking = rankTissues(classes, sketchOf(scan), suffix);
    if (ranking.disordered.length > 0) found ??= { ...ranking, where: `in the ${suffix} ${oldName(scan)}` };
    else if (ranking.areApart) return undefined;
  }
  return found;
}

const tissueMaps: VisitCheck = (file, visit) => {
  const maps = tissueOfMap(file) ? fellowMaps(file, visit) : [];
  const scans = maps[0] === file && maps.length > 1 ? witnessesOf(file, visit) : [];
  if (scans.length === 0) return undefined;
  return {
    needs: [...scans, ...maps],
    judge(sketchOf) {
      const classes = maps.map((map) => ({
        map,
        tissue: tissueOfMap(map) as Tissue,
        points: pureTissue(sketchOf(map)),
      }));
      const found = disorderIn(classes, scans, sketchOf);
      if (!found) return undefined;
      const { disordered, byBrightness = [], where } = found;
      const renamed = [...byBrightness].filter(([{ tissue }, label]) => label !== tissue);
      const doubted = unique(disordered.flatMap(({ bright, dark }) => [bright, dark]));
      return doubted.map((own): Raised => {
        const darker = disordered.find(({ bright }) => bright === own)?.dark;
        const other = darker ?? disordered.find(({ dark }) => dark === own)?.bright ?? own;
        return {
          code: 'tissue-order',
          evidence: `It is named ${own.tissue}, but ${where} it is ${darker ? 'brighter' : 'darker'} than the map named ${other.tissue}, ${oldName(other.map)}.`,
          correction: (reach) =>
            renamed[0] &&
            rulesLine(renamed.map(([{ map }, label]) => renamingRule(map.item, { label }, reach))),
          sharedWith: doubted.map(({ map }) => map.item),
          about: own.map,
        };
      });
    },
  };
};

const tissueLabels: VisitCheck = (file, visit) => {
  const named = [...(visit.segmentationOf(file)?.labels ?? [])].flatMap(([label, about]) => {
    const tissue = tissueNamed(about?.name);
    return tissue && about ? { label, tissue, name: about.name } : [];
  });
  const isTestable = new Set(named.map(({ tissue }) => tissue)).size > 1 && isOneVolume(file);
  const scans = isTestable ? witnessesOf(file, visit) : [];
  if (scans.length === 0) return undefined;
  return {
    needs: [...scans, file],
    judge(sketchOf) {
      const classes = named.map((each) => ({ ...each, points: pointsOfLabel(sketchOf(file), each.label) }));
      const found = disorderIn(classes, scans, sketchOf);
      const [pair] = found?.disordered ?? [];
      if (!found || !pair) return undefined;
      const { bright, dark } = pair;
      const meant = [...(found.byBrightness ?? [])].map(
        ([{ label }, tissue]) => [label, TISSUES[tissue].name] as const,
      );
      return {
        code: 'tissue-order',
        evidence: `Label ${bright.label} is named ${bright.name}, but ${found.where} it is brighter than label ${dark.label}, ${dark.name}.`,
        correction: (reach) => meant[0] && labelsLine(file.item, meant, reach),
        labels: Object.fromEntries(named.map(({ label, name }) => [label, name])),
      };
    },
  };
};

const loneMap: VisitCheck = (file, visit) => {
  const named = tissueOfMap(file);
  const other = named === 'GM' ? 'WM' : 'GM';
  if (!named || named === 'CSF' || fellowMaps(file, visit).some((map) => tissueOfMap(map) === other))
    return undefined;
  const scans = witnessesOf(file, visit).filter(({ item }) => item.name.suffix === 'T1w');
  const [scan] = scans;
  return (
    scan && {
      needs: [file, ...scans],
      judge: (sketchOf) =>
        scans.every((each) => loneTissue(sketchOf(file), sketchOf(each)) === other) && {
          code: 'tissue-order',
          evidence: `It is named ${named}, but in the T1w ${oldName(scan)} it is ${other === 'WM' ? 'brighter' : 'darker'} than what it encloses, as ${other} is.`,
          correction: (reach) => rulesLine([renamingRule(file.item, { label: other }, reach)]),
        },
    }
  );
};

const tissueVolumes: VisitCheck = (file, visit) => {
  const names = fieldOf(file, 'LabelMap');
  if (file.item.name.suffix !== 'probseg' || !Array.isArray(names)) return undefined;
  const scans = witnessesOf(file, visit);
  if (scans.length === 0) return undefined;
  return {
    needs: [...scans, file],
    judge(sketchOf) {
      const first = sketchOf(file);
      const classes = [first, ...(first.later ?? [])].flatMap((volume, at) => {
        const name: unknown = names[at];
        const tissue = typeof name === 'string' && tissueNamed(name);
        return tissue ? { tissue, number: at + 1, points: pureTissue(volume) } : [];
      });
      const found = disorderIn(classes, scans, sketchOf);
      const [pair] = found?.disordered ?? [];
      if (!found || !pair) return undefined;
      const { bright, dark } = pair;
      return {
        code: 'tissue-order',
        evidence: `Its LabelMap calls volume ${bright.number} ${bright.tissue}, but ${found.where} it is brighter than volume ${dark.number}, ${dark.tissue}.`,
      };
    },
  };
};

export const TISSUE_CHECKS = [tissueMaps, loneMap, tissueVolumes, tissueLabels];
