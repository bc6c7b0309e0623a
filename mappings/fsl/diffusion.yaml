# topup, eddy and dtifit.
version: 1
descriptions:
  eddy: Corrected for eddy currents and motion
  dtifit: From the tensor that dtifit found
rules:
  - datatype: dwi
    lost: {}
    ifTaken: desc-{x}
    sidecar:
      SpatialReference: { itself: true }
    rules:
      # eddy writes no b-values, so they are those of the only series beside it that has any.
      - when: '{x}.eddy_rotated_bvecs'
        sidecar: { SkullStripped: false }
        rules:
          - id: fsl-eddy
            match: '{x}.nii.gz'
            when: '{source}.bval'
            input: '{source}.nii.gz'
            to: desc-eddy_dwi
            gradients: { bval: '{source}.bval', bvec: '{x}.eddy_rotated_bvecs' }

          - id: fsl-eddy-with-bvals
            match: '{x}.nii.gz'
            to: desc-eddy_dwi
            gradients: { bval: bvals, bvec: '{x}.eddy_rotated_bvecs' }
            sidecar: { SpatialReference: null }

      - when: ['{x}_V1.nii.gz', '{x}_L1.nii.gz', '{x}_MO.nii.gz']
        input: '{x}.nii.gz'
        rules:
          - id: fsl-scalar
            match: '{x}_{map:FA|MD|S0}.nii.gz'
            to: desc-dtifit_{map}
            values:
              map: { MD: ADC, S0: S0map }
            sidecar: { SkullStripped: true, Description: "dtifit's {map}." }

          - id: fsl-tensor
            match: '{x}_{piece:L1|L2|L3|V1|V2|V3|MO|tensor|sse}.nii.gz'
            to: desc-{piece}_tensor

  - id: fsl-diffusion-mask
    match: nodif_brain_mask.nii.gz
    to: label-brain_mask
    datatype: dwi
    ifTaken: keep

  - id: fsl-diffusion-rest
    match: ['*.eddy_*', 'nodif[_*].nii.gz', '*_fieldcoef.nii.gz', '*_movpar.txt', '*.topup_log']
    keep: Parameters and intermediate images of topup and eddy

  # The names that FSL's manual and courses give to topup's input.
  - id: fsl-topup-input
    match:
      - '{name:acqparams|acq_params|acqp|index}.txt'
      - '*{both:AP_PA|PA_AP|APPA|PAAP|LR_RL|RL_LR|both_b0|b0_all|all_b0|b0_images|hifi_b0}*.nii.gz'
    when: ['*_fieldcoef.nii.gz', '*.eddy_parameters']
    keep: Parameters and intermediate images of topup and eddy
