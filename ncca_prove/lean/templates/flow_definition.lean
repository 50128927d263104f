/-- What state g gains from a neighbour in state x, given rows (g, [(x, gain), …]). Otherwise 0. -/
def flow (rows : List (Int × List (Int × Int))) (g x : Int) : Int :=
  (((rows.lookup g).getD []).lookup x).getD 0
