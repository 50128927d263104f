/-! Tables, gone through by the positions of their states. The kernel is quick on `Nat.add`. -/

def every (n : Nat) (test : Nat → Bool) : Bool :=
  n.rec true fun i rest => (test i).rec false rest

theorem every.at {n test} (all : every n test) {i : Nat} (below : i < n) : test i := by
  induction n with
  | zero => omega
  | succ n ih =>
    have all : (test n).rec false (every n test) = true := all
    cases last : test n <;> rw [last] at all
    · cases all
    · by_cases same : i = n
      · rwa [same]
      · exact ih all (by omega)

def field (packed bits i : Nat) : Nat :=
  Nat.mod (Nat.shiftRight packed (Nat.mul bits i)) (Nat.pow 2 bits)

theorem position_lt {states : List Int} (s : { s // s ∈ states }) :
    states.idxOf s.val < states.length := List.idxOf_lt_length_of_mem s.2

theorem at_position {states : List Int} (s : { s // s ∈ states }) :
    states.getD (states.idxOf s.val) 0 = s := by
  simp [position_lt s]

theorem getD_mem {states : List Int} {i} (below : i < states.length) : states.getD i 0 ∈ states := by
  simp [below]
