// Archives in the Iowa layout, of any size. The images show the fixture's head, with a scanner's noise.
import fs from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip, gzipSync } from 'node:zlib';
import { partAt } from '../fixtures/head.js';
import { nifti, niftiParts } from '../fixtures/nifti.js';

export const GRIDS = {
  real: { shape: [181, 217, 181], spacing: 1 },
  tiny: { shape: [10, 11, 10], spacing: 20 },
};

const words = (text) => text.trim().split(/\s+/);
const BRAIN = words(`cortex white csf ventricle caudate thalamus putamen globus hippocampus brainstem
  cerebellarGray cerebellarWhite`);
const PARTS = ['air', ...BRAIN, 'eye', 'bone', 'soft', 'marker'];
const POSTERIORS = words(`AIR BASAL CRBLGM CRBLWM CSF GLOBUS HIPPOCAMPUS NOTCSF NOTGM NOTVB NOTWM SURFGM
  THALAMUS VB WM`);
const TISSUE_LABELS = [0, 2, 1, 4, 4, 19, 24, 19, 23, 25, 30, 11, 12];
const FUSION_LABELS = [0, 1028, 2, 24, 4, 11, 10, 12, 13, 17, 16, 8, 7];

/** The position in PARTS of each voxel. It is sampled at every other voxel, which is eight times as quick. */
function sampleParts({ shape: [width, height, depth], spacing }) {
  const parts = new Uint8Array(width * height * depth);
  const place = (index, length) => (index - length / 2) * spacing;
  const person = { scale: 1.05, phase: 0 };
  for (let at = 0; at < parts.length; at++) {
    const [i, j, k] = [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)];
    const back = (i % 2) + (j % 2) * width + (k % 2) * width * height;
    parts[at] = back
      ? parts[at - back]
      : PARTS.indexOf(partAt([place(i, width), place(j, height), place(k, depth)], person));
  }
  return parts;
}

function imagesOn(grid) {
  const parts = sampleParts(grid);
  let seed = 1;
  const noise = (levels) => (seed = (seed * 48271) % 2147483647) % levels;
  const inBrain = (part) => part >= 1 && part <= BRAIN.length;
  const image = (type, valueOf, frames) => {
    const values = Float32Array.from({ length: parts.length * (frames ?? 1) }, (_, at) =>
      valueOf(parts[at % parts.length]),
    );
    return gzipSync(nifti(values, { ...grid, type, shape: [...grid.shape, ...(frames ? [frames] : [])] }));
  };
  const scan = (part) => (part === 0 ? 0 : 12 * part + noise(40));
  return {
    scan: image('int16', scan),
    series: image('int16', scan, 3),
    /** With noise of its own, because one raw scan in two sessions is withheld. */
    rawScan: (frames) => image('int16', scan, frames),
    probability: image('float32', (part) => (inBrain(part) ? noise(48) / 47 : 0)),
    mask: image('uint8', (part) => Number(inBrain(part))),
    tissues: image('uint8', (part) => TISSUE_LABELS[part] ?? 0),
    fusion: image('uint32', (part) => FUSION_LABELS[part] ?? 0),
    lobes: image('float32', (part) => (inBrain(part) ? 9000 + part : 0)),
    atlas: image('int16', (part) => (inBrain(part) ? part : 0)),
  };
}

/** Pairs of a path and its content. */
function sessionFiles(sub, ses, images) {
  const name = `sub-${sub}_ses-${ses}`;
  const each = (start, rests, content, end = '.nii.gz') =>
    [rests].flat().map((rest) => [start + rest + end, content]);
  const both = (names) => names.flatMap((rest) => [rest.replace('?', 'l'), rest.replace('?', 'r')]);
  const scan = images.rawScan();
  const series = images.rawScan(3);
  const scanner = { Manufacturer: 'Synthetic', PhaseEncodingDirection: 'j', TotalReadoutTime: 0.04 };
  const raw = (datatype, rests, content) => [
    ...each(`nifti/${sub}/${ses}/${datatype}/${name}_`, rests, content),
    ...each(`nifti/${sub}/${ses}/${datatype}/${name}_`, rests, JSON.stringify(scanner), '.json'),
  ];
  const dwi = 'b-1000_dir-2_pe-AP_dwi';
  const [native, baw] = [`deriv/anat/native/${name}_`, `deriv/baw/2018_Results/bench/${sub}/${ses}/`];
  const [b2, warped] = [`deriv/b2/${sub}/${ses}/10_AUTO.v020/`, `${baw}WarpedAtlas2Subject/`];
  const fusion = `${baw}JointFusion/JointFusion_HDAtlas20_2015_`;
  const volumes = FUSION_LABELS.map((label) => `${label},Region${label},${label * 3},labels.nii.gz\n`);
  return [
    raw('anat', words('T1w T2w T2star FLAIR run-2_T1w run-2_T2w'), scan),
    raw('fmap', words('spinecho_pe-AP spinecho_pe-PA'), scan),
    raw('func', 'task-rest_pe-AP_bold', series),
    raw('dwi', dwi, series),
    each(`nifti/${sub}/${ses}/dwi/${name}_`, dwi, '0 1000 1000\n', '.bval'),
    each(`nifti/${sub}/${ses}/dwi/${name}_`, dwi, '0 1 0\n0 0 1\n0 0 0\n', '.bvec'),
    each(`${native}T1w_pre-0`, words('1-acpc 2-dn 3-bc 4-bex'), images.scan),
    each(`${native}T2w_pre-0`, words('1-acpc 2-dn'), images.scan),
    each(`${native}T1w_pre-05-seg_class-`, words('gm wm csf'), images.probability),
    each(native, 'T1w_mask-brain', images.mask),
    each(`deriv/anat/reg_mni/${name}_`, 'T1w', images.scan),
    each(`deriv/func/ts/${name}_`, 'task-rest_pre-01-moco', images.series),
    each(`${baw}TissueClassify/`, words('t1_average_BRAINSABC t2_average_BRAINSABC'), images.scan),
    each(`${baw}TissueClassify/POSTERIOR_`, POSTERIORS, images.probability),
    each(`${baw}TissueClassify/`, words('complete_brainlabels_seg fixed_headlabels_seg'), images.tissues),
    each(`${baw}TissueClassify/`, 'atlas_to_subject', 'a transform\n', '.h5'),
    each(
      `${baw}ACCUMULATED_POSTERIORS/POSTERIOR_`,
      words('BACKGROUND CSF GLOBUS GM VB WM'),
      images.probability,
      '_TOTAL.nii.gz',
    ),
    each(fusion, words('dustCleaned_label fs_standard_label'), images.fusion),
    each(fusion, 'lobe_label', images.lobes),
    each(
      `${baw}JointFusion/`,
      words('allVol lobeVol'),
      `LabelCode,LabelName,Volume_mm3,FileName\n${volumes.join('')}`,
      '/labelVolume.csv',
    ),
    each(warped, words('hncma_atlas template_WMPM2_labels template_nac_labels'), images.atlas),
    each(
      warped,
      both(words('?_accumben ?_caudate ?_globus ?_hippocampus ?_putamen ?_thalamus')),
      images.probability,
      '_ProbabilityMap.nii.gz',
    ),
    each(warped, words('left_hemisphere_wm right_hemisphere_wm'), images.mask),
    each(`${warped}template_`, words('leftHemisphere rightHemisphere headregion ventricles'), images.mask),
    each(warped, words('phi rho theta'), images.probability),
    each(`${b2}${ses}_`, words('T1 T2 class'), images.scan),
    each(`${b2}ANNCutOut`, both(words('?_caudateAutoSeg ?_hippoAutoSeg')), images.probability),
    each(b2, words('Talairach.bnd UNIQUE_IDENTIFIER.txt measurements/volumes.csv'), `${name}\n`, ''),
    each(`${baw}ACPCAlign/BCD_`, words('ACPC_Landmarks Original'), `${name}\n`, '.fcsv'),
    each(`deriv/log/${name}`, words('.log _anat.log _func.log _dwi.log _baw.log _b2.log'), 'Done.\n', ''),
    each(`deriv/tform/${name}`, words('_T1w_to_mni.mat _T2w_to_T1w.mat'), 'a matrix\n', ''),
    each(`dicom/${name}`, '_site-1', 'a zip\n', '.zip'),
    each(`deriv/baw/2018_CACHE/${sub}_${ses}/`, words('a b'), 'scratch\n', '.pklz'),
  ].flat();
}

export function writeArchive(folder, { sessions, grid }) {
  const images = imagesOn(grid);
  let count = 0;
  for (let session = 0; session < sessions; session++) {
    const sub = String(1000 + Math.floor(session / 2));
    for (const [name, content] of sessionFiles(sub, String(50000 + session), images)) {
      // The time in the gzip header makes each file differ, so that no cache can take one for another.
      if (name.endsWith('.gz')) content.writeUInt32LE(++count, 4);
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), content);
    }
  }
}

/** An archive of one segmentation of 2 GiB. Its gzip stream is not compressed, so the file is as large. */
export async function writeGiant(folder) {
  const file = path.join(folder, 'deriv/baw/2018_Results/bench/1/1/WarpedAtlas2Subject/hncma_atlas.nii.gz');
  const slice = Buffer.alloc(1024 * 1024 * 2);
  for (let at = 0; at < slice.length; at += 2) slice[at] = (at >> 7) % 50;
  const { header } = niftiParts([], { shape: [1024, 1024, 1024], type: 'int16' });
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await pipeline([header, ...Array(1024).fill(slice)], createGzip({ level: 0 }), fs.createWriteStream(file));
}
