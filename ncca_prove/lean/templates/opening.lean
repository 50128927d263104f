set_option autoImplicit false

/-- A set of integer states. `∀ s : Q, …` ranges over its members. -/
abbrev States := Int → Prop
instance : CoeSort States Type := ⟨Subtype⟩

/-- f 0 + f 1 + … + f (n − 1) -/
def sum : Nat → (Int → Int) → Int
  | 0, _ => 0
  | n + 1, f => sum n f + f n
