/-! The kernel remembers all that it has computed for one goal, so many cases need many goals. -/

inductive Each (p : Int → Prop) : List Int → Prop
  | nil : Each p []
  | cons {first rest} : p first → Each p rest → Each p (first :: rest)

theorem Each.all {p list} (each : Each p list) : ∀ s ∈ list, p s := by
  induction each <;> simp_all

/-- From `∀ s ∈ list, …` to a goal for each member. -/
macro "apart" : tactic => `(tactic| all_goals (
  refine Each.all ?_
  repeat' refine Each.cons ?_ ?_
  all_goals try exact Each.nil))
