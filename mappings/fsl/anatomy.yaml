# fsl_anat, and bet, FAST and FIRST, which it runs and users run by themselves.
version: 1
descriptions:
  restore: Corrected for its bias field by FAST
  pve: From the largest partial volume
  prob: The probability of a class, and not its partial volume
terms:
  # In fsl_anat's folder, the prefixes are T1_fast and T1_first.
  fast: '{x}[_fast]'
rules:
  - under: '{x}.anat'
    input: ../{x}.nii.gz
    lost: {}
    captures: { type: [T1, T2, PD] }
    assume: { scan: '{type}w' }
    ifTaken: desc-{x}
    sidecar:
      SpatialReference: { first: [{ file: fsl-cropped }, { itself: true }] }
    rules:
      - { id: fsl-cropped, match: '{type}.nii.gz', to: 'space-cropped_{scan}' }
      - { id: fsl-corrected, match: '{type}_biascorr.nii.gz', to: 'space-cropped_desc-biascorr_{scan}' }

      - id: fsl-registered
        match: '{type}_to_MNI_{kind:lin|nonlin}.nii.gz'
        to: space-MNI152NLin6Asym_desc-{kind}_{scan}

      - id: fsl-jacobian
        match: '{type}_to_MNI_nonlin_jac.nii.gz'
        to: space-MNI152NLin6Asym_jacobian

      - sidecar:
          {
            Description: "A transform in FSL's own coordinates, for flirt or applywarp. The scan's side of it is the cropped grid.",
          }
        rules:
          - id: fsl-to-template
            match: ['{type}_to_MNI_{kind:lin}.mat', '{type}_to_MNI_{kind:nonlin}_field.nii.gz']
            to: from-{scan}+cropped_to-MNI152NLin6Asym_mode-image_desc-{kind}_xfm
          - id: fsl-from-template
            match: MNI_to_{type}_nonlin_field.nii.gz
            to: from-MNI152NLin6Asym_to-{scan}+cropped_mode-image_desc-nonlin_xfm

      - id: fsl-subcortical-copy
        match: '{type}_subcort_seg.nii.gz'
        unless: first_results/*_firstseg.nii.gz
        to: space-cropped_seg-first_dseg
        labels: freesurfer

  - ifTaken: desc-{x}
    sidecar:
      SpatialReference: { first: [{ input: true }, { itself: true }] }
    rules:
      - input: '{x}.nii.gz'
        lost: { header: { descrip: ['FSL*', '{major:5|6|2}*.*'], series: false } }
        assume: { scan: T1w }
        # bet is run on these too, and then the T1w is no fair assumption.
        unless: { has: { scan: T1w, x: '[*_]{other:b0|B0|mag|magnitude|fmap|func|bold|epi|dwi|dti}[_*]' } }
        rules:
          - id: fsl-brain
            match: '{x}_{word:brain|bet}.nii.gz'
            to: desc-[{desc}+]brain_{scan}
            sidecar: { SkullStripped: true }

          - id: fsl-brain-mask
            match: '{x}_{word:brain|bet}_mask.nii.gz'
            to: label-brain_desc-{scan}_mask
            values: &usual-scan
              scan: { T1w: '', unknown: '' }

      - id: fsl-bet-rest
        match: '{x}_{word:brain|bet}_{rest:skull|overlay|mesh|inskull|outskull|outskin}*'
        keep: An estimate of the skull, or a picture for checking

      - input: ['{x}_biascorr_brain.nii.gz', '{x}.nii.gz']
        lost: {}
        when: ['{@fast}_pve_0.nii.gz', '{@fast}_mixeltype.nii.gz', '{@fast}_pveseg.nii.gz']
        assume: { scan: unknown }
        rules:
          - # FAST counts from dark to bright, unless it was told of a T2w. So only a T1w in three classes is sure.
            captures: { scan: [T1w] }
            when: ['{@fast}_pve_2.nii.gz', '{@fast}_seg_2.nii.gz']
            unless: '{@fast}_*_3.nii.gz'
            values:
              class: { 0: CSF, 1: GM, 2: WM }
              map: { pve: '', seg: '', pveseg: pve }
            rules:
              - id: fsl-tissue
                match: '{@fast}_{map:pve|prob}_{class:0|1|2}.nii.gz'
                to: seg-fast_label-{class}_desc-{map}_probseg
              - id: fsl-tissue-mask
                match: '{@fast}_{map:seg}_{class:0|1|2}.nii.gz'
                to: label-{class}_desc-fast_mask
              - id: fsl-tissue-labels
                match: '{@fast}_{map:seg|pveseg}.nii.gz'
                to: seg-fast_desc-{map}_dseg
                labels: dark-to-bright

          - warn: FAST's order of classes depends on the contrast and on its options, so they keep their numbers.
            values:
              <<: *usual-scan
              map: { pve: '', seg: '', pveseg: pve }
            rules:
              - id: fsl-class
                match: '{@fast}_{map:pve|prob}_{class:0|1|2|3|4|5}.nii.gz'
                to: seg-fast_label-class{class}_desc-[{scan}][{map}]_probseg
              - id: fsl-class-mask
                match: '{@fast}_{map:seg}_{class:0|1|2|3|4|5}.nii.gz'
                to: label-class{class}_desc-fast[{scan}]_mask
              - id: fsl-classes
                match: '{@fast}_{map:seg|pveseg}.nii.gz'
                to: seg-fastClasses_desc-[{scan}][{map}]_dseg

          - id: fsl-restored
            match: '{@fast}_restore.nii.gz'
            unless: { has: { scan: unknown } }
            to: desc-[{desc}+]restore_{scan}

          - id: fsl-bias-field
            match: '{@fast}_bias.nii.gz'
            to: desc-{scan}_biasfield
            values: *usual-scan
            sidecar: { Description: The field by which FAST divided the scan. }

          - id: fsl-fast-rest
            match: '{@fast}_{rest:mixeltype|restore|bias}[_*].nii.gz'
            keep: Mixtures of classes, or a result whose input is not known

      - id: fsl-subcortical
        match: '{x}[_first]_all_{method}_firstseg.nii.gz'
        input: ['{x}.nii.gz', '../{x}_biascorr.nii.gz', '../{x}.nii.gz']
        lost: {}
        to: seg-first_dseg
        entities: { desc: null }
        labels: freesurfer

  - id: fsl-first-rest
    match:
      - '*_all_*_origsegs.nii.gz'
      - '*-{part:L|R|BrStem}[_*]_{kind:first|corr}.*'
      - '*_to_std_sub.*'
    keep: FIRST's meshes and intermediate images

  - id: fsl-first-logs
    match: ['{x}.com[{number:2|3}]', '{x}.logs/*']
    when: ['{x}_all_*', '{x}-*_first.*']
    keep: FIRST's commands and logs

  - id: fsl-anat-rest
    match: '*.anat/**'
    keep: Copies, templates, logs and intermediate files of fsl_anat
