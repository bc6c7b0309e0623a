# The parts of a name that the generations share.
version: 1
terms:
  id: sub-{sub}[_ses-{ses}][_site-{site}]
  acq: '[_acq-{acq}][_rec-{rec}][_run-{run}]'
  # The phase-encoding direction was pe- at first, and dir- from 2019.
  task: _task-{task}[_acq-{acq}][_pe-{dir}][_dir-{dir}][_rec-{rec}][_run-{run}][_echo-{echo}]
  weighted: T1w|T2w|T2star|T2starw|FLAIR|FLASH|PD|PDw|PDT2|inplaneT1|inplaneT2|angio
  maps: UNIT1|T1rho|T1map|T2map|PDmap|T2starmap|R1map|R2map|R2starmap|MTRmap|Chimap
  scan: '{scan:{@weighted}|{@maps}}'
  # HCPICBM+1mm, HCPICBM_1mm, native, T1w+rigid.
  size: '[+{size}{unit:mm|um}][_{size}{unit:mm|um}]'
  space: '{grid}{@size}[+native][_native][+rigid]'
  reg: _reg-{@space}
  scalar: '{scalar:FA|MD|AD|RD|S0|fa|md|adc|ad|rd}'
  transform: '{@id}[{@task}][_mod-{modality}]_from-{origin}{@size}_to-{target}{@size}_xfm-{kind}'
