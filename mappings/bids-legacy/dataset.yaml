# The files at the top of the dataset.
version: 1
rules:
  - { id: legacy-journals, match: .migrate/**, keep: The journals of an earlier migration }
  - { id: legacy-record, match: code/migrate/**, keep: The record of an earlier migration }

  - id: not-a-derivative
    match: '**'
    described: { DatasetType: '{type:raw|study}' }
    unchanged: Only derivatives were written to drafts

  # BIDS takes a dataset that states no type for raw. Early derivatives state none either, but their names tell.
  - id: untyped-raw
    match: '**'
    described:
      { BIDSVersion: '*', DatasetType: null, PipelineDescription.Name: null, PipelineDescription: null }
    unless:
      - /sub-*/**/*_{entity:desc|label|space|res|den|atlas|seg|variant}-*.nii[.gz]
      - /sub-*/**/*_{suffix:dseg|dparc|probseg|mask|preproc|brainmask|dtissue|xfm|boldref}.*
      - /sub-*/**/*_{suffix:regressors|timeseries|confounds|stats}.tsv
      - /sub-*/**/*.gii
      - /tpl-*/**
    unchanged: Only derivatives were written to drafts

  - id: legacy-description
    match: dataset_description.json
    describes: dataset
    edit:
      json:
        rename: { PipelineDescription: GeneratedBy }

  - id: legacy-top-level
    match:
      - '{name:README|CHANGES|LICENSE}[.{format:md|rst|txt}]'
      - CITATION.cff
      - '{name:participants|descriptions|sessions}.{format:tsv|json}'
      - atlas-*_description.json
      - sub-*/sub-*_sessions.{format:tsv|json}
      - '{folder:code|docs|sourcedata|stimuli|derivatives}/**'
    unchanged: BIDS has not changed here

  - id: legacy-other-kinds
    match:
      - sub-*/[ses-*/]{folder:perf|pet|mrs|eeg|ieeg|meg|emg|nirs|beh|motion|micr}/**
      - '{folder:phenotype}/**'
      - tpl-{folder}/**
    described: { GeneratedBy.Name: '*' }
    unchanged: The dataset is recent, and the drafts did not cover these files

  - id: legacy-own-ignore-file
    match: .bidsignore
    described: { GeneratedBy.Name: bids-migrate }
    unchanged: It hides only what it should

  - id: legacy-reports
    match: ['**/figures/**', '**/log[s]/**', '**.html']
    keep: Reports, figures and logs
