# docs/iowa.md lists the old and new names.
version: 1
layout:
  description: A project of the University of Iowa's imaging core, in any generation from 2018 to tkni
  signs:
    - name: Iowa 2018
      match:
        [
          'nifti/{sub}/{ses}/*/sub-{sub}_ses-{ses}_*',
          'deriv[atives]/*/*/sub-*_pre-*',
          'deriv/{tool:b2|baw|fsurf}/*/**',
        ]
    - name: Iowa 2018 with prep-
      match: ['deriv[atives]/anat/prep/{sub}/{ses}/sub-{sub}_ses-{ses}_*', derivatives/tform/sub-*]
    - name: Iowa 2019 with site-
      match: ['nifti/sub-*/**/sub-*', 'deriv[atives]/anat/**/sub-*_site-*']
    - name: Iowa 2020 with rawdata/
      match: ['deriv[atives]/anat/{kind:mask|native|prep}/**/sub-*', 'rawdata/sub-*/**/session.tsv']
      when: /rawdata/sub-*/**
    - name: Iowa 2021 with inc/
      match: derivatives/inc/*/**
    - name: tkni
      match: derivatives/tkni/*/**
include:
  - iowa/words.yaml
  - { file: iowa/raw.yaml, under: 'nifti/{sub}/{ses}' }
  # Of a session that was converted again, the earlier copy is kept.
  - { file: iowa/later-raw.yaml, under: 'rawdata/sub-{sub}[/ses-{ses}]', ifTaken: keep }
  - { file: iowa/later-raw.yaml, under: 'nifti/sub-{sub}[/ses-{ses}]', ifTaken: keep }
  - { file: iowa/results.yaml, under: 'derivatives/{fork:inc}', dataset: iowa-inc }
  - { file: iowa/results.yaml, under: 'derivatives/{fork:tkni}', dataset: tkni }
  - { file: iowa/results.yaml, under: '{root:derivatives|deriv}', dataset: iowa }
  - iowa/preprocessing.yaml
  - file: baw/results.yaml
    under: ['deriv[atives][/anat]/baw/{experiment}_Results', '{experiment}_Results']
    dataset: baw
  - iowa/brains2.yaml
  - iowa/freesurfer.yaml
  - iowa/rest.yaml
datasets:
  iowa-inc:
    name: Iowa Neuroimage Processing Core
    description: Anatomical, diffusion and functional results of the core's pipelines, with masks, labels and transforms.
    generatedBy:
      { Name: Iowa Neuroimage Processing Core, CodeURL: 'https://github.com/TKoscik/neuroimage_code' }
  tkni:
    description: Anatomical, diffusion and functional results of the tkni pipelines, with masks, labels and transforms.
    generatedBy: { Name: tkni, CodeURL: 'https://github.com/TKoscik/tkni' }
readOnly: [dicom/**, nifti/**, rawdata/**, sourcedata/**]
