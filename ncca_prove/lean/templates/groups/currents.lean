/-! A rule conserves number if its change is a sum of terms J(a translate of c) − J(c). -/

def shift {α : Type} (c : Word → α) (u : Word) : Word → α := fun w => c (u ++ w)

def divergence {α : Type} (c : Word → α) : List (Word × ((Word → α) → Int)) → Int
  | [] => 0
  | (u, J) :: rest => J (shift c u) - J c + divergence c rest

theorem divergence_cancels {α : Type} {X : Space} (c : Fin X.size → α) (currents) :
    total (fun g => divergence (fun w => c (X.walk g w)) currents) = 0 := by
  induction currents with
  | nil => simpa [divergence] using total_linear 0 0 (X := X) (fun _ => 0) fun _ => 0
  | cons current rest ih =>
    obtain ⟨u, J⟩ := current
    let f : Config X := fun g => J fun w => c (X.walk g w)
    have moved := total_linear 1 (-1) (fun g => f (X.walk g u)) f
    have added := total_linear 1 1 (fun g => 1 * f (X.walk g u) + -1 * f g) fun g => divergence (fun w => c (X.walk g w)) rest
    rw [moved, total_walk, ih] at added
    refine .trans (congrArg total (funext fun g => ?_)) (added.trans (by omega))
    rw [divergence]
    unfold shift
    simp only [X.walk_append, f]
    omega

/-- What a cell gains in a step. Here c gives the state at the end of each word from that cell. -/
def gained (weight : Int → Int) (δ : Rule) (c : Word → Int) : Int :=
  weight (δ<% for cell in g.lattice.neighbourhoods[0] %> (<< g.at('c', cell) >>)<% endfor %>) - weight (c [])

theorem conserves_of_currents {Q : States} {δ : Rule} (weight) (k : Int) (nonzero : k ≠ 0) (currents)
    (balanced : ∀ c : Word → Q, (∀ {u v}, Same u v → c u = c v) → k * gained weight δ (c ·) = divergence c currents) :
    ∀ X (c : Config X), (∀ g, Q (c g)) → total (fun g => weight (step δ c g)) = total fun g => weight (c g) := by
  intro X c states
  have cancels := divergence_cancels (fun g => (⟨c g, states g⟩ : Q)) currents
  have linear := total_linear k (-k) (fun g => weight (step δ c g)) fun g => weight (c g)
  have here (g) : k * weight (step δ c g) + -k * weight (c g) = divergence (fun w => (⟨c (X.walk g w), states _⟩ : Q)) currents := by
    rw [← balanced _ fun same => by simp only [same X g], Int.neg_mul, ← Int.sub_eq_add_neg, ← Int.mul_sub]
    rfl
  simp only [here, cancels] at linear
  exact Int.eq_of_mul_eq_mul_left nonzero (by grind)
