/** The formats that a rule can convert, each with the extension of its result. An IDD has several. */
export const CONVERTERS = {
  mgh: '.nii.gz',
  surface: '.surf.gii',
  curv: '.shape.gii',
  annot: '.label.gii',
  stats: '.tsv',
  octree: '.nii.gz',
  idd: '',
} as const;

export type Converter = keyof typeof CONVERTERS;
