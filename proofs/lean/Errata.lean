/- The claims of proofs/errata.proof.

Written by ncca-prove. Check it with `lean FILE`; it needs Lean 4 and no library.
Read as far as the heading Proofs, and the last lines, which name the results. -/

set_option linter.all false
set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option synthInstance.maxSize 4096

set_option autoImplicit false

/-- A set of integer states. `∀ s : Q, …` ranges over its members. -/
abbrev States := Int → Prop
instance : CoeSort States Type := ⟨Subtype⟩

/-- f 0 + f 1 + … + f (n − 1) -/
def sum : Nat → (Int → Int) → Int
  | 0, _ => 0
  | n + 1, f => sum n f + f n

/-- What state g gains from a neighbour in state x, given rows (g, [(x, gain), …]). Otherwise 0. -/
def flow (rows : List (Int × List (Int × Int))) (g x : Int) : Int :=
  (((rows.lookup g).getD []).lookup x).getD 0

namespace Tri

/-! # The lattice tri -/

/-- A state for each cell i of the period at (x, y). -/
abbrev Config (α := Int) := Int → Int → Fin 2 → α

/-- A local rule gives a cell's next state from 4 inputs. -/
abbrev Rule := Int → Int → Int → Int → Int

/-- One step of the automaton. -/
def step (δ : Rule) (c : Config) : Config
  | x, y, 0 => δ (c x y 0) (c x y 1) (c x (y + 1) 1) (c (x - 1) y 1)
  | x, y, 1 => δ (c x y 1) (c x y 0) (c x (y - 1) 0) (c (x + 1) y 0)

/-- The configuration lives on a torus of w × h. -/
def Periodic {α} (w h : Nat) (c : Config α) : Prop :=
  ∀ x y, c (x + w) y = c x y ∧ c x (y + h) = c x y

/-- The sum of the states on that torus. -/
def total (w h : Nat) (c : Config) : Int :=
  sum w fun x => sum h fun y => c x y 0 + c x y 1

/-- On every torus, a step keeps the total of every configuration over Q. -/
def Conserves (Q : States) (δ : Rule) : Prop :=
  ∀ w h c, Periodic w h c → (∀ x y i, Q (c x y i)) →
    total w h (step δ c) = total w h c

/-- Inputs in Q give an output in Q. -/
def Closed (Q : States) (δ : Rule) : Prop :=
  ∀ g a b c : Q, Q (δ g a b c)

end Tri

namespace Tri.With_rotation

/-- The symmetry rotation, by its generators. -/
def Symmetric (Q : States) (δ : Rule) : Prop :=
  ∀ g a b c : Q,
    δ g a b c = δ g b c a

/-- theorem1_chain_middle, which is false. -/
def Claim_theorem1_chain_middle : Prop :=
  ∀ (Q : States) (δ : Rule), Symmetric Q δ → Closed Q δ → Conserves Q δ →
    ∀ q g a : Q, δ q q q q = q →
      2 * q - δ q g q q - δ q a q q - δ g q q q - δ a q q q + δ g a q q + δ a g q q = δ g a q q
          - δ g q q q - δ a q q q

/-- theorem1_chain_end, which is false. -/
def Claim_theorem1_chain_end : Prop :=
  ∀ (Q : States) (δ : Rule), Symmetric Q δ → Closed Q δ → Conserves Q δ →
    ∀ q g a : Q, δ q q q q = q →
      δ g a q q - δ g q q q - δ a q q q = 0

end Tri.With_rotation

namespace Hex

/-! # The lattice hex -/

/-- A state for each cell (x, y). -/
abbrev Config (α := Int) := Int → Int → α

/-- A local rule gives a cell's next state from 7 inputs. -/
abbrev Rule := Int → Int → Int → Int → Int → Int → Int → Int

/-- One step of the automaton. -/
def step (δ : Rule) (c : Config) : Config := fun x y =>
  δ (c x y) (c x (y - 1)) (c (x + 1) y) (c (x + 1) (y + 1)) (c x (y + 1)) (c (x - 1) y)
      (c (x - 1) (y - 1))

/-- The configuration lives on a torus of w × h. -/
def Periodic {α} (w h : Nat) (c : Config α) : Prop :=
  ∀ x y, c (x + w) y = c x y ∧ c x (y + h) = c x y

/-- The sum of the states on that torus. -/
def total (w h : Nat) (c : Config) : Int :=
  sum w fun x => sum h fun y => c x y

/-- On every torus, a step keeps the total of every configuration over Q. -/
def Conserves (Q : States) (δ : Rule) : Prop :=
  ∀ w h c, Periodic w h c → (∀ x y, Q (c x y)) →
    total w h (step δ c) = total w h c

/-- Inputs in Q give an output in Q. -/
def Closed (Q : States) (δ : Rule) : Prop :=
  ∀ g a b c d e f : Q, Q (δ g a b c d e f)

end Hex

namespace Hex.With_permutation

/-- Exchanging two consecutive neighbours changes no output, so no permutation of them does. -/
def Symmetric (Q : States) (δ : Rule) : Prop :=
  ∀ g a b c d e f : Q,
    δ g a b c d e f = δ g b a c d e f ∧
    δ g a b c d e f = δ g a c b d e f ∧
    δ g a b c d e f = δ g a b d c e f ∧
    δ g a b c d e f = δ g a b c e d f ∧
    δ g a b c d e f = δ g a b c d f e

/-! Each function takes the rule and the state q first. -/

def ψ (δ : Rule) (q g x : Int) : Int :=
  δ g x q q q q q - δ g q q q q q q - δ q g q q q q q + q

/-- theorem2_if, which is false. -/
def Claim_theorem2_if : Prop :=
  ∀ (Q : States) (δ : Rule) (ψ : Int → Int → Int) (q : Q), Closed Q δ → δ q q q q q q q = q →
    (∀ g a b c d e f : Q, δ g a b c d e f = g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f) →
    (∀ g x : Q, ψ g x = δ g x q q q q q - δ g q q q q q q - δ q g q q q q q + q) →
    Conserves Q δ

/-- equation1, which is false. -/
def Claim_equation1 : Prop :=
  ∀ (Q : States) (δ : Rule), Symmetric Q δ → Closed Q δ → Conserves Q δ →
    ∀ q g a b c d f e : Q, δ q q q q q q q = q →
      g + a + b + c + d + f + 12 * q = δ g a b c d e f + δ a b f g q q q + δ b a c g q q q
          + δ c b d g q q q + δ d c e g q q q + δ e d f g q q q + δ f a e g q q q
          + 2 * δ q a q q q q q + δ q b q q q q q + δ q c q q q q q + δ q d q q q q q
          + δ q e q q q q q + δ q a b q q q q + δ q b c q q q q + δ q c d q q q q + δ q d e q q q q
          + δ q e f q q q q + δ q f a q q q q

/-- equation3, which is false. -/
def Claim_equation3 : Prop :=
  ∀ (Q : States) (δ : Rule), Symmetric Q δ → Closed Q δ → Conserves Q δ →
    ∀ q a b c d e f g : Q, δ q q q q q q q = q →
      13 * a + 13 * b + 13 * c + 13 * d + 13 * e + 13 * f + 17 * g + 570 * q + δ g a b c d e f =
          13 * δ a q q q q q q + 13 * δ b q q q q q q + 13 * δ c q q q q q q + 13 * δ d q q q q q q
          + 13 * δ e q q q q q q + 13 * δ f q q q q q q + δ g a q q q q q + δ g b q q q q q
          + δ g c q q q q q + δ g d q q q q q + δ g e q q q q q + δ g f q q q q q
          + 78 * δ q a q q q q q + 78 * δ q b q q q q q + 78 * δ q c q q q q q
          + 78 * δ q d q q q q q + 78 * δ q e q q q q q + 78 * δ q f q q q q q
          + 12 * δ g q q q q q q

end Hex.With_permutation

/-! # Proofs

Lean checks these, so they do not have to be read. -/

noncomputable section

namespace Tri.With_rotation.Countermodel

def states : List Int :=
  [0, 1]

abbrev Q : States := (· ∈ states)

def rows : List (Int × List (Int × Int)) :=
  []

def ψ := flow rows

def δ : Rule := fun g a b c =>
  g + ψ g a + ψ g b + ψ g c

end Tri.With_rotation.Countermodel

/-! Flows given by their rows: antisymmetry, and closure by sets of sums held as bits. -/

theorem lookup_mem {β} {key : Int} {value : β} {list : List (Int × β)}
    (found : list.lookup key = some value) : (key, value) ∈ list := by
  obtain ⟨_, _, rfl, _⟩ := List.lookup_eq_some_iff.1 found
  simp

theorem flow_listed (rows g x) :
    flow rows g x = 0 ∨ ∃ row, (g, row) ∈ rows ∧ (x, flow rows g x) ∈ row := by
  unfold flow
  cases first : rows.lookup g with
  | none => exact .inl rfl
  | some row =>
    cases second : row.lookup x with
    | none => simp [second]
    | some gain => exact .inr ⟨row, lookup_mem first, by simpa [second] using lookup_mem second⟩

/-! The same flow, for many look-ups. The kernel remembers the value of every term that it has met,
so each argument is first brought to a numeral, and each class of keys is filtered out once. -/

def numeral {β : Type} (n : Nat) (next : Nat → β) : β := n.rec (next 0) fun n _ => next (n + 1)

def evaluated {β : Type} (k : Int) (next : Int → β) : β :=
  k.rec (numeral · fun n => next (.ofNat n)) (numeral · fun n => next (.negSucc n))

def sieve {β : Type} (modulus rest : Nat) (list : List (Int × β)) : List (Int × β) :=
  list.rec [] fun entry _ kept => (Nat.beq (Nat.mod entry.1.natAbs modulus) rest).rec kept (entry ::
      kept)

def quickLookup {β : Type} (list : List (Int × β)) (key : Int) : Option β :=
  numeral (key.natAbs % 5) fun a => numeral (key.natAbs % 7) fun b => numeral (key.natAbs % 11) fun
      c =>
    (sieve 11 c (sieve 7 b (sieve 5 a list))).lookup key

def quickFlow (rows : List (Int × List (Int × Int))) (g x : Int) : Int :=
  evaluated g fun g => evaluated x fun x => (quickLookup ((quickLookup rows g).getD []) x).getD 0

theorem lookup_sieve {β} (modulus) (list : List (Int × β)) (key : Int) :
    (sieve modulus (key.natAbs % modulus) list).lookup key = list.lookup key := by
  induction list with
  | nil => rfl
  | cons entry rest ih =>
    show List.lookup key (Bool.rec (sieve _ _ rest) (entry :: sieve _ _ rest) (Nat.beq (_ % _) _)) =
        _
    cases kept : Nat.beq (entry.1.natAbs % modulus) (key.natAbs % modulus)
    · have : key ≠ entry.1 := fun same => by simp [same] at kept
      simp [List.lookup, beq_false_of_ne this, ih]
    · simp [List.lookup, ih]

theorem quickFlow_eq : quickFlow = flow := by
  have plain {β} (n) (next : Nat → β) : numeral n next = next n := by cases n <;> rfl
  have same {β} (k) (next : Int → β) : evaluated k next = next k := by cases k <;> simp only
      [evaluated, plain]
  funext rows g x
  simp only [quickFlow, flow, quickLookup, same, plain, lookup_sieve]

theorem flow_antisymmetric (rows)
    (checked : rows.all fun row => row.2.all fun entry => quickFlow rows entry.1 row.1 == -entry.2)
    (g x) : flow rows g x = -flow rows x g := by
  rw [quickFlow_eq] at checked
  have listed (g x) : flow rows g x = 0 ∨ flow rows x g = -flow rows g x :=
    (flow_listed rows g x).imp_right fun ⟨_, outer, inner⟩ =>
      eq_of_beq (List.all_eq_true.1 (List.all_eq_true.1 checked _ outer) _ inner)
  have := listed g x
  have := listed x g
  omega

/-- The sums of a member of the set and a value + bias. -/
def added (set : Nat) (bias : Int) (values : List Int) : Nat :=
  values.foldr (fun value rest => set.shiftLeft (value + bias).toNat ||| rest) 0

theorem testBit_added {set bias values i} : (added set bias values).testBit i ↔
    ∃ value ∈ values, (value + bias).toNat ≤ i ∧ set.testBit (i - (value + bias).toNat) := by
  unfold added
  induction values <;> simp_all

def sums (start : Nat) (bias : Int) (values : List Int) : Nat → Nat
  | 0 => Nat.shiftLeft 1 start
  | n + 1 => added (sums start bias values n) bias values

def gainsOf (states : List Int) (row : List (Int × Int)) : List Int :=
  if states.all fun x => (row.lookup x).isSome then row.map (·.2) else 0 :: row.map (·.2)

/-- No state and no gain is below −bias. -/
abbrev StaysWithin (states : List Int) (rows : List (Int × List (Int × Int))) (n : Nat) (bias : Int)
    : Prop :=
  0 ≤ bias ∧ (∀ s ∈ states, 0 ≤ s + bias) ∧ ∀ row ∈ rows,
    (∀ gain ∈ gainsOf states row.2, 0 ≤ gain + bias) ∧
    sums (row.1 + bias).toNat bias (gainsOf states row.2) n ||| added 1 (n * bias + bias) states =
      added 1 (n * bias + bias) states

theorem flow_closed {states rows n bias} (checked : StaysWithin states rows n bias) {g : Int}
    (own : g ∈ states) (neighbours : List { x // x ∈ states }) (length : neighbours.length = n) :
    neighbours.foldl (fun total x => total + flow rows g x.val) g ∈ states := by
  obtain ⟨positive, above, checked⟩ := checked
  cases found : rows.lookup g with
  | none =>
    have zero (x : Int) : flow rows g x = 0 := by simp [flow, found]
    clear length
    induction neighbours with
    | nil => exact own
    | cons x xs ih => rwa [List.foldl_cons, zero, Int.add_zero]
  | some row =>
    obtain ⟨bounded, within⟩ := checked _ (lookup_mem found)
    have gain (x : { x // x ∈ states }) : flow rows g x ∈ gainsOf states row := by
      unfold flow gainsOf
      cases listed : row.lookup x.val with
      | none => rw [if_neg fun all => by simpa [listed] using List.all_eq_true.1 all _ x.2]; simp
          [found, listed]
      | some gain =>
        have := List.mem_map_of_mem (f := (·.2)) (lookup_mem listed)
        split <;> simp only [found, listed, Option.getD_some, List.mem_cons, this, or_true]
    have reached (xs : List { x // x ∈ states }) : ∃ i : Nat,
        i = xs.foldr (fun x total => total + flow rows g x.val) g + xs.length * bias + bias ∧
        (sums (g + bias).toNat bias (gainsOf states row) xs.length).testBit i := by
      induction xs with
      | nil => exact ⟨(g + bias).toNat, by have := above g own; simp; omega, by simp [sums]⟩
      | cons x xs ih =>
        obtain ⟨i, value, member⟩ := ih
        refine ⟨i + (flow rows g x + bias).toNat, ?_, testBit_added.2 ⟨_, gain x, by simp [member]⟩⟩
        have := bounded _ (gain x)
        simp only [List.foldr_cons, List.length_cons, Int.natCast_succ, Int.add_mul]
        omega
    obtain ⟨i, value, member⟩ := reached neighbours.reverse
    simp only [List.foldr_reverse, List.length_reverse, length] at value member
    obtain ⟨s, state, low, bit⟩ := (testBit_added (i := i)).1 (by
      rw [← within, Nat.testBit_or, member, Bool.true_or])
    have := Nat.testBit_one_eq_true_iff_self_eq_zero.1 bit
    have := above s state
    have := Int.mul_nonneg (Int.natCast_nonneg n) positive
    rwa [show neighbours.foldl _ g = s by omega]

theorem sum_zero (n : Nat) : sum n (fun _ => 0) = 0 := by
  induction n <;> simp [sum, *]

theorem sum_add (n : Nat) (f g : Int → Int) : sum n (fun x => f x + g x) = sum n f + sum n g := by
  induction n <;> simp only [sum] <;> omega

theorem sum_sub (n : Nat) (f g : Int → Int) : sum n (fun x => f x - g x) = sum n f - sum n g := by
  induction n <;> simp only [sum] <;> omega

theorem sum_mul (n : Nat) (k : Int) (f : Int → Int) : sum n (fun x => k * f x) = k * sum n f := by
  induction n <;> simp only [sum, Int.mul_add, Int.mul_zero, *]

theorem sum_eq_zero {n : Nat} {f : Int → Int} (zero : ∀ x : Int, 0 ≤ x ∧ x < n → f x = 0) :
    sum n f = 0 := by
  induction n with
  | zero => rfl
  | succ n ih => rw [sum, ih fun x _ => zero x (by omega), zero n (by omega)]; rfl

theorem sum_single {n : Nat} {f : Int → Int} {a : Int} (inside : 0 ≤ a ∧ a < n)
    (zero : ∀ x, x ≠ a → f x = 0) : sum n f = f a := by
  induction n with
  | zero => omega
  | succ n ih =>
    by_cases last : n = a
    · rw [sum, sum_eq_zero fun x _ => zero x (by omega), last, Int.zero_add]
    · rw [sum, ih (by omega), zero n last, Int.add_zero]

/-- The sum over a period does not depend on where it starts. -/
theorem sum_shift {n : Nat} {f g : Int → Int} (k : Int) (periodic : ∀ x, g (x + n) = g x)
    (shifted : ∀ x, f x = g (x + k)) : sum n f = sum n g := by
  have telescope (n : Nat) (f : Int → Int) : sum n (fun x => f (x + 1)) = sum n f + f n - f 0 := by
    induction n <;> simp only [sum] <;> push_cast <;> omega
  have next (k : Int) : sum n (fun x => g (x + (k + 1))) = sum n fun x => g (x + k) := by
    have := telescope n fun x => g (x + k)
    simp only [Int.add_assoc, Int.add_comm 1, Int.add_comm n, periodic, Int.zero_add] at this
    omega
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

namespace Tri

/-! A rule conserves number if its change is a sum of terms J(a translate of c) − J(c). -/

def shift {α} (c : Config α) (u v : Int) : Config α := fun x y => c (x + u) (y + v)

def divergence {α} (c : Config α) : List ((Int × Int) × (Config α → Int)) → Int
  | [] => 0
  | ((u, v), J) :: rest => J (shift c u v) - J c + divergence c rest

theorem divergence_cancels {α} {w h : Nat} {c : Config α} (periodic : Periodic w h c) (currents) :
    (sum w fun x => sum h fun y => divergence (shift c x y) currents) = 0 := by
  induction currents with
  | nil => simp only [divergence, sum_zero]
  | cons current rest ih =>
    obtain ⟨⟨u, v⟩, J⟩ := current
    have wraps : ∀ x y, shift c (x + w) y = shift c x y ∧ shift c x (y + h) = shift c x y := by
      unfold Periodic at periodic
      unfold shift
      simp only [← Int.add_assoc, periodic, and_self, implies_true]
    have : (sum w fun x => sum h fun y => J (shift (shift c x y) u v)) =
        sum w fun x => sum h fun y => J (shift c x y) := by
      refine sum_shift u (by simp only [wraps, implies_true]) fun x => ?_
      refine sum_shift v (by simp only [wraps, implies_true]) fun y => ?_
      unfold shift
      ac_rfl
    simp only [divergence, sum_add, sum_sub]
    omega

def asIntegers {Q : States} (c : Config Q) : Config := fun x y i => c x y i

/-- What one period of cells gains in a step. -/
def gained (weight : Int → Int) (δ : Rule) (c : Config) (x y : Int) : Int :=
  weight (step δ c x y 0) + weight (step δ c x y 1) - (weight (c x y 0) + weight (c x y 1))

theorem conserves_of_currents {Q : States} {δ : Rule} (weight) (k : Int) (nonzero : k ≠ 0)
    (currents)
    (balanced : ∀ c : Config Q, k * gained weight δ (asIntegers c) 0 0 = divergence c currents) :
    ∀ w h c, Periodic w h c → (∀ x y i, Q (c x y i)) →
      total w h (fun x y i => weight (step δ c x y i)) =
        total w h fun x y i => weight (c x y i) := by
  intro w h c periodic states
  let d : Config Q := fun x y i => ⟨c x y i, states x y i⟩
  have cancels := divergence_cancels (show Periodic w h d by
    unfold Periodic at periodic ⊢
    simp only [d, periodic, and_self, implies_true]) currents
  have here (x y) : divergence (shift d x y) currents = k * gained weight δ c x y := by
    rw [← balanced]
    simp only [gained, step, asIntegers, shift, d, Int.sub_eq_add_neg, Int.zero_add, Int.add_zero,
      Int.add_comm _ x, Int.add_comm _ y]
  simp only [here, gained, sum_mul, sum_sub, Int.mul_eq_zero, nonzero, false_or] at cancels
  exact Int.eq_of_sub_eq_zero cancels

end Tri

namespace Tri.With_rotation.Countermodel

theorem conserves : Conserves Q δ := by
  have antisymmetric (g x : Q) : ψ g x = -ψ x g := by
    exact flow_antisymmetric rows (by decide +kernel) g x
  refine conserves_of_currents (fun s => s) 2 (by decide) [
    ((0, 1), fun now => -ψ (now 0 0 1) (now 0 (-1) 0)),
    ((-1, 0), fun now => -ψ (now 0 0 1) (now 1 0 0)),
    ((0, -1), fun now => -ψ (now 0 0 0) (now 0 1 1)),
    ((1, 0), fun now => -ψ (now 0 0 0) (now (-1) 0 1))] fun now => ?_
  have := antisymmetric (now 0 0 0) (now 0 0 1)
  have := antisymmetric (now 0 0 0) (now 0 1 1)
  have := antisymmetric (now 0 0 0) (now (-1) 0 1)
  have := antisymmetric (now 0 0 1) (now 0 0 0)
  have := antisymmetric (now 0 0 1) (now 0 (-1) 0)
  have := antisymmetric (now 0 0 1) (now 1 0 0)
  simp only [gained, step, asIntegers, divergence, shift, Int.reduceAdd, Int.reduceSub, δ]
  all_goals grobner

theorem closed : Closed Q δ := by
  have stays : StaysWithin states rows 3 0 := by decide +kernel
  intro g a b c
  exact flow_closed stays g.2 [a, b, c] rfl

theorem symmetric : Symmetric Q δ := by
  intro g a b c
  unfold δ
  and_intros <;> ac_rfl

end Tri.With_rotation.Countermodel

namespace Tri.With_rotation

theorem Claim_theorem1_chain_middle.fails : ¬ Claim_theorem1_chain_middle := by
  intro claim
  have := claim Countermodel.Q Countermodel.δ Countermodel.symmetric Countermodel.closed
      Countermodel.conserves ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨1, by decide⟩ (by decide +kernel)
  exact absurd this (by decide +kernel)

end Tri.With_rotation

namespace Tri.With_rotation.Countermodel_2

def states : List Int :=
  [0, 1]

abbrev Q : States := (· ∈ states)

def rows : List (Int × List (Int × Int)) :=
  []

def ψ := flow rows

def δ : Rule := fun g a b c =>
  g + ψ g a + ψ g b + ψ g c

theorem conserves : Conserves Q δ := by
  have antisymmetric (g x : Q) : ψ g x = -ψ x g := by
    exact flow_antisymmetric rows (by decide +kernel) g x
  refine conserves_of_currents (fun s => s) 2 (by decide) [
    ((0, 1), fun now => -ψ (now 0 0 1) (now 0 (-1) 0)),
    ((-1, 0), fun now => -ψ (now 0 0 1) (now 1 0 0)),
    ((0, -1), fun now => -ψ (now 0 0 0) (now 0 1 1)),
    ((1, 0), fun now => -ψ (now 0 0 0) (now (-1) 0 1))] fun now => ?_
  have := antisymmetric (now 0 0 0) (now 0 0 1)
  have := antisymmetric (now 0 0 0) (now 0 1 1)
  have := antisymmetric (now 0 0 0) (now (-1) 0 1)
  have := antisymmetric (now 0 0 1) (now 0 0 0)
  have := antisymmetric (now 0 0 1) (now 0 (-1) 0)
  have := antisymmetric (now 0 0 1) (now 1 0 0)
  simp only [gained, step, asIntegers, divergence, shift, Int.reduceAdd, Int.reduceSub, δ]
  all_goals grobner

theorem closed : Closed Q δ := by
  have stays : StaysWithin states rows 3 0 := by decide +kernel
  intro g a b c
  exact flow_closed stays g.2 [a, b, c] rfl

theorem symmetric : Symmetric Q δ := by
  intro g a b c
  unfold δ
  and_intros <;> ac_rfl

end Tri.With_rotation.Countermodel_2

namespace Tri.With_rotation

theorem Claim_theorem1_chain_end.fails : ¬ Claim_theorem1_chain_end := by
  intro claim
  have := claim Countermodel_2.Q Countermodel_2.δ Countermodel_2.symmetric Countermodel_2.closed
      Countermodel_2.conserves ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨1, by decide⟩ (by decide +kernel)
  exact absurd this (by decide +kernel)

end Tri.With_rotation

/-! Linear combinations of values of δ, added up by Lean's kernel, which is far quicker at it than
a tactic. Variables are numbered. A list of them is packed into one number, the first in the lowest
byte, and stands for δ at those variables. The recursors are used directly, for speed. -/

abbrev Terms := List (Nat × Int)

def byte (code i : Nat) : Nat := Nat.mod (Nat.shiftRight code (Nat.mul 8 i)) 256

def bytes : Nat → Nat → List Nat
  | 0, _ => []
  | n + 1, code => code % 256 :: bytes n (code / 256)

def pack : List Nat → Nat
  | [] => 0
  | first :: rest => first % 256 + 256 * pack rest

theorem bytes_pack (list : List Nat) : bytes list.length (pack list) = list.map (· % 256) := by
  induction list with
  | nil => rfl
  | cons first rest ih =>
    simp only [List.length_cons, bytes, pack, List.map_cons, ← ih]
    exact List.cons_eq_cons.2 ⟨by omega, congrArg _ (by omega)⟩

def renamed (names n : Nat) : Nat → Nat :=
  n.rec (fun _ => 0) fun _ rest code =>
    Nat.add (byte names (Nat.mod code 256)) (Nat.mul 256 (rest (Nat.div code 256)))

theorem bytes_renamed (names n code : Nat) :
    bytes n (renamed names n code) = (bytes n code).map (byte names) := by
  induction n generalizing code with
  | zero => rfl
  | succ n ih =>
    have : byte names (code % 256) < 256 := Nat.mod_lt _ (by decide)
    show bytes (n + 1) (byte names (code % 256) + 256 * renamed names n (code / 256)) = _
    simp only [bytes, List.map_cons, ← ih]
    exact List.cons_eq_cons.2 ⟨by omega, congrArg _ (by omega)⟩

def Terms.value (entry : Nat → Int) : Terms → Int
  | [] => 0
  | (code, k) :: rest => k * entry code + value entry rest

def Terms.only (terms : Terms) (test : Nat → Bool) : Terms :=
  terms.rec [] fun term _ rest => (test term.1).rec rest (term :: rest)

def Terms.weight (terms : Terms) (code : Nat) : Int :=
  terms.rec 0 fun term _ rest => (Nat.beq code term.1).rec rest (Int.add term.2 rest)

theorem Terms.split (entry : Nat → Int) (code : Nat) (terms : Terms) :
    terms.value entry = terms.weight code * entry code +
      (terms.only (Nat.blt code)).value entry + (terms.only (Nat.blt · code)).value entry := by
  induction terms with
  | nil => simp [value, weight, only]
  | cons term rest ih =>
    simp only [value, weight, only] at ih ⊢
    cases same : Nat.beq code term.1 <;> cases above : Nat.blt code term.1 <;>
      cases below : Nat.blt term.1 code <;>
      simp only [← Bool.not_eq_true, Nat.beq_eq, Nat.blt_eq] at same above below <;>
      first | omega | skip
    all_goals simp only [value, ih, Int.add_def, Int.add_mul, same]; omega

def cancels (depth : Nat) : Terms → Bool :=
  depth.rec (fun _ => false) fun _ deeper terms => terms.rec true fun term _ _ =>
    terms.weight term.1 == 0 && deeper (terms.only (Nat.blt term.1)) &&
      deeper (terms.only (Nat.blt · term.1))

theorem value_of_cancels (entry : Nat → Int) {depth : Nat} {terms : Terms}
    (checked : cancels depth terms) : terms.value entry = 0 := by
  induction depth generalizing terms with
  | zero => cases checked
  | succ depth ih =>
    cases terms with
    | nil => rfl
    | cons term rest =>
      obtain ⟨checked, below⟩ := Bool.and_eq_true_iff.1 checked
      obtain ⟨same, above⟩ := Bool.and_eq_true_iff.1 checked
      rw [Terms.split entry term.1, ih above, ih below, eq_of_beq same]
      omega

/-- The rules that some facts are about. -/
structure Family where
  Rule : Type
  arity : Nat
  call : Rule → List Int → Int
  Has : States → Rule → Prop
  uniform : ∀ {Q δ}, Has Q δ → ∀ s : Q, call δ (List.replicate arity s) = s

def Family.entry (family : Family) {Q : States} (δ : family.Rule) (state : Nat → Q) (code : Nat) :
    Int :=
  family.call δ ((bytes family.arity code).map (state ·))

/-- A sum that is 0 for every rule of the family, at all states. -/
structure Fact (family : Family) where
  terms : Terms
  holds : ∀ {Q δ}, family.Has Q δ → ∀ state : Nat → Q, terms.value (family.entry δ state) = 0

/-- k times the terms with their variables renamed, and then the rest. -/
def Terms.onto (terms : Terms) (n : Nat) (k : Int) (names : Nat) (rest : Terms) : Terms :=
  terms.rec rest fun term _ others => (renamed names n term.1, Int.mul k term.2) :: others

theorem Terms.value_onto {family : Family} {Q : States} (δ : family.Rule) (state : Nat → Q) (terms :
    Terms) (k names rest) :
    (terms.onto family.arity k names rest).value (family.entry δ state) =
      k * terms.value (family.entry δ fun i => state (byte names i)) + rest.value (family.entry δ
          state) := by
  induction terms with
  | nil => simp [onto, value]
  | cons term others ih =>
    simp only [onto, value] at ih ⊢
    rw [ih]
    simp only [Family.entry, bytes_renamed, List.map_map, Function.comp_def, Int.mul_def,
      Int.mul_add, Int.mul_assoc, Int.add_assoc]

structure Use (family : Family) where
  k : Int
  fact : Fact family
  names : Nat

def used {family : Family} (uses : List (Use family)) : Terms :=
  uses.rec [] fun use _ rest => use.fact.terms.onto family.arity use.k use.names rest

/-- k times the terms cancel against the uses. -/
def follows {family : Family} (terms : Terms) (k : Int) (uses : List (Use family)) : Bool :=
  k != 0 && cancels 100000 (terms.map (fun term => (term.1, k * term.2)) ++ used uses)

def Fact.derived {family : Family} (terms : Terms) (k : Int) (uses : List (Use family))
    (checked : follows terms k uses := by decide +kernel) : Fact family where
  terms := terms
  holds {Q δ} has state := by
    obtain ⟨nonzero, checked⟩ := Bool.and_eq_true_iff.1 checked
    have none (uses : List (Use family)) : (used uses).value (family.entry δ state) = 0 := by
      induction uses with
      | nil => rfl
      | cons use rest ih =>
        refine (Terms.value_onto ..).trans ?_
        rw [use.fact.holds has, Int.mul_zero, Int.zero_add]
        exact ih
    have scaled (terms : Terms) :
        Terms.value (family.entry δ state) (terms.map (fun term => (term.1, k * term.2)) ++ used
            uses) =
          k * terms.value (family.entry δ state) := by
      induction terms <;> simp [Terms.value, Int.mul_add, Int.mul_assoc, *]
    have zero := (scaled terms).symm.trans (value_of_cancels _ checked)
    exact (Int.mul_eq_zero.1 zero).resolve_left (bne_iff_ne.1 nonzero)

def Fact.equal {family : Family} (first second : Nat)
    (equal : ∀ {Q δ}, family.Has Q δ → ∀ state : Nat → Q,
      family.entry δ state first = family.entry δ state second) : Fact family where
  terms := [(first, 1), (second, -1)]
  holds has state := by simp only [Terms.value, equal has state]; omega

/-- One side of a statement, piece for piece, so that its value is that side by definition. -/
inductive Side where
  | number (k : Int)
  | state (i : Nat)
  | rule (code : Nat)
  | at (names : Nat) (side : Side)
  | times (k : Int) (side : Side)
  | negated (side : Side)
  | plus (left right : Side)
  | minus (left right : Side)

def Side.value (family : Family) {Q : States} (δ : family.Rule) (s : Nat → Q) : Side → Int
  | number k => k
  | state i => s (byte i 0)
  | rule code => family.entry δ s code
  | .at names a => a.value family δ fun i => s (byte names i)
  | times k a => k * a.value family δ s
  | negated a => -a.value family δ s
  | plus a b => a.value family δ s + b.value family δ s
  | minus a b => a.value family δ s - b.value family δ s

def Side.constant : Side → Int
  | number k => k
  | state _ | rule _ => 0
  | .at _ a => a.constant
  | times k a => k * a.constant
  | negated a => -a.constant
  | plus a b => a.constant + b.constant
  | minus a b => a.constant - b.constant

/-- k times the side, and then the rest. A state s is written as δ(s, …, s). -/
def Side.onto (n : Nat) (side : Side) : Int → Terms → Terms :=
  side.rec (fun _ _ rest => rest) (fun i k rest => (renamed i n 0, k) :: rest)
    (fun code k rest => (code, k) :: rest) (fun names _ a k rest => Terms.onto (a 1 []) n k names
        rest)
    (fun c _ a k => a (k * c)) (fun _ a k => a (-k))
    (fun _ _ a b k rest => b k (a k rest)) (fun _ _ a b k rest => b (-k) (a k rest))

theorem Side.value_onto {family : Family} {Q δ} (has : family.Has Q δ) (side : Side)
    (state : Nat → Q) (k rest) :
    (side.onto family.arity k rest).value (family.entry δ state) =
      k * (side.value family δ state - side.constant) + rest.value (family.entry δ state) := by
  have zeros (n : Nat) : bytes n 0 = List.replicate n 0 := by
    induction n <;> simp [bytes, List.replicate_succ, *]
  induction side generalizing state k rest <;> simp only [onto, value] at * <;>
    simp only [constant, Terms.value, Terms.value_onto, *]
  case state i => simp [Family.entry, bytes_renamed, zeros, family.uniform has]
  all_goals grobner

theorem Side.equal {family : Family} (left right : Side) (k : Int) (uses : List (Use family))
    (checked : (left.minus right).constant = 0 ∧
      follows ((left.minus right).onto family.arity 1 []) k uses := by decide +kernel)
    {Q δ} (has : family.Has Q δ) (state : Nat → Q) :
    left.value family δ state = right.value family δ state := by
  have zero := ((left.minus right).value_onto has state 1 []).symm.trans
    ((Fact.derived _ k uses checked.2).holds has state)
  simp only [checked.1, Terms.value, Int.one_mul, Int.sub_zero, Int.add_zero] at zero
  exact Int.eq_of_sub_eq_zero zero

namespace Hex

/-! The balance of a pattern: on a torus, the cells that read it gain nothing in all. -/

theorem Conserves.uniform {Q δ} (conserves : Conserves Q δ) (q : Q) : δ q q q q q q q = q := by
  have := conserves 1 1 (fun x y => q) (by simp [Periodic]) (by simp [q.property])
  simp only [total, sum, step] at this
  omega

abbrev Place := Int × Int

abbrev Inside (n : Nat) (p : Place) : Prop := (0 ≤ p.1 ∧ p.1 < n) ∧ (0 ≤ p.2 ∧ p.2 < n)

theorem sum_sparse {n : Nat} (places : List Place) (distinct : places.Nodup)
    (inside : ∀ p ∈ places, Inside n p) (f : Place → Int)
    (zero : ∀ p, Inside n p → p ∉ places → f p = 0) :
    (sum n fun x => sum n fun y => f (x, y)) = (places.map f).sum := by
  induction places generalizing f with
  | nil =>
    exact sum_eq_zero fun x in_x => sum_eq_zero fun y in_y => zero _ ⟨in_x, in_y⟩ List.not_mem_nil
  | cons first rest ih =>
    rw [List.nodup_cons] at distinct
    let spike (p : Place) := if p = first then f first else 0
    have others := ih distinct.2 (fun p listed => inside p (.tail _ listed)) (fun p => f p - spike
        p)
      fun p within absent => by
        by_cases here : p = first
        · simp [spike, here]
        · simp [spike, here, zero p within (by simp [here, absent])]
    have same : rest.map (fun p => f p - spike p) = rest.map f :=
      List.map_congr_left fun p listed => by simp [spike, ne_of_mem_of_not_mem listed distinct.1]
    have single : (sum n fun x => sum n fun y => spike (x, y)) = f first := by
      obtain ⟨in_x, in_y⟩ := inside first (.head _)
      rw [sum_single in_x, sum_single in_y]
      all_goals simp +contextual [spike, Prod.ext_iff, sum_zero]
    simp only [sum_sub, same, single, List.map_cons, List.sum_cons] at others ⊢
    exact Int.sub_eq_iff_eq_add'.1 others

def offsets : List Place := [⟨0, 0⟩, ⟨0, -1⟩, ⟨1, 0⟩, ⟨1, 1⟩, ⟨0, 1⟩, ⟨-1, 0⟩, ⟨-1, -1⟩]

/-- The cells of a torus, each numbered by its position in a list. The others get its length. -/
def numbered (n : Nat) (cells : List (Place × Nat)) : Config Nat :=
  fun x y => cells.idxOf ((x % n, y % n), 0)

def inputsAt (c : Config Nat) : Place → List (List Nat) := fun (x, y) =>
  [[c x y, c x (y - 1), c (x + 1) y, c (x + 1) (y + 1), c x (y + 1), c (x - 1) y, c (x - 1) (y -
      1)]]

def call (δ : Rule) : List Int → Int
  | [g, a, b, c, d, e, f] => δ g a b c d e f
  | _ => 0

/-- The conserving rules with some symmetry. -/
abbrev conserving (Symmetric : States → Rule → Prop) : Family where
  Rule := Rule
  arity := 7
  call := call
  Has Q δ := Symmetric Q δ ∧ Conserves Q δ
  uniform has := has.2.uniform

/-- δ at each list of inputs, less the cell's own state. -/
def gains : List (List Nat) → Terms
  | [] => []
  | inputs :: rest =>
    (pack inputs, 1) :: (pack (List.replicate 7 (inputs.getD 0 0)), -1) :: gains rest

abbrev Reads (n : Nat) (cells : List (Place × Nat)) (readers : List Place) : Prop :=
  readers.Nodup ∧ (∀ p ∈ readers, Inside n p) ∧
    cells.all fun ((x, y), _) => offsets.all fun p =>
      readers.contains ((x - p.1) % n, (y - p.2) % n)

theorem Conserves.balance {Q δ} (conserves : Conserves Q δ) {n cells readers}
    (reads : Reads n cells readers) (state : Nat → Q) :
    (readers.map fun p => ((inputsAt (numbered n cells) p).map fun inputs =>
      call δ (inputs.map (state ·)) - state (inputs.getD 0 0)).sum).sum = 0 := by
  obtain ⟨distinct, inside, covered⟩ := reads
  have kept := conserves n n (fun x y => state (numbered n cells x y))
    (by simp [Periodic, funext_iff, numbered]) (by simp [Subtype.property])
  rw [← sum_sparse readers distinct inside]
  · simp only [total, step, inputsAt, call, List.map, List.sum_cons, List.sum_nil,
      List.getD_cons_zero, List.getD_cons_succ, sum_add, sum_sub, sum_zero] at kept ⊢
    omega
  · intro (x, y) within absent
    have blank : ∀ p ∈ offsets, numbered n cells (x + p.1) (y + p.2) = cells.length := by
      refine fun p listed => List.idxOf_eq_length fun member => absent ?_
      have := List.all_eq_true.1 (List.all_eq_true.1 covered _ member) p listed
      simp only [Inside] at within
      simpa [Int.emod_eq_of_lt, within] using this
    simp only [offsets, List.forall_mem_cons, ← Int.sub_eq_add_neg, Int.add_zero] at blank
    simp [inputsAt, call, blank, conserves.uniform]

def onTorus {Symmetric} (n cells readers) (reads : Reads n cells readers := by decide +kernel) :
    Fact (conserving Symmetric) where
  terms := readers.foldr (fun p rest => gains (inputsAt (numbered n cells) p) ++ rest) []
  holds {Q δ} has state := by
    have entry (inputs : List Nat) (length : inputs.length = 7) :
        (conserving Symmetric).entry δ state (pack inputs) = call δ (inputs.map fun i => state (i %
            256)) := by
      simp only [Family.entry, ← length, bytes_pack, List.map_map, Function.comp_def]
    refine .trans ?_ (has.2.balance reads fun i => state (i % 256))
    clear reads
    induction readers with
    | nil => rfl
    | cons p rest ih =>
      rw [List.map_cons, List.sum_cons, ← ih, List.foldr_cons]
      generalize List.foldr _ _ rest = others
      simp [inputsAt, gains, Terms.value, entry, call, has.2.uniform, Int.sub_eq_add_neg,
          Int.add_assoc]

end Hex

namespace Hex.With_permutation

abbrev family := conserving Symmetric

def side : Side :=
  Side.rule 0x00000000000201 |>.minus (.rule 0x00000000000001) |>.minus (.rule 0x00000000000100)
      |>.plus (.state 0x00)

theorem side_value {Q : States} (δ : Rule) (state : Nat → Q) : side.value family δ state =
    ψ δ (state 0) (state 1) (state 2) := by
  simp only [side, Side.value]
  all_goals rfl

end Hex.With_permutation

instance {states : List Int} (p : { s // s ∈ states } → Prop) [DecidablePred p] :
    Decidable (∀ s, p s) :=
  decidable_of_iff (∀ s ∈ states.attach, p s) ⟨fun all s => all s (List.mem_attach ..), fun all s _
      => all s⟩

namespace Hex.With_permutation.Countermodel

def states : List Int :=
  [0, 1, 2, 3, 4, 5, 6]

abbrev Q : States := (· ∈ states)

def rows : List (Int × List (Int × Int)) :=
  [⟨6, [⟨6, -1⟩]⟩]

def ψ := flow rows

def δ : Rule := fun g a b c d e f =>
  g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f

theorem closed : Closed Q δ := by
  have stays : StaysWithin states rows 6 1 := by decide +kernel
  intro g a b c d e f
  exact flow_closed stays g.2 [a, b, c, d, e, f] rfl

end Hex.With_permutation.Countermodel

namespace Hex.With_permutation

theorem Claim_theorem2_if.fails : ¬ Claim_theorem2_if := by
  intro claim
  have conserves := claim Countermodel.Q Countermodel.δ Countermodel.ψ ⟨0, by decide⟩
      Countermodel.closed (by decide +kernel) (by intros; rfl) (by decide +kernel)
  refine absurd (conserves 1 1 (fun x y =>
    if x % 1 = 0 ∧ y % 1 = 0 then 6 else 0) ?_ ?_) (by decide +kernel)
  · simp [Periodic]
  · intro x y
    repeat' refine iteInduction (fun _ => ?_) fun _ => ?_
    all_goals decide +kernel

end Hex.With_permutation

namespace Hex.With_permutation.Countermodel_2

def states : List Int :=
  [0, 1]

abbrev Q : States := (· ∈ states)

def rows : List (Int × List (Int × Int)) :=
  []

def ψ := flow rows

def δ : Rule := fun g a b c d e f =>
  g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f

end Hex.With_permutation.Countermodel_2

namespace Hex

/-! A rule conserves number if its change is a sum of terms J(a translate of c) − J(c). -/

def shift {α} (c : Config α) (u v : Int) : Config α := fun x y => c (x + u) (y + v)

def divergence {α} (c : Config α) : List ((Int × Int) × (Config α → Int)) → Int
  | [] => 0
  | ((u, v), J) :: rest => J (shift c u v) - J c + divergence c rest

theorem divergence_cancels {α} {w h : Nat} {c : Config α} (periodic : Periodic w h c) (currents) :
    (sum w fun x => sum h fun y => divergence (shift c x y) currents) = 0 := by
  induction currents with
  | nil => simp only [divergence, sum_zero]
  | cons current rest ih =>
    obtain ⟨⟨u, v⟩, J⟩ := current
    have wraps : ∀ x y, shift c (x + w) y = shift c x y ∧ shift c x (y + h) = shift c x y := by
      unfold Periodic at periodic
      unfold shift
      simp only [← Int.add_assoc, periodic, and_self, implies_true]
    have : (sum w fun x => sum h fun y => J (shift (shift c x y) u v)) =
        sum w fun x => sum h fun y => J (shift c x y) := by
      refine sum_shift u (by simp only [wraps, implies_true]) fun x => ?_
      refine sum_shift v (by simp only [wraps, implies_true]) fun y => ?_
      unfold shift
      ac_rfl
    simp only [divergence, sum_add, sum_sub]
    omega

def asIntegers {Q : States} (c : Config Q) : Config := fun x y => c x y

/-- What one period of cells gains in a step. -/
def gained (weight : Int → Int) (δ : Rule) (c : Config) (x y : Int) : Int :=
  weight (step δ c x y) - (weight (c x y))

theorem conserves_of_currents {Q : States} {δ : Rule} (weight) (k : Int) (nonzero : k ≠ 0)
    (currents)
    (balanced : ∀ c : Config Q, k * gained weight δ (asIntegers c) 0 0 = divergence c currents) :
    ∀ w h c, Periodic w h c → (∀ x y, Q (c x y)) →
      total w h (fun x y => weight (step δ c x y)) =
        total w h fun x y => weight (c x y) := by
  intro w h c periodic states
  let d : Config Q := fun x y => ⟨c x y, states x y⟩
  have cancels := divergence_cancels (show Periodic w h d by
    unfold Periodic at periodic ⊢
    simp only [d, periodic, and_self, implies_true]) currents
  have here (x y) : divergence (shift d x y) currents = k * gained weight δ c x y := by
    rw [← balanced]
    simp only [gained, step, asIntegers, shift, d, Int.sub_eq_add_neg, Int.zero_add, Int.add_zero,
      Int.add_comm _ x, Int.add_comm _ y]
  simp only [here, gained, sum_mul, sum_sub, Int.mul_eq_zero, nonzero, false_or] at cancels
  exact Int.eq_of_sub_eq_zero cancels

end Hex

namespace Hex.With_permutation.Countermodel_2

theorem conserves : Conserves Q δ := by
  have antisymmetric (g x : Q) : ψ g x = -ψ x g := by
    exact flow_antisymmetric rows (by decide +kernel) g x
  refine conserves_of_currents (fun s => s) 2 (by decide) [
    ((0, -1), fun now => -ψ (now 0 0) (now 0 1)),
    ((1, 0), fun now => -ψ (now 0 0) (now (-1) 0)),
    ((1, 1), fun now => -ψ (now 0 0) (now (-1) (-1))),
    ((0, 1), fun now => -ψ (now 0 0) (now 0 (-1))),
    ((-1, 0), fun now => -ψ (now 0 0) (now 1 0)),
    ((-1, -1), fun now => -ψ (now 0 0) (now 1 1))] fun now => ?_
  have := antisymmetric (now 0 0) (now 0 (-1))
  have := antisymmetric (now 0 0) (now 1 0)
  have := antisymmetric (now 0 0) (now 1 1)
  have := antisymmetric (now 0 0) (now 0 1)
  have := antisymmetric (now 0 0) (now (-1) 0)
  have := antisymmetric (now 0 0) (now (-1) (-1))
  simp only [gained, step, asIntegers, divergence, shift, Int.reduceAdd, Int.reduceSub, δ]
  all_goals grobner

theorem closed : Closed Q δ := by
  have stays : StaysWithin states rows 6 0 := by decide +kernel
  intro g a b c d e f
  exact flow_closed stays g.2 [a, b, c, d, e, f] rfl

theorem symmetric : Symmetric Q δ := by
  intro g a b c d e f
  unfold δ
  and_intros <;> ac_rfl

end Hex.With_permutation.Countermodel_2

namespace Hex.With_permutation

theorem Claim_equation1.fails : ¬ Claim_equation1 := by
  intro claim
  have := claim Countermodel_2.Q Countermodel_2.δ Countermodel_2.symmetric Countermodel_2.closed
      Countermodel_2.conserves ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0,
      by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨1, by decide⟩ (by decide +kernel)
  exact absurd this (by decide +kernel)

end Hex.With_permutation

namespace Hex.With_permutation.Countermodel_3

def states : List Int :=
  [0, 1]

abbrev Q : States := (· ∈ states)

def rows : List (Int × List (Int × Int)) :=
  []

def ψ := flow rows

def δ : Rule := fun g a b c d e f =>
  g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f

theorem conserves : Conserves Q δ := by
  have antisymmetric (g x : Q) : ψ g x = -ψ x g := by
    exact flow_antisymmetric rows (by decide +kernel) g x
  refine conserves_of_currents (fun s => s) 2 (by decide) [
    ((0, -1), fun now => -ψ (now 0 0) (now 0 1)),
    ((1, 0), fun now => -ψ (now 0 0) (now (-1) 0)),
    ((1, 1), fun now => -ψ (now 0 0) (now (-1) (-1))),
    ((0, 1), fun now => -ψ (now 0 0) (now 0 (-1))),
    ((-1, 0), fun now => -ψ (now 0 0) (now 1 0)),
    ((-1, -1), fun now => -ψ (now 0 0) (now 1 1))] fun now => ?_
  have := antisymmetric (now 0 0) (now 0 (-1))
  have := antisymmetric (now 0 0) (now 1 0)
  have := antisymmetric (now 0 0) (now 1 1)
  have := antisymmetric (now 0 0) (now 0 1)
  have := antisymmetric (now 0 0) (now (-1) 0)
  have := antisymmetric (now 0 0) (now (-1) (-1))
  simp only [gained, step, asIntegers, divergence, shift, Int.reduceAdd, Int.reduceSub, δ]
  all_goals grobner

theorem closed : Closed Q δ := by
  have stays : StaysWithin states rows 6 0 := by decide +kernel
  intro g a b c d e f
  exact flow_closed stays g.2 [a, b, c, d, e, f] rfl

theorem symmetric : Symmetric Q δ := by
  intro g a b c d e f
  unfold δ
  and_intros <;> ac_rfl

end Hex.With_permutation.Countermodel_3

namespace Hex.With_permutation

theorem Claim_equation3.fails : ¬ Claim_equation3 := by
  intro claim
  have := claim Countermodel_3.Q Countermodel_3.δ Countermodel_3.symmetric Countermodel_3.closed
      Countermodel_3.conserves ⟨1, by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0,
      by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ ⟨0, by decide⟩ (by decide +kernel)
  exact absurd this (by decide +kernel)

end Hex.With_permutation

end

/-! # Results -/

example : ¬ Tri.With_rotation.Claim_theorem1_chain_middle :=
    Tri.With_rotation.Claim_theorem1_chain_middle.fails
#print axioms Tri.With_rotation.Claim_theorem1_chain_middle.fails

example : ¬ Tri.With_rotation.Claim_theorem1_chain_end :=
    Tri.With_rotation.Claim_theorem1_chain_end.fails
#print axioms Tri.With_rotation.Claim_theorem1_chain_end.fails

example : ¬ Hex.With_permutation.Claim_theorem2_if := Hex.With_permutation.Claim_theorem2_if.fails
#print axioms Hex.With_permutation.Claim_theorem2_if.fails

example : ¬ Hex.With_permutation.Claim_equation1 := Hex.With_permutation.Claim_equation1.fails
#print axioms Hex.With_permutation.Claim_equation1.fails

example : ¬ Hex.With_permutation.Claim_equation3 := Hex.With_permutation.Claim_equation3.fails
#print axioms Hex.With_permutation.Claim_equation3.fails
