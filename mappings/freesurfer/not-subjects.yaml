# Folders in a FreeSurfer subjects folder that are not subjects.
version: 1
rules:
  # These are often links into FreeSurfer's installation, and may dangle.
  - id: fs-template
    match:
      - '{template:fsaverage|fsaverage3|fsaverage4|fsaverage5|fsaverage6|fsaverage_sym}[/**]'
      - '{template:cvs_avg35|cvs_avg35_inMNI152|lh.EC_average|rh.EC_average}[/**]'
    skip: A template that comes with FreeSurfer

  - id: fs-own-template
    match: ['fsaverage*[/**]', 'cvs_avg35*[/**]']
    keep: An average subject of the lab's own

  - under: '*'
    rules:
      - id: fs-base
        match: '**'
        beside: base-tps
        keep: The template of a longitudinal run, which is of no one session
