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
  list.rec [] fun entry _ kept => (Nat.beq (Nat.mod entry.1.natAbs modulus) rest).rec kept (entry :: kept)

def quickLookup {β : Type} (list : List (Int × β)) (key : Int) : Option β :=
  numeral (key.natAbs % 5) fun a => numeral (key.natAbs % 7) fun b => numeral (key.natAbs % 11) fun c =>
    (sieve 11 c (sieve 7 b (sieve 5 a list))).lookup key

def quickFlow (rows : List (Int × List (Int × Int))) (g x : Int) : Int :=
  evaluated g fun g => evaluated x fun x => (quickLookup ((quickLookup rows g).getD []) x).getD 0

theorem lookup_sieve {β} (modulus) (list : List (Int × β)) (key : Int) :
    (sieve modulus (key.natAbs % modulus) list).lookup key = list.lookup key := by
  induction list with
  | nil => rfl
  | cons entry rest ih =>
    show List.lookup key (Bool.rec (sieve _ _ rest) (entry :: sieve _ _ rest) (Nat.beq (_ % _) _)) = _
    cases kept : Nat.beq (entry.1.natAbs % modulus) (key.natAbs % modulus)
    · have : key ≠ entry.1 := fun same => by simp [same] at kept
      simp [List.lookup, beq_false_of_ne this, ih]
    · simp [List.lookup, ih]

theorem quickFlow_eq : quickFlow = flow := by
  have plain {β} (n) (next : Nat → β) : numeral n next = next n := by cases n <;> rfl
  have same {β} (k) (next : Int → β) : evaluated k next = next k := by cases k <;> simp only [evaluated, plain]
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
abbrev StaysWithin (states : List Int) (rows : List (Int × List (Int × Int))) (n : Nat) (bias : Int) : Prop :=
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
      | none => rw [if_neg fun all => by simpa [listed] using List.all_eq_true.1 all _ x.2]; simp [found, listed]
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
