/-- The conserving rules with some symmetry. -/
abbrev conserving (Symmetric : States → Rule → Prop) : Family where
  Rule := Rule
  arity := << g.lattice.arity >>
  call := call
  Has Q δ := Symmetric Q δ ∧ Conserves Q δ
  uniform has := has.2.uniform

/-- δ at each list of inputs, less the cell's own state. -/
def gains : List (List Nat) → Terms
  | [] => []
  | inputs :: rest =>
    (pack inputs, 1) :: (pack (List.replicate << g.lattice.arity >> (inputs.getD << g.lattice.centre >> 0)), -1) :: gains rest
