import { hasPicture } from '../../src/findings/doubts.ts';
import { Lab } from './lab.js';
import { isBrain, phantom, scanOf, T1W } from './phantom.js';

const RULES = `
  - { id: raw, match: '{sub}/{scan:T1w|T2w}.nii.gz', to: '{scan}' }
  - { match: '{sub}/plain.nii', to: T1w }
  - dataset: d
    sidecar: { Sources: { file: raw } }
    rules:
      - { match: '{sub}/{label:GM|WM|CSF}.nii.gz', to: probseg }
      - { match: '{sub}/{label:brain|LeftWM|RightWM}.nii.gz', to: mask }
      - { match: '{sub}/classes.nii.gz', to: dseg }
      - { id: halves, match: '{sub}/halves.nii.gz', to: seg-halves_dseg, labels: { names: { 1: Left-Half, 2: Right-Half } } }
      - { match: '{sub}/halves.csv', to: seg-halves_stats, columns: { index: n, volume-mm3: v }, sidecar: { Sources: { file: halves } } }
      - { match: '{sub}/head.nii.gz', to: desc-head_T1w, sidecar: { SkullStripped: false } }
      - { match: '{sub}/bet.nii.gz', to: desc-bet_T1w, sidecar: { SkullStripped: true } }
      - { match: '{sub}/mni.nii.gz', to: space-MNI152Lin_T1w, sidecar: { SkullStripped: false } }`;
export const NAMED = 'labels: { dseg: { names: { 1: CSF, 2: Grey matter, 3: White matter } } }';
const HALF_VOLUME = (2 / 3) * Math.PI * 70 * 85 * 65;

export const only = (wanted) => (part) => part === wanted;
export const classes =
  (...order) =>
  (part) =>
    order.indexOf(part) + 1;
export const stripped = (part) => isBrain(part) && T1W[part];
export const halves = (sign) => (part, x) => isBrain(part) && (sign * x < 0 ? 1 : 2);
export const side = (sign) => (part, x) => part === 'WM' && sign * x > 0;
export const table = (factor) => `n,v\n1,${HALF_VOLUME * factor}\n2,${HALF_VOLUME * factor}\n`;

export const CORRECT = {
  T1w: scanOf(0),
  GM: only('GM'),
  WM: only('WM'),
  CSF: only('CSF'),
  brain: isBrain,
  LeftWM: side(-1),
  RightWM: side(1),
  classes: classes('CSF', 'GM', 'WM'),
  halves: halves(1),
  head: scanOf(0),
  bet: stripped,
  mni: (part) => T1W[part],
};

export function filesOf(images, options, sub = 'a') {
  const entries = Object.entries(images).map(([name, image]) =>
    name.includes('.')
      ? [name, image]
      : [`${name}.nii.gz`, Buffer.isBuffer(image) ? image : phantom(image, options)],
  );
  return Object.fromEntries(entries.map(([name, content]) => [`${sub}/${name}`, content]));
}

/** `more` holds top-level keys; the rules among them come first. */
export function labOf(files, more = NAMED) {
  const [, own = ''] = /^rules: \[(.*)\]$/m.exec(more) ?? [];
  const first = own && `\n  - { rules: [${own}] }`;
  return new Lab(files, {
    'lab.yaml': `version: 1\ndatasets: { d: {} }\n${more.replace(/^rules:.*/m, '')}\nrules:${first}${RULES}`,
  });
}

export const doubtsOf = (lab) => lab.summary.findings.filter(({ code }) => hasPicture(code));
export const listed = (lab) => doubtsOf(lab).map(({ code, path }) => `${code} ${path}`);

/** The lines of mapping that a warning offers. */
export const linesIn = ({ message }) => [...message.matchAll(/`([^`]+)`/g)].map(([, line]) => line);
