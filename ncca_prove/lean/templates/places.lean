/-! A statement about every cell follows from one cell for each place in a period. -/

theorem phase (m : Int) {x a : Int} (same : x % m = a % m) :
    x % m = a % m ∧ ∀ k, (x + k) % m = (a + k) % m :=
  ⟨same, fun k => by rw [Int.add_emod, same, ← Int.add_emod]⟩

theorem residue (x : Int) (n : Nat) (positive : 0 < n := by decide) :
    ∃ a : Nat, a < n ∧ x % n = a :=
  have := Int.emod_lt_of_pos x (Int.natCast_pos.2 positive)
  have := Int.emod_nonneg x (b := n) (by omega)
  ⟨(x % n).toNat, by omega, by omega⟩

open Classical in
def choice {α : Type} (p : Prop) (a b : α) : α := if p then a else b

theorem to_choice {α : Type} (p : Prop) {_ : Decidable p} (a b : α) : ite p a b = choice p a b := by
  unfold choice; congr

theorem of_choice {α : Type} (p : Prop) [Decidable p] (a b : α) : choice p a b = ite p a b :=
  (to_choice ..).symm

theorem choice_true {α : Type} (a b : α) : choice True a b = a := by simp [choice]

theorem choice_false {α : Type} (a b : α) : choice False a b = b := by simp [choice]

/-- Unfolds definitions, and writes each coordinate as x or as x + a numeral. The way through
`choice` renews the decision of each condition, in which the old form would survive. -/
macro "expand" "[" rules:Lean.Parser.Tactic.simpLemma,* "]" place:(Lean.Parser.Tactic.location)? : tactic =>
  `(tactic| simp -failIfUnchanged only [Int.sub_eq_add_neg, Int.add_assoc, Int.add_zero,
    Int.reduceAdd, Int.reduceNeg, Int.reduceMod, Int.emod_one, Int.reduceEq, Fin.reduceEq, and_true,
    true_and, and_false, false_and, ↓to_choice, choice_true, choice_false, $rules,*] $[$place]? <;>
    simp -failIfUnchanged only [of_choice] $[$place]?)

theorem wraps_of_dvd {p w : Int} (whole : p ∣ w) (x : Int) : (x + w) % p = x % p := by
  obtain ⟨k, rfl⟩ := whole
  exact Int.add_mul_emod_self_left ..

theorem add_eq_self (x k : Int) : x + k = x ↔ k = 0 := by omega

theorem self_eq_add (x k : Int) : x = x + k ↔ k = 0 := by omega
