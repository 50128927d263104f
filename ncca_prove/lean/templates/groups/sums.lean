/-! Words that are 1 by the relations, and sums over the cells of a space. -/

def Word.inverse (w : Word) : Word := (w.map Letter.inverse).reverse

def Word.reduced : Word → Word
  | [] => []
  | s :: w => match reduced w with
    | t :: rest => if t = s.inverse then rest else s :: t :: rest
    | [] => [s]

theorem Space.walk_append (X : Space) (g u v) : X.walk g (u ++ v) = X.walk (X.walk g u) v := List.foldl_append ..

theorem Space.walk_cons (X : Space) (g s w) : X.walk g (s :: w) = X.walk (X.move g s) w := rfl

theorem Space.walk_back (X : Space) (g) (w : Word) : X.walk (X.walk g w) w.inverse = g := by
  induction w generalizing g with
  | nil => rfl
  | cons s w ih =>
    rw [show Word.inverse (s :: w) = Word.inverse w ++ [s.inverse] by simp [Word.inverse], walk_append, walk_cons X g, ih]
    exact X.undoes g s

theorem Space.walk_forth (X : Space) (g) (w : Word) : X.walk (X.walk g w.inverse) w = g := by
  have twice (s : Letter) : s.inverse.inverse = s := by cases s <;> rfl
  simpa [Word.inverse, Function.comp_def, twice] using X.walk_back g w.inverse

theorem Space.walk_reduced (X : Space) (g) (w : Word) : X.walk g w.reduced = X.walk g w := by
  induction w generalizing g with
  | nil => rfl
  | cons s w ih =>
    rw [walk_cons, ← ih, Word.reduced]
    cases Word.reduced w with
    | nil => rfl
    | cons t rest => by_cases cancels : t = s.inverse <;> simp [cancels, walk_cons, X.undoes]

structure Loop where
  word : Word
  closed : ∀ (X : Space) g, X.walk g word = g

def Loop.relation (word : Word) (listed : word ∈ relations := by decide +kernel) : Loop :=
  ⟨word, fun X g => X.obeys g word listed⟩

def Loop.inverse (loop : Loop) : Loop :=
  ⟨loop.word.inverse, fun X g => by simpa only [loop.closed] using X.walk_back g loop.word⟩

def Loop.product : List (Word × Loop) → Loop
  | [] => ⟨[], fun _ _ => rfl⟩
  | (u, loop) :: rest => ⟨u ++ (loop.word ++ (u.inverse ++ (product rest).word)), fun X g => by
    simp only [X.walk_append, Loop.closed, X.walk_back]⟩

def Loop.derived (word : Word) (factors : List (Word × Loop))
    (checked : word.reduced = (product factors).word.reduced := by decide +kernel) : Loop :=
  ⟨word, fun X g => by rw [← X.walk_reduced, checked, X.walk_reduced, Loop.closed]⟩

def Same (u v : Word) : Prop := ∀ (X : Space) g, X.walk g u = X.walk g v

theorem Loop.same (u v : Word) (factors : List (Word × Loop))
    (checked : Word.reduced (u ++ v.inverse) = (product factors).word.reduced := by decide +kernel) : Same u v := fun X g => by
  have := congrArg (X.walk · v) ((derived _ factors checked).closed X g)
  simpa only [derived, X.walk_append, X.walk_forth] using this

theorem sum_support {α} [DecidableEq α] {L M : List α} (first : L.Nodup) (second : M.Nodup) (f : α → Int)
    (same : ∀ g, f g ≠ 0 → (g ∈ L ↔ g ∈ M)) : (L.map f).sum = (M.map f).sum := by
  have support (L : List α) : (L.map f).sum = ((L.filter (f · ≠ 0)).map f).sum := by
    induction L <;> grind
  have reorder {L M : List Int} (perm : L.Perm M) : L.sum = M.sum := by
    induction perm <;> grind
  rw [support L, support M]
  refine reorder (.map f (List.perm_iff_count.2 fun g => ?_))
  rw [List.Nodup.count (first.filter _), List.Nodup.count (second.filter _)]
  grind

theorem cells_distinct (n : Nat) : (List.finRange n).Nodup := by
  simp [List.Nodup, List.pairwise_iff_getElem, Fin.ext_iff]
  omega

theorem total_walk {X : Space} (c : Config X) (w : Word) : total (fun g => c (X.walk g w)) = total c := by
  have distinct : ((List.finRange X.size).map (X.walk · w)).Nodup :=
    List.Pairwise.map _ (fun g h differ same => differ (by
      simpa only [X.walk_back] using congrArg (X.walk · w.inverse) same)) (cells_distinct _)
  have := sum_support distinct (cells_distinct _) c fun g _ => by
    simpa using ⟨_, X.walk_forth g w⟩
  rwa [List.map_map] at this

theorem total_linear {X : Space} (k l : Int) (c d : Config X) :
    total (fun g => k * c g + l * d g) = k * total c + l * total d := by
  unfold total
  induction List.finRange X.size <;> grind
