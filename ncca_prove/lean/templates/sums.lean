<% set number = g.number if g else "Int" %>
<% set solve = "omega" if number == "Int" else "grind" %>
theorem sum_zero (n : Nat) : sum n (fun _ => 0) = 0 := by
  induction n <;> simp [sum, << "Rat.add_zero, " * (number == "Rat") >>*]

theorem sum_add (n : Nat) (f g : Int → << number >>) : sum n (fun x => f x + g x) = sum n f + sum n g := by
  induction n <;> simp only [sum] <;> << solve >>

theorem sum_sub (n : Nat) (f g : Int → << number >>) : sum n (fun x => f x - g x) = sum n f - sum n g := by
  induction n <;> simp only [sum] <;> << solve >>

theorem sum_mul (n : Nat) (k : << number >>) (f : Int → << number >>) : sum n (fun x => k * f x) = k * sum n f := by
  induction n <;> simp only [sum, << number >>.mul_add, << number >>.mul_zero, *]

<% if number == "Int" %>
theorem sum_eq_zero {n : Nat} {f : Int → << number >>} (zero : ∀ x : Int, 0 ≤ x ∧ x < n → f x = 0) :
    sum n f = 0 := by
  induction n with
  | zero => rfl
  | succ n ih => rw [sum, ih fun x _ => zero x (by omega), zero n (by omega)]; rfl

theorem sum_single {n : Nat} {f : Int → << number >>} {a : Int} (inside : 0 ≤ a ∧ a < n)
    (zero : ∀ x, x ≠ a → f x = 0) : sum n f = f a := by
  induction n with
  | zero => omega
  | succ n ih =>
    by_cases last : n = a
    · rw [sum, sum_eq_zero fun x _ => zero x (by omega), last, Int.zero_add]
    · rw [sum, ih (by omega), zero n last, Int.add_zero]

<% endif %>
/-- The sum over a period does not depend on where it starts. -/
theorem sum_shift {n : Nat} {f g : Int → << number >>} (k : Int) (periodic : ∀ x, g (x + n) = g x)
    (shifted : ∀ x, f x = g (x + k)) : sum n f = sum n g := by
  have telescope (n : Nat) (f : Int → << number >>) : sum n (fun x => f (x + 1)) = sum n f + f n - f 0 := by
    induction n <;> simp only [sum] <;> push_cast <;> << solve >>
  have next (k : Int) : sum n (fun x => g (x + (k + 1))) = sum n fun x => g (x + k) := by
    have := telescope n fun x => g (x + k)
    simp only [Int.add_assoc, Int.add_comm 1, Int.add_comm n, periodic, Int.zero_add] at this
    << solve >>
  have both (m : Nat) :
      sum n (fun x => g (x + m)) = sum n g ∧ sum n (fun x => g (x + -m)) = sum n g := by
    induction m with
    | zero => simp
    | succ m ih =>
      refine ⟨(next m).trans ih.1, ?_⟩
      rw [← ih.2, ← next, show -((m + 1 : Nat) : Int) + 1 = -m by omega]
  rw [funext shifted]
  obtain ⟨m, rfl | rfl⟩ := k.eq_nat_or_neg
  · exact (both m).1
  · exact (both m).2
