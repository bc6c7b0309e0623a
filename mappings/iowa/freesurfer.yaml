# FreeSurfer: deriv/fsurf, whose folders are named sub-S_ses-M, S_M or S.
version: 1
include:
  - { file: ../freesurfer/not-subjects.yaml, under: deriv/fsurf }
  - {
      file: ../freesurfer/subject.yaml,
      under: 'deriv/fsurf/sub-{sub}_ses-{ses}.long.*',
      dataset: freesurfer-long,
    }
  - file: ../freesurfer/subject.yaml
    under: ['deriv/fsurf/{sub}_{ses}.long.*', 'deriv/fsurf/{sub}.long.*']
    dataset: freesurfer-long
    captures: { ses: word }
  - { file: ../freesurfer/subject.yaml, under: 'deriv/fsurf/sub-{sub}_ses-{ses}', dataset: freesurfer }
  # In AB_034_1, it is the subject that holds the "_".
  - file: ../freesurfer/subject.yaml
    under: ['deriv/fsurf/{sub}_{ses}', 'deriv/fsurf/{sub}']
    dataset: freesurfer
    captures: { ses: word }
