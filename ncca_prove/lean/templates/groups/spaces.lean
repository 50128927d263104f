/-! The balance of a pattern, on a space in which its readers differ as they do in the group. -/

def Space.ofTable (size : Nat) [NeZero size] (images : Letter → List Nat)
    (checked : let move (g : Fin size) (s) := Fin.ofNat size ((images s).getD g 0)
      ∀ g, (∀ s ∈ (<< g.word(range(g.letters | length)) >> : Word), move (move g s) s.inverse = g) ∧ ∀ w ∈ relations, w.foldl move g = g := by decide +kernel) : Space where
  size := size
  move g s := Fin.ofNat size ((images s).getD g 0)
  undoes g s := (checked g).1 s (by cases s <;> decide)
  obeys g := (checked g).2

def pair {m n : Nat} (g : Fin m) (h : Fin n) : Fin (m * n) :=
  ⟨g * n + h, Nat.lt_of_lt_of_le (Nat.add_lt_add_left h.2 _) (Nat.succ_mul .. ▸ Nat.mul_le_mul_right n g.2)⟩

def parts {m n : Nat} (g : Fin (m * n)) : Fin m × Fin n :=
  (⟨g / n, Nat.div_lt_of_lt_mul (Nat.mul_comm m n ▸ g.2)⟩, ⟨g % n, Nat.mod_lt _ (Nat.pos_of_mul_pos_left g.pos)⟩)

theorem parts_pair {m n} (g : Fin m) (h : Fin n) : parts (pair g h) = (g, h) := by
  simp [parts, pair, Fin.ext_iff, Nat.mod_eq_of_lt, Nat.mul_comm _ n, Nat.mul_add_div h.pos, Nat.div_eq_of_lt]

theorem pair_parts {m n} (g : Fin (m * n)) : pair (parts g).1 (parts g).2 = g :=
  Fin.ext (Nat.div_add_mod' ..)

def Space.times (X Y : Space) : Space where
  size := X.size * Y.size
  move g s := pair (X.move (parts g).1 s) (Y.move (parts g).2 s)
  undoes g s := by simp only [parts_pair, X.undoes, Y.undoes, pair_parts]
  obeys g w listed := by
    have both (w : Word) (a b) : w.foldl (fun g s => pair (X.move (parts g).1 s) (Y.move (parts g).2 s)) (pair a b) =
        pair (w.foldl X.move a) (w.foldl Y.move b) := by
      induction w generalizing a b <;> simp [parts_pair, *]
    rw [← pair_parts g, both, X.obeys _ w listed, Y.obeys _ w listed]

def inputs : List Word := << g.offsets >>

<% include "call.lean" %>



def Keeps (Q : States) (δ : Rule) (weight : Int → Int) : Prop :=
  ∀ X (c : Config X), (∀ g, Q (c g)) → total (fun g => weight (step δ c g)) = total fun g => weight (c g)

theorem Keeps.uniform {Q δ weight} (keeps : Keeps Q δ weight) (q : Q) : weight (δ<< " q" * g.lattice.arity >>) = weight q := by
  simpa [total, step, List.finRange_succ] using keeps ⟨1, fun g _ => g, fun _ _ => rfl, fun _ _ _ => Subsingleton.elim ..⟩ (fun _ => q) fun _ => q.2

structure Placed where
  X : Space
  cells : List (Fin X.size)

def Placed.of (X : Space) (start : Nat) (cells : List Word) (inside : start < X.size := by decide +kernel) : Placed :=
  ⟨X, cells.map (X.walk ⟨start, inside⟩)⟩

def Placed.readers (P : Placed) : List (Fin P.X.size) :=
  (P.cells.flatMap fun g => inputs.map fun n => P.X.walk g n.inverse).eraseDups

def Placed.views (P : Placed) : List (List Nat) :=
  P.readers.map fun g => inputs.map fun n => P.cells.idxOf (P.X.walk g n)

theorem Keeps.balance {Q δ weight} (keeps : Keeps Q δ weight) (P : Placed) (distinct : P.readers.Nodup) (state : Nat → Q) :
    (P.views.map fun view => weight (call δ (view.map (state ·))) - weight (state (view.getD 0 0))).sum = 0 := by
  let c : Config P.X := fun g => state (P.cells.idxOf g)
  have linear := total_linear 1 (-1) (fun g => weight (step δ c g)) fun g => weight (c g)
  rw [keeps P.X c fun _ => Subtype.property _] at linear
  simp only [Int.one_mul, Int.neg_mul, ← Int.sub_eq_add_neg, Int.sub_self] at linear
  rw [Placed.views, List.map_map]
  refine .trans (sum_support distinct (cells_distinct _) _ fun g gains => ?_) linear
  refine iff_of_true (Classical.byContradiction fun absent => gains ?_) (List.mem_finRange g)
  have blank : ∀ n ∈ inputs, P.cells.idxOf (P.X.walk g n) = P.cells.length := fun n listed =>
    List.idxOf_eq_length fun member => absent (List.mem_eraseDups.2
      (List.mem_flatMap.2 ⟨_, member, List.mem_map.2 ⟨n, listed, P.X.walk_back g n⟩⟩))
  simp only [inputs, List.forall_mem_cons] at blank
  simp [inputs, call, blank, keeps.uniform]
