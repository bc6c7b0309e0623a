version: 1
layout:
  description: The results of AFNI's afni_proc.py, converted from HEAD and BRIK
  package: true
  signs:
    - { name: AFNI, match: ['[*/]pb0*.r0*.HEAD', '[*/]errts.*.HEAD', '[*/]out.ss_review*'] }
include: [common/package.yaml]
datasets:
  afni:
    name: AFNI
    description: The series after each step of afni_proc.py, with residuals, masks, motion and the final anatomy.
    generatedBy: { Name: AFNI, CodeURL: 'https://github.com/afni/afni' }
descriptions:
  tcat: Without its first volumes
  despike: With spikes removed
  tshift: Corrected for slice timing
  volreg: Corrected for motion, and moved to the final space
  blur: Smoothed in space
  scale: With each voxel's mean set to 100
  errts: The residuals of the regression, of all runs
  allruns: All runs, joined
terms:
  view: +{view:orig|tlrc|acpc}.nii.gz
rules:
  - id: afni-script
    match: '[output.]proc.{id}'
    when: ['{id}.results/*', '*/pb00.{id}.*']
    keep: The script that afni_proc.py wrote, and its log

  - when: ['pb0*.r0*', 'errts.*', 'out.ss_review*']
    dataset: afni
    ifTaken: keep
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - # "+tlrc" means some template; the header says which.
        when: [{ header: { space: '{template}' } }, { has: { view: orig }, gives: { template: ORIG } }, {}]
        assume: { template: template }
        entities: { space: '{template}' }
        values:
          template: { ORIG: '', TT_N27: Talairach, MNI_2009c_asym: MNI152NLin2009cAsym }
        rules:
          - id: afni-anatomy
            match: anat_final.*{@view}
            assume: { scan: T1w }
            to: desc-preproc_{scan}
            sidecar: { SkullStripped: { assume: true } }

          - # The runs count the inputs, whatever their task.
            assume: { task: unknown }
            sidecar: { SkullStripped: false }
            rules:
              - id: afni-step
                match: pb*.r{run}[.e{echo}].{step}{@view}
                captures: { step: [tcat, despike, ricor, tshift, blip, volreg, combine, blur, scale] }
                to: task-{task}_desc-{step}_bold

              - id: afni-all-runs
                match: '{kind:errts|all_runs}.*[.{method:tproject|fanaticor|anaticor}][_{fit:REML}]{@view}'
                to: task-{task}_desc-{kind}[+{method}][+{fit}]_bold

              - id: afni-mask
                match: '{kind:full_mask|mask_epi_anat}.*{@view}'
                to: task-{task}_label-brain_desc-{kind}_mask
                values:
                  kind: { full_mask: '', mask_epi_anat: epiAnat }
                sidecar: { SkullStripped: null }

              - id: afni-statistics
                match: stats.*[_{fit:REML|REMLvar}]{@view}
                to: task-{task}_desc-{fit}_statmap
                sidecar:
                  {
                    SkullStripped: null,
                    Description: 'Several statistics, whose names are in the header of the original.',
                  }

      - id: afni-motion
        match: ['dfile.r{run}.1D', dfile_rall.1D]
        assume: { task: unknown }
        to: task-{task}_desc-motion_timeseries
        convert: headerless
        columns: { roll: 1, pitch: 2, yaw: 3, dS: 4, dL: 5, dP: 6 }
        sidecar:
          SpatialReference: null
          Description: The parameters of 3dvolreg, with its own axes and signs.
          roll: { Description: Rotation about the inferior-superior axis, Units: deg }
          pitch: { Description: Rotation about the right-left axis, Units: deg }
          yaw: { Description: Rotation about the anterior-posterior axis, Units: deg }
          dS: { Description: Displacement towards the top, Units: mm }
          dL: { Description: Displacement towards the left, Units: mm }
          dP: { Description: Displacement towards the back, Units: mm }

      # It shows which file beside the folder was given as the anatomy.
      - id: afni-anatomy-copy
        match: '{x}+orig.nii.gz'
        when: { header: { series: false } }
        input: ['../{x}+orig.nii.gz', '../{x}.nii.gz']
        assume: { scan: T1w }
        keep: A copy of the input

      - id: afni-rest
        match: ['*', '{folder:stimuli|awpy}/**', '{folder:QC_|vlines.|radcor.|corr_vols}*/**']
        keep: Regressors, pictures, logs and intermediate files of afni_proc.py
