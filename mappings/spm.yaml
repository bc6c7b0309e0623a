# SPM puts a prefix before its input's name, so each rule is one step, and builds on the name of the step before.
version: 1
layout:
  description: SPM8 and SPM12, from Segment, DARTEL, realignment, normalisation and smoothing to first-level models
  package: true
  signs:
    - { name: SPM, match: ['*_seg8.mat', '*_sn.mat', 'rp_*.txt', SPM.mat] }
    - name: SPM
      match: '{prefix:c1|w|s|m|r|a|u}*.nii.gz'
      when:
        header:
          descrip:
            &written [
              'Tissue class*',
              'Warped*',
              'spm - *',
              'Bias corrected',
              'Bias Corrected',
              '* - conv(*',
              'Jac. sc.*',
              '*Dartel *',
              '*Shoot*',
              'Smoothed (*',
              'Imported*',
              '*acq-fix*',
            ]
include: [common/package.yaml]
datasets:
  spm:
    name: SPM
    description: Tissue maps, normalised scans, preprocessed series and models. Each step is one part of desc, in their order.
    generatedBy: { Name: SPM, CodeURL: 'https://github.com/spm/spm' }
descriptions:
  stc: Corrected for slice timing
  realigned: Corrected for motion
  unwarped: Corrected for motion and the distortion that it changes
terms:
  class: '{class:1|2|3|4|5|6}'
rules:
  - id: spm-settings
    match: ['*_{kind:seg8|sn|uw}.mat', 'spm_*.{format:ps|pdf}', SPM.mat, '{field:j|v|y}_rc1*.nii.gz']
    keep: SPM's parameters and printouts

  # Longitudinal registration, Shoot and the Deformations utility use the prefix of Segment and Normalise.
  - id: spm-other-warp
    match: y_*.nii.gz
    when: { header: { descrip: ['Deformation (templ*', 'Deformation field'] } }
    keep: A deformation to a subject's average, or to another space that no file names

  - id: spm-positions
    match: '{x}.mat'
    when: '{x}.nii'
    keep: The position of each volume of a series

  - dataset: spm
    input: '{x}.nii.gz'
    # Ordinary names start with these letters too. SPM notes each step in the header, if there is room.
    when:
      - { has: { letter: null }, gives: { maker: SPM } }
      - { header: { descrip: *written }, gives: { maker: SPM } }
      - { header: { descrip: null } }
      - { header: { descrip: '*TR=*' } }
    assume: { maker: SPM }
    ifTaken: desc-{x}
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - assume: { scan: T1w }
        lost: ['{x}_seg8.mat', '{x}_seg_sn.mat']
        rules:
          # A class is a place in the list of priors. With more than six, these are not the stock ones.
          - id: spm-tissue
            match: c{@class}{x}.nii.gz
            unless: c7{x}.nii.gz
            lost: &segmented ['{x}_seg8.mat', '{x}_seg_sn.mat', { header: { descrip: '*issue class*' } }]
            to: label-{class}_desc-[{desc}][{scan}]_probseg
            values:
              class: &tissues { 1: GM, 2: WM, 3: CSF, 4: B, 5: ST, 6: BG }
              scan: { T1w: '' }
            sidecar:
              Description: SPM's probability of tissue class {class}, named as in its stock priors.

          - id: spm-custom-tissue
            match: c{class:1|2|3|4|5|6|7|8|9}{x}.nii.gz
            when: c7{x}.nii.gz
            lost: *segmented
            to: label-class{class}_probseg

          - id: spm-bias-field
            match: BiasField_{x}.nii.gz
            to: biasfield
            sidecar: { Description: The factor by which SPM multiplied the scan. }

          # CAT and VBM8 use these names for warps to their own templates.
          - unless: [p*_seg8.txt, cat_*.xml, ../report/cat_*.xml]
            sidecar:
              { Description: "SPM's deformation field, which holds coordinates in mm and no displacements." }
            rules:
              - { id: spm-warp, match: 'y_{x}.nii.gz', to: 'from-{scan}_to-IXI549Space_mode-image_xfm' }
              - { id: spm-warp-back, match: 'iy_{x}.nii.gz', to: 'from-IXI549Space_to-{scan}_mode-image_xfm' }

      - id: spm-imported
        match: '{letter:r}{x}.nii.gz'
        when: { has: { x: 'c{@class}*' }, header: { descrip: 'Imported*' } }
        to: space-rigid_probseg

      - id: spm-imported-alone
        match: rc{@class}{x}.nii.gz
        when: { header: { descrip: 'Imported*' } }
        lost: {}
        to: space-rigid_label-{class}_probseg
        values:
          class: *tissues

      - id: spm-flow
        match: u_{x}[_Template*].nii.gz
        when: { has: { x: 'rc1*' } }
        lost: {}
        to: desc-DARTEL_warpmodel

      - # The header tells how it was warped, also after smoothing.
        when:
          - { header: { descrip: ['*Dartel *', '*Shoot*', '*Jac scaled*'] } }
          - { header: { descrip: ['Warped*', 'Jac. sc. warped*'] }, gives: { template: IXI549Space } }
          - { header: { descrip: 'spm - 3D normalized*' }, gives: { template: MNI152Lin } }
          - {}
        unless:
          [
            { beside: p*_seg8.txt, has: { task: null } },
            { beside: cat_*.xml, has: { task: null } },
            ../report/cat_*.xml,
          ]
        assume: { template: template }
        rules:
          - id: spm-modulated
            match: m[0]w{x}.nii.gz
            captures: { scan: [probseg] }
            to: space-{template}_modulated

          - id: spm-warped
            match: '{letter:w}{x}.nii.gz'
            to: space-{template}_{scan}

          - id: spm-warped-series
            match: '{letter:w}{x}.nii.gz'
            lost: { header: { series: true, descrip: ['Warped*', 'spm - 3D normalized*'] } }
            assume: { task: unknown }
            to: task-{task}_space-{template}_bold

      - datatype: func
        captures: { scan: [bold] }
        assume: { scan: bold, task: unknown }
        rules:
          - id: spm-motion
            match: rp_{x}.txt
            lost: {}
            to: desc-motion_timeseries
            convert: headerless
            columns: { trans_x: 1, trans_y: 2, trans_z: 3, rot_x: 4, rot_y: 5, rot_z: 6 }
            sidecar:
              Description: The parameters of SPM's realignment, with its own axes and signs.
              trans_x: { Description: Translation along x, Units: mm }
              trans_y: { Description: Translation along y, Units: mm }
              trans_z: { Description: Translation along z, Units: mm }
              rot_x: { Description: Pitch, Units: rad }
              rot_y: { Description: Roll, Units: rad }
              rot_z: { Description: Yaw, Units: rad }

          - id: spm-mean
            match: mean{x}.nii.gz
            lost: { header: { descrip: 'spm - mean*' } }
            to: desc-[{desc}+]mean_boldref

          - id: spm-slice-timing
            match: '{letter:a}{x}.nii.gz'
            lost: { header: { series: true, descrip: '*acq-fix*' } }
            to: desc-[{desc}+]stc_bold

          - id: spm-unwarped
            match: '{letter:u}{x}.nii.gz'
            lost: { header: { series: true, descrip: 'spm - undeformed*' } }
            to: desc-[{desc}+]unwarped_bold

          # Realignment and coregistration give the same prefix and the same header.
          - id: spm-realigned
            match: '{letter:r}{x}.nii.gz'
            when: [{ header: { series: true } }, rp_*.txt]
            lost: { header: { series: true, descrip: 'spm - realigned*' } }
            to: desc-[{desc}+]realigned_bold

      - id: spm-bias-corrected
        match: '{letter:m}{x}.nii.gz'
        lost:
          ['{x}_seg8.mat', '{x}_seg_sn.mat', { header: { descrip: ['Bias corrected', 'Bias Corrected'] } }]
        assume: { scan: T1w }
        unless: { has: { scan: [probseg, mask, dseg, modulated] } }
        to: desc-[{desc}+]biascorr_{scan}

      - id: spm-resliced
        match: '{letter:r}{x}.nii.gz'
        to: space-coregistered_{scan}
        sidecar: { Description: Resliced by SPM to the grid of another image. }

      - id: spm-smoothed
        match: ['{letter:s}{x}.nii.gz', '{letter:s}{width}{x}.nii.gz']
        captures: { width: digits }
        to: desc-[{desc}+]smoothed[{width}]_{scan}

  # Only one person's model has motion parameters near it. A group's folder would pass for a subject.
  - id: spm-statistics
    match: '{model}/{kind:beta|con|ess|spmT|spmF}_{number}.nii.gz'
    when: '{model}/SPM.mat'
    beside: '**/rp_*.txt'
    captures: { number: digits }
    dataset: spm
    to: desc-{model}+{kind}{number}_statmap
    ifTaken: keep
    sidecar:
      Description: SPM's {kind} image {number} of the model {model}, in the space of the model's input.

  - id: spm-model
    match: ['{name:mask|ResMS|RPV}.nii.gz', '{kind:beta|con|ess|spmT|spmF|Res|ResI}_*.nii.gz']
    when: SPM.mat
    keep: Part of a statistical model
