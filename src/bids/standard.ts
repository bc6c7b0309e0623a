export const BIDS_VERSION = '1.11.1';

/** The abbreviations of the standard labels; the position is the number for a `mapping` column. */
export const STANDARD_LABELS = 'BG GM WM CSF B ST NB L CGM SGM BS CBM'.split(' ');

/** Spaces that need no `SpatialReference`. */
export const STANDARD_TEMPLATES = `
  ICBM452AirSpace ICBM452Warp5Space IXI549Space fsaverage fsaverageSym fsLR MNIColin27 MNI152Lin
  MNI152NLin2009aSym MNI152NLin2009bSym MNI152NLin2009cSym MNI152NLin2009aAsym MNI152NLin2009bAsym
  MNI152NLin2009cAsym MNI152NLin6Sym MNI152NLin6Asym MNI305 NIHPD OASIS30AntsOASISAnts OASIS30Atropos
  Talairach UNCInfant`
  .trim()
  .split(/\s+/);

/** Whether a space's label hints at a family of templates without naming one of them. */
export function isVagueTemplate(space: string): boolean {
  return !STANDARD_TEMPLATES.includes(space) && /^(mni|icbm|tal(airach)?$|tlrc$|std$|standard$)/i.test(space);
}

export const MASK_TYPES = ['Brain', 'Lesion', 'Face', 'ROI'];

export function maskType(label: string): string {
  return MASK_TYPES.find((type) => type.toLowerCase() === label.toLowerCase()) ?? 'ROI';
}
