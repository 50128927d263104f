/-- A set of rational states. Core Lean has no real numbers, so nothing in this namespace is proved
of irrational states or parameters. -/
abbrev States := Rat → Prop
instance : CoeSort States Type := ⟨Subtype⟩

/-- f 0 + f 1 + … + f (n − 1) -/
def sum : Nat → (Int → Rat) → Rat
  | 0, _ => 0
  | n + 1, f => sum n f + f n
