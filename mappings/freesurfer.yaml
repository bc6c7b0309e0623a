# A FreeSurfer subjects folder. A folder's whole name is its subject, unless it has the form sub-S_ses-M.
version: 1
layout:
  description: A subjects folder of FreeSurfer or FastSurfer
include:
  - freesurfer/not-subjects.yaml
  - file: freesurfer/subject.yaml
    under: ['sub-{sub}_ses-{ses}.long.*', '{sub}.long.*']
    dataset: freesurfer-long
  - file: freesurfer/subject.yaml
    under: ['sub-{sub}_ses-{ses}', '{sub}']
    dataset: freesurfer
  - freesurfer/loose-files.yaml
