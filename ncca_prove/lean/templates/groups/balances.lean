theorem Conserves.uniform {Q δ} (conserves : Conserves Q δ) (q : Q) : δ << "q " * g.lattice.arity >>= q :=
  Keeps.uniform (weight := fun s => s) conserves q

<% include "family.lean" %>


def onSpace {Symmetric} (P : Placed) (distinct : P.readers.Nodup := by decide +kernel) :
    Fact (conserving Symmetric) where
  terms := gains P.views
  holds {Q δ} has state := by
    have entry (view : List Nat) (length : view.length = << g.lattice.arity >>) :
        (conserving Symmetric).entry δ state (pack view) = call δ (view.map fun i => state (i % 256)) := by
      simp only [Family.entry, ← length, bytes_pack, List.map_map, Function.comp_def]
    refine .trans ?_ (Keeps.balance (weight := fun s => s) has.2 P distinct fun i => state (i % 256))
    unfold Placed.views
    induction P.readers with
    | nil => rfl
    | cons g rest ih =>
      simp only [List.map_cons, List.sum_cons, gains, Terms.value, ih]
      simp [inputs, entry, call, has.2.uniform, Int.sub_eq_add_neg, Int.add_assoc]
