/-! The balance of a pattern: on a torus, the cells that read it gain nothing in all. -/

theorem Conserves.uniform {Q δ} (conserves : Conserves Q δ) (q : Q) : δ << "q " * g.lattice.arity >>= q := by
  have := conserves << g.each("1") >> (fun << g.cell >> => q) (by simp [Periodic]) (by simp [q.property])
  simp only [total, sum, step] at this
  omega

abbrev Place := << g.place_type >>

abbrev Inside (n : Nat) (p : Place) : Prop := << g.each("(0 ≤ {p} ∧ {p} < n)", " ∧ ") >>

theorem sum_sparse {n : Nat} (places : List Place) (distinct : places.Nodup)
    (inside : ∀ p ∈ places, Inside n p) (f : Place → Int)
    (zero : ∀ p, Inside n p → p ∉ places → f p = 0) :
    (<< g.each("sum n fun {x} =>") >> f << g.tuple("{x}") >>) = (places.map f).sum := by
  induction places generalizing f with
  | nil =>
    exact << g.each("sum_eq_zero fun {x} in_{x} =>") >> zero _ << g.tuple("in_{x}", "⟨⟩") >> List.not_mem_nil
  | cons first rest ih =>
    rw [List.nodup_cons] at distinct
    let spike (p : Place) := if p = first then f first else 0
    have others := ih distinct.2 (fun p listed => inside p (.tail _ listed)) (fun p => f p - spike p)
      fun p within absent => by
        by_cases here : p = first
        · simp [spike, here]
        · simp [spike, here, zero p within (by simp [here, absent])]
    have same : rest.map (fun p => f p - spike p) = rest.map f :=
      List.map_congr_left fun p listed => by simp [spike, ne_of_mem_of_not_mem listed distinct.1]
    have single : (<< g.each("sum n fun {x} =>") >> spike << g.tuple("{x}") >>) = f first := by
      obtain << g.tuple("in_{x}", "⟨⟩") >> := inside first (.head _)
      rw [<< g.each("sum_single in_{x}", ", ") >>]
      all_goals simp +contextual [spike, Prod.ext_iff, sum_zero]
    simp only [sum_sub, same, single, List.map_cons, List.sum_cons] at others ⊢
    exact Int.sub_eq_iff_eq_add'.1 others

def offsets : List Place := << g.offsets >>

/-- The cells of a torus, each numbered by its position in a list. The others get its length. -/
def numbered (n : Nat) (cells : List (Place × Nat)) : Config Nat :=
  fun << g.cell >> => cells.idxOf (<< g.tuple("{x} % n") >>, << "i.val" if g.site else 0 >>)

def inputsAt (c : Config Nat) : Place → List (List Nat) := fun << g.tuple("{x}") >> =>
  [<% for inputs in g.neighbourhoods("c") %>[<< inputs | join(", ") >>]<< ", " if not loop.last >><% endfor %>]

<% include "call.lean" %>


<% include "family.lean" %>


abbrev Reads (n : Nat) (cells : List (Place × Nat)) (readers : List Place) : Prop :=
  readers.Nodup ∧ (∀ p ∈ readers, Inside n p) ∧
    cells.all fun (<< g.tuple("{x}") >>, _) => offsets.all fun p =>
      readers.contains << g.tuple("({x} - {p}) % n") >>

theorem Conserves.balance {Q δ} (conserves : Conserves Q δ) {n cells readers}
    (reads : Reads n cells readers) (state : Nat → Q) :
    (readers.map fun p => ((inputsAt (numbered n cells) p).map fun inputs =>
      call δ (inputs.map (state ·)) - state (inputs.getD << g.lattice.centre >> 0)).sum).sum = 0 := by
  obtain ⟨distinct, inside, covered⟩ := reads
  have kept := conserves << g.each("n") >> (fun << g.cell >> => state (numbered n cells << g.cell >>))
    (by simp [Periodic, funext_iff, numbered]) (by simp [Subtype.property])
  rw [← sum_sparse readers distinct inside]
  · simp only [total, step, inputsAt, call, List.map, List.sum_cons, List.sum_nil,
      List.getD_cons_zero, List.getD_cons_succ, sum_add, sum_sub, sum_zero] at kept ⊢
    omega
  · intro << g.tuple("{x}") >> within absent
    have blank : ∀ p ∈ offsets, <% if g.site %>∀ i, <% endif %>numbered n cells << g.each("({x} + {p})") ~ g.site >> = cells.length := by
      refine fun p listed<< g.site >> => List.idxOf_eq_length fun member => absent ?_
      have := List.all_eq_true.1 (List.all_eq_true.1 covered _ member) p listed
      simp only [Inside] at within
      simpa [Int.emod_eq_of_lt, within] using this
    simp only [offsets, List.forall_mem_cons, ← Int.sub_eq_add_neg, Int.add_zero] at blank
    simp [inputsAt, call, blank, conserves.uniform]

def onTorus {Symmetric} (n cells readers) (reads : Reads n cells readers := by decide +kernel) :
    Fact (conserving Symmetric) where
  terms := readers.foldr (fun p rest => gains (inputsAt (numbered n cells) p) ++ rest) []
  holds {Q δ} has state := by
    have entry (inputs : List Nat) (length : inputs.length = << g.lattice.arity >>) :
        (conserving Symmetric).entry δ state (pack inputs) = call δ (inputs.map fun i => state (i % 256)) := by
      simp only [Family.entry, ← length, bytes_pack, List.map_map, Function.comp_def]
    refine .trans ?_ (has.2.balance reads fun i => state (i % 256))
    clear reads
    induction readers with
    | nil => rfl
    | cons p rest ih =>
      rw [List.map_cons, List.sum_cons, ← ih, List.foldr_cons]
      generalize List.foldr _ _ rest = others
      simp [inputsAt, gains, Terms.value, entry, call, has.2.uniform, Int.sub_eq_add_neg, Int.add_assoc]
