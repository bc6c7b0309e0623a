# The first layout's preprocessing: deriv/anat and deriv/func/ts become derivatives/iowa.
version: 1
datasets:
  iowa:
    name: Iowa preprocessing
    description: Anatomical and functional images after each of the lab's preprocessing steps, with tissue maps and masks.
    generatedBy: { Name: Iowa Imaging Data Science Core preprocessing }
descriptions:
  acpc: AC-PC alignment
  dn: Denoising
  bc: Bias correction
  bex: Brain extraction
  moco: Motion correction
  preproc: Preprocessed image
rules:
  - under: ['deriv[atives]/anat/native', 'deriv[atives]/anat/reg_{space}']
    dataset: iowa
    captures:
      space: text
      step: word
      tissue: word
      scan:
        [T1w, T2w, T2star, FLAIR, FLASH, PD, PDT2, inplaneT1, inplaneT2, angio, T1rho, T1map, T2map, PDmap]
    values:
      scan: { T2star: T2starw, PD: PDw }
    sidecar:
      # The step before, in this folder or else in native/; the first step comes from the raw scan.
      Sources:
        first:
          - { previous: [anat-step, map-step] }
          - { previous: [anat-step, map-step], where: { space: null } }
          - { file: [raw-anat, raw-map] }
      # A folder such as reg_mni names no one template, so its resampled anatomy is the reference.
      SpatialReference:
        first:
          - { file: anat-preproc, where: { space: '{space}', scan: T1w } }
          - { last: anat-step, where: { space: '{space}', scan: T1w } }
          - { file: [anat-preproc, map-preproc], where: { space: '{space}' } }
          - { last: [anat-step, map-step], where: { space: '{space}' } }
    rules:
      - # What is segmented from the T1w has the plain name; from another scan, desc says which.
        values:
          scan: { T1w: '' }
          tissue: { gm: GM, wm: WM, csf: CSF, bg: BG }
        rules:
          - id: anat-tissue
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}_pre-{order}-seg_class-{tissue}.nii.gz
            to: label-{tissue}_desc-[{scan}][seg{repeat}]_probseg
            sidecar:
              Description: Probability of {label}, segmented from the {scan} scan.

          # Tools number tissues differently, so only the lab can give this a table.
          - id: anat-tissue-labels
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}_pre-{order}-seg.nii.gz
            to: desc-[{scan}][seg{repeat}]_dseg
            sidecar:
              Description: Tissue classes, segmented from the {scan} scan.

          - id: anat-mask
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}_mask-{roi}.nii.gz
            to: label-{roi}_desc-{scan}_mask
            sidecar:
              Description: Mask of {roi}, made for the {scan} scan.
              Sources: { file: [raw-anat, raw-map] }

      - sidecar:
          Description: The scan after preprocessing step {order}, {step}.
          SkullStripped: { since: bex }
        rules:
          - id: anat-step
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}_pre-{order}-{step}.nii.gz
            to: desc-{step}_{scan}
            captures: &weighted
              scan: [T1w, T2w, T2star, FLAIR, FLASH, PD, PDT2, inplaneT1, inplaneT2, angio]
          # BIDS has no echo for a quantitative map.
          - id: map-step
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}]_{scan}_pre-{order}-{step}.nii.gz
            to: desc-{step}_{scan}
            captures: &maps
              scan: [T1rho, T1map, T2map, PDmap]

      - # With no step in the name, nothing says which steps the image went through.
        sidecar:
          Description: The preprocessed scan.
          SkullStripped: { assume: false }
          Sources: { file: [raw-anat, raw-map] }
        rules:
          - id: anat-preproc
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}][_echo-{echo}]_{scan}.nii.gz
            to: desc-preproc_{scan}
            captures: *weighted
          - id: map-preproc
            match: sub-{sub}_ses-{ses}[_acq-{acq}][_run-{run}]_{scan}.nii.gz
            to: desc-preproc_{scan}
            captures: *maps

  - under: deriv[atives]/func/ts
    dataset: iowa
    captures: { step: word }
    rules:
      - id: func-step
        match: sub-{sub}_ses-{ses}_task-{task}[_acq-{acq}][_pe-{dir}][_rec-{rec}][_run-{run}][_echo-{echo}][_bold]_[_]pre-{order}-{step}.nii.gz
        to: desc-{step}_bold
        sidecar:
          Description: The BOLD series after preprocessing step {order}, {step}.
          SkullStripped: { since: bex }
          Sources:
            first: [{ previous: func-step }, { file: raw-bold }]

      - id: func-preproc
        match: sub-{sub}_ses-{ses}_task-{task}[_acq-{acq}][_pe-{dir}][_rec-{rec}][_run-{run}][_echo-{echo}][_bold][_].nii.gz
        to: desc-preproc_bold
        sidecar:
          Description: The preprocessed BOLD series.
          SkullStripped: { assume: false }
          Sources: { file: raw-bold }
