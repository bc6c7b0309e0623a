# Folders in a FreeSurfer subjects folder that are not subjects.
version: 1
rules:
  # These are often links into FreeSurfer's installation, and may dangle.
  - id: fs-template
    match: ['fsaverage*[/**]', '{hemi:lh|rh}.EC_average[/**]', 'cvs_avg35*[/**]']
    skip: A template that comes with FreeSurfer

  - under: '*'
    rules:
      - id: fs-base
        match: '**'
        beside: base-tps
        keep: The template of a longitudinal run, which is of no one session
