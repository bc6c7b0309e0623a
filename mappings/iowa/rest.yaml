# Scripts, the table of participants, and what has no BIDS name.
version: 1
rules:
  - under: ['rawdata/sub-{sub}[/ses-{ses}]', 'nifti/{sub}/{ses}', 'nifti/sub-{sub}']
    rules:
      - id: raw-func-t1rho
        match: func/*_T1rho.nii.gz
        keep: BIDS has no functional T1rho

      - id: raw-other
        match: '{folder:mrs|other|qa|cal|loc|unkn}/**'
        keep: Spectroscopy in the scanner's format, calibrations, phantoms and unclassified scans

      - id: raw-unnamed
        match: '{folder:anat|dwi|fmap|func|orig|asl|perf|qsm}/**.nii.gz'
        keep: Not a documented name
        warn: The name is not one that the Iowa layout documents, or not of this subject and session, so the image is kept.

  - id: raw-rest
    match: ['nifti/{sub}/**', nifti/*, 'rawdata/sub-{sub}/**', rawdata/**]
    keep: Other files among the raw scans

  - id: participants
    match: participants.tsv
    describes: participants

  - id: scripts
    match: '{folder:scripts|code}/{rest:**}'
    path: code/scripts/{rest}
    unless: { has: { folder: code }, beside: 'scripts/{rest:**}' }

  - id: dicom
    match: ['{folder:dicom|sourcedata}/sub-{sub}_ses-*', '{folder:dicom|sourcedata}/**']
    keep: DICOM as it came from the scanner

  - id: baw-cache
    match: deriv[atives][/anat]/baw/*_CACHE/**
    skip: Nipype's working cache

  # Elsewhere, only the folder of results beside it shows that it is this pipeline's, and can be made again.
  - id: baw-cache-at-top
    match: '{experiment}_CACHE/**'
    when: '{experiment}_Results/**'
    skip: Nipype's working cache

  - id: baw-rest
    match: deriv[atives][/anat]/baw/**
    keep: Not in a folder of results

  - id: freesurfer
    match: ['deriv[atives][/anat]/fsurf/**', derivatives/fsSynth/**]
    keep: FreeSurfer needs its own layout

  - under: deriv[atives][/{fork:inc|tkni}]
    rules:
      - id: preprocessing-unnamed
        match:
          - anat/*/sub-{sub}_ses-*.nii.gz
          - func/ts/sub-{sub}_ses-*.nii.gz
          - anat/**.nii.gz
          - func/ts/**.nii.gz
        keep: Not a documented name
        warn: The name is not one that the Iowa layout documents, so the image is kept.

      - id: derived-rest
        match: ['{folder}/**/sub-{sub}_ses-*', '{folder}/**', 'myelin_*/**']
        captures:
          folder: [anat, asl, dwi, func, log, mrs, prep, qc, status, tform, xfm]
        keep: Logs, quality control, regressors and other results with no documented name

  - id: fork-rest
    match: derivatives/{fork:inc|tkni}/**
    keep: Results with no documented name

  - id: summary
    match: ['{folder:summary|log|lut|qc|stimuli|code}/**', site.tsv, participants.json]
    keep: Logs, and tables that span subjects
