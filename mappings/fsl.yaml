version: 1
layout:
  description: FSL's bet, FAST, FIRST, fsl_anat, FEAT, eddy and dtifit
  package: true
  signs:
    - name: FSL
      match:
        [
          '*.anat/log.txt',
          '*.{kind:feat|gfeat|ica}/design.fsf',
          '*_mixeltype.nii.gz',
          '*_pve_0.nii.gz',
          '*_firstseg.nii.gz',
          '*.eddy_*',
        ]
    - { name: FSL, match: '{x}_FA.nii.gz', when: ['{x}_V1.nii.gz', '{x}_L1.nii.gz'] }
    # Many programs use this ending, but FSL writes its version into the header.
    - name: FSL
      match: '*_brain[_mask].nii.gz'
      when: { header: { descrip: ['FSL*', '{major:5|6|2}*.*'] } }
include:
  - common/package.yaml
  - { file: fsl/feat.yaml, dataset: fsl }
  - { file: fsl/diffusion.yaml, dataset: fsl }
  - { file: fsl/anatomy.yaml, dataset: fsl }
datasets:
  fsl:
    name: FSL
    description: Extracted brains, tissue maps, subcortical labels, preprocessed series and tensor maps.
    generatedBy: { Name: FSL, CodeURL: 'https://git.fmrib.ox.ac.uk/fsl' }
