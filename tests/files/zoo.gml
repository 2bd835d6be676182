Creator "the tests"
graph [
  # Parallel links, though it does not say multigraph.
  label "Wallonia [draft]"
  node [ id 0 label "Ghent" Longitude 3.72 Latitude 51.05 ]
  node [ id 1 label "Li&#232;ge" Longitude 5.57 Latitude 50.63 ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "None" hyperedge 1 ]
  node [ id 4 label "" ]
  node [ id 5 label "R&D" Longitude 4.87 Latitude 50.47 ]
  edge [ source 0 target 1 id "e0" LinkLabel "10 Gb/s" ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 3 ]
  edge [ source 4 target 5 ]
]
