/-! A rule conserves number if its change is a sum of terms J(a translate of c) − J(c). -/

def shift {α} (c : Config α) (<< g.each("{u}") >> : Int) : Config α := fun << g.x >> => c << g.each("({x} + {u})") >>

def divergence {α} (c : Config α) : List ((<< g.place_type >>) × (Config α → << g.number >>)) → << g.number >>
  | [] => 0
  | (<< g.tuple("{u}") >>, J) :: rest => J (shift c << g.each("{u}") >>) - J c + divergence c rest

theorem divergence_cancels {α} {<< g.w >> : Nat} {c : Config α} (periodic : Periodic << g.w >> c) (currents) :
    (<< g.sums >> divergence (shift c << g.x >>) currents) = 0 := by
  induction currents with
  | nil => simp only [divergence, sum_zero]
  | cons current rest ih =>
    obtain ⟨<< g.tuple("{u}", "⟨⟩") >>, J⟩ := current
    have wraps : ∀ << g.x >>, << g.wraps("shift c") >> := by
      unfold Periodic at periodic
      unfold shift
      simp only [← Int.add_assoc, periodic, and_self, implies_true]
    have : (<< g.sums >> J (shift (shift c << g.x >>) << g.each("{u}") >>)) =
        << g.sums >> J (shift c << g.x >>) := by
<< g.each("      refine sum_shift {u} (by simp only [wraps, implies_true]) fun {x} => ?_", "\n") >>
      unfold shift
      ac_rfl
    simp only [divergence, sum_add, sum_sub]
    << "omega" if g.number == "Int" else "grind" >>

def asIntegers {Q : States} (c : Config Q) : Config := fun << g.cell >> => c << g.cell >>

/-- What one period of cells gains in a step. -/
def gained (weight : << g.number >> → << g.number >>) (δ : Rule) (c : Config) (<< g.x >> : Int) : << g.number >> :=
  << g.period("step δ c", "weight") >> - (<< g.period("c", "weight") >>)

theorem conserves_of_currents {Q : States} {δ : Rule} (weight) (k : << g.number >>) (nonzero : k ≠ 0) (currents)
    (balanced : ∀ c : Config Q, k * gained weight δ (asIntegers c) << g.each("0") >> = divergence c currents) :
    ∀ << g.w >> c, Periodic << g.w >> c → (∀ << g.cell >>, Q (c << g.cell >>)) →
      total << g.w >> (fun << g.cell >> => weight (step δ c << g.cell >>)) =
        total << g.w >> fun << g.cell >> => weight (c << g.cell >>) := by
  intro << g.w >> c periodic states
  let d : Config Q := fun << g.cell >> => ⟨c << g.cell >>, states << g.cell >>⟩
  have cancels := divergence_cancels (show Periodic << g.w >> d by
    unfold Periodic at periodic ⊢
    simp only [d, periodic, and_self, implies_true]) currents
  have here (<< g.x >>) : divergence (shift d << g.x >>) currents = k * gained weight δ c << g.x >> := by
    rw [← balanced]
    simp only [gained, step, asIntegers, shift, d, Int.sub_eq_add_neg, Int.zero_add, Int.add_zero,
      << g.each("Int.add_comm _ {x}", ", ") >>]
  simp only [here, gained, sum_mul, sum_sub, << g.number >>.mul_eq_zero, nonzero, false_or] at cancels
  << "exact Int.eq_of_sub_eq_zero cancels" if g.number == "Int" else "grind only [total]" >>
<% if g.number != "Int" %>

theorem reordered : <% for f in ("min", "max") %>

    (∀ a b : Rat, << f >> a b = << f >> b a) ∧ (∀ a b c : Rat, << f >> (<< f >> a b) c = << f >> a (<< f >> b c)) ∧
    (∀ a b c : Rat, << f >> a (<< f >> b c) = << f >> b (<< f >> a c)) << ":= by" if loop.last else "∧" >><% endfor %>

  refine ⟨?_, ?_, ?_, ?_, ?_, ?_⟩ <;> simp only [Rat.min_def, Rat.max_def] <;> grind
<% endif %>
