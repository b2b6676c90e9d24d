graph [
  label "Ring"
  node [ id 0 label "North" Longitude 0 Latitude 1 ]
  node [ id 1 label "East" Longitude 1 Latitude 0 ]
  node [ id 2 label "South" Longitude 0 Latitude -1 ]
  node [ id 3 label "West" Longitude -1 Latitude 0 ]
  edge [ source 0 target 1 LinkSpeedRaw 10000000000.0 ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ source 1 target 2 LinkSpeedRaw 10000000000.0 ]
  edge [ source 2 target 3 LinkSpeedRaw 10000000000.0 ]
  edge [ source 3 target 0 LinkLabel "leased" ]
]
