# FEAT, and MELODIC's folders, which start alike. design.fsf has the settings.
version: 1
descriptions:
  example: The reference volume of the motion correction
  affine: The linear transform
  warp: The non-linear transform, with the linear one in it
terms:
  image: '[**/][{parent}/]{x}[.nii][.gz]'
rules:
  - under: '{analysis}.{kind:feat|ica}'
    # At a higher level, filtered_func_data is a stack of contrasts.
    when: { beside: design.fsf, line: 'set fmri(level) {level}' }
    unless: { has: { level: ['2', '3'] } }
    input: ['../{x}.nii.gz', '../{parent}/{x}.nii.gz', '../../{parent}/{x}.nii.gz', '../../{x}.nii.gz']
    lost: {}
    ifTaken: desc-{analysis}
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - when: [{ beside: design.fsf, line: 'set feat_files(1) "{@image}"' }, {}]
        datatype: func
        lost: [{ has: { x: '[*_]task-{task}[_*]' } }, {}]
        assume: { scan: bold, task: unknown }
        values:
          volume: { example_func: example, mean_func: mean }
          image: { example_func: boldref }
        rules:
          - id: feat-series
            match: filtered_func_data.nii.gz
            when: { beside: design.fsf, line: set fmri(bet_yn) 1 }
            to: desc-preproc_bold
            sidecar: { SkullStripped: true }

          - { id: feat-whole-series, match: filtered_func_data.nii.gz, to: desc-preproc_bold }
          - { id: feat-example, match: example_func.nii.gz, to: desc-example_boldref }
          - {
              id: feat-mean,
              match: mean_func.nii.gz,
              input: filtered_func_data.nii.gz,
              to: desc-mean_boldref,
            }
          - { id: feat-mask, match: mask.nii.gz, to: label-brain_mask }

          - id: feat-motion
            match: mc/prefiltered_func_data_mcf.par
            to: desc-motion_timeseries
            convert: headerless
            columns: { trans_x: 4, trans_y: 5, trans_z: 6, rot_x: 1, rot_y: 2, rot_z: 3 }
            sidecar:
              Description: The parameters of MCFLIRT, with its own axes and signs.
              trans_x: { Description: Translation along x, Units: mm }
              trans_y: { Description: Translation along y, Units: mm }
              trans_z: { Description: Translation along z, Units: mm }
              rot_x: { Description: Rotation about x, Units: rad }
              rot_y: { Description: Rotation about y, Units: rad }
              rot_z: { Description: Rotation about z, Units: rad }

          - id: feat-statistics
            match:
              [
                'stats/{map:pe|cope|varcope|tstat|zstat|fstat|zfstat}{number}.nii.gz',
                '{map:thresh_zstat}{number}.nii.gz',
              ]
            captures: { number: digits }
            to: desc-{map}{number}_statmap

          - sidecar:
              &transform { Description: "A transform in FSL's own coordinates, for flirt or applywarp." }
            rules:
              - {
                  id: feat-to-anatomy,
                  match: reg/example_func2highres.mat,
                  to: from-boldref_to-highres_mode-image_xfm,
                }
              - {
                  id: feat-from-anatomy,
                  match: reg/highres2example_func.mat,
                  to: from-highres_to-boldref_mode-image_xfm,
                }

          - when: &standard
              - {
                  beside: design.fsf,
                  line: 'set fmri(regstandard) "**/MNI152_T1_*"',
                  gives: { template: MNI152NLin6Asym },
                }
              - {}
            assume: { template: template }
            rules:
              - id: feat-to-template
                match:
                  [
                    'reg/{image:example_func|highres}2standard.mat',
                    'reg/{image:example_func|highres}2standard_{form:warp}.nii.gz',
                  ]
                when: { gives: { form: affine } }
                to: from-{image}_to-{template}_mode-image_desc-{form}_xfm
                sidecar: *transform

              - id: feat-from-template
                match: reg/standard2{image:example_func|highres}.mat
                to: from-{template}_to-{image}_mode-image_desc-affine_xfm
                sidecar: *transform

              - id: feat-standard-volume
                match: reg_standard/{volume:example_func|mean_func}.nii.gz
                input: '{volume}.nii.gz'
                to: space-{template}_desc-{volume}_boldref

              - id: feat-standard-series
                match: reg_standard/filtered_func_data.nii.gz
                input: filtered_func_data.nii.gz
                to: space-{template}_desc-preproc_bold

              - {
                  id: feat-standard-mask,
                  match: reg_standard/mask.nii.gz,
                  to: 'space-{template}_label-brain_mask',
                }

              - id: feat-standard-statistics
                match: reg_standard/stats/{map:cope|varcope}{number}.nii.gz
                captures: { number: digits }
                to: space-{template}_desc-{map}{number}_statmap

      - when: [{ beside: design.fsf, line: 'set highres_files(1) "{@image}"' }, {}]
        rules:
          - id: feat-anatomy
            match: reg/highres2standard.nii.gz
            when: *standard
            assume: { scan: T1w, template: template }
            to: space-{template}_desc-brain_{scan}
            sidecar: { SkullStripped: true }

  - id: feat-rest
    match: '*.{kind:feat|gfeat|ica}/**'
    keep: Reports, designs, templates and intermediate files of FEAT
