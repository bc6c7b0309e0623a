version: 1
layout:
  description: A subject's folder of the Human Connectome Project's pipelines, with its unprocessed scans
  package: true
  signs:
    - name: HCP
      match:
        [
          T1w/T1w_acpc_dc_restore.nii.gz,
          MNINonLinear/T1w_restore.nii.gz,
          'MNINonLinear/Results/*/*_Atlas.dtseries.nii',
          'unprocessed/3T/*/*_3T_*.nii.gz',
        ]
include:
  - common/package.yaml
  - hcp/scans.yaml
  - { file: hcp/volumes.yaml, dataset: hcp }
  - { file: hcp/surfaces.yaml, dataset: hcp }
  - { file: freesurfer/subject.yaml, under: 'T1w/{id}', when: 'mri/*.mgz', dataset: freesurfer }
  - hcp/rest.yaml
datasets:
  hcp:
    name: HCP pipelines
    description: Aligned and warped anatomy, parcellations, surfaces, and preprocessed functional and diffusion series.
    generatedBy: { Name: HCP Pipelines, CodeURL: 'https://github.com/Washington-University/HCPpipelines' }
terms:
  # In rfMRI_REST1_LR, LR is the phase-encoding direction.
  run: '{kind:rfMRI|tfMRI}_{task}[{run}][_{acq:7T}]_{dir:LR|RL|AP|PA}'
