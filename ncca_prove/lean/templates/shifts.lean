theorem step_shift (δ : Rule) (c : Config) (<< g.each("{u}") >> : Int) :
    step δ (shift c << g.each("{u}") >>) = shift (step δ c) << g.each("{u}") >> := by
  funext << g.cell >>
  unfold step shift
  simp only [Int.sub_eq_add_neg]
  all_goals <% if g.site %>split <;> <% endif %>ac_rfl
