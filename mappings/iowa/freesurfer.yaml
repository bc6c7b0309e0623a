# FreeSurfer, whose folders are named sub-S_ses-M, S_M or S.
version: 1
terms:
  fsurf: deriv[atives][/anat]/fsurf[/subject_dir]
include:
  - { file: ../freesurfer/not-subjects.yaml, under: ['{@fsurf}', derivatives/fsSynth] }
  - file: ../freesurfer/subject.yaml
    under: '{@fsurf}/sub-{sub}_ses-{ses}[_site-*].long.*'
    dataset: freesurfer-long
  - file: ../freesurfer/subject.yaml
    under: ['{@fsurf}/{sub}_{ses}.long.*', '{@fsurf}/{sub}.long.*']
    dataset: freesurfer-long
    captures: { ses: word }
  - { file: ../freesurfer/subject.yaml, under: '{@fsurf}/sub-{sub}_ses-{ses}[_site-*]', dataset: freesurfer }
  # In AB_034_1, it is the subject that holds the "_".
  - file: ../freesurfer/subject.yaml
    under: ['{@fsurf}/{sub}_{ses}', '{@fsurf}/{sub}']
    dataset: freesurfer
    captures: { ses: word }
  - {
      file: ../freesurfer/subject.yaml,
      under: 'derivatives/fsSynth/sub-{sub}[_ses-{ses}]',
      dataset: freesurfer-synth,
      captures: { sub: word },
    }
datasets:
  freesurfer-synth:
    name: FreeSurfer, on synthetic scans
    description: Volumes, surfaces, parcellations and statistics that FreeSurfer made from a T1w that it had synthesised.
    generatedBy: { Name: FreeSurfer, CodeURL: 'https://github.com/freesurfer/freesurfer' }
