# The results of every generation from late 2018 on. Include it under their folder, with a dataset.
# The scripts let their caller choose the folder, so most rules go by the file's name.
version: 1
include:
  - ../common/suffixes.yaml
  - ../common/atlases.yaml
descriptions:
  brain: The brain alone
  nonbrain: The head without the brain
  coreg: Registered to the T1w
  synth: Synthesised by FreeSurfer
  denoised: The residuals of nuisance regression
  mean: The mean over time
rules:
  - captures:
      {
        sub: word,
        ses: word,
        site: word,
        grid: word,
        size: digits,
        step: word,
        method: word,
        name: word,
        kind: word,
        number: digits,
      }
    values:
      scan: { T2star: T2starw, PD: PDw }
      # "native" is the T1w after its rigid alignment; the scanner's space is "raw".
      grid: { native: ACPC, T1w: ACPC, T2w: ACPC, raw: '', T1w+raw: '' }
    # A session that was processed again under the later names.
    ifTaken: desc-[site{site}]
    sidecar:
      SiteCode: '{site}'
      SpatialReference:
        first:
          - file: later-anat
            where:
              &any {
                space: '{space}',
                res: '{res}',
                scan: T1w,
                grid: '*',
                size: '*',
                unit: '*',
                acq: '*',
                rec: '*',
                run: '*',
                echo: '*',
                root: '*',
              }
          - { file: later-anat, where: { <<: *any, res: null } }
          - { itself: true }
    rules:
      - under: ['anat/reg_{@space}', anat/**, 'prep/**/anat', 'myelin_*']
        when: { gives: { grid: native, size: '', unit: '' } }
        entities: &spatial { space: '{grid}', res: '{size}{unit}' }
        rules:
          - sidecar:
              Sources: { file: [raw-anat, raw-map], where: { rec: null } }
            rules:
              # In deriv/, the bare name is the first layout's.
              - id: later-anat
                match:
                  - native/{@id}{@acq}_{@scan}.nii.gz
                  - native/{@id}{@acq}_echo-{echo}_{scan:{@weighted}}.nii.gz
                  - reg_*/{@id}{@acq}{@reg}_{@scan}.nii.gz
                  - reg_*/{@id}{@acq}_{@scan}{@reg}.nii.gz
                unless: { has: { root: deriv, site: null, grid: native } }
                to: desc-preproc_{scan}
                sidecar:
                  { Description: 'The aligned, denoised and bias-corrected scan.', SkullStripped: false }

              - id: later-brain
                match:
                  - '{@id}{@acq}[{@reg}]_{@scan}_brain.nii.gz'
                to: desc-brain_{scan}
                sidecar: { Description: The preprocessed scan within the brain mask., SkullStripped: true }

              - id: later-nonbrain
                match: '{@id}{@acq}[{@reg}]_{@scan}_tissue.nii.gz'
                to: desc-nonbrain_{scan}
                sidecar: { Description: The preprocessed scan outside the brain mask., SkullStripped: false }

              - id: later-coregistered
                match: '{@id}{@acq}{@reg}_{@scan}.nii.gz'
                to: desc-coreg_{scan}
                sidecar: { SkullStripped: { assume: false } }

              - id: later-synthetic
                match: '{@id}_synthT1w.nii.gz'
                to: desc-synth_T1w
                sidecar: { SkullStripped: { assume: false }, Sources: null }

              - id: later-anat-for-dwi
                match: ['{@id}_space-dwi_{@scan}.nii.gz', '{@id}_proc-dwiSpace_{@scan}.nii.gz']
                to: res-dwi_desc-preproc_{scan}
                sidecar: { SkullStripped: false }

              # These have a scan's word in their names, and are none.
              - id: later-noise
                match: '{@id}{@acq}[_{@scan}]_prep-[*+]noise[_{@scan}].nii.gz'
                to: desc-{scan}_noise

              - id: later-bias-field
                match:
                  - '{@id}{@acq}[_mod-{@scan}][_{@scan}]_prep-{method}[+]{word:Field|field}[{step}][_{@scan}].nii.gz'
                  - '{@id}{@acq}[_mod-{@scan}][_prep-{method}]_biasField.nii.gz'
                to: desc-[{method}][{step}][{scan}]_biasfield

              - sidecar: { Sources: null }
                rules:
                  - id: later-extraction-inverse
                    match: '{@id}{@acq}[_{@scan}]_prep-bex[{number}]Tissue.nii.gz'
                    to: label-NB_desc-bex[{number}]_mask

                  - id: later-extraction
                    match: '{@id}{@acq}[_{@scan}]_prep-bex[{number}][{method:Brain|Mask|AFNI|ANTS|ANTs|BET|FSL|MALF}].nii.gz'
                    to: label-brain_desc-bex[{number}][{method}]_mask
                    values:
                      method: { Brain: '', Mask: '' }

                  # Atropos numbers its classes by their brightness in its first input, which no name states.
                  - id: later-classes
                    match:
                      [
                        '{@id}{@acq}[_{@scan}]_prep-seg.nii.gz',
                        '{@id}[{@reg}]_label-atropos[+{number}].nii.gz',
                      ]
                    to: seg-Atropos_desc-[{number}classes]_dseg

                  - id: later-class
                    match:
                      - '{@id}{@acq}[_{@scan}]_prep-segPosterior{number}.nii.gz'
                      - '{@id}[{@reg}]_posterior-{number}.nii.gz'
                      # One script leaves out the extension.
                      - '{@id}_posterior-{number}'
                    to: seg-Atropos_label-class{number}_probseg.nii.gz

              - id: later-step
                match: &step
                  - '{@id}{@acq}_{@scan}_prep-{step}.nii.gz'
                  - '{@id}{@acq}_prep-{step}_{@scan}.nii.gz'
                when: { has: { step: ['{known:acpc|rigid|denoise|bias|avg|resample|reorient|rescale}*'] } }
                unless: { has: { step: ['*bex*', '*rain*', '*mask*'] } }
                to: desc-{step}_{scan}
                sidecar: { Description: 'The scan after the step {step}.', SkullStripped: false }

              - id: later-other-step
                match: *step
                to: desc-{step}_{scan}
                sidecar: { Description: 'The scan after the step {step}.', SkullStripped: { assume: false } }

          - id: later-mask-sum
            match: '*_mask-*+VENN.nii.gz'
            keep: The sum of several masks, each with a power of two

          # Until 2020 "tissue" is all that is not brain. The forks do not document it.
          - id: later-nonbrain-mask
            match: &tissue-mask '{@id}{@acq}[{@reg}]_mask-tissue[+{method}].nii.gz'
            when: { has: { fork: null } }
            to: label-NB_desc-{method}_mask
            sidecar: { Description: 'All but the brain, air included.' }

          - id: later-tissue-mask
            match: *tissue-mask
            keep: It may be the brain, or all but the brain
            warn: Earlier generations gave this name to the inverse of the brain mask, so it is kept. A rule of your own can name it.

          # It was warped with linear interpolation.
          - id: later-air
            match: '{@id}{@acq}[{@reg}]_mask-air.nii.gz'
            to: label-air_desc-prior_probseg

          - id: later-mask
            match: '{@id}{@acq}[{@reg}][_mod-{@scan}]_mask-{name}[+{method}].nii.gz'
            to: label-{name}_desc-[{method}][{scan}]_mask
            values:
              name: { fg: head }
              scan: { T1w: '' }

          - id: later-tissue
            match: '{@id}[_{@scan}]_seg-{name:CSF|GM|WM}.nii.gz'
            to: seg-Atropos_label-{name}_desc-{scan}_probseg
            values: &from-t1
              scan: { T1w: '' }

          - id: later-tissue-labels
            match: '{@id}[_{@scan}]_seg-label.nii.gz'
            to: seg-Atropos_desc-{scan}_dseg
            values: *from-t1
            labels: { table: dark-to-bright }

          - id: later-baw-tissue
            match: '{@id}[_{@scan}]_seg-baw+{name}.nii.gz'
            to: seg-total_label-{name}_probseg
            values:
              name: { GP: GLOBUS }

          - id: later-posteriors
            match: '{@id}[{@reg}]_posterior-tissue[+{method:ANTS|5TT|SYNTHSEG|synth}].nii.gz'
            when: { has: { fork: tkni } }
            to: seg-{method}_probseg
            sidecar: { LabelMap: [CGM, SGM, WM, CSF] }

          # Only tkni sets the deep gray matter apart.
          - id: later-cortex-posterior
            match: '{@id}[{@reg}]_posterior-gm[+{method}].nii.gz'
            when: { has: { fork: tkni } }
            to: seg-{method}_label-CGM_probseg

          - id: later-posterior
            match:
              [
                '{@id}[{@reg}]_posterior-{name}[+{method}].nii.gz',
                '{@id}_posterior-{name:CSF|GM|WM|csf|gm|wm}',
              ]
            unless: { has: { name: [tissue, 5TT] } }
            to: seg-{method}_label-{name}_probseg.nii.gz
            values:
              name: { csf: CSF, gm: GM, wm: WM, gmDeep: SGM }

          - id: later-merged-tissues
            match: '{@id}[{@reg}]_label-tissue.nii.gz'
            to: seg-tissue_dseg
            warn: The lab's scripts disagree on the order of these labels, so they have no names. Look at one, and state them under labels:.

          - id: later-method-tissues
            match: '{@id}[{@reg}]_label-tissue+{method:ANTS|5TT|SYNTHSEG|synth}.nii.gz'
            when: { has: { fork: tkni } }
            to: seg-{method}_dseg
            labels:
              names: { 1: Cortical gray matter, 2: Deep gray matter, 3: White matter, 4: Cerebrospinal fluid }

          - id: later-samseg
            match: '{@id}[{@reg}]_label-samseg.nii.gz'
            to: seg-samseg_dseg
            labels: freesurfer

          - id: later-freesurfer-labels
            match: '{@id}[{@reg}]_label-[{parcellation:aparc|aparc.a2009s|aparc.DKTatlas}+]{name:aseg|wmparc}+fsSynth.nii.gz'
            to: atlas-{parcellation}_seg-{name}_desc-fsSynth_dseg
            values:
              parcellation: { aparc: DesikanKilliany, aparc.a2009s: Destrieux2009, aparc.DKTatlas: DKT }
            labels: freesurfer

          # No document gives the numbers of the rest.
          - id: later-fusion
            match: '{@id}_label-baw{@size}+{name}.nii.gz'
            to: atlas-HDAtlas20_seg-{name}_dseg

          - id: later-atlas
            match: '{@id}[{@reg}]_label-{name}+{method:MALF|REFINE}.nii.gz'
            to: atlas-{name}_desc-{method}_dseg

          - id: later-labels
            match: '{@id}[{@reg}]_label-{name}.nii.gz'
            to: seg-{name}_dseg

          - id: later-thickness
            match: '{@id}[{@reg}]_thickness[+{method}].nii.gz'
            to: desc-{method}_corticalthickness

          - id: later-myelin
            match: '{@id}{@reg}_myelin.nii.gz'
            to: myelin

          - id: later-jacobian
            match: '{@id}[_mod-*]_from-{name}_to-{@space}[_xfm-{kind}]_jac[obian].nii.gz'
            to: desc-{kind}_jacobian
            ifTaken: desc-from{name}

      - entities: *spatial
        rules:
          - id: later-myelin-by-folder
            match: '[anat/]myelin_{@space}/{@id}_myelin.nii.gz'
            to: myelin

          - id: later-blood-flow
            match: asl/CBF_{@space}/{@id}[_reg-*]_CBF.nii.gz
            to: CBF

          - under: dwi
            datatype: dwi
            when: &registered
              - { has: { fork: tkni }, gives: { grid: native, size: '', unit: '' } }
              - { gives: { grid: raw } }
            rules:
              # The scripts that resample a series do not rotate its gradients, so those are not named.
              - id: later-dwi
                match: ['corrected[_raw]/{@id}{@acq}_dwi.nii.gz', '[preproc/]dwi/{@id}{@acq}_dwi.nii.gz']
                to: desc-preproc_dwi
                gradients:
                  bval: ../bvec+bval/sub-{sub}[_ses-{ses}][_site-{site}].bval
                  bvec: ../bvec+bval/sub-{sub}[_ses-{ses}][_site-{site}].bvec
                sidecar: { SkullStripped: { assume: false }, Sources: { files: raw-dwi } }

              - id: later-dwi-mask
                match: '**/{@id}[{@reg}][_mod-B0]_mask-{name}[+{method}].nii.gz'
                to: label-{name}_desc-{method}_mask
                values:
                  method: { b0: '' }

              - id: later-b0
                match: ['B0+mean/{@id}[{@reg}]_B0+mean.nii.gz', '[preproc/]b0/{@id}_b0.nii.gz']
                to: b0

              # Without reg-, only the folder gives the space.
              - id: later-scalar
                match:
                  - '**/{@id}{@reg}[_Scalar]_{@scalar}.nii.gz'
                  - scalar[s]_{@space}/**/{@id}[_Scalar]_{@scalar}.nii.gz
                  - '**/{@id}[{@reg}]_scalar-{@scalar}.nii.gz'
                to: '{scalar}'
                values:
                  scalar: { MD: ADC, S0: S0map, fa: FA, adc: ADC, md: ADC, ad: AD, rd: RD }
                sidecar:
                  { SkullStripped: { assume: true }, Description: 'The {scalar} of the diffusion tensor.' }

              - id: later-tensor
                match: '**/{@id}[{@reg}]_tensor-{name}.nii.gz'
                to: desc-{name}_tensor

          - under: func
            datatype: func
            when: *registered
            values:
              # It marks the file as functional, and is no acquisition.
              acq: { bold: '' }
            sidecar:
              Sources: { file: raw-bold }
            rules:
              - id: later-func-mask
                match: '**/{@id}{@task}[{@reg}][_acq-bold][_mod-bold]_mask-{name}[+{method}].nii.gz'
                to: label-{name}_desc-{method}_mask

              - id: later-mean
                match:
                  - '**/{@id}{@task}{@reg}_proc-mean_bold.nii.gz'
                  - mean[_{@space}]/{@id}{@task}_proc-mean_bold.nii.gz
                to: desc-mean_boldref
                sidecar: { SkullStripped: { assume: false } }

              # The series of these folders have one and the same name.
              - sidecar: { SkullStripped: { assume: false } }
                rules:
                  - id: later-bold
                    match:
                      - '[moco/]moco_*/{@id}{@task}{@reg}_bold.nii.gz'
                      - '[moco/]moco_{@space}/{@id}{@task}_bold.nii.gz'
                      - clean/{@id}{@task}[{@reg}]_bold.nii.gz
                    to: desc-preproc_bold

                  - id: later-residuals
                    match:
                      - '[resid/{name}/]resid[ual]_*/{@id}{@task}{@reg}_{kind:bold|resid|residual}.nii.gz'
                      - '[resid/{name}/]resid[ual]_{@space}/{@id}{@task}_{kind:bold|resid|residual}.nii.gz'
                    to: desc-denoised[+{name}]_bold

      - # A transform lies in no one space. from-A_to-B resamples an image of A into B.
        captures: { origin: word, target: word, modality: word }
        values:
          origin:
            &spaces {
              raw: orig,
              T1w+raw: orig,
              native: ACPC,
              T1w+rigid: ACPC,
              T2w+rigid: ACPC,
              T1w+native: ACPC,
              T2w+native: ACPC,
            }
          target: *spaces
          modality: { T1w: '' }
        sidecar: { SpatialReference: null }
        rules:
          # Its name gives the template that it aligned to, but it leads to the native space.
          - under: xfm/**
            when: { has: { origin: [raw, T1w+raw] } }
            rules:
              - id: later-alignment
                match: '{@id}[_mod-{modality}]_from-{origin}_to-{target}_xfm-rigid.mat'
                to: from-orig_to-ACPC_mode-image_desc-rigid[+{modality}]_xfm
              - id: later-alignment-back
                match: '{@id}[_mod-{modality}]_from-{origin}_to-{target}_xfm-rigid+inverse.mat'
                to: from-ACPC_to-orig_mode-image_desc-rigid[+{modality}]_xfm

          - id: later-inverse-transform
            match: xfm/**/{@transform}+inverse.{format:mat|nii.gz|nii|h5}
            to: from-{target}_to-{origin}_mode-image_desc-{kind}[+{size}{unit}][+{modality}]_xfm

          - id: later-transform
            match: xfm/**/{@transform}.{format:mat|nii.gz|nii|h5}
            to: from-{origin}_to-{target}_mode-image_desc-{kind}[+{size}{unit}][+{modality}]_xfm

          - id: later-tform
            match: tform/**/{@id}{@acq}_{modality}_ref-{target}_tform-{kind:0affine|1syn}.{format:mat|nii.gz|nii}
            to: from-ACPC_to-{target}_mode-image_desc-{kind}[+{modality}]_xfm
            values:
              kind: { 0affine: affine, 1syn: syn }

          - id: later-inverse-tform
            match: tform/**/{@id}{@acq}_{modality}_ref-{target}_tform-inverse.nii.gz
            to: from-{target}_to-ACPC_mode-image_desc-syn[+{modality}]_xfm
