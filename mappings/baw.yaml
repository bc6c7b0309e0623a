# docs/iowa.md lists the old and new names.
version: 1
layout:
  description: BRAINSAutoWorkup's *_Results folders, or one of them, from 2013 on
include:
  - { file: baw/results.yaml, under: '**/{experiment}_Results', dataset: baw }
  - { file: baw/results.yaml, dataset: baw-alone, when: ['/*/*/*/TissueClassify/*', '/*/Atlas/AVG_*'] }
datasets:
  baw-alone:
    path: derivatives/baw
    name: BRAINSAutoWorkup
    description: Tissue probabilities, label maps and atlas priors, all on the grid of the AC-PC aligned average T1w.
    generatedBy: { Name: BRAINSAutoWorkup, CodeURL: 'https://github.com/BRAINSia/BRAINSTools' }
rules:
  # Only the folder of results beside it shows that it is this pipeline's, and can be made again.
  - under: '**/{experiment}_CACHE'
    when: '../{experiment}_Results/**'
    rules:
      - id: baw-cache
        match: '**'
        skip: Nipype's working cache
