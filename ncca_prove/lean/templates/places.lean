/-! A statement about every cell follows from one cell for each place in a period. -/

theorem phase (m : Int) {x a : Int} (same : x % m = a % m) :
    x % m = a % m ∧ ∀ k, (x + k) % m = (a + k) % m :=
  ⟨same, fun k => by rw [Int.add_emod, same, ← Int.add_emod]⟩

theorem residue (x : Int) (n : Nat) (positive : 0 < n := by decide) :
    ∃ a : Nat, a < n ∧ x % n = a :=
  have := Int.emod_lt_of_pos x (Int.natCast_pos.2 positive)
  have := Int.emod_nonneg x (b := n) (by omega)
  ⟨(x % n).toNat, by omega, by omega⟩

/-- Unfolds definitions, and writes each coordinate as x or as x + a numeral. -/
macro "expand" "[" rules:Lean.Parser.Tactic.simpLemma,* "]" : tactic =>
  `(tactic| simp -failIfUnchanged only [Int.sub_eq_add_neg, Int.add_assoc, Int.add_zero,
    Int.reduceAdd, Int.reduceNeg, Int.reduceMod, Int.reduceEq, Fin.reduceEq, and_true, true_and,
    and_false, false_and, ↓reduceIte, $rules,*])
