# One subject's folder of FreeSurfer. Include it with under: and dataset:.
# Every file is kept too, so that FreeSurfer can still use the folder.
version: 1
datasets:
  freesurfer:
    name: FreeSurfer
    description: Volumes, surfaces, parcellations and statistics from recon-all. Surfaces are in the scanner's space.
    generatedBy: { Name: FreeSurfer, CodeURL: 'https://github.com/freesurfer/freesurfer' }
  freesurfer-long:
    name: FreeSurfer, longitudinal
    description: Each session's results from recon-all's longitudinal stream, in the space of the subject's template.
    generatedBy: { Name: FreeSurfer, CodeURL: 'https://github.com/freesurfer/freesurfer' }
include: [../common/atlases.yaml]
layout:
  signs:
    - {
        name: FreeSurfer,
        match:
          [
            'mri/{image:orig|T1|brain|aseg|aparc+aseg}.mgz',
            'surf/{hemi:lh|rh}.{surface:white|pial|thickness}',
            'label/{hemi:lh|rh}.*.annot',
            'stats/aseg.stats',
          ],
      }
    - { name: FastSurfer, match: 'mri/aparc.DKTatlas+aseg.{stage:deep|mapped}.mgz' }
terms:
  fastsurfer: mri/aparc.DKTatlas+aseg.{made:deep|mapped}.mgz
descriptions:
  orig: The scan on FreeSurfer's grid
  nu: Corrected for its bias field
  T1: Normalised in intensity
  norm: Normalised in intensity to the atlas, and skull-stripped
  deep: As FastSurfer's network gave it, before surfaces refined it
  brainmask: Normalised in intensity and skull-stripped
  brain: Normalised in intensity a second time, and skull-stripped
rules:
  - values:
      hemi: { lh: L, rh: R }
      parcellation:
        { aparc: DesikanKilliany, aparc.a2009s: Destrieux2009, aparc.DKTatlas: DKT, aparc.DKTatlas40: DKT }
    captures:
      hemi: [lh, rh]
      parcellation: [aparc, aparc.a2009s, aparc.DKTatlas, aparc.DKTatlas40]
    grid: &reference
      first:
        - { file: fs-head, where: { image: orig } }
        - { file: fs-head, where: { image: T1 } }
        - { file: fs-brain, where: { image: brain } }
        - { file: fs-brain, where: { image: brainmask } }
        - { file: fs-aseg }
    rules:
      # Unless it is told to run FreeSurfer's parcellation too, FastSurfer links these names to its DKT results.
      - id: fs-dkt-alias
        match: [mri/aparc+aseg.mgz, 'label/{hemi}.aparc.annot']
        beside: ['{@fastsurfer}', label/*.mapped.annot]
        unless: stats/lh.aparc.stats
        keep: A link to a DKT parcellation, or its copy

      - when: { header: { fingerprint: '{bytes}' } }
        rules:
          - id: fs-dkt-copy
            match: mri/aparc+aseg.mgz
            when: { beside: mri/aparc.DKTatlas+aseg*.mgz, header: { fingerprint: '{bytes}' } }
            keep: A link to a DKT parcellation, or its copy

      - id: fs-mapped-twin
        match: '{folder:mri|label|stats}/{name}.mapped.{format:mgz|annot|stats}'
        when: '{folder}/{name}.{format}'
        keep: FastSurfer links the usual name to it, and that is converted

      - id: fs-wmparc-twin
        match: mri/wmparc.DKTatlas.mapped.mgz
        when: mri/wmparc.mgz
        unless: stats/lh.aparc.stats
        keep: FastSurfer links the usual name to it, and that is converted

      - id: fs-cerebellum
        match: mri/cerebellum.CerebNet.nii.gz
        to: space-fsnative_seg-CerebNet_dseg
        labels: [{ file: stats/cerebellum.CerebNet.stats }, freesurfer-subfields, freesurfer]
        sidecar: { SpatialReference: *reference }

      - convert: mgh
        entities: { space: fsnative }
        sidecar: { SpatialReference: *reference }
        rules:
          - id: fs-head
            match: mri/{image:orig|T1|nu|orig_nu}.mgz
            to: desc-{image}_T1w
            sidecar: { Description: "FreeSurfer's {image}.mgz.", SkullStripped: false }

          - id: fs-brain
            match: mri/{image:brain|brainmask|norm}.mgz
            to: desc-{image}_T1w
            sidecar: { Description: "FreeSurfer's {image}.mgz.", SkullStripped: true }

          - id: fs-aseg
            match: mri/aseg.mgz
            to: seg-aseg_dseg
            labels:
              - &stats { file: stats/aseg.stats }
              - &beside { file: ../FreeSurferColorLUT.txt }
              - &top { file: /FreeSurferColorLUT.txt }
              - freesurfer
            sidecar: { Description: Subcortical segmentation. }

          # In a volume, a parcel's number is its index in the annotation plus an offset for the side.
          - id: fs-aparc-aseg
            match: mri/{parcellation:aparc|aparc.DKTatlas}+aseg[.mapped].mgz
            to: atlas-{parcellation}_seg-aseg+aparc_dseg
            labels:
              - *stats
              - { file: 'label/lh.{parcellation}.annot', offset: 1000, prefix: ctx-lh- }
              - { file: 'label/rh.{parcellation}.annot', offset: 2000, prefix: ctx-rh- }
              - *beside
              - *top
              - freesurfer
            sidecar: &parcels { Description: Subcortical segmentation with the cortex divided into parcels. }

          - id: fs-destrieux-aseg
            match: mri/aparc.a2009s+aseg.mgz
            to: atlas-Destrieux2009_seg-aseg+aparc_dseg
            labels:
              - *stats
              - { file: label/lh.aparc.a2009s.annot, offset: 11100, prefix: ctx_lh_ }
              - { file: label/rh.aparc.a2009s.annot, offset: 12100, prefix: ctx_rh_ }
              - *beside
              - *top
              - freesurfer
            sidecar: *parcels

          - labels: [*beside, *top, freesurfer]
            rules:
              - id: fs-deep
                match: mri/aparc.DKTatlas+aseg.deep.mgz
                to: atlas-DKT_seg-aseg+aparc_desc-deep_dseg
                sidecar: *parcels

              - id: fs-wmparc
                match: mri/wmparc[.{mapped:DKTatlas}.mapped].mgz
                when:
                  - { has: { mapped: DKTatlas }, gives: { parcellation: aparc.DKTatlas } }
                  - { beside: stats/lh.aparc.stats, gives: { parcellation: aparc } }
                  - { beside: mri/wmparc.DKTatlas.mapped.mgz, gives: { parcellation: aparc.DKTatlas } }
                  - { beside: '{@fastsurfer}' }
                  - { gives: { parcellation: aparc } }
                to: atlas-{parcellation}_seg-wmparc_dseg
                sidecar: { Description: 'The white matter, divided by the nearest cortical parcel.' }

              - id: fs-ribbon
                match: mri/ribbon.mgz
                to: seg-ribbon_dseg
                sidecar: { Description: The cortex and the white matter of each side. }

              # BIDS allows hemi only on surfaces. Without FSvoxelSpace, the voxels are finer than the scan's.
              - id: fs-subfields
                match:
                  - mri/{side:lh|rh}.{part:hippoAmygLabels|hippoSfLabels}[-{source}][.{stream:long}][.v{version}][.{grouping:HBT|FS60|CA}][.{coarse:FSvoxelSpace}].mgz
                  - mri/{part:brainstemSsLabels|ThalamicNuclei}[.{stream:long}][.v{version}][.{source:T1|T2}][.{stream:long}][.{coarse:FSvoxelSpace}].mgz
                  - mri/{part:hypothalamic_subunits_seg}[.v{version}].mgz
                captures: { version: digits }
                labels: [*beside, *top, freesurfer-subfields]
                when:
                  - {
                      has: { coarse: null, part: ['hippo*', 'brainstem*', 'Thalamic*'] },
                      gives: { res: fine },
                    }
                  - {}
                to: seg-[{side}]{part}[{grouping}]_desc-[{source}][{stream}][v{version}]_dseg
                ifTaken: keep
                values:
                  side: { lh: Left, rh: Right }
                  part:
                    hippoAmygLabels: HippocampusAmygdala
                    hippoSfLabels: Hippocampus
                    brainstemSsLabels: Brainstem
                    ThalamicNuclei: Thalamus
                    hypothalamic_subunits_seg: Hypothalamus

      - id: fs-surface
        match: surf/{hemi}.{surface:white|smoothwm|pial|inflated|sphere}
        to: '{surface}'
        convert: surface
        sidecar: { Description: "FreeSurfer's {surface} surface." }

      - id: fs-measure
        match: surf/{hemi}.{measure:thickness|curv|sulc|area}
        to: '{measure}'
        convert: curv
        sidecar: { Description: "FreeSurfer's {measure} at each vertex." }

      - id: fs-annotation
        match: label/{hemi}.{parcellation}[.mapped].annot
        to: atlas-{parcellation}_seg-aparc_dseg
        convert: annot
        sidecar: { Description: The cortical parcel of each vertex. }

      - id: fs-volume-stats
        match: stats/aseg.stats
        to: seg-aseg_stats
        convert: stats
        columns:
          index: SegId
          name: StructName
          voxels: NVoxels
          volume-mm3: Volume_mm3
          intensity-avg: normMean
          intensity-std: normStdDev
          intensity-min: normMin
          intensity-max: normMax
          intensity-range: normRange
        sidecar: { Sources: { file: fs-aseg } }

      - id: fs-surface-stats
        match: stats/{hemi}.{parcellation}[.mapped].stats
        to: atlas-{parcellation}_stats
        convert: stats
        columns:
          name: StructName
          vertices: NumVert
          area-mm2: SurfArea
          volume-mm3: GrayVol
          thickness-avg-mm: ThickAvg
          thickness-std-mm: ThickStd
          curv-mean: MeanCurv
          curv-gaussian: GausCurv
          folding-index: FoldInd
          curv-index: CurvInd
        sidecar: { Sources: { file: fs-annotation } }

      - id: fs-unfinished
        match: [scripts/IsRunning*, scripts/recon-all.error]
        keep: FreeSurfer needs its own layout
        warn: recon-all did not finish here, so the results that were converted may be incomplete or preliminary.

      - id: fs-rest
        match: '**'
        keep: FreeSurfer needs its own layout
