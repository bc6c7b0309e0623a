# What one experiment of BRAINSAutoWorkup holds. Include it under that folder, with a dataset.
version: 1
layout:
  signs:
    - { name: BRAINSAutoWorkup, match: '*/*/*/TissueClassify/{kind:POSTERIOR_|t1_average_BRAINSABC}*' }
    - { name: "BRAINSAutoWorkup, subjects' templates", match: '*/Atlas/AVG_T1.nii.gz' }
asks:
  reference: Was this experiment run against the reference atlas (BAWAtlas) or each subject's template (individual)?
terms:
  fusion: '{tool:JointFusion|MALF}_HDAtlas20_2015'
  nucleus: '{side:l|r}_{region:accumben|caudate|globus|hippocampus|putamen|thalamus}'
datasets:
  baw:
    path: derivatives/baw-{experiment}
    name: BRAINSAutoWorkup {experiment}
    description: Tissue probabilities, label maps and atlas priors, all on the grid of the AC-PC aligned average T1w.
    generatedBy: { Name: BRAINSAutoWorkup, CodeURL: 'https://github.com/BRAINSia/BRAINSTools' }
atlases:
  HDAtlas20:
    Name: HDAtlas20 (2015)
    Description: The set of labelled brains that BRAINSAutoWorkup's joint label fusion combines.
  HNCMA:
    Name: HNCMA atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, hncma_atlas.
  WMPM2:
    Name: WMPM2 atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, template_WMPM2_labels.
  NAC:
    Name: NAC atlas
    Description: A label map of BRAINSAutoWorkup's reference atlas, template_nac_labels.
descriptions:
  cropped: AC-PC aligned and cropped, before bias correction
  landmark: Estimated from landmarks alone
  prior: Warped from the reference atlas, not measured in the subject
  template: The average of the subject's sessions
  BRAINSCut: Found by BRAINSCut, less the voxels that are mostly fluid
  BRAINSCutUncleaned: Found by BRAINSCut
rules:
  - under: '{sub}/Atlas'
    entities: { space: individual }
    sidecar:
      SpatialReference: { file: baw-template, where: { weighting: T1 } }
    rules:
      - id: baw-template
        match: AVG_{weighting:T1|T2}.nii.gz
        to: desc-template_{weighting}w
        sidecar: { Description: The average of the subject's sessions., SkullStripped: false }

      - id: baw-template-prior
        match: AVG_{tissue}.nii.gz
        captures:
          tissue:
            [
              ACCUMBEN,
              AIR,
              BASAL,
              CAUDATE,
              CRBLGM,
              CRBLWM,
              CSF,
              GLOBUS,
              HIPPOCAMPUS,
              NOTCSF,
              NOTGM,
              NOTVB,
              NOTWM,
              PUTAMEN,
              SURFGM,
              THALAMUS,
              VB,
              WM,
            ]
        to: seg-prior_label-{tissue}_probseg
        values:
          tissue: { SURFGM: CGM }
        sidecar:
          Description: The probability of the class {tissue}, averaged over the subject's sessions.

      - id: baw-template-rest
        match: '**'
        keep: Averaged masks and labels, which may hold fractions, and landmarks

  - under: '{project}/{sub}/{ses}'
    values:
      side: { l: Left, r: Right, left: Left, right: Right }
      region:
        accumben: Accumbens
        caudate: Caudate
        globus: Globus
        hippocampus: Hippocampus
        putamen: Putamen
        thalamus: Thalamus
    entities: { space: ACPC }
    sidecar:
      SpatialReference: { file: baw-t1 }
      Sources: { file: baw-t1 }
    rules:
      - under: TissueClassify
        rules:
          - id: baw-t1
            match: t1_average_BRAINSABC.nii.gz
            to: desc-preproc_T1w
            sidecar:
              Description: Bias-corrected average of the session's T1-weighted scans.
              SkullStripped: false
              Sources: { file: 'raw-anat?', where: { scan: T1w } }

          - id: baw-average
            match: '{weighting:t2|pd|fl}_average_BRAINSABC.nii.gz'
            to: desc-preproc_{weighting}
            values:
              weighting: { t2: T2w, pd: PDw, fl: FLAIR }
            sidecar:
              Description: Bias-corrected average of the session's {suffix} scans.
              SkullStripped: false
              Sources: { file: 'raw-anat?', where: { suffix: '{suffix}' } }

          - id: baw-posterior
            match: POSTERIOR_{tissue}.nii.gz
            to: seg-BRAINSABC_label-{tissue}_probseg
            captures: { tissue: word }
            values:
              tissue: { SURFGM: CGM }
            sidecar:
              Description: BRAINSABC's posterior probability of the class {tissue}.

          - id: baw-tissue-labels
            match: ['complete_{extent:brain}labels_seg.nii.gz', 'fixed_{extent:head|brain}labels_seg.nii.gz']
            to: seg-{extent}labels_dseg
            # The earlier of the two brain maps lacks the brainstem.
            ifTaken: keep
            labels: { table: brainsabc }
            sidecar:
              Description: BRAINSABC's tissue classes for the {extent}.

      - under: ACCUMULATED_POSTERIORS
        sidecar:
          Description: Sum of the posterior probabilities that make up {label}.
        rules:
          - id: baw-total-gm
            match: POSTERIOR_GM_TOTAL.nii.gz
            to: seg-total_label-GM_probseg
            sidecar:
              Sources:
                { files: baw-posterior, where: { tissue: [SURFGM, BASAL, THALAMUS, HIPPOCAMPUS, CRBLGM] } }

          - id: baw-total-wm
            match: POSTERIOR_WM_TOTAL.nii.gz
            to: seg-total_label-WM_probseg
            sidecar:
              Sources: { files: baw-posterior, where: { tissue: [WM, CRBLWM] } }

          - id: baw-total-background
            match: POSTERIOR_BACKGROUND_TOTAL.nii.gz
            to: seg-total_label-BG_probseg
            sidecar:
              Sources: { files: baw-posterior, where: { tissue: [AIR, NOTCSF, NOTGM, NOTVB, NOTWM] } }

          - id: baw-total
            match: POSTERIOR_{tissue:CSF|VB|GLOBUS}_TOTAL.nii.gz
            to: seg-total_label-{tissue}_probseg
            sidecar:
              Sources: { files: baw-posterior }

      - id: baw-cropped
        match: ACPCAlign/Cropped_BCD_ACPC_Aligned.nii.gz
        to: desc-cropped_T1w
        sidecar:
          Description: The T1-weighted scan, AC-PC aligned by BRAINSConstellationDetector and cropped.
          SkullStripped: false
          Sources: { file: 'raw-anat?', where: { scan: T1w } }

      - # A transform lies in no one space.
        entities: { space: null }
        sidecar: { SpatialReference: null, Sources: null }
        rules:
          - id: baw-to-acpc
            match: ACPCAlign/BCD_Original2ACPC_transform.h5
            to: from-orig_to-ACPC_mode-image_xfm

          - # The last phase of a longitudinal study has the subject's template for its atlas. Only its name tells.
            when:
              - { has: { experiment: '[*_]long' }, gives: { reference: individual } }
              - { has: { experiment: '[*_]base' }, gives: { reference: BAWAtlas } }
              - ../../../../*_Results/{sub}/Atlas/AVG_T1.nii.gz
              - { gives: { reference: BAWAtlas } }
            assume: { reference: BAWAtlas }
            rules:
              - id: baw-atlas-landmarks
                match: ACPCAlign/landmarkInitializer_atlas_to_subject_transform.h5
                to: from-{reference}_to-ACPC_mode-image_desc-landmark_xfm
              - id: baw-atlas-warp
                match: TissueClassify/atlas_to_subject.h5
                to: from-{reference}_to-ACPC_mode-image_xfm
              - id: baw-atlas-warp-back
                match: TissueClassify/atlas_to_subject_Inverse.h5
                to: from-ACPC_to-{reference}_mode-image_xfm

      - id: baw-cut-mask
        match: CleanedDenoisedRFSegmentations/cleaned_{@nucleus}_seg.nii.gz
        to: label-{side}{region}_desc-BRAINSCut_mask

      - id: baw-uncleaned-cut-mask
        match: DenoisedRFSegmentations/{@nucleus}_seg.nii.gz
        to: label-{side}{region}_desc-BRAINSCutUncleaned_mask

      - id: baw-cut
        match: CleanedDenoisedRFSegmentations/allLabels_seg.nii.gz
        to: seg-BRAINSCut_dseg
        labels: [{ file: CleanedDenoisedRFSegmentations/allLabels_seg.csv }, brainscut]

      - id: baw-cut-volumes
        match: CleanedDenoisedRFSegmentations/allLabels_seg.csv
        to: seg-BRAINSCut_stats
        columns: { index: LabelCode, name: Structure, volume-mm3: Volume_mm3 }
        sidecar:
          SpatialReference: null
          Sources: { file: baw-cut }
          volume-mm3: &volume { Description: Volume of the label, Units: mm^3 }

      # Until 2016 the fusion was saved with the tissues, and at first it was called MALF.
      - under: [JointFusion, TissueClassify]
        entities: { atlas: HDAtlas20 }
        ifTaken: keep
        rules:
          - id: baw-uncleaned-fusion
            match: '{@fusion}_[{stage:CSFVBInjected}_]label.nii.gz'
            to: seg-fusion[{stage}]_dseg
            labels: [jointfusion, freesurfer]
            sidecar:
              Description: Joint label fusion, before small islands of voxels were removed.

          - id: baw-fusion
            match: '{@fusion}_dustCleaned_label.nii.gz'
            to: seg-dustCleaned_dseg
            labels: [{ file: allVol/labelVolume.csv }, { table: jointfusion }, { table: freesurfer }]
            sidecar:
              Description: Joint label fusion, with small islands of voxels removed.

          - id: baw-fusion-standard
            match: '{@fusion}_fs_standard_label.nii.gz'
            to: seg-fsStandard_dseg
            labels: [{ file: allVol/labelVolume.csv }, { table: jointfusion }, { table: freesurfer }]
            sidecar:
              Description: Joint label fusion, with its own labels merged into FreeSurfer's.
              Sources: { file: baw-fusion }

          - id: baw-fusion-lobes
            match: '{@fusion}_{lobes:lobe|lobar}_label.nii.gz'
            unless: { has: { lobes: lobar }, beside: '*_lobe_label.nii.gz' }
            to: seg-lobe_dseg
            labels:
              - { file: lobeVol/labelVolume.csv }
              - { table: jointfusion-lobes }
              - { table: jointfusion }
              - { table: freesurfer }
            sidecar:
              Description: Joint label fusion, merged into lobes.
              Sources: { file: baw-fusion }

          # FileName is left out: it holds paths on the cluster.
          - id: baw-volumes
            match: allVol/labelVolume.csv
            to: seg-dustCleaned_stats
            columns: &volumes { index: LabelCode, name: LabelName, volume-mm3: Volume_mm3 }
            sidecar:
              SpatialReference: null
              Sources: { file: baw-fusion }
              volume-mm3: *volume

          - id: baw-lobe-volumes
            match: lobeVol/labelVolume.csv
            to: seg-lobe_stats
            columns: *volumes
            sidecar:
              SpatialReference: null
              Sources: { file: baw-fusion-lobes }
              volume-mm3: *volume

      - under: WarpedAtlas2Subject
        sidecar:
          Sources: { files: [baw-t1, baw-atlas-warp] }
        rules:
          # The archive holds no names for these labels.
          - id: baw-atlas
            match: ['{name:hncma}_atlas.nii.gz', 'template_{name:WMPM2|nac}_labels.nii.gz']
            to: atlas-{name}_dseg
            values:
              name: { hncma: HNCMA, nac: NAC }
            sidecar:
              Description: The {atlas} atlas, warped to the subject.

          # BIDS allows hemi only on surfaces, so the side is part of the label.
          - id: baw-prior
            match: '{@nucleus}_ProbabilityMap.nii.gz'
            to: seg-prior_label-{side}{region}_probseg
            sidecar:
              Description: The reference atlas's probability of {label}, warped to the subject.

          - id: baw-white-matter
            match: '{side:left|right}_hemisphere_wm.nii.gz'
            to: label-{side}WM_mask
            sidecar:
              Description: White matter of the {side} hemisphere.

          - id: baw-hemisphere
            match: template_{side:left|right}Hemisphere.nii.gz
            to: label-{side}Hemisphere_desc-prior_mask
            sidecar:
              Description: The reference atlas's {side} hemisphere, warped to the subject.

          - id: baw-region
            match: template_{region:headregion|ventricles}.nii.gz
            to: label-{region}_desc-prior_mask
            values:
              region: { headregion: head }
            sidecar:
              Description: The reference atlas's mask of the {label}, warped to the subject.

  - id: baw-rest
    match: [SubjectToAtlasWarped/**, '*/{sub}/**', '**']
    keep: Landmarks, pictures for quality control, coordinate images and other results with no BIDS name
