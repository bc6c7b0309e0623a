# The folder gives a surface's coordinates, and the name its mesh. Values at the vertices have only the mesh.
version: 1
descriptions:
  corrected: Corrected for curvature
  BC: Corrected for its bias field
terms:
  mesh: '[_{registration:MSMAll}].{mesh:native|32k_fs_LR|59k_fs_LR|164k_fs_LR}'
rules:
  - under: '{frame:T1w|MNINonLinear}[/{folder:Native|fsaverage_LR32k|fsaverage_LR59k}]'
    ifTaken: keep
    entities: { den: '{mesh}' }
    values:
      frame: { T1w: ACPC, MNINonLinear: MNI152NLin6Asym }
      mesh: { native: '', 32k_fs_LR: 32k, 59k_fs_LR: 59k, 164k_fs_LR: 164k }
      parcellation: { aparc: DesikanKilliany, aparc.a2009s: Destrieux2009 }
    sidecar:
      SpatialReference: { itself: true }
    rules:
      - id: hcp-surface
        match: '*.{hemi:L|R}.{surface:pial|white|midthickness|inflated}{@mesh}.surf.gii'
        to: space-{frame}_desc-{registration}_{surface}

      - when:
          - { has: { mesh: native }, gives: { sheet: fsnative } }
          - { gives: { sheet: fsLR } }
        entities: { space: '{sheet}' }
        rules:
          - id: hcp-parcels
            match:
              - '*.{hemi:L|R}.{parcellation:aparc|aparc.a2009s}{@mesh}.label.gii'
              - '*.{parcellation:aparc|aparc.a2009s}{@mesh}.dlabel.nii'
            to: atlas-{parcellation}_seg-aparc_desc-{registration}_dseg

          - id: hcp-measure
            match:
              [
                '*.{hemi:L|R}.{measure:thickness}{@mesh}.shape.gii',
                '*.{measure:thickness|MyelinMap}[_{corrected:BC}]{@mesh}.dscalar.nii',
              ]
            to: desc-[{corrected}][{registration}]_{measure}
            values:
              measure: { MyelinMap: myelinmap }

          - id: hcp-folding
            match:
              [
                '*.{hemi:L|R}.{measure:sulc|curvature}{@mesh}.shape.gii',
                '*.{measure:sulc|curvature}{@mesh}.dscalar.nii',
              ]
            to: desc-{registration}_{measure}
            values:
              measure: { curvature: curv }
            sidecar:
              Description: The HCP's {measure}, whose sign is the opposite of FreeSurfer's.
