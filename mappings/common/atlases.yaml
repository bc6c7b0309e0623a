version: 1
atlases:
  DesikanKilliany: { Name: Desikan-Killiany atlas }
  Destrieux2009: { Name: Destrieux atlas (2009) }
  DKT: { Name: Desikan-Killiany-Tourville atlas }
